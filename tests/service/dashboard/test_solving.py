"""The dashboard in Chromium, on a service that solves."""

import json
import re

from playwright.sync_api import expect

from tests.browser import saved
from tests.commands import arrowlp, write_example
from tests.served import until
from tests.service.dashboard.pages import MARKUP, card, overflows, painted, readout, retype, status, tile

INFEASIBLE = f"""NAME clash
ROWS
 N cost
 G {MARKUP}
 L capacity
 L bystander
COLUMNS
 x cost 1 {MARKUP} 1
 x capacity 1
 y cost 1 bystander 1
RHS
 rhs {MARKUP} 5 capacity 3
 rhs bystander 1
ENDATA
"""
LET = "Let it give way"
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.querySelector(".dropzone").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def drop_and_solve(visit, served, name, text):
    page = visit.open(served.url, "/#/new")
    page.locator(".dropzone").wait_for()
    page.evaluate(DROP, [name, text])
    page.get_by_role("button", name="Solve").click()
    return page


def test_submit_watch_stop_download_and_verify(visit, served, tmp_path):
    model = write_example(tmp_path, "capacity", 60)
    page = visit.open(served.url, "/#/new")
    page.locator("input[type=file]").set_input_files([model, model.with_suffix(".dec")])
    page.get_by_label("Target gap").fill("1e-12")
    page.get_by_text("More options").click()
    page.get_by_label("Method").select_option("ellipsoid")  # thousands of rounds, so it runs until it is stopped
    page.get_by_role("button", name="Solve").click()

    def last_drawn():
        return int(re.search(r"Round (\d+)", readout(page, "Convergence", "End").inner_text())[1])

    first = last_drawn()
    until(lambda: last_drawn() > first + 1, "the curve to grow")
    expect(tile(page, "Time left")).to_have_text(re.compile("about|seconds|days"))
    expect(status(page)).to_have_text("Running")
    assert painted(page, "Convergence", "series-2")
    page.get_by_role("button", name="Stop and keep this solution").click()
    expect(status(page)).to_have_text("Cancelled")

    for format in ("json", "npz", "sol"):
        page.get_by_label("Format").select_option(format)
        result = saved(page, "Download", tmp_path)
        assert result.name == f"capacity.{format}"
        assert arrowlp("verify", model, result).out.startswith("verified: cancelled (its figures are true")
    objective = json.loads((tmp_path / "capacity.json").read_text())["objective"]
    expect(tile(page, "Objective")).to_have_text(f"{objective:,.9g}")
    expect(card(page, "Structure")).to_contain_text("60 blocks")


def test_an_example_shows_all_that_is_known_of_it(visit, served):
    page = visit.open(served.url, "/#/new")
    retype(page.get_by_label("days").first, "4")
    page.get_by_label("days").first.press("Enter")
    expect(status(page)).to_have_text("Optimal")
    report = served.http.get(f"/v1/jobs/{page.url.split('/')[-1]}/report").json()

    expect(card(page, "Verified solution").locator(".sign.good")).to_have_count(4)
    (price,) = report["linking_prices"]["entries"]
    expect(card(page, "Prices of linking rows").locator("tbody tr")).to_have_text([f"co2_cap{price['value']:.6g}"])
    page.get_by_label("Filter Linking variables").fill("WIND")
    winds = {entry["name"] for entry in report["linking_values"]["entries"] if "wind" in entry["name"]}
    assert set(card(page, "Linking variables").locator("tbody th").all_inner_texts()) == winds != set()
    expect(card(page, "Where the time went")).to_contain_text(f"Block {report['slowest_blocks'][0]['block']}")
    expect(card(page, "Where the time went")).to_contain_text("Worker 1")
    assert min(x for x, _ in painted(page, "Structure", "series-2")) > 0.8
    assert min(y for _, y in painted(page, "Structure", "series-3")) > 0.8
    page.set_viewport_size({"width": 320, "height": 640})
    until(lambda: not overflows(page), "the page to fit a phone")


def test_an_infeasible_job_names_its_rows_and_markup_stays_text(visit, served, tmp_path):
    page = drop_and_solve(visit, served, "<i>clash.mps", INFEASIBLE)
    expect(status(page)).to_have_text("Infeasible")
    expect(card(page, "Explanation")).to_contain_text("These cannot all hold")
    expect(card(page, "Rows in conflict")).to_be_hidden()
    assert "the conflict is among" not in page.locator("main").inner_text()
    expect(page.get_by_role("heading", level=1)).to_have_text("<i>clash.mps")
    assert page.locator("main img, main b, h1 i").count() == 0
    (tmp_path / "clash.mps").write_text(INFEASIBLE)
    assert arrowlp("verify", tmp_path / "clash.mps", saved(page, "Download", tmp_path)).out.startswith(
        "verified: infeasible"
    )

    conflict, repair = card(page, "Explanation").locator("tbody").all()
    expect(conflict.locator("tr")).to_have_text([f"{MARKUP}row≥ 5≥ 3{LET}", f"capacityrow≤ 3≤ 5{LET}"])
    expect(repair.locator("tr")).to_have_count(1)
    shown = repair.locator("th").inner_text()
    page.get_by_role("button", name="Solve with the least change").click()
    expect(status(page)).to_have_text("Optimal")
    expect(card(page, "Run again from an earlier job").locator("tbody th")).to_have_text(shown, use_inner_text=True)


def test_an_unbounded_jobs_proof_can_be_downloaded(visit, served, tmp_path):
    model = "Maximize\n z: x\nSubject To\n a: x - y <= 1\nEnd\n"
    page = drop_and_solve(visit, served, "open.lp", model)
    expect(status(page)).to_have_text("Unbounded")
    expect(card(page, "Explanation").locator("tbody tr")).to_have_text(["xcolumn1", "ycolumn1"])
    (tmp_path / "open.lp").write_text(model)
    assert arrowlp("verify", tmp_path / "open.lp", saved(page, "Download", tmp_path)).out.startswith(
        "verified: unbounded"
    )


def test_a_failed_job_says_why_and_can_be_deleted(visit, served):
    page = drop_and_solve(visit, served, "plan.mps", INFEASIBLE.replace(f" G {MARKUP}\n", ""))
    expect(page.get_by_role("alert")).to_contain_text(re.compile(r"plan\.mps, line \d+: .*<img/src=x"))
    job_id = page.url.split("/")[-1]
    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Delete").click()
    page.wait_for_url("**/#/")
    assert served.http.get(f"/v1/jobs/{job_id}").status_code == 404
