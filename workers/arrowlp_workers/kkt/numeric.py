"""A right-looking supernodal LDL' without pivoting, and the solves with it."""

from arrowlp_core.native.kernels import kernel, shifted, summing_kernel
from arrowlp_core.native.structs import Doubles
from arrowlp_workers.kkt.blas import gemm
from arrowlp_workers.kkt.layout import STRIP, Factor
from arrowlp_workers.kkt.symbolic import place_in

# Within a strip, columns are eliminated this many at a time.
SLIVER = 16
# A product with fewer multiplications than this is not worth a call of BLAS.
SMALL_PRODUCT = 600
# Clearing so many entries of new memory takes a moment.
STRETCH = 1 << 24


@kernel
def assemble(factor: Factor) -> None:
    values, start, value, below = factor.values, factor.matrix.start, factor.matrix.value, factor.entry_rows
    for begin in range(0, factor.diagonal_at[factor.size], STRETCH):
        if factor.stop[0]:
            return
        for at in range(begin, min(begin + STRETCH, factor.diagonal_at[factor.size])):
            values[at] = 0
    for j in range(factor.own):
        column = shifted(values, factor.diagonal_at[j])
        for k in range(start[j], start[j + 1]):
            column[below[k]] = value[k]  # the entries above the diagonal land on it
        column[0] = factor.pivots[j]
    for j in range(factor.size):
        factor.pivot_magnitudes[j] = 0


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
        source = shifted(factor.clique_values, j * size)
        for i in range(j, size):
            column[places[i]] += source[i]


@kernel
def factorise(factor: Factor) -> None:
    values, diagonal_at, first, rows_start = factor.values, factor.diagonal_at, factor.first, factor.rows_start
    targets, magnitudes = factor.targets, factor.pivot_magnitudes
    for s in range(factor.supernodes):
        width, below = first[s + 1] - first[s], rows_start[s + 1] - rows_start[s]
        panel, rows, height = shifted(values, diagonal_at[first[s]]), shifted(factor.rows, rows_start[s]), width + below
        inverse = 0.0
        if width == 1:
            inverse = panel[0] = _inverse_pivot(factor, first[s], panel[0])
        else:
            _factorise_panel(factor, first[s], panel, width, height)
        j = strip = strip_end = 0
        while j < below:
            top, places = j, shifted(targets, 1 - j)
            for _ in range(targets[0]):
                column = shifted(values, diagonal_at[rows[j]] - places[j])
                if width == 1:
                    share = panel[1 + j] * inverse
                    magnitudes[rows[j]] += abs(share * panel[1 + j])
                    for i in range(j, below):
                        column[places[i]] -= share * panel[1 + i]
                else:
                    if j == strip_end:
                        if factor.stop[0]:
                            return
                        strip, strip_end = j, min(j + STRIP, below)
                        _multiply(factor, panel, height, 0, width, width + j, width + strip_end, factor.scratch, 0.0)
                    update = shifted(factor.scratch, (j - strip) * height - strip)
                    magnitudes[rows[j]] += abs(update[j])
                    for i in range(j, below):
                        column[places[i]] += update[i]
                j += 1
            targets = shifted(targets, 1 + below - top)


@kernel
def _inverse_pivot(factor: Factor, j: int, pivot: float) -> float:
    """It is moved away from zero by about its own rounding error.

    To drop such a row, as codes for the normal equations do, is wrong here: a dense column may yet depend on it.
    """
    given = factor.pivots[j]
    size = pivot if given > 0 else -pivot
    size += factor.rounding * factor.pivot_magnitudes[j]
    if not size > 0:
        factor.lost_pivots += 1
        size = factor.pivot_magnitudes[j]
    size = max(size, abs(given))
    return 1 / size if given > 0 else -1 / size  # type: ignore[no-any-return]


@kernel
def _factorise_panel(factor: Factor, first: int, panel: Doubles, width: int, height: int) -> None:
    for j in range(width):
        column, strip, sliver = shifted(panel, j * height), j - j % STRIP, j - j % SLIVER
        if j == sliver and j > 0:
            if factor.stop[0]:
                return
            begin, end = (0, j + STRIP) if j == strip else (strip, j + SLIVER)
            _multiply(factor, panel, height, begin, j, j, min(end, width), shifted(column, j), 1.0)
        _subtract_columns(panel, height, sliver, j, j, shifted(column, j))
        inverse = column[j] = _inverse_pivot(factor, first + j, column[j])
        magnitudes = shifted(factor.pivot_magnitudes, first)
        for i in range(j + 1, width):
            magnitudes[i] += abs(column[i] * column[i] * inverse)


@kernel
def _multiply(
    factor: Factor, panel: Doubles, height: int, begin: int, end: int, top: int, stop: int, out: Doubles, kept: float
) -> None:
    """out = kept·out - the update by columns from `begin` to `end` of those from `top` to `stop`, from row `top`."""
    count, scaled = stop - top, factor.scaled
    if (height - top) * count * (end - begin) < SMALL_PRODUCT:
        for j in range(count):
            column = shifted(out, j * height + j)
            for i in range(height - top - j if kept == 0 else 0):
                column[i] = 0
            _subtract_columns(panel, height, begin, end, top + j, column)
        return
    for k in range(begin, end):
        source, target = shifted(panel, k * height + top), shifted(scaled, (k - begin) * count)
        inverse = panel[k * height + k]
        for i in range(count):
            target[i] = source[i] * inverse
    sizes = height - top, count, end - begin, height, count, height
    gemm(factor.gemm, sizes, (-1.0, kept), shifted(panel, begin * height + top), scaled, out)


@kernel
def _subtract_columns(panel: Doubles, height: int, begin: int, end: int, j: int, out: Doubles) -> None:
    """What the columns from `begin` to `end` take from column j, from its diagonal down."""
    for k in range(begin, end - 1, 2):
        one, two = shifted(panel, k * height + j), shifted(panel, (k + 1) * height + j)
        share, other_share = one[0] * one[k - j], two[0] * two[k + 1 - j]
        for i in range(height - j):
            out[i] -= share * one[i] + other_share * two[i]
    if (end - begin) % 2:
        one = shifted(panel, (end - 1) * height + j)
        share = one[0] * one[end - 1 - j]
        for i in range(height - j):
            out[i] -= share * one[i]


@kernel
def forward(factor: Factor) -> None:
    """Leaves in the ghosts' entries what the part adds to the border's right side."""
    x, first, rows_start, sums = factor.vector, factor.first, factor.rows_start, factor.scratch
    column, all_rows = factor.values, factor.rows
    for s in range(factor.supernodes):
        width, below = first[s + 1] - first[s], rows_start[s + 1] - rows_start[s]
        own, rows = shifted(x, first[s]), shifted(all_rows, rows_start[s])
        if width == 1:
            share = own[0] * column[0]
            for i in range(below):
                x[rows[i]] -= share * column[1 + i]
            column = shifted(column, 1 + below)
            continue
        for i in range(width):
            sums[i] = own[i]
        for i in range(below):
            sums[width + i] = x[rows[i]]
        for k in range(width):
            own[k] = sums[k]
            share = sums[k] * column[k]
            for i in range(k + 1, width + below):
                sums[i] -= share * column[i]
            column = shifted(column, width + below)
        for i in range(below):
            x[rows[i]] = sums[width + i]


@summing_kernel
def backward(factor: Factor) -> None:
    """Needs the border's solution in the ghosts' entries."""
    x, first, rows_start, known = factor.vector, factor.first, factor.rows_start, factor.scratch
    column, all_rows = shifted(factor.values, factor.diagonal_at[factor.own]), factor.rows
    for s in range(factor.supernodes - 1, -1, -1):
        width, below = first[s + 1] - first[s], rows_start[s + 1] - rows_start[s]
        own, rows = shifted(x, first[s]), shifted(all_rows, rows_start[s])
        if width == 1:
            column, total = shifted(column, -1 - below), own[0]
            for i in range(below):
                total -= x[rows[i]] * column[1 + i]
            own[0] = total * column[0]
            continue
        for i in range(below):
            known[width + i] = x[rows[i]]
        for k in range(width - 1, -1, -1):
            column, total = shifted(column, -width - below), own[k]
            for i in range(k + 1, width + below):
                total -= known[i] * column[i]
            own[k] = known[k] = total * column[k]
