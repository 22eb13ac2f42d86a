"""Reading the LP format of CPLEX, as Gurobi, HiGHS, SCIP, GLPK and the modelling tools write it too."""

from arrowlp_core.formats.lp.reader import read_lp

__all__ = ["read_lp"]
