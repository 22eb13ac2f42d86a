"""From the three files to a model."""

import math
import numbers
import os
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.errors import InputError
from arrowlp_core.files.limits import Limits
from arrowlp_core.formats.companions import companion
from arrowlp_core.formats.smps.core_file import Core
from arrowlp_core.formats.smps.distribution import Factor, Scenario
from arrowlp_core.formats.smps.elements import Elements
from arrowlp_core.formats.smps.periods import Periods, marked_names, read_periods
from arrowlp_core.formats.smps.program import ScenarioNumbers, StochasticProgram
from arrowlp_core.formats.smps.records import Records, SmpsSource
from arrowlp_core.formats.smps.stages import split_core
from arrowlp_core.formats.smps.stoch import StochParser, too_early
from arrowlp_core.formats.smps.subtrees import Subtrees, choose_cut
from arrowlp_core.formats.smps.tree import Level, TreeBuilder, resampled
from arrowlp_core.formats.smps.values import check_bounds, settle_values
from arrowlp_core.formats.text import Source
from arrowlp_core.model.problem import Problem

_SAMPLE = "Draw a sample with --scenarios N --seed S"
_BEYOND_ANY_MACHINE = 10**9

File = str | os.PathLike[str] | Source


def read_smps(
    path: File,
    *,
    time: File | None = None,
    stoch: File | None = None,
    relax: bool = False,
    scenarios: int | None = None,
    seed: int = 0,
    limits: Limits | None = None,
) -> StochasticProgram | Problem:
    """The program of the core file `path`: all its scenarios, or a sample of that many. With none, it is the core."""
    limits = limits or Limits()
    scenarios = None if scenarios is None else _whole_number(scenarios, "scenarios", 1)
    seed = _whole_number(seed, "seed", 0)
    if scenarios is not None and scenarios > limits.scenarios:
        message = f"{scenarios:,} scenarios are more than the limit of {limits.scenarios:,}"
        raise InputError(f"{message}. {Limits.advice('scenarios')}")
    core_file = _source(path, limits)
    core = Core(core_file, relax)
    time_file = _source(time or companion(Path(core_file.path), "time"), limits)
    stoch_file = _source(stoch or companion(Path(core_file.path), "stoch"), limits)
    periods = read_periods(Records(time_file, core.names()), core)
    records = Records(stoch_file, [*core.names(), *marked_names(periods.names)])
    elements = Elements(core, periods, records, relax)
    parser = StochParser(records, periods, elements, limits.random_values)
    parser.parse()
    model: StochasticProgram | Problem = core.problem
    model.name = model.name or Path(core_file.path).name.partition(".")[0]
    if not parser.scenarios and not parser.factors:
        stoch_file.warn(None, "nothing in it is random, so the core is solved as it stands")
    else:
        levels, names = _TreeReader(records, periods, elements, limits).read(parser, scenarios, seed)
        model = _program(core, periods, elements, levels, names, records)
        model.core_path = os.path.abspath(core_file.path)
    for source in (core_file, time_file, stoch_file):
        source.report()
    return model


def _source(file: File, limits: Limits) -> Source:
    return SmpsSource(file if isinstance(file, Source) else Source(file, limits))


def _program(
    core: Core, periods: Periods, elements: Elements, levels: list[Level], names: Sequence[str], records: Records
) -> StochasticProgram:
    settle_values(levels, elements, names, records)
    stages, lp = split_core(core, periods, elements.found), core.problem
    program = StochasticProgram(
        Subtrees(stages, levels, choose_cut(stages, levels)),
        _by_stage(core.cols, periods.of_col, len(stages)),
        _by_stage(core.rows, periods.of_row, len(stages)),
        names,
        name=lp.name,
        maximize=lp.maximize,
        offsets=_offsets(levels, elements, lp.offset),
    )
    check_bounds(program, records)
    return program


class _TreeReader:
    def __init__(self, records: Records, periods: Periods, elements: Elements, limits: Limits) -> None:
        self._records, self._periods, self._elements, self._limits = records, periods, elements, limits

    def read(self, parser: StochParser, sample: int | None, seed: int) -> tuple[list[Level], Sequence[str]]:
        """The tree, and the names of its leaves."""
        elements = self._elements
        stage_of = np.array([element.stage for element in elements.found], np.intp)
        builder = TreeBuilder(stage_of, np.array(elements.core_values, float), len(self._periods.names))
        if sample is not None:
            self._require_room(sample)
        if parser.scenarios:
            self._require_room(len(parser.scenarios))
            if sample is None:
                self._require_few(len(parser.scenarios))
            levels, names = builder.listed(parser.scenarios, self._conflict)
            if sample is None:
                return levels, names
            levels = resampled(levels, sample, seed)
        elif sample is None:
            self._require_enumerable(parser.factors)
            levels = builder.enumerated(parser.factors)
        else:
            levels = builder.sampled(parser.factors, sample, seed)
        return levels, ScenarioNumbers(len(levels[-1]))

    def _require_enumerable(self, factors: list[Factor]) -> None:
        for factor in factors:
            if factor.law != "DISCRETE":
                what = self._elements.describe(int(factor.elements[0]))
                raise self._records.file_error(f"{what} has a continuous distribution. {_SAMPLE}")
        count = math.prod(len(factor.values) for factor in factors)
        self._require_few(count)
        self._require_room(count)

    def _require_few(self, count: int) -> None:
        if count <= self._limits.scenarios:
            return
        excess = f"scenarios, more than the limit of {self._limits.scenarios:,}. {_SAMPLE}"
        if count < _BEYOND_ANY_MACHINE:
            raise self._records.file_error(f"it has {count:,} {excess}. {Limits.advice('scenarios')}")
        raise self._records.file_error(f"it has about {Decimal(count):.1e} {excess}".replace("e+", "e"))

    def _require_room(self, count: int) -> None:
        each, limit = len(self._elements.found), self._limits.random_values
        if count * each > limit:
            raise self._records.file_error(
                f"{count:,} scenarios of {each:,} random values each are more than the limit of {limit:,} values. "
                + Limits.advice("random_values")
            )

    def _conflict(self, scenario: Scenario, element: int) -> InputError:
        reason = too_early(self._elements, self._periods, element)
        return self._records.error(f'in scenario "{scenario.name}", {reason}', scenario.line)


def _by_stage(names: Iterable[str], stage_of: Ints, stages: int) -> list[list[str]]:
    groups: list[list[str]] = [[] for _ in range(stages)]
    for name, stage in zip(names, stage_of.tolist(), strict=True):
        groups[stage].append(name)
    return groups


def _offsets(levels: list[Level], elements: Elements, offset: float) -> Floats:
    kinds = [element.kind for element in elements.found if element.stage == len(levels) - 1]
    if "constant" not in kinds:
        return np.array(offset)
    # As in any MPS file, the objective's right-hand side is minus the constant.
    return -levels[-1].values[:, kinds.index("constant")]


def _whole_number(value: object, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)
