"""One node of a lasting Ray cluster: `ray start`, with a token, no usage report and no probe of cloud metadata."""

import importlib.util
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from arrowlp_core.errors import InputError
from arrowlp_core.files.cores import default_workers
from arrowlp_master.cluster import node_hook, private
from arrowlp_master.cluster.addresses import advertised
from arrowlp_master.cluster.containment import require_containable_ray
from arrowlp_master.cluster.driver import CONNECT_SECONDS
from arrowlp_master.cluster.surroundings import allocated_memory, has_token

START_SECONDS = 180
STOP_SECONDS = 5


class NodeFailure(RuntimeError):
    pass


@dataclass(frozen=True, kw_only=True)
class NodeSettings:
    join: str | None = None
    """The head's HOST:PORT. Without it, this node is the head."""
    ip: str | None = None
    """By default loopback for a head, and for another node the address from which it reaches the head."""
    port: int = 6379
    cpus: int | None = None
    jobs_port: int | None = None
    patience: float = 300
    """How many seconds to wait for the head."""
    folder: Path | None = None
    """For Ray's sockets and logs. By default a temporary one."""


@dataclass(frozen=True)
class Node:
    address: str
    """The head's."""
    ip: str
    cpus: int
    process: "subprocess.Popen[bytes]"
    log: Path

    def client_environment(self) -> dict[str, str]:
        """For a program on this node that is to use the cluster."""
        addresses = {"RAY_ADDRESS": self.address, "ARROWLP_ADDRESS": self.address}
        return addresses | {"RAY_AUTH_MODE": "token", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}

    def require_alive(self) -> None:
        if self.process.poll() is not None:
            lines = [line.strip() for line in self.log.read_text(errors="replace").splitlines() if line.strip()]
            raise NodeFailure("\n".join(["Ray has ended on this node. Its last words:", *lines[-12:]]))


@contextmanager
def running_node(settings: NodeSettings) -> Iterator[Node]:
    """Enter this from the main thread: Ray's processes die with the thread that started them."""
    if not has_token():
        raise InputError("set RAY_AUTH_TOKEN to the same long random secret on every node: `openssl rand -hex 32`")
    if settings.jobs_port is not None and importlib.util.find_spec("aiohttp_cors") is None:
        raise InputError("taking Ray jobs needs more packages. In a clone of arrowlp: pip install '.[cluster]'")
    require_containable_ray()
    ip = advertised(settings.ip) if settings.ip else None
    if settings.join is None:
        ip = ip or "127.0.0.1"
        for port in filter(None, (settings.port, settings.jobs_port)):
            _require_free(ip, port)
        address = f"{ip}:{settings.port}"
    else:
        address, facing = _wait_for_head(settings.join, settings.patience)
        ip = ip or facing
        _require_free(ip, 0)
    cpus = default_workers() if settings.cpus is None else settings.cpus
    with _home() as home:
        folder, log = (settings.folder or home).absolute(), home / "ray-start.log"
        # `ray start` writes this file last.
        (started := folder / "ray_current_cluster").unlink(missing_ok=True)
        with log.open("wb") as output:
            process = subprocess.Popen(
                _command(settings, address, ip, cpus, folder),
                env=_environment(home, ip),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,  # with that comes a share of the CPU of its own: Ray gives up on a slow start
            )
        try:
            node, deadline = Node(address, ip, cpus, process, log), time.monotonic() + START_SECONDS
            while not started.exists():
                node.require_alive()
                if time.monotonic() > deadline:
                    raise NodeFailure(f"Ray did not start in {START_SECONDS} seconds")
                time.sleep(0.05)
            yield node
        finally:
            _stop(process)


def is_healthy() -> bool:
    """Whether a node runs on this machine, or in this container, and its head answers."""
    for process in psutil.process_iter(["name", "cmdline"]):
        if process.info["name"] == "raylet":
            flags = dict(flag.partition("=")[::2] for flag in process.info["cmdline"] or ())
            with suppress(OSError, InputError):
                socket.create_connection(_host_and_port(flags.get("--gcs-address", "")), CONNECT_SECONDS).close()
                return True
    return False


def _command(settings: NodeSettings, address: str, ip: str, cpus: int, folder: Path) -> list[str]:
    flags = [f"--node-ip-address={ip}", f"--num-cpus={cpus}", "--num-gpus=0", f"--temp-dir={folder}"]
    flags += [f"--{name.replace('_', '-')}={size}" for name, size in allocated_memory().items()]
    # Port 0 is any free one, so that several nodes can share a machine.
    flags += ["--min-worker-port=0", "--max-worker-port=0", "--dashboard-agent-listen-port=0"]
    if settings.join is not None:
        flags.append(f"--address={address}")
    else:
        flags += ["--head", f"--port={settings.port}", "--disable-usage-stats", "--no-monitor"]
        flags.append(f"--include-dashboard={settings.jobs_port is not None}")
        if settings.jobs_port is not None:
            flags += [f"--dashboard-host={ip}", f"--dashboard-port={settings.jobs_port}"]
    return [sys.executable, "-P", "-m", "ray.scripts.scripts", "start", "--block", "--log-style=record", *flags]


def _environment(home: Path, ip: str) -> dict[str, str]:
    """As for a private Ray, but the user's own Ray settings, such as the token and TLS, are meant for this one."""
    users = {name: value for name, value in os.environ.items() if name.startswith("RAY_") and name != "RAY_ADDRESS"}
    ours = {"RAY_AUTH_MODE": "token", "RAY_START_HOOK": f"{node_hook.__name__}.adjust", node_hook.IP_VARIABLE: ip}
    # A job's command finds the `arrowlp` of this installation.
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ.get("PATH", os.defpath)])
    return users | private.contained_environment(home) | ours | {"PATH": path}


@contextmanager
def _home() -> Iterator[Path]:
    home = private.make_home()
    try:
        yield home
    finally:
        shutil.rmtree(home, ignore_errors=True)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """SIGTERM lets the node take its leave, so that the cluster need not wait to find it dead."""
    descendants = []
    with suppress(psutil.Error):
        descendants = psutil.Process(process.pid).children(recursive=True)
    process.terminate()
    with suppress(subprocess.TimeoutExpired):
        process.wait(STOP_SECONDS)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    for descendant in descendants:
        with suppress(psutil.Error):
            descendant.kill()
    process.wait()


def _wait_for_head(address: str, seconds: float) -> tuple[str, str]:
    """The head's address in numbers, and the address from which this machine reaches it."""
    (host, port), deadline = _host_and_port(address), time.monotonic() + seconds
    while True:
        try:
            ends = _call(host, port)
            with suppress(OSError, InputError):  # on the head's own machine, its name may stand for loopback
                ends = _call(advertised(host), port)
            return ends
        except OSError as error:
            if time.monotonic() > deadline:
                cause = error.strerror or error
                raise InputError(f"no Ray head answered at {address} in {seconds:g} seconds: {cause}") from None
            time.sleep(0.25)


def _call(host: str, port: int) -> tuple[str, str]:
    with socket.socket(socket.AF_INET) as connection:
        connection.settimeout(CONNECT_SECONDS)
        connection.connect((host, port))
        return f"{connection.getpeername()[0]}:{port}", connection.getsockname()[0]


def _host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(f"//{address}")
        if parts.hostname and parts.port:
            return parts.hostname, parts.port
    raise InputError(f"{address!r} is not the address of a head: give HOST:PORT")


def _require_free(ip: str, port: int) -> None:
    try:
        socket.create_server((ip, port)).close()
    except OSError as error:
        raise InputError(f"cannot listen on {ip}:{port}: {os.strerror(error.errno or 0)}") from None
