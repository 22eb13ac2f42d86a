"""What the user's environment says about where to run: a cluster to join, and the memory that Slurm has granted."""

import os
import shutil
from collections.abc import Mapping
from contextlib import suppress

# Ray's own rules: the object store's share of a node's memory and of /dev/shm, and the least that it starts with.
STORE_SHARE, SHARE_OF_SHM, LEAST_STORE_BYTES = 0.3, 0.95, 80 << 20


def has_token() -> bool:
    return bool(os.environ.get("RAY_AUTH_TOKEN") or os.environ.get("RAY_AUTH_TOKEN_PATH"))


def named_cluster(environment: Mapping[str, str] = os.environ) -> str | None:
    """The cluster in RAY_ADDRESS, or that of the Ray job that this process belongs to."""
    address = environment.get("RAY_ADDRESS", "").strip()
    if address == "local":  # Ray's word for a new cluster
        return None
    if address and not address.startswith(("http://", "https://")):  # those are for `ray job submit`
        return address
    return "auto" if "RAY_JOB_CONFIG_JSON_ENV_VAR" in environment else None


def allocated_memory(environment: Mapping[str, str] = os.environ) -> dict[str, int]:
    """Ray's parameters, in bytes, for a node in a Slurm allocation. Left alone, Ray plans for the whole machine."""

    def number(name: str) -> int:
        text = environment.get(f"SLURM_{name}", "")
        return int(text) if text.isdecimal() else 0

    cpus = number("CPUS_ON_NODE") or number("CPUS_PER_TASK")
    granted = (number("MEM_PER_NODE") or number("MEM_PER_CPU") * cpus) << 20
    if not granted:
        return {}
    store = STORE_SHARE * granted
    with suppress(OSError):
        store = min(store, SHARE_OF_SHM * shutil.disk_usage("/dev/shm").free)
    store = max(int(store), LEAST_STORE_BYTES)
    return {"memory": max(granted - store, 1), "object_store_memory": store}
