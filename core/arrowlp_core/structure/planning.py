"""Deciding how to solve a problem."""

from arrowlp_core.problem import Problem
from arrowlp_core.structure.plan import Plan


def make_plan(problem: Problem, blocks: int | None = None) -> Plan:
    reason = "" if problem.row_blocks is not None else "the model has no blocks"
    return Plan(problem, problem.num_rows, problem.num_cols, reason)
