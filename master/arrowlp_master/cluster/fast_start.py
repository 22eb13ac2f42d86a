"""Starts Ray's control store and raylet without their five Python side processes, and with forked workers.

`ray.init` has no settings for this, so it uses Ray's internals. It runs only in the supervisor, and only on releases
that it was tried with; on others, or if it fails, the supervisor calls `ray.init`.
"""

import socket
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

import ray

from arrowlp_master.cluster import forking
from arrowlp_master.cluster.containment import is_known_release
from arrowlp_master.cluster.surroundings import allocated_memory

_alive: list[object] = []


def is_supported() -> bool:
    return sys.platform == "linux" and is_known_release()


def start(folder: str, cpus: int, preload: Sequence[str]) -> str:
    from ray._private import node, parameter, services, utils
    from ray.util import serialization_addons

    serialization_addons.apply = lambda *_: None  # as in the driver
    launcher = forking.start_server(folder, preload)
    deaf = socket.socket()  # a port that is ours, and refuses every call
    deaf.bind(("127.0.0.1", 0))
    start_process = services.start_ray_process

    def start_trimmed(command: list[str], *args: Any, **kwargs: Any) -> Any:
        if command[0] == services.RAYLET_EXECUTABLE:
            _announce_absent_agents(command, deaf.getsockname()[1])
        return start_process([_trim(flag, launcher, cpus) for flag in command], *args, **kwargs)

    patches: list[tuple[object, str, object]] = [
        (services, "start_ray_process", start_trimmed),
        (node.Node, "start_api_server", lambda *_, **__: None),
        (utils, "get_dashboard_dependency_error", ImportError),  # finding out would import aiohttp and more
    ]
    for owner, name, value in patches:
        getattr(owner, name)
        setattr(owner, name, value)
    make_parameters: Any = parameter.RayParams  # its annotations are wrong
    parameters = make_parameters(
        node_ip_address="127.0.0.1",
        num_cpus=cpus,
        num_gpus=0,
        **allocated_memory(),
        temp_dir=folder,
        no_monitor=True,
        include_log_monitor=False,
        include_dashboard=False,
        _system_config={
            "enable_metrics_collection": False,
            "enable_timeline": False,
            "event_stats": False,
            "task_events_report_interval_ms": 0,
            "enable_worker_prestart": True,
            "prestart_worker_first_driver": False,
            "worker_niceness": 0,
            "num_workers_soft_limit": cpus + 1,
        },
    )
    head = node.Node(parameters, head=True, shutdown_at_exit=False, ray_init_cluster=True)
    _alive.extend([head, deaf])
    return str(head.gcs_address)


def _announce_absent_agents(raylet_command: list[str], deaf_port: int) -> None:
    """The raylet waits until its agents have written down their ports. It takes -1 to mean that there is none."""
    core: Any = ray._raylet
    flags = dict(flag.partition("=")[::2] for flag in raylet_command)
    for name, port in [
        (core.METRICS_AGENT_PORT_NAME, -1),
        (core.METRICS_EXPORT_PORT_NAME, -1),
        (core.DASHBOARD_AGENT_LISTEN_PORT_NAME, -1),
        (core.RUNTIME_ENV_AGENT_PORT_NAME, deaf_port),
    ]:
        core.persist_port(flags["--session_dir"], flags["--node_id"], name, port)


def _trim(flag: str, launcher: list[str], cpus: int) -> str:
    name, _, value = flag.partition("=")
    if name in ("--dashboard_agent_command", "--runtime_env_agent_command"):
        return f'{name}=sh -c "exec cat"'  # an agent has to live until the raylet closes its input
    if name in ("--num_prestart_python_workers", "--maximum_startup_concurrency"):
        return f"{name}={cpus + 1}"  # the Master takes no CPU
    if name == "--python_worker_command":
        worker = value.split("setup_worker.py", 1)[1].removeprefix('"')
        return f"{name}={subprocess.list2cmdline(launcher)}{worker}"
    return flag
