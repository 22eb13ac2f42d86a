"""Turning a model into the task of an attempt. What several attempts need is worked out once."""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from arrowlp_core.deadline import in_background
from arrowlp_core.errors import InputError
from arrowlp_core.formats.split.problem import SplitProblem
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.model.base import Model
from arrowlp_core.model.labels import column_blocks
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.scaling import without_negligible_entries
from arrowlp_core.model.slicing import arrow_form
from arrowlp_core.model.units import Units, units_of
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result
from arrowlp_core.structure.plan import Plan
from arrowlp_core.structure.planning import evident_plan, make_plan, warn_of_own_blocks
from arrowlp_core.structure.shape import Shape, shape_of, shape_of_blocks, stated_shape
from arrowlp_master.driver.groundwork import Groundwork
from arrowlp_master.driver.plan import Attempt
from arrowlp_master.far_bounds import Nearing, brought_near, nearing_for
from arrowlp_master.forms import Widening, rescaled, widened, widening_for
from arrowlp_master.methods.newton.analysis import Analysis, analyse
from arrowlp_master.methods.newton.step_lengths import HARD, suits_soft_steps
from arrowlp_master.prepared import Prepared
from arrowlp_master.task import Task

# Below this, HiGHS alone is done before the compiled simplex has been loaded.
COMPILED_NONZEROS = 50_000
# A call of HiGHS costs as much as this many nonzeros, however small the block.
NONZEROS_PER_BLOCK = 200
MANY_BLOCKS = 2000


class Preparer:
    def __init__(
        self, model: Model, options: Options, by_blocks: Plan | None = None, groundwork: Groundwork | None = None
    ) -> None:
        """A caller that has `make_plan`'s answer may give it."""
        if not isinstance(model, Problem | BlockProblem):
            raise InputError(f"the model must be a Problem, or what arrowlp.read returns, not {type(model).__name__}")
        if isinstance(model, Problem):
            model.check()
        elif options.blocks != 1 and options.method != "highs":
            warn_of_own_blocks(len(model.blocks), options.blocks)
        self.model, self.options, self._unnamed = model, options, model.unnamed()
        self._units = in_background(lambda: units_of(model))  # presolve seldom needs them, and so need not wait
        if isinstance(model, BlockProblem):
            self._units.result()
        self.digest = model.digest()
        self.groundwork, self._analysis = groundwork, dict[bool, Analysis]()
        self._by_blocks = groundwork.blocks_of(model) if groundwork and isinstance(model, Problem) else by_blocks
        self._widening: Widening | None = None
        self._nearing: Nearing | None = None
        self._newtons_variant = ""

    @property
    def units(self) -> Units:
        return self._units.result()

    def find_blocks(self, thoroughly: bool) -> tuple[Shape | None, str]:
        """Those that are given or plain to see, or any that can be found. Without any that would serve, why not."""
        if isinstance(model := self.model, BlockProblem):
            shape = _shape_for_plan(model)
        else:
            assert isinstance(model, Problem)
            if self._by_blocks is None:
                plan = make_plan(model, self.options.blocks) if thoroughly else evident_plan(model)
                self._by_blocks = plan if thoroughly or plan.problem.row_blocks is not None else None
            if self._by_blocks is None or self._by_blocks.problem.row_blocks is None:
                return None, self._by_blocks.reason if self._by_blocks else "no blocks are plain to see"
            if self.groundwork:
                self.groundwork.keep_blocks(self._by_blocks)
            shape = shape_of(self._by_blocks.problem)
        return (shape, "") if shape.blocks else (None, "no block has a column of its own")

    def analysis(self, heeds_all: bool = False) -> Analysis:
        if heeds_all not in self._analysis:
            lp = self._in_one_piece.problem if self._in_one_piece else self._unnamed
            assert isinstance(lp, Problem)
            find_units = None if self._in_one_piece else self._units.result
            shared = self.groundwork and self.groundwork.analysis_of(lp, find_units)
            self._analysis[heeds_all] = shared or analyse(lp, heeds_all, find_units=find_units)
        return self._analysis[heeds_all]

    def prepare(self, attempt: Attempt, heeds_all: bool = False) -> Prepared:
        """`heeds_all` is for a checkpoint of Newton's method that needs it."""
        if attempt.owns_blocks:
            task = replace(self._task(attempt.method, None), variant=attempt.variant)
            return Prepared(self.model, self.digest, task, attempt.reason)
        is_whole = attempt.method in ("highs", "newton")
        task = self._task(attempt.method, self._in_one_piece) if is_whole else self._in_blocks(attempt.method)
        task = widened(task, self._widening) if self._widening else task
        task = brought_near(task, self._nearing) if self._nearing and attempt.method != "highs" else task
        task = rescaled(task) if attempt.in_own_units else task
        if attempt.method == "newton":
            analysis = self.analysis(heeds_all)
            if task.is_altered:
                assert isinstance(task.planned, Problem)
                analysis = analyse(task.planned, amount=analysis.amount)
            task = replace(task, analysis=analysis)
        variant = self._newtons_variant if attempt.method == "newton" else attempt.variant
        task = replace(task, variant=variant, budget=attempt.budget)
        return Prepared(self.model, self.digest, task, attempt.reason)

    def learn_from(self, unproven: Result, method: str, following: str | None) -> str:
        """Alter the LP for the `following` method, if the result shows how. Returns what was found."""
        model, is_again = self.model, method == following
        hardens = is_again and method == "newton" and not self._newtons_variant
        if hardens := hardens and any(suits_soft_steps(each.system) for each in self._analysis.values()):
            self._newtons_variant = HARD
        # Simplex needs no interior, and minds far bounds itself.
        may_widen = unproven.row_ray is not None or (is_again and method == "newton")
        if may_widen and (wider := widening_for(unproven, model, self.units, self.options.feasibility, self._widening)):
            self._widening = wider
            return "found that the rows leave no room, so they are widened by a rounding error"
        if is_again and method != "highs" and (nearer := nearing_for(unproven, model, self.options, self._nearing)):
            self._nearing = nearer
            return "stalled on huge bounds, so they are brought near"
        return "stalled, so its steps now stop at the first bound" if hardens else ""

    def _in_blocks(self, method: str) -> Task:
        model, plan = self.model, self._by_blocks
        if isinstance(model, BlockProblem):
            plan, arrow = None, (model.border, model.blocks)
        else:
            assert plan is not None
            plan = replace(plan, problem=_without_noise(plan.problem.unnamed()))
            arrow = arrow_form(plan.problem)
        is_large = model.nonzeros + NONZEROS_PER_BLOCK * len(arrow[1]) >= COMPILED_NONZEROS
        return replace(self._task(method, plan), arrow=arrow, compiled=is_large and self.options.block_solver == "auto")

    @cached_property
    def _in_one_piece(self) -> Plan | None:
        model = self._unnamed
        return Plan(whole_problem(model), model.num_rows, model.num_cols) if isinstance(model, BlockProblem) else None

    def _task(self, method: str, plan: Plan | None) -> Task:
        return Task(self._unnamed, self.units, plan, self.options, method)


def _shape_for_plan(model: BlockProblem) -> Shape:
    """A pass over all blocks is left to the workers where it would take long."""
    if isinstance(model, SplitProblem):
        return stated_shape(model, len(model.border.cols))
    if len(model.blocks) >= MANY_BLOCKS:
        first, last = (np.unique(model.blocks[at].matrices.linked.indices) for at in (0, len(model.blocks) - 1))
        if np.array_equal(first, last):
            return stated_shape(model, len(first))
    return shape_of_blocks(model)


def _without_noise(labelled: Problem) -> Problem:
    """It keeps its border."""
    if (matrix := without_negligible_entries(labelled)) is labelled.matrix:
        return labelled
    assert labelled.row_blocks is not None
    clean = copy.copy(labelled)
    clean.take_labels(labelled.row_blocks, column_blocks(labelled.matrix, labelled.row_blocks, labelled.col_blocks))
    clean.matrix = matrix
    return clean
