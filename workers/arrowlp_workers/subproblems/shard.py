"""One worker's share of the blocks."""

import heapq
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.model.arrow import Blocks, Border
from arrowlp_core.model.stacks import joined, stacks
from arrowlp_core.model.stored import StoredBlocks
from arrowlp_core.model.units import Units
from arrowlp_core.results.result import Phase
from arrowlp_core.verify.tally import Tally
from arrowlp_core.verify.verifier import Coupling
from arrowlp_workers.messages import Answers, BlockTrouble, NoAnswer, Query, Share
from arrowlp_workers.simplex.batch import Batches
from arrowlp_workers.simplex.layout import SIMPLEX
from arrowlp_workers.subproblems.group import Group
from arrowlp_workers.subproblems.part_files import Findings, ShareFile, write_share
from arrowlp_workers.subproblems.phases import in_phase
from arrowlp_workers.subproblems.scale_estimates import ScaleEstimates

Weights = Mapping[int, Mapping[int, float]]
"""By group, then by point."""
Kept = tuple[Sequence[set[int]], Sequence[set[int]]]
"""Each group's points whose x, and whose y, are still of use."""


@dataclass
class _View:
    """The blocks as one search sees them. Groups are built when they are first asked for."""

    phase: Phase
    members: Sequence[Sequence[int]]
    groups: dict[int, Group] = field(default_factory=dict)


class Shard:
    def __init__(self, stop: threading.Event, blocks: Blocks, maximize: bool, compiled: bool) -> None:
        """`compiled` tries the compiled simplex before HiGHS, as soon as this machine has it."""
        self._stop, self.blocks, self._cost_factor = stop, blocks, -1.0 if maximize else 1.0
        self._views: dict[int, _View] = {}
        self._batches = Batches() if compiled else None
        if compiled:
            SIMPLEX.compile_in_background()

    def open(
        self, view: int, phase: Phase, members: Sequence[Sequence[int]], groups: Sequence[int]
    ) -> ScaleEstimates | None:
        """Begin or join a search whose groups have these `members`, and measure the `groups` that start here."""
        self._views.setdefault(view, _View(phase, members))
        scales = None
        for number in groups:
            if self._stop.is_set():
                break
            group = self._group(view, number)
            matrices = group.blocks[0].matrices
            scales = scales or ScaleEstimates.empty(matrices.linked.shape[1], matrices.usage.shape[0])
            group.add_to(scales)
        return scales

    def close_all_but(self, view: int) -> None:
        self._views = {view: self._views[view]}

    def evaluate(
        self,
        view: int,
        point: int,
        query: Query,
        groups: Sequence[int],
        kept: Kept | None,
        seconds: float,
    ) -> Answers | BlockTrouble | None:
        """Answer for `groups`; None if interrupted. Without `kept`, no vector is dropped."""
        if kept:
            for number, group in self._views[view].groups.items():
                group.keep_only(kept[0][number], kept[1][number])
        count, deadline = len(groups), Deadline(seconds, self._stop)
        by_group, by_row, by_variable = [count], [count, len(query.prices)], [count, len(query.linking_values)]
        shapes = (by_group, by_row, by_group, by_group, by_variable, by_group, by_group, by_group)
        answers = Answers(*(np.zeros(shape) for shape in shapes))
        batches = self._batches if self._batches and SIMPLEX.is_ready() else None
        for row, number in enumerate(groups):
            group = self._group(view, number)
            try:
                answer = group.evaluate(point, query, deadline, batches)
            except Interrupted:
                return None
            except NoAnswer as error:
                return error.trouble
            for name, value in vars(answer).items():
                getattr(answers, name)[row] = value
        return answers

    def recover(self, view: int, primal: Weights, dual: Weights) -> tuple[list[Share], list[Share]]:
        values: list[Share] = []
        duals: list[Share] = []
        for number, group in self._views[view].groups.items():
            values += group.average_values(primal.get(number, {}))
            duals += group.average_duals(dual.get(number, {}))
        return values, duals

    def recover_to_files(
        self, x_folder: Path, y_folder: Path, view: int, primal: Weights, dual: Weights
    ) -> tuple[list[ShareFile], list[ShareFile]]:
        assert isinstance(self.blocks, StoredBlocks)
        x_files, y_files = list[ShareFile](), list[ShareFile]()
        for number, group in self._views[view].groups.items():
            run = range(group.indices[0], group.indices[-1] + 1)
            for _, values in group.average_values(primal.get(number, {})):
                x_files.append(write_share(x_folder, self.blocks.cols.stored(run), values))
            for _, duals in group.average_duals(dual.get(number, {})):
                y_files.append(write_share(y_folder, self.blocks.rows.stored(run), duals))
        return x_files, y_files

    def measure(
        self, run: range, border: Border, units: Units, tally: Tally, x: Floats, y: Floats
    ) -> tuple[Findings, Share, Share]:
        """Verify a run of blocks as the user gave them. Also returns their activities and their reduced costs."""
        coupling = Coupling(border, units, x[border.cols], y[border.rows])
        rows, cols, activities, reduced_costs = [], [], [], []
        with np.errstate(all="ignore"):
            for block, _, _ in stacks(self.blocks, run):
                tally.add(part := coupling.block_part(block, x[block.cols], y[block.rows]))
                rows.append(block.rows)
                cols.append(block.cols)
                activities.append(part.ax)
                reduced_costs.append(block.cost - part.aty)
        return (
            Findings(tally, coupling.sums()),
            Share(joined(rows), np.concatenate(activities)),
            Share(joined(cols), np.concatenate(reduced_costs)),
        )

    def slowest_blocks(self, view: int, count: int) -> list[tuple[int, float]]:
        groups = self._views[view].groups.values()
        times = (pair for group in groups for pair in zip(group.indices, group.seconds.tolist(), strict=True))
        return heapq.nlargest(count, times, key=lambda pair: pair[1])

    def _group(self, view: int, number: int) -> Group:
        state = self._views[view]
        if number not in state.groups:
            blocks = {k: in_phase(self.blocks[k], state.phase, self._cost_factor) for k in state.members[number]}
            state.groups[number] = Group(blocks)
        return state.groups[number]
