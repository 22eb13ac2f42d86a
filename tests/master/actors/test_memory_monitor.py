"""Ray's own memory monitor, on a host whose control group is made of plain files that the test writes."""

import os

import pytest

from deploy.namespaces import Network, is_possible

GROUP = """
mount -t tmpfs group /sys/fs/cgroup; cd /sys/fs/cgroup
echo 4000000000 > memory.max; echo 0 > memory.current
printf 'anon 0\\ninactive_file 0\\nactive_file 0\\n' > memory.stat
"""
SOLVE = """
import arrowlp, pathlib, threading

def use(size):
    pathlib.Path("/sys/fs/cgroup/memory.current").write_text(f"{size}\\n")
    pathlib.Path("/sys/fs/cgroup/memory.stat").write_text(f"anon {size}\\ninactive_file 0\\nactive_file 0\\nshmem 0\\n")

def on_fault(fault):
    use(0)
    print(fault.message)
    stop.set()

stop = threading.Event()
options = {"method": "ellipsoid", "gap": 1e-12, "time_limit": 60, "stop": stop, "on_fault": on_fault}
arrowlp.solve(arrowlp.example("capacity", 2), on_round=lambda entry: entry.round == 1 and use(3_999_000_000), **options)
"""


@pytest.mark.skipif(not os.environ.get("CI") and not is_possible(), reason="namespaces need root on Linux")
@pytest.mark.long
def test_a_kill_by_rays_memory_monitor_is_named():
    with Network("head") as network:
        network["head"].shell(GROUP)
        command = ["arrowlp", "node", "--head", "--cpus", "1", "--", "python", "-c", SOLVE]
        done = network["head"].run(command, {"RAY_AUTH_TOKEN": "a" * 64})
    assert "was killed by Ray, because its node ran low on memory" in done.stdout, done.stdout
