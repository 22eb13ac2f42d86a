import contextlib
import shutil
import socket
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

from arrowlp.cli import main
from arrowlp_core.errors import InputError
from arrowlp_service import settings
from arrowlp_service.storage import folders
from arrowlp_service.storage.store import DATABASE, MIGRATIONS, Store
from tests.served import Served
from tests.service.samples import FORM

FORMAT_1 = Path(__file__).parents[2] / "released/format_1"


def test_two_services_cannot_open_one_store(served, capsys):
    assert main(["serve", "--port", "0", "--data-dir", str(served.folder)]) == 2
    assert "another service is using" in capsys.readouterr().err


def test_a_port_in_use_is_named(served, tmp_path, capsys):
    assert main(["serve", "--port", str(served.port), "--data-dir", str(tmp_path)]) == 2
    assert f"port {served.port}" in capsys.readouterr().err


def test_an_unreachable_ray_ends_the_service(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with Served(tmp_path, "--address", f"127.0.0.1:{deaf.getsockname()[1]}") as served:
            assert served.process.wait(60) == 2
            assert "no Ray answers" in served.log and "Traceback" not in served.log


def test_a_store_migrates_whole_or_not_at_all_and_never_back(tmp_path):
    with Served(tmp_path, "--max-running", "0") as served:
        job_id = served.accepted(files=FORM)
    step = "ALTER TABLE jobs ADD COLUMN priority INTEGER DEFAULT 7"
    with pytest.raises(InputError, match="nowhere"):
        Store(tmp_path, [*MIGRATIONS, f"{step}; DROP TABLE nowhere"])
    with contextlib.closing(Store(tmp_path, [*MIGRATIONS, step])) as store:
        assert store.read("SELECT id, priority FROM jobs") == [(job_id, 7)]
    with pytest.raises(InputError, match="Upgrade arrowlp"):
        Store(tmp_path)


def test_the_jobs_of_an_older_store_count_against_the_quota(tmp_path):
    store = shutil.copytree(FORMAT_1 / "store", tmp_path / "store")
    files = sum(path.stat().st_size for path in store.glob("jobs/*/*"))
    with Served(store, "--max-running", "0", "--max-stored", "1G", tokens="ann:A") as served:
        assert files < served.http.get("/v1/service").json()["stored"] < files + (store / DATABASE).stat().st_size
        assert {job["parent"] for job in served.http.get("/v1/jobs").json()["jobs"]} == {None}


def test_what_is_no_store_is_left_alone(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / DATABASE)) as database:
        database.execute("CREATE TABLE theirs (x)")
    with pytest.raises(InputError, match="not a store"):
        Store(tmp_path)
    (tmp_path / DATABASE).unlink()
    (job := tmp_path / "jobs" / ("a" * 24)).mkdir(parents=True)
    with pytest.raises(InputError, match="is gone"):
        Store(tmp_path)
    assert job.exists()


def test_superseded_files_go_but_for_the_latest_pairs(tmp_path):
    for number in range(1, 6):
        with folders.solution_file(tmp_path, number).open("wb") as file:
            file.truncate(folders.EARLIER_PAIRS_BYTES // 2)
        folders.report_file(tmp_path, number).touch()
    folders.export_file(tmp_path, 3, "running", "json").touch()
    folders.prune(tmp_path, 4)
    left = {"report-4.json", "report-5.json", *(f"solution-{number}.npz" for number in (2, 3, 4, 5))}
    assert {path.name for path in tmp_path.iterdir()} == left


def test_a_flag_wins_over_its_variable():
    environment = {"ARROWLP_MAX_UPLOAD": "5MB", "ARROWLP_RETENTION": "2d"}
    loaded = settings.load({"max_upload": "1GiB"}, environment)
    assert (loaded.max_upload, loaded.retention, settings.load({}, {}).max_upload) == (2**30, 172_800, 2**31)


@pytest.mark.parametrize(
    ("name", "text"),
    [("ARROWLP_MAX_UPLOAD", "lots"), ("ARROWLP_PORT", "70000"), ("ARROWLP_TOKENS", "secret"), ("ARROWLP_TOKENS", ",")],
)
def test_a_bad_setting_is_named_and_a_token_never_shown(name, text):
    with pytest.raises(InputError, match=name) as raised:
        settings.load({}, {name: text})
    assert "secret" not in str(raised.value)


def test_a_drain_may_take_no_time_but_a_folder_needs_a_name():
    assert settings.load({"drain_time": "0"}, {}).drain_time == 0
    with pytest.raises(InputError, match="--data-dir"):
        settings.load({"data_dir": ""}, {})


def test_a_full_quota_counts_as_a_full_disk(tmp_path):
    """A limit on the size of files makes a write fail as a quota does, with an error other than ENOSPC."""
    script = """if True:
        import resource, sqlite3, sys
        from arrowlp_service.storage.store import is_disk_full
        resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 16, 1 << 16))
        try:
            sqlite3.connect(sys.argv[1], isolation_level=None).execute("CREATE TABLE t AS SELECT zeroblob(1000000)")
        except sqlite3.Error as error:
            print(error.sqlite_errorname, is_disk_full(error))
    """
    said = subprocess.check_output([sys.executable, "-B", "-c", script, tmp_path / "a.sqlite"], text=True)
    assert said.split() == ["SQLITE_IOERR_WRITE", "True"]
