"""The functions for two-stage stochastic programs. Like those of `api`, each imports what it needs when called."""

from __future__ import annotations

import numbers
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from arrowlp.sources import FilePath, solve_model
from arrowlp.studies import model_and_options
from arrowlp_core.errors import InputError
from arrowlp_core.model.base import Model

if TYPE_CHECKING:
    import numpy as np

    from arrowlp.scenarios.answers import ScenarioAnswer
    from arrowlp.scenarios.assessment import Assessment
    from arrowlp_core.model.arrow import BlockProblem
    from arrowlp_core.options import Options
    from arrowlp_core.results.result import Result

REPLICATIONS, MOST_REPLICATIONS = 10, 1000
_ALLOWED_REPLICATIONS = (0, *range(2, MOST_REPLICATIONS + 1))
_DRAWS = 0x5EED5EED


def two_stage(
    build: Callable[[Any], Any],
    scenarios: Iterable[Any] | Mapping[Any, Any],
    first_stage: Sequence[str] | str,
    probabilities: Sequence[float] | Mapping[Any, float] | None = None,
    cvar: tuple[float, float] | None = None,
    *,
    relax: bool = False,
) -> Model:
    """A stochastic program of your own scenarios, with a block for each.

    Args:
        build: Gives one scenario's whole LP, not weighted: a `Problem` with names, or a Pyomo or linopy model.
            It runs when the model is solved, on Ray's workers if there are any, and must give the same LP each time.
        scenarios: What `build` is called with: a list, a range, the values of a dict, or the rows of a data frame.
        first_stage: The variables that all scenarios share: names, names of indexed variables, or glob patterns.
        probabilities: In the scenarios' order, or by name. By default they are equal.
        cvar: A level and a weight. The objective is then `(1 - weight) * mean + weight * CVaR`, where CVaR is the
            mean of the worst `1 - level` of the outcomes.
        relax: Treat integer variables as continuous, where they would be refused.
    """
    from arrowlp.scenarios import given
    from arrowlp.scenarios.program import BuiltProgram
    from arrowlp.scenarios.recipe import Recipe

    if not callable(build):
        raise InputError(f"build must be a function of one scenario, not {type(build).__name__}")
    labelled, recipe = given.labelled(scenarios), Recipe(build, given.checked_patterns(first_stage), relax)
    weights = given.checked_probabilities(probabilities, [label for label, _ in labelled])
    return BuiltProgram(recipe, labelled, weights, given.checked_cvar(cvar))


def by_scenario(model: Model, result: Result) -> Mapping[str, ScenarioAnswer]:
    """Each scenario's objective, values and prices, by its name. Prices are not weighted by probability."""
    from arrowlp.scenarios.answers import Answers
    from arrowlp_core.changes.applying import with_changes_of
    from arrowlp_core.results.result import Result

    if not (isinstance(model, Model) and isinstance(result, Result)):
        raise InputError("by_scenario takes a stochastic program and its Result")
    return Answers(with_changes_of(result, model), result)


def evaluate(model: Model | FilePath, plan: Mapping[str, Any] | Result, **options: Any) -> Result:
    """Price a plan: solve with first-stage variables fixed. The status is "infeasible" if a scenario cannot follow.

    Args:
        plan: Values by name or pattern, or the result of a program with the same first stage. A first-stage variable
            that it leaves out is optimised.
        options: Those of `solve`, less its callbacks and starts.
    """
    from arrowlp.scenarios.stages import require_stochastic
    from arrowlp.scenarios.variants import parsed_plan, with_plan
    from arrowlp_core.results.result import Result

    model, chosen = model_and_options(model, options)
    program = require_stochastic(model, "evaluate")
    with ExitStack() as stack:
        solve = _solver(stack, program, chosen, threading.Event())
        first = program.first_stage_cols
        if isinstance(plan, Result):
            names = program.col_names[:first]
            if plan.x is None or plan.col_names[:first] != names:
                raise InputError("the result holds no values of this program's first-stage variables")
            plan = dict(zip(names, plan.x[:first].tolist(), strict=True))
        return solve(with_plan(program, parsed_plan(program, plan, first, chosen.feasibility)))


def assess(
    model: Model | FilePath,
    *,
    replications: int | None = None,
    draw: Callable[[np.random.Generator], Any] | None = None,
    on_solve: Callable[[str, Result], object] | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> Assessment:
    """What foresight would gain, and what the stochastic solution gains over planning for mean data.

    For a sample, it also gives 95% confidence bounds on the optimum over the whole distribution.

    Args:
        replications: How many further samples of the same size those bounds rest on: by default 10, and 0 for none.
        draw: For a model of `two_stage` whose scenarios are a sample. It draws one more, from a NumPy generator.
        on_solve: Called after each solve, with a few words on it and its result.
        stop: Set it to end early, with the figures that are known by then.
        options: Those of `solve`, less its callbacks and starts. Limits hold for each solve.
    """
    from arrowlp.scenarios.assessment import Assessor
    from arrowlp.scenarios.stages import require_stochastic, stages_of

    model, chosen = model_and_options(model, options)
    program = require_stochastic(model, "assess")
    samples = _further_samples(program, replications, draw)
    with ExitStack() as stack:
        solve = _solver(stack, program, chosen, stop or threading.Event())

        def told(lp: Model, what: str) -> Result:
            result = solve(lp)
            if on_solve:
                on_solve(what, result)
            return result

        return Assessor(program, stages_of(program, "assess"), told).assessed(samples)


def _solver(stack: ExitStack, program: Model, options: Options, stop: threading.Event) -> Callable[[Model], Result]:
    """One Ray builds the scenarios and serves all solves."""
    from arrowlp.scenarios.building import Builder
    from arrowlp.scenarios.program import BuiltProgram
    from arrowlp_core.deadline import Deadline
    from arrowlp_master.driver.executor import enter_session, wants_ray
    from arrowlp_master.monitor import Monitor

    if wants_ray(options, large=False):
        enter_session(stack, options)
    if isinstance(program, BuiltProgram):
        program.complete(Builder(stack, options, Deadline()))
    return lambda model: solve_model(model, options, Monitor(stop=stop), None, None)


def _further_samples(model: Any, replications: Any, draw: Any) -> Iterator[BlockProblem]:
    import numpy as np

    from arrowlp.scenarios.given import labelled
    from arrowlp.scenarios.program import BuiltProgram
    from arrowlp_core.changes.applying import changed
    from arrowlp_core.changes.change import parsed_changes

    is_built = isinstance(model, BuiltProgram)
    if draw is not None and not (is_built and callable(draw)):
        raise InputError("draw must be a function that draws one scenario, for a model of two_stage")
    is_sample = draw is not None or "scenarios" in model.read_options
    count = REPLICATIONS * is_sample if replications is None else replications
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or count not in _ALLOWED_REPLICATIONS:
        raise InputError(f"replications must be a whole number from 2 to {MOST_REPLICATIONS:,}, or 0, not {count!r}")
    if count and not is_sample:
        how = "give draw" if is_built else "ask for one with --scenarios N"
        raise InputError(f"replications are for a sample of the scenarios: {how}")

    def sample(number: int) -> Any:
        if is_built:
            # The user's own sample is likely to come from a small seed, and these must not repeat it.
            generator, size = np.random.default_rng([_DRAWS, number]), len(model.probabilities)
            drawn = labelled({f"s{at + 1}": draw(generator) for at in range(size)})
            other = BuiltProgram(model.recipe, drawn, np.full(size, 1 / size), model.risk and model.risk[:2])
        else:
            other = model.read_again(seed=model.read_options["seed"] + number)
        return changed(other, parsed_changes(model.changes)) if model.changes else other

    return map(sample, range(1, int(count) + 1))
