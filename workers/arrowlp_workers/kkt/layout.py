"""The data of the kernels. A part's nodes stand in their order of elimination, and its ghosts after them."""

from typing import NamedTuple

from arrowlp_core.native.library import Library
from arrowlp_core.native.rows import Rows
from arrowlp_core.native.structs import Codes, Doubles, Indices, Longs, Struct

KKT = Library("arrowlp_workers.kkt.entries")

COLUMN, INEQUALITY, EQUATION = 0, 1, 2
# A supernode has at most so many columns, and its update is made so many rows at a time. Those fit a core's cache.
WIDEST, BLOCK_ROWS = 128, 240
# A corrector is tried at each of these weights.
WEIGHTS = (0.03, 0.07, 0.13, 0.22, 0.35, 0.5, 0.72, 1.0)
# A soft step runs past the few bounds that would block it, and lifts each value that falls below this share of itself.
FLOOR = 0.3
# The cost of that is found for these weights of a corrector and these lengths. A longer step would lift most values.
SOFT_WEIGHTS, SOFT_LENGTHS = (0.125, 0.25, 0.5, 1.0), (0.7, 0.5, 0.35, 0.25, 0.17, 0.12, 0.08, 0.05)
# What a bound adds to D: multiplier over slack, as in an iteration, or one of those factors alone. A projection by one
# alone has only half the range of numbers, and so stays accurate when the iteration no longer is.
BY_BOTH, BY_SLACK, BY_MULTIPLIER = 0, 1, 2


class Aim(NamedTuple):
    """Of a corrector. Mehrotra's has a target alone. Gondzio's would bring the products of a trial step into a band."""

    target: float
    primal: float = 0.0
    dual: float = 0.0
    low: float = 0.0
    high: float = 0.0


AIM = len(Aim._fields)


class Extraction(Struct):
    """Some nodes' rows of a symmetric matrix, without the entries between two ghosts."""

    whole: Rows
    nodes: Indices
    own: int
    size: int
    place: Indices
    """Of each node of the whole among `nodes`, or -1."""
    part: Rows


class Matching(Struct):
    """The search for subtrees of the elimination tree that have the same pattern."""

    own: int
    matrix: Rows
    parent: Indices
    count: Indices
    descendants: Indices
    by_number: Indices
    """The nodes in the order of their numbers in the LP, which is the same in each hour or scenario."""
    longest: int
    """Of the columns that may be in a batch."""
    outline: Longs
    """A hash of each node's subtree that needs no order."""
    sightings: Codes
    slots: int
    is_open: Codes
    """Whether a node may yet be the root of a subtree in a batch."""
    owner: Indices
    label: Indices
    # The subtrees that a pass proposes.
    subtrees: int
    root: Indices
    first_member: Indices
    members: Indices
    hashes: Longs


class Templates(Struct):
    """The factors of subtrees, by columns. A subtree numbers its nodes as it eliminates them, and then its boundary."""

    count: int
    first_column: Indices
    boundary_size: Indices
    first_pair: Longs
    # One entry for each column.
    first_slot: Indices
    first_entry: Indices
    member: Indices
    """Its place among the subtree's members."""
    rows: Indices
    """By slot. A column's first slot is its diagonal."""
    pairs: Indices
    """The slot that the product of each two of a column's rows goes to. The boundary's triangle follows the columns."""
    # Of the matrix's entries below the diagonal.
    entry_rows: Indices
    entry_slots: Indices


class Batches(Struct):
    """Subtrees of one template, each in a lane. Their nodes come first in a part, and all their numbers alternate."""

    templates: Templates
    count: int
    template: Indices
    size: int
    boundary: Indices
    """Nodes of the trunk, which is all that is in no batch."""
    boundary_size: int
    widest_boundary: int
    entries: Doubles
    values: Doubles
    value_count: int
    targets: Indices
    """Where each entry of a boundary's triangle stands in the trunk's values."""
    scratch: Doubles


class Batching(Struct):
    """Makes templates of their first subtrees, and then fills the batches."""

    matrix: Rows
    batches: Batches
    members: Indices
    first_of_template: Indices
    first_of_lane: Indices
    """Both are places in `members`."""
    label: Indices
    filled: Indices
    order: Indices
    """The node at each place of the batches."""
    home: Indices
    """For each of those nodes, the parent of its subtree's root."""
    parent: Indices


class Amalgamation(Struct):
    """Joins the trunk's columns into supernodes."""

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
    """The trunk's L·D by supernodes: dense panels by columns, with 1/D on the diagonal.

    The last panel is the Schur complement.
    """

    batches: Batches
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
    matrix: Rows
    """The entries below the diagonal, by columns."""
    entry_rows: Indices
    """Of each of those: how far below the diagonal it stands in its panel."""
    pivots: Doubles
    """The matrix's diagonal, whose signs the factor's must have. This and the vectors begin with the batches."""
    rounding: float
    """The share of its magnitude that is added to a pivot."""
    lost_pivots: int
    pivot_magnitudes: Doubles
    """The sum of the sizes of what has been added to each pivot."""
    stop: Longs
    """Another thread sets it to end a factorisation early."""
    marks: Longs
    scratch: Doubles
    # The panel at hand, four rows at a time: L·D, and L. For each of its rows, where that column's update goes.
    packed: Doubles
    scaled: Doubles
    column_at: Longs
    places_at: Longs
    counting: Doubles
    """0, 1, 2 and 3."""
    shared_work: float
    """At an update of more operations, `factorise` pauses and leaves it to several threads."""
    paused_at: int
    """The supernode of that update. -1 at the start and at the end."""
    targets_at: int
    vector: Doubles
    of_magnitudes: int
    """Whether `multiply` ignores the signs of the entries."""
    multiplied: Doubles
    product: Doubles
    clique: Indices
    clique_size: int
    clique_values: Doubles
    clique_is_packed: int


class Turn(Struct):
    """One thread's share of the update at which a factorisation has paused."""

    factor: Factor
    turn: int
    turns: int
    sums: Doubles


class Patterning(Struct):
    """Finds a factor's pattern from a graph whose nodes have other numbers."""

    factor: Factor
    pattern: Rows
    matrix: Rows
    order: Indices
    """The graph's node at each place of the trunk, or -1 for one that fills a gap."""
    place: Indices
    """The inverse. It is -1 for the nodes of batches."""
    supernode: Indices
    """Of each of the graph's nodes. For one in a batch, that of its home."""
    stop: Longs
    """The factor's."""


class Stored(Struct):
    trial: Doubles
    effect: Doubles
    """On the weighted errors."""


class Search(Struct):
    """Of the Krylov method."""

    own: int
    size: int
    weights: Doubles
    diagonal: Doubles
    errors: Doubles
    vector: Doubles
    product: Doubles
    stored: Longs
    """The address of each iteration's `Stored`."""
    earlier: int
    given: Doubles
    found: Doubles


class Iterate(Struct):
    """Each finite bound of a column or an inequality is  sign·t - slack = limit,  where t is x or Ax.

    Four nodes at a time have zero, four or eight bounds. One that only fills a lane has no sign and no multiplier.
    """

    own: int
    size: int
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
    first_bound: Indices
    """Of each four nodes."""
    # One entry for each bound.
    sign: Codes
    limit: Doubles
    slack: Doubles
    multiplier: Doubles
    violation: Doubles
    excess: Doubles
    """What soft steps have added to a multiplier, and later ones have not yet removed."""
    slack_step: Doubles
    multiplier_step: Doubles
    slack_error: Doubles
    """What a direction leaves of an inequality's violation."""
    metric: int
    """Of the last factorisation: BY_BOTH, BY_SLACK or BY_MULTIPLIER."""
    lifts: Doubles
    """For the primal and the dual, each soft weight and each soft length: the sum of lift times partner, by lane."""
    # What a call is given, and what it finds.
    given: Doubles
    found: Doubles
