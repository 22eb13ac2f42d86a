"""Deciding how to solve a problem."""

import warnings

import numpy as np

from arrowlp_core.errors import ModelWarning
from arrowlp_core.model.base import Model
from arrowlp_core.model.labels import LINKING, UNSTATED
from arrowlp_core.model.problem import Problem
from arrowlp_core.structure.chains import with_chains_as_variables
from arrowlp_core.structure.detection import detect, detect_evident
from arrowlp_core.structure.grouping import runs
from arrowlp_core.structure.plan import Plan
from arrowlp_core.structure.shape import (
    COMFORTABLE_BORDER,
    FEW_LINKING_ROWS,
    THICKEST_BORDER,
    Shape,
    is_wide,
    relabelled,
    settled_labels,
    shape_of,
)

SMALL_NONZEROS = 100_000
FEW_ROWS, MANY_ROWS = 5000, 20_000
"""Simplex pivots grow with the rows: with few an LP is small up to ten times `SMALL_NONZEROS`, with many never."""
DOMINANT_SHARE = 0.4
FEWEST_BLOCKS = 8
MANY_BLOCKS = 16
"""With fewer, a round brings too few cuts for a wide border."""
ONE_BLOCK = "one block was asked for"
TOO_SMALL = "the model is too small for decomposition to pay"


def make_plan(problem: Problem, blocks: int | None = None) -> Plan:
    """Blocks that the user gave or asked for are always used; others only where decomposition should pay."""
    if blocks is None and problem.row_blocks is None and is_small(problem):
        return plan_for(problem, problem)
    return plan_for(problem, with_blocks(problem, blocks), blocks)


def evident_plan(problem: Problem) -> Plan:
    """By the blocks that taking out the densest rows and columns lays bare. It is far quicker than `make_plan`."""
    return plan_for(problem, relabelled(problem, detect_evident(problem.matrix)))


def with_blocks(problem: Problem, blocks: int | None = None) -> Problem:
    """The same LP with the user's blocks, or else those found, or else none."""
    if blocks == 1:
        return relabelled(problem, None)
    if problem.row_blocks is not None:
        return problem if blocks is None else _merged(problem, blocks)

    labelled = relabelled(problem, detect(problem.matrix, blocks))
    if blocks is None and not is_small(problem):
        return _coarser(labelled) or labelled
    if blocks is not None and (found := max(1, shape_of(labelled).blocks)) < blocks:
        _warn(f"{blocks:,} blocks were asked for, but the model could be cut into only {found:,}")
    return labelled


def warn_of_own_blocks(own: int, asked: int | None) -> None:
    """For a model that comes in blocks. Merging those would copy the matrices that they share, and gain nothing."""
    if asked not in (None, own):
        _warn(
            f"{asked:,} blocks were asked for, but the model's own {own:,} are kept: "
            "those of a stochastic program or a split folder are never merged or split"
        )


def plan_for(problem: Problem, labelled: Problem, blocks: int | None = None) -> Plan:
    """`labelled` is what `with_blocks` made of the problem."""

    def whole(reason: str) -> Plan:
        return Plan(relabelled(problem, None), problem.num_rows, problem.num_cols, reason)

    free_to_choose = blocks is None and problem.row_blocks is None
    if blocks == 1:
        return whole(ONE_BLOCK)
    if free_to_choose and is_small(problem):
        return whole(TOO_SMALL)
    if labelled.row_blocks is None:
        return whole("no blocks were found")
    converted = with_chains_as_variables(labelled)
    if free_to_choose and (reason := _objection(shape_of(converted), problem.nonzeros)):
        return whole(reason)
    return Plan(converted, problem.num_rows, problem.num_cols)


def is_small(problem: Model) -> bool:
    rows = problem.num_rows
    return rows < MANY_ROWS and problem.nonzeros < SMALL_NONZEROS * (10 if rows < FEW_ROWS else 1)


def _border_limit(nonzeros: int) -> int:
    """Only a large LP repays the rounds that a border past the comfortable one takes."""
    return min(THICKEST_BORDER, max(COMFORTABLE_BORDER, nonzeros // 2000))


def _coarser(labelled: Problem) -> Problem | None:
    """A chain whose border is too thick may still pay in fewer blocks, since each cut adds to the border."""
    shape, limit = shape_of(labelled), _border_limit(labelled.nonzeros)
    count = shape.blocks
    while limit < shape.border <= limit * count / FEWEST_BLOCKS and shape.linking_rows <= FEW_LINKING_ROWS:
        count, border = max(FEWEST_BLOCKS, count // 2), shape.border
        labelled = relabelled(labelled, detect(labelled.matrix, count))
        shape = shape_of(labelled)
        if labelled.row_blocks is not None and not _objection(shape, labelled.nonzeros):
            return labelled
        if shape.border > 0.9 * border:
            break
    return None


def _objection(shape: Shape, nonzeros: int) -> str:
    limit = _border_limit(nonzeros)
    is_thick = shape.border > (limit // 2 if shape.has_two_borders else limit)
    if is_thick and not (shape.blocks >= MANY_BLOCKS and is_wide(shape.linking_variables, shape.linking_rows)):
        return (
            f"the best border found is too thick (linking variables: {shape.coupling_variables:,}, "
            f"linking rows: {shape.linking_rows:,})"
        )
    if shape.largest_share > (DOMINANT_SHARE if shape.border else 2 * DOMINANT_SHARE):
        return f"one block holds {shape.largest_share:.0%} of the model"
    if shape.master_variables > shape.block_cols.sum():
        return "most columns stand in linking rows alone"
    return ""


def _merged(problem: Problem, count: int) -> Problem:
    """Neighbours in the user's numbering go together, which also removes the links between them."""
    rows, cols, _ = settled_labels(problem)
    given = int(cols.max(initial=LINKING)) + 1
    if given < count:
        _warn(f"{count:,} blocks were asked for, but the model's own {given:,} are kept: given blocks are never split")
    if given <= count:
        return problem
    weights = np.bincount(np.concatenate([rows, cols]) + 1)[1:]
    groups = np.append(runs(weights, count), LINKING).astype(np.int32)
    stated = None if problem.col_blocks is None else np.where(problem.col_blocks == UNSTATED, UNSTATED, groups[cols])
    return relabelled(problem, groups[rows], stated)


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=4)
