"""In a browser: numbers that a modeller can trust, and no dead end on the way to the next question."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser import saved
from tests.commands import arrowlp, write_example
from tests.networks import by_highs, island
from tests.served import until
from tests.service.dashboard.pages import card, overflows, painted, readout, retype, status, tile
from tests.service.samples import FORM, SMPS, short_of_supply

BALANCE = b"min\n x + 2 y\nst\n balance: x + y = 4\n cap: x <= 3\nend\n"
LOSE_AN_ANSWER = """() => {
    const { fetch } = window;
    window.fetch = (...request) => fetch(...request).then(() => ((window.fetch = fetch), Promise.reject(new Error())));
}"""


def lines(page, title):
    return card(page, title).locator("tbody tr")


def note(page, label):
    return page.locator(".tile", has=page.get_by_text(label, exact=True)).locator(".muted")


def solved(served, files, **options):
    return served.wait(served.accepted(files=files, data={"options": json.dumps(options)}))["id"]


@pytest.mark.long
def test_a_weighted_network_shows_and_takes_pypsas_figures(visit, served, tmp_path):
    import pypsa

    (network := island(hours=3)).snapshot_weightings["objective"] = [2.0, 3.0, 4.0]
    network.export_to_netcdf(path := tmp_path / "island.nc")
    page = visit.open(served.url, f"/#/jobs/{solved(served, {'model': ('island.nc', path.read_bytes())})}")
    price = by_highs(network).buses_t.marginal_price["town"].iloc[1]
    page.get_by_label("Search values and prices").fill("nodal 01:00")
    expect(lines(page, "Values and prices")).to_have_count(1)
    assert float(lines(page, "Values and prices").locator("td").nth(1).inner_text()) == pytest.approx(price, rel=1e-5)
    expect(card(page, "Values and prices")).to_contain_text("PyPSA’s own figures")

    name = "Generator-p[2030-01-01 01:00, gas]"
    page.get_by_label("Search values and prices").fill(name)
    page.get_by_role("link", name=f"What if {name} changed").click()
    was = float(page.locator(".was").first.inner_text().removeprefix("was "))
    assert was == pytest.approx(network.generators_t.marginal_cost["gas"].iloc[1])
    page.get_by_label(f"Cost of {name}").fill("5")
    page.get_by_role("button", name="Solve").click()
    expect(status(page)).to_have_text("Optimal")
    page.get_by_label("Format").select_option("nc")
    downloaded = pypsa.Network(saved(page, "Download", tmp_path))
    network.generators_t.marginal_cost.iloc[1] = 5
    assert downloaded.objective == pytest.approx(by_highs(network).objective)
    assert downloaded.meta["arrowlp_changes"] == [{"field": "cost", "name": name, "value": 5}]


def test_the_page_says_what_was_solved_and_by_which_method(visit, served):
    page = visit.open(served.url, f"/#/jobs/{solved(served, SMPS, scenarios=5, relax=True, method='newton')}")
    expect(note(page, "Objective")).to_have_text("proven optimal for the LP relaxation of a sample of 5 scenarios")
    expect(note(page, "Time")).to_contain_text("by Newton’s method")
    assert "as it was given" not in page.locator("main").inner_text()
    expect(card(page, "Values and prices")).to_contain_text("weighted by their scenario’s probability")


def test_an_early_stop_shows_no_gap_beside_a_point_that_is_not_feasible(visit, served):
    job = served.wait(served.example("capacity", 3, method="newton", gap=1e-12, max_rounds=14))
    assert job["round"]["gap"] is not None
    job["solution"]["primal_residual"] = 0.01  # which of a stopped solve's pairs is the best varies with the machine
    visit.page.route(f"**/jobs/{job['id']}", lambda route: route.fulfill(json=job))
    page = visit.open(served.url, f"/#/jobs/{job['id']}")
    expect(note(page, "Objective")).to_contain_text("not yet feasible")
    expect(tile(page, "Gap")).to_have_text("–")


def test_a_whole_lp_that_was_stopped_is_not_called_solved(visit, served):
    page = visit.open(served.url, f"/#/jobs/{served.example('capacity', 30, method='highs', max_rounds=1)}")
    expect(status(page)).to_have_text("Round limit")
    expect(page.locator(".remark")).to_contain_text("HiGHS had the whole LP")
    assert "solved whole" not in page.locator("main").inner_text().lower()


def test_the_values_follow_a_job_to_its_end(visit, served):
    with served.held("capacity", 3) as job_id:
        page = visit.open(served.url, f"/#/jobs/{job_id}")
        expect(card(page, "Values and prices")).to_contain_text("not final")
        page.get_by_label("Search values and prices").fill("co2_cap")
        expect(lines(page, "Values and prices")).to_have_count(1)
        page.route("**/values?*", lambda route: route.fulfill(status=503, body="busy"), times=2)
    expect(status(page)).to_have_text("Optimal")
    (entry,) = served.http.get(f"/v1/jobs/{job_id}/values?name=co2_cap").json()["entries"]
    expect(lines(page, "Values and prices").locator("td").nth(1)).to_have_text(f"{entry['dual']:.6g}")
    expect(card(page, "Values and prices")).not_to_contain_text("not final")
    visit.forgive("503")


def test_an_equation_is_moved_and_the_what_if_outlives_its_parent_and_verifies(visit, served, tmp_path):
    base = solved(served, {"model": ("mix.lp", BALANCE)})
    page = visit.open(served.url, f"/#/jobs/{base}/again?kind=row&name=balance")
    (upper := page.get_by_label("Upper bound of balance")).fill("2")
    assert "right-hand side" in upper.evaluate("input => input.validationMessage")
    upper.fill("")
    page.get_by_label("Right-hand side of balance").fill("5")
    expect(page.locator(".was").first).to_have_text("was 4")
    page.get_by_role("button", name="Solve").click()
    expect(tile(page, "Objective")).to_have_text("7")
    expect(page.get_by_role("heading", level=1)).to_have_text("mix.lp · rhs of balance = 5")
    expect(note(page, "Objective")).to_have_text("proven optimal for the model with 1 change")
    expect(lines(page, "Run again from an earlier job")).to_have_text(["balancerowRight-hand side45"])
    model, result, child = saved(page, "Save mix.lp", tmp_path), saved(page, "Download", tmp_path), page.url[-24:]
    assert "1 CHANGE" in arrowlp("verify", model, result).out

    served.http.delete(f"/v1/jobs/{base}")
    page.reload()
    expect(card(page, "Run again from an earlier job")).to_contain_text("That job has been deleted")
    visit.open(served.url, f"/#/compare/{base},{child}")
    expect(page.locator(".notice")).to_have_text("1 job has been deleted")
    expect(lines(page, "Convergence")).to_have_count(1)
    visit.forgive("404")

    assert arrowlp("report", result, "--model", model).code == 0
    page.goto(result.with_suffix(".html").as_uri())
    expect(lines(page, "Changes to the model")).to_have_text(["balancerowRight-hand side5"])
    visit.requests[:] = [url for url in visit.requests if not url.startswith("file:")]


def test_a_sweep_plots_the_objective_and_a_chosen_value(visit, served):
    page = visit.open(served.url, f"/#/jobs/{solved(served, {'model': ('mix.lp', BALANCE)})}")
    page.get_by_role("link", name="Sweep").click()
    page.get_by_role("button", name="Sweep balance").click()
    for label, text in (("From", "5"), ("To", "-1"), ("Steps", "3")):
        retype(page.get_by_label(label, exact=True), text)
    page.get_by_role("button", name="Solve").click()
    expect(lines(page, "Jobs")).to_have_text(["-1Infeasible––", "2Optimal21", "5Optimal72"])
    page.get_by_role("button", name="Plot x").click()
    expect(lines(page, "Jobs").last).to_have_text("5Optimal73")
    page.reload()
    expect(lines(page, "Jobs").last).to_have_text("5Optimal73")
    expect(readout(page, "Chosen value", "End")).to_have_text("5Value of x3")
    until(lambda: painted(page, "Objective", "series-1"))
    page.set_viewport_size({"width": 320, "height": 640})
    until(lambda: not overflows(page), "the sweep to fit a phone")


def test_the_user_picks_the_rows_that_give_way_and_sees_a_refusal(visit, served):
    page = visit.open(served.url, f"/#/jobs/{solved(served, {'model': ('short.lp', short_of_supply(30))})}")
    rows = page.get_by_label("Rows that may give way")
    page.get_by_role("button", name=re.compile(r"Let supply\d+ give way")).click()
    expect(rows).to_have_value(re.compile(r"supply\d+"))
    rows.fill("\n".join(map(str, range(1001))))
    page.get_by_role("button", name="Solve with the least change of these rows").click()
    expect(card(page, "Explanation").get_by_role("alert")).to_contain_text("repair.rows")
    expect(card(page, "Explanation").get_by_role("alert")).to_be_in_viewport()
    rows.fill("demand*")
    page.get_by_role("button", name="Solve with the least change of these rows").click()
    expect(status(page)).to_have_text("Optimal")
    expect(card(page, "Run again from an earlier job")).to_contain_text("among demand* moves 30 rows, by 60")
    visit.forgive("422")


def test_an_example_takes_the_options_and_a_lost_answer_makes_no_second_job(visit, served, tmp_path):
    page, before = visit.open(served.url, "/#/new"), served.http.get("/v1/jobs").json()["total"]
    page.get_by_label("Target gap").fill("0.001")
    retype(page.get_by_label("days").first, "2")
    page.evaluate(LOSE_AN_ANSWER)
    (run := page.get_by_role("button", name="Run the capacity example")).click()
    expect(card(page, "Examples").get_by_role("alert")).to_contain_text("cannot be reached")
    run.click()
    expect(status(page)).to_have_text("Optimal")
    assert served.http.get("/v1/jobs").json()["total"] == before + 1
    assert served.job(page.url[-24:])["options"]["gap"] == 0.001
    assert arrowlp("verify", saved(page, "Save capacity.mps", tmp_path), saved(page, "Download", tmp_path)).code == 0


def test_leaving_during_an_upload_asks_first(visit, served):
    page, held, asked = visit.open(served.url, "/#/new"), [], []
    page.route("**/v1/jobs", lambda route: held.append(route))
    page.on("dialog", lambda question: (asked.append(question.message), question.dismiss()))
    page.locator("input[type=file]").set_input_files({"name": "a.lp", "mimeType": "text/plain", "buffer": BALANCE})
    page.get_by_role("button", name="Solve").click()
    until(lambda: page.wait_for_timeout(10) or held)
    assert held[0].request.headers["idempotency-key"]
    assert page.evaluate("!dispatchEvent(new Event('beforeunload', {cancelable: true}))")
    page.locator("a.back").click()
    until(lambda: page.wait_for_timeout(10) or asked)
    assert "lose the upload" in asked[0]
    held[0].continue_()
    expect(status(page)).to_have_text("Optimal")


def test_advice_names_the_forms_fields_and_no_flag(visit, served):
    continuous = SMPS | {"stoch": ("stock.sto", b"STOCH stock\nINDEP NORMAL\n rhs need 4 1\nENDATA\n")}
    integer = {"model": ("a.lp", BALANCE.replace(b"end", b"general\n x\nend"))}
    for files, field in ((integer, "Treat integer columns as continuous"), (continuous, "Scenarios to sample")):
        page = visit.open(served.url, f"/#/jobs/{solved(served, files)}")
        expect(page.locator(".notice.bad")).to_contain_text(f"“{field}”")
        assert "--" not in page.locator("main").inner_text()


def test_a_long_objective_stays_on_one_line_within_its_tile(visit, served):
    model = FORM["model"][1].replace(b"2 y", b"2 y - 123456789012345")
    page = visit.open(served.url, f"/#/jobs/{solved(served, FORM | {'model': ('a.lp', model)})}")
    expect(tile(page, "Objective")).to_contain_text("-123,456,789,012,3")
    for width in (1280, 800, 320):
        page.set_viewport_size({"width": width, "height": 800})
        assert tile(page, "Objective").evaluate("it => it.scrollWidth <= it.clientWidth && it.clientHeight < 45")


def test_a_change_of_method_is_marked_on_the_charts(visit, tmp_path, monkeypatch):
    monkeypatch.setattr("arrowlp_master.driver.plan.LEVEL_ROUNDS", 3)
    result = tmp_path / "plan.json"
    assert arrowlp("solve", write_example(tmp_path, size=3), "--executor", "inline", "-o", result).code == 0
    assert arrowlp("report", result).code == 0
    page = visit.open(result.with_suffix(".html").as_uri())
    expect(card(page, "Convergence").locator(".legend")).to_contain_text("On to Newton’s method")
    for key in ("Home", "ArrowRight", "ArrowRight", "ArrowRight"):
        said = readout(page, "Convergence", key)
    expect(said).to_contain_text("On to Newton’s method: the level method used up its budget")
