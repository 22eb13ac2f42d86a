"""Built scenarios, in a temporary file. A worker on another machine does not see it, and builds its own again."""

import hashlib
import os
import sys
import sysconfig
import tempfile
import threading
import weakref
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any, Self

import cloudpickle
import numpy as np
import scipy.sparse as sp

from arrowlp.scenarios.packing import MATRICES, Parts, unpacked, unpacked_matrix
from arrowlp.scenarios.recipe import Built, FirstStage, Recipe
from arrowlp.scenarios.scenario import Scenario
from arrowlp_core.errors import InputError
from arrowlp_core.formats.text import quoted
from arrowlp_core.model.arrow import BlockMatrices

KEPT_MATRICES, LONGEST_READ = 4, 1 << 30
SAME_EACH_TIME = "build must give the same LP each time: seed any random numbers from the scenario"
_PICKLING = threading.Lock()

Span = tuple[int, int]
"""Of a file: where it begins, and its length."""


def portable(build: Any, value: Any) -> bytes | None:
    """The value pickled, with what it needs of the module of `build`, which a worker may lack. None if that fails."""
    function = getattr(build, "func", build)  # of a partial
    module = sys.modules.get(getattr(function, "__module__", None) or "")
    installed = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
    with _PICKLING:
        is_own = module and not (getattr(module, "__file__", None) or installed[0]).startswith(installed)
        if is_own := is_own and module.__name__ not in cloudpickle.list_registry_pickle_by_value():  # type: ignore[union-attr]
            cloudpickle.register_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps(value))
        except Exception:  # each object raises its own kind
            return None
        finally:
            if is_own:
                cloudpickle.unregister_pickle_by_value(module)


class _PartFile:
    """It goes with this object."""

    def __init__(self, is_named: bool) -> None:
        self.descriptor, self.path = tempfile.mkstemp(prefix="arrowlp-scenarios-")
        weakref.finalize(self, _discard, self.descriptor, self.path, os.getpid())
        if not is_named:
            os.unlink(self.path)
        self._spans, self._end = dict[bytes, Span](), 0

    def add(self, parts: Parts) -> list[Span]:
        return list(map(self._span, parts))

    def _span(self, part: bytes) -> Span:
        if (key := hashlib.sha256(part).digest()) not in self._spans:
            try:
                with open(self.descriptor, "ab", closefd=False) as file:
                    file.write(part)
            except OSError as error:
                folder = os.path.dirname(self.path)
                raise InputError(f"cannot keep the scenarios in {folder}: {error.strerror}. Set TMPDIR") from None
            self._spans[key], self._end = (self._end, len(part)), self._end + len(part)
        return self._spans[key]


def _discard(descriptor: int, path: str, owner: int) -> None:
    os.close(descriptor)
    if os.getpid() == owner:
        with suppress(OSError):
            os.unlink(path)


class ScenarioStore:
    def __init__(self, recipe: Recipe, first: FirstStage, scenarios: Sequence[tuple[str, Any]], built: Built) -> None:
        """`built` is the first of the `scenarios`, which are labels and data. The others are added in their order."""
        self._source: tuple[Recipe, FirstStage, Sequence[tuple[str, Any]]] | None = recipe, first, scenarios
        self._file: _PartFile | None = _PartFile(is_named=True)
        self._path, self._count = self._file.path, 0
        self._spans = np.zeros((len(scenarios), len(built.parts), 2), np.int64)
        self.checksums = np.zeros((len(scenarios), 32), np.uint8)
        self._begin()
        self.add(built)

    def add(self, built: Built) -> None:
        assert self._file is not None
        self._spans[self._count] = self._file.add(built.parts)
        self.checksums[self._count] = np.frombuffer(built.checksum(), np.uint8)
        self._count += 1

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int, /) -> Scenario:
        with self._lock:
            spans = self._spans[index].tolist() if self._is_shared else self._rebuilt(index)
            vectors = tuple(self._read(*span) for span in spans[MATRICES:])
            return unpacked(self._matrices(*map(tuple, spans[:MATRICES])), vectors)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        travelling = {name: vars(self)[name] for name in ("_path", "_count", "_spans", "checksums")}
        return travelling | {"_pickled": self._pickled, "_source": None, "_file": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._begin()

    @cached_property
    def _pickled(self) -> bytes | None:
        return self._source and portable(self._source[0].build, self._source)

    def _begin(self) -> None:
        self._lock, self._own_spans, self._is_shared = threading.Lock(), dict[int, list[Span]](), True
        try:
            self._descriptor = os.open(self._path, os.O_RDONLY)
            weakref.finalize(self, os.close, self._descriptor)
        except OSError:
            self._is_shared = False
        self._alive = weakref.WeakValueDictionary[tuple[Span, Span], BlockMatrices]()
        self._latest = lru_cache(KEPT_MATRICES)(bool)  # it only holds on to them

    def _read(self, start: int, length: int) -> bytes:
        pieces = range(0, length, LONGEST_READ)
        return b"".join(os.pread(self._descriptor, min(LONGEST_READ, length - at), start + at) for at in pieces)

    def _matrices(self, *spans: Any) -> BlockMatrices:
        if (found := self._alive.get(spans)) is None:
            own, linked = (unpacked_matrix(self._read(*span)) for span in spans)
            found = self._alive[spans] = BlockMatrices(own, linked, sp.csr_array((0, own.shape[1])))
        self._latest(found)
        return found

    def _rebuilt(self, index: int) -> list[Span]:
        if index not in self._own_spans:
            if self._pickled is None:
                raise InputError("build or the scenarios cannot be pickled, so no other machine can build them")
            recipe, first, scenarios = self._source = self._source or cloudpickle.loads(self._pickled)
            built = recipe.built(first, *scenarios[index])
            if built.checksum() != self.checksums[index].tobytes():
                label = quoted(scenarios[index][0])
                raise InputError(f"scenario {label} came out otherwise on another machine. {SAME_EACH_TIME}")
            self._file = self._file or _PartFile(is_named=False)
            self._descriptor, self._own_spans[index] = self._file.descriptor, self._file.add(built.parts)
        return self._own_spans[index]
