"""The deployments' own commands and environments, as plain processes on hosts made of namespaces."""

import csv
import errno
import json
import os
import shlex
import time
from contextlib import suppress

import psutil
import pytest

import arrowlp
from arrowlp.cli import main
from deploy.namespaces import Network, is_possible
from tests.deploy.files import compose, container, image_environment, manifests

pytestmark = pytest.mark.skipif(not os.environ.get("CI") and not is_possible(), reason="namespaces need root on Linux")

WITHOUT_PRIVILEGES = ["setpriv", "--no-new-privs", "--bounding-set=-all", "--inh-caps=-all"]


def is_raylet(process):
    with suppress(psutil.Error):
        return process.name() == "raylet"
    return False


def wait_until_healthy(host, processes, check):
    while (done := host.run(check)).returncode:
        assert all(process.poll() is None for process in processes.values()), done.stdout
        time.sleep(1)


@pytest.mark.long
def test_compose_serves_a_job_on_its_workers(tmp_path):
    services, store = compose()["services"], tmp_path / "volume"
    assert main(["example", "flow", str(tmp_path), "--size", "3"]) == 0
    store.mkdir()
    with Network(*(names := ("ray-head", "ray-worker", "service")), "user") as network:
        network["service"].shell('mount -t tmpfs volume "$1"', store)  # which no other host sees
        for name in names:
            private = 'mount -t tmpfs tmp "$TMPDIR"; mount -t tmpfs -o size="$1" shm /dev/shm'
            network[name].shell(private, services[name]["shm_size"].removesuffix("b"))
        assert network["ray-head"].run(services["ray-head"]["healthcheck"]["test"][1:]).returncode == 1
        environments = {name: image_environment() | services[name]["environment"] for name in names}
        assert services["service"]["volumes"] == [f"jobs:{environments['service']['ARROWLP_DATA_DIR']}"]
        environments["service"]["ARROWLP_DATA_DIR"] = str(store)
        commands = {name: [*WITHOUT_PRIVILEGES, *services[name]["command"]] for name in names}
        processes = {name: network[name].start(commands[name], environments[name]) for name in names}
        for name in names:
            wait_until_healthy(network[name], processes, services[name]["healthcheck"]["test"][1:])
            family = psutil.Process(processes[name].pid).children(recursive=True)
            assert "--plasma_directory=/dev/shm" in next(each for each in family if is_raylet(each)).cmdline()

        submit = ["arrowlp", "submit", str(tmp_path / "flow.mps"), "--url", "http://service:8000", "--workers", "1"]
        assert network["user"].run(submit).returncode != 0
        done = network["user"].run([*submit, "--output", str(tmp_path / "plan.json")], {"ARROWLP_TOKEN": "first"})
        assert done.returncode == 0, done.stdout
        assert json.loads((tmp_path / "plan.json").read_text())["executor"] == "ray"
        assert arrowlp.verify(tmp_path / "flow.mps", tmp_path / "plan.json")
        assert [network[name].calls_without_route() for name in names] == [0, 0, 0]

        psutil.Process(processes["service"].pid).children()[0].terminate()
        assert processes["service"].wait() == 0


@pytest.mark.long
def test_the_ray_job_runs_its_batch_on_the_cluster_that_it_was_sent_to(tmp_path):
    job = manifests()["RayJob"]["spec"]
    head, worker = job["rayClusterSpec"]["headGroupSpec"], job["rayClusterSpec"]["workerGroupSpecs"][0]
    assert main(["example", "flow", str(tmp_path), "--size", "3"]) == 0
    arrowlp.write_split(arrowlp.example("stochastic", 3), tmp_path / "parts")
    entrypoint = [word.replace("/models", str(tmp_path)) for word in shlex.split(job["entrypoint"])]
    with Network("head", "worker", "submitter") as network:
        processes = {
            "head": network["head"].start(*container(head["template"], POD_IP=network.ips["head"])),
            "worker": network["worker"].start(*container(worker["template"], FQ_RAY_IP="head")),
        }
        for name, group in (("head", head), ("worker", worker)):
            probe = group["template"]["spec"]["containers"][0]["readinessProbe"]["exec"]["command"]
            wait_until_healthy(network[name], processes, probe)
        submit = ["ray", "job", "submit", "--address", "http://head:8265", "--", *entrypoint]
        done = network["submitter"].run(submit, container(job["submitterPodTemplate"])[1])
        assert done.returncode == 0, done.stdout
        logs = network["worker"].run(["sh", "-c", "grep -rl :task_name:with_pulse $TMPDIR/*/session_latest/logs"])
        assert logs.returncode == 0
        assert [network[name].calls_without_route() for name in network.ips] == [0, 0, 0]
    with (tmp_path / "results/summary.csv").open() as summary:
        assert [row["status"] for row in csv.DictReader(summary)] == ["optimal", "optimal"]
    assert arrowlp.verify(tmp_path / "parts", tmp_path / "results/parts.json")


def test_hosts_reach_each_other_until_one_is_cut_off_and_a_call_without_a_route_is_counted():
    call = ["python", "-c", "import socket; s = socket.socket(); s.settimeout(2); print(s.connect_ex(('b', 9)))"]
    with Network("a", "b") as network:
        assert int(network["a"].run(call).stdout) == errno.ECONNREFUSED
        network.cut_off("b")
        assert int(network["a"].run(call).stdout) != errno.ECONNREFUSED
        assert network["a"].calls_without_route() == 0
        network["a"].shell("ip route flush dev eth0")
        network["a"].run(call)
        assert network["a"].calls_without_route() > 0


MASTERS_HOSTS = """
import socket
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.cluster import ray_session

with ray_session("head:6379", None):
    import ray
    masters = [ActorGroup(0) for _ in range(6)]
    print("hosts", *ray.get([each._master.__ray_call__.remote(lambda _: socket.gethostname()) for each in masters]))
"""


@pytest.mark.long
def test_masters_run_beside_their_caller():
    token = {"RAY_AUTH_TOKEN": "a" * 64}
    with Network("head", "node") as network:
        network["node"].start(["arrowlp", "node", "--join", "head:6379", "--cpus", "1"], token)
        head = ["arrowlp", "node", "--head", "--ip", "head", "--cpus", "0", "--min-cpus", "1", "--wait", "120"]
        done = network["head"].run([*head, "--", "python", "-c", MASTERS_HOSTS], token)
    assert "hosts" + " head" * 6 in done.stdout, done.stdout
