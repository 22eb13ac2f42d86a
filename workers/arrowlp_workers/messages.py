"""What the master and the workers tell each other."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints


class Query(NamedTuple):
    """A point of the border, with the artificial bounds under which every block has an answer."""

    linking_values: Floats
    prices: Floats
    penalties: Floats
    """What a block pays, before `penalty_factor`, for each unit by which it strays from a linking value."""
    penalty_factor: float
    box: float
    """How far a column may go in a block that is unbounded at these prices."""


@dataclass
class Answer:
    """The sum of some blocks' answers. What they owe to artificial bounds is kept apart, so that those can widen."""

    cost: float
    """Of the blocks' x, at their own costs."""
    usage: Floats
    slack: float
    """The penalty that x pays, before `penalty_factor`."""
    dual_value: float
    """The blocks' dual objective at the query, with a box of size zero."""
    slope: Floats
    box_slope: float
    """What the dual objective loses for each unit of box."""
    by_highs: int = 0
    """How many of the blocks HiGHS has solved."""
    effort: float = 0.0
    """In pivots times rows."""

    @staticmethod
    def zero(query: Query) -> "Answer":
        return Answer(0.0, np.zeros(len(query.prices)), 0.0, 0.0, np.zeros(len(query.linking_values)), 0.0)


class Answers(NamedTuple):
    """The fields of `Answer`, with a row for each group."""

    cost: Floats
    usage: Floats
    slack: Floats
    dual_value: Floats
    slope: Floats
    box_slope: Floats
    by_highs: Floats
    effort: Floats


class Share(NamedTuple):
    """One group's part of a vector of the whole LP."""

    where: Ints | slice
    values: Floats


class BlockTrouble(NamedTuple):
    """A block without an answer. With a ray, it is infeasible whatever the linking values; without, HiGHS failed."""

    block: int
    rows: Ints | slice
    ray: Floats | None


class NoAnswer(Exception):
    def __init__(self, trouble: BlockTrouble) -> None:
        super().__init__(trouble)
        self.trouble = trouble
