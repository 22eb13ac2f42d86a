"""What the loop needs of its workers, and the pool that runs in the caller's own process."""

import threading
from collections.abc import Sequence
from typing import Any, Protocol

from arrowlp_core.arrow import Blocks
from arrowlp_workers.shard import Shard


class Pool(Protocol):
    @property
    def size(self) -> int: ...

    def load(self, blocks: Blocks, maximize: bool, compiled: bool) -> None:
        """`Shard.load` on every worker."""
        ...

    def call(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Call a method of `Shard` on all workers at once, each with its own arguments."""
        ...


class InlinePool:
    size = 1

    def __init__(self, stop: threading.Event) -> None:
        self._shard = Shard(stop)

    def load(self, blocks: Blocks, maximize: bool, compiled: bool) -> None:
        self._shard.load(blocks, maximize, compiled)

    def call(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        return [getattr(self._shard, method)(*arguments[0])]
