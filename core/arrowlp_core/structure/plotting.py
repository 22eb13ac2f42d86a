"""Drawing an inspection's picture into a file, with matplotlib."""

import importlib.util
import os
from pathlib import Path

import numpy as np

from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import atomic_write, require_writable
from arrowlp_core.structure.inspection import Inspection
from arrowlp_core.structure.picture import arrow_picture

SUFFIXES = (".png", ".svg", ".pdf")
CELLS = 240
BLOCK_COLOUR, VARIABLE_COLOUR, ROW_COLOUR, CORNER_COLOUR = "#0b5394", "#c55a00", "#00805f", "#555555"


def require_plottable(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot draw into {path}: its name must end in one of {', '.join(SUFFIXES)}")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("a plot needs matplotlib: pip install matplotlib")
    require_writable(path)


def plot(inspection: Inspection, path: str | os.PathLike[str]) -> None:
    require_plottable(path)
    from matplotlib.colors import to_rgb
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    model, counts = inspection.model, inspection.structure
    picture = arrow_picture(model, CELLS)
    height, width = picture.counts.shape
    top, left = height - picture.border_rows, width - picture.border_cols
    figure = Figure(figsize=(7, 7.4), layout="constrained")
    axes = figure.add_subplot()
    # A border is drawn as a band of its own, however few cells it has.
    y, x = _edges(top, height), _edges(left, width)
    image = np.ones((height, width, 3))
    for rows, cols, colour, blank in (
        (slice(top), slice(left), BLOCK_COLOUR, 0.0),
        (slice(top), slice(left, None), VARIABLE_COLOUR, 0.07),
        (slice(top, None), slice(left), ROW_COLOUR, 0.07),
        (slice(top, None), slice(left, None), CORNER_COLOUR, 0.07),
    ):
        part = picture.counts[rows, cols]
        ink = np.where(part > 0, 0.4 + 0.6 * np.sqrt(part / part.max(initial=1)), blank)
        image[rows, cols] = 1 - ink[..., None] * (1 - np.array(to_rgb(colour)))
    axes.pcolormesh(x, y, image, rasterized=True)
    axes.set(xticks=[], yticks=[], xlim=(0, 1), ylim=(1, 0), box_aspect=1)
    axes.set(xlabel=f"{model.num_cols:,} columns", ylabel=f"{model.num_rows:,} rows")
    name = "".join(char if char.isprintable() else " " for char in model.name[:50]).strip()
    axes.set_title(f"{name or 'The model'}: {model.nonzeros:,} nonzeros", parse_math=False)
    legend = [
        Patch(color=colour, label=f"{key.replace('_', ' ')}: {counts[key]:,}")
        for key, colour in (
            ("blocks", BLOCK_COLOUR),
            ("linking_variables", VARIABLE_COLOUR),
            ("linking_rows", ROW_COLOUR),
        )
    ]
    note = "Thin borders are drawn wider than to scale" if top < height or left < width else None
    figure.legend(handles=legend, loc="outside lower center", ncols=3, frameon=False, title=note, title_fontsize=8)
    with atomic_write(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=150)


def _edges(inner: int, cells: int) -> np.ndarray:
    split = 1.0 if inner == cells else min(inner / cells, 0.975)
    return np.concatenate([np.linspace(0, split, inner + 1), np.linspace(split, 1, cells - inner + 1)[1:]])
