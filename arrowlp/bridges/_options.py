"""Options as configurations for HiGHS and Gurobi have them, in arrowlp's terms."""

import difflib
import inspect
import math
import re
import tempfile
import warnings
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from arrowlp import api
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.files.cores import usable_cores

_FILE_ARGUMENTS = ("model", "dec", "relax", "scenarios", "seed")
_SOLVE_ARGUMENTS = (name for name in inspect.signature(api.solve).parameters if name not in _FILE_ARGUMENTS)
SOLVER_OPTIONS = (*_SOLVE_ARGUMENTS, "url", "token")
LOG_OPTIONS = ("log_to_console", "log_file")
_NUMBERS = ("gap", "feasibility", "time_limit", "max_rounds", "blocks", "workers")
_COUNTS = ("max_rounds", "blocks", "workers")
_SWITCHES = ("vertex", "ranging", "log_to_console")
_TRUTHS = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}
_UNLIMITED_COUNT = 2_000_000_000  # Gurobi's and HiGHS's defaults lie at or beyond it

_NEWTON: dict[str, Any] = {"method": "newton"}
_SIMPLEX: dict[str, Any] = {"method": "highs", "vertex": True}
_CHOICES: dict[str, dict[str, dict[str, Any]]] = {
    "solver": {"choose": {}, "pdlp": {}, "hipdlp": {}, "simplex": _SIMPLEX}
    | dict.fromkeys(("ipm", "ipx", "hipo"), _NEWTON),
    "Method": {"0": _SIMPLEX, "1": _SIMPLEX, "2": _NEWTON} | {each: {} for each in ("-1", "3", "4", "5", "6")},
    "run_crossover": {each: {"vertex": True} if is_on else {} for each, is_on in _TRUTHS.items()} | {"choose": {}},
    "Crossover": {"-1": {}, "0": {}} | {str(each): {"vertex": True} for each in range(1, 6)},
}
_RENAMED = {
    "threads": "workers",
    "TimeLimit": "time_limit",
    **dict.fromkeys(("ipm_optimality_tolerance", "optimality_tolerance", "BarConvTol"), "gap"),
    **dict.fromkeys(("primal_feasibility_tolerance", "dual_feasibility_tolerance"), "feasibility"),
    **dict.fromkeys(("FeasibilityTol", "OptimalityTol"), "feasibility"),
    **dict.fromkeys(("ipm_iteration_limit", "BarIterLimit"), "max_rounds"),
    **dict.fromkeys(("MemLimit", "SoftMemLimit"), "memory_limit"),
    **dict.fromkeys(("output_flag", "LogToConsole"), "log_to_console"),
    "LogFile": "log_file",
}
_IDLE_IN_GUROBI = """
    AggFill Aggregate BarCorrectors BarHomogeneous BarOrder BarQCPConvTol ConcurrentMethod CrossoverBasis Cuts
    DisplayInterval DualReductions Heuristics InfUnbdInfo IntFeasTol IterationLimit LPWarmStart MarkowitzTol MIPFocus
    MIPGap MIPGapAbs NodefileStart NodeMethod NormAdjust NumericFocus ObjScale PreDepRow PreDual PrePasses Presolve
    PreSparsify Quad ScaleFlag Seed Sifting SimplexPricing SolutionTarget WorkLimit
"""
_GUROBIS_HIDDEN = "guropar"
_LABEL = "name"  # PyPSA-Eur's sets of options carry one
_warned_of: set[str] = set()


def translated(given: Mapping[str, Any], of_bridge: tuple[str, ...] = ()) -> dict[str, Any]:
    """An option of arrowlp's comes before another solver's. Of two tolerances for one thing, the tighter holds."""
    own, mapped, idle = dict[str, Any](), dict[str, Any](), []
    for name, value in given.items():
        key = _key(name)
        if name in (*SOLVER_OPTIONS, *LOG_OPTIONS, *of_bridge) and not (name == "method" and _is_number(value)):
            own[name] = _typed(name, value, name)
        elif known := _among(key, _CHOICES):
            mapped |= _choice(known, value, name)
        elif known := _among(key, _RENAMED):
            ours = _RENAMED[known]
            if (value := _typed(ours, value, name)) not in ((None, 0) if ours == "workers" else (None,)):
                value = _in_bytes(value, name) if ours == "memory_limit" else value
                mapped[ours] = min(value, mapped.get(ours, value))
        elif key == _LABEL or _among(key, _idle_names()) or key.startswith(_GUROBIS_HIDDEN):
            idle.append(name)
        else:
            raise _unknown(str(name), (*SOLVER_OPTIONS, *of_bridge))
    if "workers" in mapped and not {"address", "url"} & own.keys():  # to those solvers it is only a ceiling
        mapped["workers"] = min(mapped["workers"], usable_cores())
    if new := [name for name in idle if name not in _warned_of]:
        _warned_of.update(new)
        message = f"arrowlp ignores these options, which have no meaning for it: {', '.join(new)}"
        warnings.warn(message, ModelWarning, stacklevel=2)
    return mapped | {name: value for name, value in own.items() if value is not None or name not in mapped}


def _key(name: object) -> str:
    """As Gurobi reads a name."""
    return str(name).replace("_", "").casefold()


def _among(key: str, names: Any) -> str | None:
    return next((name for name in names if _key(name) == key), None)


@cache
def _idle_names() -> list[str]:
    import highspy

    from arrowlp_core.highs import QuietHighs

    highs = QuietHighs()
    with tempfile.TemporaryDirectory() as folder:  # its Python class lacks the newer ones
        highs.writeOptions(str(path := Path(folder, "options.txt")))
        listed = re.findall(r"(?m)^(\w+) *=", path.read_text())
    return [*listed, *(name for name in dir(highspy.HighsOptions) if name[0] != "_"), *_IDLE_IN_GUROBI.split()]


def _is_number(value: Any) -> bool:
    return bool(re.fullmatch(r"-?\d+(\.0*)?", str(value).strip()))


def _word(value: Any) -> str:
    return str(int(float(value))) if _is_number(value) else str(value).strip().casefold()


def _choice(known: str, value: Any, name: str) -> dict[str, Any]:
    choices = _CHOICES[known]
    if _word(value) not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return choices[_word(value)]


def _typed(ours: str, value: Any, name: str) -> Any:
    """YAML reads 1e-5 as text, and many configurations write a count as 4.0. No limit is None."""
    if ours in _SWITCHES and value is not None:
        if _word(value) not in _TRUTHS:
            raise InputError(f"{name} must be True or False, not {value!r}")
        return _TRUTHS[_word(value)]
    if ours not in _NUMBERS or value is None or isinstance(value, bool):
        return value
    number = _number(value, name)
    if (ours, number) == ("time_limit", math.inf) or (ours == "max_rounds" and number >= _UNLIMITED_COUNT):
        return None
    return int(number) if ours in _COUNTS and number.is_integer() else number


def _number(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number, not {value!r}") from None


def _in_bytes(gigabytes: Any, name: str) -> int:
    return int(min(_number(gigabytes, name), 1e9) * 1e9)


def _unknown(name: str, ours: tuple[str, ...]) -> InputError:
    by_key = {_key(each): each for each in (*_idle_names(), *_RENAMED, *_CHOICES, *ours)}
    close = difflib.get_close_matches(_key(name), by_key, 1)
    advice = f'Did you mean "{by_key[close[0]]}"?' if close else f"It has {', '.join(ours)}"
    return InputError(f'arrowlp has no option "{name}". {advice}')
