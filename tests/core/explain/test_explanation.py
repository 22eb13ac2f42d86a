import json

import numpy as np
import pytest

import arrowlp
from arrowlp import InputError, Problem
from arrowlp_core.explain.explanation import explain
from tests import commands
from tests.master.models import changed
from tests.random_lps import highs_verdict, random_arrow

SHORT = """Minimize
 z: x + y
Subject To
 a: x - p >= 4000000
 b: y - q >= 4000000
 idle: y + p <= 9000000
 link: x + y <= 7999999
End
"""


def feasible(problem, constraints, all_bounds=False):
    """Whether HiGHS finds a point within these constraints alone."""
    bounds = {}
    for prefix, kind, names in (("row", "row", problem.row_names), ("col", "column", problem.col_names)):
        for side, none in (("lower", -np.inf), ("upper", np.inf)):
            given = getattr(problem, f"{prefix}_{side}")
            kept = [each.name for each in constraints if each.kind == kind and (all_bounds or each.side == side)]
            everything = all_bounds and kind == "column"
            bounds[f"{prefix}_{side}"] = given if everything else np.where(np.isin(list(names), kept), given, none)
    return highs_verdict(changed(problem, cost=0, **bounds))[0] == "optimal"


def assert_explains(problem, explanation):
    conflict = explanation.conflict
    assert explanation.irreducible and not feasible(problem, conflict)
    for member in conflict[:: 1 + len(conflict) // 12]:
        others = [other for other in conflict if other is not member]
        assert feasible(problem, others, all_bounds=member.kind == "row"), member
    repaired = changed(problem, cost=0)
    for change in explanation.repair:
        getattr(repaired, f"row_{change.side}")[problem.row_names.index(change.name)] = change.relaxed
    assert highs_verdict(repaired)[0] == "optimal"


@pytest.mark.parametrize("name", ["galenet", "chemcom", "forest6", "woodinfe", "box1"])
def test_public_conflicts_are_irreducible(data, name):
    problem = arrowlp.read(data / f"infeasible/{name}.mps.gz")
    assert_explains(problem, arrowlp.explain(problem))


def test_random_lps_are_explained_from_the_rays_of_their_blocks():
    seen = set()
    for problem in map(random_arrow, range(120)):
        if (status := highs_verdict(problem)[0]) == "optimal":
            continue
        explanation = arrowlp.explain(problem)
        assert (explanation.status, explanation.irreducible) == (status, True)
        seen.add(status)
        if status == "infeasible":
            assert_explains(problem, explanation)
            continue
        ray = np.zeros(problem.num_cols)
        ray[[problem.col_names.index(name) for name in explanation.columns]] = [c.rate for c in explanation.runaway]
        assert arrowlp.verify(problem, arrowlp.Result("unbounded", x=arrowlp.solve(problem).x, col_ray=ray))
    assert seen == {"infeasible", "unbounded"}


def test_the_command_names_rows_bounds_blocks_and_the_least_change(tmp_path):
    (tmp_path / "a.lp").write_text(SHORT)
    (tmp_path / "a.dec").write_text("NBLOCKS\n2\nBLOCK 1\na\nBLOCK 2\nb\n")
    shown, found = (commands.arrowlp("explain", tmp_path / "a.lp", "--blocks", 1, *more) for more in ([], ["--json"]))
    assert (shown.code, found.code) == (0, 0)
    assert shown.out.startswith("infeasible: 3 rows and 2 bounds in blocks 0, 1 cannot hold together.")
    assert [found.json[key] for key in ("rows", "columns", "blocks")] == [["a", "b", "link"], ["p", "q"], [0, 1]]
    link = {"kind": "row", "name": "link", "side": "upper", "bound": 7999999, "block": None, "relaxed": 8000000}
    assert found.json["conflict"][2] == pytest.approx(link, abs=1e-6)
    assert sum(abs(each["relaxed"] - each["bound"]) for each in found.json["repair"]) == pytest.approx(1)
    assert '"link"' in commands.arrowlp("solve", tmp_path / "a.lp", "--blocks", 1).out


def test_only_the_columns_that_must_run_away_are_named():
    problem = Problem([-1, 0, -1, 0], [[1, -2, 0, 0], [0, 0, 1, -2]], row_upper=1, col_names=[*"abcd"])
    explanation = arrowlp.explain(problem)
    assert sorted(explanation.columns) in (["a", "b"], ["c", "d"])
    assert explanation.objective_rate < 0 and "2 columns can move" in str(explanation)
    assert '"a"' in arrowlp.solve(problem).message


def test_a_model_in_blocks_is_explained(tmp_path):
    with arrowlp.SplitWriter(tmp_path, Problem([1], np.zeros((0, 1)), col_upper=2)) as writer:
        for demand in (1, 5, 2):
            writer.add(Problem([0], [[1]], demand, col_upper=1), linked=[[1]])
    assert arrowlp.explain(tmp_path).blocks == [1]


def test_without_time_the_whole_ray_is_the_explanation(data):
    problem = arrowlp.read(data / "infeasible/chemcom.mps.gz")
    explanation = explain(problem, arrowlp.solve(problem), time_limit=0)
    assert (explanation.irreducible, explanation.repair) == (False, None)
    assert not feasible(problem, explanation.conflict)
    assert "Fewer may conflict" in str(explanation) and json.dumps(explanation.as_dict(), allow_nan=False)


def test_an_optimum_needs_no_explanation_and_a_false_ray_gets_none():
    problem = Problem([1], [[1]], 1)
    assert (arrowlp.explain(problem).status, arrowlp.explain(problem).rows) == ("optimal", [])
    for ray in (None, np.ones(1), np.ones(2)):
        with pytest.raises(InputError, match="does not prove"):
            arrowlp.explain(problem, arrowlp.Result("infeasible", row_ray=ray))
