import dataclasses
import json
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest

import arrowlp
from arrowlp.cli import main
from arrowlp_service.storage.folders import solution_file
from tests.commands import arrowlp_process
from tests.highs_reference import pivots_from
from tests.served import Served, until
from tests.service.samples import FORM, MPS, SMPS, SMPS_LIST, assert_verified, zipped


@pytest.fixture
def client(served):
    with arrowlp.Client(served.url) as connected:
        yield connected


def write(folder, parts):
    for name, content in parts.values():
        (folder / name).write_bytes(content)
    return folder / parts["model"][0]


def test_a_problem_goes_and_returns_verified(client):
    problem, progress = arrowlp.example("flow", 4), []
    job = client.submit(problem, gap=np.float64(1e-5), name="flows", on_upload=lambda *sizes: progress.append(sizes))
    kinds = [event.kind for event in job.events()]
    assert {"state", "round", "solution"} < set(kinds) and kinds[-1] == "end"
    assert_verified(problem, job.result())
    assert progress[-1][0] == progress[-1][1] > 0
    assert [record["name"] for record in client.jobs("finished") if record["id"] == job.id] == ["flows"]
    job.delete()
    with pytest.raises(arrowlp.ServiceError, match="no such job") as raised:
        job.info()
    assert raised.value.status == 404


def test_infinite_bounds_and_odd_names_survive_the_trip(client):
    names = ["a\u2028b", 'say "x"\n']
    problem = arrowlp.Problem([1, 1], [[1, 2]], None, [4], [-np.inf, 0], [3, 5], maximize=True, col_names=names)
    job = client.submit(problem)
    assert job.result().objective == pytest.approx(3.5)
    assert [e.data["columns"]["names"] for e in job.events(vectors=True) if e.kind == "solution"] == [names]


def test_a_stochastic_program_goes_as_files_or_from_memory(client, tmp_path):
    path = write(tmp_path, SMPS)
    assert_verified(path, client.submit(path, scenarios=5, seed=3).result())
    result = client.submit(arrowlp.read(path)).result()
    assert result.objective == pytest.approx(6, rel=1e-5)
    assert_verified(path, result)


def test_a_stochastic_program_is_built_whole_only_when_its_files_no_longer_hold_it(client, tmp_path, monkeypatch):
    program = arrowlp.read(write(tmp_path, SMPS), scenarios=5, seed=3)
    with monkeypatch.context() as patch:
        patch.setattr("arrowlp.client_bodies.whole_problem", None)
        assert_verified(program, client.submit(program).result())
    (tmp_path / "stock.sto").write_bytes(SMPS["stoch"][1].replace(b"need 6", b"need 7"))
    assert_verified(program, client.submit(program).result())


def test_a_model_too_large_for_json_is_refused_before_it_is_built(tmp_path, monkeypatch):
    program = arrowlp.read(write(tmp_path, SMPS), scenarios=5)
    (tmp_path / "stock.sto").unlink()
    monkeypatch.setattr("arrowlp.client_bodies.whole_problem", None)
    with (
        Served(tmp_path / "store", "--max-running", "0", "--max-json", "100") as served,
        pytest.raises(arrowlp.ServiceError, match=r"send it as a file.*max_json"),
    ):
        arrowlp.Client(served.url).submit(program)


def test_a_problem_may_be_changed_for_the_next_job_at_once(client):
    problem, jobs = arrowlp.Problem([1.0], [[1.0]], [2.0], None), []
    for cost in (1, 3):
        problem.cost[:] = cost
        jobs.append(client.submit(problem))
    assert [job.result().objective for job in jobs] == [2, 6]


def test_an_smps_list_a_zip_and_standard_input_go_and_return_verified(client, served, tmp_path):
    listed = write(tmp_path, SMPS | {"core": SMPS["model"], "model": SMPS_LIST})
    packed = write(tmp_path, {"model": ("plan.zip", zipped(FORM))})
    assert [client.submit(path).result().objective for path in (listed, packed)] == pytest.approx([6, -17], rel=1e-5)
    piped = arrowlp_process("submit", "-", "--url", served.url, "--json", input=MPS.decode())
    assert piped.json["objective"] == pytest.approx(-36) and "verified here" in piped.err


def test_a_split_folder_goes_too(served, tmp_path):
    folder, output = str(tmp_path / "parts"), str(tmp_path / "out.json")
    assert main(["split", str(write(tmp_path, FORM)), folder]) == 0
    assert main(["submit", folder, "--url", served.url, "-o", output]) == 0
    assert main(["verify", folder, output]) == 0


def test_the_dec_beside_a_model_goes_along_unless_refused(client, tmp_path):
    path = write(tmp_path, FORM)
    assert [client.submit(path, dec=dec).result().structure.blocks for dec in (None, False)] == [2, 1]


def test_a_warm_start_saves_rounds_and_outlives_its_source(client):
    problem = arrowlp.example("capacity", 4)
    first = client.submit(problem)
    cold = first.result()
    problem.cost *= 1.001
    second = client.submit(problem, warm_start=first)
    first.delete()
    assert_verified(problem, second.result())
    assert second.result().rounds < cold.rounds
    with pytest.raises(arrowlp.ServiceError, match="warm_start"):
        client.submit(problem, warm_start=first)
    with pytest.raises(arrowlp.InputError, match="the warm start has"):
        client.submit(arrowlp.example("flow", 3), warm_start=second.id).result()


def test_a_result_of_ones_own_is_a_warm_start_too(client, served, tmp_path, capsys):
    model, earlier = write(tmp_path, FORM), tmp_path / "earlier.npz"
    cold = client.submit(model).result()
    arrowlp.write_result(cold, earlier)
    assert client.submit(arrowlp.read(model), warm_start=cold).result().rounds < cold.rounds
    assert main(["submit", str(model), "--url", served.url, "--warm-start", str(earlier), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["rounds"] < cold.rounds


def test_a_name_that_is_not_unicode_is_mended(client, tmp_path):
    for model in (write(tmp_path, FORM), arrowlp.Problem([1], [[1]], [2], None)):
        assert client.submit(model, name="caf\udce9").wait()["name"] == "caf?"


def test_a_false_answer_is_caught(served, client):
    problem = arrowlp.example("capacity", 3)
    job = client.submit(problem, gap=0.1)
    loose = job.result()
    with pytest.raises(arrowlp.ServiceError, match=r"NOT VERIFIED.*gap"):
        client.job(job.id, problem, gap=1e-9).result()
    stored = solution_file(served.folder / "jobs" / job.id, job.info()["solution"]["number"])
    arrowlp.write_result(dataclasses.replace(loose, x=loose.x * 0.9), stored)
    with pytest.raises(arrowlp.ServiceError, match="NOT VERIFIED"):
        job.result()


def test_mistakes_are_caught_before_anything_is_sent(client, tmp_path):
    for arguments, says in [({"gap": 0}, "gap must"), ({"address": "auto"}, "not address"), ({}, "cannot read")]:
        with pytest.raises(arrowlp.InputError, match=says):
            client.submit(tmp_path / "missing.mps", **arguments)
    for wrong in ({"name": 5}, {"dec": True}, {"idempotency_key": 5}, {"seed": "1"}, {"warm_start": 5}):
        with pytest.raises(arrowlp.InputError, match=f"{next(iter(wrong))} must be"):
            client.submit(tmp_path / "missing.mps", **wrong)
    with pytest.raises(arrowlp.InputError, match="only accompanies a model"):
        client.submit(write(tmp_path, FORM).with_suffix(".dec"))
    with pytest.raises(arrowlp.InputError, match="ports go from"):
        arrowlp.Client("http://127.0.0.1:80000")
    with pytest.raises(arrowlp.InputError, match="must look like"):
        arrowlp.Client("localhost:8000")
    with pytest.raises(arrowlp.InputError, match="not the id"):
        client.job("../service")


def test_submit_writes_a_result_that_verifies(served, tmp_path, capsys):
    model, output = str(write(tmp_path, FORM)), str(tmp_path / "out.json")
    assert main(["submit", model, "--url", served.url, "--json", "-o", output]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["objective"] == pytest.approx(-17, rel=1e-5)
    assert all(words in err for words in ("sent ", "lower bound", "verified here"))
    assert main(["verify", model, output]) == 0


def test_submit_detaches_and_returns(served, tmp_path, capsys):
    command = ["submit", str(write(tmp_path, FORM)), "--url", served.url]
    assert main([*command, "--detach"]) == 0
    job_id = capsys.readouterr().out.strip()
    assert main([*command, "--job", job_id]) == 0
    assert "optimal" in capsys.readouterr().out
    assert main([*command, "--warm-start", job_id]) == 0
    assert served.http.get("/v1/jobs").json()["jobs"][0]["options"]["warm_start"] == job_id


def test_submit_exits_as_solve_does(served, tmp_path, capsys):
    for text, code, says in [
        (MPS.replace(b"wood 14", b"wood -1"), 3, "infeasible"),
        (MPS.replace(b"desks labour", b"desks labor"), 2, "plan.mps, line 10"),
    ]:
        assert main(["submit", str(write(tmp_path, {"model": ("plan.mps", text)})), "--url", served.url]) == code
        assert says in "".join(capsys.readouterr())


def test_submit_says_when_no_service_answers(tmp_path, capsys):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert main(["submit", str(write(tmp_path, FORM)), "--url", f"http://127.0.0.1:{deaf.getsockname()[1]}"]) == 1
    assert "cannot reach the service" in capsys.readouterr().err


def test_submit_says_when_the_url_is_a_routes(served, tmp_path, capsys):
    assert main(["submit", str(write(tmp_path, FORM)), "--url", f"{served.url}/v1/jobs"]) == 2
    assert f"no arrowlp service at {served.url}/v1/jobs" in capsys.readouterr().err


def test_submit_with_a_token_a_limit_and_ctrl_c(tmp_path, capsys):
    with Served(tmp_path / "store", "--max-running", "0", "--max-upload", "2KB", tokens="ann:A") as served:
        model, large = str(write(tmp_path, FORM)), str(write(tmp_path, {"model": ("large.mps", MPS * 20)}))
        assert main(["submit", model, "--url", served.url]) == 2
        assert "ARROWLP_TOKEN" in capsys.readouterr().err
        assert main(["submit", large, "--url", served.url, "--token", "A"]) == 2
        assert "max_upload" in capsys.readouterr().err
        command = [sys.executable, "-m", "arrowlp", "submit", model, "--url", served.url, "--token", "A"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            job_id = until(lambda: process.stderr.readline().partition("job ")[2].strip())
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 5
        assert served.job(job_id)["state"] == "cancelled"


def test_a_job_that_asks_for_a_vertex_returns_a_basis(served, client, tmp_path):
    path = write(tmp_path, FORM)
    job = client.submit(path, vertex=True)
    result, solution = job.result(), served.http.get(f"/v1/jobs/{job.id}/solution").json()
    assert job.info()["options"]["vertex"] is True and pivots_from(arrowlp.read(path), result) == 0
    assert (solution["columns"]["basis"], solution["rows"]["basis"]) == (list(result.col_basis), list(result.row_basis))
