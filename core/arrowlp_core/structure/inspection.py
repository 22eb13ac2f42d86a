"""What a model looks like, and what `solve` would do with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Structure
from arrowlp_core.structure import advice
from arrowlp_core.structure.plan import Plan
from arrowlp_core.structure.planning import ONE_BLOCK, plan_for, warn_of_own_blocks, with_blocks
from arrowlp_core.structure.ranges import coefficient_ranges
from arrowlp_core.structure.shape import Shape, shape_of, shape_of_blocks

FORMAT = 1
WHOLE = {"blocks": 1, "linking_variables": 0, "linking_rows": 0}


class Choice(NamedTuple):
    """The method that `solve` would begin with."""

    method: str
    reason: str
    structure: Structure | None = None
    """If the method cuts the LP itself."""
    attempts: Sequence[dict[str, Any]] = ()
    """The whole plan, of which this is the first."""


@dataclass(frozen=True, eq=False)
class Inspection:
    model: Problem | BlockProblem
    """The same LP with the blocks shown. Solving it decomposes by them, whether or not that pays."""
    source: Literal["given", "detected", "none"]
    structure: dict[str, int]
    """`blocks`, `linking_variables` and `linking_rows`, as given or detected."""
    solved_as: dict[str, int]
    """The same counts as `solve` would use them."""
    reason: str
    """Why `solve` would not decompose; empty if it would."""
    ranges: dict[str, tuple[float, float] | None]
    advice: list[str]
    _shape: Shape = field(repr=False)
    method: str = "level"
    """The one that `solve` would begin with."""
    method_reason: str = ""
    attempts: list[dict[str, Any]] = field(default_factory=list)
    """The plan. Each attempt runs only if those before it end without a proof."""

    def as_dict(self) -> dict[str, Any]:
        """What `arrowlp inspect --json` prints."""
        shape = self._shape
        sizes = {"rows": shape.block_rows, "columns": shape.block_cols, "nonzeros": shape.block_nonzeros}
        return {
            "format": FORMAT,
            "name": self.model.name,
            "sense": "maximize" if self.model.maximize else "minimize",
            "size": {"rows": self.model.num_rows, "columns": self.model.num_cols, "nonzeros": self.model.nonzeros},
            "ranges": {kind: None if span is None else list(span) for kind, span in self.ranges.items()},
            "source": self.source,
            "structure": self.structure,
            "master_only": {"variables": shape.master_variables, "rows": shape.master_rows},
            "block_sizes": {kind: _spread(values) for kind, values in sizes.items()},
            "largest_block_share": shape.largest_share,
            "solve": {
                "decomposes": not self.reason,
                "reason": self.reason or None,
                "structure": self.solved_as,
                "method": self.method,
                "method_reason": self.method_reason,
                "attempts": self.attempts,
            },
            "advice": self.advice,
        }


def inspect_model(model: Model, blocks: int | None, choose: Callable[[Plan | None], Choice]) -> Inspection:
    """`choose` is handed the plan for the blocks that were given or asked for."""
    assert isinstance(model, Problem | BlockProblem)
    shown, used, asked = model, None, None
    if isinstance(model, Problem):
        model.check()
        shown = labelled = with_blocks(model, blocks)
        plan, shape, given = plan_for(model, labelled, blocks), shape_of(labelled), model.row_blocks is not None
        reason, has_blocks = plan.reason, labelled.row_blocks is not None
        asked = plan if given or blocks else None
        if not reason:
            used = shape if plan.problem is labelled else shape_of(plan.problem)
    else:
        shape, given, has_blocks = shape_of_blocks(model), True, True
        reason = ONE_BLOCK if blocks == 1 else ""
        if not reason:
            warn_of_own_blocks(shape.blocks, blocks)
            used = shape
    ranges, choice = coefficient_ranges(model), choose(asked)
    solved_as = dict(WHOLE) if used is None or choice.method == "highs" else used.counts()
    on_structure = [] if blocks == 1 else advice.on_structure(shape, used, given, isinstance(model, Problem))
    if choice.structure is not None:
        solved_as, reason, on_structure = dict(vars(choice.structure)), "", []
    elif choice.method == "highs" and not reason:
        reason, on_structure = choice.reason, []
    return Inspection(
        shown,
        "none" if not has_blocks else "given" if given else "detected",
        shape.counts() if has_blocks else dict(WHOLE),
        solved_as,
        reason,
        ranges,
        on_structure + advice.on_ranges(ranges),
        shape,
        choice.method,
        choice.reason,
        list(choice.attempts),
    )


def _spread(values: np.ndarray) -> dict[str, int]:
    ascending = np.sort(values).tolist() or [0]
    return {"min": ascending[0], "median": ascending[len(ascending) // 2], "max": ascending[-1]}
