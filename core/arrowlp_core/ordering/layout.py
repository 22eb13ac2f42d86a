"""The data of the ordering kernels."""

from arrowlp_core.native.library import Library
from arrowlp_core.native.structs import Codes, Indices, Longs, Struct

ORDERING = Library("arrowlp_core.ordering.entries")

# When a node is eliminated: before the ordered ones, among them, or after them.
EARLY, ORDERED, LATE = 0, 1, 2


class Graph(Struct):
    """Undirected, with each edge in both lists."""

    size: int
    start: Indices
    index: Indices


class Components(Struct):
    graph: Graph
    """Here an edge need stand in only one list."""
    out: Codes
    """The nodes whose edges do not count."""
    label: Indices
    """Components are numbered by their first nodes."""


class Contraction(Struct):
    """The graph on the ORDERED nodes that is left once the EARLY ones are eliminated."""

    graph: Graph
    stage: Codes
    number: Indices
    """Of each ORDERED node in the result."""
    start: Longs
    index: Indices
    writes: int
    """Without it only `start` is filled."""
    seen: Indices
    stack: Indices


class Quotient(Struct):
    """Minimum degree's graph. An eliminated node lives on as an element: the clique of its neighbours."""

    size: int
    lists: Indices
    """A node's elements and then its neighbours, or an element's nodes."""
    capacity: int
    used: int
    start: Longs
    """-1 once it is absorbed or merged."""
    length: Indices
    elements: Indices
    weight: Indices
    """How many alike nodes this one stands for; negative while it is in the newest element."""
    degree: Indices
    outside: Longs
    """An element's weight outside the newest one, plus `mark`. 0 once it is absorbed."""
    mark: int
    score: Indices
    first_of_score: Indices
    lowest_score: int
    after: Indices
    before: Indices
    first_of_hash: Indices
    next_alike: Indices
    last_alike: Indices
    order: Indices
    ordered: int
    stop: Longs
    """Another thread sets it to end the work early."""


class Tree(Struct):
    """The elimination tree of a graph in an `order`. All other arrays count nodes by their place in that order."""

    graph: Graph
    order: Indices
    place: Indices
    parent: Indices
    postorder: Indices
    count: Indices
    """The entries of each column of the factor, with the diagonal."""
    first_neighbour: Indices
    """The least place in the postorder among a node and its neighbours."""
    rank: Indices
    """Its place in the postorder."""
    ancestor: Indices
    descendants: Indices
    latest_first: Indices
    latest_leaf: Indices
