"""How often timed runs' intervals are right: python3 -m benchmarks.timed_coverage [DRAW]"""

from __future__ import annotations

import sys
from collections import defaultdict
from random import Random
from statistics import fmean
from typing import Any

from simulation import Station
from simulation.randomness import shape_of
from waitline import run
from waitline.core.parallel.workers import Workers

from .measure import goal

SHAPES = ("constant", "erlang:3", "gamma:2", "lognormal:1", "lognormal:2", "uniform:0.2,1.8")
KEYS = ("W", "Wq", "L", "Lq", "Pwait", "Pblock", "Pabandon")
STUDIES = 40  # of each case
TRUE_RUNS = 60  # times a study's runs give the true means, where no chain does
WARNING = "too narrow"


def drawn(random: Random) -> tuple[Station, dict[str, Any]]:
    """Draw a station, and the length and number of its runs."""
    rare = random.choice((0.002, 0.01, 0.05))
    table = f"table:1={1 - rare},{random.randint(5, 40)}={rare}"
    service = random.choice((*SHAPES, table, table, *["exponential"] * 4))
    servers, load = random.choice((1, 1, 2, 3, 5, 10)), random.uniform(0.3, 1.2)
    mean = shape_of(service).mean or 1.0
    station = Station(
        load * servers / mean,
        1 / mean,
        servers,
        capacity=random.choice((None, None, None, servers + random.randint(1, 8))),
        patience=random.choice((None, None, None, random.uniform(0.5, 5) * mean)),
        arrivals=random.choice(("exponential",) * 4 + ("erlang:2", "gamma:1.5")),
        service=service,
    )
    time = random.choice((10, 20, 40, 80, 160)) / station.arrival_rate
    runs, warmup = random.choice((5, 10, 10, 20, 30, 50)), random.choice((0, 0, 0, time / 4))
    return station, {"time": time, "warmup": warmup, "replications": runs}


def main(draw: int = 2, cases: int = 150) -> bool:
    """Print each measure's coverage, and say whether W's and Wq's reach 93% where not warned of."""
    random, workers = Random(draw), Workers(1)
    held: dict[tuple[str, bool], list[bool]] = defaultdict(list)  # by measure, and whether warned
    worst = 1.0
    for _ in range(cases):
        station, options = drawn(random)
        first = random.randrange(10**9)
        seeds = range(first, first + STUDIES)
        studies = [run(station, seed=seed, workers=workers, **options) for seed in seeds]
        options["replications"] *= TRUE_RUNS
        true = (
            studies[0].transient or run(station, seed=-first, workers=workers, **options).simulated
        )
        quiet = []
        for study in studies:
            warned = any(WARNING in note for note in study.notes)
            for key in study.interval.keys() & KEYS:
                low, high = study.interval[key]
                held[key, warned].append(low <= true[key] <= high)
                quiet += held[key, warned][-1:] if key == "Wq" and not warned else []
        worst = min(worst, fmean(quiet)) if len(quiet) == STUDIES else worst
    for key in KEYS:
        quiet, loud = held[key, False], held[key, True]
        print(
            f"{key:<9}{fmean(quiet + loud):.1%} of all; {fmean(quiet):.1%} of {len(quiet)} with "
            f"no warning; {fmean(loud or [1]):.1%} of {len(loud)} with one"
        )
    print(f"Wq in the worst case with no warning: {worst:.1%} of {STUDIES}")
    met = [goal(f"{key}, with no warning", 100 * fmean(held[key, False]), 93) for key in KEYS[:2]]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
