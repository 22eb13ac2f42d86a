"""Row and column names that are made on demand: millions of strings cost more than the matrix."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import overload


class LazyNames(Sequence[str]):
    """A subclass gives `__len__` and `name`, and `__iter__` if it knows a faster way."""

    @abstractmethod
    def name(self, index: int) -> str: ...

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        chosen = range(len(self))[index]
        return [self.name(i) for i in chosen] if isinstance(chosen, range) else self.name(chosen)

    def __iter__(self) -> Iterator[str]:
        return map(self.name, range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"[{self[0]!r}, ..., {self[-1]!r}] ({len(self):,} names)"


class RepeatedNames(LazyNames):
    """A few lists of stems, each used many times with another suffix."""

    @abstractmethod
    def runs(self) -> Iterator[tuple[list[str], str]]: ...

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable([stem + suffix for stem in stems] for stems, suffix in self.runs())


class NumberedNames(LazyNames):
    """r0, r1, ... as HiGHS names what has no name."""

    def __init__(self, prefix: str, count: int) -> None:
        self._prefix, self._count = prefix, count

    def __len__(self) -> int:
        return self._count

    def name(self, index: int) -> str:
        return f"{self._prefix}{index}"
