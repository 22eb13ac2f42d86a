"""The vector passes of `Krylov`. Each goes through its vectors once, a stretch at a time."""

from arrowlp_core.native.kernels import kernel, struct_at
from arrowlp_core.native.lanes import larger, largest, load, spread, store, total
from arrowlp_core.native.structs import LANES
from arrowlp_workers.kkt.layout import Search, Stored

STRETCH = 1024  # entries that stay in the first cache
_stored_at = struct_at(Stored)


@kernel
def add_trial(search: Search) -> None:
    effect, product, diagonal = _stored_at(search.stored[search.earlier]).effect, search.product, search.diagonal
    vector, weights = search.vector, search.weights
    for begin in range(0, search.own, STRETCH):
        end = min(begin + STRETCH, search.own)
        for i in range(begin, end, LANES):
            store(effect, i, (load(product, i) + load(diagonal, i) * load(vector, i)) * load(weights, i))
        for k in range(search.earlier):
            other, overlap = _stored_at(search.stored[k]).effect, spread(0.0)
            for i in range(begin, end, LANES):
                overlap += load(effect, i) * load(other, i)
            search.found[k] += total(overlap)


@kernel
def orthogonalise(search: Search) -> None:
    effect, errors = _stored_at(search.stored[search.earlier]).effect, search.errors
    of_effect = of_both = of_errors = spread(0.0)
    for begin in range(0, search.own, STRETCH):
        end = min(begin + STRETCH, search.own)
        for k in range(search.earlier):
            other, overlap = _stored_at(search.stored[k]).effect, search.given[k]
            for i in range(begin, end, LANES):
                store(effect, i, load(effect, i) - overlap * load(other, i))
        for i in range(begin, end, LANES):
            one, two = load(effect, i), load(errors, i)
            of_effect, of_both, of_errors = of_effect + one * one, of_both + one * two, of_errors + two * two
    search.found[0], search.found[1], search.found[2] = total(of_effect), total(of_both), total(of_errors)


@kernel
def descend(search: Search) -> None:
    effect, errors = _stored_at(search.stored[search.earlier]).effect, search.errors
    vector, weights, inverse, length, most = (
        search.vector,
        search.weights,
        1 / search.given[0],
        search.given[1],
        spread(0.0),
    )
    for i in range(0, search.own, LANES):
        unit = load(effect, i) * inverse
        left = load(errors, i) - length * unit
        store(effect, i, unit)
        store(errors, i, left)
        store(vector, i, left / load(weights, i))
        most = larger(most, abs(left))
    search.found[0] = largest(most)


@kernel
def combine_trials(search: Search) -> None:
    vector = search.vector
    for begin in range(0, search.size, STRETCH):
        end = min(begin + STRETCH, search.size)
        for i in range(begin, end):
            vector[i] = 0
        for k in range(search.earlier):
            trial, amount = _stored_at(search.stored[k]).trial, search.given[k]
            for i in range(begin, end):
                vector[i] += amount * trial[i]
