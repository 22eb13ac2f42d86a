"""An LP that the caller has analysed in one piece. The master cuts it, and sends each party its share."""

from collections.abc import Callable

import numpy as np

from arrowlp_core.arrays import Floats, Ints, entry_rows
from arrowlp_core.deadline import Deadline
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Result
from arrowlp_master.methods.newton.analysis import Analysis, Cut
from arrowlp_master.methods.newton.checkpoints import checkpoint_of, iterate_of
from arrowlp_master.methods.newton.custody import Custody
from arrowlp_master.methods.newton.distributed_kkt import DistributedKkt
from arrowlp_master.pools.pool import Pool
from arrowlp_workers.host import request
from arrowlp_workers.kkt.factor import GAP
from arrowlp_workers.kkt.part import Values, Vector
from arrowlp_workers.newton.party import Site
from arrowlp_workers.newton.system import for_small_values
from arrowlp_workers.newton.tree import Places, Tree


class WholeLp(Custody):
    def __init__(self, problem: Problem, analysis: Analysis, most_bytes: float) -> None:
        self._problem, self._analysis, self._most_bytes = problem, analysis, most_bytes
        self.objective_factor, self.offset = analysis.objective_factor, analysis.presolved.offset
        self._cut: Cut | None = None

    def place(self, pool: Pool, deadline: Deadline, seeks_feasibility: bool) -> DistributedKkt:
        analysis, self._kkt = self._analysis, DistributedKkt(pool, deadline, Site)
        tree, system = self._kkt.tree, for_small_values(analysis.system) if seeks_feasibility else analysis.system
        self._cut = analysis.cut(len(tree.leaves))
        homes, places = self._places(tree, self._cut)
        sizes = np.bincount(homes, analysis.bytes_by_place(), len(places))
        with self._kkt.room_for(list(sizes + [8.0 * len(each.ghosts) ** 2 for each in places]), self._most_bytes):
            self._shares = self._nodes_by_party(tree, places)
            systems = {party: system.restricted(nodes) for party, nodes in self._shares.items()}
            taking = {}
            for at, (vertex, own) in enumerate(zip(tree.vertices, places, strict=True)):
                if (nodes := self._shares.get(vertex.party)) is not None:
                    own = own.among(nodes)
                taking[at] = request(Site.take, systems.get(vertex.party, system), own)
            self._kkt.visit(taking)
        return self._kkt

    def vectors(self, name: Vector, as_rays: bool = False) -> tuple[Floats, Floats]:
        (x, y), lp = self._analysis.restored(self._gathered(name), as_rays), self._problem
        return x if as_rays else np.clip(x, lp.col_lower, lp.col_upper), y

    def take_pair(self, x: Floats, y: Floats) -> None:
        self._share_out(
            Site.take_point, np.concatenate(self._analysis.presolved.reduced(x, y)) / self._analysis.factors
        )

    def checkpoint(self) -> Checkpoint:
        return checkpoint_of(self._gathered("iterate"), self._analysis)

    def restore(self, checkpoint: Checkpoint) -> bool:
        if (iterate := iterate_of(checkpoint, self._analysis)) is None:
            return False
        self._share_out(Site.restore, iterate)
        return True

    def describe(self, result: Result) -> None:
        if self._cut:
            result.structure, cols, rows = self._analysis.structure(self._cut)
            result.linking_cols, result.linking_rows = cols.tolist(), rows.tolist()

    def _places(self, tree: Tree, cut: Cut) -> tuple[Ints, list[Places]]:
        """Each place's vertex, and each vertex's nodes."""
        order, homes = self._analysis.elimination.order, np.array(tree.leaves, np.int32)[cut.owners]
        homes[cut.places] = tree.homes(*cut.spans)
        by_node, rows = np.empty_like(homes), self._analysis.system.graph[cut.border]
        by_node[order] = homes
        touches = np.zeros((len(tree.vertices), len(cut.border)), bool)
        touches[by_node[rows.indices], entry_rows(rows)] = True
        of_border = tree.places(homes[cut.places], [np.flatnonzero(each) for each in touches])
        return homes, [
            Places(order[homes == at], cut.border[ghosts], [cut.border[each] for each in cliques])
            for at, (_, ghosts, cliques) in enumerate(of_border)
        ]

    def _nodes_by_party(self, tree: Tree, places: list[Places]) -> dict[int, Ints]:
        """In ascending order. A lone party has no entry here, since it gets the system as it is."""
        parties = {vertex.party for vertex in tree.vertices}
        shares = {}
        for party in parties if len(parties) > 1 else ():
            is_met = np.zeros(len(self._analysis.system.kind), bool)
            for vertex, (own, ghosts, _) in zip(tree.vertices, places, strict=True):
                if vertex.party == party:
                    is_met[own] = is_met[ghosts] = True
            shares[party] = np.flatnonzero(is_met)
        return shares

    def _share_out(self, take: Callable[[Site, Floats], None], by_node: Floats) -> None:
        shares = {party: by_node[..., nodes] for party, nodes in self._shares.items()}
        vertices = enumerate(self._kkt.tree.vertices)
        self._kkt.visit({at: request(take, shares.get(each.party, by_node)) for at, each in vertices})

    def _gathered(self, name: Values) -> Floats:
        found = self._kkt.visit_all(request(Site.values, name))
        whole = np.empty((*found[0][1].shape[:-1], len(self._analysis.system.kind) + 1))  # the gaps land at the end
        for vertex, (nodes, values) in zip(self._kkt.tree.vertices, found.values(), strict=True):
            share = self._shares.get(vertex.party)
            whole[..., nodes if share is None else np.append(share, GAP)[nodes]] = values
        return whole[..., :GAP]
