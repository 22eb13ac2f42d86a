"""HiGHS on the whole LP, as the reference that tests compare with."""

import highspy
import numpy as np

from arrowlp_core.results.result import Result
from arrowlp_core.verify.verifier import measure


def load(problem):
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = problem.matrix.shape
    lp.col_cost_, lp.offset_ = problem.cost, problem.offset
    lp.col_lower_, lp.col_upper_ = problem.col_lower, problem.col_upper
    lp.row_lower_, lp.row_upper_ = problem.row_lower, problem.row_upper
    lp.col_names_, lp.row_names_ = list(problem.col_names), list(problem.row_names)
    lp.sense_ = highspy.ObjSense.kMaximize if problem.maximize else highspy.ObjSense.kMinimize
    matrix = problem.matrix.tocsc()
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.passModel(lp)
    return highs


def optimum(problem):
    """HiGHS's objective, x and y."""
    highs = load(problem)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    solution = highs.getSolution()
    return highs.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual)


def result_of(problem, x, y, status="optimal"):
    """A pair with its true figures."""
    x, y = np.array(x, float), np.array(y, float)
    names = {"col_names": list(problem.col_names), "row_names": list(problem.row_names)}
    figures = {name: value for name, value in vars(measure(problem, x, y)).items() if hasattr(Result, name)}
    return Result(status, x=x, y=y, digest=problem.digest(), **names, **figures)


def pivots_from(problem, result):
    """How many HiGHS needs from the result's basis."""
    highs, basis = load(problem), highspy.HighsBasis()
    basis.col_status, basis.row_status = (
        [getattr(highspy.HighsBasisStatus, f"k{word.title()}") for word in words]
        for words in (result.col_basis, result.row_basis)
    )
    assert highs.setBasis(basis) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().simplex_iteration_count
