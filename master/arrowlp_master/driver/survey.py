"""Finding the facts that a plan rests on. Blocks and factor take time, so each is looked at only where it counts."""

import math
from collections.abc import Callable

from arrowlp_core.deadline import in_case
from arrowlp_core.errors import InputError
from arrowlp_core.files.memory import total_bytes
from arrowlp_core.files.sizes import size_text
from arrowlp_core.formats.split.problem import SplitProblem
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.problem import Problem
from arrowlp_core.structure.planning import is_small
from arrowlp_core.structure.shape import is_wide
from arrowlp_master.driver.first_run import are_compiled
from arrowlp_master.driver.plan import BlockFacts, Facts, method_without_choice, plan_without_factor
from arrowlp_master.driver.preparation import Preparer
from arrowlp_master.driver.resuming import Start
from arrowlp_master.driver.venue import Venue, venue_of
from arrowlp_master.forms import is_badly_scaled
from arrowlp_master.methods.newton.estimate import FactorEstimate, sampled_factor
from arrowlp_workers.newton.owner import MOST_ENTRIES

# A block costs the level method some time in Python, and more if it must be cut out of a matrix. With fewer nonzeros
# than this on average, Newton's method is done sooner.
TINY_SCENARIO_NONZEROS, TINY_BLOCK_NONZEROS = 64, 300
NETWORK_ENTRIES_PER_COLUMN = 3  # an arc's two ends, and a capacity that it shares
# The caller holds so much for Newton's method. With the workers' share it is so much, even without fill.
CALLER_BYTES_PER_NONZERO, LEAST_BYTES_PER_NONZERO = 100, 300
# The level method needs at least so much for each column and row.
LEVEL_BYTES = 40
_AFRESH = Start(None, None)


def survey(
    preparer: Preparer, has_kernels: Callable[[], bool], venue: Venue | None = None, start: Start = _AFRESH
) -> Facts:
    """`has_kernels` is asked only if the factor must be estimated."""
    try:
        facts = _of_structure(preparer, has_kernels, venue or venue_of(preparer.model, preparer.options), start)
    finally:
        units = preparer.units  # their thread must not outlast a survey that is stopped
    if isinstance(preparer.model, BlockProblem):
        _require_room(preparer.model, facts, preparer.options.method)
    return facts._replace(is_badly_scaled=is_badly_scaled(units, isinstance(preparer.model, Problem)))


def _of_structure(preparer: Preparer, has_kernels: Callable[[], bool], venue: Venue, start: Start) -> Facts:
    model, options, begun_by = preparer.model, preparer.options, start.method
    # On threads, a stochastic program is presolved further in one piece, and that needs little more memory.
    would_own = venue.is_ray or isinstance(model, SplitProblem)
    would_own = start.owns_blocks if start.found and begun_by == "newton" else would_own
    in_caller = CALLER_BYTES_PER_NONZERO * model.nonzeros
    facts = Facts(
        model.num_rows,
        model.nonzeros,
        venue.cores,
        venue.memory,
        is_small=is_small(model),
        owns_blocks=would_own and venue.scratch_parent is not None and bool(len(getattr(model, "blocks", ()))),
        fits_in_caller=model.nonzeros <= MOST_ENTRIES and in_caller <= min(total_bytes(), options.most_bytes),
        has_given_blocks=options.blocks is not None or not isinstance(model, Problem) or model.row_blocks is not None,
        is_network=isinstance(model, Problem) and _is_network(model),
        begun_by=begun_by,
        favours_newton=bool(preparer.groundwork and preparer.groundwork.favours_newton),
    )
    if choice := method_without_choice(facts, options):
        if isinstance(model, BlockProblem) and len(model.blocks):
            facts = facts._replace(blocks=BlockFacts(len(model.border.cols) + model.border.linking_rows))
            return (
                facts._replace(factor=_factor(preparer, facts))
                if facts.owns_blocks and choice[0] == "newton"
                else facts
            )
        return facts if choice[0] in ("newton", "highs") else _with_blocks(facts, preparer, thoroughly=True)
    least = FactorEstimate(0.0, 0.0, LEAST_BYTES_PER_NONZERO * model.nonzeros if facts.fits_in_caller else math.inf)
    # The search for blocks leaves a core idle, and mostly finds that the factor is needed.
    looks_ahead = facts.cores > 1 and not (facts.has_given_blocks or facts.is_small or begun_by)
    looks_ahead = looks_ahead and least.bytes <= facts.memory and are_compiled()
    with in_case(preparer.analysis if looks_ahead else bool) as analysed:
        if facts.has_given_blocks or not (facts.is_small or begun_by in ("highs", "newton")):
            facts = _with_blocks(facts, preparer, thoroughly=facts.has_given_blocks or begun_by == "level")
        if plan_without_factor(facts, options):
            return facts
        analysed()
    if facts.owns_blocks or (facts := facts._replace(factor=least)).factor_fits:
        facts = facts._replace(factor=_factor(preparer, facts) if has_kernels() else None)
    return facts if facts.factor_fits else _with_blocks(facts, preparer, thoroughly=True)


def _is_network(problem: Problem) -> bool:
    entries = problem.matrix.data
    return len(entries) <= NETWORK_ENTRIES_PER_COLUMN * problem.num_cols and bool((abs(entries) == 1).all())


def _with_blocks(facts: Facts, preparer: Preparer, thoroughly: bool) -> Facts:
    shape, why_none = preparer.find_blocks(thoroughly)
    if shape is None:
        return facts._replace(why_no_blocks=why_none)
    least = TINY_BLOCK_NONZEROS if isinstance(preparer.model, Problem) else TINY_SCENARIO_NONZEROS
    are_tiny = bool(shape.block_nonzeros.sum() < least * shape.blocks)
    wide = is_wide(shape.linking_variables, shape.linking_rows)
    return facts._replace(blocks=BlockFacts(shape.border, int(shape.block_rows.max()), wide, are_tiny, shape.is_mixed))


def _require_room(model: BlockProblem, facts: Facts, method: str) -> None:
    """Before any block has been loaded for the solve."""
    by_level, there = LEVEL_BYTES * (model.num_cols + model.num_rows), f"there are {size_text(facts.memory)}"
    if method == "newton" and facts.factor and not facts.factor_fits:
        raise InputError(
            f"Newton's method would need about {size_text(facts.factor.bytes)} of memory, and {there}. "
            "Use more machines, or --method level"
        )
    if method in ("auto", "level") and by_level > facts.memory:
        raise InputError(
            f"the model would need at least {size_text(by_level)} of memory, and {there}. Use more machines"
        )


def _factor(preparer: Preparer, facts: Facts) -> FactorEstimate:
    if facts.owns_blocks:
        assert isinstance(preparer.model, BlockProblem)
        return sampled_factor(preparer.model, facts.cores)
    analysis = preparer.analysis()
    size = float(analysis.bytes_by_place().sum()) + CALLER_BYTES_PER_NONZERO * preparer.model.nonzeros
    return FactorEstimate(analysis.elimination.seconds, analysis.elimination.dense_seconds, size)
