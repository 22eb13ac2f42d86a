"""Seeded LPs whose answers are known, with counts of wrong answers and stalls: python -m benchmarks.seeded

It exits with 1 if any answer is wrong.
"""

import argparse
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import arrowlp
from arrowlp_core.results.result import PROVEN
from tests.hard_lps import KINDS, hard_lp

BY_NAME = {kind.__name__: kind for kind in KINDS}
OUTCOMES = ("right", "after a second attempt", "stalled", "wrong status", "wrong objective", "not verified")
# An objective is wrong beyond this share of itself, or of 1. An LP that takes longer than so many seconds has stalled.
AGREEMENT, SECONDS = 1e-5, 60


def outcome(name: str, method: str, seed: int) -> str:
    problem, status, objective = hard_lp(BY_NAME[name], seed)
    with warnings.catch_warnings(action="ignore", category=arrowlp.ModelWarning):
        result = arrowlp.solve(problem, method=method, executor="inline", time_limit=SECONDS)  # type: ignore[arg-type]
    if result.status not in PROVEN:
        return "stalled"
    if result.status != status:
        return "wrong status"
    if status == "optimal" and abs(result.objective - objective) > AGREEMENT * max(1.0, abs(objective)):
        return "wrong objective"
    return OUTCOMES[len(result.attempts) > 1] if arrowlp.verify(problem, result) else "not verified"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000, help="of all kinds together")
    parser.add_argument("--kinds", nargs="+", choices=list(BY_NAME), default=list(BY_NAME))
    parser.add_argument("--method", default="auto")
    parser.add_argument("--processes", type=int)
    args, total = parser.parse_args(), Counter[str]()
    print("| Kind", *OUTCOMES, "First seeds that failed |", sep=" | ")
    print("|---" + "|--:" * len(OUTCOMES) + "|---|")
    with ProcessPoolExecutor(args.processes) as pool:
        for name in args.kinds:
            seeds = range(args.count // len(args.kinds))
            found = list(pool.map(partial(outcome, name, args.method), seeds, chunksize=20))
            failed = [f"{seed} ({each})" for seed, each in enumerate(found) if each not in OUTCOMES[:2]]
            print(f"| {name}", *map(found.count, OUTCOMES), ", ".join(failed[:12]) + " |", sep=" | ", flush=True)
            total.update(found)
    print("| All", *(total[each] for each in OUTCOMES), "|", sep=" | ")
    return int(any(total[each] for each in OUTCOMES[3:]))


if __name__ == "__main__":
    sys.exit(main())
