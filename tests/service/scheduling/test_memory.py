"""A job that outgrows its memory is ended, and says so."""

import os
import re

import pytest

from tests import small_disk
from tests.served import Served
from tests.service.samples import FORM, MPS, SMPS

pytestmark = pytest.mark.skipif(not os.environ.get("CI") and not small_disk.is_possible(), reason="needs namespaces")


@pytest.fixture(scope="module")
def vmstat(tmp_path_factory):
    """Stands in for the kernel's count of the processes that it has killed for want of memory."""
    (path := tmp_path_factory.mktemp("kernel") / "vmstat").write_text("oom_kill 7\n")
    return path


@pytest.fixture(scope="module")
def limited(tmp_path_factory, vmstat):
    prefix = ["unshare", "-rm", "sh", "-c", 'mount --bind "$0" /proc/vmstat && exec "$@"', str(vmstat)]
    flags, environment = ("--max-running", "1", "--max-tries", "1"), {"ARROWLP_MAX_JOB_MEMORY": "50M"}
    with Served(tmp_path_factory.mktemp("limited"), *flags, prefix=prefix, environment=environment) as served:
        yield served.ready()


def assert_ended_for_memory(job):
    assert (job["state"], job["attempts"], job["bad_input"]) == ("failed", 1, False), job
    held = float(re.search(r"held ([\d.]+) MiB of memory, and a job may hold 50 MiB", job["error"])[1])
    assert held == pytest.approx(job["peak_memory"] / 2**20, rel=1e-3) and held > 50
    assert "ARROWLP_MAX_JOB_MEMORY" in job["error"]


def test_a_large_model_fails_and_small_ones_go_on(limited):
    large = limited.example("capacity", 3000)
    small = [limited.accepted(files=files) for files in (FORM, SMPS, {"model": ("a.mps", MPS)})]
    assert_ended_for_memory(limited.wait(large))
    assert [job["status"] for job in map(limited.wait, small)] == ["optimal"] * 3


def test_what_the_workers_hold_counts_too(limited):
    """The model is a few hundred kilobytes. Each of its blocks gets a HiGHS of its own."""
    job = limited.wait(limited.example("stochastic", 500, block_solver="highs", method="ellipsoid", gap=1e-12))
    assert_ended_for_memory(job)
    assert job["model"], "it was read within the limit"


@pytest.mark.parametrize(("victim", "by_kernel"), [("ray::Worker", True), ("ray::Worker", False), ("runner", True)])
@pytest.mark.long
def test_a_kill_by_the_kernel_is_told_from_others(limited, vmstat, victim, by_kernel):
    with limited.held("capacity", 2) as job_id:
        vmstat.write_text(f"oom_kill {int(vmstat.read_text().split()[1]) + by_kernel}\n")
        for process in limited.processes(victim.replace("runner", "processes.runner")):
            process.kill()
    job = limited.wait(job_id)
    said = job["error"] if victim == "runner" else job["faults"][0]["message"]
    assert ("The kernel had run out of memory" in said) == by_kernel
    assert re.search(r"held up to [\d.]+ [KM]iB of memory", said)
