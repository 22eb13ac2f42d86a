"""What a modeller should know about a model's structure, in plain words."""

from arrowlp_core.structure.shape import COMFORTABLE_BORDER, FEW_LINKING_ROWS, THICKEST_BORDER, Shape, is_wide

WIDE_RANGE = 1e9
HUGE_BOUND = 1e9
LARGE_BLOCK_ROWS = 20_000
RANGE_LABELS = {"matrix": "matrix entries", "cost": "costs", "row_bounds": "row bounds", "col_bounds": "column bounds"}


def on_structure(found: Shape, used: Shape | None, given: bool, regroupable: bool) -> list[str]:
    """`used` is what `solve` would work with, or None if it would solve the LP whole."""
    if used is None:
        if found.blocks < 2 or found.border > THICKEST_BORDER:
            return ["If you know of blocks (scenarios, periods, products), name their rows in a .dec file."]
        return [f"To decompose it all the same, give --blocks {found.blocks}, or keep these blocks with --write-dec."]
    advice = []
    if used.linking_rows < found.linking_rows:
        advice.append(
            f"{found.linking_rows - used.linking_rows:,} linking rows join only a few blocks each. They are solved as "
            "linking variables, which takes far fewer rounds, and keep their duals."
        )
    if used.border > COMFORTABLE_BORDER and not is_wide(used.linking_variables, used.linking_rows):
        verdict = "will probably lose to solving it whole" if used.border > THICKEST_BORDER else "will be slow"
        advice.append(
            f"With {used.border:,} rows and variables in the border, decomposition {verdict}; up to about "
            f"{COMFORTABLE_BORDER} is comfortable."
            + (" Fewer blocks (--blocks N) may thin it; --blocks 1 solves it whole." if regroupable else "")
        )
    elif used.has_two_borders:
        advice.append(
            f"Linking variables beside more than {FEW_LINKING_ROWS} linking rows can take hundreds of rounds."
            + (" Compare with --blocks 1, which solves the model whole." if regroupable else "")
        )
    if used.blocks > 1 and used.largest_share > min(0.8, max(0.1, 4 / used.blocks)):
        advice.append(f"The largest block holds {used.largest_share:.0%} of the nonzeros: each round will wait for it.")
    elif given and used.blocks and used.block_rows.mean() > LARGE_BLOCK_ROWS:
        advice.append("The blocks are large. Smaller ones are solved faster, if the border stays thin.")
    return advice


def on_ranges(ranges: dict[str, tuple[float, float] | None]) -> list[str]:
    advice = []
    for kind, span in ranges.items():
        if span is None:
            continue
        if kind.endswith("bounds") and span[1] >= HUGE_BOUND:
            advice.append(
                f"The {RANGE_LABELS[kind]} reach {span[1]:.0e}, which can cost accuracy. Leave out a bound that "
                "stands for infinity, or choose larger units."
            )
        elif span[1] > WIDE_RANGE * span[0]:
            advice.append(
                f"The {RANGE_LABELS[kind]} run from {span[0]:.0e} to {span[1]:.0e}, which can cost accuracy. Choose "
                "other units, and drop numbers that are only rounding noise."
            )
    return advice
