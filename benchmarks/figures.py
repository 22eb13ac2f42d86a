"""What is derived from the records: the ratio to HiGHS, the workers' busy share and the projection."""

from benchmarks.runs import RIVALS, Record

PROJECTED_WORKERS = (16, 128, 1024)
NETWORK_BYTES_PER_SECOND = 1e9
CALL_SECONDS = 2e-4
"""Assumed, like the network's speed: what one call to a worker costs the master."""
CALLS_PER_ROUND = {"newton": 12}
"""A factorisation, a step, and two for each of five solves. The other methods make one."""


def fastest_rival(peers: dict[str, Record]) -> Record | None:
    """The rival that bounds HiGHS's time. If that one was stopped, the bound is only from below."""
    counted = [peers[name] for name in RIVALS if name in peers and peers[name]["outcome"] in ("solved", "stopped")]
    return min(counted, key=lambda peer: (peer["wall"], peer["outcome"] != "solved"), default=None)


def busy_share(record: Record) -> float:
    return float(sum(record["workload"]["worker_seconds"]) / (record["workers"] * record["seconds"]["solve"]))


def projected_seconds(record: Record, workers: int) -> float:
    """The solve's time by Amdahl's law, with a toll on each further worker."""
    workload = record["workload"]
    serial = record["seconds"]["solve"] * (1 - busy_share(record))
    slowest_block = max((seconds for _, seconds in workload["slowest_blocks"]), default=0.0)
    parallel = max(sum(workload["worker_seconds"]) / workers, slowest_block)
    calls = CALLS_PER_ROUND.get(record.get("method", ""), 1)
    toll = calls * CALL_SECONDS + workload["bytes_per_round"] / record["workers"] / NETWORK_BYTES_PER_SECOND
    return float(serial + parallel + record["rounds"] * (workers - record["workers"]) * toll)
