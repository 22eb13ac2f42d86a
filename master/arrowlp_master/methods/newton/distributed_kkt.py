"""A part for each worker, with the border in this process, and the exchanges between them."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, Concatenate, TypeAlias

import numpy as np

from arrowlp_core.arrays import Floats, Ints, entry_rows
from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.files.cores import spare_threads
from arrowlp_core.files.memory import return_freed_memory
from arrowlp_core.files.sizes import size_text
from arrowlp_master.methods.newton import parameters
from arrowlp_master.methods.newton.analysis import Analysis
from arrowlp_master.pools.pool import Declined, Pool
from arrowlp_workers.host import Arguments, Reply, Request, request
from arrowlp_workers.kkt import part
from arrowlp_workers.kkt.factor import GAP, Complement
from arrowlp_workers.kkt.findings import Measures
from arrowlp_workers.kkt.part import Part, Regularisation, Shares, Snapshot, Stride, System, Vector

Factorisation: TypeAlias = Callable[[Part, Any, Regularisation, int], Complement | None]
_NO_GHOSTS = np.zeros(0)


class DistributedKkt:
    """What an exchange finds comes back as a table, with a row for each part and one for the border."""

    def __init__(self, analysis: Analysis, system: System, pool: Pool, deadline: Deadline, most_bytes: float) -> None:
        """`system` is the analysis's, or differs from it in its costs. No machine gives more than `most_bytes`."""
        self._pool, self._deadline, self.system = pool, deadline, system
        pool.load(request(Part, pool.shared(system), deadline.seconds_left()), deadline)
        deadline.enforce()  # the pool may otherwise be empty
        self._seats, self.generation, self.received_bytes = pool.members, pool.generation, 0
        self._border = Part(deadline.stop, system, deadline.seconds_left())
        self.cut = analysis.cut(len(self._seats))
        order, owners, border = analysis.elimination.order, self.cut.owners, self.cut.border
        ghosts = self._touched(border, owners[np.argsort(order)])
        needs = np.bincount(owners + 1, analysis.bytes_by_place(), len(self._seats) + 1)
        if is_large := needs.sum() > parameters.LARGE_BYTES:
            return_freed_memory()
        self._require_room([needs[0], *(needs[1:] + [8.0 * len(own) ** 2 for own in ghosts])], most_bytes)
        self._ask([request(Part.take, order[owners == at], own) for at, own in enumerate(ghosts)])
        deadline.enforce()
        self._border.take(border, border[:0], ghosts, min(len(self._seats), spare_threads()))
        deadline.enforce()
        if is_large:
            return_freed_memory()

    def up(
        self,
        method: Callable[Concatenate[Part, Shares, Arguments], part.Reply],
        *given: Arguments.args,
        **_: Arguments.kwargs,
    ) -> Floats:
        replies = self._ask([Request(method, ((), *given))] * len(self._seats))
        return self._table(replies, method(self._border, [reply.share for reply in replies], *given, **_))

    def down(
        self,
        method: Callable[Concatenate[Part, Floats, Arguments], Floats],
        *given: Arguments.args,
        **_: Arguments.kwargs,
    ) -> Floats:
        """Completes a solve."""
        self._deadline.enforce()
        found, factor = method(self._border, _NO_GHOSTS, *given, **_), self._border.factor
        return np.array(
            [found, *self._ask([Request(method, (own, *given)) for own in factor.on_cliques(factor.vector)])]
        )

    def factorise(self, method: Factorisation, amounts: Regularisation, metric: int) -> int:
        """Returns how many pivots have lost their signs."""
        self._deadline.enforce()
        complements = self._ask([Request(method, ((), amounts, metric))] * len(self._seats))
        if None in complements or (of_border := method(self._border, complements, amounts, metric)) is None:
            raise Interrupted
        self.received_bytes = sum(each.values.nbytes + each.pivot_magnitudes.nbytes for each in complements if each)
        return sum(each.lost_pivots for each in (*complements, of_border) if each)

    def solve_by_krylov(self, tolerance: float, is_patient: bool = False) -> None:
        """For the right side at hand, until no weighted error is above the tolerance, or progress ends."""
        for done in range(parameters.MOST_KRYLOV_ITERATIONS):
            self.up(Part.precondition, done == 0)
            self.down(Part.backward)
            overlaps = self.up(Part.add_trial).sum(axis=0)
            effect, both, errors = self.up(Part.orthogonalise, overlaps).sum(axis=0)
            if not 0 < effect < math.inf:
                return
            largest = self.up(Part.descend, effect**0.5, both / effect**0.5).max()
            is_slow = errors - both**2 / effect > parameters.KRYLOV_PROGRESS**2 * errors
            if largest <= tolerance or (is_slow and not is_patient and done + 1 >= parameters.FREE_KRYLOV_ITERATIONS):
                return

    def advance(self, stride: Stride, keep: bool = False) -> Measures:
        """Take a step, and measure the new iterate. With `keep`, the old one is the best so far."""
        self._border.advance(stride, keep)
        ghosts = self._border.factor.on_cliques(self._border.points)
        replies = self._ask([request(Part.advance_and_measure, own, stride, keep) for own in ghosts])
        return Measures.of(self._table(replies, self._border.measure([reply.share for reply in replies])))

    def gathered(self, name: Vector) -> Floats:
        whole = np.empty(len(self.system.kind) + 1)  # the parts' gaps land at the end
        for nodes, values in (self._border.vector(name), *self._ask([request(Part.vector, name)] * len(self._seats))):
            whole[nodes] = values
        return whole[:GAP]

    def snapshot(self) -> Snapshot:
        snapshots = self._border.snapshot(), *self._ask([request(Part.snapshot)] * len(self._seats))
        point, pairs = np.empty(len(self.system.kind) + 1), np.zeros((2, 2 * len(self.system.kind)))
        for each in snapshots:
            point[each.nodes], pairs[0, each.bounds], pairs[1, each.bounds] = each.point, each.slack, each.multiplier
        bounds = np.flatnonzero(pairs[0])
        return Snapshot(np.zeros(0, int), point[:GAP], bounds, pairs[0, bounds], pairs[1, bounds])

    def restore(self, whole: Snapshot) -> None:
        self._ask([request(Part.restore, (), self._pool.shared(whole))] * len(self._seats))
        self._border.restore((), whole)

    def _ask(self, requests: Sequence[Request[Reply]]) -> list[Reply]:
        by_seat: dict[int, Request[Any]] = dict(zip(self._seats, requests, strict=True))
        members = self._pool.members
        replies = self._pool.call([by_seat.get(seat) or request(Part.idle) for seat in members])
        return [reply for seat, reply in zip(members, replies, strict=True) if seat in by_seat]

    def _table(self, replies: Sequence[part.Reply], of_border: part.Reply) -> Floats:
        self.received_bytes += sum(reply.share.nbytes for reply in replies)
        return np.array([reply.found for reply in (of_border, *replies)])

    def _touched(self, border: Ints, owners: Ints) -> list[Ints]:
        """For each part, the border's nodes that it has an entry in."""
        rows = self.system.graph[border]
        touches = np.zeros((len(self._seats) + 1, len(border)), bool)
        touches[owners[rows.indices], entry_rows(rows)] = True
        return [border[own] for own in touches[:-1]]

    def _require_room(self, sizes: Sequence[float], most_bytes: float) -> None:
        """`sizes` are the border's, and then the parts'."""
        rooms, needs = [self._border.room(), *self._ask([request(Part.room)] * len(self._seats))], Counter[str]()
        for (machine, _), size in zip(rooms, sizes, strict=True):
            needs[machine] += int(size)
        for machine, free in dict(rooms).items():
            if needs[machine] > min(free, most_bytes):
                room = (
                    f"the memory limit is {size_text(most_bytes)}"
                    if most_bytes < free
                    else f"{size_text(free)} are free"
                )
                raise Declined(
                    f"Newton's method would need about {size_text(needs[machine])} of memory on one machine for its "
                    f"factors, and {room}. Use more machines, or --method level"
                )
