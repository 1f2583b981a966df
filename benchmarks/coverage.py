"""How often 95% intervals hold the exact value: python3 -m benchmarks.coverage [SEEDS]"""

from __future__ import annotations

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import fmean
from typing import Any

from simulation import Station
from simulation.general import prepare
from waitline import run
from waitline.core.theory import theory_of

from .measure import goal

CASES: list[tuple[Station, dict[str, Any]]] = [
    (Station(2, 3, 2), {"precision": 0.02}),
    (Station(0.9, 1, 1), {"precision": 0.1}),
    (Station(90, 1, 100), {"precision": 0.1}),
    (Station(0.5, 1, service="gamma:5"), {"precision": 0.2}),
    (Station(0.7, 1, service="lognormal:1.5"), {"precision": 0.1}),
    (Station(0.3, 1, service="lognormal:2"), {"precision": 0.2}),
    (Station(0.5, 1, service="lognormal:3"), {"precision": 0.2}),
    (Station(0.5, 1, service="lognormal:5"), {"precision": 0.4}),
    (Station(1, 1, 6), {"n": 1000, "replications": 10}),
    (Station(1, 1, 8), {"n": 5000, "replications": 10}),
    (Station(20, 1, 36), {"n": 5000, "warmup": 200, "replications": 10}),
    (Station(90, 1, 100), {"n": 97_000, "warmup": 2100, "replications": 10}),
]


def coverage(seeds: int, case: tuple[Station, dict[str, Any]]) -> float:
    """Give the share of studies whose interval holds the exact W, Wq or Pwait: the least."""
    station, options = case
    exact = theory_of(station).measures
    found = [run(station, seed=seed, **options).interval for seed in range(1, seeds + 1)]
    return min(
        fmean(each[key][0] <= exact[key] <= each[key][1] for each in found)
        for key in ("W", "Wq", "Pwait")
    )


def main(seeds: int = 400) -> bool:
    """Print each case's coverage, and say whether all reach 92%."""
    met = []
    with ProcessPoolExecutor(initializer=prepare, initargs=(math.inf,)) as pool:
        for (station, options), share in zip(CASES, pool.map(partial(coverage, seeds), CASES)):
            model = f"{station.arrival_rate}, {station.service_rate}, {station.servers}"
            met.append(goal(f"{model} {station.service} {list(options.values())}", 100 * share, 92))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
