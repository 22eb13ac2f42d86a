"""The rows or columns that weigh most in a ray. Naming them takes no solve, so every such result does."""

import numpy as np

from arrowlp_core.model.units import Units
from arrowlp_core.results.result import Result

NAMED = 5
NOISE = 1e-9  # of the largest entry


def leading_names(result: Result, units: Units | None) -> str:
    """Empty without a ray. With the `units` of all rows and columns, a choice of units cannot promote one."""
    if result.row_ray is not None:
        sizes, names = np.abs(result.row_ray) * (units.rows if units else 1.0), result.row_names
        opening = "the conflict is among the rows"
    elif result.col_ray is not None:
        sizes, names = np.abs(result.col_ray) / (units.cols if units else 1.0), result.col_names
        opening = "the objective improves without limit along the columns"
    else:
        return ""
    involved = np.flatnonzero(sizes > NOISE * sizes.max())
    leading = involved[np.argsort(-sizes[involved], kind="stable")[:NAMED]].tolist()
    listed = ", ".join(f'"{names[at]}"' for at in leading)
    others = f" and {len(involved) - NAMED:,} more" if len(involved) > NAMED else ""
    return f"{opening} {listed}{others} (arrowlp explain says more)"
