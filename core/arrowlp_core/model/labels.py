"""Block labels of rows and columns: from what a user gives to numbers counted from 0."""

from collections.abc import Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any

import numpy as np

from arrowlp_core.arrays import Ints, Sparse
from arrowlp_core.errors import InputError

LINKING = -1
UNSTATED = -2


def numbered_blocks(
    matrix: Sparse, row_labels: Any, col_labels: Any, row_names: Sequence[str], col_names: Sequence[str]
) -> tuple[Ints | None, Ints | None]:
    """Number the labels, and refuse a column whose stated block contradicts its rows."""
    if row_labels is None and col_labels is None:
        return None, None
    numbers: dict[Any, int] = {}
    rows = None if row_labels is None else _number(row_labels, "row_blocks", len(row_names), LINKING, numbers)
    cols = None if col_labels is None else _number(col_labels, "col_blocks", len(col_names), UNSTATED, numbers)
    if cols is not None:
        if rows is None:
            rows = column_blocks(matrix.T.tocsr(), np.maximum(cols, LINKING))
        of_row, of_col = np.repeat(rows, np.diff(matrix.indptr)), cols[matrix.indices]
        for at in np.flatnonzero((of_row >= 0) & (of_col >= 0) & (of_row != of_col))[:1]:
            row = row_names[int(np.searchsorted(matrix.indptr, at, side="right")) - 1]
            labels = list(numbers)
            raise InputError(
                f'column "{col_names[matrix.indices[at]]}" is given to block {labels[of_col[at]]}, but stands in row '
                f'"{row}" of block {labels[of_row[at]]}. Make it a linking variable, or the row a linking row'
            )
    return rows, cols


def column_blocks(matrix: Sparse, row_blocks: Ints, stated: Ints | None = None) -> Ints:
    """Each column's block: the one that holds all its rows, linking rows aside, or else LINKING."""
    of_entry = np.repeat(row_blocks.astype(np.int32), np.diff(matrix.indptr))
    inside = of_entry >= 0
    columns, of_entry = matrix.indices[inside], of_entry[inside]
    blocks = np.full(matrix.shape[1], LINKING, np.int32)
    blocks[columns] = of_entry
    blocks[columns[blocks[columns] != of_entry]] = LINKING
    return blocks if stated is None else np.where(stated == UNSTATED, blocks, stated)


def _number(labels: Any, argument: str, size: int, blank: int, numbers: dict[Any, int]) -> Ints:
    if hasattr(labels, "isna"):  # pandas has a missing value of its own, which cannot be compared
        labels = [None if missing else label for label, missing in zip(labels, labels.isna(), strict=False)]
    if isinstance(labels, str | Mapping | AbstractSet) or not hasattr(labels, "__len__"):
        raise InputError(f"{argument} must be a list of {size} labels, not {type(labels).__name__}")
    if len(labels) != size:
        raise InputError(f"{argument} has {len(labels)} labels, but the matrix needs {size}")

    def number(label: Any) -> int:
        if label is None or label != label or (label == UNSTATED and blank == UNSTATED):
            return blank
        # In an array beside strings, NumPy turns -1 into text.
        if (isinstance(label, int | float | np.number) and label < 0) or label == "-1":
            return LINKING
        return numbers.setdefault(label, len(numbers))

    try:
        if all(isinstance(label, int) for label in labels) and size:
            labels = np.array(labels)
        if isinstance(labels, np.ndarray) and labels.dtype.kind in "iuf" and labels.ndim == 1:
            distinct, inverse = np.unique(labels, return_inverse=True)
            return np.array([number(label) for label in distinct.tolist()], np.int32)[inverse]
        return np.array([number(label) for label in labels], np.int32)
    except (TypeError, ValueError):
        raise InputError(f"{argument} must hold one integer or string for each entry") from None
