import csv
import threading
from pathlib import Path

import pytest

import arrowlp
from arrowlp.sweeping import sharing
from arrowlp_master.driver import groundwork
from tests import commands
from tests.highs_reference import optimum
from tests.random_lps import highs_verdict
from tests.studies.programs import vendor

MODEL = arrowlp.example("capacity", 4)
CAPS = {share: {"rhs": {"co2*": {"factor": share / 100}}} for share in (100, 90, 80, 70, 60)}


def assert_right(model, cases, results):
    assert list(results) == list(cases)
    for case, result in results.items():
        status, objective = highs_verdict(arrowlp.changed(model, cases[case]))
        assert result.status == status and arrowlp.verify(model, result).reasons == []
        assert objective is None or result.objective == pytest.approx(objective, rel=1e-5)


@pytest.mark.parametrize("executor", ["inline", "ray"])
def test_one_analysis_serves_all_cases_and_each_starts_from_a_neighbour(executor, monkeypatch, request):
    if executor == "ray":
        request.getfixturevalue("ray_cluster")
    analyses, analyse = [], groundwork.analyse
    monkeypatch.setattr(groundwork, "analyse", lambda *given, **more: analyses.append(1) or analyse(*given, **more))
    results = arrowlp.sweep(MODEL, CAPS, method="newton", executor=executor, workers=2)
    assert_right(MODEL, CAPS, results)
    assert len(analyses) == 1 and sum(each.rounds for each in results.values()) < 0.8 * 5 * results[80].rounds


@pytest.mark.parametrize("method", ["newton", "level", "highs"])
def test_cases_that_change_what_presolve_would_do_or_have_no_optimum(method):
    model = arrowlp.example("capacity", 2)
    first, last = model.col_names[0], model.col_names[-1]
    cases = {
        "base": {},
        "fixed": {"col_lower": {first: 1}, "col_upper": {first: 1}},
        "free": {"row_upper": {"co2*": None}},
        "none": {"rhs": {"co2*": -1}},
        "gift": {"cost": {first: -1}, "col_upper": {first: None}},
        "dear": {"cost": {last: 50}, "rhs": {"co2*": {"factor": 1e-9}}},
    }
    assert_right(model, cases, arrowlp.sweep(model, cases, method=method))


@pytest.mark.parametrize("seconds", [0.0, 1e3])
def test_newtons_method_has_a_trial_where_the_level_method_went_first(monkeypatch, seconds):
    def solve(*arguments, **more):
        result = solved(*arguments, **more)
        result.seconds["solve"] = seconds if result.method == "newton" else 100.0
        return result

    solved = sharing.solve
    monkeypatch.setattr(sharing, "solve", solve)
    methods = [each.method for each in arrowlp.sweep(arrowlp.example("capacity", 3), CAPS, executor="inline").values()]
    assert methods.count("newton") == (1 if seconds else 4)


def test_a_stochastic_program_is_swept_in_either_stage():
    model = arrowlp.two_stage(vendor, [10, 20], "order")
    results = arrowlp.sweep(model, {"dear": {"cost": {"order": 2}}, "more": {"rhs": {"demand@*": {"factor": 2}}}})
    assert [each.objective for each in results.values()] == pytest.approx([-10, -50], rel=1e-5)
    assert all(arrowlp.verify(model, each) for each in results.values())


def test_the_command_sums_up_and_a_second_run_solves_only_what_is_new(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, table = commands.write_example(tmp_path, size=2), "case;field;name;factor\n=a/b;rhs;co2*;0,5\nbase\n"

    def sweep(text):
        Path("cases.csv").write_text(text)
        outcome = commands.arrowlp("sweep", model, "cases.csv", "--out", "out", "--watch", "co2*")
        with open("out/summary.csv", newline="", encoding="utf-8-sig") as file:
            return outcome, list(csv.DictReader(file))

    outcome, lines = sweep(table)
    assert outcome.code == 0 and [line["case"] for line in lines] == ["'=a/b", "base"]
    assert float(lines[1]["objective"]) == pytest.approx(optimum(arrowlp.read(model))[0], rel=1e-5)
    assert float(lines[0]["price of co2_cap"]) < 0 and Path("out/summary.png").read_bytes()[1:4] == b"PNG"
    assert all(commands.arrowlp("verify", model, f"out/{stem}.json").code == 0 for stem in ("=a_b", "base"))
    outcome, again = sweep(table.replace("0,5", "0,6") + "none;rhs;co2*;-1\n")
    assert [(line["status"], line["skipped"]) for line in again] == [
        ("optimal", "False"),
        ("optimal", "True"),
        ("infeasible", "False"),
    ]
    assert again[1]["price of co2_cap"] == lines[1]["price of co2_cap"] and outcome.code == 3
    outcome, _ = sweep(table + "late;cost;nothing*;2\n")
    assert outcome.code == 2 and 'line 4: the model has no column that matches "nothing*"' in outcome.err


def test_a_stop_leaves_the_other_cases_cancelled():
    stop = threading.Event()
    results = arrowlp.sweep(arrowlp.example("capacity", 2), CAPS, stop=stop, on_result=lambda *_: stop.set())
    assert sorted(each.status for each in results.values()) == ["cancelled"] * 4 + ["optimal"]


def test_cases_that_ray_has_solved_are_not_solved_again(ray_cluster, tmp_path):
    model, solved = arrowlp.example("capacity", 3), []
    cases = {share: {"rhs": {"co2_cap": {"factor": share}}} for share in (1.0, 0.9, 0.8)}
    for executor in ("ray", "inline"):
        arrowlp.sweep(model, cases, out=tmp_path, executor=executor, on_result=lambda case, _: solved.append(case))
        assert sorted(solved) == sorted(cases)
