"""The trunk's pattern, and where each update goes."""

from arrowlp_core.native.kernels import inline_kernel, kernel, shifted
from arrowlp_core.native.structs import LANES, Indices
from arrowlp_workers.kkt.layout import WIDEST, Amalgamation, Extraction, Factor, Patterning

# A supernode joins its parent if the zeros that it then stores cost less than its update's scattering and overhead.
# A zero also meets each other entry of its column in a product, without which a band would become one dense panel.
ZERO_COST, PRODUCT_COST, SUPERNODE_COST = 4.0, 0.06, 12.0


@kernel
def extract(task: Extraction) -> None:
    whole, place, index, value, end = task.whole, task.place, task.part.index, task.part.value, 0
    for i in range(task.size):
        node, limit = task.nodes[i], task.size if i < task.own else task.own
        for k in range(whole.start[node], whole.start[node + 1]):
            j = place[whole.index[k]]
            if 0 <= j < limit:
                index[end], value[end] = j, whole.value[k]
                end += 1
        task.part.start[i + 1] = end


@kernel
def amalgamate(task: Amalgamation) -> None:
    """Fills `order`, in which a supernode's columns follow each other and come after its descendants."""
    parent, count, width, leader = task.parent, task.count, task.width, task.leader
    for j in range(task.own):
        width[j], task.zeros[j] = 1, 0.0
    for j in range(task.own):
        leader[j], above = j, parent[j]
        if 0 <= above < task.own:
            below = count[j] - 1.0
            zeros = task.zeros[j] + width[j] * (width[above] + count[above] - 1.0 - below)
            loss = zeros * (ZERO_COST + PRODUCT_COST * (width[j] / 2 + below))
            if loss <= SUPERNODE_COST + 0.5 * below * below and width[above] + width[j] <= WIDEST:
                width[above] += width[j]
                task.zeros[above] += zeros
                leader[j] = above
    for j in range(task.own - 1, -1, -1):
        leader[j] = leader[leader[j]]
    place = 0
    for position in range(task.size):
        j = task.postorder[position]
        if j < task.own and leader[j] == j:
            task.next_place[j], place = place, place + width[j]
    for j in range(task.own):
        task.order[task.next_place[leader[j]]] = j
        task.next_place[leader[j]] += 1


@kernel
def find_rows(task: Patterning) -> None:
    """Row i is in each supernode on the paths from its neighbours up to its own. Also counts the targets."""
    factor, start, index = task.factor, task.pattern.start, task.pattern.index
    rows, ends, supernode_of = factor.rows, factor.marks, factor.supernode_of
    for s in range(factor.supernodes):
        ends[s] = factor.rows_start[s]
    for i in range(factor.size):
        if factor.stop[0]:
            return
        home, node = supernode_of[i], task.order[i]
        for k in range(start[node], start[node + 1]) if node >= 0 else range(start[0], start[0]):
            s = task.supernode[index[k]]
            while s < home and (ends[s] == factor.rows_start[s] or rows[ends[s] - 1] != i):
                rows[ends[s]] = i
                ends[s] += 1
                s = factor.parent[s]
    for s in range(factor.supernodes):
        last = -1
        for at in range(factor.rows_start[s], ends[s]):
            if supernode_of[rows[at]] != last:
                last = supernode_of[rows[at]]
                factor.target_count += 1 + ends[s] - at


@kernel
def place_in(factor: Factor, s: int, row: int, known: int) -> int:
    """Of a row in supernode s. It is not before the place that is `known`."""
    first: int = factor.first[s]
    width: int = factor.first[s + 1] - first
    if row < first + width:
        return row - first
    rows: Indices = shifted(factor.rows, factor.rows_start[s])
    low, high = max(known - width, 0), factor.rows_start[s + 1] - factor.rows_start[s] - 1
    while rows[low] != row:
        middle = (low + high + 1) // 2
        if rows[middle] > row:
            low, high = low + 1, middle - 1
        else:
            low = middle
    return width + low


@kernel
def find_targets(factor: Factor) -> None:
    rows, targets, supernode_of, out = factor.rows, factor.targets, factor.supernode_of, 0
    for s in range(factor.supernodes):
        if factor.stop[0]:
            return
        at, end = factor.rows_start[s], factor.rows_start[s + 1]
        while at < end:
            ancestor, run = supernode_of[rows[at]], 0
            top = place = rows[at] - factor.first[ancestor]
            for k in range(at, end):
                run += rows[k] < factor.first[ancestor + 1]
                place = place_in(factor, ancestor, rows[k], place + 1)
                targets[out + 1 + k - at] = place - top
            targets[out], out, at = run, out + 1 + end - at, at + run


@inline_kernel
def _below_diagonal(factor: Factor, column: int, row: int) -> int:
    s = factor.supernode_of[column]
    return place_in(factor, s, row, 0) - (column - factor.first[s])  # type: ignore[no-any-return]


@kernel
def find_entries(task: Patterning) -> None:
    """The trunk's own part of the matrix."""
    factor, start, index, own, end = task.factor, task.matrix.start, task.matrix.index, task.factor.matrix, 0
    for j in range(factor.own):
        node = task.order[j]
        if node >= 0:
            for k in range(start[node], start[node + 1]):
                i = task.place[index[k]]
                if i > j:
                    own.index[end], own.value[end] = i, task.matrix.value[k]
                    factor.entry_rows[end], end = _below_diagonal(factor, j, i), end + 1
        own.start[j + 1] = end


@kernel
def find_batch_targets(factor: Factor) -> None:
    batches, out = factor.batches, 0
    nodes = batches.boundary
    for batch in range(batches.count):
        size = batches.templates.boundary_size[batches.template[batch]]
        for a in range(size):
            for b in range(a, size):
                for lane in range(LANES):
                    one, other = nodes[LANES * a + lane], nodes[LANES * b + lane]
                    column = min(one, other)
                    batches.targets[out] = factor.diagonal_at[column] + _below_diagonal(factor, column, max(one, other))
                    out += 1
        nodes = shifted(nodes, LANES * size)
