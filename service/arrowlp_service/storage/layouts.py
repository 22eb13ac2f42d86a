"""The costs, bounds and blocks of a job's model, which no result file holds, for its tables and its search."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.formats.table_files import dump_layout, load_layout
from arrowlp_core.model.base import Weights
from arrowlp_core.results.tables import Layout

_LAYOUT, _COSTS, _WEIGHTS = "layout.npz", "costs.npy", "weights.npz"


def keep_layout(folder: Path, layout: Layout, costs: Floats, weights: Weights | None) -> None:
    if weights:
        with atomic_write(folder / _WEIGHTS) as file:
            np.savez_compressed(file, cols=weights.cols, rows=weights.rows)
    with atomic_write(folder / _COSTS) as file:
        np.save(file, costs)
    with atomic_write(folder / _LAYOUT) as file:
        dump_layout(layout, file)


def open_layout(folder: Path) -> BinaryIO:
    return (folder / _LAYOUT).open("rb")


def stored_layout(folder: Path) -> Layout | None:
    """None for a job of an earlier release, or one that met a full disk."""
    try:
        with open_layout(folder) as file:
            return load_layout(file)
    except FileNotFoundError:
        return None


def stored_weights(folder: Path) -> Weights | None:
    try:
        with np.load(folder / _WEIGHTS) as stored:
            return Weights(stored["cols"], stored["rows"])
    except FileNotFoundError:
        return None


def stored_costs(folder: Path) -> Floats:
    """Of a job that has a layout."""
    costs: Floats = np.load(folder / _COSTS)
    return costs
