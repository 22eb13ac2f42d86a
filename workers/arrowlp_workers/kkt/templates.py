"""The pattern that a batch's subtrees share, and each one's numbers in its lane."""

from arrowlp_core.native.kernels import inline_kernel, kernel, shifted
from arrowlp_core.native.structs import LANES, Indices
from arrowlp_workers.kkt.layout import Batching, Templates


@kernel
def make_templates(task: Batching) -> None:
    """Given `first_column`, `first_slot`, `first_pair` and `member`."""
    made, start, index, label, filled = (
        task.batches.templates,
        task.matrix.start,
        task.matrix.index,
        task.label,
        task.filled,
    )
    entries = 0
    for template in range(made.count):
        first = made.first_column[template]
        width = labels = made.first_column[template + 1] - first
        members, slots = shifted(task.members, task.first_of_template[template]), shifted(made.first_slot, first)
        for j in range(width):
            label[members[made.member[first + j]]], made.rows[slots[j]], filled[j] = j, j, 1
        for j in range(width):
            node, rows = members[made.member[first + j]], shifted(made.rows, slots[j])
            for k in range(start[node], start[node + 1]):
                if label[index[k]] < 0:
                    label[index[k]], labels = labels, labels + 1
                if label[index[k]] > j:
                    filled[j] = _with_row(rows, filled[j], label[index[k]])
                    made.entry_rows[entries], entries = label[index[k]], entries + 1
            made.first_entry[first + j + 1] = entries
            for k in range(made.first_entry[first + j], entries):
                made.entry_slots[k] = slots[j] - slots[0] + _place_of(rows, made.entry_rows[k], 0)
            for k in range(2, filled[j] if j + 1 < width else 0):
                filled[rows[1]] = _with_row(shifted(made.rows, slots[rows[1]]), filled[rows[1]], rows[k])
        _find_pairs(made, template)
        _forget_labels(task, members, width)


@inline_kernel
def _with_row(rows: Indices, count: int, row: int) -> int:
    """They stay in order. Returns how many there are now."""
    place = count
    while rows[place - 1] > row:
        place -= 1
    if rows[place - 1] == row:
        return count
    for later in range(count, place, -1):
        rows[later] = rows[later - 1]
    rows[place] = row
    return count + 1


@inline_kernel
def _place_of(rows: Indices, row: int, place: int) -> int:
    while rows[place] != row:
        place += 1
    return place


@kernel
def _find_pairs(made: Templates, template: int) -> None:
    slots, out = shifted(made.first_slot, made.first_column[template]), made.first_pair[template]
    width, boundary = made.first_column[template + 1] - made.first_column[template], made.boundary_size[template]
    for j in range(width):
        for a in range(slots[j] + 1, slots[j + 1]):
            column, place = made.rows[a], 0
            for b in range(a, slots[j + 1]):
                if column < width:
                    place = _place_of(shifted(made.rows, slots[column]), made.rows[b], place)
                    made.pairs[out] = LANES * (slots[column] - slots[0] + place)
                else:
                    before = (column - width) * (2 * boundary - (column - width) + 1) // 2
                    made.pairs[out] = LANES * (slots[width] - slots[0] + before + made.rows[b] - column)
                out += 1


@kernel
def _forget_labels(task: Batching, members: Indices, width: int) -> None:
    start, index, label = task.matrix.start, task.matrix.index, task.label
    for j in range(width):
        label[members[j]] = -1
        for k in range(start[members[j]], start[members[j] + 1]):
            label[index[k]] = -1


@kernel
def fill_batches(task: Batching) -> None:
    """Fills `order`, `home`, and the batches' `entries` and `boundary`, which is in the graph's numbers."""
    batches, start, index, value, label = (
        task.batches,
        task.matrix.start,
        task.matrix.index,
        task.matrix.value,
        task.label,
    )
    made, order, entries, boundary = batches.templates, task.order, batches.entries, batches.boundary
    for batch in range(batches.count):
        template = batches.template[batch]
        first = made.first_column[template]
        width, out = made.first_column[template + 1] - first, 0
        for lane in range(LANES):
            members, labels, out, root = shifted(task.members, task.first_of_lane[LANES * batch + lane]), width, 0, 0
            for j in range(width):
                node = order[LANES * j + lane] = members[made.member[first + j]]
                label[node], root = j, max(root, node)
            for j in range(width):
                node = order[LANES * j + lane]
                task.home[node] = task.parent[root]
                for k in range(start[node], start[node + 1]):
                    if label[index[k]] < 0:
                        boundary[LANES * (labels - width) + lane] = index[k]
                        label[index[k]], labels = labels, labels + 1
                    if label[index[k]] > j:
                        entries[LANES * out + lane], out = value[k], out + 1
            _forget_labels(task, members, width)
        order, entries = shifted(order, LANES * width), shifted(entries, LANES * out)
        boundary = shifted(boundary, LANES * made.boundary_size[template])
