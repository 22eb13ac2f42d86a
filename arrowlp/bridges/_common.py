"""What all bridges do alike."""

import contextlib
import difflib
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from arrowlp import api
from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.errors import InputError
from arrowlp_core.model.names import LazyNames
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result, Round

_FILE_ARGUMENTS = ("model", "dec", "relax", "scenarios", "seed")
SOLVER_OPTIONS = tuple(name for name in inspect.signature(api.solve).parameters if name not in _FILE_ARGUMENTS)


@contextlib.contextmanager
def needing(library: str) -> Iterator[None]:
    """Around a bridge's imports. The extra has the library's name."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != library:
            raise
        advice = f'this bridge needs {library}: pip install "arrowlp[{library}]"'
        raise ModuleNotFoundError(advice, name=library) from None


class NamesOnDemand(LazyNames):
    """Modelling libraries are slow to spell names, and only messages need them."""

    def __init__(self, count: int, spell: Callable[[int], str]) -> None:
        self._count, self._spell = count, spell

    def __len__(self) -> int:
        return self._count

    def name(self, index: int) -> str:
        return self._spell(index)

    def __reduce__(self) -> tuple[Any, ...]:
        # The user's model stays in its own process.
        return list, (list(self),)


@dataclass(frozen=True, eq=False, kw_only=True)
class Extracted:
    """The arguments of a `Problem`, whose bounds may still cross."""

    cost: Floats
    matrix: Sparse
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    row_names: Sequence[str]
    col_names: Sequence[str]
    row_blocks: Any = None
    col_blocks: Any = None
    maximize: bool = False
    offset: float = 0.0
    name: str = ""

    def solve(self, options: Mapping[str, Any], *, verbose: bool = False) -> Result:
        for name in options:
            if name not in SOLVER_OPTIONS:
                close = difflib.get_close_matches(str(name), SOLVER_OPTIONS, 1)
                advice = f'Did you mean "{close[0]}"?' if close else f"It has {', '.join(SOLVER_OPTIONS)}"
                raise InputError(f'arrowlp has no option "{name}". {advice}')
        for noun, names, lower, upper in (
            ("variable", self.col_names, self.col_lower, self.col_upper),
            ("constraint", self.row_names, self.row_lower, self.row_upper),
        ):
            # `Problem` refuses such bounds, but every one of these libraries expects a status.
            for at in np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf))[:1]:
                bounds = f"{lower[at]:.15g} and {upper[at]:.15g}"
                return Result("infeasible", message=f'no value of {noun} "{names[at]}" lies within its bounds {bounds}')
        defaults: dict[str, Any] = {"on_round": _print_round} if verbose else {}
        result = api.solve(Problem(**vars(self)), **(defaults | dict(options)))
        if verbose:
            print(f"arrowlp: {summary(result)}", file=sys.stderr)
        return result


def refuse_integer(name: str, advice: str = "relax=True") -> InputError:
    return InputError(
        f'variable "{name}" is integer, and arrowlp solves linear programs only. Pass {advice} for the LP relaxation'
    )


def has_feasible_point(result: Result) -> bool:
    """An unfinished run's best pair may still violate constraints, and must not pass for a solution then."""
    if result.status in ("infeasible", "unbounded") or result.x is None or result.primal_residual is None:
        return False
    return result.primal_residual <= result.feasibility_limit


def summary(result: Result) -> str:
    figures = f" after {result.rounds} rounds" if result.rounds else ""
    if result.gap is not None:
        figures += f", gap {result.gap:.1e}"
    return f"{result.status.replace('_', ' ')}{figures}" + (f": {result.message}" if result.message else "")


def _print_round(record: Round) -> None:
    lower, upper, gap = (
        "-" if figure is None else f"{figure:{style}}"
        for figure, style in ((record.lower_bound, ".9g"), (record.upper_bound, ".9g"), (record.gap, ".1e"))
    )
    line = f"round {record.round:4}  lower {lower:>16}  upper {upper:>16}  gap {gap:>7}  {record.seconds:7.1f} s"
    print(line, file=sys.stderr)
