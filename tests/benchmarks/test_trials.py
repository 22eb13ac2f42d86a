"""The short forms of `make fault-trial` and `make soak`."""

import itertools
import os

import pytest

from benchmarks import fault_trial, soak
from tests import small_disk


@pytest.mark.skipif(not os.environ.get("CI") and not small_disk.is_possible(), reason="needs namespaces")
@pytest.mark.long
def test_one_fault_of_each_kind_loses_nothing():
    runs = fault_trial.run_trial(range(len(fault_trial.FAULTS)))
    assert [problem for run in runs for problem in run.lost + run.wrong] == []
    assert {run.fault for run in runs if run.felt} >= {"service", "memory"}
    assert fault_trial.table(runs).endswith("| 0 | 0 |")


def test_the_long_trial_gives_every_method_every_fault():
    assert set(map(fault_trial.plan, range(200))) == set(itertools.product(fault_trial.FAULTS, fault_trial.METHODS))


@pytest.mark.long
def test_a_short_soak_leaves_the_service_flat(tmp_path):
    readings, wrong = soak.soak(tmp_path, 25)
    assert (wrong, soak.growth(readings[2], readings[-1])) == (0, []), soak.table(readings)
    assert soak.growth(readings[0], readings[0]._replace(api_files=readings[0].api_files + 50)) == ["api_files"]
