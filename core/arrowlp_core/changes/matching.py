"""Finding the columns or the rows that a name or a pattern stands for."""

import fnmatch
import re
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.errors import InputError
from arrowlp_core.formats.text import quoted, suggestion

# With more names to look up than this, a table of all names is quicker than a search for each.
FEW_SEARCHES = 8


class Matcher:
    """A name as it stands comes first. Then `*` and `?` are wild, then brackets too, and last any letter case does."""

    def __init__(self, noun: str, names: Sequence[str]) -> None:
        self._noun, self._given, self._found = noun, names, dict[str, Ints]()

    def places(self, pattern: str) -> Ints:
        if not len(found := self.search(pattern)):
            verb = "that matches " * ("*" in pattern or "?" in pattern)
            raise InputError(f"the model has no {self._noun} {verb}{quoted(pattern)}.{self.advice(pattern)}")
        return found

    def advice(self, pattern: str) -> str:
        """A sentence to append to a message, if a name is close."""
        stem = re.split(r"[\[(@*?]", pattern)[0].casefold()
        for start in (stem, stem[: len(stem) // 2], ""):
            if found := suggestion(pattern, (name for name in self._names if name.casefold().startswith(start))):
                return found
        return ""

    def search(self, pattern: str) -> Ints:
        """It may find none."""
        if pattern not in self._found:
            self._found[pattern] = np.array(next(filter(None, self._readings(pattern)), []), np.intp)
        return self._found[pattern]

    @cached_property
    def _names(self) -> list[str]:
        return list(self._given)

    @cached_property
    def _last_places(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self._names)}

    def _readings(self, pattern: str) -> Iterator[list[int]]:
        if len(self._found) >= FEW_SEARCHES and len(self._last_places) == len(self._names):
            yield [self._last_places[pattern]] if pattern in self._last_places else []
        elif count := self._names.count(pattern):
            if count > 1:
                raise InputError(f"the model has several {self._noun}s called {quoted(pattern)}")
            yield [self._names.index(pattern)]
        # Modelling libraries put brackets into their names.
        with_plain_brackets, is_wild = pattern.replace("[", "[[]"), "*" in pattern or "?" in pattern
        if is_wild:
            yield self._matching(with_plain_brackets)
        if re.search(r"\[(!|[^\]]*\w-\w)", pattern) or (is_wild and "[" in pattern):
            yield self._matching(pattern)
        found = self._matching(with_plain_brackets, re.IGNORECASE)
        yield found if is_wild or len(found) == 1 else []

    def _matching(self, pattern: str, flags: int = 0) -> list[int]:
        matches = re.compile(fnmatch.translate(pattern), flags).match
        return [at for at, name in enumerate(self._names) if matches(name)]
