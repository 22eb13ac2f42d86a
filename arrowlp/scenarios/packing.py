"""A scenario as a few strings of bytes. Scenarios mostly differ in few of them, and equal ones are stored once."""

import numpy as np
import scipy.sparse as sp

from arrowlp.scenarios.scenario import Scenario
from arrowlp_core.arrays import Sparse
from arrowlp_core.model.arrow import BlockMatrices
from arrowlp_core.model.problem import with_infinities

Parts = tuple[bytes, ...]
MATRICES = 2
"""So many of the parts come first, and are matrices."""
_HEADER_BYTES = 24


def packed(scenario: Scenario) -> Parts:
    vectors = ((with_infinities(np.atleast_1d(each)) + 0.0).astype("<f8").tobytes() for each in scenario[1:])
    return _packed_matrix(scenario.matrices.own), _packed_matrix(scenario.matrices.linked), *vectors


def unpacked(matrices: BlockMatrices, vectors: Parts) -> Scenario:
    cost, col_lower, col_upper, row_lower, row_upper, first_cost, first_lower, first_upper, shared, offset = (
        np.frombuffer(part, "<f8") for part in vectors
    )
    second, first = (cost, col_lower, col_upper, row_lower, row_upper), (first_cost, first_lower, first_upper)
    return Scenario(matrices, *second, *first, shared.astype(np.intp), offset.item())


def unpacked_matrix(part: bytes) -> Sparse:
    rows, cols, entries = np.frombuffer(part, "<i8", 3).tolist()
    data = np.frombuffer(part, "<f8", entries, _HEADER_BYTES)
    places = np.frombuffer(part, "<i4", offset=_HEADER_BYTES + data.nbytes)
    return sp.csr_array((data, places[:entries], places[entries:]), (rows, cols))


def _packed_matrix(matrix: Sparse) -> bytes:
    matrix.sort_indices()
    header = np.array([*matrix.shape, matrix.nnz], "<i8")
    arrays = header, matrix.data.astype("<f8"), matrix.indices.astype("<i4"), matrix.indptr.astype("<i4")
    return b"".join(array.tobytes() for array in arrays)
