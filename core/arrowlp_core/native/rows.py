"""A CSR matrix as kernels take it."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Sparse
from arrowlp_core.native.structs import Doubles, Indices, Struct


class Rows(Struct):
    start: Indices
    index: Indices
    value: Doubles

    @staticmethod
    def of(matrix: Sparse) -> "Rows":
        return Rows(start=matrix.indptr, index=matrix.indices, value=matrix.data)

    @staticmethod
    def with_room(rows: int, entries: int) -> "Rows":
        return Rows(start=np.zeros(rows + 1, np.int32), index=np.empty(entries, np.int32), value=np.empty(entries))

    def filled(self, cols: int) -> Sparse:
        start = self["start"]
        return sp.csr_array((self["value"][: start[-1]], self["index"][: start[-1]], start), (len(start) - 1, cols))
