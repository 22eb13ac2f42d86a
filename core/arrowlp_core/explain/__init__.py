"""Why an LP is infeasible or unbounded, in the names of its rows and columns."""
