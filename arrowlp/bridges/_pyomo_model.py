"""The linear program that a Pyomo model stands for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
import scipy.sparse as sp
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr.visitor import identify_variables
from pyomo.core.kernel.block import IBlock
from pyomo.repn import generate_standard_repn

from arrowlp.bridges._common import NamesOnDemand
from arrowlp_core.errors import InputError
from arrowlp_core.formats.modelling.extracted import Extracted, refuse_integer

_LINEAR_ONLY = "and arrowlp solves linear programs only"


@dataclass(frozen=True, eq=False)
class LinearModel:
    lp: Extracted
    variables: list[Any]
    """Those that are not fixed, and stand in an active constraint or the objective."""
    constraints: list[Any]
    objective: Any


def linear_model(model: Any, relax: bool, row_blocks: Any, with_unused: bool = False) -> LinearModel:
    _check_components(model)
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        raise InputError(f'the objectives "{objectives[0].name}" and "{objectives[1].name}" are active: keep one')
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    variables: list[Any] = []
    places: dict[int, int] = {}

    def terms(component: Any, expression: Any) -> tuple[list[int], Any, float]:
        repn = generate_standard_repn(expression, quadratic=False)
        if not repn.is_linear():
            raise InputError(f'"{component.name}" is nonlinear, {_LINEAR_ONLY}')
        for variable in repn.linear_vars:
            if places.setdefault(id(variable), len(variables)) == len(variables):
                variables.append(variable)
        return [places[id(variable)] for variable in repn.linear_vars], repn.linear_coefs, repn.constant

    columns, values, starts, row_bounds = [], [], [0], []
    for constraint in constraints:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        row_columns, coefficients, constant = terms(constraint, body)
        columns += row_columns
        values += coefficients
        starts.append(len(values))
        row_bounds.append([bound - constant for bound in _infinite_if_none(lower, upper)])
    paid, costs, offset = terms(objectives[0], objectives[0].expr) if objectives else ([], (), 0.0)
    for variable in variables:
        if not variable.is_continuous() and not (relax and variable.is_integer()):
            raise refuse_integer(variable.name)
    variables += _with_zero_coefficients(model, [*objectives, *constraints], places)
    if with_unused:
        listed = set(map(id, variables))
        variables += (each for each in model.component_data_objects(pyo.Var) if not (each.fixed or id(each) in listed))
    cost = np.zeros(len(variables))
    cost[paid] = costs
    row_lower, row_upper = np.array(row_bounds, float).reshape(-1, 2).T
    col_lower, col_upper = np.array([_infinite_if_none(*each.bounds) for each in variables], float).reshape(-1, 2).T
    lp = Extracted(
        cost=cost,
        matrix=sp.csr_array((values, columns, starts), (len(constraints), len(variables)), dtype=float),
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=col_lower,
        col_upper=col_upper,
        row_names=NamesOnDemand(len(constraints), lambda at: constraints[at].name),
        col_names=NamesOnDemand(len(variables), lambda at: variables[at].name),
        row_blocks=_labels(constraints, row_blocks),
        maximize=bool(objectives) and objectives[0].sense == pyo.maximize,
        offset=offset,
        name=model.name,
    )
    return LinearModel(lp, variables, constraints, objectives[0] if objectives else None)


def _with_zero_coefficients(model: Any, components: list[Any], places: dict[int, int]) -> list[Any]:
    """Pyomo leaves these variables out of the terms, but cannot evaluate the model unless they have values."""
    every = (model.model() or model).component_data_objects(pyo.Var)
    if all(variable.fixed or id(variable) in places for variable in every):
        return []
    found = (variable for each in components for variable in identify_variables(each.expr, include_fixed=False))
    return list({id(variable): variable for variable in found if id(variable) not in places}.values())


def _check_components(model: Any) -> None:
    if isinstance(model, IBlock):
        raise InputError("arrowlp does not take models of pyomo.kernel. Use a ConcreteModel, or write an .mps file")
    if not isinstance(model, BlockData):
        raise InputError(f"model must be a Pyomo ConcreteModel or Block, not {type(model).__name__}")
    if not model.is_constructed():
        raise InputError("the model is abstract: solve the result of its create_instance")
    for kind in model.collect_ctypes(active=True) - {pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix}:
        if issubclass(kind, ActiveComponent):
            for component in model.component_data_objects(kind, active=True):
                raise InputError(f'the model has the {kind.__name__} "{component.name}", {_LINEAR_ONLY}')


def _infinite_if_none(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -np.inf if lower is None else lower, np.inf if upper is None else upper


def _labels(constraints: list[Any], row_blocks: Any) -> list[Any] | None:
    if row_blocks is None:
        return None
    if isinstance(row_blocks, pyo.Block):
        row_blocks = list(row_blocks.values())
    if callable(row_blocks):
        return [row_blocks(constraint) for constraint in constraints]
    if not isinstance(row_blocks, list | tuple) or not all(isinstance(block, BlockData) for block in row_blocks):
        raise InputError("row_blocks must be an indexed Block, a list of blocks, or a function of a constraint")
    labels = {
        id(constraint): label
        for label, block in enumerate(row_blocks)
        for constraint in block.component_data_objects(pyo.Constraint, active=True)
    }
    return [labels.get(id(constraint), -1) for constraint in constraints]
