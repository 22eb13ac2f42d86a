"""Reading a file's pieces on all cores. Results and errors still come in the order of its lines."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self, TypeVar

from arrowlp_core.deadline import check_stop
from arrowlp_core.errors import InputError
from arrowlp_core.files.cores import spare_threads
from arrowlp_core.formats.scanning.layout import SCANNING
from arrowlp_core.formats.text import Source

Piece = TypeVar("Piece")
Value = TypeVar("Value")
WORTHWHILE_BYTES = 2**20


class Crew:
    def __init__(self, source: Source) -> None:
        if source.stored_size >= WORTHWHILE_BYTES:
            SCANNING.is_ready()
        # A pipe has no size, and so gets no thread that Ctrl-C would have to wait for.
        self._size = spare_threads() if source.stored_size >= WORTHWHILE_BYTES else 1
        self._threads, self._unpacker = ThreadPoolExecutor(self._size, "arrowlp-read"), ThreadPoolExecutor(1)
        self._handed: deque[tuple[Future[Any], Callable[[Any], object]]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        try:
            if error is None or isinstance(error, InputError):  # an earlier line may hold one too
                self.catch_up()
        finally:
            self._unpacker.shutdown(cancel_futures=True)
            self._threads.shutdown(cancel_futures=True)

    def mapped(self, work: Callable[[Piece], Value], pieces: Iterator[Piece]) -> Iterator[Value]:
        """One thread takes the pieces from the file, a few ahead, and the others work on them."""
        if self._size == 1:
            yield from map(work, pieces)
            return

        def begin_next() -> Future[Value] | None:
            return next((self._threads.submit(work, piece) for piece in pieces), None)

        coming = deque(self._unpacker.submit(begin_next) for _ in range(self._size + 1))
        while begun := coming.popleft().result():
            check_stop()
            coming.append(self._unpacker.submit(begin_next))
            yield begun.result()

    def hand_over(self, work: Callable[[], Value], keep: Callable[[Value], object]) -> None:
        """`work` must change nothing that is shared. `keep` gets its result later, in this thread."""
        if self._size == 1:
            keep(work())
            return
        self._handed.append((self._threads.submit(work), keep))
        self.catch_up(leaving=self._size)

    def catch_up(self, leaving: int = 0) -> None:
        while len(self._handed) > leaving:
            begun, keep = self._handed.popleft()
            try:
                keep(begun.result())
            except BaseException:
                self._handed.clear()
                raise
