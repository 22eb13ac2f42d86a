from math import inf

import pytest

from arrowlp_core.errors import InputError
from tests.core.formats.samples import LP, WORKSHOP, contents, edited, warning

pytestmark = pytest.mark.usefixtures("any_block_size")

WOOD, BOUND = "chairs + 2 desks <= 14", "desks <= 9"
GUROBI = {"Minimize": "\\ Model m\n\\ LP format - for model browsing. Use MPS format.\nMinimize"}
SCIP = {"Minimize": "\\ SCIP STATISTICS\nMinimize", "+ 2 ": "+20e-1 ", "<= 14": "<= +1.4e+01"}


def renamed(name):
    return {"desks": name}, {"col_names": ["chairs", name]}, None


@pytest.mark.parametrize(
    ("edits", "changes", "says"),
    [
        ({}, {}, None),
        ({"Minimize": "MAX", "Subject To": "s.t.", "Bounds": "bound", "End": "END"}, {"maximize": True}, None),
        ({"Minimize\n": "maximise", "Subject To\n": "such that", "Bounds\n": "Bounds"}, {"maximize": True}, None),
        ({"Minimize": "Minimize:", "Subject To": "Subject to:"}, {}, None),
        ({"Minimize\n cost: -3 chairs - 5 desks\n": ""}, {"cost": [0, 0]}, None),
        ({" -3 chairs - 5 desks": ""}, {"cost": [0, 0]}, None),
        ({" cost: -3": " 4 - 3", "5 desks": "5 desks + 6"}, {"offset": 10}, None),
        ({"\n": " \\ x <= 1\n", "Minimize": "\\* a model *\\\n\nMinimize"}, {}, None),
        ({" + ": "\n+\n", " <= ": "\n<=\n", ": ": ":\n", "2 ": "2\n"}, {}, None),
        ({"14\n": "14"}, {}, None),
        ({WOOD: "chairs+2desks<14", "3 chairs + desks <=": "30e-1chairs+.1E+1*desks=<"}, {}, None),
        ({WOOD: "chairs - -1 desks + - - desks + 0 chairs <= +14"}, {}, None),
        ({WOOD: "3 + chairs + 2 desks - 1 <= 16"}, {}, None),
        ({WOOD: "-2 <= chairs + 2 desks + 1 <= 15"}, {"row_lower": [-3, -inf]}, None),
        ({WOOD: "14 >= 1 chairs + 2 desks >= -inf"}, {}, None),
        ({"<= 14": "=> 14", "<= 12": "== 12"}, {"row_lower": [14, 12], "row_upper": [inf, 12]}, None),
        ({"<= 14": "<= 1e30"}, {"row_upper": [inf, 12]}, None),
        ({WOOD: "<= 14"}, {"matrix": [[0, 0], [3, 1]]}, None),
        ({"wood:": "", "labour": "r0"}, {"row_names": ["r0_", "r0"]}, None),
        ({"wood:": "1a :", "labour": "end"}, {"row_names": ["1a", "end"]}, None),
        ({" labour": "Lazy Constraints\n labour"}, {}, None),
        ({"-3": "−3", "- 5": "– 5", "<=": "≤", " + ": "\xa0+\xa0"}, {}, None),
        *map(renamed, ["d1", "e", "bin", "end", "st", "max", "free", "info", "x[a-b,1]", "x(1:2)", "b_;1#", "été"]),
        *map(renamed, ["f[a->b]", "x[a--b]"]),
        *(
            (writer | {"desks": name}, {"col_names": ["chairs", name]}, "is read as one name")
            for writer in (GUROBI, SCIP)
            for name in ("a-b", "over+", "a->b", "2030x")
        ),
        (GUROBI | {"desks": "x[(a,b),c-d]"}, {"col_names": ["chairs", "x[(a,b),c-d]"]}, None),
        ({" labour": "Lazy Constraints 2\n labour"}, {}, None),
        ({"Subject To": "\\* constant term = 7 *\\\nSubject To"}, {}, 'line 3: GLPK put the constant "7"'),
        ({"2 desks": "2d1", "desks": "d1"}, {"col_names": ["chairs", "d1"]}, None),
        ({"chairs": "x1e", " x1e + 2 ": " x1e+2 "}, {"col_names": ["x1e", "desks"]}, None),
        ({"desks": "a/b"}, {"col_names": ["chairs", "a/b"]}, "not as a division"),
        ({BOUND: "-Infinity <= desks <= 9\n chairs Free"}, {"col_lower": [-inf, -inf]}, None),
        ({BOUND: "9 >= desks\n -1 <= desks\n chairs = 2"}, {"col_lower": [2, -1], "col_upper": [2, 9]}, None),
        ({BOUND: "desks free\n desks <= 9"}, {"col_lower": [0, -inf]}, "the later one counts"),
        ({"End": "bin\ngen\nsemi-continuous\nsos\nEnd"}, {}, None),
        ({"End": "End\nof the file"}, {}, "ignored"),
    ],
)
def test_reads(read_text, edits, changes, says):
    with warning(says):
        assert contents(read_text(edited(LP, edits), "plan.lp")) == WORKSHOP | changes


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"5 desks": "5 desks + [ desks ^ 2 ] / 2"}, "line 2: the objective has a quadratic"),
        ({"2 desks": "chairs * desks"}, 'line 4: row "wood" has a quadratic'),
        ({"Minimize": "Minimize multi-objectives\n first: Priority=2 Weight=1"}, "several objectives"),
        ({"2 desks": "desks^2"}, 'line 4: row "wood" has a quadratic'),
        ({"2 desks": "2 chairs desks"}, 'line 4: in row "wood", expected + or -'),
        ({"2 desks": "2 (desks + 1)"}, 'line 4: in row "wood", "(desks" is out of place'),
        ({"2 desks": "1/2 desks"}, '"1/2" is not a number'),
        ({"2 desks": "2 3 desks"}, 'line 4: in row "wood", expected + or -'),
        ({"2 desks": "2,5 desks"}, '"2,5" is not a number'),
        ({"2 desks": "1.2.3 desks"}, '"1.2.3" is not a number'),
        ({"2 desks": "nan"}, '"nan" is not a number'),
        ({"2 desks": "inf desks"}, '"inf" is too large'),
        ({"2 desks": ""}, '"+" is out of place'),
        ({"<= 14": "<= 14,5"}, 'line 4: in row "wood", "14,5" is not a number'),
        ({"<= 14": "<= desks"}, 'line 4: in row "wood", expected one number'),
        ({"<= 14": "<= 14 desks", "labour: ": "+"}, 'line 4: in row "wood", expected one number'),
        ({"<= 14": "<= 14 + 1", "labour: ": "+"}, 'line 4: in row "wood", expected one number'),
        ({"+ desks": "+ at_12:00"}, "holds a colon"),
        (GUROBI | {WOOD: "chairs = 1 -> desks <= 3"}, "indicator"),
        ({"<= 14": "<> 14"}, 'line 4: in row "wood"'),
        ({" <= 14": ""}, 'line 5: in row "wood", expected a comparison and a number'),
        ({" <= 12": ""}, 'line 5: in row "labour", expected a comparison and a number'),
        ({WOOD: "1 >= chairs <= 14"}, "a range needs"),
        ({WOOD: "1 <= 2\n chairs <= 14"}, "two numbers are compared"),
        ({WOOD: "5 <= chairs <= 4"}, 'line 4: row "wood" has the lower bound 5 and the upper bound 4'),
        ({WOOD: "chairs = 1 -> desks <= 3"}, "indicator"),
        ({"labour": "wood"}, 'line 5: row "wood" was already named in line 4'),
        ({"Subject To\n": ""}, 'line 3: in the objective, expected "Subject To"'),
        ({"Bounds": "Maximize\n desks\nBounds"}, 'line 6: "Maximize" must come first'),
        ({" labour": "Bounds\nSubject To\n labour"}, "line 6: the rows must come before the bounds"),
        ({"Minimize\n cost:": "min: "}, 'line 1: expected "Minimize"'),
        ({BOUND: "2 desks <= 9"}, "line 7: in the bounds, expected a bound"),
        ({BOUND: "-desks <= 9"}, "line 7: in the bounds, expected a bound"),
        ({BOUND: "desks <= chairs"}, "line 7: in the bounds, expected a bound"),
        ({BOUND: "desks <= -3"}, 'line 7: column "desks" has a negative upper bound'),
        ({BOUND: "desks <= 9\n desks <= 8"}, 'line 8: the upper bound of column "desks" is 8 here, but 9 in line 7'),
        ({"End": "Generals\n desks\nEnd"}, 'column "desks" is integer'),
        ({"End": "Semi-Continuous\n desks\nEnd"}, "line 8: this section makes columns semi-continuous"),
        ({"End": "SOS\n s: S1:: desks:1 chairs:2\nEnd"}, "line 8: this section holds special ordered sets"),
        ({"End": "General Constraints\n g: desks = ABS ( chairs )\nEnd"}, "general constraints"),
        ({"End\n": ""}, 'line 7: the file ends without "End"'),
        ({"desks": "d" * 5000}, "longer than the limit"),
    ],
)
def test_refuses(read_text, edits, message):
    with warning(None), pytest.raises(InputError, match=r"plan\.lp, line") as caught:
        read_text(edited(LP, edits), "plan.lp")
    assert message in str(caught.value)


def test_relaxes(read_text):
    problem = read_text(LP.replace("End", "Generals desks\nBinaries\n chairs\nEnd"), "plan.lp", relax=True)
    assert contents(problem) == WORKSHOP | {"col_upper": [1, 9]}


def test_a_column_that_only_a_bound_names_may_be_a_slip(read_text):
    with warning('line 7: column "desk" stands in no row'):
        problem = read_text(LP.replace(BOUND, "desk <= 9"), "plan.lp")
    assert list(problem.col_upper) == [inf, inf, 9]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("/* a plan */\nmax: 3 chairs + 5 desks;\nwood: chairs + 2 desks <= 14;\n", "format of lp_solve"),
        ("max: 3 chairs;\nwood: chairs <= 14;\n", "format of lp_solve"),
        ("Maximize z: 3 x Subject To wood: x <= 14 End\n", "on its own line"),
        ("Minimize\n cost: 2 made:north\nSubject To\n a: made:north >= 7\nEnd\n", "line 2: .* holds a colon"),
        ("Minimize\n cost: x\nSubject To\n a: made:north >= 7\nEnd\n", "line 4: .* holds a colon"),
        ("Minimize\n x\nBounds\n 2e-13 <= x <= 1e-13\nEnd\n", "infeasible as written"),
    ],
)
def test_a_refusal_names_the_habit_that_caused_it(read_text, text, says):
    with pytest.raises(InputError, match=says):
        read_text(text, "plan.lp")


@pytest.mark.parametrize(("lower", "upper", "fixed"), [(0.1 + 0.2, 0.3, 0.3), (5.5e-17, 0, 0), (0, -5.5e-17, 0)])
def test_bounds_that_cross_by_rounding_are_equal(read_text, lower, upper, fixed):
    text = f"Minimize\n x\nSubject To\n {lower} <= x <= {upper}\nBounds\n {lower} <= x <= {upper}\nEnd\n"
    problem = read_text(text, "plan.lp")
    assert [*problem.col_lower, *problem.col_upper, *problem.row_lower, *problem.row_upper] == [fixed] * 4
