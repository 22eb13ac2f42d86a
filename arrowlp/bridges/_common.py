"""What all bridges do alike."""

import ast
import contextlib
import os
import re
import shlex
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from arrowlp import api
from arrowlp.bridges._options import translated
from arrowlp.round_log import RoundLog
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.formats.modelling.extracted import Extracted
from arrowlp_core.model.names import LazyNames
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result


class NamesOnDemand(LazyNames):
    """Modelling libraries are slow to spell names, and only messages and tables need them."""

    def __init__(self, count: int, spell: Callable[[int], str]) -> None:
        self._count, self._spell = count, spell

    def __len__(self) -> int:
        return self._count

    def name(self, index: int) -> str:
        return self._spell(index)

    def __reduce__(self) -> tuple[Any, ...]:
        # The user's model stays in its own process.
        return list, (list(self),)


def solve_extracted(
    lp: Extracted,
    options: Mapping[str, Any],
    *,
    verbose: bool = False,
    log_file: str | os.PathLike[str] | None = None,
    last: Result | None = None,
) -> Result:
    """`last` is a warm start that is used only where it fits, and where the options name none."""
    chosen = translated(options)
    verbose, log_file = bool(chosen.pop("log_to_console", verbose)), chosen.pop("log_file", None) or log_file
    with _log(verbose, log_file) as log, contextlib.ExitStack() as stack:
        if log:
            chosen.setdefault("on_round", RoundLog(log, is_paced=False).add)
            chosen.setdefault("on_note", log)
        if "warm_start" not in chosen and last is not None and _fits(last, lp):
            chosen["warm_start"] = last
            stack.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", "the warm start is not used", ModelWarning)
        result = _contradiction(lp) or _solve(Problem(**vars(lp)), chosen)
        if log:
            log(f"arrowlp: {summary(result)}")
    return result


def parsed_options(given: Mapping[str, Any] | Iterable[str] | str | None) -> dict[str, Any]:
    """From a mapping, or from words such as "gap=1e-4" and "gap 1e-4", as solvers' command lines take them."""
    if given is None or isinstance(given, Mapping):
        return dict(given or {})
    try:
        text = given if isinstance(given, str) else " ".join(given)
        words = shlex.split(re.sub(r"(?<!\S)(-*[\w-]+)\s*=\s*", r"\1 ", text))
    except (TypeError, ValueError):
        raise InputError(f'options must be a mapping, or words such as "gap=1e-4", not {given!r}') from None
    if len(words) % 2:
        raise InputError(f'the options "{text}" need a value for each name, as in "gap=1e-4"')
    return {
        name.lstrip("-").replace("-", "_"): _value(word) for name, word in zip(words[::2], words[1::2], strict=True)
    }


def summary(result: Result) -> str:
    figures = f" after {result.rounds} round{'s' * (result.rounds > 1)}" if result.rounds else ""
    if result.gap is not None:
        figures += f", gap {result.gap:.1e}"
    return f"{result.status.replace('_', ' ')}{figures}" + (f": {result.message}" if result.message else "")


def _solve(problem: Problem, options: dict[str, Any]) -> Result:
    url, token = options.pop("url", None), options.pop("token", None)
    if url is None:
        return api.solve(problem, **options)
    from arrowlp.bridges._remote import solve_remotely

    return solve_remotely(problem, url, token, options)


def _contradiction(lp: Extracted) -> Result | None:
    """`Problem` refuses bounds that cross, but every one of these libraries expects a status."""
    for noun, names, lower, upper in (
        ("variable", lp.col_names, lp.col_lower, lp.col_upper),
        ("constraint", lp.row_names, lp.row_lower, lp.row_upper),
    ):
        for at in np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf))[:1]:
            bounds = f"{lower[at]:.15g} and {upper[at]:.15g}"
            return Result("infeasible", message=f'no value of {noun} "{names[at]}" lies within its bounds {bounds}')
    return None


def _fits(start: Result, lp: Extracted) -> bool:
    return start.x is not None and start.y is not None and (len(start.y), len(start.x)) == lp.matrix.shape


def _value(word: str) -> Any:
    try:
        return ast.literal_eval(word.capitalize() if word.lower() in ("true", "false", "none") else word)
    except (ValueError, SyntaxError):
        return word


@contextlib.contextmanager
def _log(verbose: bool, path: str | os.PathLike[str] | None) -> Iterator[Callable[[str], None] | None]:
    with contextlib.ExitStack() as stack:
        streams = [sys.stderr] * verbose
        try:
            streams += [stack.enter_context(open(path, "w", errors="backslashreplace"))] if path else []
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

        def log(line: str) -> None:
            for stream in streams:
                print(line, file=stream, flush=True)

        yield log if streams else None
