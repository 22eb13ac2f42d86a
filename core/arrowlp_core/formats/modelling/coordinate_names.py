"""Names such as Generator-p[2030-01-01 04:00, gas], spelt on demand from a linopy model's coordinates."""

import datetime
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.model.names import LazyNames


class _Array(NamedTuple):
    name: str
    first_label: int
    axes: list[list[str]]


class CoordinateNames(LazyNames):
    """It keeps nothing of the model, which may change afterwards."""

    def __init__(self, group: Any, labels: Ints) -> None:
        """`group` is the model's variables or constraints, and `labels` ascend within each of them."""
        spelt: dict[tuple[str, int], tuple[Any, list[str]]] = {}

        def axis(item: Any, dimension: str) -> list[str]:
            index = item.indexes.get(dimension)
            if index is None:
                return list(map(str, range(item.sizes[dimension])))
            key = dimension, len(index)  # most arrays share their snapshots
            if key not in spelt or not spelt[key][0].equals(index):
                spelt[key] = index, list(map(_spell, index))
            return spelt[key][1]

        arrays = (
            _Array(str(name), int(item.range[0]), [axis(item, dimension) for dimension in item.coord_dims])
            for name, item in group.items()
        )
        self._arrays = sorted((array for array in arrays if all(array.axes)), key=lambda array: array.first_label)
        self._labels = np.array(labels)
        self._owners = np.searchsorted([array.first_label for array in self._arrays], labels, "right") - 1

    def __len__(self) -> int:
        return len(self._labels)

    def name(self, index: int) -> str:
        return next(self._names(index, index + 1))

    def __iter__(self) -> Iterator[str]:
        edges = np.flatnonzero(np.diff(self._owners, prepend=-1, append=-1)).tolist()
        return itertools.chain.from_iterable(itertools.starmap(self._names, itertools.pairwise(edges)))

    def _names(self, start: int, end: int) -> Iterator[str]:
        """Of a run within one array."""
        name, first_label, axes = self._arrays[self._owners[start]]
        if not axes:
            return iter([name])
        places = np.unravel_index(self._labels[start:end] - first_label, tuple(map(len, axes)))
        words = (map(axis.__getitem__, at.tolist()) for axis, at in zip(axes, places, strict=True))
        return (f"{name}[{', '.join(each)}]" for each in zip(*words, strict=True))


def _spell(coordinate: Any) -> str:
    if isinstance(coordinate, tuple):
        return ", ".join(map(_spell, coordinate))
    if isinstance(coordinate, datetime.datetime) and not (coordinate.second or coordinate.microsecond):
        return coordinate.isoformat(" ", "minutes")
    return str(coordinate)
