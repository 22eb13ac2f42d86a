"""`--method highs`: the LP in one piece. An answer that the verifier refuses is polished, or else a ray is sought."""

import math
from collections.abc import Generator
from typing import TypeAlias

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import TIGHT, Highs, Lp, elastic, minimisation, set_options
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Result
from arrowlp_master.checking.checker import Candidate, ColumnRay, Pair, RowRay
from arrowlp_master.methods.perturbation import MOST_SOLVES, Perturbation
from arrowlp_master.methods.protocol import Method, Stalled, Step
from arrowlp_master.methods.whole import parameters
from arrowlp_master.methods.whole.runner import Runner, vectors
from arrowlp_master.methods.whole.start import basis_from, highs_basis
from arrowlp_master.task import Task
from arrowlp_workers.subproblems.phases import recession_bounds

Rounds: TypeAlias = Generator[Candidate | None, None, None]
"""Yields at the end of each round. It goes on after a candidate only if that was refused."""

_STALLED = (
    "HiGHS found no answer that passes the verifier. Numbers of very different sizes are the usual cause, "
    "such as huge bounds that stand for infinity: arrowlp inspect shows their ranges"
)


class WholeMethod(Method):
    def reset(self) -> None:
        self._lp = minimisation(self.task.planned)
        self._runner = Runner(self.deadline, self.pool.meter, parameters.VARIANTS[self.task.variant])
        self._rounds = self._all_rounds()
        self._best: Pair | None = None
        self._errors = Result("running")

    def step(self) -> Step:
        try:
            self._candidate = next(self._rounds)
        except StopIteration:
            raise Stalled(_STALLED) from None
        errors = self._errors
        if errors.objective is None or errors.dual_objective is None or not self._both_feasible():
            return Step(resolution=self._runner.resolution)
        lower, upper = map(self.task.value, (errors.dual_objective, errors.objective))
        return Step(lower, upper, abs(upper - lower))

    def candidate(self) -> Candidate | None:
        return self._candidate

    def rejected(self, errors: Result) -> None:
        pass

    def best(self) -> Pair | None:
        return self._best

    def close(self) -> None:
        self._runner.close()

    def work(self, rounds: int) -> int:
        return self._runner.pivots

    @staticmethod
    def start_from(task: Task, earlier: Result) -> Checkpoint:
        return basis_from(earlier, task)

    def _all_rounds(self) -> Rounds:
        start = self.task.start
        highs, outcome = yield from self._runner.solve(self._lp, start and highs_basis(start, len(self._lp.cost)))
        # An LP that is only just infeasible also has pairs within the limits. The ray is the truer answer.
        if outcome == "optimal":
            yield self._noted(*vectors(highs, self._lp))
            yield from self._polished(highs)
            if self._both_feasible():
                return  # so there is no ray to find
        yield from self._rays(highs)

    def _polished(self, highs: Highs) -> Rounds:
        """From the basis at hand, which costs few pivots."""
        if not highs.getBasis().valid:
            return
        set_options(highs, {**TIGHT, "solver": "simplex"})
        highs.setBasis(highs.getBasis())  # makes it factorise afresh
        x, y = yield from self._runner.solve_again(highs, self._lp)
        yield self._noted(x, y)
        allowance = self.task.options.gap * self.task.gap_scale(float(self._lp.cost @ x))
        for duals in self._perturbed_duals(highs, self._lp, x, allowance):
            yield None if duals is None else self._noted(x, duals)

    def _rays(self, highs: Highs) -> Rounds:
        lp = self._lp
        if highs.getDualRayExist()[1]:
            yield RowRay(np.array(highs.getDualRay()[2]))
        relaxed = elastic(lp)
        highs, _ = yield from self._runner.solve(relaxed)
        optimum, ray = vectors(highs, relaxed)
        if not self.checker.feasible(nearest := optimum[: len(lp.cost)]):
            if self._best is None:
                self._noted(nearest, np.zeros(len(ray)))
            yield RowRay(ray)
            for duals in self._perturbed_duals(highs, relaxed, optimum, float(relaxed.cost @ optimum)):
                yield None if duals is None else RowRay(duals)
            return
        col_lower, col_upper, row_lower, row_upper = recession_bounds(lp)
        directions = Lp(lp.cost, col_lower, col_upper, lp.matrix, row_lower, row_upper)
        highs, _ = yield from self._runner.solve(directions)
        yield ColumnRay(nearest, vectors(highs, directions)[0])

    def _perturbed_duals(
        self, highs: Highs, lp: Lp, x: Floats, allowance: float
    ) -> Generator[Floats | None, None, None]:
        """`highs` holds `lp` with its optimum `x`, and is changed. The dual objective loses a part of `allowance`."""
        below, above, own_size, far = x - lp.col_lower, lp.col_upper - x, 1 + np.abs(x), parameters.FAR
        signs = (above > far * np.maximum(own_size, below)).astype(float) - (below > far * np.maximum(own_size, above))
        if not signs.any() or not 0 < allowance < math.inf:
            return
        margin = parameters.SHARE_OF_GAP * allowance / (1 + np.minimum(below, above)[signs != 0].sum())
        scale = 2.0 ** np.clip(np.ceil(np.log2(parameters.VISIBLE_MARGIN / margin)), 0, parameters.MOST_DOUBLINGS)
        perturbation, reach = Perturbation(signs, margin), far**2 * own_size.max()
        columns = len(x), np.arange(len(x), dtype=np.int32)
        set_options(highs, {**TIGHT, "solver": "simplex"})
        highs.changeColsBounds(*columns, np.maximum(lp.col_lower, x - reach), np.minimum(lp.col_upper, x + reach))
        for _ in range(MOST_SOLVES):
            highs.changeColsCost(*columns, scale * perturbation.costs(lp.cost))
            moved, duals = yield from self._runner.solve_again(highs, lp)
            yield duals / scale
            if not perturbation.release(np.abs(moved - x) > parameters.ON_RAY * own_size.max()):
                return

    def _noted(self, x: Floats, y: Floats) -> Pair:
        """Keeps the pair that has come nearest."""
        errors = self.checker.check(pair := Pair(x, y))
        if self._best is None or _excess(errors) <= _excess(self._errors):
            self._best, self._errors = pair, errors
        return pair

    def _both_feasible(self) -> bool:
        return not any(shortfall.figure.endswith("residual") for shortfall in self._errors.shortfalls)


def _excess(errors: Result) -> tuple[bool, float]:
    return errors.status != "optimal", max((each.value / each.limit for each in errors.shortfalls), default=0.0)
