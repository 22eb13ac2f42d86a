"""A part's nodes in their final order, and the factor that belongs to them."""

import ctypes
import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import cython_blas

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.ordering.elimination import elimination_tree
from arrowlp_workers.kkt.layout import KKT, STRIP, Amalgamation, Extraction, Factor, Rows

# A factorisation of fewer operations is over before anyone need look at the clock.
LONG_WORK = 1e9


class Complement(NamedTuple):
    values: Floats
    """By columns, of which the lower triangle counts."""
    pivot_magnitudes: Floats
    lost_pivots: int


class PartFactor:
    def __init__(self, graph: Sparse, own: Ints, ghosts: Ints, cliques: Sequence[Ints] = ()) -> None:
        """`own` and `ghosts` are nodes of the graph, in their order. Schur complements fill the `cliques`.

        This and `factorise` raise `Interrupted` at the deadline in force.
        """
        self.own, size = len(own), len(own) + len(ghosts)
        self._place = np.full(graph.shape[0], -1, np.int32)
        tree = elimination_tree(self._take(graph, np.concatenate([own, ghosts]), cliques), np.arange(size))
        found = {name: np.empty(self.own, np.int32) for name in ("leader", "width", "order")}
        given = {name: tree[name] for name in ("parent", "count", "postorder")}
        KKT("amalgamate", Amalgamation(own=self.own, size=size, next_place=self.own, zeros=self.own, **given, **found))
        order = found["order"]
        pattern = self._take(graph, np.concatenate([own[order], ghosts]), cliques)
        self._cliques = [self._place[clique] for clique in cliques]
        del self._place

        leaders = order[found["leader"][order] == order]
        width = np.append(found["width"][leaders], len(ghosts)).astype(np.int64)
        below = np.append(tree["count"][leaders] - 1, 0).astype(np.int64)
        self._is_long = float(np.square(tree["count"], dtype=float).sum()) > LONG_WORK
        first, height = np.append(0, np.cumsum(width)), width + below
        supernode_of = np.repeat(np.arange(len(width), dtype=np.int32), width)
        of_old = np.full(size + 1, len(leaders), np.int32)
        of_old[order] = supernode_of[: self.own]
        diagonal_at = np.append(0, np.cumsum(height[supernode_of]))
        diagonal_at[:-1] += np.arange(size) - first[supernode_of]
        self.pivots, self.vector, self._values = np.zeros(size), np.zeros(size), np.empty(diagonal_at[-1])
        self._magnitudes = np.empty(size)
        self._schur = self._values[diagonal_at[self.own] :]
        self.struct = Factor(
            own=self.own,
            size=size,
            supernodes=len(leaders),
            first=first,
            parent=of_old[tree["parent"][leaders]],
            supernode_of=supernode_of,
            rows_start=np.append(0, np.cumsum(below)),
            rows=int(below.sum()),
            diagonal_at=diagonal_at,
            values=self._values,
            pattern=_rows_of(pattern),
            matrix=_rows_of(self.matrix),
            entry_rows=int(self.matrix.nnz),
            pivots=self.pivots,
            pivot_magnitudes=self._magnitudes,
            stop=np.zeros(1, np.int64),
            marks=size,
            scratch=STRIP * int(height.max()),
            scaled=STRIP * int(width.max()),
            gemm=_gemm_address(),
            vector=self.vector,
        )
        self._run("find_rows")
        self.struct.set(targets=np.empty(self.struct.get("target_count"), np.int32))
        self._run("find_targets")

    def factorise(self, complements: Sequence[Complement], rounding: float) -> Complement:
        """With `pivots` on the diagonal, and a complement for each clique. Returns its own Schur complement."""
        self.struct.set(rounding=rounding, lost_pivots=0)
        self._run("assemble")
        for clique, complement in zip(self._cliques, complements, strict=True):
            self.struct.set(clique=clique, clique_size=len(clique), clique_values=complement.values)
            self._magnitudes[clique] += complement.pivot_magnitudes
            KKT("add_clique", self.struct)
        self._run("factorise")
        return Complement(self._schur, self._magnitudes[self.own :], self.struct.get("lost_pivots"))

    def forward(self, shares: Sequence[Floats]) -> Floats:
        """On `vector`, with what other parts add to it. Returns what this one adds to its ghosts."""
        self.vector[self.own :] = 0
        self.add_shares(self.vector, shares)
        KKT("forward", self.struct)
        return self.vector[self.own :]

    def backward(self, ghosts: Floats) -> None:
        self.vector[self.own :] = ghosts
        KKT("backward", self.struct)

    def add_shares(self, vector: Floats, shares: Sequence[Floats]) -> None:
        for clique, share in zip(self._cliques, shares, strict=True):
            vector[clique] += share

    def on_cliques(self, vector: Floats) -> list[Floats]:
        return [vector[clique] for clique in self._cliques]

    def _run(self, entry: str) -> None:
        (KKT.stoppably if self._is_long else KKT)(entry, self.struct)

    def _take(self, graph: Sparse, nodes: Ints, cliques: Sequence[Ints]) -> Sparse:
        """Number the nodes and cut out their matrix. Returns its pattern, in which each clique is a star."""
        self.nodes, size = nodes.astype(np.int32), len(nodes)
        self._place[nodes] = np.arange(size)
        room = int((graph.indptr[nodes + 1] - graph.indptr[nodes]).sum())
        starts, index, value = np.zeros(size + 1, np.int32), np.empty(room, np.int32), np.empty(room)
        part = Rows(start=starts, index=index, value=value)
        whole = _rows_of(graph)
        KKT("extract", Extraction(whole=whole, nodes=self.nodes, own=self.own, size=size, place=self._place, part=part))
        pattern = self.matrix = sp.csr_array((value[: starts[-1]], index[: starts[-1]], starts), (size, size))
        stars = [self._place[clique] for clique in cliques if len(clique) > 1]
        if not stars:
            return pattern
        centres, tips = np.concatenate([np.full(len(star) - 1, star[0]) for star in stars]), [s[1:] for s in stars]
        edges = sp.csr_array((np.ones(len(centres)), (centres, np.concatenate(tips))), (size, size))
        return abs(pattern.copy()) + edges + edges.T


def _rows_of(matrix: Sparse) -> Rows:
    return Rows(start=matrix.indptr, index=matrix.indices, value=matrix.data)


@functools.cache
def _gemm_address() -> int:
    capsule = cython_blas.__pyx_capi__["dgemm"]
    name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    return int(pointer(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, name(capsule)))
