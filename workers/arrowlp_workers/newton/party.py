"""One process's vertices of the tree. Each leaf has a thread, which also serves the vertices that begin with it."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial, reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.files.cores import MOST_THREADS, threads_at_most
from arrowlp_core.files.memory import free_bytes_by_limit, return_freed_memory
from arrowlp_core.model.arrow import BlockProblem, Blocks
from arrowlp_workers.host import Post, Request, request
from arrowlp_workers.kkt.factor import Complement
from arrowlp_workers.kkt.findings import Findings
from arrowlp_workers.kkt.part import Part, Reply, System, Values
from arrowlp_workers.newton.tree import Places, Vertex

Value = TypeVar("Value")


class Exchange(NamedTuple):
    """Steps of every part: one on the way from the root to the leaves, and any number on the way back."""

    down: Request[Reply] | None
    ups: Sequence[Request[Reply]]


class Ascent(NamedTuple):
    """What a subtree returns: its share in each upward step, and what all its parts have found in the last step."""

    shares: list[Floats | Complement]
    found: Findings

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in (*self.shares, *self.found))


class Site:
    """What is kept at a vertex."""

    part: Part

    def __init__(self, model: BlockProblem | None, threads: int) -> None:
        """The `threads` are idle while this vertex works."""
        self._model, self._threads = model, threads

    def take(self, system: System, places: Places) -> None:
        self.part = Part(system, *places, self._threads)

    def values(self, name: Values) -> tuple[Ints, Floats]:
        return self.part.own_nodes, self.part.values(name)

    def take_point(self, point: Floats) -> None:
        """From that of the system's nodes."""
        self.part.take_point(point[self.part.own_nodes])

    def restore(self, iterate: Floats) -> None:
        """From that of the system's nodes."""
        self.part.restore(iterate[:, self.part.own_nodes])


class Party:
    def __init__(self, stop: threading.Event, seconds: float, model: BlockProblem | None) -> None:
        """With a `model`, its blocks are loaded and verified here."""
        self._deadline, self._model = Deadline(seconds, stop), model

    @property
    def blocks(self) -> Blocks:
        assert self._model is not None
        return self._model.blocks

    def settle(self, number: int, vertices: Mapping[int, Vertex], site: type[Site], post: Post, threads: int) -> None:
        """`vertices` are its own and their children. Those in other parties are reached by `post`."""
        self._number, self._vertices, self._post = number, vertices, post
        own = {at: vertex for at, vertex in vertices.items() if vertex.party == number}
        self._sites = {at: site(self._model, min(len(own[at].leaves), threads, MOST_THREADS)) for at in own}
        self._seconds = np.zeros(1 + max((vertex.thread for vertex in own.values()), default=0))
        # Each part stays with one thread, and so in one core's cache. The first is the caller's.
        self._threads = {thread: ThreadPoolExecutor(1) for thread in range(1, len(self._seconds))}

    def room(self) -> dict[str, int]:
        return free_bytes_by_limit()

    def give_back_memory(self) -> None:
        return_freed_memory()

    def seconds_worked(self) -> Floats:
        """By each leaf, since the last call."""
        seconds, self._seconds = self._seconds, np.zeros(len(self._seconds))
        return seconds

    def visit(self, requests: Mapping[int, Request[Value]]) -> dict[int, Value] | None:
        """Ask the sites of some vertices. Here and below, None if the deadline has passed."""

        def ask(at: int) -> Value:
            with self._working(at), threads_at_most(1):
                return requests[at].function(self._sites[at], *requests[at].arguments)

        with suppress(Interrupted):
            return dict(zip(requests, self._on_their_threads(ask, list(requests), 0), strict=True))
        return None

    def exchange(self, at: int, steps: Exchange, ghosts: Floats) -> Ascent | None:
        with suppress(Interrupted):
            shares, found = self._exchange(steps, {at: ghosts}, at)
            return Ascent([each.packed() if isinstance(each, Complement) else each for each in shares], found)
        return None

    def _exchange(self, steps: Exchange, ghosts: Mapping[int, Floats], at: int) -> Ascent:
        part, vertex = self._sites[at].part, self._vertices[at]
        below = dict.fromkeys(vertex.children, ghosts[at])
        if steps.down:
            with self._working(at):
                reply = steps.down.function(part, ghosts[at], *steps.down.arguments)
            assert isinstance(reply.share, np.ndarray)
            below = dict(zip(vertex.children, part.factor.on_cliques(reply.share), strict=True))
        ascents, shares = self._of_children(vertex, steps, below) if below else [], []
        with self._working(at):
            for index, step in enumerate(steps.ups):
                reply = step.function(part, [each.shares[index] for each in ascents], *step.arguments)
                shares.append(reply.share)
        own = Findings(reply.found, reply.found)
        return Ascent(shares, reduce(Findings.including, (each.found for each in ascents), own))

    def _of_children(self, vertex: Vertex, steps: Exchange, ghosts: Mapping[int, Floats]) -> list[Ascent]:
        """Those in this party come first."""
        parties = {at: self._vertices[at].party for at in vertex.children}
        far = {party: request(Party.exchange, at, steps, ghosts[at]) for at, party in parties.items()}
        far.pop(self._number, None)
        answers = self._post.send(far) if far else list
        try:
            near = [at for at, party in parties.items() if party == self._number]
            ascents = self._on_their_threads(partial(self._exchange, steps, ghosts), near, vertex.thread)
        finally:
            from_afar = answers()
        if None in from_afar:
            raise Interrupted
        return ascents + list(filter(None, from_afar))

    def _on_their_threads(self, work: Callable[[int], Value], vertices: Sequence[int], here: int) -> list[Value]:
        """Whatever goes wrong, all have ended when this does."""
        threads = {at: self._vertices[at].thread for at in vertices}
        begun = {at: self._threads[thread].submit(work, at) for at, thread in threads.items() if thread != here}
        try:
            own = {at: work(at) for at in vertices if at not in begun}
            return [begun[at].result() if at in begun else own[at] for at in vertices]
        except BaseException:
            wait(begun.values())
            raise

    @contextmanager
    def _working(self, at: int) -> Iterator[Any]:
        began, vertex = time.perf_counter(), self._vertices[at]
        with self._deadline.in_force(), np.errstate(all="ignore"):
            yield
        if not vertex.children:
            self._seconds[vertex.thread] += time.perf_counter() - began
