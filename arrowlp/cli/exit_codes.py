"""What the command's exit code means."""

OK, FAILED, BAD_INPUT, INFEASIBLE, UNBOUNDED, UNFINISHED = range(6)
HELP = (
    "Exit codes: 0 optimal or verified; 1 not verified, or a fault; 2 bad input; 3 infeasible; 4 unbounded; "
    "5 stopped without a proof."
)


def of_status(status: str) -> int:
    return {"optimal": OK, "infeasible": INFEASIBLE, "unbounded": UNBOUNDED}.get(status, UNFINISHED)
