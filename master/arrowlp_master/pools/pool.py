"""What the loop needs of its workers, and the pool that runs in the caller's own process."""

import math
import os
import threading
from collections.abc import Sequence
from typing import Any, Protocol

from arrowlp_core.errors import InputError
from arrowlp_core.model.arrow import Blocks

PATIENCE_SECONDS = 10.0
LAST_WORKER_SECONDS = 300.0
NO_FREE_CPU = f"the cluster has had no free CPU for a worker in {LAST_WORKER_SECONDS:.0f} s"


class WorkerLost(Exception):
    """A call failed with its worker, and the blocks' vectors there are gone. The pool can be called again."""


class ActorsLost(RuntimeError):
    """The solve has lost more actors than it could replace."""


def patience_seconds() -> float:
    """How long a worker may leave a ping unanswered before it counts as hung."""
    text = os.environ.get("ARROWLP_PATIENCE") or PATIENCE_SECONDS
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"ARROWLP_PATIENCE must be a positive number of seconds, not {text!r}")


class Pool(Protocol):
    seats: int
    """How many workers it is meant to have."""
    generation: int
    """Rises whenever a worker leaves or joins."""
    losses: int
    """Rises whenever vectors are lost."""

    @property
    def members(self) -> list[int]:
        """The seats that have a worker."""
        ...

    @property
    def size(self) -> int: ...

    def admit(self) -> None:
        """Take in the replacements that have started."""
        ...

    def load(self, blocks: Blocks, maximize: bool, compiled: bool, seconds: float) -> None:
        """`Shard.load` on every worker, those that join later too."""
        ...

    def shared(self, value: object) -> object:
        """What to pass in a call's arguments for a large value that all workers get."""
        ...

    def call(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Call a method of `Shard` on all members at once, each with its own arguments."""
        ...


class InlinePool:
    seats = size = 1
    generation = losses = 0

    def __init__(self, stop: threading.Event) -> None:
        from arrowlp_workers.subproblems.shard import Shard

        self._shard, self.members = Shard(stop), [0]

    def admit(self) -> None:
        pass

    def load(self, blocks: Blocks, maximize: bool, compiled: bool, seconds: float) -> None:
        self._shard.load(blocks, maximize, compiled, seconds)

    def shared(self, value: object) -> object:
        return value

    def call(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        return [self._shard.call(method, *arguments[0])]
