"""How many of the connected cluster's CPUs nobody holds."""

import math
import time

# Ray takes a moment to count the CPUs of actors that have been ended.
SETTLING_SECONDS, POLL_SECONDS = 0.5, 0.02

_released = -math.inf


def note_release() -> None:
    """This process has just ended actors that held CPUs."""
    global _released
    _released = time.monotonic()


def free_cpus(wanted: int) -> int:
    """At most `wanted`. Those that this process has just given back count as free."""
    import ray

    while (free := int(ray.available_resources().get("CPU", 0))) < wanted:
        if time.monotonic() > _released + SETTLING_SECONDS:
            return free
        time.sleep(POLL_SECONDS)
    return wanted
