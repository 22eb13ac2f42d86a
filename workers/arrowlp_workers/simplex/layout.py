"""The simplex method's data. A block is held as

    min cost'z   subject to   A z = -T u,   lower <= z <= upper

where z is the block's own columns, a slack for each row, and then two elastic columns for each row that the linking
variables can make infeasible. A row with one own column is no row of A: it bounds that column.
"""

from arrowlp_core.native.library import Library
from arrowlp_core.native.rows import Rows
from arrowlp_core.native.structs import Codes, Doubles, Indices, Longs, Struct

SIMPLEX = Library("arrowlp_workers.simplex.entries")

# A variable's state. For the two bounds it is the way in which the variable can move; `state & 3` tells if it can.
BASIC, AT_LOWER, AT_UPPER, FREE, FIXED = 0, 1, -1, 2, 4
# How a solve, or a phase of it, ends.
SOLVED, INFEASIBLE, FAILED, RESTART = 0, 1, 2, 3

MOST_UPDATES = 100
LARGEST_NUCLEUS = 2000
NEGLIGIBLE = 1e-14
MOST_FAILURES = 4  # in a row; the block then stays with HiGHS
INDEX_MASK = (1 << 24) - 1  # the bits of a merit that `ranked` gives over to the index


class Form(Struct):
    """What the blocks with the same matrices share. A is scaled, and held by rows and by columns."""

    number: int
    """Positive, and no other form's."""
    own: Rows
    linked: Rows
    usage: Rows
    given_rows: int
    linking_rows: int
    cols: int
    rows: int
    plain_variables: int
    """Own columns and slacks."""
    all_variables: int
    row_order: Indices
    """The given rows: first those of A, then those that became bounds."""
    row_scale: Doubles
    col_scale: Doubles
    """A variable's true value is z times this."""
    row_start: Indices
    plain_end: Indices
    """Where each row ends without its elastic columns; `elastic_end` is with them."""
    elastic_end: Indices
    row_index: Indices
    row_value: Doubles
    col_start: Indices
    col_index: Indices
    col_value: Doubles


class Basis(Struct):
    """A basis with its inverse, as a sequence of eta columns. The variable `head[i]` has its pivot in row i."""

    head: Indices
    state: Codes
    weight: Doubles
    """Each row's squared norm in the inverse, for steepest-edge pricing."""
    elastic: int
    factored: int
    etas: int
    factor_etas: int
    """The etas after these are updates."""
    factor_cost: int
    """What the factors took, in the time that one entry of an update adds to a pivot, times two."""
    capacity: int
    eta_row: Indices
    eta_scale: Doubles
    eta_start: Indices
    eta_index: Indices
    eta_value: Doubles


class BlockData(Struct):
    form: Form
    basis: Basis
    warm: int
    failures: int
    cost: Doubles
    col_lower: Doubles
    col_upper: Doubles
    row_lower: Doubles
    row_upper: Doubles
    first_col: int
    """Where its values start in the group's vector; `first_row` likewise for its duals."""
    first_row: int


class Nucleus(Struct):
    """Scratch space for the part of a basis that is not triangular. Square arrays have the nucleus's own stride."""

    limit: int
    row: Indices
    variable: Indices
    place: Indices
    value: Doubles
    """All zero between factorisations."""
    in_row: Indices
    in_col: Indices
    row_length: Indices
    col_length: Indices
    row_count: Indices
    col_count: Indices
    pivot_row: Indices
    pivot_col: Indices


class Work(Struct):
    """The block that is being solved, and the scratch space that all blocks share."""

    form: Form
    basis: Basis
    nucleus: Nucleus
    solved_form: int
    """The number of the form for which `basis` is optimal, or 0."""
    variables: int
    row_end: Indices
    pivots: int
    pivot_limit: int
    changed: int
    """Whether the basis differs from the block's saved one."""
    primal_tolerance: float
    dual_tolerance: float
    cost_unit: float
    # One entry for each variable.
    cost: Doubles
    lower: Doubles
    upper: Doubles
    value: Doubles
    """Of a nonbasic variable, and 0 for a basic one."""
    reduced: Doubles
    noise: Doubles
    spare: Doubles
    alpha: Doubles
    """All zero between pivots."""
    lower_row: Indices
    """The given row that sets a column's lower bound, or -1; `upper_row` likewise."""
    upper_row: Indices
    count: Indices
    packed: int
    packed_index: Indices
    """The pivot row, over the variables that can move."""
    packed_value: Doubles
    candidate: Indices
    candidate_size: Doubles
    candidate_room: Doubles
    flips: int
    # One entry for each row.
    right_side: Doubles
    basic_value: Doubles
    basic_lower: Doubles
    basic_upper: Doubles
    dual: Doubles
    rho: Doubles
    column: Doubles
    row_list: Indices
    row_count: Indices
    row_mix: Indices
    new_head: Indices


class Call(Struct):
    """A query to a group of blocks, and the sums of their answers."""

    work: Work
    blocks: Longs
    next_block: int
    block_count: int
    linking_values: Doubles
    prices: Doubles
    penalties: Doubles
    penalty_factor: float
    x: Doubles
    y: Doubles
    usage: Doubles
    slope: Doubles
    cost: float
    slack: float
    dual_value: float
    pivots: int
    effort: Doubles
    """Each block's share of the work, or -1 if it is left to HiGHS."""
