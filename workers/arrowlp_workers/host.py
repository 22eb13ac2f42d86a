"""What a worker is, inline or on Ray: a home for one method's state, and typed requests to that state."""

import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, Concatenate, Generic, NamedTuple, ParamSpec, Protocol, TypeVar

Arguments = ParamSpec("Arguments")
Reply = TypeVar("Reply")


class Request(NamedTuple, Generic[Reply]):
    function: Callable[..., Reply]
    arguments: tuple[Any, ...]


def request(
    function: Callable[Concatenate[Any, Arguments], Reply], *arguments: Arguments.args, **_: Arguments.kwargs
) -> Request[Reply]:
    """A call of a method of the worker's state, or of its constructor. Arguments go by position."""
    return Request(function, arguments)


class Post(Protocol):
    """How a worker reaches some others, each by a number."""

    def send(self, requests: Mapping[int, Request[Reply]]) -> Callable[[], list[Reply]]:
        """Returns what waits for the replies."""


class Host:
    def __init__(self, stop: threading.Event) -> None:
        self._stop = stop
        self._state: object = None

    def load(self, make: Callable[..., object] | None, *arguments: Any) -> None:
        """Replace the state. Its constructor's first argument is the event that asks it to stop."""
        self._state = None
        self._state = make and make(self._stop, *arguments)

    def call(self, function: Callable[..., Reply], *arguments: Any) -> tuple[Reply, float]:
        """The reply, and the seconds that it took."""
        began = time.perf_counter()
        return function(self._state, *arguments), time.perf_counter() - began
