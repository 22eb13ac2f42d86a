"""The scenario tree: listed, enumerated or sampled."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.formats.smps.distribution import Factor, Scenario, combined


@dataclass(frozen=True, eq=False)
class Level:
    """The nodes of one stage. Siblings stand together, in their parents' order, so a subtree is a range of nodes."""

    parents: Ints
    probabilities: Floats
    values: Floats
    """Nodes by the random elements of this stage."""

    def __len__(self) -> int:
        return len(self.parents)


class TreeBuilder:
    def __init__(self, stage_of_element: Ints, core_values: Floats, stages: int) -> None:
        self._stage_of, self._core_values, self._stages = stage_of_element, core_values, stages

    def enumerated(self, factors: list[Factor]) -> list[Level]:
        """Every combination of outcomes. The first factor varies slowest."""
        levels, picks = [_level(np.zeros(1, np.intp), np.ones(1))], []
        for stage in range(1, self._stages):
            known_now = [factor for factor in factors if factor.stage == stage]
            children = math.prod(len(factor.values) for factor in known_now)
            nodes = np.arange(len(levels[-1]) * children)
            probabilities, stride = levels[-1].probabilities[nodes // children], children
            for factor in known_now:
                stride //= len(factor.values)
                pick = nodes // stride % len(factor.values)
                probabilities *= factor.probabilities[pick]
                picks.append((factor, factor.values[pick]))
            levels.append(_level(nodes // children, probabilities))
        return self._filled(levels, factors, dict(picks))

    def sampled(self, factors: list[Factor], count: int, seed: int) -> list[Level]:
        """A tree with `count` leaves, each node's children drawn independently."""
        random = {factor.stage for factor in factors if len(factor.values) > 1}
        levels, generator = _even_tree(self._stages, random, count), np.random.PCG64(seed)
        outcomes: dict[Factor, Floats] = {}
        for stage, level in enumerate(levels):
            known_now = [factor for factor in factors if factor.stage == stage]
            # Drawn node by node, so that a larger two-stage sample begins with the smaller one.
            shares = _uniform(generator, len(level), len(known_now))
            outcomes |= {factor: factor.quantiles(shares[:, at]) for at, factor in enumerate(known_now)}
        return self._filled(levels, factors, outcomes)

    def listed(
        self, scenarios: list[Scenario], conflict: Callable[[Scenario, int], Exception]
    ) -> tuple[list[Level], list[str]]:
        """The tree and its leaves' names. `conflict` is raised for an element that differs within a shared node."""
        table = np.empty((len(scenarios) + 1, len(self._core_values)))
        # Who opened the node that a scenario passes in each stage. The last row of both tables is ROOT's.
        openers = np.full((len(scenarios) + 1, self._stages), -1)
        table[-1] = self._core_values
        for at, scenario in enumerate(scenarios):
            table[at], openers[at] = table[scenario.parent], openers[scenario.parent]
            openers[at, scenario.stage :] = at
            changed, values = np.array(list(scenario.changes), np.intp), np.array(list(scenario.changes.values()))
            table[at, changed] = combined(scenario.mode, self._core_values[changed], values)
        weights = np.array([scenario.probability for scenario in scenarios])
        levels, above = [], np.zeros(len(scenarios), np.intp)
        for stage in range(self._stages):
            _, firsts, nodes = np.unique(openers[:-1, stage], return_index=True, return_inverse=True)
            order = np.lexsort((firsts, above[firsts]))
            firsts, nodes = firsts[order], np.argsort(order)[nodes]
            own = np.flatnonzero(self._stage_of == stage)
            values = table[np.ix_(firsts, own)]
            if len(firsts) < len(scenarios):
                given, shared = table[:-1, own], values[nodes]
                for at, place in np.argwhere((given != shared) & ~np.isnan(given))[:1]:
                    raise conflict(scenarios[at], int(own[place]))
            probabilities = np.asarray(np.bincount(nodes, weights) if stage else [1], float)
            levels.append(Level(above[firsts], probabilities, values))
            above = nodes
        return levels, [scenarios[at].name for at in firsts]

    def _filled(self, levels: list[Level], factors: list[Factor], outcomes: dict[Factor, Floats]) -> list[Level]:
        filled = []
        for stage, level in enumerate(levels):
            own = self._stage_of == stage
            values, places = np.tile(self._core_values[own], (len(level), 1)), np.cumsum(own) - 1
            lineage = ancestors(levels, stage, np.arange(len(level)))
            for factor in factors:
                here = own[factor.elements]
                if here.any():
                    # What a factor sets before its own stage is the same in all its outcomes.
                    known = factor.stage <= stage
                    drawn = outcomes[factor][:, here][lineage[factor.stage]] if known else factor.values[:1, here]
                    columns = places[factor.elements[here]]
                    values[:, columns] = combined(factor.mode, values[:, columns], drawn)
            filled.append(replace(level, values=values))
        return filled


def resampled(source: list[Level], count: int, seed: int) -> list[Level]:
    """A tree with `count` leaves, each node's children drawn from those of its node in `source`, with replacement."""
    random = {stage for stage in range(1, len(source)) if len(source[stage]) > len(source[stage - 1])}
    shape, generator = _even_tree(len(source), random, count), np.random.PCG64(seed)
    levels, picks = [source[0]], np.zeros(1, np.intp)
    for level, original in zip(shape[1:], source[1:], strict=True):
        first, end = (np.searchsorted(original.parents, picks[level.parents], side) for side in ("left", "right"))
        edges = np.concatenate([[0.0], np.cumsum(original.probabilities)])
        points = edges[first] + _uniform(generator, len(level)) * (edges[end] - edges[first])
        picks = np.clip(np.searchsorted(edges, points, side="right") - 1, first, end - 1)
        levels.append(replace(level, values=original.values[picks]))
    return levels


def ancestors(levels: list[Level], stage: int, nodes: Ints) -> list[Ints]:
    """For each stage up to `stage`, the ancestor there of each of these nodes."""
    lineage = [nodes]
    for level in levels[stage:0:-1]:
        lineage.append(level.parents[lineage[-1]])
    return lineage[::-1]


def first_scenario(levels: list[Level], stage: int, node: int) -> int:
    """The first leaf below a node."""
    for level in levels[stage + 1 :]:
        node = int(level.parents.searchsorted(node))
    return node


def _uniform(generator: np.random.PCG64, *shape: int) -> Floats:
    """NumPy promises the raw stream for ever, but not its `Generator`'s. A stored result needs its sample again."""
    return np.asarray((generator.random_raw(shape) >> np.uint64(11)) * 2.0**-53)


def _even_tree(stages: int, random: set[int], leaves: int) -> list[Level]:
    """Branches alike in every random stage. Separate paths would let a decision see the future of its scenario."""
    levels, random = [_level(np.zeros(1, np.intp), np.ones(1))], random or {1}
    for stage in range(1, stages):
        above = levels[-1]
        count = round(leaves ** (sum(other <= stage for other in random) / len(random)))
        parents = np.arange(count) * len(above) // count
        levels.append(_level(parents, (above.probabilities / np.bincount(parents))[parents]))
    return levels


def _level(parents: Ints, probabilities: Floats) -> Level:
    return Level(parents, probabilities, np.empty((len(parents), 0)))
