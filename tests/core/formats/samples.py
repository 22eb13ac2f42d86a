"""One small LP in each format, and the numbers of a problem in a form that can be compared."""

import warnings
from contextlib import contextmanager
from math import inf

from arrowlp_core.errors import ModelWarning

MPS = """\
NAME workshop
ROWS
 N cost
 L wood
 L labour
COLUMNS
 chairs cost -3 wood 1
 chairs labour 3
 desks cost -5 wood 2
 desks labour 1
RHS
 rhs wood 14 labour 12
BOUNDS
 UP bnd desks 9
ENDATA
"""
LP = """\
Minimize
 cost: -3 chairs - 5 desks
Subject To
 wood: chairs + 2 desks <= 14
 labour: 3 chairs + desks <= 12
Bounds
 desks <= 9
End
"""
DEC = "NBLOCKS\n2\nBLOCK 1\nwood\nBLOCK 2\nlabour\n"
WORKSHOP = {
    "maximize": False,
    "offset": 0,
    "cost": [-3, -5],
    "matrix": [[1, 2], [3, 1]],
    "row_lower": [-inf, -inf],
    "row_upper": [14, 12],
    "col_lower": [0, 0],
    "col_upper": [inf, 9],
    "row_names": ["wood", "labour"],
    "col_names": ["chairs", "desks"],
}


def contents(problem):
    vectors = {name: list(getattr(problem, name)) for name in WORKSHOP if name.startswith(("row", "co"))}
    return {
        "maximize": problem.maximize,
        "offset": problem.offset,
        "matrix": problem.matrix.toarray().tolist(),
    } | vectors


def edited(text, edits):
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    return text


@contextmanager
def warning(word):
    """Exactly one warning, which holds the word. With None, no warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    assert [(item.category, word in str(item.message)) for item in caught if word] == [(ModelWarning, True)] * bool(
        word
    )
    assert word or not caught, caught[0].message
