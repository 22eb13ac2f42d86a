"""Limits hold in every phase. Each phase is made endless here, so that no test needs a clock."""

import json
import signal
import subprocess
import threading

import numpy as np
import psutil
import pytest

import arrowlp
from arrowlp_core.deadline import Deadline, Interrupted, is_work_left_behind, run_stoppably
from arrowlp_core.options import Options
from arrowlp_master.driver import preparation, survey
from arrowlp_master.methods.newton import analysis
from arrowlp_master.methods.newton.method import NewtonMethod
from tests import commands
from tests.highs_reference import load
from tests.master.models import without_structure
from tests.served import until

CHAIN = arrowlp.example("storage", 12)


@pytest.mark.parametrize(
    ("module", "phase"), [(preparation, "units_of"), (analysis, "presolve"), (analysis, "cheapest_order")]
)
@pytest.mark.parametrize("status", ["time_limit", "cancelled"])
def test_a_phase_that_never_looks_up_is_left_behind(monkeypatch, module, phase, status):
    stop, released = threading.Event(), threading.Event()

    def endless(*_):
        if status == "cancelled":
            stop.set()
        released.wait(120)
        raise RuntimeError("too late")

    monkeypatch.setattr(module, phase, endless)
    try:
        result = arrowlp.solve(CHAIN, method="newton", stop=stop, time_limit=None if status == "cancelled" else 0.3)
        assert (result.status, result.x, is_work_left_behind()) == (status, None, True)
    finally:
        released.set()
    until(lambda: not is_work_left_behind())


def test_sigterm_inside_metis_ends_it_and_gives_a_result(tmp_path):
    load(without_structure(rows=12_000)).writeModel(str(model := tmp_path / "dense.mps"))
    command = [*commands.COMMAND, "solve", model, "--method", "newton", "--json", "--quiet"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        children = until(lambda: [each for each in psutil.Process(process.pid).children() if _is_metis(each)])
        process.send_signal(signal.SIGTERM)
        out, errors = process.communicate()
    assert (process.returncode, json.loads(out)["status"], errors) == (5, "cancelled", "")
    assert not psutil.wait_procs(children, timeout=30)[1]


def test_a_signal_is_heard_while_a_kernel_runs():
    """A handler runs only in the main thread, and so only if that is not inside the kernel."""
    stop, flag, threads = threading.Event(), np.zeros(1), []

    def kernel():
        threads.append(threading.current_thread())
        signal.raise_signal(signal.SIGUSR1)
        until(lambda: flag[0])

    earlier = signal.signal(signal.SIGUSR1, lambda *_: stop.set())
    try:
        with pytest.raises(Interrupted), Deadline(stop=stop).in_force():
            run_stoppably(kernel, flag)
    finally:
        signal.signal(signal.SIGUSR1, earlier)
    assert threads != [threading.current_thread()]


def _is_metis(process):
    try:
        return "metis" in " ".join(process.cmdline())
    except psutil.Error:
        return False


def test_a_factor_beyond_the_memory_limit_is_declined_with_its_size(tmp_path):
    model = commands.write_example(tmp_path, "storage", 200)
    outcome = commands.arrowlp("solve", model, "--method", "newton", "--memory-limit", "20M")
    assert outcome.code == 2 and "memory limit" in outcome.err and "20 MiB" in outcome.err


def test_the_plan_keeps_to_the_memory_limit():
    preparer = preparation.Preparer(CHAIN, Options(memory_limit="1M"))
    assert survey.survey(preparer, has_kernels=lambda: True).memory == 1 << 20


def test_a_solve_that_outgrows_the_memory_limit_ends_with_its_best_pair(monkeypatch):
    hoard, own_step = [], NewtonMethod.step

    def step(method):
        if len(hoard) == 4:
            hoard.append(np.ones(40 << 20))
            until(method.deadline.passed)
        hoard.append(None)
        return own_step(method)

    monkeypatch.setattr(NewtonMethod, "step", step)
    result = arrowlp.solve(CHAIN, method="newton", memory_limit="200M")
    assert (result.status, result.rounds) == ("stalled", 4) and "memory limit of 200 MiB" in result.message
    assert result.x is not None and arrowlp.verify(CHAIN, result)


@pytest.mark.parametrize("size", ["much", "0", "-1G"])
def test_a_memory_limit_must_be_a_size(tmp_path, size):
    outcome = commands.arrowlp("solve", commands.write_example(tmp_path), f"--memory-limit={size}")
    assert outcome.code == 2 and "memory" in outcome.err
