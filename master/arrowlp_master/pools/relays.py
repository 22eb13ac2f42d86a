"""Calls that one worker makes to others, so that the master need not make them all."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import ray
from ray.exceptions import RayError, RayTaskError

from arrowlp_master.pools.memory import death
from arrowlp_workers.host import Reply, Request

# Up to so many calls take the master less time than a further hop would.
MOST_DIRECT_CALLS = 32


class _RelayLost(Exception):
    """Raised in the worker that has called it. Its argument has what became of each, by seat."""


class RayPost(NamedTuple):
    peers: Mapping[int, tuple[int, Any]]
    """Each with its seat."""

    def send(self, requests: Mapping[int, Request[Reply]]) -> Callable[[], list[Reply]]:
        answers = self.send_timed(requests)
        return lambda: [reply for reply, _ in answers()]

    def send_timed(self, requests: Mapping[int, Request[Reply]]) -> Callable[[], list[tuple[Reply, float]]]:
        calls = [(*self.peers[number], each) for number, each in requests.items()]
        pending = {seat: worker.call.remote(each.function, *each.arguments) for seat, worker, each in calls}

        def answers() -> list[tuple[Reply, float]]:
            lost: dict[int, str] = {}
            replies = [reply_to(reference, seat, lost) for seat, reference in pending.items()]
            if lost:
                raise _RelayLost(lost)
            return replies

        return answers


def reply_to(reference: Any, seat: int, lost: dict[int, str]) -> Any:
    """None if that worker, or one that it has called, must be added to the `lost`."""
    try:
        return ray.get(reference)
    except RayTaskError as error:
        if not isinstance(error.cause, _RelayLost):
            raise
        lost |= error.cause.args[0] | lost
    except RayError as error:
        lost.setdefault(seat, death(error))
    return None


def pass_on(_: object, post: RayPost, requests: Mapping[int, Request[Reply]]) -> list[tuple[Reply, float]]:
    """Runs on one of a worker's spare threads, so its own request may be among them."""
    return post.send_timed(requests)()


def teams_of(seats: Sequence[int]) -> list[Sequence[int]]:
    """About as many teams as each has members, which makes the longest run of calls the shortest."""
    size = math.isqrt(len(seats) - 1) + 1
    return [seats[first : first + size] for first in range(0, len(seats), size)]
