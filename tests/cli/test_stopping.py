"""However a solve is cut short, it leaves the best pair with its true figures."""

import os
import signal
import subprocess

import psutil
import pytest

from arrowlp import read_result
from arrowlp.cli import progress
from arrowlp_core.deadline import check_stop
from tests.commands import COMMAND, arrowlp, write_example


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return write_example(tmp_path_factory.mktemp("model"))


def assert_unfinished_but_true(model, path, status):
    result = read_result(path)
    assert result.status == status
    verdict = arrowlp("verify", model, path, "--json").json
    assert verdict["ok"]
    assert (verdict["objective"], verdict["gap"]) == pytest.approx((result.objective, result.gap))
    return result


@pytest.mark.parametrize("rounds", [1, 2, 5])
def test_a_round_limit(model, tmp_path, rounds):
    outcome = arrowlp("solve", model, "--max-rounds", rounds, "--output", tmp_path / "plan.json")
    assert outcome.code == 5
    assert "not proven optimal" in outcome.out
    result = assert_unfinished_but_true(model, tmp_path / "plan.json", "round_limit")
    assert result.rounds == rounds


@pytest.mark.parametrize("suffix", ["json", "npz", "sol"])
def test_a_time_limit_that_ends_before_the_first_round(model, tmp_path, suffix):
    assert arrowlp("solve", model, "--time-limit", 1e-6, "--output", tmp_path / f"plan.{suffix}").code == 5
    assert_unfinished_but_true(model, tmp_path / f"plan.{suffix}", "time_limit")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal(model, tmp_path, monkeypatch, number):
    monkeypatch.setattr(progress.RoundLog, "add", lambda _, entry: entry.round == 4 and signal.raise_signal(number))
    before = signal.getsignal(number)
    assert arrowlp("solve", model, "--output", tmp_path / "plan.json").code == 5
    result = assert_unfinished_but_true(model, tmp_path / "plan.json", "cancelled")
    assert result.x is not None
    assert result.rounds == 4
    assert signal.getsignal(number) == before


def test_ctrl_c_while_reading_keeps_an_earlier_result(model, tmp_path, monkeypatch):
    def read(*_, **__):
        signal.raise_signal(signal.SIGINT)
        while True:
            check_stop()

    (tmp_path / "plan.json").write_text("earlier")
    monkeypatch.setattr("arrowlp_core.formats.reading.read", read)
    outcome = arrowlp("solve", model, "--json", "--output", tmp_path / "plan.json")
    assert (outcome.code, outcome.json["status"]) == (5, "cancelled")
    assert (tmp_path / "plan.json").read_text() == "earlier"


def test_ctrl_c_on_ray_leaves_a_pair_and_no_process(model, tmp_path):
    command = [*COMMAND, "solve", model, "--executor", "ray", "--workers", "2", "--output", tmp_path / "plan.npz"]
    command += ["--method", "ellipsoid"]  # thousands of rounds, so that the signal comes first
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as process:
        assert any("lower bound" in line for line in process.stderr)
        family = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)  # as the terminal does
        errors = process.stderr.read()
    assert process.returncode == 5
    assert "Traceback" not in errors
    assert assert_unfinished_but_true(model, tmp_path / "plan.npz", "cancelled").x is not None
    assert family
    assert not [member for member in family if member.is_running() and member.status() != psutil.STATUS_ZOMBIE]
