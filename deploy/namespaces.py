"""Several hosts on one Linux machine, each with its own network, processes and mounts, and no route out. Needs root.

Nothing is named outside the namespaces, and all of it ends with this process, however that ends.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

SUBNET = "192.0.2"


def is_possible() -> bool:
    if not all(map(shutil.which, ("ip", "unshare", "nsenter"))):
        return False
    trial = ["unshare", "--net", "--pid", "--fork", "--mount-proc", "ip", "link", "add", "name", "br", "type", "bridge"]
    return subprocess.run(trial, capture_output=True).returncode == 0


class Host:
    def __init__(self, name: str, environment: Mapping[str, str]) -> None:
        self.name, self._environment = name, environment
        # The shell is the first process of the namespaces. When its input closes, the kernel ends all the others.
        isolation = ["--net", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc"]
        self._holder = subprocess.Popen(
            ["unshare", *isolation, "sh", "-c", "echo; cat; true"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        assert self._holder.stdout is not None and self._holder.stdout.readline()
        self.pid = self._holder.pid

    def start(self, words: Sequence[str], environment: Mapping[str, str] = {}, **popen: Any) -> "subprocess.Popen[str]":
        joined = [f"--target={self.pid}", "--net", "--uts", "--mount", f"--pid=/proc/{self.pid}/ns/pid_for_children"]
        command = ["nsenter", *joined, f"--wd={os.getcwd()}", *words]
        return subprocess.Popen(command, env={**self._environment, **environment}, text=True, **popen)

    def run(self, words: Sequence[str], environment: Mapping[str, str] = {}) -> "subprocess.CompletedProcess[str]":
        with self.start(words, environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
            try:
                output = process.communicate()[0]
            finally:
                process.kill()
        return subprocess.CompletedProcess(words, process.returncode, output)

    def shell(self, script: str, *arguments: object) -> None:
        done = self.run(["sh", "-ec", script, "sh", *map(str, arguments)])
        if done.returncode:
            raise RuntimeError(f"{self.name}: {done.stdout.strip()}")

    def calls_without_route(self) -> int:
        """How often a program here has tried an IPv4 address beyond the switch."""
        names, counts = Path(f"/proc/{self.pid}/net/snmp").read_text().splitlines()[:2]
        return int(counts.split()[names.split().index("OutNoRoutes")])

    def kill(self) -> None:
        if self._holder.returncode is None:
            self._holder.communicate()


class Network:
    """Hosts on one switch, who know each other by name. They share the machine's files."""

    def __init__(self, *names: str) -> None:
        self.ips = {name: f"{SUBNET}.{number}" for number, name in enumerate(names, start=1)}
        self._hosts: dict[str, Host] = {}

    def __enter__(self) -> Self:
        self._folder = Path(tempfile.mkdtemp(prefix="ns-", dir="/tmp"))  # short, as Ray's sockets lie below it
        path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
        self._environment = {"PATH": path, "TMPDIR": str(self._folder), "HOME": os.path.expanduser("~")}
        self._environment |= {name: value for name, value in os.environ.items() if name == "NUMBA_CACHE_DIR"}
        table = "".join(f"{ip} {name}\n" for name, ip in {"localhost": "127.0.0.1", **self.ips}.items())
        (self._folder / "hosts").write_text(table)
        (self._folder / "resolv.conf").write_text("nameserver 127.0.0.1\n")
        try:
            self._switch = self._hosts[""] = Host("switch", self._environment)
            self._switch.shell("ip link add name switch up type bridge")
            for name in self.ips:
                self._plug_in(name)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for host in self._hosts.values():
            host.kill()
        shutil.rmtree(self._folder, ignore_errors=True)

    def __getitem__(self, name: str) -> Host:
        return self._hosts[name]

    def cut_off(self, name: str) -> None:
        """The host runs on, but its packets are lost without a word, both ways."""
        self._switch.shell('ip link set "$1" nomaster', self._port(name))

    def _plug_in(self, name: str) -> None:
        host = self._hosts[name] = Host(name, self._environment)
        # The switch sees no process of another host, so it gets the host's network as an open file.
        with open(f"/proc/{host.pid}/ns/net") as network:
            link = ["ip", "link", "add", "name", self._port(name), "up", "master", "switch", "type", "veth"]
            peer = ["peer", "name", "eth0", "netns", f"/proc/self/fd/{network.fileno()}"]
            if self._switch.start([*link, *peer], pass_fds=[network.fileno()]).wait():
                raise RuntimeError(f"cannot connect {name} to the switch")
        host.shell(
            'hostname "$1"; for file in hosts resolv.conf; do mount --bind "$2/$file" "/etc/$file"; done; '
            'ip link set lo up; ip addr add "$3/24" dev eth0; ip link set eth0 up',
            name,
            self._folder,
            self.ips[name],
        )

    def _port(self, name: str) -> str:
        return f"port{list(self.ips).index(name)}"
