"""Sorting a part's subtrees into batches of four that have one pattern."""

from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.deadline import check_stop
from arrowlp_core.native.rows import Rows
from arrowlp_core.native.structs import LANES
from arrowlp_core.ordering.layout import Tree
from arrowlp_workers.kkt.layout import KKT, Batches, Batching, Matching, Templates

# Longer columns form wide supernodes, which are faster than lanes.
LONGEST_COLUMN = 48
# A subtree without three others like it gives way to its children, so many times.
PASSES = 6
# Batches of one template follow each other within a stretch of so many nodes, whose trunk stays in the cache.
STRETCH = 1 << 13


class Batched(NamedTuple):
    struct: Batches
    order: Ints
    """Their nodes, by their numbers in the tree."""
    home: Ints
    """By node: the parent of its subtree's root, or the node itself if it is in no batch."""
    target_count: int


class _Subtrees(NamedTuple):
    """Each four that follow each other are a batch."""

    root: Ints
    hashes: Ints
    first_member: Ints
    members: Ints


def batched(matrix: Rows, tree: Tree, by_number: Ints, longest: int) -> Batched:
    """`by_number` has the nodes that may be in a batch, which are the tree's first, in their order in the LP."""
    label = np.full(len(tree["parent"]), -1, np.int32)
    found = _alike_subtrees(matrix, tree, by_number, longest, label)
    _, examples, template = np.unique(found.hashes[::LANES], return_index=True, return_inverse=True)
    templates = _templates(found, LANES * examples, tree, matrix)
    in_turn = np.lexsort((template, found.root[::LANES] // STRETCH))
    uses, boundary = np.bincount(template, minlength=len(examples)) * LANES, templates["boundary_size"]
    widths, triangles = np.diff(templates["first_column"]), boundary * (boundary + 1) // 2
    size, value_count = int(uses @ widths), int(uses @ np.diff(templates["first_slot"][templates["first_column"]]))
    batches = Batches(
        templates=templates,
        count=len(template),
        template=template[in_turn],
        size=size,
        boundary=np.empty(uses @ boundary, np.int32),
        boundary_size=uses @ boundary,
        widest_boundary=boundary.max(initial=0),
        values=np.empty(value_count + LANES * triangles.max(initial=0)),
        value_count=value_count,
        scratch=LANES * int(widths.max(initial=0) + 2 * boundary.max(initial=0)),
    )
    order, home = np.empty(size, np.int32), np.arange(len(label), dtype=np.int32)
    task = Batching(
        matrix=matrix,
        batches=batches,
        members=found.members,
        first_of_template=found.first_member[LANES * examples],
        first_of_lane=found.first_member.reshape(-1, LANES)[in_turn],
        label=label,
        filled=int(widths.max(initial=0)),
        order=order,
        home=home,
        parent=tree["parent"],
    )
    KKT("make_templates", task)
    batches.set(entries=np.empty(uses @ np.diff(templates["first_entry"][templates["first_column"]])))
    KKT("fill_batches", task)
    return Batched(batches, order, home, int(uses @ triangles))


def _alike_subtrees(matrix: Rows, tree: Tree, by_number: Ints, longest: int, label: Ints) -> _Subtrees:
    own, slots = len(by_number), 1 << (2 * len(by_number)).bit_length()
    is_open, hashes, (owner, root) = np.empty(own, np.int8), np.empty(own, np.int64), np.empty((2, own), np.int32)
    first_member, members = np.zeros(own + 1, np.int32), np.empty(own, np.int32)
    task = Matching(
        **{name: tree[name] for name in ("parent", "count", "descendants")},
        **{"own": own, "matrix": matrix, "by_number": by_number, "longest": longest, "label": label},
        **{"outline": hashes, "sightings": np.zeros(slots, np.int8), "slots": slots, "is_open": is_open},
        **{"owner": owner, "root": root, "first_member": first_member, "members": members, "hashes": hashes},
    )
    KKT("outline_subtrees", task)
    passes, kept_members = [], 0
    for _ in range(PASSES):
        check_stop()
        KKT("propose_subtrees", task)
        count = task.get("subtrees")
        by_hash = np.argsort(hashes[:count], kind="stable")
        edges = np.flatnonzero(np.diff(hashes[by_hash], prepend=~hashes[by_hash[:1]]))
        sizes = np.diff(edges, append=count)
        is_taken = np.zeros(count + 1, bool)
        taken = by_hash[np.arange(count) < np.repeat(edges + sizes - sizes % LANES, sizes)][::-1]
        is_taken[taken] = True
        is_open[is_taken[owner]] = is_open[root[:count]] = 0
        used = members[: first_member[count]].copy()
        passes.append((root[taken], hashes[taken], first_member[taken] + kept_members, used))
        kept_members += len(used)
        if not is_open.any():
            break
    return _Subtrees(*map(np.concatenate, zip(*passes, strict=True)))


def _templates(found: _Subtrees, examples: Ints, tree: Tree, matrix: Rows) -> Templates:
    """Each takes the order of elimination from its example. The kernel `make_templates` finds the rest."""
    roots = found.root[examples]
    widths = tree["descendants"][roots]
    first_column, of_column = np.append(0, np.cumsum(widths)), np.repeat(np.arange(len(roots)), widths)
    member = np.arange(first_column[-1]) - first_column[of_column]
    nodes = found.members[found.first_member[examples][of_column] + member]
    in_turn = np.lexsort((nodes, of_column))
    counts = tree["count"][nodes[in_turn]].astype(np.int64)
    first_pair = np.append(0, np.cumsum(counts * (counts - 1) // 2))[first_column]
    entries = int((matrix["start"][nodes + 1] - matrix["start"][nodes]).sum())
    return Templates(
        count=len(roots),
        first_column=first_column,
        boundary_size=tree["count"][roots] - 1,
        first_pair=first_pair,
        first_slot=np.append(0, np.cumsum(counts)),
        first_entry=np.zeros(len(nodes) + 1, np.int32),
        member=member[in_turn],
        rows=int(counts.sum()),
        pairs=int(first_pair[-1]),
        entry_rows=entries,
        entry_slots=entries,
    )
