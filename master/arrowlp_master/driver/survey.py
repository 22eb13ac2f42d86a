"""Finding the facts that a plan rests on. Blocks and factor take time, so each is looked at only where it counts."""

from collections.abc import Callable

from arrowlp_core.deadline import in_case
from arrowlp_core.files.memory import total_bytes
from arrowlp_core.formats.split.problem import SplitProblem
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.problem import Problem
from arrowlp_core.structure.planning import is_small
from arrowlp_core.structure.shape import FEW_LINKING_ROWS, is_wide
from arrowlp_master.cluster import default_workers
from arrowlp_master.driver.first_run import are_compiled
from arrowlp_master.driver.plan import BlockFacts, FactorEstimate, Facts, method_without_choice, plan_without_factor
from arrowlp_master.driver.preparation import Preparer
from arrowlp_master.forms import is_badly_scaled

# A block costs the level method some time in Python, and more if it must be cut out of a matrix. With fewer nonzeros
# than this on average, Newton's method is done sooner.
TINY_SCENARIO_NONZEROS, TINY_BLOCK_NONZEROS = 64, 300
NETWORK_ENTRIES_PER_COLUMN = 3  # an arc's two ends, and a capacity that it shares
# The caller holds so much for Newton's method. With the workers' share it is so much, even without fill.
CALLER_BYTES_PER_NONZERO, LEAST_BYTES_PER_NONZERO = 100, 300


def survey(preparer: Preparer, has_kernels: Callable[[], bool], begun_by: str | None = None) -> Facts:
    """`has_kernels` is asked only if the factor must be estimated."""
    try:
        facts = _of_structure(preparer, has_kernels, begun_by)
    finally:
        units = preparer.units  # their thread must not outlast a survey that is stopped
    return facts._replace(is_badly_scaled=is_badly_scaled(units, isinstance(preparer.model, Problem)))


def _of_structure(preparer: Preparer, has_kernels: Callable[[], bool], begun_by: str | None) -> Facts:
    model, options = preparer.model, preparer.options
    facts = Facts(
        model.num_rows,
        model.nonzeros,
        cores=options.workers or default_workers(),
        memory=min(total_bytes(), options.most_bytes),
        is_small=is_small(model),
        is_split=isinstance(model, SplitProblem),
        has_given_blocks=options.blocks is not None or not isinstance(model, Problem) or model.row_blocks is not None,
        is_network=isinstance(model, Problem) and _is_network(model),
        begun_by=begun_by,
    )
    if choice := method_without_choice(facts, options):
        if isinstance(model, BlockProblem) and len(model.blocks):  # a split folder's are not loaded for their sizes
            return facts._replace(blocks=BlockFacts(len(model.border.cols) + model.border.linking_rows))
        return facts if choice[0] in ("newton", "highs") else _with_blocks(facts, preparer, thoroughly=True)
    least = FactorEstimate(0.0, 0.0, LEAST_BYTES_PER_NONZERO * model.nonzeros)
    # The search for blocks leaves a core idle, and mostly finds that the factor is needed.
    looks_ahead = facts.cores > 1 and not (facts.has_given_blocks or facts.is_small or begun_by)
    looks_ahead = looks_ahead and least.bytes <= facts.memory and are_compiled()
    with in_case(preparer.analysis if looks_ahead else bool) as analysed:
        if facts.has_given_blocks or not facts.is_small:
            facts = _with_blocks(facts, preparer, thoroughly=facts.has_given_blocks or begun_by == "level")
        if plan_without_factor(facts, options):
            return facts
        analysed()
    if (facts := facts._replace(factor=least)).factor_fits:
        facts = facts._replace(factor=_factor(preparer) if has_kernels() else None)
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
    is_mixed = shape.linking_variables > 0 and shape.linking_rows > FEW_LINKING_ROWS
    wide = is_wide(shape.linking_variables, shape.linking_rows)
    return facts._replace(blocks=BlockFacts(shape.border, int(shape.block_rows.max()), wide, are_tiny, is_mixed))


def _factor(preparer: Preparer) -> FactorEstimate:
    analysis = preparer.analysis()
    size = float(analysis.bytes_by_place().sum()) + CALLER_BYTES_PER_NONZERO * preparer.model.nonzeros
    return FactorEstimate(analysis.elimination.seconds, analysis.elimination.dense_seconds, size)
