"""The data of the kernels. A part's nodes stand in their order of elimination, and its ghosts after them."""

from arrowlp_core.native.library import Library
from arrowlp_core.native.structs import Codes, Doubles, Indices, Longs, Struct

KKT = Library("arrowlp_workers.kkt.entries")

COLUMN, INEQUALITY, EQUATION = 0, 1, 2
# Dense work goes to BLAS in strips of this many columns.
STRIP = 128
# A corrector is tried at each of these weights.
WEIGHTS = (0.03, 0.07, 0.13, 0.22, 0.35, 0.5, 0.72, 1.0)
# What a bound adds to D: multiplier over slack, as in an iteration, or one of those factors alone. A projection by one
# alone has only half the range of numbers, and so stays accurate when the iteration no longer is.
BY_BOTH, BY_SLACK, BY_MULTIPLIER = 0, 1, 2


class Rows(Struct):
    """A symmetric CSR matrix."""

    start: Indices
    index: Indices
    value: Doubles


class Extraction(Struct):
    """Some nodes' rows of a matrix, without the entries between two ghosts."""

    whole: Rows
    nodes: Indices
    own: int
    size: int
    place: Indices
    """Of each node of the whole among `nodes`, or -1."""
    part: Rows


class Amalgamation(Struct):
    """Joins the columns of an elimination tree into supernodes."""

    own: int
    size: int
    parent: Indices
    count: Indices
    postorder: Indices
    leader: Indices
    """The last column of each column's supernode."""
    width: Indices
    """By leader."""
    zeros: Doubles
    """How many a supernode stores, by leader."""
    order: Indices
    next_place: Indices


class Factor(Struct):
    """L·D by supernodes: dense panels by columns, with 1/D on the diagonal. The last panel is the Schur complement."""

    own: int
    size: int
    supernodes: int
    """Without that last one."""
    first: Indices
    """Each supernode's first column."""
    parent: Indices
    supernode_of: Indices
    rows_start: Longs
    rows: Indices
    """Of each supernode, below its own columns."""
    diagonal_at: Longs
    values: Doubles
    targets: Indices
    """For each run of a supernode's rows that are columns of one ancestor: its length, then the places there of its
    rows and of all later ones, counted from the run's first."""
    target_count: int
    pattern: Rows
    matrix: Rows
    entry_rows: Indices
    """Of each entry of `matrix` below the diagonal: how far below it stands in its panel."""
    pivots: Doubles
    """The matrix's diagonal, whose signs the factor's must have."""
    rounding: float
    """The share of its magnitude that is added to a pivot."""
    lost_pivots: int
    pivot_magnitudes: Doubles
    """The sum of the sizes of what has been added to each pivot."""
    stop: Longs
    """Another thread sets it to end a factorisation early."""
    marks: Longs
    scratch: Doubles
    scaled: Doubles
    gemm: int
    """The address of BLAS's dgemm."""
    vector: Doubles
    clique: Indices
    clique_size: int
    clique_values: Doubles


class Iterate(Struct):
    """Each finite bound of a column or an inequality is  sign·t - slack = limit,  where t is x or Ax."""

    own: int
    size: int
    matrix: Rows
    # One entry for each node.
    kind: Codes
    is_leaf: Codes
    """Whether it is eliminated before all its neighbours, and so on its own diagonal alone."""
    target: Doubles
    """A column's cost, or an equation's right side."""
    point: Doubles
    """x or y"""
    product: Doubles
    """A'y or Ax"""
    residual: Doubles
    pivots: Doubles
    give: Doubles
    """1/D of an inequality."""
    right_side: Doubles
    solution: Doubles
    direction: Doubles
    error_weight: Doubles
    """An error in the node's equation matters once it is 1 by this weight."""
    # One entry for each bound: first the columns', then the rows'.
    column_bounds: int
    bounds: int
    node: Indices
    sign: Codes
    limit: Doubles
    slack: Doubles
    multiplier: Doubles
    violation: Doubles
    gain: Doubles
    """What a change of slack times multiplier adds to the node's right side."""
    slack_step: Doubles
    multiplier_step: Doubles
    slack_correction: Doubles
    multiplier_correction: Doubles
    metric: int
    """Of the last factorisation: BY_BOTH, BY_SLACK or BY_MULTIPLIER."""
    # What a call is given, and what it finds.
    given: Doubles
    found: Doubles
