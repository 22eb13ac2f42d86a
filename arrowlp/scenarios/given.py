"""The arguments of `two_stage`, checked."""

import math
import numbers
import warnings
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.files.limits import Limits
from arrowlp_core.formats.text import quoted

# Probabilities that miss 1 by more than rounding are normalised with a warning, and by more than 1% are refused.
ROUNDING, MOST_MISSED = 1e-9, 0.01 + 1e-12


def labelled(scenarios: Any) -> list[tuple[str, Any]]:
    """Each with its name: its key, or itself if the scenarios are distinct words or whole numbers, or else s1, s2..."""
    if hasattr(scenarios, "iterrows"):  # a table, whose rows are the scenarios
        pairs = scenarios.iterrows()
    elif hasattr(scenarios, "items"):
        pairs = scenarios.items()
    elif isinstance(scenarios, Iterable) and not isinstance(scenarios, str | bytes):
        pairs = ((each if isinstance(each, str | numbers.Integral) else None, each) for each in scenarios)
    else:
        raise InputError(f"scenarios must be a list, a range or a dict, not {type(scenarios).__name__}")
    most = Limits().scenarios
    if len(given := list(islice(pairs, most + 1))) > most:
        raise InputError(f"there are more scenarios than the limit of {most:,}. {Limits.advice('scenarios')}")
    if not given:
        raise InputError("scenarios is empty")
    are_distinct = len({str(key) for key, _ in given if key is not None}) == len(given)
    return [(str(key) if are_distinct else f"s{at}", data) for at, (key, data) in enumerate(given, start=1)]


def checked_probabilities(given: Any, labels: list[str]) -> Floats:
    if given is None:
        return np.full(len(labels), 1 / len(labels))
    by_name = {str(key): value for key, value in given.items()} if hasattr(given, "items") else {}
    if isinstance(given, Mapping) or by_name.keys() == set(labels):
        for label in sorted(by_name.keys() ^ set(labels))[:1]:
            fault = "names no scenario" if label in by_name else "is missing"
            raise InputError(f"probabilities: {quoted(label)} {fault}")
        given = [by_name[label] for label in labels]
    try:
        values = np.array(list(given), float)
    except (TypeError, ValueError):
        raise InputError("probabilities must be a list of numbers, or a dict of them by scenario") from None
    if values.shape != (len(labels),):
        raise InputError(f"there are {len(labels):,} scenarios, and {values.size:,} probabilities")
    for at in np.flatnonzero(~((values >= 0) & np.isfinite(values)))[:1]:
        raise InputError(f"the probability of scenario {quoted(labels[at])} cannot be {values[at]}")
    if abs((total := math.fsum(values)) - 1) > MOST_MISSED:
        raise InputError(f"the probabilities sum to {total:.6g}, not 1")
    if abs(total - 1) > ROUNDING:
        warnings.warn(f"the probabilities sum to {total:.12g}, so they are scaled to 1", ModelWarning, stacklevel=3)
    return np.asarray(values / total)


def checked_cvar(given: Any) -> tuple[float, float] | None:
    if given is None:
        return None
    is_pair = isinstance(given, tuple | list) and len(given) == 2 and all(isinstance(n, numbers.Real) for n in given)
    if not (is_pair and 0 <= given[0] < 1 and 0 <= given[1] <= 1):
        raise InputError(f"cvar must be a level below 1 and a weight from 0 to 1, such as (0.95, 0.5), not {given!r}")
    return (float(given[0]), float(given[1])) if given[1] else None


def checked_patterns(given: Any) -> tuple[str, ...]:
    patterns = (given,) if isinstance(given, str) else tuple(given) if isinstance(given, Iterable) else ()
    if not patterns or not all(isinstance(each, str) for each in patterns):
        raise InputError(f'first_stage must be a list of variables\' names, such as ["order"], not {given!r}')
    return patterns
