"""Each scenario runs in a process of its own, because a process has only one connection to Ray."""

import ipaddress
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import psutil
import pytest

from arrowlp_core.errors import InputError
from arrowlp_core.files.cores import cpu_quotas
from arrowlp_master.cluster import default_workers, ray_session
from arrowlp_master.cluster.driver import require_reachable

PRELUDE = """
import os, signal, sys, threading, time
from arrowlp_master.cluster import ray_session
assert "ray" not in sys.modules

def on_actor(function):
    import ray
    class Probe:
        def call(self):
            return function()
    return ray.get(ray.remote(num_cpus=1)(Probe).remote().call.remote(), timeout=60)
"""
WAIT_ON_ACTOR = """
    signal.signal(signal.SIGINT, lambda *_: None)
    with ray_session(cpus=1):
        print(on_actor(lambda: os.environ["HOME"]), flush=True)
        if input() == "raise":
            raise KeyError
        print(on_actor(lambda: "still there"), flush=True)
"""


def launch(script, folder, prefix=(), **variables):
    home = folder / "home"
    home.mkdir(exist_ok=True)
    return subprocess.Popen(
        [*prefix, sys.executable, "-c", PRELUDE + textwrap.dedent(script)],
        env=os.environ | {"HOME": str(home)} | variables,
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def run_quietly(script, folder, **options):
    process = launch(script, folder, **options)
    assert process.communicate(timeout=200) == ("", "")
    assert process.returncode == 0
    assert not list((folder / "home").iterdir())


def is_loopback(host):
    address = ipaddress.ip_address(host)
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
@pytest.mark.parametrize("manner", ["fast_start", "plain"])
def test_a_traced_run_touches_loopback_only(tmp_path, manner):
    trace = tmp_path / "trace"
    script = f"""
        import ray
        from arrowlp_master.cluster.private import PrivateRay
        def fail_once(self, read_address=PrivateRay._read_address):
            PrivateRay._read_address = read_address
        if {manner == "plain"}:
            PrivateRay._read_address = fail_once
        with ray_session(cpus=1):
            assert on_actor(lambda: 7) == 7
            time.sleep({2 if manner == "plain" else 0})  # Ray's side processes ask the network once they are up
    """
    strace = ["strace", "-f", "--seccomp-bpf", "-qq", "-o", str(trace), "-e", "trace=connect,sendto"]
    if subprocess.run([*strace, "true"], capture_output=True).returncode:
        pytest.skip("tracing is not allowed here")
    run_quietly(script, tmp_path, prefix=strace, RAY_ADDRESS="127.0.0.1:0")
    hosts = set(re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', trace.read_text()))
    assert hosts
    assert all(map(is_loopback, hosts)), hosts


def test_sessions_leave_the_process_as_it_was(tmp_path):
    for name in ("master.py", "workers.py"):
        (tmp_path / name).write_text("raise SystemExit('the user\\'s own file was imported')")
    (tmp_path / "threaded.py").write_text("import threading; threading.Timer(100, print).start()")
    (tmp_path / ("long" * 30)).mkdir()
    script = """
        import ray
        from arrowlp_master.cluster import fast_start
        sys.path.append(os.getcwd())
        seen = []
        signal.signal(signal.SIGTERM, lambda *_: seen.append("term"))
        os.environ.pop("XDG_CACHE_HOME", None)
        before = dict(os.environ)

        with ray_session(cpus=2, preload=["wave"]) as first:
            assert first.cpus == ray.cluster_resources()["CPU"] == 2
            assert dict(os.environ) == before
            signal.raise_signal(signal.SIGTERM)
            with ray_session(cpus=5) as inner:
                assert inner is first
            inside = on_actor(lambda: dict(os.environ))
            assert inside["OPENBLAS_NUM_THREADS"] == "1"
            assert inside["XDG_CACHE_HOME"] == os.path.expanduser("~/.cache")
            assert on_actor(lambda: "wave" in sys.modules) == fast_start.is_supported()
            try:
                on_actor(lambda: os._exit(1))  # and nothing is printed
            except ray.exceptions.RayActorError:
                seen.append("death")
        assert not ray.is_initialized()

        def again():
            with ray_session(cpus=1, preload=["threaded"]) as second:
                assert not on_actor(lambda: "threaded" in sys.modules)  # so it was not forked
                seen.append(on_actor(lambda: "thread"))
                assert second.environment != first.environment
        thread = threading.Thread(target=again)
        thread.start()
        thread.join()
        signal.raise_signal(signal.SIGTERM)
        assert seen == ["term", "death", "thread", "term"]
        assert dict(os.environ) == before
    """
    run_quietly(script, tmp_path, TMPDIR=str(tmp_path / ("long" * 30)), RAY_AUTH_MODE="disabled")


def test_sessions_side_by_side_leave_nothing_however_they_end(tmp_path):
    drivers = {ending: launch(WAIT_ON_ACTOR, tmp_path) for ending in ("interrupt", "raise", "kill")}
    for ending, driver in drivers.items():
        folder = Path(driver.stdout.readline().strip())
        assert (folder / "session_latest").is_dir()
        family = psutil.Process(driver.pid).children(recursive=True)
        names = [process.name() for process in family if is_alive(process)]
        assert {"raylet", "gcs_server"} <= set(names)
        members = {driver.pid, *(process.pid for process in family)}
        hosts = [c.laddr.ip for c in psutil.net_connections() if c.pid in members and c.status == "LISTEN"]
        assert hosts and all(map(is_loopback, hosts))

        if ending == "kill":
            driver.kill()
            deadline = time.monotonic() + 20
            while any(map(is_alive, family)) and time.monotonic() < deadline:
                time.sleep(0.05)
        elif ending == "interrupt":
            os.killpg(driver.pid, signal.SIGINT)
        output, errors = driver.communicate(f"{ending}\n", timeout=60)
        assert ("still there" in output) == (ending == "interrupt")
        assert ("KeyError" in errors) == (ending == "raise")
        assert not any(map(is_alive, family))
        assert not folder.exists()


def test_a_child_joins_with_the_token_and_not_without(ray_cluster, tmp_path):
    script = f"""
        from arrowlp_core.errors import InputError
        from arrowlp_master.cluster.driver import _reread_settings, connected
        token, os.environ["RAY_AUTH_TOKEN"] = os.environ["RAY_AUTH_TOKEN"], "0" * 64
        try:
            with ray_session({ray_cluster.address!r}):
                sys.exit("joined with a wrong token")
        except InputError as error:
            assert "RAY_AUTH_TOKEN" in str(error), error
        os.environ["RAY_AUTH_TOKEN"] = token
        _reread_settings()  # which a join does itself only on a known release
        with ray_session({ray_cluster.address!r}) as session:
            assert session.cpus == {ray_cluster.cpus}
        with connected({ray_cluster.address!r}):  # as by the user's own ray.init
            with ray_session() as session:
                assert session.address == {ray_cluster.address!r}
            assert on_actor(lambda: 7) == 7
    """
    child = launch(script, tmp_path, **ray_cluster.environment)
    output, errors = child.communicate(timeout=120)
    assert (child.returncode, output) == (0, ""), errors
    with ray_session() as session:
        assert session is ray_cluster
    assert ray_cluster.environment["RAY_AUTH_TOKEN"] not in repr(ray_cluster)


def test_auto_never_starts_a_ray(tmp_path):
    script = """
        import ray
        from arrowlp_core.errors import InputError
        def init(address, **_):
            raise ConnectionError(os.environ.get("RAY_ADDRESS") or address)  # as Ray would choose
        ray.init = init
        try:
            with ray_session("auto"):
                sys.exit("joined")
        except InputError as error:
            assert str(error).endswith(": auto"), error
        assert os.environ["RAY_ADDRESS"] == "local"
    """
    run_quietly(script, tmp_path, RAY_ADDRESS="local")


def test_what_is_left_out_of_rays_import_still_loads(tmp_path):
    script = """
        import gc
        from arrowlp_master.cluster.importing import import_ray
        import_ray()
        assert gc.isenabled()
        holders = [each for name, each in sys.modules.items() if name.startswith("ray.") and "requests" in vars(each)]
        held_by_ray = holders[0].requests
        import requests.adapters
        assert held_by_ray is not requests and held_by_ray.Session is requests.Session
    """
    run_quietly(script, tmp_path)


def test_a_second_address_is_not_ignored_in_silence(ray_cluster):
    with socket.create_server(("127.0.0.1", 0)) as other:
        address = f"127.0.0.1:{other.getsockname()[1]}"
        with pytest.warns(RuntimeWarning, match=f"{address} is not joined"), ray_session(address) as session:
            assert session is ray_cluster


def test_a_closed_port_is_bad_input():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Ray answers at"):
            require_reachable(f"127.0.0.1:{closed.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", "local", "127.0.0.1", "127.0.0.1:port", "127.0.0.1:99999", "ftp://[::1]:1"])
def test_a_malformed_address_is_bad_input(address):
    with pytest.raises(InputError, match="is not a Ray address"):
        require_reachable(address)


def test_quotas_of_both_cgroup_versions_and_of_parents_count(tmp_path):
    files = {
        "membership": "2:cpu,cpuacct:/old\n1:memory:/old\n0::/pod/box\n",
        "cpu/old/cpu.cfs_quota_us": "400000\n",
        "cpu/old/cpu.cfs_period_us": "100000\n",
        "cpu/cpu.cfs_quota_us": "-1\n",
        "cpu/cpu.cfs_period_us": "100000\n",
        "pod/box/cpu.max": "max 100000\n",
        "pod/cpu.max": "250000 100000\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(cpu_quotas(tmp_path, tmp_path / "membership")) == [4, 2.5]


@pytest.mark.parametrize(("quotas", "workers"), [([], 6), ([4, 2.5], 2), ([0.3], 1), ([64], 6)])
def test_default_workers_keep_within_affinity_and_quota(monkeypatch, quotas, workers):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(6)), raising=False)
    monkeypatch.setattr("arrowlp_core.files.cores.cpu_quotas", lambda: quotas)
    assert default_workers() == workers
