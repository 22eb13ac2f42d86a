"""Factorising, solving and multiplying in batches. One set of indices serves four subtrees, and stays in the cache."""

from arrowlp_core.native.kernels import inline_kernel, kernel, shifted
from arrowlp_core.native.lanes import Lanes, gather, in_any_lane, larger, load, prefetch, spread, store, total, where
from arrowlp_core.native.structs import LANES, Doubles
from arrowlp_workers.kkt.layout import Batches, Factor

AHEAD = 256  # so many values are fetched before they are needed


@kernel
def factorise_batches(factor: Factor) -> None:
    """Adds their updates to the trunk. A batch's triangle stands for a moment where the next one's values will."""
    batches, trunk, trunk_magnitudes = factor.batches, factor.values, factor.pivot_magnitudes
    made, values, entries, pivots = batches.templates, batches.values, batches.entries, factor.pivots
    boundary, targets, magnitudes = batches.boundary, batches.targets, batches.scratch
    for batch in range(batches.count):
        template = batches.template[batch]
        first, outside = made.first_column[template], made.boundary_size[template]
        width, slots = made.first_column[template + 1] - first, shifted(made.first_slot, first)
        size, triangle = LANES * (slots[width] - slots[0]), LANES * (outside * (outside + 1) >> 1)
        _clear(values, size + triangle)
        _clear(magnitudes, LANES * (width + outside))
        for k in range(made.first_entry[first], made.first_entry[first + width]):
            store(values, LANES * made.entry_slots[k], load(entries, 0))
            entries = shifted(entries, LANES)
        pairs, column = shifted(made.pairs, made.first_pair[template]), values
        fetches = triangle // width + 1
        for j in range(width):
            for k in range(j * fetches, min((j + 1) * fetches, triangle)):
                prefetch(trunk, targets[k])
            rows, count, given = shifted(made.rows, slots[j]), slots[j + 1] - slots[j], load(pivots, LANES * j)
            inverse = _inverse_pivots(factor, given, given + load(column, 0), load(magnitudes, LANES * j))
            store(column, 0, inverse)
            for a in range(1, count):
                share, at = load(column, LANES * a) * inverse, LANES * rows[a]
                store(magnitudes, at, load(magnitudes, at) + abs(share * load(column, LANES * a)))
                for b in range(count - a):
                    store(values, pairs[b], load(values, pairs[b]) - share * load(column, LANES * (a + b)))
                pairs = shifted(pairs, count - a)
            column = shifted(column, LANES * count)
        for k in range(triangle):
            trunk[targets[k]] += column[k]
        for k in range(LANES * outside):
            trunk_magnitudes[boundary[k]] += magnitudes[LANES * width + k]
        values, pivots = column, shifted(pivots, LANES * width)
        boundary, targets = shifted(boundary, LANES * outside), shifted(targets, triangle)


@inline_kernel
def _inverse_pivots(factor: Factor, given: Lanes, pivots: Lanes, magnitudes: Lanes) -> Lanes:
    """As the trunk's `inverse_pivot`."""
    signs = where(given > 0, 1.0, -1.0)
    sizes = signs * pivots + factor.rounding * magnitudes
    lost = where(sizes > 0, 0.0, 1.0)
    if in_any_lane(lost > 0):
        factor.lost_pivots += int(total(lost))
        sizes = where(sizes > 0, sizes, magnitudes)
    return signs / larger(sizes, abs(given))


@inline_kernel
def _clear(values: Doubles, count: int) -> None:
    for at in range(0, count, LANES):
        store(values, at, spread(0.0))


@inline_kernel
def _add_to_boundary(vector: Doubles, batches: Batches, first: int, count: int, sums: Doubles) -> None:
    """Leaves the sums at zero."""
    nodes = shifted(batches.boundary, first)
    for at in range(0, count, LANES):
        for lane in range(LANES):
            vector[nodes[at + lane]] += sums[at + lane]
        store(sums, at, spread(0.0))


@kernel
def forward_batches(factor: Factor) -> None:
    batches, own, done = factor.batches, factor.vector, 0
    made, column, trunk, sums = batches.templates, batches.values, shifted(own, batches.size), batches.scratch
    _clear(sums, LANES * factor.batches.widest_boundary)
    for batch in range(batches.count):
        template = batches.template[batch]
        first, outside = made.first_column[template], LANES * made.boundary_size[template]
        width, slots = made.first_column[template + 1] - first, shifted(made.first_slot, first)
        beyond, rows = shifted(sums, -LANES * width), made.rows
        for j in range(width):
            share = load(own, LANES * j) * load(column, 0)
            prefetch(column, AHEAD)
            column = shifted(column, LANES)
            for slot in range(slots[j] + 1, slots[j + 1]):
                vector = own if rows[slot] < width else beyond
                prefetch(column, AHEAD)
                store(vector, LANES * rows[slot], load(vector, LANES * rows[slot]) - share * load(column, 0))
                column = shifted(column, LANES)
        _add_to_boundary(trunk, batches, done, outside, sums)
        own, done = shifted(own, LANES * width), done + outside


@kernel
def backward_batches(factor: Factor) -> None:
    batches = factor.batches
    made, column, known = batches.templates, shifted(batches.values, batches.value_count), batches.scratch
    own = trunk = shifted(factor.vector, batches.size)
    left = batches.boundary_size
    for batch in range(batches.count - 1, -1, -1):
        template = batches.template[batch]
        first, outside = made.first_column[template], LANES * made.boundary_size[template]
        width, slots = made.first_column[template + 1] - first, shifted(made.first_slot, first)
        own, left, beyond, rows = (
            shifted(own, -LANES * width),
            left - outside,
            shifted(known, -LANES * width),
            made.rows,
        )
        for at in range(0, outside, LANES):
            store(known, at, gather(trunk, batches.boundary, left + at))
        for j in range(width - 1, -1, -1):
            rest = load(own, LANES * j)
            for slot in range(slots[j + 1] - 1, slots[j], -1):
                column = shifted(column, -LANES)
                prefetch(column, -AHEAD)
                rest -= load(own if rows[slot] < width else beyond, LANES * rows[slot]) * load(column, 0)
            column = shifted(column, -LANES)
            prefetch(column, -AHEAD)
            store(own, LANES * j, rest * load(column, 0))


@kernel
def multiply_batches(factor: Factor) -> None:
    """Sets their part of the product, and adds to the trunk's."""
    batches, own, product, done = factor.batches, factor.multiplied, factor.product, 0
    made, entries, sums, rows = batches.templates, batches.entries, batches.scratch, batches.templates.entry_rows
    trunk, trunk_product = shifted(own, batches.size), shifted(product, batches.size)
    known, of_magnitudes = shifted(sums, LANES * batches.widest_boundary), factor.of_magnitudes
    _clear(sums, LANES * batches.widest_boundary)
    for batch in range(batches.count):
        template = batches.template[batch]
        first, outside = made.first_column[template], LANES * made.boundary_size[template]
        width, starts = made.first_column[template + 1] - first, shifted(made.first_entry, first)
        known_beyond, sums_beyond = shifted(known, -LANES * width), shifted(sums, -LANES * width)
        for at in range(0, outside, LANES):
            store(known, at, gather(trunk, batches.boundary, done + at))
        _clear(product, LANES * width)
        for j in range(width):
            value, summed = load(own, LANES * j), load(product, LANES * j)
            for k in range(starts[j], starts[j + 1]):
                entry, at, into = load(entries, 0), LANES * rows[k], product if rows[k] < width else sums_beyond
                prefetch(entries, AHEAD)
                if of_magnitudes:
                    entry = abs(entry)
                summed += entry * load(own if rows[k] < width else known_beyond, at)
                store(into, at, load(into, at) + entry * value)
                entries = shifted(entries, LANES)
            store(product, LANES * j, summed)
        _add_to_boundary(trunk_product, batches, done, outside, sums)
        own, product, done = shifted(own, LANES * width), shifted(product, LANES * width), done + outside
