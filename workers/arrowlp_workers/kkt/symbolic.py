"""The factor's pattern, and where each update goes."""

from arrowlp_core.native.kernels import kernel, shifted
from arrowlp_core.native.structs import Indices
from arrowlp_workers.kkt.layout import Amalgamation, Extraction, Factor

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
            if zeros * (ZERO_COST + PRODUCT_COST * (width[j] / 2 + below)) <= SUPERNODE_COST + 0.5 * below * below:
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
def find_rows(factor: Factor) -> None:
    """Row i is in each supernode on the paths from its neighbours up to its own. Also counts the targets."""
    pattern, rows, ends, supernode_of = factor.pattern, factor.rows, factor.marks, factor.supernode_of
    for s in range(factor.supernodes):
        ends[s] = factor.rows_start[s]
    for i in range(factor.size):
        if factor.stop[0]:
            return
        home = supernode_of[i]
        for k in range(pattern.start[i], pattern.start[i + 1]):
            s = supernode_of[pattern.index[k]]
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
    rows, targets, supernode_of, matrix, out = factor.rows, factor.targets, factor.supernode_of, factor.matrix, 0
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
        for j in range(factor.first[s], factor.first[s + 1]):
            for k in range(matrix.start[j], matrix.start[j + 1]):
                below = matrix.index[k] > j
                factor.entry_rows[k] = place_in(factor, s, matrix.index[k], 0) - (j - factor.first[s]) if below else 0
