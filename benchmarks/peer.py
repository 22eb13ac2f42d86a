"""`python peer.py SOLVER FILE`: HiGHS reads and solves the whole LP on two threads, without crossover."""

import json
import sys

import highspy


def main(solver: str, path: str) -> None:
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 2, "run_crossover": "off", "solve_relaxation": True, "solver": solver}
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            sys.exit(f"HiGHS refuses {name}={value}")
    if highs.readModel(path) == highspy.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {path}")
    failed = highs.run() == highspy.HighsStatus.kError
    status = highs.modelStatusToString(highs.getModelStatus())
    if failed:
        sys.exit(f"HiGHS ended with: {status}")
    print(json.dumps({"status": status, "objective": highs.getObjectiveValue()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
