"""What one asks after a first answer: its log, a value by name, and what if something were otherwise."""

import gzip

import numpy as np
import pytest

import arrowlp
from tests.served import Served
from tests.service.samples import ARRAYS, FORM, LP, MPS, SMPS, fetched, refusal


@pytest.fixture(scope="module")
def base(served):
    return served.wait(served.accepted(files=FORM, data={"name": "base", "options": '{"max_rounds": 500}'}))["id"]


def rerun(served, job_id, **body):
    response = served.http.post(f"/v1/jobs/{job_id}/rerun", json=body)
    assert response.status_code == 202, response.text
    return served.wait(response.json()["id"])


def values(served, job_id, **query):
    return served.http.get(f"/v1/jobs/{job_id}/values", params=query).raise_for_status().json()


@pytest.mark.parametrize(
    ("changes", "objective"),
    [
        ({"cost": {"y": -3}}, -22),
        ({"row_upper": {"link": 7}}, -14),
        ({"col_upper": {"x": 3}}, -14),
        ({"col_lower": {"u": 5}}, -15),
        ({"cost": {"u": 7}, "col_lower": {"u": None}}, -9),
        ({"row_lower": {"b": 2}, "row_upper": {"a": 0}}, -14.5),
    ],
)
def test_a_change_by_name_gives_the_changed_optimum(served, base, changes, objective):
    job = rerun(served, base, changes=changes)
    assert (job["status"], job["solution"]["objective"]) == ("optimal", pytest.approx(objective, rel=1e-5))
    assert (job["parent"], job["options"]["warm_start"], job["name"][:7]) == (base, base, "base · ")
    assert {field: named for field, named in job["changes"].items() if named} == changes


def test_changes_add_up_options_stay_and_the_first_job_may_go(served):
    packed = {"model": ("p.lp.gz", gzip.compress(LP)), "dec": FORM["dec"]}
    first = served.wait(served.accepted(files=packed, data={"options": '{"gap": 1e-7, "max_rounds": 99}'}))["id"]
    second = rerun(served, first, changes={"row_upper": {"link": 7}}, options={"max_rounds": None}, name="tight")
    served.http.delete(f"/v1/jobs/{first}")
    third = rerun(served, second["id"], changes={"cost": {"y": -3}}, options={"warm_start": None})
    assert third["solution"]["objective"] == pytest.approx(-18) and third["structure"]["blocks"] == 2
    assert [third["options"][name] for name in ("gap", "max_rounds", "warm_start")] == [1e-7, None, None]
    assert third["name"] == "tight · cost of y = -3"


@pytest.mark.parametrize(
    ("request_", "changes", "objective"),
    [({"files": SMPS}, {"cost": {"now": 2}}, 10), ({"json": {"problem": ARRAYS}}, {"row_upper": {"r2": 7}}, -14)],
    ids=["smps", "json"],
)
def test_every_kind_of_model_can_be_changed(served, request_, changes, objective):
    job = rerun(served, served.wait(served.accepted(**request_))["id"], changes=changes)
    assert (job["solution"]["objective"], job["structure"]["blocks"]) == (pytest.approx(objective, rel=1e-5), 2)


def test_an_infeasible_job_can_be_mended(served, base):
    broken = rerun(served, base, changes={"row_upper": {"link": -1}})
    assert broken["status"] == "infeasible"
    mended = rerun(served, broken["id"], changes={"row_upper": {"link": 9}})
    assert (mended["solution"]["objective"], mended["options"]["warm_start"]) == (pytest.approx(-17), None)


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"row_upper": {"lnik": 1}}, 'no row "lnik". Did you mean "link"?'),
        ({"cost": {"link": 1}}, 'no column "link"'),
        ({"col_upper": {"x": -1}}, 'column "x" has the lower bound 0 above'),
    ],
)
def test_a_change_that_does_not_fit_the_model_fails_the_job(served, base, changes, says):
    job = rerun(served, base, changes=changes)
    assert job["bad_input"] and says in job["error"]


def test_a_malformed_rerun_is_refused_and_a_repeated_one_makes_one_job(served, base):
    path, key = f"/v1/jobs/{base}/rerun", {"Idempotency-Key": "again"}
    for body, says in [
        ({"changes": {"cost": {"x": None}}}, "changes.cost.x"),
        ({"changes": {"price": {}}}, "changes.price"),
        ({"options": {"address": "auto"}}, "options.address"),
        ({"changes": {"cost": dict.fromkeys(map(str, range(1001)), 1)}}, "1,000 changes"),
    ]:
        assert says in refusal(served.http.post(path, json=body), 422)["detail"]
    refusal(served.http.post(path, content=bytes(300_000)), 413)
    assert len({served.http.post(path, json={}, headers=key).json()["id"] for _ in range(2)}) == 1
    refusal(served.http.post(path, json={"name": "other"}, headers=key), 409)


def test_another_owners_job_is_not_there(tmp_path):
    with Served(tmp_path, "--max-running", "0", tokens="ann:A,bob:B") as service, service.client("B") as bob:
        anns, bobs = service.accepted(files=FORM), bob.post("/v1/jobs", files=FORM).json()["id"]
        refusal(bob.post(f"/v1/jobs/{anns}/rerun"), 404)
        for path in (f"{anns}/log", f"{anns}/values", f"{bobs}/values?other={anns}"):
            refusal(bob.get(f"/v1/jobs/{path}"), 404)


@pytest.mark.parametrize("size", [4, 400], ids=["small", "large"])
def test_values_and_prices_are_found_by_name(served, size):
    job_id = served.wait(served.example("stochastic", size, max_rounds=1, block_solver="highs"))["id"]
    result = fetched(served, job_id, "npz")
    name, price = result.row_names[-1], result.y[-1]
    first = values(served, job_id, name=name)["entries"][0]
    assert (first["kind"], first["name"], first["value"], first["dual"]) == ("row", name, result.activities[-1], price)
    page = values(served, job_id, offset=len(result.x) - 1, limit=2)
    assert [entry["name"] for entry in page["entries"]] == [result.col_names[-1], result.row_names[0]]
    assert (page["total"], page["entries"][0]["value"]) == (len(result.x) + len(result.y), result.x[-1])
    assert values(served, job_id, other=job_id)["total"] == 0


def test_a_search_takes_words_in_any_case_and_order(served):
    job_id = served.wait(served.accepted(files={"model": ("a.mps", MPS)}))["id"]
    for query, names in [
        ({"name": "S D"}, ["desks"]),
        ({"name": "a", "kind": "row"}, ["labour"]),
        ({"name": ".*"}, []),
    ]:
        assert [entry["name"] for entry in values(served, job_id, **query)["entries"]] == names


def test_an_entry_has_the_cost_and_bounds_that_its_job_was_solved_with(served):
    first = served.wait(served.accepted(files=SMPS))["id"]
    second = rerun(served, first, changes={"col_upper": {"later@s2": 8}})["id"]
    for job_id, upper in ((first, None), (second, 8)):
        (entry,) = values(served, job_id, name="later@s2")["entries"]
        assert [entry[field] for field in ("has_bounds", "cost", "lower", "upper")] == [True, 1.5, 0, upper]


def test_two_jobs_side_by_side(served, base):
    other = rerun(served, base, changes={"col_upper": {"y": 1}})["id"]
    found = values(served, base, other=other, kind="column")["entries"]
    table = {entry["name"]: (entry["value"], entry["other_value"]) for entry in found}
    assert np.array([table[name] for name in "uxy"]) == pytest.approx(np.array([[3, 7], [4, 8], [5, 1]]), abs=1e-3)
    different = served.wait(served.accepted(files={"model": ("a.mps", MPS)}))["id"]
    assert "different columns" in refusal(served.http.get(f"/v1/jobs/{base}/values?other={different}"), 409)["detail"]


def test_the_log_tells_the_jobs_story(served, base):
    lines, job = served.http.get(f"/v1/jobs/{base}/log").text.splitlines(), served.job(base)
    said = [line[22:] for line in lines]
    assert said[:2] == ["queued", "attempt 1 is running"] and said[-2:] == ["finished", "optimal"]
    assert said[2] == "read: rows 3, columns 3, nonzeros 6, blocks 2, linking variables 1, linking rows 1"
    assert sum(text.startswith("round ") for text in said) == job["round"]["round"]
    assert said[-3].startswith(f"verified solution {job['solution']['number']}: objective -1")
    tail = served.http.get(f"/v1/jobs/{base}/log?last=1").text.splitlines()
    assert tail == [f"({job['last_event_id'] - 1} earlier events are left out)", lines[-1]]


def test_the_client_verifies_a_rerun_on_its_own_changed_copy(served):
    problem = arrowlp.example("capacity", 2)
    with arrowlp.Client(served.url) as client:
        first = client.submit(problem)
        cold, cap = first.result(), problem.row_upper[list(problem.row_names).index("co2_cap")]
        changes = {"row_upper": {"co2_cap": np.float32(0.999 * cap)}}
        second = first.rerun(changes=changes)
        assert second.result().objective > cold.objective
        assert second.result().rounds < first.rerun(changes=changes, warm_start=None).result().rounds
        assert second.rerun(changes={"row_upper": {"co2_cap": np.inf}}, gap=1e-3).result().objective < cold.objective
        assert "attempt 1 is running" in second.log()
        assert client.job(second.id, problem, changes=changes).result().status == "optimal"
        with pytest.raises(arrowlp.ServiceError, match="NOT VERIFIED"):
            client.job(second.id, problem).result()
        for wrong in ({"price": {}}, {"cost": {"x": np.nan}}, {"col_upper": {"x": -np.inf}}, {"cost": 3}, [1]):
            with pytest.raises(arrowlp.InputError, match="changes"):
                first.rerun(changes=wrong)
