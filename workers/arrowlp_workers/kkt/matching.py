"""Finding the subtrees that hours and scenarios repeat, from the pattern alone."""

from arrowlp_core.native.kernels import inline_kernel, kernel
from arrowlp_core.native.structs import LANES
from arrowlp_workers.kkt.layout import Matching

# A larger subtree's template would not stay in the cache.
MOST_MEMBERS = 1 << 14
_ODD = 0x5851F42D4C957F2D


@inline_kernel
def _mixed(value: int) -> int:
    value = (value ^ (value >> 29)) * _ODD
    return value ^ (value >> 32)


@kernel
def outline_subtrees(task: Matching) -> None:
    """A node is open if its subtree has short columns, and seems to have enough others like it."""
    outline, is_open, start, sightings = task.outline, task.is_open, task.matrix.start, task.sightings
    for j in range(task.own):
        outline[j], is_open[j] = 0, task.count[j] <= task.longest and task.descendants[j] <= MOST_MEMBERS
    for j in range(task.own):
        outline[j] += _mixed(1 + start[j + 1] - start[j])
        above = task.parent[j]
        if 0 <= above < task.own:
            outline[above] += outline[j]
            is_open[above] &= is_open[j]
        slot = outline[j] = _mixed(outline[j] + task.count[j]) & (task.slots - 1)
        sightings[slot] = min(sightings[slot] + is_open[j], LANES)
    for j in range(task.own):
        is_open[j] &= sightings[outline[j]] == LANES


@kernel
def propose_subtrees(task: Matching) -> None:
    """Those of the highest open nodes, each with a hash of its pattern."""
    owner, first, members, found = task.owner, task.first_member, task.members, 0
    for j in range(task.own - 1, -1, -1):
        above = task.parent[j]
        owner[j] = owner[above] if 0 <= above < task.own else -1
        if owner[j] < 0 and task.is_open[j]:
            owner[j], task.root[found] = found, j
            first[found + 1] = first[found] + task.descendants[j]
            found += 1
    task.subtrees = found
    for subtree in range(found):
        task.hashes[subtree] = first[subtree]
    for at in range(task.own):
        subtree = owner[task.by_number[at]]
        if subtree >= 0:
            members[task.hashes[subtree]] = task.by_number[at]
            task.hashes[subtree] += 1
    for subtree in range(found):
        task.hashes[subtree] = _pattern_hash(task, first[subtree], first[subtree + 1])


@kernel
def _pattern_hash(task: Matching, begin: int, end: int) -> int:
    """Members count from 0 in their order, and the boundary goes on from there as it is met."""
    start, index, label, members = task.matrix.start, task.matrix.index, task.label, task.members
    labels = code = end - begin
    for at in range(begin, end):
        label[members[at]] = at - begin
    for at in range(begin, end):
        for k in range(start[members[at]], start[members[at] + 1]):
            if label[index[k]] < 0:
                label[index[k]], labels = labels, labels + 1
            code = _mixed(code + label[index[k]])
        code = _mixed(code - 1)
    for at in range(begin, end):
        label[members[at]] = -1
        for k in range(start[members[at]], start[members[at] + 1]):
            label[index[k]] = -1
    return code
