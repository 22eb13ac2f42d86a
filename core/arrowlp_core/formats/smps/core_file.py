"""The core file: an MPS file whose names the other two refer to."""

import re

import numpy as np

from arrowlp_core.formats.mps import read_mps
from arrowlp_core.formats.smps.records import NO_END
from arrowlp_core.formats.text import Source

_END = re.compile(rb"^[ \t]*ENDD?ATA\b", re.IGNORECASE | re.MULTILINE)


class Core:
    def __init__(self, source: Source, relax: bool) -> None:
        file = read_mps(source, relax, needs_end=False)
        if not any(_END.search(chunk) for _, chunk in source.chunks()):
            source.warn(None, NO_END)
        self.problem, self.objective, self.free_rows, self.rhs = file.problem, file.objective, file.free_rows, file.rhs
        self.rhs_name, self.ranges_name = file.set_names.get("RHS"), file.set_names.get("RANGES")
        self.rows = {name: at for at, name in enumerate(file.problem.row_names)}
        self.cols = {name: at for at, name in enumerate(file.problem.col_names)}
        is_equation = file.row_types == ord("E")
        width = np.where(np.isnan(file.ranges), np.where(is_equation, 0.0, np.inf), np.abs(file.ranges))
        downward = (file.row_types == ord("L")) | (is_equation & (file.ranges < 0))
        # What to add to a row's right-hand side for its two bounds.
        self.below_rhs, self.above_rhs = np.where(downward, -width, 0.0), np.where(downward, 0.0, width)

    def has_row(self, name: str) -> bool:
        return name in self.rows or name in self.free_rows

    def names(self) -> list[str]:
        return [*self.cols, *self.rows, *self.free_rows, *filter(None, [self.rhs_name, self.ranges_name])]
