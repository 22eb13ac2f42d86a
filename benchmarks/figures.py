"""What is derived from the records: the ratio to HiGHS and the workers' busy share."""

from benchmarks.runs import RIVALS, Record


def fastest_rival(peers: dict[str, Record]) -> Record | None:
    """The rival that bounds HiGHS's time. If that one was stopped, the bound is only from below."""
    counted = [peers[name] for name in RIVALS if name in peers and peers[name]["outcome"] in ("solved", "stopped")]
    return min(counted, key=lambda peer: (peer["wall"], peer["outcome"] != "solved"), default=None)


def busy_share(record: Record) -> float:
    return float(sum(record["workload"]["worker_seconds"]) / (record["workers"] * record["seconds"]["solve"]))
