"""The figures of docs/certificates.md: python -m benchmarks.certificates [ellipsoid] [scaling] [rounds]"""

import argparse
import statistics
import time

import numpy as np
from threadpoolctl import threadpool_limits

import arrowlp
from arrowlp.certificates import Box, ellipsoid, nerml
from arrowlp_core.options import Method

BORDERS = ((6, 0), (0, 6), (3, 3), (6, 6))
METHODS: tuple[Method, ...] = "level", "nerml", "ellipsoid"


def ellipsoid_on_a_saddle() -> None:
    """A random bilinear saddle-point problem on the cube in 8 dimensions."""
    random = np.random.default_rng(0)
    matrix, shift = random.normal(size=(4, 4)), 0.3 * random.normal(size=8)
    skew = np.block([[np.zeros((4, 4)), matrix], [-matrix.T, np.zeros((4, 4))]])
    began = time.perf_counter()
    run = ellipsoid(lambda point: skew @ point + shift, Box(-np.ones(8), np.ones(8)), resolution=1e-6)
    print(f"ellipsoid: resolution {run.resolution:.1e} in {run.steps} steps, {time.perf_counter() - began:.2f} s")


def seconds_per_step(size: int, steps: int) -> float:
    """Of processor time, the certificate included, on a weighted distance from a random point in the 1-norm."""
    random = np.random.default_rng(0)
    target, weights = random.uniform(-1.2, 1.2, size), random.uniform(0.5, 2.0, size)
    cube, began = Box(-np.ones(size), np.ones(size)), time.process_time()
    run = nerml(lambda point: weights * np.sign(point - target), cube, resolution=1e-9, max_steps=steps)
    return (time.process_time() - began) / run.steps


def nerml_scaling() -> None:
    pairs = [[seconds_per_step(size, 150) for size in (10_000, 100_000)] for _ in range(3)]
    small, large = map(statistics.median, zip(*pairs, strict=True))
    print(
        f"nerml: a step takes {1e3 * small:.2f} ms at 10,000 and {1e3 * large:.2f} ms at 100,000: {large / small:.1f}x"
    )


def small_lp(variables: int, rows: int) -> arrowlp.Problem:
    """Three random dense blocks of 10 rows and 15 columns, with a dense border. Columns lie between 0 and 1."""
    random = np.random.default_rng(0)
    row_blocks, col_blocks = (np.repeat([0, 1, 2, -1], [each] * 3 + [n]) for each, n in ((10, rows), (15, variables)))
    pattern = (row_blocks[:, None] == col_blocks) | (row_blocks[:, None] < 0) | (col_blocks < 0)
    matrix, ones = random.uniform(0, 1, pattern.shape) * pattern, np.ones(len(col_blocks))
    cost = -matrix.sum(axis=0) * random.uniform(0.8, 1.2, len(ones))
    return arrowlp.Problem(
        cost, matrix, row_upper=0.4 * matrix @ ones, col_upper=ones, row_blocks=row_blocks, col_blocks=col_blocks
    )


def rounds() -> None:
    print("| Linking variables | Linking rows |", " | ".join(METHODS), "|")
    print("|---" * (2 + len(METHODS)) + "|")
    for border in BORDERS:
        results = [arrowlp.solve(small_lp(*border), method=method, executor="inline") for method in METHODS]
        cells = [f"{one.rounds}" + ("" if one.status == "optimal" else f" ({one.status})") for one in results]
        print("|", " | ".join([*map(str, border), *cells]), "|")


def main() -> None:
    parts = {"ellipsoid": ellipsoid_on_a_saddle, "scaling": nerml_scaling, "rounds": rounds}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)} (default: all)")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"there is no part {min(unknown)!r}")
    with threadpool_limits(1):
        for name in chosen:
            parts[name]()


if __name__ == "__main__":
    main()
