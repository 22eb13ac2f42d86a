import os
import pty
import subprocess
import sys

import numpy as np
import pytest

from arrowlp import example, read, read_result
from arrowlp_core.examples import EXAMPLES
from tests import highs_reference
from tests.commands import COMMAND, arrowlp, arrowlp_process, write_example

TWO_BLOCKS = "NBLOCKS 2\nBLOCK 1\na\nBLOCK 2\nb\n"
MODELS = {
    "infeasible": "Minimize\n x + y\nSubject To\n a: x >= 2\n b: y >= 2\n link: x + y <= 3\nEnd\n",
    "unbounded": "Minimize\n u - x - y\nSubject To\n a: x - u <= 1\n b: y - u <= 1\nEnd\n",
}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return write_example(tmp_path_factory.mktemp("model"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_is_written_solved_and_verified(tmp_path, name):
    path = write_example(tmp_path / "new" / "folder", name, 5)
    assert read(path).digest() == example(name, 5).digest()
    solved = arrowlp("solve", path, "--json", "--output", tmp_path / "plan.json")
    assert (solved.code, solved.json["status"], solved.json["structure"]["blocks"]) == (0, "optimal", 5)
    assert solved.json["objective"] == pytest.approx(highs_reference.optimum(example(name, 5))[0], rel=2e-6)
    assert arrowlp("verify", path, tmp_path / "plan.json").out.startswith("verified: optimal\n")


def test_on_ray_json_is_all_of_standard_output(model, tmp_path):
    flags = ["--executor", "ray", "--workers", 2, "--json", "--output", tmp_path / "plan.json"]
    solved = arrowlp_process("solve", model, *flags)
    assert solved.code == 0, solved.err
    result = solved.json
    assert (result["status"], result["executor"], result["workers"]) == ("optimal", "ray", 2)
    assert result["structure"] == {"blocks": 4, "linking_variables": 14, "linking_rows": 1}
    assert set(result["seconds"]) >= {"read", "start", "solve", "blocks", "master", "total"}
    assert not {"columns", "rows"} & set(result)
    assert len(result["history"]) == result["rounds"]
    assert "lower bound" in solved.err
    assert "\x1b" not in solved.err
    assert arrowlp("verify", model, tmp_path / "plan.json").code == 0


def test_a_ray_job_solves_on_its_own_cluster(model, ray_cluster):
    job = {"RAY_JOB_CONFIG_JSON_ENV_VAR": "{}", "RAY_ADDRESS": ray_cluster.address, **ray_cluster.environment}
    solved = arrowlp_process("solve", model, "--workers", 2, "--json", env=os.environ | job)
    assert solved.code == 0, solved.err
    assert solved.json["executor"] == "ray"


@pytest.mark.parametrize("suffix", ["json", "npz", "sol"])
def test_each_format_verifies(model, tmp_path, suffix):
    path = tmp_path / f"plan.{suffix}"
    solved = arrowlp("solve", model, "--output", path, "--quiet")
    assert (solved.code, solved.err) == (0, "")
    assert str(path) in solved.out
    assert arrowlp("verify", model, path, "--json").json["ok"]
    assert list(tmp_path.iterdir()) == [path]


def test_highs_loads_the_sol(model, tmp_path):
    arrowlp("solve", model, "--output", tmp_path / "plan.sol")
    highs = highs_reference.load(read(model))
    assert highs.readSolution(str(tmp_path / "plan.sol"), 0).name == "kOk"
    np.testing.assert_array_equal(highs.getSolution().col_value, read_result(tmp_path / "plan.sol").x)


@pytest.mark.parametrize("suffix", ["json", "npz", "sol"])
@pytest.mark.parametrize(("status", "code"), [("infeasible", 3), ("unbounded", 4)])
def test_no_optimum_has_its_exit_code_and_its_proof(tmp_path, status, code, suffix):
    (tmp_path / "a.lp").write_text(MODELS[status])
    (tmp_path / "a.dec").write_text(TWO_BLOCKS)
    solved = arrowlp("solve", tmp_path / "a.lp", "--json", "--output", tmp_path / f"plan.{suffix}")
    assert (solved.code, solved.json["status"]) == (code, status)
    checked = arrowlp("verify", tmp_path / "a.lp", tmp_path / f"plan.{suffix}")
    assert (checked.code, checked.out.splitlines()[0]) == (0, f"verified: {status}")


def test_a_relaxation_is_verified_as_one(tmp_path):
    (tmp_path / "a.lp").write_text("Maximize\n x\nSubject To\n a: 2 x <= 3\nGeneral\n x\nEnd\n")
    assert "--relax" in arrowlp("solve", tmp_path / "a.lp").err
    solved = arrowlp("solve", tmp_path / "a.lp", "--relax", "--json", "--output", tmp_path / "plan.json")
    assert solved.json["objective"] == pytest.approx(1.5)
    checked = arrowlp("verify", tmp_path / "a.lp", tmp_path / "plan.json")
    assert checked.code == 0
    assert "--relax" in checked.out


def test_a_terminal_gets_a_live_line(model):
    screen, terminal = pty.openpty()
    process = subprocess.Popen([*COMMAND, "solve", model], stdout=terminal, stderr=terminal, env=_terminal_settings())
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as output, pytest.raises(OSError):  # as Linux ends a terminal's output
        while chunk := output.read(4096):
            shown += chunk
    assert process.wait() == 0
    assert b"Ctrl-C keeps the best solution" in shown
    assert b"optimal" in shown


def test_a_reader_that_has_gone_costs_nothing(model, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    code = subprocess.call([*COMMAND, "solve", model, "-o", tmp_path / "plan.json"], stdout=writer, stderr=writer)
    os.close(writer)
    assert (code, read_result(tmp_path / "plan.json").status) == (0, "optimal")


@pytest.mark.parametrize("words", [["--help"], ["solve", "--help"], ["example", "--help"], ["--version"]])
def test_help_imports_nothing_heavy(words):
    assert not _imported(*words) & {"ray", "numpy", "scipy", "highspy", "numba", "fastapi", "pydantic"}


def test_verify_imports_no_solver(model, tmp_path):
    arrowlp("solve", model, "--output", tmp_path / "plan.json")
    imported = _imported("verify", model, tmp_path / "plan.json")
    assert "numpy" in imported
    assert not imported & {"ray", "highspy", "arrowlp_master", "arrowlp_workers"}


def _imported(*words):
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "arrowlp", *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def _terminal_settings():
    return {name: value for name, value in os.environ.items() if not name.startswith("TTY_")} | {"TERM": "xterm"}
