"""Solving a split folder, where the workers verify and write the blocks' part of the solution."""

import os
import tempfile

import numpy as np
import psutil
import pytest

import arrowlp
from arrowlp import InputError, Problem, SplitWriter
from arrowlp_core.files import spill
from arrowlp_core.formats.split.blocks import FolderBlocks
from arrowlp_master.checking.scattered import SCRATCH_PREFIX, scratch_for
from tests.highs_reference import optimum
from tests.random_lps import highs_verdict, random_arrow


@pytest.fixture
def capacity(tmp_path):
    problem = arrowlp.example("capacity", 6)
    arrowlp.write_split(problem, tmp_path / "parts")
    return problem, tmp_path / "parts"


@pytest.mark.parametrize("seed", range(15))
def test_the_status_is_that_of_highs_and_holds_on_the_whole_lp(seed, tmp_path):
    problem = random_arrow(seed)
    arrowlp.write_split(problem, tmp_path)
    result = arrowlp.solve(tmp_path)
    assert result.status == highs_verdict(problem)[0]
    assert arrowlp.verify(problem, result).reasons == []


@pytest.mark.parametrize(("cap", "cost", "status"), [(-1, 1, "infeasible"), (np.inf, -1, "unbounded")])
def test_rays_that_span_the_blocks_are_proven_by_the_workers(cap, cost, status, tmp_path):
    with SplitWriter(tmp_path, Problem([cost], [[0]], row_upper=cap), linking_rows=1) as writer:
        for _ in range(3):
            writer.add(Problem([0], [[1]], 0, 0), linked=[[-1]], usage=[[1]])
    result = arrowlp.solve(tmp_path)
    assert result.status == status
    assert arrowlp.verify(tmp_path, result).reasons == []


def test_on_ray_the_driver_loads_only_a_sample_of_blocks_and_nothing_is_left_behind(capacity, ray_cluster, monkeypatch):
    problem, folder = capacity
    before, pairs = sorted(folder.iterdir()), []
    loaded, load = [], FolderBlocks.__getitem__
    monkeypatch.setattr(FolderBlocks, "__getitem__", lambda blocks, index: loaded.append(index) or load(blocks, index))
    result = arrowlp.solve(folder, executor="ray", workers=2, on_solution=pairs.append)
    assert (result.status, result.workers) == ("optimal", 2)
    assert loaded == [1, 3, 5]
    assert result.objective == pytest.approx(optimum(problem)[0], rel=2e-6)
    assert all(arrowlp.verify(problem, pair) for pair in [*pairs, result])
    assert sorted(folder.iterdir()) == before


def test_the_master_runs_the_verifier_on_no_block(capacity, monkeypatch):
    monkeypatch.setattr("arrowlp_core.verify.verifier.parts", None)
    assert arrowlp.solve(capacity[1]).status == "optimal"


def test_a_worker_that_dies_between_writing_and_checking_costs_only_time(capacity, ray_cluster, tmp_path):
    model, marker = arrowlp.read(capacity[1]), tmp_path / "died"

    class Deadly(FolderBlocks):
        def __getitem__(self, index):
            if any(self.folder.glob(".arrowlp-scratch-*/*/0")) and not marker.exists():
                marker.touch()
                os._exit(9)
            return super().__getitem__(index)

    model.blocks.__class__ = Deadly
    result = arrowlp.solve(model, executor="ray", workers=2)
    assert result.status == "optimal" and result.faults
    assert arrowlp.verify(capacity[0], result).reasons == []


def test_an_unfinished_pair_has_its_true_figures(capacity):
    result = arrowlp.solve(capacity[1], max_rounds=2)
    assert result.status == "round_limit" and result.gap > 1e-6
    assert arrowlp.verify(capacity[0], result).reasons == []


def test_a_damaged_block_that_a_worker_meets_is_bad_input(capacity, ray_cluster):
    (capacity[1] / "blocks/4.npy").write_bytes(b"")
    with pytest.raises(InputError) as raised:
        arrowlp.solve(capacity[1], executor="ray", workers=2)
    assert str(raised.value).startswith(f"{capacity[1]}/blocks/4.npy is damaged")


def test_a_killed_solves_scratch_folder_goes_and_a_running_ones_stays(capacity, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    running, left = arrowlp.read(capacity[1]), tmp_path / f"{SCRATCH_PREFIX}0"
    (left / "vectors").mkdir(parents=True)
    with scratch_for(running, tmp_path):
        (running.scratch / "vectors").mkdir()
        with scratch_for(arrowlp.read(capacity[1]), tmp_path):
            assert running.scratch.exists() and not left.exists()


def test_a_scratch_folder_that_cannot_be_used_is_refused(capacity, tmp_path, monkeypatch):
    monkeypatch.setenv("ARROWLP_SCRATCH", str(tmp_path / "missing"))
    with pytest.raises(InputError, match="Set ARROWLP_SCRATCH"):
        arrowlp.solve(capacity[1])


@pytest.mark.parametrize("suffix", ["json", "npz", "sol"])
def test_vectors_on_disk_are_written_like_any_others(suffix, capacity, tmp_path, monkeypatch):
    monkeypatch.setattr(spill, "LEAST_SPILLED", 1)
    monkeypatch.setattr(spill, "SPAN", 100)
    arrowlp.write_result(arrowlp.solve(capacity[1]), tmp_path / f"plan.{suffix}")
    assert arrowlp.verify(capacity[0], tmp_path / f"plan.{suffix}").reasons == []


def test_a_large_result_is_verified_from_disk(capacity, tmp_path, monkeypatch):
    arrowlp.write_result(arrowlp.solve(capacity[1]), tmp_path / "plan.npz")
    monkeypatch.setattr(spill, "LEAST_SPILLED", 1)
    monkeypatch.setattr(spill, "SPAN", 100)
    result = arrowlp.read_result(tmp_path / "plan.npz")
    assert spill.is_spilled(result.x) and not isinstance(result.col_names, list)
    assert arrowlp.verify(capacity[1], result).reasons == []
    result.reduced_costs[-1] += 1
    (reason,) = arrowlp.verify(capacity[1], result).reasons
    assert reason.startswith("columns.reduced_costs has") and f'"{result.col_names[-1]}"' in reason


def test_a_released_vector_keeps_its_values_and_gives_up_its_memory():
    vector = spill.long_vector(8 << 20)
    vector[:] = 3
    before = psutil.Process().memory_info().rss
    spill.release(vector)
    assert before - psutil.Process().memory_info().rss > vector.nbytes / 2
    assert (vector == 3).all()
