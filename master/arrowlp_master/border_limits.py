"""How large a border each of the thesis's methods takes."""

from arrowlp_core.arrow import Border
from arrowlp_core.errors import InputError
from arrowlp_core.options import Method

# The ellipsoid method's steps grow with the square of the border, and the LP for either method's weights with its cube.
LARGEST_BORDER = {"ellipsoid": 100, "nerml": 400}


def require_small_border(border: Border, method: Method) -> None:
    variables, rows = len(border.cost), len(border.row_lower)
    if variables + rows > (limit := LARGEST_BORDER.get(method, variables + rows)):
        others = [name for name, largest in LARGEST_BORDER.items() if variables + rows <= largest]
        raise InputError(
            f"the border is too large for the method {method}: it has {variables:,} linking variables and {rows:,} "
            f"rows outside the blocks, and {method} takes {limit} in all. Use {' or '.join(['level', *others])}"
        )
