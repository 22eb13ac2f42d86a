"""A solve's time on more cores than were at hand. This is arithmetic on measured parts, not a measurement."""

import math

from arrowlp_master.methods.cutting.parameters import GROUPS, GROUPS_PER_WORKER
from arrowlp_master.pools.parties import ON_A_LONE_MACHINE
from arrowlp_master.pools.relays import MOST_DIRECT_CALLS, teams_of
from arrowlp_workers.newton.tree import Tree
from benchmarks.runs import Record

CORES = (32, 64, 128, 256, 512)
CORES_PER_MACHINE = 32
# Measured between Ray's actors over loopback: one call and its reply, and what each further call adds for the caller.
TRIP_SECONDS, CALL_SECONDS = 1.3e-3, 0.7e-3
# Assumed.
THREAD_SECONDS, NETWORK_BYTES_PER_SECOND = 1e-4, 1e9
EXCHANGES_PER_ROUND = 10
"""Of Newton's method. The long chain of storage takes 9.3."""


def projected_seconds(result: Record, wall: float, cores: int) -> float:
    """Idle time stays as measured, work divides evenly down to the slowest block, and messages take longer."""
    workload, measured = result["workload"], result["workers"]
    work = sum(workload["worker_seconds"])
    slowest_block = max((seconds for _, seconds in workload["slowest_blocks"]), default=0.0)
    messages = _newton_messages if result["method"] == "newton" else _level_messages
    toll = messages(cores, workload["bytes_per_round"]) - messages(measured, workload["bytes_per_round"])
    return float(wall - work / measured + max(work / cores, slowest_block) + result["rounds"] * toll)


def _calls(count: int) -> float:
    return TRIP_SECONDS + (count - 1) * CALL_SECONDS if count else 0.0


def _level_messages(cores: int, received: int) -> float:
    teams = teams_of(range(cores))
    seconds = _calls(cores) if cores <= MOST_DIRECT_CALLS else _calls(len(teams)) + _calls(len(teams[0]))
    return seconds + received * max(1.0, GROUPS_PER_WORKER * cores / GROUPS) / NETWORK_BYTES_PER_SECOND


def _newton_messages(cores: int, received: int) -> float:
    """Along the longest way down the solver's own tree. A lone machine has an actor for each of its first cores."""
    machines = math.ceil(cores / CORES_PER_MACHINE)
    parties = machines if machines > 1 else min(cores, ON_A_LONE_MACHINE)
    vertices, seconds = Tree([cores // parties] * parties).vertices, list[float]()
    for vertex in vertices:
        far = [at for at in vertex.children if vertices[at].party != vertex.party]
        hop = EXCHANGES_PER_ROUND * (_calls(len(far)) or THREAD_SECONDS) + received / NETWORK_BYTES_PER_SECOND
        seconds.append(max((hop + seconds[at] for at in vertex.children), default=0.0))
    return seconds[-1]
