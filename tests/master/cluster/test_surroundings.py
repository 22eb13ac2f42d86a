"""Where a solve runs when the environment names a cluster, and what a node tells the others of itself."""

import os
import socket
import subprocess
import sys

import pytest

from arrowlp_master.cluster.surroundings import allocated_memory, named_cluster
from deploy.namespaces import Network, is_possible
from tests.commands import arrowlp_process, write_example

JOB = {"RAY_JOB_CONFIG_JSON_ENV_VAR": "{}"}
SOLVE = """
import arrowlp, psutil
own = []
look = lambda _: own.extend(psutil.Process().children())
for executor in ("auto", "inline"):
    print(arrowlp.solve(arrowlp.example("flow", 3), executor=executor, workers=1, on_round=look).executor)
assert not own, "it has started a Ray of its own"
"""
DESCRIBE = """
import ray
from arrowlp_master.cluster import ray_session
with ray_session("auto"):
    for node in ray.nodes():
        sizes = node["Resources"]
        print("node", node["NodeManagerAddress"], sizes["memory"] + sizes["object_store_memory"])
"""
needs_namespaces = pytest.mark.skipif(not os.environ.get("CI") and not is_possible(), reason="needs root on Linux")


def python(script, **environment):
    return subprocess.run([sys.executable, "-c", script], env=os.environ | environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("environment", "address"),
    [
        ({}, None),
        ({"RAY_ADDRESS": ""}, None),
        ({"RAY_ADDRESS": "head:6379"}, "head:6379"),
        ({"RAY_ADDRESS": "http://head:8265"}, None),
        (JOB, "auto"),
        (JOB | {"RAY_ADDRESS": "local"}, None),
    ],
)
def test_which_cluster_the_environment_names(environment, address):
    assert named_cluster(environment) == address


def test_solve_joins_the_cluster_in_ray_address(ray_cluster):
    done = python(SOLVE, RAY_ADDRESS=ray_cluster.address, **ray_cluster.environment)
    assert done.stdout.split() == ["ray", "inline"] and done.returncode == 0, done.stderr


def test_a_dead_cluster_in_ray_address_is_blamed_on_that():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        done = python(SOLVE, RAY_ADDRESS=f"127.0.0.1:{closed.getsockname()[1]}")
    assert "InputError: no Ray answers" in done.stderr and "RAY_ADDRESS names" in done.stderr


@pytest.mark.parametrize(
    ("slurm", "mebibytes"),
    [
        ({}, 0),
        ({"MEM_PER_NODE": "0"}, 0),
        ({"MEM_PER_NODE": "900"}, 900),
        ({"MEM_PER_CPU": "300", "CPUS_ON_NODE": "4"}, 1200),
    ],
)
def test_the_allocations_memory_is_shared_out(slurm, mebibytes):
    sizes = allocated_memory({f"SLURM_{name}": text for name, text in slurm.items()})
    assert sum(sizes.values()) == mebibytes << 20


def test_a_private_ray_is_told_the_allocations_memory():
    done = python(DESCRIBE.replace('"auto"', "cpus=1"), SLURM_MEM_PER_NODE="700")
    assert done.stdout.split() == ["node", "127.0.0.1", f"{700 << 20}.0"], done.stderr


@needs_namespaces
@pytest.mark.long
def test_nodes_whose_name_stands_for_loopback_give_their_real_address_and_slurms_memory(tmp_path):
    (tmp_path / "hosts").write_text("127.0.0.1 localhost\n127.0.1.1 head\n")
    environment = {"RAY_AUTH_TOKEN": "a" * 64, "SLURM_MEM_PER_NODE": "900"}
    head, joiner = (["arrowlp", "node", "--cpus", "0", *role] for role in (["--head"], ["--join", "head:6379"]))
    with Network("head") as network:
        host = network["head"]
        host.shell('mount --bind "$1" /etc/hosts', tmp_path / "hosts")
        done = host.run([*head, "--ip", "head", "--", *joiner, "--", "python", "-c", DESCRIBE], environment)
        described = [line for line in done.stdout.splitlines() if line.startswith("node ")]
        assert described == [f"node {network.ips['head']} {900 << 20}.0"] * 2, done.stdout
        assert host.calls_without_route() == 0

        assert "no address at which other nodes" in host.run([*head, "--ip", "127.0.1.1"], environment).stdout
        host.shell("ip addr add 192.0.2.77/24 dev eth0")
        refused = host.run([*head, "--ip", "head"], environment)
        assert refused.returncode == 2 and "192.0.2.1 or 192.0.2.77" in refused.stdout


def test_a_batch_joins_the_cluster_in_ray_address(ray_cluster, tmp_path):
    model = write_example(tmp_path, "flow", 2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address, code in ((f"127.0.0.1:{closed.getsockname()[1]}", 2), (ray_cluster.address, 0)):
            environment = os.environ | {"RAY_ADDRESS": address, **ray_cluster.environment}
            done = arrowlp_process("batch", model, "--out", tmp_path / "out", env=environment)
            assert (done.code, "RAY_ADDRESS names" in done.err) == (code, code == 2), done.err
