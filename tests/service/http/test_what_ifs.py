"""Through the routes: repairs, a job's model, names, and what counts as a move."""

import numpy as np
import pytest

import arrowlp
from arrowlp_core.examples import EXAMPLES
from tests import commands
from tests.service.samples import ARRAYS, FORM, SMPS, fetched, refusal, short_of_supply


def rerun(served, job_id, **body):
    return served.wait(served.http.post(f"/v1/jobs/{job_id}/rerun", json=body).raise_for_status().json()["id"])


def moves(served, first, second):
    return served.http.get(f"/v1/jobs/{first}/values", params={"other": second, "limit": 1000}).json()["entries"]


@pytest.fixture(scope="module")
def short(served, tmp_path_factory):
    (path := tmp_path_factory.mktemp("short") / "short.lp").write_bytes(short_of_supply(1100))
    return path, served.wait(served.accepted(files={"model": (path.name, path.read_bytes())}))["id"]


def test_a_repair_of_any_size_verifies_and_later_changes_come_on_top(served, short):
    path, base = short
    repaired = rerun(served, base, repair={"rows": ["supply*"]}, changes={"rhs": {"demand0": 5}})
    assert (repaired["status"], repaired["repair"]["moved"], repaired["repair"]["total"]) == ("optimal", 1100, 2202)
    assert [repaired["repair"]["largest"][0][key] for key in ("name", "before", "value")] == ["supply0", [1, 1], 5]
    tighter = rerun(served, repaired["id"], changes={"rhs": {"supply1": 2}})
    served.http.delete(f"/v1/jobs/{repaired['id']}")
    again = rerun(served, tighter["id"], repair={"rows": ["demand1"]})
    assert (tighter["status"], again["solution"]["objective"]) == ("infeasible", pytest.approx(3301))
    for job in (tighter, again):
        assert arrowlp.verify(path, fetched(served, job["id"])).reasons == []
    assert "verified here" in commands.arrowlp("fetch", again["id"], "--url", served.url, "--model", path).err


def test_a_repair_of_all_rows_is_the_one_that_was_explained(served, short):
    explained = served.http.get(f"/v1/jobs/{short[1]}/explanation").json()["repair"]
    changes = fetched(served, rerun(served, short[1], repair={})["id"]).changes
    assert [(each["name"], each["value"]) for each in changes] == [(row["name"], row["relaxed"]) for row in explained]


@pytest.mark.parametrize(
    ("rows", "says"), [(["demand1"], "no change of those rows"), (["demnd*"], "no row that matches")]
)
def test_rows_that_cannot_mend_the_model_are_told(served, short, rows, says):
    job = rerun(served, short[1], repair={"rows": rows})
    assert job["bad_input"] and says in job["error"]
    refusal(served.http.post(f"/v1/jobs/{job['id']}/rerun"), 409)


def test_reruns_have_names_of_their_own_and_know_the_old_values(served):
    base = served.wait(served.accepted(files=FORM, data={"name": "named"}))["id"]
    jobs = [rerun(served, base), rerun(served, base), rerun(served, base, changes={"rhs": {"?": {"factor": 2}}})]
    jobs.append(rerun(served, jobs[-1]["id"], options={"gap": 0.01, "vertex": True}))
    names = ["again", "again (2)", "rhs of ? times 2", "gap 0.01 and 1 more"]
    assert [job["name"] for job in jobs] == [f"named · {name}" for name in names]
    assert [(each["matches"], each["before"]) for each in jobs[-1]["applied_changes"]] == [(2, [1, 2])]


def test_rounding_is_no_move_and_the_largest_move_comes_first(served):
    generator = np.random.default_rng(0)
    matrix = generator.uniform(0, 1, (30, 60)) * (generator.random((30, 60)) < 0.3)
    rows, cols = matrix.nonzero()
    problem = {"matrix": {"row": rows.tolist(), "col": cols.tolist(), "data": matrix[rows, cols].tolist()}}
    problem |= {"cost": generator.uniform(1e3, 2e3, 60).tolist(), "row_lower": generator.uniform(1e3, 2e3, 30).tolist()}
    base = served.wait(served.accepted(json={"problem": problem, "options": {"method": "newton"}}))["id"]
    assert moves(served, base, rerun(served, base, options={"method": "highs"})["id"]) == []
    found = moves(served, base, rerun(served, base, changes={"rhs": {"r1*": {"factor": 1.5}}})["id"])
    sides = {"column": ("value", "other_value"), "row": ("dual", "other_dual")}
    sizes = [abs(each[sides[each["kind"]][0]] - each[sides[each["kind"]][1]]) for each in found]
    assert sizes == sorted(sizes, reverse=True) and {each["kind"] for each in found} == set(sides)


def test_the_model_comes_back_as_it_was_sent(served):
    job_id = served.accepted(files=SMPS | {"model": ("größe; a.cor", SMPS["model"][1])})
    for part, (_, content) in SMPS.items():
        assert served.http.get(f"/v1/jobs/{job_id}/model", params={"part": part}).content == content
    name = served.http.get(f"/v1/jobs/{job_id}/model").headers["content-disposition"]
    assert name == "attachment; filename=\"gr__e__a.cor\"; filename*=UTF-8''gr%C3%B6%C3%9Fe%3B%20a.cor"
    refusal(served.http.get(f"/v1/jobs/{job_id}/model?part=dec"), 409)
    served.wait(job_id)
    assert "PyPSA" in refusal(served.http.get(f"/v1/jobs/{job_id}/solution?format=nc"), 409)["detail"]
    assert served.http.get(f"/v1/jobs/{served.accepted(json={'problem': ARRAYS})}/model").json() == {"problem": ARRAYS}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_examples_result_verifies_on_its_model(served, name, tmp_path):
    job_id = served.wait(served.example(name, 2))["id"]
    (path := tmp_path / "a.mps").write_bytes(served.http.get(f"/v1/jobs/{job_id}/model").content)
    assert arrowlp.verify(path, fetched(served, job_id)).reasons == []
