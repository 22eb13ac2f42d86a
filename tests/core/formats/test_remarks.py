"""Remarks change nothing in MPS, and nothing but a remark is passed over in silence."""

import itertools
import random

import pytest

from arrowlp_core.errors import InputError
from arrowlp_core.formats import text
from tests.core.formats.samples import DEC, LP, MPS, WORKSHOP, contents, edited, warning
from tests.core.formats.strays import outcome, with_remarks, with_strays

# Every kind of line, with the fields of fixed format.
CARDS = [
    "NAME          plan",
    "OBJSENSE",
    ("", "MAX"),
    "OBJNAME",
    ("", "{cost}"),
    "ROWS",
    ("N", "{cost}"),
    ("L", "{wood}"),
    ("G", "{work}"),
    "COLUMNS",
    ("", "M1", "'MARKER'", "", "'INTORG'"),
    ("", "{x}", "{cost}", "3", "{wood}", "1"),
    ("", "{x}", "{work}", "3"),
    ("", "M2", "'MARKER'", "", "'INTEND'"),
    ("", "{y}", "{cost}", "5", "{work}", "2"),
    ("", "{z}", "{wood}", "2"),
    "RHS",
    ("", "{set}", "{wood}", "14", "{work}", "2"),
    ("", "", "{cost}", "6"),
    "RANGES",
    ("", "{set}", "{work}", "4"),
    "BOUNDS",
    ("UP", "{set}", "{x}", "2"),
    ("LO", "", "{x}", "1"),
    ("FR", "{set}", "{y}"),
    ("MI", "", "{z}"),
    "ENDATA",
]
PLAIN = {name: name for name in ("cost", "wood", "work", "x", "y", "z", "set")}
NAMES = {
    "plain": PLAIN,
    "keywords": PLAIN | {"x": "RHS", "y": "NAME", "set": "RHS", "work": "$w"},
    "marks inside": {name: f"{name}{mark}1" for name, mark in zip(PLAIN, itertools.cycle("$*#"))},
    **{f"{mark} first": {name: mark + name for name in PLAIN} for mark in "$*#"},
    "spaces": {name: f"{name} 1" for name in PLAIN},
    "marks after spaces": {name: f"{name} {mark}1" for name, mark in zip(PLAIN, itertools.cycle("$*#"))},
    "keywords with spaces": PLAIN | {"set": "RHS #1", "x": "NAME $1", "y": "#y 1"},
}
FIXED = " {:2} {:8}  {:8}  {:>12}   {:8}  {:>12}"
LAYOUTS = {"fixed": FIXED, "free": " {} {} {} {} {} {}", "flush": "{} {} {} {} {} {}", "indented": FIXED}
FILES = [
    (names, layout)
    for names, layout in itertools.product(NAMES, LAYOUTS)
    if (layout == "fixed" or "spaces" not in names) and (names, layout) != ("* first", "flush")
]


def written(names, layout):
    def line(card):
        if isinstance(card, str):
            return "  " * (layout == "indented" and " " not in card) + card
        fields = [field.format(**NAMES[names]) for field in card]
        return LAYOUTS[layout].format(*fields, *[""] * (6 - len(card))).rstrip()

    return [line(card).lstrip() if layout == "flush" else line(card) for card in CARDS]


@pytest.mark.parametrize(("names", "layout"), FILES)
def test_remarks_change_nothing(read_text, monkeypatch, names, layout):
    rng, lines, given = random.Random(names + layout), written(names, layout), NAMES[names]
    expected = contents(read_text("\n".join(written("plain", "free")), relax=True))
    expected |= {"row_names": [given["wood"], given["work"]], "col_names": [given[name] for name in "xyz"]}
    for attempt in range(10):
        monkeypatch.setattr(text, "BLOCK", 2**20 if attempt % 5 else 100)
        content = "\n".join(with_remarks(lines, rng, least_gap=62 * ("spaces" in names)) if attempt else lines)
        with warning(None):
            problem = read_text(content, relax=True)
        assert (contents(problem), problem.name) == (expected, "plan"), content


def test_a_stray_line_or_word_in_mps_is_never_passed_over(read_text):
    strays = [" L extra", " N extra", " z cost 7", " $v wood 7", " *v wood 7 $ new", " #v wood 7"]
    strays += [" set wood 7", " other wood 7", " set cost 7", " UP set y 7", " UP other y 7", " FR set y 7", " MIN"]
    strays += [" M3 'MARKER' 'INTEND'", " z work 7 INTORG", "OBJSENSE MIN", "OBJNAME wood", "NAME other", "EXTRA", " 7"]
    lines = written("plain", "free")
    clean = outcome(read_text, "\n".join(lines), relax=True)
    for content in with_strays(lines, strays, ["extra", "7", "wood 7"]):
        assert outcome(read_text, content, relax=True) != clean, content


def test_a_stray_line_or_word_in_lp_is_never_passed_over(read_text):
    strays = [" extra", " 7", " + 7 desks", " c: desks >= 1", " desks >= 1", " chairs free", "Maximize", "# note"]
    clean = outcome(read_text, LP, "plan.lp")
    for content in with_strays(LP.splitlines(), strays, ["extra", "7", "+ 7", ">= 1", "\\* note *\\ + 7"]):
        assert outcome(read_text, content, "plan.lp") != clean, content


def test_a_stray_line_or_word_in_dec_is_never_passed_over(read_text):
    clean = outcome(read_text, MPS, blocks=DEC)
    for content in with_strays(DEC.splitlines(), ["extra", "7", "desks", "BLOCK 7", "NBLOCKS 7"], ["extra", "7"]):
        assert outcome(read_text, MPS, blocks=content) != clean, content


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    ("edits", "changes", "says"),
    [
        ({"ROWS": "ROWS $ two resources", "RHS": "RHS $ 14 12"}, {}, None),
        ({"RHS": "# desks wood 7\n  # desks wood 7\n#    desks     wood   7\n# wood 7\n#week 3\nRHS"}, {}, None),
        ({"RHS": "              $ wood 7\n *** week 3\n # m 'MARKER' 'INTORG'\nRHS"}, {}, None),
        ({"labour 12": "labour 12 #week 3", " L wood": " L wood #no 1", "desks 9": "desks 9 #see 2"}, {}, None),
        (
            {"labour": "$", "rhs wood 14": "RHS", "BOUNDS": " RHS wood 14 $ oak\nBOUNDS $ one"},
            {"row_names": ["wood", "$"]},
            None,
        ),
        ({"ENDATA": "QUADOBJ $ none\n # none\nENDATA # the end\n# version 2"}, {}, None),
        ({"NAME": "# plan\n*SENSE:Maximize\nNAME"}, {"maximize": True}, "PuLP"),
        ({"ROWS": "*SENSE:Maximize\nROWS"}, {}, None),
        ({"chairs labour 3": "chairs labour 3\n # wood 0"}, None, 'line 9: "# wood 0" is read as an entry'),
        ({"RHS": " *more wood here\nRHS"}, {}, 'line 11: "*more wood here" is read as a remark'),
        ({"RHS": "    * 1       wood      7\nRHS"}, {}, 'line 11: "* 1 wood 7" is read as a remark'),
        ({"ENDATA": " FR bnd #idle\nENDATA"}, None, 'column "#idle" is not in COLUMNS'),
        ({"ROWS": "ROWS of the plan"}, {}, 'line 2: "of the plan" after ROWS is ignored'),
        ({"RHS": "RHS values"}, {}, 'line 11: "values" after RHS is ignored'),
        ({"ROWS": "OBJSENSE\nROWS"}, {}, "line 2: OBJSENSE is ignored"),
        ({"ENDATA": "ENDATA\nOBJSENSE MAX"}, {}, "line 16: the text after ENDATA"),
        ({"BOUNDS": "RANGES\n range cost 1\nBOUNDS"}, {}, 'line 14: the range of "cost" is ignored'),
        ({"ENDATA": " PL bnd chairs 5\nENDATA"}, {}, 'line 15: the number "5" is ignored'),
        ({"RHS": " m 'MARKER' 'INTEND'\nRHS"}, {}, "line 11: the marker changes nothing"),
    ],
)
def test_reads(read_text, edits, changes, says):
    with warning(says):
        found = contents(read_text(edited(MPS, edits)))
    assert len(found["col_names"]) == 3 if changes is None else found == WORKSHOP | changes


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({" desks labour": "#desks labour"}, 'line 10: "#desks labour 1" may be an entry or a remark'),
        ({" desks labour 1": "    # desks   labour    1"}, 'line 10: "# desks labour 1" may be an entry or a remark'),
        ({"RHS": "RHS\n # wood 20"}, 'line 12: "#" may open a remark, or name the RHS set'),
        ({"labour 3": "labour 3 #week 1"}, 'If "#week" opens a remark, put a space after its #'),
        ({"labour 3": "labour 3 $wod 1 $ oak"}, 'line 8: row "$wod" is not in ROWS'),
        ({"RHS": "    #v wod 7\nRHS"}, 'line 11: row "wod" is not in ROWS'),
        (
            {" L wood": " L  oak 1\n L wood", "ENDATA": " FR bnd       desks $\nENDATA"},
            'line 16: column "desks $" is not',
        ),
        ({"RHS": " #see table 3\nRHS"}, 'If "#see" opens a remark'),
        ({"labour": "$l", "wood 1\n": "wood 1 $l 3\n"}, "line 7: expected a column with one or two pairs"),
        ({"labour": "$l", "BOUNDS": " RHS $l 1,5\nBOUNDS"}, 'line 13: "1,5" is not a number'),
        ({"chairs": "*c", "labour 3": "labour 3,5"}, 'line 8: "3,5" is not a number'),
        ({"ENDATA": "QUADOBJ $ costs\n *c *c 2\nENDATA"}, "line 16: QUADOBJ holds quadratic terms"),
        ({"ROWS": "OBJNAME cost\nOBJNAME wood\nROWS"}, 'line 3: the objective "wood" contradicts'),
    ],
)
def test_refuses(read_text, edits, message):
    with pytest.raises(InputError) as caught:
        read_text(edited(MPS, edits))
    assert message in str(caught.value)
