"""The package's functions. Each imports what it needs when it is called: `verify` never loads Ray or a solver."""

from __future__ import annotations

import functools
import os
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from arrowlp.sources import FilePath, read_for_result, solve_file, solve_model
from arrowlp_core.errors import InputError
from arrowlp_core.files.limits import Limits
from arrowlp_core.model.base import Model
from arrowlp_core.options import BlockSolver, Executor, Method, Options

if TYPE_CHECKING:
    from arrowlp_core.changes.change import GivenChanges
    from arrowlp_core.explain.explanation import Explanation
    from arrowlp_core.model.problem import Problem
    from arrowlp_core.results.result import Fault, Result, Round
    from arrowlp_core.verify.audit import Verdict


def read(
    path: FilePath,
    *,
    dec: FilePath | Literal[False] | None = None,
    relax: bool = False,
    scenarios: int | None = None,
    seed: int = 0,
    limits: Limits | None = None,
) -> Model:
    """Read a model: a `Problem` from .mps, .lp or a PyPSA .nc, or a stochastic program from SMPS. It may be packed.

    Args:
        dec: The file that names the blocks. By default a .dec beside the model is used; False ignores it.
        relax: Treat integer columns as continuous, where they would be refused.
        scenarios: Sample this many scenarios of an SMPS model.
        seed: Of that sample.
        limits: How much input is taken before it is refused.

    Raises `InputError` for a file that cannot be used, and warns by `ModelWarning`.
    """
    from arrowlp_core.formats import reading

    require_path(path, "path", "a file's path")
    if dec is not None and dec is not False:
        require_path(dec, "dec", "a file's path, or False")
    if limits is not None and not isinstance(limits, Limits):
        raise InputError(f"limits must be an arrowlp.Limits, not {type(limits).__name__}")
    return reading.read(path, dec=dec, relax=relax, scenarios=scenarios, seed=seed, limits=limits)


def solve(
    model: Model | FilePath,
    *,
    gap: float = Options.gap,
    feasibility: float = Options.feasibility,
    time_limit: float | None = None,
    max_rounds: int | None = None,
    memory_limit: int | str | None = None,
    blocks: int | None = None,
    method: Method = Options.method,
    block_solver: BlockSolver = Options.block_solver,
    vertex: bool = False,
    ranging: bool = False,
    executor: Executor = Options.executor,
    workers: int | None = None,
    address: str | None = None,
    warm_start: Result | FilePath | None = None,
    checkpoint: FilePath | None = None,
    on_round: Callable[[Round], object] | None = None,
    on_solution: Callable[[Result], object] | None = None,
    on_fault: Callable[[Fault], object] | None = None,
    on_note: Callable[[str], object] | None = None,
    stop: threading.Event | None = None,
    dec: FilePath | Literal[False] | None = None,
    relax: bool = False,
    scenarios: int | None = None,
    seed: int = 0,
) -> Result:
    """Solve a model, or the model in a file. A limit or Ctrl-C returns the best solution so far, with its true figures.

    Args:
        gap: The limit on `abs(objective - dual_objective) / max(1, abs(objective))`.
        feasibility: The limit on the primal and the dual residual.
        time_limit: In seconds from this call.
        max_rounds: The limit on rounds, in each of which the blocks are solved once.
        memory_limit: What the solve may take on a machine, in bytes or as a size such as "8GiB".
        blocks: How many blocks to look for, or to merge down to; 1 solves the model whole.
        method: "auto" chooses among "level", "newton" and "highs", which solves the model whole.
        block_solver: "highs" solves the blocks with HiGHS alone, and compiles nothing.
        vertex: Cross over from the optimum to a vertex, as simplex would give, with `col_basis` and `row_basis`.
        ranging: Also give `cost_range` and `bound_range`, within which that basis stays optimal.
        executor: "ray" solves the blocks on Ray's actors, "inline" in this process; "auto" picks by size.
        workers: How many actors or threads solve blocks.
        address: A running Ray cluster. By default the one in RAY_ADDRESS, or else a private Ray on loopback.
        warm_start: An earlier result, or its file, to start from. Costs, bounds and coefficients may have changed.
        checkpoint: A folder in which the solve keeps its state. The same call then goes on from there.
        on_round: Called with a `Round` after each round.
        on_solution: Called with each better solution, as a `Result` with the status "running".
        on_fault: Called with a `Fault` for each lost worker or master that the solve makes up for.
        on_note: Called with each line of the log that is no round: sizes, and changes of method.
        stop: Set it, from a callback or another thread, to end with the status "cancelled".
        dec, relax, scenarios, seed: As for `read`, where `model` is a path.
    """
    from arrowlp_core.results.result import Result
    from arrowlp_master.monitor import Monitor

    require_path(model, "model", "a Problem or a file's path", Model)
    if warm_start is not None:
        require_path(warm_start, "warm_start", "a Result or a file's path", Result)
    if checkpoint is not None:
        require_path(checkpoint, "checkpoint", "a folder's path")
    options = Options(
        gap=gap,
        feasibility=feasibility,
        time_limit=time_limit,
        max_rounds=max_rounds,
        memory_limit=memory_limit,
        blocks=blocks,
        method=method,
        block_solver=block_solver,
        vertex=vertex,
        ranging=ranging,
        executor=executor,
        workers=workers,
        address=address,
    )
    callbacks: dict[str, Any] = {
        "on_round": on_round,
        "on_solution": on_solution,
        "on_fault": on_fault,
        "on_note": on_note,
    }
    for name, callback in callbacks.items():
        if callback is not None and not callable(callback):
            raise InputError(f"{name} must be a function of one argument, not {callback!r}")
    if stop is not None and not isinstance(stop, threading.Event):
        raise InputError(f"stop must be a threading.Event, not {stop!r}")
    monitor = Monitor(**callbacks, stop=stop or threading.Event())
    if not isinstance(model, Model):
        load = functools.partial(read, model, dec=dec, relax=relax, scenarios=scenarios, seed=seed)
        return solve_file(model, load, options, monitor, warm_start, checkpoint)
    if dec is not None or relax or scenarios is not None or seed:
        raise InputError(
            "dec, relax, scenarios and seed say how to read a file: give them to read, or give solve a path"
        )
    return solve_model(model, options, monitor, warm_start, checkpoint)


def verify(
    model: Model | FilePath,
    result: Result | FilePath,
    *,
    gap: float | None = None,
    feasibility: float | None = None,
    rigorous: bool = False,
) -> Verdict:
    """Check a result's proof, and every figure that it states, on the model. Either may be a file's path.

    The verdict is true if all holds; otherwise its `reasons` say what does not. "optimal" is judged at the limits
    stored in the result: for a result that you do not trust, give `gap` and `feasibility` yourself. The
    `changes` that a result records are made to the model first, and the verdict lists them.

    With `rigorous`, its `rigorous_bound` bounds the optimum whatever the rounding, or `rigorous_reason` says why not.
    """
    from arrowlp_core.changes.applying import with_changes_of
    from arrowlp_core.formats.result_files import read_result
    from arrowlp_core.results.result import Result
    from arrowlp_core.verify import audit

    require_path(model, "model", "a Problem or a file's path", Model)
    require_path(result, "result", "a Result or a file's path", Result)
    result = result if isinstance(result, Result) else read_result(result)
    model = with_changes_of(result, model) if isinstance(model, Model) else read_for_result(model, result)
    verdict = audit.verify(model, result, gap, feasibility)
    return audit.with_rigorous_bound(verdict, model, result) if rigorous else verdict


def explain(
    model: Model | FilePath, result: Result | None = None, *, time_limit: float | None = None, blocks: int | None = None
) -> Explanation:
    """Say why a model is infeasible or unbounded. Print the explanation, or read its `rows` and `columns`.

    Args:
        result: Of an earlier solve of this model. Without one, the model is solved first.
        time_limit: In seconds from this call. The explanation is then true, but may be longer than it need be.
        blocks: As for `solve`.
    """
    from arrowlp_core.changes.applying import with_changes_of
    from arrowlp_core.explain import explanation
    from arrowlp_core.highs_threads import leaving_no_threads
    from arrowlp_core.results.result import Result

    require_path(model, "model", "a Problem or a file's path", Model)
    if result is not None and not isinstance(result, Result):
        raise InputError(f"result must be a Result, not {type(result).__name__}")
    options, called = Options(time_limit=time_limit, blocks=blocks), time.monotonic()
    model = model if isinstance(model, Model) else read(model)
    result = result or solve(model, time_limit=time_limit, blocks=blocks)
    with leaving_no_threads():
        return explanation.explain(
            with_changes_of(result, model), result, options.seconds_left(time.monotonic() - called)
        )


def changed(model: Model, changes: GivenChanges) -> Model:
    """A copy with other costs or bounds. Its results record the changes, and so verify on the unchanged model too.

        arrowlp.changed(model, {"row_upper": {"co2_cap": 5000}, "cost": {"gas*": {"factor": 1.1}}})

    The fields are `cost`, `col_lower`, `col_upper`, `rhs`, `row_lower` and `row_upper`, and apply in that order.
    A name may be a glob pattern, and None is no bound. A cost of a PyPSA network is PyPSA's own, not yet weighted.
    """
    from arrowlp_core.changes import applying
    from arrowlp_core.changes.change import parsed_changes

    if not isinstance(model, Model):
        raise InputError(f"model must be a Problem, or what arrowlp.read returns, not {type(model).__name__}")
    return applying.changed(model, parsed_changes(changes))


def example(name: str, size: int | None = None, seed: int = 0) -> Problem:
    """A sample model with `size` blocks. The same arguments give the same model.

    - "capacity": capacity expansion with a CO2 cap, a block for each day (linking variables and a linking row)
    - "stochastic": a two-stage stocking plan, a block for each scenario (linking variables)
    - "flow": a multicommodity flow, a block for each commodity (linking rows)
    """
    from arrowlp_core.examples import make

    return make(name, size, seed)


def require_path(value: object, argument: str, expected: str, *others: type) -> None:
    if not isinstance(value, (str, os.PathLike, *others)):
        raise InputError(f"{argument} must be {expected}, not {type(value).__name__}")
