"""The dashboard in a browser, after a first answer: look a value up, change something, and compare."""

import csv
from typing import get_args

import pytest
from playwright.sync_api import expect

from arrowlp_core.options import Method
from tests.browser import saved
from tests.served import until
from tests.service.dashboard.pages import MARKUP, card, overflows, painted, status, tile
from tests.service.samples import FORM, MPS


@pytest.fixture(scope="module")
def base(served):
    return served.wait(served.accepted(files=FORM, data={"name": "first plan", "options": '{"gap": 1e-9}'}))["id"]


def lines(page, title):
    return card(page, title).locator("tbody tr")


def test_from_the_list_to_a_price_to_a_what_if_and_side_by_side(visit, served, base):
    page = visit.open(served.url, "/#/?name=first+plan")
    expect(page.locator("td.objective").last).to_have_text("-17")
    page.locator("td.name a").last.click()
    page.get_by_label("Search values and prices").fill("LINK")
    expect(lines(page, "Values and prices")).to_have_text(["linkrow9-1.5−∞9What if"])
    page.get_by_role("link", name="What if link changed").click()

    upper = page.get_by_label("Upper bound of link")
    expect(upper).to_have_attribute("placeholder", "9")
    upper.fill("7,5")
    page.get_by_role("button", name="Solve").click()
    assert "decimal point" in upper.evaluate("input => input.validationMessage")
    upper.fill("7")
    page.get_by_role("button", name="Change y", exact=True).click()
    page.get_by_label("Cost of y").fill("-3")
    page.get_by_label("Lower bound of y").fill("none")
    page.get_by_label("Round limit").fill("400")
    page.get_by_role("button", name="Solve").click()
    expect(status(page)).to_have_text("Optimal")
    expect(tile(page, "Objective")).to_have_text("-18")
    job = served.job(page.url.split("/")[-1])
    assert [job["options"][name] for name in ("gap", "max_rounds", "warm_start")] == [1e-9, 400, base]
    changes = ["ycolumnCost-2-3", "ycolumnLower bound0−∞", "linkrowUpper bound97"]
    expect(lines(page, "Run again from an earlier job")).to_have_text(changes)

    page.get_by_role("link", name="Side by side").click()
    expect(lines(page, "Side by side").first).to_have_text("Cost of column y-2-3")
    expect(lines(page, "Side by side").last).to_have_text("Objective-17-18-1 (-5.88%)")
    expect(card(page, "Side by side")).to_contain_text("Upper bound of row link97")
    expect(card(page, "Side by side")).to_contain_text("Round limitnot set400")
    page.get_by_label("Search the differences").fill("link")
    expect(lines(page, "What differs in the solutions")).to_have_text(["linkrow-1.5-2-0.5"])
    page.set_viewport_size({"width": 320, "height": 640})
    for place, title in [(f"compare/{base},{job['id']}", "Side by side"), (f"jobs/{base}/again", "What if")]:
        lines(visit.open(served.url, f"/#/{place}"), title).first.wait_for()
        until(lambda: not overflows(page), f"{place} to fit a phone")


def test_another_method_from_a_cold_start_and_the_whole_lp_draws_its_gap(visit, served, base):
    page = visit.open(served.url, f"/#/jobs/{base}")
    page.get_by_role("link", name="Run again").click()
    expect(page.get_by_label("Method").locator("option")).to_have_text(list(get_args(Method)))
    page.get_by_label("Method").select_option("highs")
    page.get_by_label("Start from this job’s solution").uncheck()
    page.get_by_role("button", name="Solve").click()
    expect(status(page)).to_have_text("Optimal")
    job = served.job(page.url.split("/")[-1])
    assert (job["solution"]["method"], job["options"]["warm_start"], job["changes"]) == ("highs", None, None)
    until(lambda: painted(page, "Convergence", "series-1") or painted(page, "Convergence", "series-2"))


def test_the_log_and_the_table_and_odd_names_stay_text(visit, served, tmp_path):
    model = MPS.replace(b"chairs", MARKUP.encode()).replace(b"desks", b"__proto__").replace(b"wood", b"=1+1")
    job_id = served.wait(served.accepted(files={"model": ("odd.mps.gz", model)}))["id"]
    page = visit.open(served.url, f"/#/jobs/{job_id}")
    expect(lines(page, "Values and prices").first).to_contain_text(MARKUP)
    page.get_by_role("heading", name="Log").click()
    expect(page.get_by_label("The log’s text")).to_contain_text("verified solution 1: objective -36")
    page.get_by_label("Format").select_option("csv")
    assert saved(page, "Download", tmp_path).name == "odd.csv"
    with open(tmp_path / "odd.csv", newline="") as table:
        assert [line["name"] for line in csv.DictReader(table)] == [MARKUP, "__proto__", "'=1+1", "labour"]

    page.get_by_role("link", name="What if __proto__ changed").click()
    page.get_by_label("Upper bound of __proto__").fill("0")
    page.get_by_role("button", name="Solve").click()
    expect(tile(page, "Objective")).to_have_text("-12")
    assert page.locator("main img, main b").count() == 0
