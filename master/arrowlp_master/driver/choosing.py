"""Which method goes first, and which takes over. `--method auto` decides by structure and by a factorisation's cost."""

from collections.abc import Generator
from typing import NamedTuple, TypeAlias

from arrowlp_core.formats.split.problem import SplitProblem
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.structure.planning import TOO_SMALL, is_small
from arrowlp_core.structure.shape import THICKEST_BORDER, Shape, is_wide
from arrowlp_master.driver import parameters
from arrowlp_master.driver.first_run import FirstRun
from arrowlp_master.driver.outlook import Outlook
from arrowlp_master.driver.preparation import Prepared, Preparer
from arrowlp_master.driver.trial import Trial
from arrowlp_workers.compiling import NEWTON_LIBRARIES

SPARSE_FACTOR = "the LP's factor is sparse, and it has no small blocks on a thin border"
TINY_BLOCKS = "the LP's factor is sparse, and its blocks are too tiny to be solved one by one"
RACE = "the LP's factor is dense, so Newton's method and simplex race"


class Attempt(NamedTuple):
    prepared: Prepared
    trial: Trial | None = None
    rival: Prepared | None = None
    """It runs meanwhile, and the first proof wins."""


Course: TypeAlias = Generator[Attempt, bool, None]
"""It goes on after an attempt that has lost its trial (True) or has stalled (False)."""


def attempts(preparer: Preparer, first_run: FirstRun, begun_by: str | None = None) -> Course:
    """`begun_by` is the method of the checkpoint or the warm start, if there is one."""
    if first := _without_choice(preparer):
        yield Attempt(first)
        if first.task.method == "level" and not preparer.has_given_blocks:
            yield Attempt(preparer.as_a_whole("its blocks stalled"))
        return
    outlook = Outlook(preparer)
    try:
        yield from _automatic(preparer, first_run, outlook, begun_by)
    finally:
        outlook.abandoned.set()


def first_choice(preparer: Preparer) -> Attempt:
    """As it is on a machine that has compiled the kernels."""
    if first := _without_choice(preparer) or _favourite(preparer, None):
        return Attempt(first)
    outlook = Outlook(preparer)
    outlook.is_known(patience=None)
    first = _before_newton(preparer, outlook)
    return Attempt(first) if first else _by_newton(preparer, outlook, None)


def _without_choice(preparer: Preparer) -> Prepared | None:
    options = preparer.options
    if options.method != "auto" or options.blocks == 1:
        return preparer.as_asked()
    if options.block_solver == "highs":
        return preparer.by_blocks("level", "HiGHS was asked for in the blocks")
    if isinstance(preparer.model, SplitProblem):
        return preparer.by_blocks("level", "it never holds a split folder's blocks in one process")
    return None


def _automatic(preparer: Preparer, first_run: FirstRun, outlook: Outlook, begun_by: str | None) -> Course:
    first = favourite = _favourite(preparer, begun_by)
    if first is None:
        first_run.start()
        first = None if begun_by == "newton" else _before_newton(preparer, outlook)
    reason = "the checkpoint is of that method" if begun_by == "newton" else None
    other_may_help = first is None
    if first:
        name = "HiGHS" if first.task.is_whole else "the level method"
        lost = yield Attempt(first, Trial(outlook, is_favourite=favourite is not None, is_whole=first.task.is_whole))
        reason = f"it promised to be done sooner than {name}" if lost else f"{name} stalled"
        other_may_help = lost or not (first.task.is_whole or preparer.has_given_blocks)
    if not outlook.is_hopeless:
        yield _by_newton(preparer, outlook, reason, may_race=other_may_help)
        reason = "Newton's method stalled"
    if other_may_help:
        assert reason is not None
        yield Attempt(_other(preparer, reason))


def _by_newton(preparer: Preparer, outlook: Outlook, reason: str | None, may_race: bool = True) -> Attempt:
    if may_race and outlook.calls_for_race and not preparer.has_given_blocks:
        return Attempt(preparer.for_newton(RACE, outlook.analysis), rival=preparer.as_a_whole(RACE))
    if reason is None:
        reason = TINY_BLOCKS if _has_tiny_blocks(preparer) else SPARSE_FACTOR
    return Attempt(preparer.for_newton(reason, outlook.analysis))


def _favourite(preparer: Preparer, begun_by: str | None) -> Prepared | None:
    """The method that goes first whatever Newton's would cost, if there is one."""
    model = preparer.model
    if begun_by == "newton":
        return None
    if isinstance(model, Problem) and not preparer.has_given_blocks and is_small(model):
        return preparer.as_a_whole(TOO_SMALL)
    if begun_by == "level":
        level = preparer.by_blocks("level", "it goes on from an earlier solve")
        return None if level.task.is_whole else level
    if preparer.options.blocks is not None:
        return preparer.by_blocks("level", "a number of blocks was asked for")
    if (shape := preparer.evident_shape) is None or not _is_thin(shape, model):
        return None
    has_large_blocks = shape.block_rows.max(initial=0) > parameters.SMALL_BLOCK_ROWS
    if (has_large_blocks or _has_tiny_blocks(preparer)) and not is_small(model):
        return None
    return preparer.by_blocks("level", "the blocks are small and the border is thin")


def _is_thin(shape: Shape, model: Model) -> bool:
    widest = max(parameters.THIN_BORDER, (model.nonzeros / parameters.NONZEROS_PER_BORDER_ENTRY) ** 0.5)
    return bool(shape.border <= min(widest, THICKEST_BORDER))


def _has_tiny_blocks(preparer: Preparer) -> bool:
    is_sliced, shape = isinstance(preparer.model, Problem), preparer.evident_shape
    least = parameters.TINY_BLOCK_NONZEROS if is_sliced else parameters.TINY_SCENARIO_NONZEROS
    return shape is not None and bool(shape.block_nonzeros.sum() < least * shape.blocks)


def _before_newton(preparer: Preparer, outlook: Outlook) -> Prepared | None:
    if not all(library.is_ready() for library in NEWTON_LIBRARIES):
        return _stand_in(preparer, "the kernels of Newton's method were still being compiled")
    patience = parameters.ANALYSIS_SECONDS + parameters.ANALYSIS_SECONDS_PER_NONZERO * preparer.model.nonzeros
    if not outlook.is_known(patience):
        return _stand_in(preparer, "the LP's factor takes long to plan")
    if outlook.is_hopeless:
        return preparer.by_blocks("level", "the LP's factor would not fit into memory")
    if not outlook.is_heavy:
        return None
    stand_in = _stand_in(preparer, "the LP's factor is dense")
    return None if stand_in.task.is_whole and outlook.calls_for_race else stand_in


def _stand_in(preparer: Preparer, reason: str) -> Prepared:
    if (shape := preparer.evident_shape) and is_wide(shape.linking_variables, shape.linking_rows):
        return preparer.by_blocks("level", f"{reason}, and sparse cuts suit the linking rows")
    return _other(preparer, reason)


def _other(preparer: Preparer, reason: str) -> Prepared:
    return preparer.by_blocks("level", reason) if preparer.has_given_blocks else preparer.as_a_whole(reason)
