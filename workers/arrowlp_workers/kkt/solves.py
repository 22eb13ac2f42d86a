"""Solving with a part's factor, and multiplying by its matrix. Memory sets their pace, so they fetch ahead."""

from arrowlp_core.native.kernels import kernel, shifted
from arrowlp_core.native.lanes import gather, load, prefetch, spread, store, total, where
from arrowlp_core.native.structs import LANES
from arrowlp_workers.kkt.batched import AHEAD, backward_batches, forward_batches, multiply_batches
from arrowlp_workers.kkt.layout import Factor


@kernel
def forward(factor: Factor) -> None:
    """Leaves in the ghosts' entries what the part adds to the border's right side."""
    forward_batches(factor)
    x, first, rows_start = shifted(factor.vector, factor.batches.size), factor.first, factor.rows_start
    panel, sums = factor.values, factor.scratch
    for s in range(factor.supernodes):
        width, below = first[s + 1] - first[s], rows_start[s + 1] - rows_start[s]
        own, rows, height = shifted(x, first[s]), shifted(factor.rows, rows_start[s]), width + below
        if width == 1:
            share = own[0] * panel[0]
            prefetch(panel, AHEAD)
            for i in range(below):
                x[rows[i]] -= share * panel[1 + i]
            panel = shifted(panel, height)
            continue
        for i in range(0, below, LANES):
            store(sums, i, spread(0.0))
        # Four columns at a time. The first four lack what the width lacks, and stand in for that with zeros.
        begin, end = 0, ((width - 1) & (LANES - 1)) + 1
        while begin < width:
            for k in range(begin, end - 1):
                share = own[k] * panel[k * height + k]
                for i in range(k + 1, end):
                    own[i] -= share * panel[k * height + i]
            k1, k2, k3 = min(begin + 1, end - 1), min(begin + 2, end - 1), end - 1
            a, b = shifted(panel, begin * height), shifted(panel, k1 * height)
            c, d = shifted(panel, k2 * height), shifted(panel, k3 * height)
            of_a, of_b = own[begin] * a[begin], own[k1] * b[k1] if k1 > begin else 0.0
            of_c, of_d = own[k2] * c[k2] if k2 > k1 else 0.0, own[k3] * d[k3] if k3 > k2 else 0.0
            coming, beyond = shifted(d, max(height, AHEAD)), shifted(sums, -width)
            for i in range(end, height, LANES):
                prefetch(coming, LANES * i)
                prefetch(coming, LANES * i + 2 * LANES)
                vector = own if i < width else beyond
                taken = of_a * load(a, i) + of_b * load(b, i) + of_c * load(c, i) + of_d * load(d, i)
                store(vector, i, load(vector, i) - taken)
            begin, end = end, end + LANES
        for i in range(below):
            x[rows[i]] += sums[i]
        panel = shifted(panel, width * height)


@kernel
def backward(factor: Factor) -> None:
    """Needs the border's solution in the ghosts' entries."""
    x, first, rows_start = shifted(factor.vector, factor.batches.size), factor.first, factor.rows_start
    panel, known, lanes = (
        shifted(factor.values, factor.diagonal_at[factor.own]),
        factor.scratch,
        load(factor.counting, 0),
    )
    for s in range(factor.supernodes - 1, -1, -1):
        width, below = first[s + 1] - first[s], rows_start[s + 1] - rows_start[s]
        own, rows, height = shifted(x, first[s]), shifted(factor.rows, rows_start[s]), width + below
        panel = shifted(panel, -width * height)
        if width == 1:
            rest = own[0]
            prefetch(panel, -AHEAD)
            for i in range(below - 1, -1, -1):
                rest -= x[rows[i]] * panel[1 + i]
            own[0] = rest * panel[0]
            continue
        for i in range(0, below, LANES):
            store(known, i, where(lanes < below - i, gather(x, rows, i), 0.0))
        for end in range(width, 0, -LANES):
            begin = max(end - LANES, 0)
            k1, k2, k3 = min(begin + 1, end - 1), min(begin + 2, end - 1), end - 1
            a, b = shifted(panel, begin * height), shifted(panel, k1 * height)
            c, d = shifted(panel, k2 * height), shifted(panel, k3 * height)
            of_a = of_b = of_c = of_d = spread(0.0)
            coming, beyond = shifted(a, -max(LANES * height, AHEAD)), shifted(known, -width)
            for i in range(end + ((height - end - 1) & -LANES), end - 1, -LANES):
                prefetch(coming, LANES * i)
                prefetch(coming, LANES * i + 2 * LANES)
                values = load(own if i < width else beyond, i)
                of_a, of_b = of_a + values * load(a, i), of_b + values * load(b, i)
                of_c, of_d = of_c + values * load(c, i), of_d + values * load(d, i)
            own[begin] -= total(of_a)
            own[k1] -= total(of_b) if k1 > begin else 0.0
            own[k2] -= total(of_c) if k2 > k1 else 0.0
            own[k3] -= total(of_d) if k3 > k2 else 0.0
            for k in range(end - 1, begin - 1, -1):
                solved = own[k] = own[k] * panel[k * height + k]
                for i in range(begin, k):
                    own[i] -= solved * panel[i * height + k]
    backward_batches(factor)


@kernel
def multiply(factor: Factor) -> None:
    start, index, value = factor.matrix.start, factor.matrix.index, factor.matrix.value
    vector, product = shifted(factor.multiplied, factor.batches.size), shifted(factor.product, factor.batches.size)
    for j in range(factor.size):
        product[j] = 0
    multiply_batches(factor)
    of_magnitudes = factor.of_magnitudes
    for j in range(factor.own):
        own, summed = vector[j], product[j]
        for k in range(start[j], start[j + 1]):
            entry = abs(value[k]) if of_magnitudes else value[k]
            summed += entry * vector[index[k]]
            product[index[k]] += entry * own
        product[j] = summed
