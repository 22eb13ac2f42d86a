"""`arrowlp report`, and a result in a notebook."""

import dataclasses
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from arrowlp import solve
from arrowlp_core.examples import make
from arrowlp_core.formats.mps_writer import write_mps
from arrowlp_core.formats.result_files import write_result
from arrowlp_core.results.result import Fault, Result, Round
from tests.commands import arrowlp
from tests.served import until
from tests.service.dashboard.pages import MARKUP, card, painted, readout, status, tile


@pytest.fixture(scope="module")
def problem():
    return make("capacity", 4)


@pytest.fixture(scope="module")
def result(problem):
    return solve(problem, executor="inline")


def report(visit, result, path, *flags):
    write_result(result, path)
    outcome = arrowlp("report", path, *flags)
    assert (outcome.code, outcome.out) == (0, f"wrote {path.with_suffix('.html')}\n")
    return visit.open(path.with_suffix(".html").as_uri())


@pytest.mark.parametrize("suffix", [".json", ".npz", ".sol"])
def test_the_page_stands_alone_and_shows_the_result(visit, result, tmp_path, suffix):
    page = report(visit, result, tmp_path / f"plan{suffix}")
    expect(status(page)).to_have_text("Optimal")
    expect(tile(page, "Objective")).to_have_text(f"{result.objective:,.9g}")
    expect(readout(page, "Convergence", "End")).to_contain_text(f"Round {result.rounds} ")
    until(lambda: painted(page, "Bounds on the objective", "series-3"))
    expect(card(page, "Prices of linking rows")).to_contain_text("co2_cap")
    expect(card(page, "Structure")).to_contain_text("A sketch")
    assert not re.search("verified|proven", page.inner_text("main"), re.IGNORECASE)


def test_with_its_model_a_result_is_verified_and_the_matrix_drawn(visit, problem, result, tmp_path):
    write_mps(problem, tmp_path / "plan.mps")
    page = report(visit, result, tmp_path / "plan.json", "--model", tmp_path / "plan.mps")
    expect(card(page, "Verified solution")).to_be_visible()
    assert max(abs(x - y) for x, y in painted(page, "Structure", "series-1")) < 0.3  # four blocks on the diagonal
    assert min(x for x, _ in painted(page, "Structure", "series-2")) > 0.8

    write_result(dataclasses.replace(result, x=result.x * 0.9), tmp_path / "false.json")
    outcome = arrowlp("report", tmp_path / "false.json", "--model", tmp_path / "plan.mps")
    assert outcome.code == 1 and "NOT VERIFIED" in outcome.err
    assert not (tmp_path / "false.html").exists()


def test_names_stay_text(visit, result, tmp_path):
    hostile = f"<!--<script>{MARKUP}{{data}}"
    changed = dataclasses.replace(result, row_names=[hostile] * len(result.y), message=hostile)
    page = report(visit, changed, tmp_path / "<b>&amp;.json")
    expect(card(page, "Prices of linking rows").locator("tbody th")).to_have_text([hostile])
    expect(page.locator(".remark")).to_have_text(hostile)
    assert page.title() == "<b>&amp;.json · arrowlp"


def test_a_results_faults_are_marked(visit, result, tmp_path):
    middle = result.history[result.rounds // 2]
    faulty = dataclasses.replace(result, faults=[Fault(middle.round, middle.seconds, "worker", "it was lost")])
    page = report(visit, faulty, tmp_path / "plan.json")
    lines = [f"Round {middle.round} .*it was lost", f"The solve went on with round {middle.round + 1}"]
    expect(card(page, "Faults and recoveries").locator("li")).to_have_text([re.compile(line) for line in lines])
    page.get_by_role("button", name="Round").click()
    assert all(0.45 < x < 0.65 for x, _ in until(lambda: painted(page, "Convergence", "bad")))


def test_an_infeasible_pairs_gap_is_not_the_headline(visit, result, tmp_path):
    early = dataclasses.replace(result, status="cancelled", gap=0.0, primal_residual=0.5, history=[])
    page = report(visit, dataclasses.replace(early, objective_error=None), tmp_path / "plan.json")
    expect(tile(page, "Gap")).to_have_text("\N{EN DASH}")
    expect(page.locator(".facts div", has=page.locator(".sign.good")).locator("dt")).to_have_text(["Dual residual"])
    expect(page.locator(".facts")).to_contain_text("Objective errornot known")


def test_with_its_model_an_infeasible_result_is_explained(visit, tmp_path):
    (model := tmp_path / "clash.lp").write_text("Minimize\n z: x\nSubject To\n need: x >= 5\nBounds\n x <= 3\nEnd\n")
    page = report(visit, solve(model), tmp_path / "plan.json", "--model", model)
    expected = ["needrow≥ 5≥ 3", "xcolumn≤ 3≤ 5", "needrow≥ 5≥ 3"]
    expect(card(page, "Explanation").locator("tbody tr")).to_have_text(expected)


ODD = {
    "empty": Result("cancelled"),
    "one round": Result("round_limit", rounds=1, history=[Round(1, None, None, None, 5.0, 0.1)]),
    "exact": Result("time_limit", rounds=2, history=[Round(n, 0.0, 0.0, 0.0, 0.0, n) for n in (1, 2)]),
    "vast": Result(
        "stalled", rounds=2, history=[Round(n, -(10.0**e), 1.0, 10.0**e, 10.0**e, n) for n, e in [(1, 300), (2, 1)]]
    ),
}


@pytest.mark.parametrize("name", ODD)
def test_a_result_with_little_in_it(visit, tmp_path, name):
    page = report(visit, ODD[name], tmp_path / "odd.json")
    expect(page.locator(".notice")).to_contain_text("No solution")
    if ODD[name].history:
        expect(readout(page, "Convergence", "End")).to_contain_text(f"Round {ODD[name].rounds} ")
    assert not re.search("NaN|undefined|null|Infinity", page.inner_text("main"))
    assert not re.search(r"nan|inf\b|None", ODD[name]._repr_html_())


def test_bad_input_is_refused_and_nothing_is_overwritten(result, tmp_path):
    write_result(result, good := tmp_path / "plan.json")
    (tmp_path / "torn.json").write_bytes(good.read_bytes()[:100])
    write_result(dataclasses.replace(result, y=result.y[:1]), tmp_path / "short.json")
    write_result(dataclasses.replace(result, linking_cols=[len(result.x)]), tmp_path / "astray.json")
    before = good.read_bytes()
    for words, cause in [
        ([tmp_path / "absent.json"], "absent.json"),
        ([tmp_path / "torn.json"], "torn.json"),
        ([tmp_path / "short.json"], "differ in length"),
        ([tmp_path / "astray.json"], '"columns" is damaged: "linking"'),
        ([good, "-o", good], "must end in .html"),
        ([good, "-o", tmp_path / "no" / "page.html"], "does not exist"),
    ]:
        outcome = arrowlp("report", *words)
        assert outcome.code == 2 and cause in outcome.err
    assert good.read_bytes() == before and not list(tmp_path.glob("*.html"))


def test_a_notebook_shows_the_figures_and_the_curve(visit, result):
    visit.page.set_content(result._repr_html_())
    expect(visit.page.locator("body")).to_contain_text(f"optimalObjective{result.objective:,.12g}")
    heights = [float(point.split(",")[1]) for point in visit.page.get_attribute("polyline", "points").split()]
    assert len(heights) == sum(record.gap is not None for record in result.history)
    assert heights[-1] > heights[0] + 80


def test_a_notebook_names_a_rays_rows_as_text(visit):
    names = ["idle", "small", MARKUP]
    infeasible = Result("infeasible", row_names=names, row_ray=np.array([0.0, 1.0, -2.0]), message=MARKUP)
    visit.page.set_content(infeasible._repr_html_())
    expect(visit.page.locator("body")).to_have_text(f"infeasibleRows in conflict{MARKUP}, smallNote{MARKUP}")
