"""Ranges, intervals and verdicts on random stations: python3 -m benchmarks.stations [DRAW]"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from statistics import fmean
from typing import Any

from simulation import Station, Stop
from simulation.fast.stand_in import stand_in
from simulation.outcome import Outcome
from simulation.randomness import shape_of
from waitline.core.judging.intervals import summarise
from waitline.core.judging.usual_ranges import ranges_for
from waitline.core.judging.verdict import Claim, misfits
from waitline.core.parallel.workers import Workers, replicate
from waitline.core.result import Result
from waitline.core.theory import theory_of

from .measure import goal

SHAPES = ("uniform:0.4,1.6", "triangular:0.2,0.8,2", "normal:1,0.4", "table:0.5=0.6,1=0.2,2.5=0.2")
KINDS = ("arrivals", "service", "join", "lines", "each_channel", "unlimited")
JUDGED, STUDIES, DAYS = 150, 40, 30  # single runs in a cell; studies in a cell; runs in a study
TIED = 0.02  # a range cannot hold just 95% of runs if over this share lie on one of its ends


def drawn(random: Random, kind: str) -> Station:
    """Draw a station of one kind. Its mean service time is 1."""
    servers, load, shape = random.randint(2, 4), random.uniform(0.5, 0.85), random.choice(SHAPES)
    if kind == "arrivals":
        return Station(1, 1 / load / servers, servers, arrivals=shape)
    if kind == "service":
        return Station(load, 1, service=shape)
    if kind == "unlimited":
        return Station(load * servers, 1, service=shape, unlimited=True)
    options: dict[str, Any] = {
        "join": (*[1.0] * servers, random.uniform(0.5, 0.9), random.uniform(0, 0.5)),
        "lines": random.choice(("random", "shortest")),
        "each_channel": tuple(
            (2 * k / (servers + 1), "exponential") for k in range(1, servers + 1)
        ),
    }
    return Station(load * servers, 1, servers, **{kind: options[kind]})


def judged(
    station: Station, stop: Stop, seed: int, count: int = JUDGED, quickly: bool = False
) -> tuple[list[float], float]:
    """Give the share of runs in each usual range, and the share called inconsistent."""
    ranges = ranges_for(station, stop, theory_of(station), Workers())
    actual = stand_in(station) if quickly else station
    runs = [run.measures for run in replicate(actual, stop, seed, range(count), "fast", Workers())]
    held = []
    for key, band in ranges.bands.items():
        values = [run[key] for run in runs if key in run]
        if values and max(map(values.count, (band.low, band.high))) <= TIED * len(values):
            held.append(fmean(map(band.usual, values)))
    claims = ({key: Claim(x, 0.0) for key, x in run.items()} for run in runs)
    return held, fmean(bool(misfits(each, ranges.limits)) for each in claims)


def covered(station: Station, stop: Stop, seed: int) -> dict[str, float]:
    """Give the share of studies whose interval holds the value over all the studies' runs."""

    def study(runs: Sequence[Outcome]) -> Result:
        result = Result({})
        summarise(result, station, runs, timed=True)
        return result

    runs = replicate(station, stop, seed, range(STUDIES * DAYS), "fast", Workers())
    found = [study(runs[first::STUDIES]).interval for first in range(STUDIES)]
    whole = study(runs)
    return {
        key: fmean(low <= x <= high for low, high in (each.get(key, (0, 0)) for each in found))
        for key, x in whole.simulated.items()
        if x and key not in whole.few_events
    }


def main(draw: int = 2, cells: int = 30) -> bool:
    """Print the averages over the cells, and say whether they meet their goals."""
    random = Random(draw)
    shares: dict[str, list[float]] = {"ranges": [], "intervals": [], "percentiles' intervals": []}
    alarms = []
    for cell in range(cells):
        station = drawn(random, KINDS[cell % len(KINDS)])
        n, seed = random.randint(40, 160), 1000 * draw + cell
        stop = random.choice((Stop(n), Stop(time=n / station.arrival_rate)))
        held, alarm = judged(station, stop, seed)
        shares["ranges"] += held
        alarms.append(alarm)
        watched = replace(station, percentiles=(random.choice((0.8, 0.9, 0.95)),), longest=True)
        day = Stop(time=random.randint(20, 50) / station.arrival_rate)
        for key, share in covered(watched, day, seed).items():
            if "_p" not in key:
                shares["intervals"].append(share)
            elif not shape_of(station.service).points:  # a table's percentile is one of few values
                shares["percentiles' intervals"].append(share)
    met = [goal("correct runs not called inconsistent", 100 - 100 * fmean(alarms), 99.5)]
    for name, each in shares.items():
        print(f"{len(each)} {name} hold {100 * fmean(each):.1f}% (goal: 93 to 97)")
        met.append(0.93 <= fmean(each) <= 0.97)
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
