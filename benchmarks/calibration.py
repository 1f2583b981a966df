"""How often the ranges and the verdicts are right, on models drawn at random.

python3 -m benchmarks.calibration [DRAW [CELLS [SEEDS]]]
"""

from __future__ import annotations

import math
import random
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

from simulation import Station, Stop, simulate
from simulation.general import prepare
from waitline import Workers, check
from waitline.core.judging.usual_ranges import ranges_for
from waitline.core.judging.verdict import Claim, misfits
from waitline.core.theory import inputs_of, measures_of, theory_of
from waitline.grading.reading.labels import SIMULATED
from waitline.grading.reading.measures import REQUIRED

from .measure import goal

DRAW = 3  # a draw that was used for tuning is spent: take another
ASSIGNMENT = [Station(2, 3, 2), Station(5, 6, 4), Station(5, 6, 1)]
HARD = [
    (Station(425, 1, 500), Stop(10_000)),
    (Station(15, 1, 5, patience=3), Stop(5000)),
    (Station(5, 6, 1), Stop(5000, warmup=1000)),
    (Station(0.5, 1, service="lognormal:2"), Stop(5000)),
    (Station(30, 1, 1, capacity=10), Stop(10_000)),
]
# These take the event loop, so they are few and short.
FURTHER = [
    (Station(0.05, 0.5, 1, population=6), Stop(2000)),
    (Station(0.5, 5, 2, population=22), Stop(3000)),
    (Station(0.2, 1, 4, capacity=8, patience=2, population=30), Stop(2000)),
    (Station(1, 1, 3, population=12), Stop(2000)),
    (Station(2, 3, 1, priorities=(0.2, 0.6, 1.2)), Stop(2000)),
    (Station(4, 3, 2, priorities=(3, 1), preempt=True), Stop(2000)),
]


class Cell(NamedTuple):
    """What became of many seeds' runs of one model and length."""

    held: dict[str, float]  # for each measure, the share of runs in its usual range
    tied: set[str]  # measures with one value, such as 0, in so many runs that 95% cannot be had
    alarms: float  # the share called inconsistent by `run`, or by `check` if more


def checked(station: Station, n: int, runs: list[dict[str, float]], form: str = "g") -> float:
    """Give the share of runs that `check` calls inconsistent, printed as a program would."""
    keys = REQUIRED[SIMULATED] if station.is_classic else measures_of(station)
    printed = ({key: f"{each[key]:{form}}" for key in keys if key in each} for each in runs)
    return fmean(check(station, values, n).verdict == "inconsistent" for values in printed)


def slow_service_caught(station: Station, seeds: int, n: int = 5000) -> float:
    """Give the share of runs with service 10% too slow that `check` catches, at its worst."""
    slow = replace(station, service_rate=station.service_rate / 1.1)
    runs = [simulate(slow, Stop(n), seed=s, engine="fast").measures for s in range(1, seeds + 1)]
    return min(checked(station, n, runs, form) for form in ("g", ".4f"))


def calibrate(station: Station, stop: Stop, seeds: int, slower: float = 1.0) -> Cell:
    """Judge a run for each seed, its service taking `slower` times as long as it should."""
    plain = replace(station, priorities=(), preempt=False)  # as `run` judges it
    ranges = ranges_for(plain, stop, theory_of(plain), Workers())
    engine = "events" if station.needs_events else "fast"
    actual = replace(station, service_rate=station.service_rate / slower)
    runs = [simulate(actual, stop, seed=s, engine=engine).measures for s in range(1, seeds + 1)]
    unjudged = "Pwait" if station.preempt else ""
    runs = [{k: x for k, x in each.items() if k != unjudged and " " not in k} for each in runs]
    exact = [{key: Claim(value, 0.0) for key, value in each.items()} for each in runs]
    alarms = fmean(bool(misfits(claims, ranges.limits)) for claims in exact)
    if stop.arrivals and not (stop.warmup or station.priorities):  # `check` has neither
        alarms = max(alarms, checked(station, stop.arrivals, runs))
    held, tied = {}, set()
    for key in (key for key in ranges.bands if key in runs[0]):
        values = [each[key] for each in runs]
        held[key] = fmean(map(ranges.bands[key].usual, values))
        if max(values.count(min(values)), values.count(max(values))) > max(1, seeds / 100):
            tied.add(key)
    return Cell(held, tied, alarms)


def random_cell(draw: random.Random) -> tuple[Station, Stop]:
    """Draw a model with exact theory, and a length."""

    def between(low: float, high: float) -> float:
        return float(f"{math.exp(draw.uniform(math.log(low), math.log(high))):.2g}")

    kind = draw.choice(["plain", "plain", "capacity", "patience", "both", "M/G/1", "loss"])
    servers = 1 if kind == "M/G/1" else round(between(1, draw.choice([10, 500])))
    load = 1 - between(0.02, 0.8) if kind in ("plain", "M/G/1") else between(0.4, 5)
    station = Station(round(load * servers, 3), 1, servers)
    if kind in ("capacity", "both", "loss"):
        station = replace(station, capacity=servers + (kind != "loss") * round(between(1, 50)))
    if kind in ("patience", "both"):
        station = replace(station, patience=between(0.1, 10))
    if kind in ("M/G/1", "loss"):
        shapes = ["constant", "erlang:3", "gamma:2", "lognormal:1", "lognormal:2"]
        station = replace(station, service=draw.choice(shapes))
    elif draw.random() < 0.2:
        station = replace(station, within=between(0.01, 1))
    n = round(between(200, 100_000))
    return station, Stop(n, warmup=n // 5 if draw.random() < 0.2 else 0)


def _measured(seeds: int, case: tuple[Station, Stop]) -> Cell:
    """Calibrate one cell in a worker."""
    prepare(math.inf)
    return calibrate(*case, seeds)


def main(draw: int = DRAW, count: int = 80, seeds: int = 2000) -> bool:
    """Print every cell and the goals, and say whether all are met within sampling error."""
    source = random.Random(draw)
    cases = [random_cell(source) for _ in range(count)] + HARD + FURTHER
    cases += [(station, Stop(n)) for station in ASSIGNMENT for n in (1000, 5000)]
    cells = []
    with ProcessPoolExecutor() as pool:
        for (station, stop), cell in zip(cases, pool.map(partial(_measured, seeds), cases)):
            cells.append(cell)
            model = " ".join(
                f"{k}={x}" for k, x in inputs_of(station).items() if k not in ("mu", "load")
            )
            odd = [
                f"{key} {100 * share:.1f}"
                for key, share in cell.held.items()
                if share < 0.93 or (share > 0.97 and key not in cell.tied)
            ]
            print(f"{model} n={stop.arrivals} warmup={stop.warmup}: {len(cell.held)} ranges, "
                  f"alarms {cell.alarms:.2%}", *odd, sep="; ", flush=True)  # fmt: skip
    shares = [100 * x for cell in cells for key, x in cell.held.items() if key not in cell.tied]
    means = [100 * fmean(cell.held.values()) for cell in cells if cell.held]
    print(f"{len(shares)} ranges hold {fmean(shares):.1f}% on average; "
          f"{sum(93 <= x <= 97 for x in shares)} hold 93 to 97%; "
          f"false alarms average {fmean(cell.alarms for cell in cells):.2%}")  # fmt: skip
    error = 300 * math.sqrt(0.05 * 0.95 / seeds)  # three standard errors, in percent
    alarm_error = 300 * math.sqrt(0.005 / seeds)
    caught = min(slow_service_caught(each, seeds) for each in ASSIGNMENT)
    return all(
        [
            goal("in the usual range, worst cell", min(means), 93 - error),
            goal(
                "the same, worst measure",
                100 * min(min(c.held.values(), default=1) for c in cells),
                93 - error,
            ),
            goal("the same, widest untied range", max(shares), most=97 + error),
            goal(
                "false alarms, worst cell",
                100 * max(c.alarms for c in cells),
                most=0.5 + alarm_error,
            ),
            goal("service 10% too slow is caught", 100 * caught, 95),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
