"""A part for each worker, with the border in this process, and the exchanges between them."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, Concatenate

import numpy as np

from arrowlp_core.arrays import Floats, Ints, entry_rows
from arrowlp_core.errors import InputError
from arrowlp_core.ordering.dissection import BORDER, dissect
from arrowlp_master.methods.newton.analysis import Analysis
from arrowlp_master.pools.pool import Pool
from arrowlp_workers.deadline import Deadline
from arrowlp_workers.host import Arguments, Reply, Request, request
from arrowlp_workers.kkt import part
from arrowlp_workers.kkt.factor import Complement
from arrowlp_workers.kkt.part import Part, PrimalDual, Regularisation, Shares, Snapshot

_NO_GHOSTS = np.zeros(0)


class Team:
    """What an exchange finds comes back as a table, with a row for each part and one for the border."""

    def __init__(self, analysis: Analysis, pool: Pool, deadline: Deadline) -> None:
        self._pool, self._deadline, self._system = pool, deadline, analysis.system
        pool.load(request(Part, pool.shared(analysis.system)), deadline)
        deadline.enforce()  # the pool may otherwise be empty
        self._seats, self.generation, self.received_bytes = pool.members, pool.generation, 0
        order, owners = analysis.elimination.order, dissect(analysis.elimination, len(self._seats))
        border = order[owners == BORDER]
        ghosts = self._touched(border, owners[np.argsort(order)])
        needs = np.bincount(owners + 1, analysis.bytes_by_place(), len(self._seats) + 1)
        self._require_room(needs[0], needs[1:] + [8.0 * len(own) ** 2 for own in ghosts])
        self._ask([request(Part.take, order[owners == at], own) for at, own in enumerate(ghosts)])
        self._border = Part(None, analysis.system)
        self._border.take(border, border[:0], ghosts)
        self.parts, self.border = int(np.count_nonzero(np.bincount(owners + 1)[1:])), border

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

    def factorise(self, method: Callable[[Part, Any, Regularisation], Complement], amounts: Regularisation) -> int:
        """Returns how many pivots have lost their signs."""
        self._deadline.enforce()
        complements = self._ask([Request(method, ((), amounts))] * len(self._seats))
        self.received_bytes = sum(each.values.nbytes + each.masses.nbytes for each in complements)
        return sum(each.lost_pivots for each in (*complements, method(self._border, complements, amounts)))

    def advance(self, weights: PrimalDual, lengths: PrimalDual) -> Floats:
        """Take a step, and measure the new iterate."""
        self._border.advance(weights, lengths)
        ghosts = self._border.factor.on_cliques(self._border.points)
        replies = self._ask([request(Part.advance_and_measure, own, weights, lengths) for own in ghosts])
        return self._table(replies, self._border.measure([reply.share for reply in replies]))

    def point(self) -> Floats:
        whole = np.empty(len(self._system.kind))
        for nodes, values in (self._border.point(), *self._ask([request(Part.point)] * len(self._seats))):
            whole[nodes] = values
        return whole

    def snapshot(self) -> Snapshot:
        snapshots = self._border.snapshot(), *self._ask([request(Part.snapshot)] * len(self._seats))
        point, pairs = np.empty(len(self._system.kind)), np.zeros((2, 2 * len(self._system.kind)))
        for each in snapshots:
            point[each.nodes], pairs[0, each.bounds], pairs[1, each.bounds] = each.point, each.slack, each.multiplier
        bounds = np.flatnonzero(pairs[0])
        return Snapshot(np.zeros(0, int), point, bounds, pairs[0, bounds], pairs[1, bounds])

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
        rows = self._system.graph[border]
        touches = np.zeros((len(self._seats) + 1, len(border)), bool)
        touches[owners[rows.indices], entry_rows(rows)] = True
        return [border[own] for own in touches[:-1]]

    def _require_room(self, for_border: float, for_parts: Floats) -> None:
        rooms, needs = self._ask([request(Part.room)] * len(self._seats)), Counter[str]()
        here = Part(None, self._system).room()
        for (machine, _), size in zip([here, *rooms], [for_border, *for_parts], strict=True):
            needs[machine] += int(size)
        for machine, free in dict([here, *rooms]).items():
            if needs[machine] > free:
                raise InputError(
                    f"Newton's method would need about {needs[machine] / 2**30:,.1f} GiB on one machine for its "
                    f"factors, and {free / 2**30:,.1f} GiB are free. Use more machines, or --method level"
                )
