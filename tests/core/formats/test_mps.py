from math import inf

import pytest

from arrowlp_core.errors import InputError
from tests.core.formats.samples import MPS, WORKSHOP, contents, edited, warning

pytestmark = pytest.mark.usefixtures("any_block_size")

BOUND = " UP bnd desks 9\n"
INTEGER = {" chairs cost": " m1 'MARKER' 'INTORG'\n chairs cost", " desks cost": " m2 'MARKER' 'INTEND'\n desks cost"}
GLPK = "* Problem:    workshop\n* Format:     Free MPS\n*\nNAME"
SECOND_N = {" L wood": " N note\n L wood", "labour 3": "labour 3 note 1", "BOUNDS": " rhs note 50\nBOUNDS"}


def ranged(kind, width):
    return {" L wood": f" {kind} wood", "BOUNDS": f"RANGES\n range wood {width}\nBOUNDS"}


@pytest.mark.parametrize(
    ("edits", "changes", "says"),
    [
        ({}, {}, None),
        ({"ROWS": "OBJSENSE MAXIMIZE\nROWS"}, {"maximize": True}, None),
        ({"ROWS": "OBJSENSE\n    MAX\nROWS"}, {"maximize": True}, None),
        ({"ROWS": "objsense\nmaximise\nROWS"}, {"maximize": True}, None),
        ({"ENDATA": "OBJSENSE\n MAX\nENDATA"}, {"maximize": True}, None),
        ({"ROWS": "OBJSENSE\n MIN\nROWS"}, {}, None),
        ({"NAME": "*SENSE:Maximize\nNAME"}, {"maximize": True}, "PuLP"),
        ({"NAME": GLPK}, {}, "line 2: minimising, but GLPK writes no sense"),
        ({"NAME": GLPK, "ROWS": "OBJSENSE MAX\nROWS"}, {"maximize": True}, None),
        ({"NAME": GLPK, "ROWS": "OBJSENSE MIN\nROWS", "BOUNDS": " rhs cost 7\nBOUNDS"}, {"offset": -7}, "GLPK means 7"),
        ({" L labour": "LAZYCONS 2\n L labour"}, {}, None),
        ({"BOUNDS": " rhs cost -100\nBOUNDS"}, {"offset": 100}, None),
        (SECOND_N, {}, '"note" is dropped'),
        (SECOND_N | {"ROWS": "OBJNAME\n note\nROWS"}, {"cost": [1, 0], "offset": -50}, '"cost" is dropped'),
        ({" N cost\n": "", " cost -3": "", " cost -5": ""}, {"cost": [0, 0]}, None),
        (ranged("L", -4), {"row_lower": [10, -inf]}, None),
        (ranged("G", -4), {"row_lower": [14, -inf], "row_upper": [18, 12]}, None),
        (ranged("E", 4), {"row_lower": [14, -inf], "row_upper": [18, 12]}, None),
        (ranged("E", -4), {"row_lower": [10, -inf]}, None),
        (ranged("E", "-1e30"), {}, None),
        ({" rhs wood": " wood", "UP bnd": "UP"}, {}, None),
        ({"wood 14": "wood 1.4D+01"}, {}, None),
        (
            {"wood 14": "wood 1e30", "desks 9": "desks Infinity"},
            {"row_upper": [inf, 12], "col_upper": [inf, inf]},
            None,
        ),
        ({word: word.lower() for word in ("NAME", "ROWS", " N ", " L ", "COLUMNS", "RHS", "UP", "ENDATA")}, {}, None),
        ({"\n ": "\n", "rhs": "RHS", "bnd": "BOUNDS"}, {}, None),
        ({"\n": "\n\t\n  "}, {}, None),
        ({"NAME": "*<meta origsense='MAX'>\n*\nNAME"}, {}, "origsense"),
        (
            {"desks 9": "desks 0.3\n LO bnd desks 0.30000000000000004"},
            {"col_lower": [0, 0.3], "col_upper": [inf, 0.3]},
            None,
        ),
        (
            {" UP bnd desks": " UP bnd desk 4\n FR bnd idle\n LO bnd desk 1\n UP bnd desks"},
            {"col_names": ["chairs", "desks", "desk", "idle"], "cost": [-3, -5, 0, 0]}
            | {"col_lower": [0, 0, 1, -inf], "col_upper": [inf, 9, 4, inf], "matrix": [[1, 2, 0, 0], [3, 1, 0, 0]]},
            'line 14: column "desk" (and 1 more) is not in COLUMNS, so it is added with no cost and no entry. Did you',
        ),
        ({"NAME workshop\n": "", "RHS": "RHS rhs", "ENDATA\n": "ENDDATA\x1a"}, {}, None),
        ({"RHS": "* desks wood 7\n * desks wood 7\n *what follows\nRHS"}, {}, None),
        ({"labour 3": "labour 3 $ hours", " L wood": " L wood $oak"}, {}, None),
        ({"labour": "$l", "chairs": "*c"}, {"row_names": ["wood", "$l"], "col_names": ["*c", "desks"]}, None),
        ({"chairs": "RHS", "desks": "NAME"}, {"col_names": ["RHS", "NAME"]}, None),
        ({"labour": "2", "desks": "9"}, {"row_names": ["wood", "2"], "col_names": ["chairs", "9"]}, None),
        ({"labour": "Wood"}, {"row_names": ["wood", "Wood"]}, None),
        ({"BOUNDS": " other wood 2\nBOUNDS"}, {}, '"other" is ignored'),
        ({BOUND: BOUND + " UP other chairs 1\n"}, {}, '"other" is ignored'),
        ({" chairs labour 3\n": "", "RHS": " chairs labour 3\nRHS"}, {}, '"chairs" comes again'),
        ({"desks 9": "desks -3"}, {"col_lower": [0, -inf], "col_upper": [inf, -3]}, '"desks" has a negative upper'),
        ({"desks 9": "desks -3\n LO bnd desks -5"}, {"col_lower": [0, -5], "col_upper": [inf, -3]}, None),
        ({"desks 9": "desks 0"}, {"col_upper": [inf, 0]}, None),
        ({BOUND: BOUND + " MI bnd desks\n FR chairs\n"}, {"col_lower": [-inf, -inf]}, None),
        ({BOUND: " FX bnd desks -1\n PL bnd chairs 0\n"}, {"col_lower": [0, -1], "col_upper": [inf, -1]}, None),
        ({BOUND: BOUND * 2}, {}, None),
        ({BOUND: " FR bnd desks\n" + BOUND}, {"col_lower": [0, -inf]}, "the later one counts"),
        ({"ENDATA": "QUADOBJ\nSOS\nENDATA"}, {}, None),
        ({"ENDATA": "ENDATA\nthat is all"}, {}, "after ENDATA"),
    ],
)
def test_reads(read_text, edits, changes, says):
    with warning(says):
        assert contents(read_text(edited(MPS, edits))) == WORKSHOP | changes


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"wood 14": "wood 14,5"}, 'line 12: "14,5" is not a number'),
        ({"labour 3": "labour nan"}, 'line 8: "nan" is not a number'),
        ({"labour 3": "labour 1_0"}, 'line 8: "1_0" is not a number'),
        ({"labour 3": "labour 3x"}, 'line 8: "3x" is not a number'),
        ({"labour 3": "labour 1e30"}, 'line 8: "1e30" is too large'),
        ({"desks 9": "desks ９"}, 'line 14: "９" is not a number'),
        ({"desks labour": "desks labor"}, 'line 10: row "labor" is not in ROWS. Did you mean "labour"?'),
        ({"labour 12": "labor 12"}, 'line 12: row "labor"'),
        ({"labour 3": "labour 3 $wood 1"}, 'line 8: row "$wood"'),
        ({"BOUNDS": "RANGES\n range labor 1\nBOUNDS"}, 'line 14: row "labor"'),
        ({"labour 3": "wood 3"}, 'line 8: column "chairs" already has an entry in row "wood", in line 7'),
        ({"labour 3": "cost 0"}, 'line 8: column "chairs" already has an entry in row "cost"'),
        ({"RHS": " chairs wood 1\nRHS"}, 'line 11: column "chairs" already has an entry in row "wood"'),
        ({" L labour": " L labour\n G wood"}, 'line 6: row "wood" was already named in line 4'),
        ({" L wood": " L cost"}, 'line 4: row "cost" was already named in line 3'),
        ({"BOUNDS": " rhs wood 2\nBOUNDS"}, 'line 13: the right-hand side of row "wood" is 2 here, but 14 in line 12'),
        ({BOUND: BOUND + " FX bnd desks 2\n"}, 'line 15: the upper bound of column "desks" is 2 here'),
        ({BOUND: BOUND + " LO bnd desks 10\n"}, 'line 15: column "desks" has the lower bound 10 and the upper bound 9'),
        ({"wood 14": "wood -inf"}, 'line 12: row "wood" has the lower bound'),
        ({"BOUNDS": " rhs cost 1e30\nBOUNDS"}, "line 13: the objective's constant is infinite"),
        ({"ENDATA\n": ""}, "line 14: the file ends without ENDATA"),
        ({" L wood": " X wood"}, 'line 4: expected a row of type N, L, G or E, but found "X wood"'),
        (
            {"labour 3": "labour"},
            'line 8: expected a column with one or two pairs of row and number, but found "chairs',
        ),
        ({"desks 9": "desks"}, 'line 14: "desks" is not a number'),
        ({"desks 9": "desks 9\n FR bnd"}, "line 15: expected a bound's type, set, column and number"),
        ({" N cost": " N cost 0 1 1e-06 0"}, "line 3: the model has several objectives"),
        ({"UP": "UPPER"}, "line 14: expected a bound of type"),
        ({"BOUNDS": "BOUNDZ"}, '"BOUNDZ"'),
        ({"RHS": "ROWS"}, "line 11: ROWS is out of place"),
        ({"ROWS": "OBJSENSE\n UP\nROWS"}, 'line 3: the sense "UP"'),
        ({"ROWS": "OBJSENSE MIN\nOBJSENSE MAX\nROWS"}, 'line 3: the sense "MAX" contradicts'),
        ({"ROWS": "OBJNAME wood\nROWS"}, 'line 2: the objective "wood" is not an N row'),
        ({"chairs": "c" * 5000}, "longer than the limit of 4,096 bytes"),
        (INTEGER, 'line 8: column "chairs" is integer, and arrowlp solves linear programs only. --relax'),
        ({"UP": "UI"}, "--relax"),
        ({BOUND: " BV bnd desks\n"}, "--relax"),
    ],
)
def test_refuses(read_text, edits, message):
    with warning(None), pytest.raises(InputError, match=r"plan\.mps, line") as caught:
        read_text(edited(MPS, edits))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("edits", "word"),
    [
        ({"ENDATA": "QUADOBJ\n desks desks 2\nENDATA"}, "quadratic"),
        ({"ENDATA": "QCMATRIX wood\n desks desks 2\nENDATA"}, "quadratic"),
        ({"ENDATA": "ENDATA\nNAME workshop\nQMATRIX\n desks desks 2\nENDATA"}, "quadratic"),
        ({"ENDATA": "CSECTION k 0.0 QUAD\n desks\nENDATA"}, "cone"),
        ({"ENDATA": "SOS\n S1 SOS s 1\n s desks 1\nENDATA"}, "SOS"),
        ({" desks cost": " S1 s 'MARKER' 'SOSORG'\n desks cost"}, "SOS"),
        ({"ENDATA": "INDICATORS\n IF wood desks 1\nENDATA"}, "indicator"),
        ({"UP": "SC"}, "semi-continuous"),
    ],
)
def test_relaxing_does_not_hide_what_is_not_linear(read_text, edits, word):
    with pytest.raises(InputError, match=word):
        read_text(edited(MPS, edits), relax=True)


@pytest.mark.parametrize(
    ("edits", "changes", "says"),
    [
        (INTEGER, {"col_upper": [1, 9]}, "between 0 and 1"),
        (INTEGER | {BOUND: BOUND + " LO bnd chairs 0\n"}, {}, None),
        ({BOUND: " BV desks 1\n LI bnd chairs 2\n"}, {"col_lower": [2, 0], "col_upper": [inf, 1]}, None),
    ],
)
def test_relaxes(read_text, edits, changes, says):
    with warning(says):
        problem = read_text(edited(MPS, edits), relax=True)
    assert contents(problem) == WORKSHOP | changes
    assert problem.read_options == {"relax": True}


def fixed(wood, desks, rhs):
    def card(*fields):
        return " {:2} {:8}  {:8}  {:>12}   {:8}  {:>12}".format(*fields, *[""] * (6 - len(fields)))

    cards = ["NAME", "ROWS", card("N", "cost"), card("L", wood), card("L", "labour"), "COLUMNS"]
    cards += [card("", "chairs", "cost", "-3.", wood, "1."), card("", "chairs", "labour", "3.")]
    cards += [card("", desks, "cost", "-5.", "labour", "1."), card("", desks, wood, ".2E1")]
    cards += ["RHS", card("", rhs, "labour", "12.", wood, "14."), "BOUNDS", card("UP", "", desks, "9."), "ENDATA"]
    return "\n".join(cards)


@pytest.mark.parametrize(
    ("wood", "desks", "rhs"),
    [
        ("wood", "desks", ""),
        ("W  1 2", "desks", "B"),
        ("wood", "D 1", "B"),
        ("wood", "desks", "B 1"),
        ("é é é é", "ü 2", ""),
    ],
)
def test_fixed_format_allows_spaces_in_names(read_text, wood, desks, rhs):
    with warning(None):
        problem = read_text(fixed(wood, desks, rhs).encode("latin-1"))
    assert contents(problem) == WORKSHOP | {"row_names": [wood, "labour"], "col_names": ["chairs", desks]}


def test_a_fault_in_fixed_format_is_not_blamed_on_its_spaces(read_text):
    with pytest.raises(InputError, match='line 12: "14,"'):
        read_text(fixed("W 1", "D 1", "B").replace("14.", "14,"))
