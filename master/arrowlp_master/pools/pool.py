"""What a method needs of its workers."""

from collections.abc import Mapping, Sequence
from typing import Protocol, TypeVar

import numpy as np

from arrowlp_core.deadline import Deadline
from arrowlp_core.errors import InputError
from arrowlp_workers.host import Post, Reply, Request

Value = TypeVar("Value")


class WorkerLost(Exception):
    """A call failed with its worker, and what that worker held is gone. The pool can be called again."""


class ActorsLost(RuntimeError):
    """The solve has lost more actors than it could replace."""


class Declined(InputError):
    """The method would not fit into the memory that there is. Another may."""


class Meter:
    """The time that a solve has waited for its workers, and the time that each has worked."""

    def __init__(self, seats: int) -> None:
        self.waited, self.worker_seconds = 0.0, np.zeros(seats)


class Pool(Protocol):
    seats: int
    """How many workers it is meant to have."""
    generation: int
    """Rises whenever a worker leaves or joins."""
    losses: int
    """Rises whenever a worker is lost with its state."""
    meter: Meter

    @property
    def members(self) -> list[int]:
        """The seats that have a worker."""

    def admit(self) -> None:
        """Take in the replacements that have started."""

    def load(self, state: Request[object] | None, deadline: Deadline) -> None:
        """Give every worker a new state, those that join later too. Lost workers are awaited up to the deadline."""

    def shared(self, value: Value) -> Value:
        """What to pass in a request for a large value that all workers get."""

    def call(self, requests: Sequence[Request[Reply]]) -> list[Reply]:
        """One request to each member, all at once. Arrays are read-only on arrival, in both directions."""

    def parties(self) -> list[list[int]]:
        """The members in groups. A group's first may run a thread for each of them, while the others are idle."""

    def post(self, seats: Mapping[int, int]) -> Post:
        """For a worker, which then reaches these seats by these numbers."""

    def ask(self, requests: Mapping[int, Request[Reply]], relays: Sequence[int], work: str) -> list[Reply]:
        """Like `call`, but by seat. The workers may call the `relays` meanwhile, and must meter their own seconds.

        Calls with the same name for their `work` take about as long.
        """
