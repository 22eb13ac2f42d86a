import pytest

import arrowlp
from arrowlp import InputError
from arrowlp_core.changes.change import Change
from arrowlp_core.changes.table import read_cases
from tests import commands

MODEL = arrowlp.Problem(
    [1, 2, 3],
    [[1, 1, 1], [1, 0, 0], [0, 1, -1]],
    [4, None, 0],
    [4, 3, 2],
    col_names=["gas[1]", "gas[2]", "Wind"],
    row_names=["demand", "cap", "ramp"],
)
CLEAN = "case,field,name,value,factor\nlow,rhs,cap,1250.5,\nlow,cost,gas*,,1.1\nfree,row_upper,cap,inf,\nbase,,,,\n"


@pytest.mark.parametrize(
    ("changes", "vector", "expected"),
    [
        ({"cost": {"gas*": {"factor": 2}}}, "cost", [2, 4, 3]),
        ({"cost": {"gas[2]": 7, "wind": 0}}, "cost", [1, 7, 0]),
        ({"cost": {"gas[?]": 5}}, "cost", [5, 5, 3]),
        ({"rhs": {"demand": 5, "cap": 1}}, "row_lower", [5, float("-inf"), 0]),
        ({"rhs": {"*": {"factor": 2}}}, "row_upper", [8, 6, 4]),
        ({"row_upper": {"cap": None}}, "row_upper", [4, float("inf"), 2]),
    ],
)
def test_a_change_makes_a_copy(changes, vector, expected):
    before = MODEL.digest()
    assert getattr(arrowlp.changed(MODEL, changes), vector).tolist() == expected and MODEL.digest() == before


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rhs": {"demnd": 1}}, 'no row "demnd". Did you mean "demand"'),
        ({"cost": {"coal*": 1}}, "no column that matches"),
        ({"price": {}}, "may have the keys"),
        ({"cost": {"Wind": float("nan")}}, "cannot be nan"),
        ({"row_lower": {"demand": 5}}, '"demand"'),
    ],
)
def test_a_bad_change_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        arrowlp.changed(MODEL, changes)


@pytest.mark.parametrize("suffix", ["json", "npz", "sol"])
def test_a_result_verifies_on_the_unchanged_file_and_says_so(tmp_path, suffix):
    path, file = commands.write_example(tmp_path, size=2), tmp_path / f"result.{suffix}"
    result = arrowlp.solve(arrowlp.changed(arrowlp.read(path), {"rhs": {"co2*": {"factor": 0.5}}}))
    arrowlp.write_result(result, file)
    outcome = commands.arrowlp("verify", path, file)
    assert outcome.code == 0 and "1 CHANGE" in outcome.out
    result.changes[0]["factor"] = 0.6
    assert not arrowlp.verify(path, result)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode(),
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        b'Caps for 2030;;;\n;;;\n Case ;FIELD;Name;Factor;Value\nlow;RHS;cap;;"1.250,5"\n;Cost;gas*;110 %\n;;;\n'
        b"free;Row upper;cap;;none\nbase\n",
    ],
)
def test_a_table_reads_alike_however_it_was_saved(tmp_path, saved):
    (path := tmp_path / "cases.csv").write_bytes(saved)
    assert {case: [change for _, change in changes] for case, changes in read_cases(path).items()} == {
        "low": [Change("rhs", "cap", 1250.5), Change("cost", "gas*", factor=1.1)],
        "free": [Change("row_upper", "cap")],
        "base": [],
    }


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a,rhs,cap,1,2", "line 2: the line needs either a value or a factor, not both"),
        ("a,cots,x,1,", 'line 2: "cots" is no field. Did you mean "cost"'),
        ("a,rhs,cap,1,5,7", "line 2: the line has more cells"),
        ('a,rhs,cap,"1,250",', "line 2: the comma in"),
        ("", "no case below its header"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, message):
    (path := tmp_path / "cases.csv").write_text(f"case,field,name,value,factor\n{line}\n")
    with pytest.raises(InputError, match=message):
        read_cases(path)
