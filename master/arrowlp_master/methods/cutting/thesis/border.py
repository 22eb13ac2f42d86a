"""How large a border each of the thesis's methods takes."""

from dataclasses import replace

import numpy as np

from arrowlp_core.errors import InputError
from arrowlp_core.model.arrow import Border
from arrowlp_master.methods.cutting.thesis.parameters import LARGEST_BORDER


def priced_border(border: Border) -> Border:
    """Less the rows on linking variables alone that those variables' bounds imply, such as empty ones.

    Their prices are zero, and a stochastic program may bring some with every scenario.
    """
    rising, falling = border.matrix.maximum(0), border.matrix.minimum(0)
    least = rising @ border.col_lower + falling @ border.col_upper
    most = rising @ border.col_upper + falling @ border.col_lower
    implied = (least >= border.row_lower) & (most <= border.row_upper)
    implied[: border.linking_rows] = False
    kept = np.flatnonzero(~implied)
    return replace(
        border, **{name: getattr(border, name)[kept] for name in ("matrix", "row_lower", "row_upper", "rows")}
    )


def require_small_border(border: Border, method: str) -> None:
    variables, rows = len(border.cost), len(priced_border(border).rows)
    if variables + rows > (limit := LARGEST_BORDER[method]):
        others = [name for name, largest in LARGEST_BORDER.items() if variables + rows <= largest]
        raise InputError(
            f"the border is too large for the method {method}: it has {variables:,} linking variables and {rows:,} "
            f"rows outside the blocks, and {method} takes {limit} in all. Use {' or '.join(['level', *others])}"
        )
