"""The elimination tree (Liu 1990) and the factor's column counts (Gilbert, Ng and Peyton 1994), in near linear time."""

from arrowlp_core.native.kernels import kernel
from arrowlp_core.ordering.layout import Tree


@kernel
def count_columns(tree: Tree) -> None:
    _find_parents(tree)
    _rank_in_postorder(tree)
    start, index, place, parent = tree.graph.start, tree.graph.index, tree.place, tree.parent
    count, ancestor, rank = tree.count, tree.ancestor, tree.rank
    for j in range(tree.graph.size):
        ancestor[j], tree.latest_first[j], tree.latest_leaf[j] = j, -1, -1
        count[j], tree.first_neighbour[j] = tree.descendants[j] == 1, rank[j]
    # Row i of the factor is a subtree. Each of its leaves adds one to the counts above, up to where two paths meet.
    for position in range(tree.graph.size):
        j = tree.postorder[position]
        first, node = position - tree.descendants[j] + 1, tree.order[j]
        for k in range(start[node], start[node + 1]):
            i = place[index[k]]
            if i > j and first > tree.latest_first[i]:
                meeting = leaf = tree.latest_leaf[i]
                tree.latest_first[i], tree.latest_leaf[i] = first, j
                count[j] += 1
                if leaf < 0:
                    tree.first_neighbour[i] = position
                    continue
                while meeting != ancestor[meeting]:
                    ancestor[meeting] = ancestor[ancestor[meeting]]
                    meeting = ancestor[meeting]
                count[meeting] -= 1
        if parent[j] >= 0:
            ancestor[j] = parent[j]
    for j in range(tree.graph.size):
        if parent[j] >= 0:
            count[parent[j]] += count[j] - 1


@kernel
def _find_parents(tree: Tree) -> None:
    start, index, place, parent, ancestor = tree.graph.start, tree.graph.index, tree.place, tree.parent, tree.ancestor
    for i in range(tree.graph.size):
        place[tree.order[i]] = i
    for i in range(tree.graph.size):
        parent[i] = ancestor[i] = -1
        for k in range(start[tree.order[i]], start[tree.order[i] + 1]):
            j = place[index[k]]
            while 0 <= j < i:
                above, ancestor[j] = ancestor[j], i
                if above < 0:
                    parent[j] = i
                j = above


@kernel
def _rank_in_postorder(tree: Tree) -> None:
    """The largest child comes first. A stretch of the postorder then has few ancestors with a child inside it."""
    largest = tree.latest_leaf
    size, parent, descendants, free = tree.graph.size, tree.parent, tree.descendants, tree.ancestor
    for j in range(size):
        descendants[j], largest[j] = 1, -1
    for j in range(size):
        if parent[j] >= 0:
            descendants[parent[j]] += descendants[j]
            if largest[parent[j]] < 0 or descendants[j] > descendants[largest[parent[j]]]:
                largest[parent[j]] = j
    free_for_roots = size - 1
    for j in range(size - 1, -1, -1):
        if parent[j] < 0:
            rank, free_for_roots = free_for_roots, free_for_roots - descendants[j]
        elif j == largest[parent[j]]:
            rank = tree.rank[parent[j]] - descendants[parent[j]] + descendants[j]
        else:
            rank = free[parent[j]]
            free[parent[j]] -= descendants[j]
        tree.rank[j], tree.postorder[rank], free[j] = rank, j, rank - 1
