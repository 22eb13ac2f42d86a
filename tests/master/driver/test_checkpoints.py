import errno
import signal
import subprocess
import time

import numpy as np
import pytest

import arrowlp
from arrowlp import InputError, ModelWarning
from arrowlp_core.results.checkpoint import FILE_NAME, CheckpointFolder
from tests import commands
from tests.master.models import assert_proven, changed, many_scenarios
from tests.random_lps import highs_verdict, random_arrow

MODEL = arrowlp.example("stochastic", 5)


def fields_in(folder):
    with np.load(folder / FILE_NAME, allow_pickle=False) as fields:
        return dict(fields)


@pytest.fixture
def folder(tmp_path):
    assert arrowlp.solve(MODEL, checkpoint=tmp_path / "new" / "state", max_rounds=8).status == "round_limit"
    return tmp_path / "new" / "state"


def test_a_resumed_solve_is_at_least_where_the_first_one_ended(tmp_path):
    first = arrowlp.solve(MODEL, checkpoint=tmp_path, gap=1e-3)
    replay = arrowlp.solve(MODEL, checkpoint=tmp_path, gap=1e-3)
    assert replay.status == "optimal" and replay.rounds < first.rounds
    assert_proven(MODEL, arrowlp.solve(MODEL, checkpoint=tmp_path))
    assert [path.name for path in tmp_path.iterdir()] == [FILE_NAME]


@pytest.mark.parametrize("rounds", [1, 2, 3])
def test_a_run_that_ends_amid_the_replay_loses_no_point(folder, rounds):
    before = fields_in(folder)["points"]
    assert len(before) > 3
    assert arrowlp.verify(MODEL, arrowlp.solve(MODEL, checkpoint=folder, max_rounds=rounds))
    np.testing.assert_array_equal(fields_in(folder)["points"], before)


@pytest.mark.parametrize(("seed", "rounds"), [(2, 9), (4, 20), (10, 7), (24, 5), (31, 3), (72, 5)])
def test_awkward_models_resume_to_the_verdict_of_highs(seed, rounds, tmp_path):
    problem = random_arrow(seed)
    arrowlp.solve(problem, checkpoint=tmp_path, max_rounds=rounds)
    assert_proven(problem, arrowlp.solve(problem, checkpoint=tmp_path), *highs_verdict(problem))


def test_a_killed_command_resumes_with_another_number_of_workers(ray_cluster, tmp_path):
    model, state = commands.write_example(tmp_path, size=6), tmp_path / "state"
    flags = [model, "--checkpoint", state, "--executor", "ray", "--json"]
    with subprocess.Popen([*commands.COMMAND, "solve", *map(str, flags), "--workers", "2", "-q"]) as process:
        while process.poll() is None and not (state / FILE_NAME).exists():
            time.sleep(0.01)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    done = commands.arrowlp("solve", *flags, "--workers", 3)
    assert f"resuming from the checkpoint in {state}" in done.err
    assert (done.code, done.json["status"], done.json["workers"]) == (0, "optimal", 3)


def test_other_blocks_and_a_split_folder_take_the_same_checkpoint(folder, tmp_path):
    assert_proven(MODEL, arrowlp.solve(MODEL, checkpoint=folder, blocks=2))
    arrowlp.write_split(MODEL, tmp_path / "parts")
    arrowlp.solve(tmp_path / "parts", checkpoint=tmp_path / "of parts", max_rounds=5)
    assert_proven(MODEL, arrowlp.solve(tmp_path / "parts", checkpoint=tmp_path / "of parts"))


def test_a_checkpoint_comes_before_a_warm_start(folder):
    optimum = arrowlp.solve(MODEL)
    alone = arrowlp.solve(MODEL, checkpoint=folder, max_rounds=1)
    assert arrowlp.solve(MODEL, checkpoint=folder, warm_start=optimum, max_rounds=1).objective == alone.objective


def test_another_models_checkpoint_is_refused_and_kept(folder):
    before = (folder / FILE_NAME).read_bytes()
    with pytest.raises(InputError, match="checkpoint of another model"):
        arrowlp.solve(changed(MODEL, cost=2 * MODEL.cost), checkpoint=folder)
    assert (folder / FILE_NAME).read_bytes() == before


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"format": 4, "points": "of another kind"}, "has format 4, and this arrowlp reads 3: upgrade"),
        ({"version": 2}, "version 2 of the level method: upgrade"),
        ({"points": np.zeros((2, 1))}, "damaged .its points do not fit"),
        ({"box": np.nan}, "damaged .* not finite"),
        ({"cols": np.array([0.5])}, "damaged"),
        ({"points": np.array([{}], dtype=object)}, "damaged .*pickle"),
    ],
)
def test_wrong_fields_are_refused(folder, fields, message):
    as_before_checksums = {name: value for name, value in fields_in(folder).items() if name != "checksum"}
    np.savez(folder / FILE_NAME, **as_before_checksums | fields)
    with pytest.raises(InputError, match=message):
        arrowlp.solve(MODEL, checkpoint=folder)


def test_a_cut_or_flipped_file_is_refused_or_reads_the_same(folder):
    path, points = folder / FILE_NAME, fields_in(folder)["points"]
    whole, refused = path.read_bytes(), 0
    for place in range(0, len(whole), 13):
        for content in (whole[:place], whole[:place] + bytes([whole[place] ^ 0x49]) + whole[place + 1 :]):
            path.write_bytes(content)
            try:
                np.testing.assert_array_equal(
                    CheckpointFolder(folder).found_for(MODEL.digest()).state["points"], points
                )
            except InputError as error:
                refused += "remove it to start afresh" in str(error)
    assert refused > len(whole) / 13


@pytest.mark.parametrize(
    ("name", "message"),
    [("file", "is a file"), ("file/below", "cannot make"), ("blocked", "It is a folder"), ("damaged", "is damaged")],
)
def test_a_bad_folder_is_refused_before_the_model_is_read(name, message, tmp_path):
    (tmp_path / "model.mps").write_text("not a model")
    (tmp_path / "file").touch()
    (tmp_path / "blocked" / FILE_NAME).mkdir(parents=True)
    (tmp_path / "damaged").mkdir()
    (tmp_path / "damaged" / FILE_NAME).touch()
    done = commands.arrowlp("solve", tmp_path / "model.mps", "--checkpoint", tmp_path / name)
    assert done.code == 2 and message in done.err


@pytest.mark.parametrize(("value", "message"), [("", "name is empty"), (True, "must be a folder's path")])
def test_what_names_no_folder_is_refused(value, message):
    with pytest.raises(InputError, match=message):
        arrowlp.solve(MODEL, checkpoint=value)


def test_a_disk_that_fills_costs_neither_the_solve_nor_the_last_checkpoint(folder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = (folder / FILE_NAME).read_bytes()
    monkeypatch.setattr("os.fsync", full)
    with pytest.warns(ModelWarning, match="No space left") as caught:
        assert_proven(MODEL, arrowlp.solve(MODEL, checkpoint=folder))
    assert len(caught) == 1
    assert [path.read_bytes() for path in folder.iterdir()] == [before]


@pytest.mark.parametrize(("options", "reason"), [({"blocks": 1}, "solved whole"), ({"method": "nerml"}, "is nerml")])
def test_a_solve_that_has_no_use_for_them_says_so(options, reason, tmp_path):
    problem = many_scenarios(3)
    with pytest.warns(ModelWarning, match=reason) as caught:
        arrowlp.solve(problem, checkpoint=tmp_path, warm_start=arrowlp.solve(problem), max_rounds=2, **options)
    said = [str(warning.message).partition(",")[0] for warning in caught]
    assert said == ["the warm start is not used", "no checkpoint is kept"]
