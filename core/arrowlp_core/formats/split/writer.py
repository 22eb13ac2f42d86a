"""Writing a split folder: from a whole model, or block by block."""

import itertools
import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Sparse
from arrowlp_core.errors import InputError, ModelWarning, errors_in
from arrowlp_core.formats.split.files import Vectors
from arrowlp_core.formats.split.store import Store
from arrowlp_core.model.arrow import Block, BlockMatrices, BlockProblem, Blocks, Border
from arrowlp_core.model.base import Model
from arrowlp_core.model.names import NumberedNames
from arrowlp_core.model.problem import INFINITE_BOUND, Problem, canonical_matrix, with_infinities
from arrowlp_core.options import Options


class SplitWriter:
    """Writes a split folder one block at a time, so that the whole model is never in memory. Use it in a `with`.

    Args:
        folder: A new or empty folder. If the `with` block fails, nothing is left in it.
        border: The linking variables, and all rows outside the blocks. Its name and `maximize` are the model's.
        linking_rows: Blocks take part in so many of the border's first rows.
    """

    def __init__(self, folder: str | os.PathLike[str], border: Problem, linking_rows: int = 0) -> None:
        _require_problem(border, "border")
        border.check()
        if not isinstance(linking_rows, int | np.integer) or not 0 <= linking_rows <= border.num_rows:
            raise InputError(
                f"linking_rows must be from 0 to the border's {border.num_rows} rows, not {linking_rows!r}"
            )
        self._folder, self._border = Path(folder), border
        self._linking_rows = int(linking_rows)
        self._store: Store | None = None
        self._labels: set[str] = set()

    def __enter__(self) -> Self:
        border, store = self._border, Store(self._folder)
        self._cols, self._rows, self._blocks, self._offset = border.num_cols, border.num_rows, 0, border.offset
        places = np.arange(self._cols), np.arange(self._rows)
        store.add_border(Border(border.matrix, *_vectors(border), *places, self._linking_rows))
        store.col_names.extend(border.col_names)
        store.row_names.extend(border.row_names)
        self._store = store
        return self

    def add(self, block: Problem, *, linked: Any = None, usage: Any = None) -> None:
        """Append a block's columns and rows. Names that it has get "@" and the block's name, or else its number.

        A name that an earlier block has gets the number added.

        Args:
            block: The block's own columns and rows, with `maximize` as in the border.
            linked: The coefficients of all linking variables in the block's rows.
            usage: The coefficients of the block's columns in all linking rows.
        """
        if self._store is None:
            raise InputError("add blocks inside `with SplitWriter(...) as writer:`")
        _require_problem(block, "block")
        label = block.name or str(self._blocks)
        while label in self._labels:
            label += f"-{self._blocks}"
        with errors_in(f"block {label}"):
            block.check()  # one Problem may serve all blocks, changed in place
        if block.maximize != self._border.maximize:
            raise InputError(f"block {label} has maximize={block.maximize}, but the border has the opposite")
        if not block.num_cols:
            raise InputError(f"block {label} has no column: rows on linking variables alone belong in the border")
        matrices = BlockMatrices(
            block.matrix,
            _matrix(linked, f"linked of block {label}", (block.num_rows, self._border.num_cols)),
            _matrix(usage, f"usage of block {label}", (self._linking_rows, block.num_cols)),
        )
        cols, rows = slice(self._cols, self._cols + block.num_cols), slice(self._rows, self._rows + block.num_rows)
        self._store.add_block(Block(matrices, *_vectors(block), cols, rows))
        self._store.col_names.extend(_labelled(block.col_names, label, "c", cols))
        self._store.row_names.extend(_labelled(block.row_names, label, "r", rows))
        self._cols, self._rows, self._blocks = cols.stop, rows.stop, self._blocks + 1
        self._offset += block.offset
        self._labels.add(label)

    def __exit__(self, failure: object, *_: object) -> None:
        store, self._store = self._store, None
        assert store is not None
        if failure is not None:
            store.discard()
            return
        try:
            store.finish(self._border.name, self._border.maximize, self._offset)
        except BaseException:
            store.discard()
            raise


def write_split(model: Model, folder: str | os.PathLike[str], *, blocks: int | None = None) -> None:
    """Write a model as a split folder, with its columns and rows in their order.

    Args:
        folder: A new or empty folder.
        blocks: How many blocks to look for in a `Problem`, or to merge its own down to.
    """
    if isinstance(model, BlockProblem):
        from arrowlp_core.structure.planning import warn_of_own_blocks

        warn_of_own_blocks(len(model.blocks), Options(blocks=blocks).blocks)
        stored: Model = model
        border, parts = model.border, model.blocks
    else:
        _require_problem(model, "model")
        assert isinstance(model, Problem)
        stored, border, parts = _in_blocks(model, blocks)
    added_cols, added_rows = range(model.num_cols, stored.num_cols), range(model.num_rows, stored.num_rows)
    if added_cols:
        warnings.warn(
            f"the folder holds an equivalent LP with {len(added_cols):,} more columns and rows, named link_sum_N, "
            "that turn linking rows into variables. Its results verify on the folder alone",
            ModelWarning,
            stacklevel=2,
        )
    store = Store(Path(folder))
    try:
        store.add_border(border)
        for index in range(len(parts)):
            store.add_block(parts[index])
        store.col_names.extend(itertools.chain(model.col_names, (f"link_sum_{n}" for n in range(len(added_cols)))))
        store.row_names.extend(itertools.chain(model.row_names, (f"link_sum_{n}" for n in range(len(added_rows)))))
        source = {"read_options": model.read_options, "digest": None if added_cols else model.digest()}
        store.finish(model.name, model.maximize, model.offset, source)
    except BaseException:
        store.discard()
        raise


def _in_blocks(problem: Problem, count: int | None) -> tuple[Problem, Border, Blocks]:
    from arrowlp_core.model.slicing import arrow_form
    from arrowlp_core.structure.chains import with_chains_as_variables
    from arrowlp_core.structure.planning import with_blocks

    labelled = with_blocks(problem, Options(blocks=count).blocks)
    if labelled.row_blocks is None:
        raise InputError("the model has no blocks to split it into: name them in a .dec, or ask for two or more")
    converted = with_chains_as_variables(labelled)
    return converted, *arrow_form(converted)


def _require_problem(value: object, argument: str) -> None:
    if not isinstance(value, Problem):
        raise InputError(f"{argument} must be a Problem, not {type(value).__name__}")


def _vectors(problem: Problem) -> Vectors:
    """A bound that was set to 1e30 in place is infinite too."""
    return Vectors(*(with_infinities(getattr(problem, name)) for name in Vectors._fields))


def _matrix(given: Any, argument: str, shape: tuple[int, int]) -> Sparse:
    with errors_in(argument):
        matrix = sp.csr_array(shape) if given is None else canonical_matrix(given)
    if matrix.shape != shape:
        raise InputError(f"{argument} has shape {matrix.shape}, but must have {shape}")
    if not (np.abs(matrix.data) < INFINITE_BOUND).all():
        raise InputError(f"{argument} has a coefficient that is not a finite number")
    return matrix


def _labelled(names: Sequence[str], label: str, prefix: str, where: slice) -> Iterable[str]:
    if isinstance(names, NumberedNames):
        return (f"{prefix}{index}" for index in range(where.start, where.stop))
    return (f"{name}@{label}" for name in names)
