"""A site that owns its blocks, from their files to their share of the answer. The master calls it in this order."""

import itertools
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.errors import InputError
from arrowlp_core.highs import Lp
from arrowlp_core.model.stored import stored_blocks
from arrowlp_core.ordering.elimination import newton_graph
from arrowlp_workers.kkt.factor import GAP
from arrowlp_workers.kkt.part import Values, Vector
from arrowlp_workers.newton.bundle import Bearing, Bundle
from arrowlp_workers.newton.order_choice import cheapest_order
from arrowlp_workers.newton.party import Site
from arrowlp_workers.newton.scaling import Factors, Gauge, evening, factors_of
from arrowlp_workers.newton.system import bytes_by_place, for_small_values, iterate_factors, pattern_of, scaled_system
from arrowlp_workers.newton.tree import Places
from arrowlp_workers.subproblems.part_files import ShareFile, shared_storage, within, write_share

# Kernels count a part's nodes and edges in 32 bits. Nothing that is counted over all parts has such a limit.
MOST_ENTRIES = 2**30 - 1
_BLANK = {"cost": 0.0, "col_lower": -np.inf, "col_upper": np.inf, "row_lower": -np.inf, "row_upper": np.inf}


class Loaded(NamedTuple):
    on_cols: Bearing
    on_rows: Bearing
    offset: float
    fingerprints: list[int]
    """Of each bundle."""
    nonzeros: int


class Members(NamedTuple):
    """Those of the border that a site meets."""

    lp: Lp
    cols: Ints
    """Their numbers in the model's border, in ascending order; `rows` likewise."""
    rows: Ints
    places: Places
    """These count its columns and then its rows."""
    last: Ints
    """Its own that follow its other nodes, in their order."""


class Piece(NamedTuple):
    """Where the iterate of a bundle is kept, or that of a site's own members of the border."""

    path: Path
    offset: int
    checksum: int

    def read(self, nodes: int, source: str) -> Floats:
        values = np.zeros(0)
        with shared_storage(self.path), suppress(FileNotFoundError, ValueError):
            values = np.fromfile(self.path, "<f8", 5 * nodes, offset=self.offset)
        if zlib.crc32(values.data) != self.checksum or len(values) != 5 * nodes:
            raise InputError(f"{source} is damaged (a piece is missing or changed): remove it to start afresh")
        return values.reshape(5, nodes)


class Owner(Site):
    """Its LP has its bundles' columns and then the members', and likewise its rows. Only a leaf has bundles."""

    def load(self, runs: Sequence[range]) -> Loaded:
        assert self._model is not None
        self._runs, self._bundles = runs, [Bundle(self._model, run) for run in runs]
        bundles = self._bundles
        self._on_cols = Bearing.of_all([each.on_cols for each in bundles])
        self._on_rows = Bearing.of_all([each.on_rows for each in bundles])
        self._col_starts = np.cumsum([0, *(each.cols for each in bundles)])
        self._row_starts = np.cumsum([0, *(each.rows for each in bundles)])
        return Loaded(
            self._on_cols,
            self._on_rows,
            sum(each.offset for each in bundles),
            [each.fingerprint for each in bundles],
            sum(each.lp.matrix.nnz for each in bundles if each.lp),
        )

    # Scaling. Logarithms come for the members, and what the blocks add to their sums goes back.

    def join(self, members: Members) -> tuple[Floats, Floats]:
        """Returns how many entries the blocks have in each of the members' rows, and in each of their columns."""
        self._members, (rows, cols) = members, members.lp.matrix.shape
        self._cols, self._rows = int(self._col_starts[-1]), int(self._row_starts[-1])
        # The members' own numbers are the master's to weigh.
        blank = {name: np.full(rows if "row" in name else cols, value) for name, value in _BLANK.items()}
        self._lp = Lp(matrix=self._blocks_matrix(), **{name: np.append(self._own(name), blank[name]) for name in blank})
        for bundle in self._bundles:
            bundle.lp = None
        self._gauge, self._col_logs, self._row_logs = Gauge(self._lp), np.zeros(self._cols), np.zeros(self._rows)
        return self._gauge.row_counts[self._rows :], self._gauge.col_counts[self._cols :]

    def even_rows(self, cols: Floats) -> Floats:
        sums = self._gauge.row_sums(np.append(self._col_logs, cols))
        self._row_logs = evening(sums, self._gauge.row_counts)[: self._rows]
        return sums[self._rows :]

    def even_cols(self, rows: Floats) -> Floats:
        sums = self._gauge.col_sums(np.append(self._row_logs, rows))
        self._col_logs = evening(sums, self._gauge.col_counts)[: self._cols]
        return sums[self._cols :]

    def magnitudes(self, rows: Floats, cols: Floats) -> Floats:
        self._row_logs, self._col_logs = np.append(self._row_logs, rows), np.append(self._col_logs, cols)
        magnitudes = self._gauge.magnitudes(self._row_logs, self._col_logs)
        del self._gauge
        return magnitudes

    def analyse(self, price: float, amount: float, seeks_feasibility: bool) -> float:
        """Returns about how many bytes its part will take."""
        members, blocks = self._members, self._lp
        edges, shape = members.lp.matrix, blocks.matrix.shape
        edges = sp.csr_array((edges.data, edges.indices + self._cols, np.pad(edges.indptr, (self._rows, 0))), shape)
        lp = blocks._replace(matrix=blocks.matrix + edges) if edges.nnz else blocks
        for name in _BLANK:
            getattr(lp, name)[self._rows if "row" in name else self._cols :] = getattr(members.lp, name)
        factors = Factors(factors_of(self._row_logs), factors_of(self._col_logs), price, amount)
        del self._lp, self._row_logs, self._col_logs, blocks
        system = scaled_system(lp, newton_graph(lp.matrix), factors)
        self._factors, self._objective_factor = factors.of_points(), price * amount
        self._nodes = nodes = np.r_[self._cols : shape[1], shape[1] + self._rows : sum(shape)]
        is_member, is_last = np.zeros((2, sum(shape)), bool)
        is_member[nodes[members.places.own]] = is_last[nodes[members.last]] = is_last[nodes[members.places.ghosts]] = (
            True
        )
        elimination = cheapest_order(pattern_of(lp, system.graph, is_member, is_last))
        is_early, places = ~is_last[elimination.order], members.places
        own = np.append(elimination.order[is_early], nodes[members.last])
        self._places = Places(own, nodes[places.ghosts], [nodes[each] for each in places.cliques])
        system = system._replace(is_leaf=elimination.leaves() & ~is_last)
        self._system = for_small_values(system) if seeks_feasibility else system
        self._costs, self._kind = system.target[: self._cols].copy(), system.kind
        dense = 8.0 * (len(members.last) + len(places.ghosts)) ** 2
        return float(bytes_by_place(system.graph, elimination)[is_early].sum() + dense)

    def take_own(self) -> None:
        self.take(self._system, self._places)
        del self._system, self._places

    # The answer, and the iterate. Both are in the units of the presolved LP.

    def members_values(self, name: Vector) -> Floats:
        """Of its own members."""
        return self._of_members(self._by_node(name))

    def write(self, name: Vector, as_rays: bool, x: Floats, y: Floats, folders: Sequence[Path]) -> list[ShareFile]:
        """Its blocks' x and y, given the border's entries that they bear on."""
        point, product = self._by_node(name), self._in_node_order(self.part.product(name))[: self._cols]
        reduced_costs = ((0.0 if as_rays else self._costs) - product) * self._objective_factor
        reduced_costs /= self._factors[: self._cols]
        stretches = self._stretches()
        values, duals = (np.empty(each.stop - each.start) for each in stretches)
        for at, bundle in enumerate(self._bundles):
            cols, rows = self._nodes_of(at)
            own_x = np.append(point[cols], x[np.searchsorted(self._on_cols.members, bundle.on_cols.members)])
            own_y = np.append(point[rows], y[np.searchsorted(self._on_rows.members, bundle.on_rows.members)])
            restored = bundle.restored(own_x, own_y, reduced_costs[cols], as_rays)
            values[within(stretches[0], bundle.stored_cols)] = restored[0]
            duals[within(stretches[1], bundle.stored_rows)] = restored[1]
        return list(map(write_share, folders, stretches, (values, duals)))

    def keep(self, path: Path) -> list[tuple[int, int]]:
        """Writes the iterate of its own members, and then each bundle's. Returns their offsets and checksums."""
        iterate, places = self._by_node("iterate"), []
        of_bundles = (np.hstack([iterate[:, each] for each in self._nodes_of(at)]) for at in range(len(self._bundles)))
        with shared_storage(path), path.open("wb") as file:
            for piece in itertools.chain([self._of_members(iterate)], of_bundles):
                places.append((file.tell(), zlib.crc32(content := piece.astype("<f8").tobytes())))
                file.write(content)
        return places

    def resume(self, of_members: Floats, pieces: Sequence[Piece], source: str) -> None:
        iterate = np.zeros((5, len(self._kind)))
        iterate[:, self._nodes[self._members.places.own]] = of_members
        for at, piece in enumerate(pieces):
            (cols, rows), bundle = self._nodes_of(at), self._bundles[at]
            values = piece.read(bundle.cols + bundle.rows, source)
            iterate[:, cols], iterate[:, rows] = np.split(values, [bundle.cols], axis=1)
        self.restore(iterate / iterate_factors(self._kind, self._factors, self._objective_factor))

    def take_pair(self, of_members: Floats, x: Floats, y: Floats) -> None:
        """With its blocks' x and y, as they are stored."""
        point = np.zeros(len(self._kind))
        point[self._nodes[self._members.places.own]] = of_members
        for at, bundle in enumerate(self._bundles):
            (cols, rows), stretches = self._nodes_of(at), self._stretches()
            own = x[within(stretches[0], bundle.stored_cols)], y[within(stretches[1], bundle.stored_rows)]
            point[cols], point[rows] = bundle.reduced(*own)
        self.take_point(point / self._factors)

    def _stretches(self) -> tuple[slice, slice]:
        assert self._model is not None
        blocks, run = stored_blocks(self._model), range(self._runs[0].start, self._runs[-1].stop)
        return blocks.cols.stored(run), blocks.rows.stored(run)

    def _own(self, vector: str) -> Floats:
        own = (getattr(each.lp, vector)[: each.rows if "row" in vector else each.cols] for each in self._bundles)
        return np.concatenate([np.zeros(0), *own])

    def _blocks_matrix(self) -> Sparse:
        members, width = self._members, self._cols + len(self._members.cols)
        own, usage = [sp.csr_array((0, width))], [sp.coo_array((len(members.rows), width))]
        for bundle, first in zip(self._bundles, self._col_starts, strict=False):
            assert bundle.lp is not None
            linked = self._cols + np.searchsorted(members.cols, bundle.on_cols.members)
            numbers, matrix = np.append(first + np.arange(bundle.cols), linked).astype(np.int32), bundle.lp.matrix
            matrix = sp.csr_array((matrix.data, numbers[matrix.indices], matrix.indptr), (matrix.shape[0], width))
            own.append(matrix[: bundle.rows] if len(bundle.on_rows.members) else matrix)
            if (used := matrix[bundle.rows :].tocoo()).nnz:
                rows = np.searchsorted(members.rows, bundle.on_rows.members[used.row]).astype(np.int32)
                usage.append(sp.coo_array((used.data, (rows, used.col)), usage[0].shape))
        values, rows, cols = (
            np.concatenate([getattr(each, name) for each in usage]) for name in ("data", "row", "col")
        )
        return sp.vstack([*own, sp.csr_array((values, (rows, cols)), usage[0].shape)], format="csr")

    def _nodes_of(self, bundle: int) -> tuple[slice, slice]:
        first_row = self._cols + len(self._members.cols)
        return slice(*self._col_starts[bundle : bundle + 2]), slice(*first_row + self._row_starts[bundle : bundle + 2])

    def _by_node(self, name: Values) -> Floats:
        factors = self._factors
        if name == "iterate":
            factors = iterate_factors(self._kind, factors, self._objective_factor)
        return self._in_node_order(self.part.values(name)) * factors

    def _in_node_order(self, values: Floats) -> Floats:
        whole = np.zeros((*values.shape[:-1], len(self._kind) + 1))  # the gaps land at the end
        whole[..., self.part.own_nodes] = values
        return whole[..., :GAP]

    def _of_members(self, by_node: Floats) -> Floats:
        return by_node[..., self._nodes[self._members.places.own]]
