"""How many of the connected cluster's CPUs nobody holds, and how much memory it has."""

import math
import time

# Ray takes a moment to count the CPUs of actors that have been ended.
SETTLING_SECONDS, POLL_SECONDS = 0.5, 0.02

_released = -math.inf


def note_release() -> None:
    """This process has just ended actors that held CPUs."""
    global _released
    _released = time.monotonic()


def memory_by_machine() -> list[float] | None:
    """Of those that take workers. None for a Ray on loopback, which no other machine can join."""
    import ray

    nodes = [node for node in ray.nodes() if node["Alive"]]  # type: ignore[no-untyped-call]
    if all(node["NodeManagerAddress"].startswith("127.") for node in nodes):
        return None
    resources = [node["Resources"] for node in nodes if node["Resources"].get("CPU")]
    # An autoscaler may yet add the first, of a size that is not known.
    return [each.get("memory", 0.0) + each.get("object_store_memory", 0.0) for each in resources] or [math.inf]


def free_cpus(wanted: int) -> int:
    """At most `wanted`. Those that this process has just given back count as free."""
    import ray

    while (free := int(ray.available_resources().get("CPU", 0))) < wanted:
        if time.monotonic() > _released + SETTLING_SECONDS:
            return free
        time.sleep(POLL_SECONDS)
    return wanted
