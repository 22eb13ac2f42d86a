"""The trunk's LDL': right-looking, by supernodes, without pivoting."""

from arrowlp_core.native.kernels import inline_kernel, kernel, shifted
from arrowlp_core.native.lanes import WIDE, Wide, add_product, load, load_wide, spread, store, where, wide_zeros
from arrowlp_core.native.structs import LANES, Doubles, Indices
from arrowlp_workers.kkt.layout import BLOCK_ROWS, Factor, Turn
from arrowlp_workers.kkt.symbolic import place_in

# An update is made in tiles of so many rows and four columns, which fill the vector registers.
TILE_ROWS = 3 * WIDE
# A shorter update is scattered entry by entry.
SHORT_UPDATE = 12


@kernel
def assemble(factor: Factor) -> None:
    values, start, value, below = factor.values, factor.matrix.start, factor.matrix.value, factor.entry_rows
    pivots, diagonal_at, cleared = shifted(factor.pivots, factor.batches.size), factor.diagonal_at, 0
    for j in range(factor.size):
        if factor.stop[0]:
            return
        while cleared < diagonal_at[j + 1]:
            store(values, cleared, spread(0.0))
            cleared += LANES
        factor.pivot_magnitudes[j] = 0
        if j < factor.own:
            column = shifted(values, diagonal_at[j])
            column[0] = pivots[j]
            for k in range(start[j], start[j + 1]):
                column[below[k]] = value[k]


@kernel
def add_clique(factor: Factor) -> None:
    """Add a part's Schur complement, whose nodes are in ascending order."""
    size, places, last = factor.clique_size, factor.marks, -1
    for j in range(size):
        s = factor.supernode_of[factor.clique[j]]
        if s != last:
            last = s
            for i in range(j, size):
                places[i] = place_in(factor, s, factor.clique[i], places[i - 1] + 1 if i > j else 0)
        column = shifted(factor.values, factor.diagonal_at[factor.clique[j]] - places[j])
        source = shifted(factor.clique_values, j * size - factor.clique_is_packed * (j * (j + 1) // 2))
        for i in range(j, size):
            column[places[i]] += source[i]


@kernel
def factorise(factor: Factor) -> None:
    values, diagonal_at, first, rows_start = factor.values, factor.diagonal_at, factor.first, factor.rows_start
    targets, magnitudes, at = factor.targets, factor.pivot_magnitudes, 0
    begin, factor.paused_at = factor.paused_at + 1, -1
    if begin:
        at = factor.targets_at
    for s in range(begin, factor.supernodes):
        width, below = first[s + 1] - first[s], rows_start[s + 1] - rows_start[s]
        panel, rows = shifted(values, diagonal_at[first[s]]), shifted(factor.rows, rows_start[s])
        inverse = 0.0
        if width == 1:
            inverse = panel[0] = _inverse_pivot(factor, first[s], panel[0])
        j = 0
        while j < below:
            top, places_at = j, at + 1 - j
            for _ in range(targets[at]):
                column_at = diagonal_at[rows[j]] - targets[places_at + j]
                if width == 1:
                    share = panel[1 + j] * inverse
                    magnitudes[rows[j]] += abs(share * panel[1 + j])
                    _scatter(
                        shifted(values, column_at), shifted(targets, places_at), shifted(panel, 1), share, j, below
                    )
                else:
                    factor.column_at[width + j], factor.places_at[width + j] = column_at, places_at - width
                j += 1
            at += 1 + below - top
        if width > 1:
            _factorise_panel(factor, first[s], width, width + below)
            if width * below * below > factor.shared_work:
                factor.paused_at, factor.targets_at = s, at
                return
            _update_ancestors(factor, s, 0, 1, factor.scratch)
        if factor.stop[0]:
            return


@kernel
def share_update(task: Turn) -> None:
    _update_ancestors(task.factor, task.factor.paused_at, task.turn, task.turns, task.sums)


@inline_kernel
def _inverse_pivot(factor: Factor, j: int, pivot: float) -> float:
    """It is moved away from zero by about its own rounding error.

    To drop such a row, as codes for the normal equations do, is wrong here: a dense column may yet depend on it.
    """
    given = factor.pivots[factor.batches.size + j]
    size = pivot if given > 0 else -pivot
    size += factor.rounding * factor.pivot_magnitudes[j]
    if not size > 0:
        factor.lost_pivots += 1
        size = factor.pivot_magnitudes[j]
    size = max(size, abs(given))
    return 1 / size if given > 0 else -1 / size  # type: ignore[no-any-return]


@inline_kernel
def _scatter(column: Doubles, places: Indices, source: Doubles, share: float, begin: int, end: int) -> None:
    """Subtracts the share of each entry at its place."""
    i = begin
    while i + LANES <= end and end - begin >= SHORT_UPDATE:
        if places[i + LANES - 1] - places[i] == LANES - 1:
            store(column, places[i], load(column, places[i]) - share * load(source, i))
        else:
            for lane in range(LANES):
                column[places[i + lane]] -= share * source[i + lane]
        i += LANES
    for rest in range(i, end):
        column[places[rest]] -= share * source[rest]


@kernel
def _factorise_panel(factor: Factor, first: int, width: int, height: int) -> None:
    """Left-looking, four columns at a time. It leaves them packed."""
    packed, scaled, sums, lanes = factor.packed, factor.scaled, factor.scratch, load(factor.counting, 0)
    panel, magnitudes = shifted(factor.values, factor.diagonal_at[first]), shifted(factor.pivot_magnitudes, first)
    for k in range(width):
        column, place = shifted(panel, k * height), k & (LANES - 1)
        sliver = k - place
        if k and not place:
            _multiply(factor, width, k, k, k, height, sums, height + TILE_ROWS)
        earlier, shares = shifted(sums, place * (height + TILE_ROWS) - sliver), shifted(scaled, sliver * width + place)
        pivot = column[k] - (earlier[k] if sliver else 0.0)
        magnitudes[k] += abs(earlier[k]) if sliver else 0.0
        for other in range(sliver, k):
            taken = packed[sliver * width + LANES * other + place] * shares[LANES * other]
            pivot, magnitudes[k] = pivot - taken, magnitudes[k] + abs(taken)
        inverse = _inverse_pivot(factor, first + k, pivot)
        for i in range(sliver, height, LANES):
            entries = given = load(column, i)
            if sliver:
                entries -= load(earlier, i)
            for other in range(sliver, k):
                entries -= load(packed, i * width + LANES * other) * shares[LANES * other]
            is_inside = (lanes > k - i) & (lanes < height - i)
            store(column, i, where(is_inside, entries, given))
            entries = where(is_inside, entries, 0.0)
            store(packed, i * width + LANES * k, entries)
            store(scaled, i * width + LANES * k, entries * inverse)
        column[k] = inverse


@kernel
def _update_ancestors(factor: Factor, s: int, turn: int, turns: int, sums: Doubles) -> None:
    """By the packed panel, in every so manyth four of its rows."""
    width = factor.first[s + 1] - factor.first[s]
    height, rows = (
        width + factor.rows_start[s + 1] - factor.rows_start[s],
        shifted(factor.rows, factor.rows_start[s] - width),
    )
    begin = width & -LANES
    for block in range(begin, height, BLOCK_ROWS):
        end = min(block + BLOCK_ROWS, height)
        for four in range(begin + LANES * turn, end, LANES * turns):
            top = max(four, block)
            _multiply(factor, width, width, four, top, end, sums, BLOCK_ROWS + TILE_ROWS)
            for j in range(max(four, width), min(four + LANES, height)):
                update = shifted(sums, (j - four) * (BLOCK_ROWS + TILE_ROWS) - top)
                if j >= top:
                    factor.pivot_magnitudes[rows[j]] += abs(update[j])
                column, places = (
                    shifted(factor.values, factor.column_at[j]),
                    shifted(factor.targets, factor.places_at[j]),
                )
                _scatter(column, places, update, 1.0, max(j, top), end)
        if factor.stop[0]:
            return


@kernel
def _multiply(factor: Factor, width: int, depth: int, four: int, top: int, end: int, out: Doubles, stride: int) -> None:
    """What the panel's first columns, `depth` of them, take from the rows `top` to `end` of four columns."""
    shares, step = shifted(factor.scaled, four * width), LANES * width
    for i in range(top, end, TILE_ROWS):
        upper = shifted(factor.packed, i * width)
        middle, lower = shifted(upper, WIDE * width), shifted(upper, 2 * WIDE * width)
        a = b = c = d = wide_zeros(), wide_zeros(), wide_zeros()
        for k in range(0, LANES * depth, LANES):
            one, two, three = load_wide(upper, k, step), load_wide(middle, k, step), load_wide(lower, k, step)
            a = _added(a[0], a[1], a[2], one, two, three, shares, k)
            b = _added(b[0], b[1], b[2], one, two, three, shares, k + 1)
            c = _added(c[0], c[1], c[2], one, two, three, shares, k + 2)
            d = _added(d[0], d[1], d[2], one, two, three, shares, k + 3)
        _store_column(out, i - top, a[0], a[1], a[2])
        _store_column(out, i - top + stride, b[0], b[1], b[2])
        _store_column(out, i - top + 2 * stride, c[0], c[1], c[2])
        _store_column(out, i - top + 3 * stride, d[0], d[1], d[2])


@inline_kernel
def _added(
    upper: Wide, middle: Wide, lower: Wide, one: Wide, two: Wide, three: Wide, shares: Doubles, at: int
) -> tuple[Wide, Wide, Wide]:
    return (
        add_product(upper, one, shares, at),
        add_product(middle, two, shares, at),
        add_product(lower, three, shares, at),
    )


@inline_kernel
def _store_column(out: Doubles, at: int, upper: Wide, middle: Wide, lower: Wide) -> None:
    store(out, at, upper)
    store(out, at + WIDE, middle)
    store(out, at + 2 * WIDE, lower)
