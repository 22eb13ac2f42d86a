"""Holding a tree's random values to the rules that `Problem` has for a whole LP."""

from collections.abc import Sequence

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.formats.smps.elements import Elements
from arrowlp_core.formats.smps.program import StochasticProgram
from arrowlp_core.formats.smps.records import Records
from arrowlp_core.formats.smps.stages import Pattern
from arrowlp_core.formats.smps.tree import Level, first_scenario
from arrowlp_core.model.bounds import cross_by_rounding
from arrowlp_core.model.problem import INFINITE_BOUND

_MAY_BE_INFINITE = ("rhs", "lower", "upper")


def settle_values(levels: list[Level], elements: Elements, scenarios: Sequence[str], records: Records) -> None:
    """Make huge bounds infinite, and refuse any other value that is not finite."""
    for stage, level in enumerate(levels):
        own = [number for number, element in enumerate(elements.found) if element.stage == stage]
        values = level.values
        if np.abs(values).max(initial=0) < INFINITE_BOUND:
            continue
        np.copyto(values, np.copysign(np.inf, values), where=np.abs(values) >= INFINITE_BOUND)
        bounds = np.array([elements.found[number].kind in _MAY_BE_INFINITE for number in own])
        for node, place in np.argwhere(np.isnan(values) | (np.isinf(values) & ~bounds))[:1]:
            scenario, what = scenarios[first_scenario(levels, stage, node)], elements.describe(own[place])
            if np.isnan(values[node, place]):
                raise records.file_error(f'scenario "{scenario}" leaves {what} undefined')
            raise records.file_error(f'{what} is infinite in scenario "{scenario}": it must be a finite number')


def check_bounds(program: StochasticProgram, records: Records) -> None:
    for at, (stage, level) in enumerate(zip(program.blocks.stages, program.blocks.levels, strict=True)):
        for noun, names, lower, upper in (
            ("column", program.col_names, stage.col_lower, stage.col_upper),
            ("row", program.row_names, stage.row_lower, stage.row_upper),
        ):
            places = np.union1d(lower.places, upper.places)
            low, high = _at(lower, places, level.values), _at(upper, places, level.values)
            rounded = cross_by_rounding(low, high)
            program.blocks.has_crossed_bounds |= bool(rounded.any())
            crossed = (low > high) & ~rounded
            for node, place in np.argwhere(crossed | (low == np.inf) | (high == -np.inf))[:1]:
                raise records.file_error(
                    f'{noun} "{names.of_node(at, node, places[place])}" has the lower bound {low[node, place]:.15g} '
                    f"{'above' if low[node, place] > high[node, place] else 'and'} its upper bound "
                    f"{high[node, place]:.15g}, so the model is infeasible as written"
                )
    if program.blocks.has_crossed_bounds:
        program.take_border(program.blocks.border())


def _at(pattern: Pattern, places: Ints, values: Floats) -> Floats:
    """Nodes by `places`, which include all the pattern's random ones."""
    part = Pattern(pattern.base[places], np.searchsorted(places, pattern.places), pattern.sources, pattern.shifts)
    return part.fill(values).reshape(len(values), len(places))
