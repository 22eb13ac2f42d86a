"""The tree of parts as the master sees it: placing it on the workers, and the exchanges that run through it."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Concatenate

import numpy as np

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.files.cores import spare_threads
from arrowlp_core.files.sizes import size_text
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_master.methods.newton import parameters
from arrowlp_master.pools.pool import Declined, Pool
from arrowlp_workers.host import Arguments, Reply, Request, request
from arrowlp_workers.kkt import part
from arrowlp_workers.kkt.factor import Complement
from arrowlp_workers.kkt.findings import Findings, Measures
from arrowlp_workers.kkt.part import Part, Stride
from arrowlp_workers.newton.party import Ascent, Exchange, Party, Site
from arrowlp_workers.newton.tree import MASTER, Tree, Vertex

PartStep = Request[part.Reply]


def step(
    method: Callable[Concatenate[Part, Any, Arguments], part.Reply], *given: Arguments.args, **_: Arguments.kwargs
) -> PartStep:
    """Each part gets its own shares, or its ghosts' values."""
    return Request(method, given)


def _work_of(function: Callable[..., Any], arguments: tuple[Any, ...]) -> str:
    """The name of a request's first step."""
    if function is Party.exchange:
        function = (arguments[1].down or arguments[1].ups[0]).function
    elif function is Party.visit:
        function = next(iter(arguments[0].values())).function
    return function.__name__


class _MastersPost:
    def __init__(self, pool: Pool, leaders: Sequence[int]) -> None:
        self._pool, self._leaders, self.received_bytes = pool, leaders, 0

    def send(self, requests: Mapping[int, Request[Reply]]) -> Callable[[], list[Reply]]:
        return partial(self.ask, requests)

    def ask(self, requests: Mapping[int, Request[Reply]]) -> list[Reply]:
        relays = [seat for party, seat in enumerate(self._leaders) if party not in requests]
        by_seat = {self._leaders[party]: each for party, each in requests.items()}
        replies = self._pool.ask(by_seat, relays, _work_of(*next(iter(requests.values())))) if requests else []
        self.received_bytes += sum(reply.nbytes for reply in replies if isinstance(reply, Ascent))
        return replies


class DistributedKkt:
    def __init__(self, pool: Pool, deadline: Deadline, site: type[Site], model: BlockProblem | None = None) -> None:
        """The sites are still empty. With a `model`, every worker gets that."""
        self._pool, self._deadline = pool, deadline
        pool.load(request(Party, deadline.seconds_left(), pool.shared(model)), deadline)
        deadline.enforce()  # the pool may otherwise be empty
        self._seats, self.generation = pool.parties(), pool.generation
        self.tree, leaders = Tree([len(seats) for seats in self._seats]), [seats[0] for seats in self._seats]
        self._post, self._own = _MastersPost(pool, leaders), Party(deadline.stop, deadline.seconds_left(), model)
        known = {party: dict[int, Vertex]() for party in (MASTER, *range(len(leaders)))}
        for number, vertex in enumerate(self.tree.vertices):
            known[vertex.party] |= {at: self.tree.vertices[at] for at in (number, *vertex.children)}
        self._own.settle(MASTER, known.pop(MASTER), site, self._post, spare_threads())
        settling = {}
        for party, vertices in known.items():
            post = pool.post({vertex.party: leaders[vertex.party] for vertex in vertices.values()})
            settling[party] = request(Party.settle, party, vertices, site, post, len(self._seats[party]))
        self._post.ask(settling)

    @property
    def received_bytes(self) -> int:
        """In all exchanges so far."""
        return self._post.received_bytes

    def visit(self, requests: Mapping[int, Request[Reply]]) -> dict[int, Reply]:
        """Ask the sites of some vertices, each party directly."""
        by_party: dict[int, dict[int, Request[Reply]]] = {}
        for at, each in requests.items():
            by_party.setdefault(self.tree.vertices[at].party, {})[at] = each
        own = self._own.visit(by_party.pop(MASTER, {}))
        replies = [own, *self._post.ask({party: request(Party.visit, each) for party, each in by_party.items()})]
        if None in replies:
            raise Interrupted
        found = {at: reply for each in filter(None, replies) for at, reply in each.items()}
        return {at: found[at] for at in requests}

    def visit_all(self, same: Request[Reply]) -> dict[int, Reply]:
        return self.visit(dict.fromkeys(range(len(self.tree.vertices)), same))

    def up(self, *steps: PartStep) -> Findings:
        return self._exchange(Exchange(None, steps)).found

    def down(self, completion: PartStep, *then: PartStep) -> Findings:
        """Completes a solve. The other steps are made on the way back."""
        self._deadline.enforce()
        return self._exchange(Exchange(completion, then)).found

    def factorise(self, factorisation: PartStep, *then: PartStep) -> int:
        """Returns how many pivots have lost their signs."""
        self._deadline.enforce()
        complement = self._exchange(Exchange(None, (factorisation, *then))).shares[0]
        assert isinstance(complement, Complement)
        return complement.lost_pivots

    def solve_by_krylov(self, tolerance: float, is_patient: bool = False) -> None:
        """For the right side at hand, until no weighted error is above the tolerance, or progress ends."""
        for done in range(parameters.MOST_KRYLOV_ITERATIONS):
            self.up(step(Part.precondition, done == 0))
            trial = step(Part.backward), step(Part.add_trial)
            if done:
                effect, both, errors = self.up(step(Part.orthogonalise, self.down(*trial).sums)).sums
            else:
                effect, both, errors = self.down(*trial, step(Part.orthogonalise, np.zeros(0))).sums
            if not 0 < effect < math.inf:
                return
            (largest,) = self.up(step(Part.descend, effect**0.5, both / effect**0.5)).maxima
            is_slow = errors - both**2 / effect > parameters.KRYLOV_PROGRESS**2 * errors
            if largest <= tolerance or (is_slow and not is_patient and done + 1 >= parameters.FREE_KRYLOV_ITERATIONS):
                return

    def advance(self, stride: Stride, keep: bool = False) -> Measures:
        """Take a step, and measure the new iterate. With `keep`, the old one is the best so far."""
        return Measures.of(self._exchange(Exchange(step(Part.advance, stride, keep), [step(Part.measure)])).found)

    def meter_workers(self) -> None:
        for seats, seconds in zip(self._seats, self._ask_all(request(Party.seconds_worked)), strict=True):
            self._pool.meter.worker_seconds[seats] += seconds

    @contextmanager
    def room_for(self, sizes: Sequence[float], most_bytes: float) -> Iterator[None]:
        """For making parts of these sizes, by vertex. No machine gives more than `most_bytes`."""
        if is_large := sum(sizes) > parameters.LARGE_BYTES:
            self._give_back_memory()
        self._require_room(sizes, most_bytes)
        yield
        if is_large:
            self._give_back_memory()
        self._deadline.enforce()

    def _give_back_memory(self) -> None:
        self._ask_all(request(Party.give_back_memory))
        self._own.give_back_memory()

    def _require_room(self, sizes: Sequence[float], most_bytes: float) -> None:
        rooms, needs = [*self._ask_all(request(Party.room)), self._own.room()], Counter[str]()
        for vertex, size in zip(self.tree.vertices, sizes, strict=True):
            needs.update(dict.fromkeys(rooms[vertex.party], int(size)))
        for limit, free in {limit: free for room in rooms for limit, free in room.items()}.items():
            if needs[limit] > min(free, most_bytes):
                room = (
                    f"the memory limit is {size_text(most_bytes)}"
                    if most_bytes < free
                    else f"{size_text(free)} are free"
                )
                raise Declined(
                    f"Newton's method would need about {size_text(needs[limit])} of memory on one machine for its "
                    f"factors, and {room}. Use more machines, or --method level"
                )

    def _ask_all(self, same: Request[Reply]) -> list[Reply]:
        return self._post.ask(dict.fromkeys(range(len(self._seats)), same))

    def _exchange(self, steps: Exchange) -> Ascent:
        given = self.tree.root, steps, np.zeros(0)
        if len(self._seats) > 1:
            ascent = self._own.exchange(*given)
        else:
            (ascent,) = self._ask_all(request(Party.exchange, *given))
        if ascent is None:
            raise Interrupted
        return ascent
