"""Blocks that the workers own. The master holds the border, and no number of any block."""

import itertools
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.deadline import Deadline
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.stored import stored_blocks
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Result, Structure
from arrowlp_master.checking.scattered import Lease, Scattered
from arrowlp_master.methods.newton import parameters
from arrowlp_master.methods.newton.border import PresolvedBorder
from arrowlp_master.methods.newton.checkpoints import OWNED_VERSION
from arrowlp_master.methods.newton.custody import Custody
from arrowlp_master.methods.newton.distributed_kkt import DistributedKkt
from arrowlp_master.pools.pool import Declined, Pool
from arrowlp_workers.host import request
from arrowlp_workers.kkt.part import Vector
from arrowlp_workers.newton.owner import MOST_ENTRIES, Owner, Piece
from arrowlp_workers.newton.parameters import SCALING_SWEEPS
from arrowlp_workers.newton.scaling import Gauge, evening, price_and_amount


def bundles_of(model: BlockProblem) -> tuple[list[range], Ints]:
    """With the columns and rows of each. They depend on the model alone, so a checkpoint serves any workers."""
    blocks = stored_blocks(model)
    most = max(parameters.MANY_BUNDLES, model.nonzeros // parameters.LARGE_BUNDLE_NONZEROS)
    count = min(max(model.nonzeros // parameters.BUNDLE_NONZEROS, parameters.FEWEST_BUNDLES), most)
    sizes = blocks.cols.sizes() + blocks.rows.sizes()
    edges = np.unique(even_edges(sizes, count))
    return list(itertools.starmap(range, itertools.pairwise(edges.tolist()))), np.add.reduceat(sizes, edges[:-1])


def even_edges(sizes: Ints, count: int) -> Ints:
    """Of so many runs with about the same sum. Some may be empty."""
    middles = np.cumsum(sizes) - sizes / 2
    return np.searchsorted(middles, np.linspace(0, sizes.sum(), count + 1))


class OwnedBlocks(Custody):
    def __init__(self, model: BlockProblem, most_bytes: float) -> None:
        assert model.scratch is not None
        self._model, self._scratch, self._most_bytes = model, model.scratch, most_bytes
        self._bundles, self._sizes = bundles_of(model)

    def place(self, pool: Pool, deadline: Deadline, seeks_feasibility: bool) -> DistributedKkt:
        kkt = self._kkt = DistributedKkt(pool, deadline, Owner, self._model)
        tree, edges = kkt.tree, even_edges(self._sizes, len(kkt.tree.leaves)).tolist()
        self._runs = dict.fromkeys(range(len(tree.vertices)), slice(0, 0))
        self._runs |= dict(zip(tree.leaves, itertools.starmap(slice, itertools.pairwise(edges)), strict=True))
        self._loaded = kkt.visit({at: request(Owner.load, self._bundles[run]) for at, run in self._runs.items()})
        if (most := max(each.nonzeros for each in self._loaded.values())) > MOST_ENTRIES:
            raise Declined(
                f"one worker would hold {most:,} nonzeros, and the limit is {MOST_ENTRIES:,}. Use more workers"
            )
        self._border = border = PresolvedBorder(self._model, list(self._loaded.values()))
        price, amount = self._scale(*self._share_out_border())
        self.objective_factor = price * amount
        self.offset = border.offset + sum(each.offset for each in self._loaded.values())
        sizes = kkt.visit_all(request(Owner.analyse, price, amount, seeks_feasibility))
        with kkt.room_for(list(sizes.values()), self._most_bytes):
            kkt.visit_all(request(Owner.take_own))
        return kkt

    def vectors(self, name: Vector, as_rays: bool = False) -> tuple[Scattered, Scattered]:
        point, border = np.empty(self._border.size), self._model.border
        for at, values in self._kkt.visit_all(request(Owner.members_values, name)).items():
            point[self._own[at]] = values
        values, duals = self._border.restored(point, as_rays)
        x, y = Scattered(self._scratch, border.cols, values), Scattered(self._scratch, border.rows, duals)
        folders = x.lease.path, y.lease.path
        writing = {
            at: request(Owner.write, name, as_rays, values[own.on_cols.members], duals[own.on_rows.members], folders)
            for at, own in self._loaded.items()
            if self._bundles[self._runs[at]]
        }
        for x_file, y_file in self._kkt.visit(writing).values():
            x.files.append(x_file)
            y.files.append(y_file)
        return x, y

    def take_pair(self, x: Floats, y: Floats) -> None:
        border, blocks, taking = self._model.border, stored_blocks(self._model), {}
        point = self._border.reduced(x[border.cols], y[border.rows])
        for at, own in self._own.items():
            bundles = self._bundles[self._runs[at]] or [range(0)]
            run = range(bundles[0].start, bundles[-1].stop)
            pair = (vector[axis.placed(axis.stored(run))] for vector, axis in ((x, blocks.cols), (y, blocks.rows)))
            taking[at] = request(Owner.take_pair, point[own], *pair)
        self._kkt.visit(taking)

    def checkpoint(self) -> Checkpoint:
        """Each vertex writes a file, which has its number for a name."""
        lease, of_border, of_bundles = Lease(self._scratch), [], {}
        keeping = {at: request(Owner.keep, lease.path / str(at)) for at in self._own}
        for at, (of_members, *pieces) in sorted(self._kkt.visit(keeping).items()):
            of_border.append((at, *of_members, len(self._own[at])))
            of_bundles[at] = [(at, *piece) for piece in pieces]
        state = {
            "border": np.array(of_border, np.int64).T,
            "members": np.concatenate([self._own[at] for at, *_ in of_border], dtype=np.int32),
            "pieces": np.array([piece for at in self._kkt.tree.leaves for piece in of_bundles[at]], np.int64).T,
            "system": self._fingerprint(),
        }
        return Checkpoint("newton", OWNED_VERSION, state, pieces=lease)

    def restore(self, checkpoint: Checkpoint) -> bool:
        with checkpoint.opened(OWNED_VERSION) as state:
            if checkpoint.pieces is None or int(state["system"]) != self._fingerprint():
                return False
            folder, border = Path(checkpoint.pieces), state["border"].reshape(4, -1)
            members = np.split(state["members"].reshape(self._border.size), np.cumsum(border[3])[:-1])
            table = state["pieces"].reshape(3, len(self._bundles)).T.tolist()
        of_border = np.empty((5, self._border.size))
        for (file, offset, checksum, _), own in zip(border.T.tolist(), members, strict=True):
            of_border[:, own] = Piece(folder / str(file), offset, checksum).read(len(own), checkpoint.source)
        pieces = [Piece(folder / str(file), offset, checksum) for file, offset, checksum in table]
        self._kkt.visit(
            {
                at: request(Owner.resume, of_border[:, self._own[at]], pieces[run], checkpoint.source)
                for at, run in self._runs.items()
            }
        )
        return True

    def describe(self, result: Result) -> None:
        border = self._model.border
        result.structure = Structure(len(self._model.blocks), len(border.cols), border.linking_rows)

    def _share_out_border(self) -> tuple[dict[int, Ints], dict[int, tuple[Floats, Floats]]]:
        """By vertex: the members that it meets, and how many entries its blocks have in their rows and columns."""
        shares = dict(enumerate(self._border.shared_out(self._kkt.tree)))
        self._own = {at: met[members.places.own] for at, (met, members) in shares.items()}
        counts = self._kkt.visit({at: request(Owner.join, members) for at, (_, members) in shares.items()})
        return {at: met for at, (met, _) in shares.items()}, counts

    def _scale(self, shares: dict[int, Ints], counts: dict[int, tuple[Floats, Floats]]) -> tuple[float, float]:
        """Returns the typical cost and the typical bound."""
        kkt, gauge, width = self._kkt, Gauge(self._border.lp), len(self._border.lp.cost)
        met_cols = {at: met[met < width] for at, met in shares.items()}
        met_rows = {at: met[met >= width] - width for at, met in shares.items()}

        def summed(own: Floats, met: dict[int, Ints], replies: dict[int, Floats]) -> Floats:
            for at, added in replies.items():
                own[met[at]] += added
            return own

        def swept(even: Callable[[Owner, Floats], Floats], logs: Floats, met: dict[int, Ints]) -> dict[int, Floats]:
            return kkt.visit({at: request(even, logs[met[at]]) for at in kkt.tree.leaves})

        row_counts = summed(gauge.row_counts.copy(), met_rows, {at: each[0] for at, each in counts.items()})
        col_counts = summed(gauge.col_counts.copy(), met_cols, {at: each[1] for at, each in counts.items()})
        cols = np.zeros(width)
        for _ in range(SCALING_SWEEPS):
            rows = evening(summed(gauge.row_sums(cols), met_rows, swept(Owner.even_rows, cols, met_cols)), row_counts)
            cols = evening(summed(gauge.col_sums(rows), met_cols, swept(Owner.even_cols, rows, met_rows)), col_counts)
        found = kkt.visit({at: request(Owner.magnitudes, rows[met_rows[at]], cols[met_cols[at]]) for at in shares})
        return price_and_amount([gauge.magnitudes(rows, cols), *found.values()])

    def _fingerprint(self) -> int:
        of_bundles = [each for at in self._kkt.tree.leaves for each in self._loaded[at].fingerprints]
        return zlib.crc32(np.append(self._border.numbers, of_bundles).astype("<i8").data)
