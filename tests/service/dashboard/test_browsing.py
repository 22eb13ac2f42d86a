"""The dashboard in Chromium, on services that start no Ray: stored jobs, tokens, lost connections and refusals."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import IS_FIREFOX
from tests.served import Served, until
from tests.service.dashboard.histories import attempt, ended_after, falling, write_jobs
from tests.service.dashboard.pages import MARKUP, card, overflows, painted, readout, status, tile

IDLE = ("--max-running", "0")


def with_a_fault(change):
    attempt(change, falling(10))
    change.retry("master", f"the master was lost {MARKUP}", 3)
    attempt(change, falling(30))
    change.finish("round_limit")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    pasts = {f"week {number}": ended_after(3, "cancelled") for number in range(997)}
    ids = write_jobs(folder, pasts | {"long": ended_after(10_000), "faulty": with_a_fault, MARKUP * 3: ended_after(8)})
    with Served(folder, *IDLE) as service:
        service.ids = ids
        yield service


def names(page):
    return page.locator("td.name a")


def test_a_thousand_jobs_in_pages_and_filtered(visit, stored):
    page = visit.open(stored.url, "/")
    expect(names(page)).to_have_text([MARKUP * 3, "faulty", "long", *(f"week {996 - i}" for i in range(22))])
    expect(page.locator("tbody tr").nth(2)).to_contain_text(re.compile("Round limit.*local.*20K nonzeros"))
    expect(page.locator("tbody tr").nth(2).get_by_role("img")).to_have_accessible_name("Resolution 1.0e-3")
    page.get_by_role("button", name="Older").click()
    expect(page.locator(".pages")).to_contain_text("26–50 of 1,000")
    names(page).first.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("week 974")
    page.go_back()
    expect(names(page).first).to_have_text("week 974")

    page.get_by_role("button", name="Finished 3").click()
    expect(names(page)).to_have_count(3)
    page.get_by_label("Filter by name").fill("FAULT")
    expect(names(page)).to_have_text(["faulty"])
    page.get_by_label("Filter by name").fill("none such")
    expect(page.get_by_text("No job matches")).to_be_visible()
    page.goto(f"{stored.url}/#/?limit=1000")
    expect(names(page)).to_have_count(1000)


def test_ten_thousand_rounds_by_time_by_round_and_zoomed(visit, stored):
    page = visit.open(stored.url, f"/#/jobs/{stored.ids['long']}")
    expect(readout(page, "Convergence", "End")).to_have_text("Round 10,000 · 1 h 23 minGap1.00e-6Resolution1.00e-3")
    expect(readout(page, "Bounds on the objective", "End")).to_contain_text("Upper1,000Lower999.999")
    # Halfway the bounds are a thousandth as far apart as at first. A linear scale would show one line.
    upper, lower = ([y for x, y in painted(page, "Bounds on the objective", color) if 0.5 < x < 0.6]
                    for color in ("series-3", "series-4"))  # fmt: skip
    assert min(lower) - max(upper) > 0.2

    page.get_by_role("button", name="Round", exact=True).click()
    chart = card(page, "Convergence").locator(".u-over")
    width = chart.bounding_box()["width"]
    chart.drag_to(chart, source_position={"x": 0.02 * width, "y": 50}, target_position={"x": 0.085 * width, "y": 50})
    chart.hover(position={"x": width - 2, "y": 100})
    expect(card(page, "Convergence").locator(".readout")).to_contain_text(re.compile(r"Round 8\d\d "))
    page.get_by_role("button", name="Reset zoom").click()
    expect(readout(page, "Convergence", "End")).to_contain_text("Round 10,000")


def test_faults_and_recoveries_are_marked_where_they_fell(visit, stored):
    page = visit.open(stored.url, f"/#/jobs/{stored.ids['faulty']}")
    expected = [
        f"Round 10 · 5 smasterthe master was lost {MARKUP}",
        "Round 11 · 5.5 srecoveryAttempt 2 went on with round 1.",
    ]
    expect(card(page, "Faults and recoveries").locator("li")).to_have_text(expected)
    expect(tile(page, "Rounds")).to_have_text("40")
    expect(readout(page, "Convergence", "End")).to_contain_text("Round 30 of attempt 2 · 20 s")
    across = [x for x, _ in painted(page, "Convergence", "bad")]
    assert 0.25 < min(across) < max(across) < 0.37  # a quarter of the way, after the axis


def test_comparing_by_keyboard_alone(visit, stored):
    page = visit.open(stored.url, "/")
    page.get_by_label("Filter by name").focus()
    for key in ("Tab", "Space", "Tab", "Tab", "Space", *["Shift+Tab"] * 11):
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="Compare 2")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator(".comparison tbody th")).to_have_text([MARKUP * 3, "faulty"])
    expect(readout(page, "Convergence", "Home")).to_contain_text(re.compile("1.78e-1faulty2.51e-1"))
    short, long = (max(x for x, _ in painted(page, "Convergence", color)) for color in ("series-1", "series-2"))
    assert short < 0.3 and long > 0.95


def test_every_view_fits_a_phone(visit, stored):
    visit.page.set_viewport_size({"width": 320, "height": 640})
    marked, faulty = stored.ids[MARKUP * 3], stored.ids["faulty"]
    views = {"": "td.name", "new": ".dropzone", f"jobs/{marked}": ".uplot", f"compare/{marked},{faulty}": ".comparison"}
    for place, content in views.items():
        page = visit.open(stored.url, f"/#/{place}")
        page.locator(content).first.wait_for()
        assert not overflows(page), place


@pytest.mark.skipif(IS_FIREFOX, reason="its driver cannot change the system's theme")
def test_the_theme_follows_the_system_until_it_is_switched(visit, stored):
    def is_dark():
        return int(re.findall(r"\d+", page.evaluate("getComputedStyle(document.body).backgroundColor"))[0]) < 64

    page = visit.open(stored.url, f"/#/jobs/{stored.ids['faulty']}")
    assert not is_dark()
    until(lambda: painted(page, "Convergence", "series-1"))
    page.emulate_media(color_scheme="dark")
    until(lambda: is_dark() and painted(page, "Convergence", "series-1"), "the charts in the dark colours")
    page.get_by_label("Switch between light and dark").click()
    page.reload()
    assert not is_dark()


def test_what_is_not_there_is_said_so(visit, stored):
    for place, message in {"jobs/0123": "there is no such job", "jobs/../x": "no such page"}.items():
        expect(visit.open(stored.url, f"/#/{place}").get_by_role("alert")).to_contain_text(message)
    visit.forgive("404")


def test_the_policy_forbids_markup_from_strings(visit, stored):
    page = visit.open(stored.url, "/")
    outcome = page.evaluate("() => { try { document.body.innerHTML = '<b>'; } catch (error) { return error.name; } }")
    assert outcome == "TypeError"
    until(lambda: page.evaluate("1") and visit.errors).clear()
    policy = stored.http.get("/").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy and "*" not in policy
    assert stored.http.get("/static/%2e%2e/routes.py").status_code == 404
    assert "MIT" in stored.http.get("/static/vendor/uPlot.LICENSE.txt").text


@pytest.mark.parametrize(
    ("decades", "options", "left"),
    [(2, {}, [40, 20, "gap"]), (2, {"time_limit": 15}, [10, 5, "time limit"]), (0, {}, None),
     (0, {"max_rounds": 24}, [4, 2, "round limit"])],
)  # fmt: skip
def test_the_time_left(visit, stored, decades, options, left):
    script = """async ([rounds, options]) => {
        const outlook = (await import("/static/run/forecast.js")).forecast(rounds, options);
        return outlook && [Math.round(outlook.rounds), Math.round(outlook.seconds), outlook.ends];
    }"""
    page = visit.open(stored.url, "/#/new")
    assert page.evaluate(script, [list(falling(20, decades)), {"gap": 1e-6} | options]) == left


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("guarded"), *IDLE, tokens="ann:ann-secret,bob:bob-secret") as service:
        yield service


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    page.get_by_label("Token").press("Enter")


def test_signing_in_and_out(visit, guarded):
    guarded.example("flow")
    page = visit.open(guarded.url, "/")
    sign_in(page, "bob-secret")
    expect(page.get_by_role("heading", name="No jobs yet")).to_be_visible()
    with guarded.client("bob-secret") as bob:
        bob.post("/v1/jobs", json={"example": {"name": "stochastic"}})
    expect(names(page)).to_have_text(["stochastic"])
    page.get_by_role("button", name="Sign out").click()
    sign_in(page, " ann-secret ")
    expect(names(page).first).to_have_text("flow")
    page.reload()
    expect(page.locator(".account")).to_contain_text("ann")
    guarded.example("capacity")
    expect(names(page).first).to_have_text("capacity")
    assert not any("secret" in url for url in visit.requests)
    assert visit.context.storage_state() == {"cookies": [], "origins": []}


def test_a_wrong_token_and_a_refused_form_are_explained(visit, guarded):
    page = visit.open(guarded.url, "/#/new")
    for token, message in {"wrong": "does not know that token", "zwei Wörter": "no spaces"}.items():
        sign_in(page, token)
        expect(page.get_by_role("alert")).to_contain_text(message)
    sign_in(page, "ann-secret")
    page.get_by_role("button", name="Solve").click()
    expect(page.get_by_role("alert")).to_contain_text("Choose a model first")
    page.locator("input[type=file]").set_input_files({"name": "a.mps", "mimeType": "text/plain", "buffer": b"NAME"})
    page.get_by_label("Target gap").fill("0")
    page.get_by_role("button", name="Solve").click()
    expect(page.get_by_role("alert")).to_contain_text(re.compile("gap.*greater than 0"))
    visit.forgive("401", "422")


def test_a_page_outlives_a_restart_of_the_service(visit, guarded):
    job_id = guarded.example()
    page = visit.open(guarded.url, f"/#/jobs/{job_id}")
    sign_in(page, "ann-secret")
    expect(status(page)).to_have_text("Queued")
    guarded.kill()
    expect(page.get_by_text("Reconnecting")).to_be_visible()
    guarded.start().http.post(f"/v1/jobs/{job_id}/cancel")
    expect(status(page)).to_have_text("Cancelled")
    expect(page.get_by_text("Reconnecting")).to_be_hidden()
    visit.forgive("net::ERR_")
