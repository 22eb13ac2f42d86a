"""Presolve: a smaller LP with the same optimum, and the way back for any pair or ray, basic or not.

HiGHS's own postsolve gives wrong duals without a basis, so these few reductions are ours. Each takes all the rows or
columns that it applies to at once. None decides that an LP is infeasible: it leaves a conflict for the method to prove.
"""
