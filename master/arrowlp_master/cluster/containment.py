"""The names inside Ray that keep it off the network. Without one of them, no Ray is started.

Ray ignores a setting that it has dropped, so the names are looked for in its source. That needs no import.
"""

import functools
import importlib.util
import re
from contextlib import suppress
from pathlib import Path

from arrowlp_core.errors import InputError

KNOWN_RELEASES = ("2.61.",)
"""On these, arrowlp also uses Ray's internals: to start it sooner, and to leave less behind in the process."""

RELIED_ON = {
    # Listening on loopback, with no socket to a public server to learn the machine's address.
    "_private/ray_constants.py": (
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER",
        "ENABLE_RAY_CLUSTER",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV",
        "RAY_START_HOOK",
    ),
    "_private/services.py": ("ENABLE_RAY_CLUSTER", "node_ip_address_from_perspective"),
    "_private/parameter.py": ("node_ip_address", "ray_client_server_port"),
    "scripts/scripts.py": ("RAY_START_HOOK",),
    # No default Ray, started by a stray call.
    "_private/auto_init_hook.py": ("RAY_ENABLE_AUTO_CONNECT",),
    # No usage report, and no probe of the clouds' metadata addresses.
    "_common/usage/usage_constants.py": ("RAY_USAGE_STATS_ENABLED",),
    "_common/usage/usage_lib.py": ("RAY_USAGE_STATS_REPORT_URL", "get_cluster_config_to_report"),
    "dashboard/modules/usage_stats/usage_stats_head.py": ("get_cluster_config_to_report", "ray_bootstrap_config.yaml"),
}


@functools.cache
def is_known_release() -> bool:
    from importlib.metadata import version  # slow to import, and most solves need no Ray

    _package()
    return version("ray").startswith(KNOWN_RELEASES)


@functools.cache
def require_containable_ray() -> None:
    require_names(_package())


def _package() -> Path:
    spec = importlib.util.find_spec("ray")
    if spec is None or spec.origin is None:
        raise InputError("Ray is not installed. Install arrowlp again, or use --executor inline")
    return Path(spec.origin).parent


def require_names(package: Path) -> None:
    for file, names in RELIED_ON.items():
        source = b""
        with suppress(OSError):
            source = (package / file).read_bytes()
        for name in names:
            if not re.search(re.escape(name.encode()) + rb"\b", source):
                raise InputError(
                    f"this Ray has no {name} in ray/{file}, so arrowlp cannot keep it off the network. "
                    "Install arrowlp again to get a version of Ray that it was tested with, or use --executor inline"
                )
