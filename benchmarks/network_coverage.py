"""How often a network's default intervals hold the exact value.

`python3 -m benchmarks.network_coverage [COUNT [FIRST]]` draws COUNT networks, numbered from FIRST.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from random import Random
from statistics import fmean
from typing import NamedTuple

from waitline import network
from waitline.core.errors import InputError
from waitline.core.result import Result

from .measure import goal
from .random_networks import KINDS, Stations, random_network

MEASURES = ("L", "Lq", "W", "Wq", "rho", "throughput", "Pblock", "blocked")
FAR = 2  # half-widths from theory; by chance about one network in a hundred has a value so far


class Trial(NamedTuple):
    """One interval, held against theory."""

    kind: str
    measure: str
    covers: bool
    distance: float  # of the simulated value from the exact one, in the interval's reach that way
    few_events: bool
    too_short: bool


def solvable_network(number: int) -> tuple[str, Stations]:
    """Draw networks of a number's kind until one has a steady state and exact theory."""
    kind, random = KINDS[number % len(KINDS)], Random(number)
    while True:
        stations = random_network(kind, random)
        try:
            if network(stations, formulas=True).analytical.get("L"):
                return kind, stations
        except InputError:  # a deadlock, or a population that does not fit
            continue


def trials_of(kind: str, result: Result) -> Iterator[Trial]:
    """Judge each interval of a result, except those of measures that cannot vary."""
    for own in (*result.stations, result):
        for key, (low, high) in own.interval.items():
            exact, value = own.analytical[key], own.simulated[key]
            assert exact is not None and value is not None
            covers = low - 1e-12 <= exact <= high + 1e-12  # theory is rounded too
            if covers and (exact == 0 or high - low <= 1e-8 * exact):
                continue
            reach = high - value if exact > value else value - low
            distance = abs(exact - value) / max(reach, 1e-12)
            measure = f"whole {key}" if own is result else key
            yield Trial(kind, measure, covers, distance, key in own.few_events, not result.settled)


def run_one(number: int) -> list[Trial]:
    """Run the defaults on one network, with a seed of its own."""
    kind, stations = solvable_network(number)
    return list(trials_of(kind, network(stations, seed=number)))


def second_look(number: int) -> float:
    """Give the farthest value of a fresh run ten times as long, where a bias would show more."""
    kind, stations = solvable_network(number)
    chosen = network(stations, seed=number).inputs
    longer = network(stations, time=10 * chosen["time"], warmup=chosen["warmup"], seed=number + 1)
    return max(trial.distance for trial in trials_of(kind, longer))


def report(trials: Sequence[Trial]) -> bool:
    """Print the shares that cover, and say whether they meet the goals."""
    measures = (*MEASURES, "whole L", "whole W", "whole throughput")
    groups = {
        "all": trials,
        **{kind: [x for x in trials if x.kind == kind] for kind in KINDS},
        **{key: [x for x in trials if x.measure == key] for key in measures},
        "few_events": [x for x in trials if x.few_events],
        "called too short": [x for x in trials if x.too_short],
        "neither": [x for x in trials if not (x.few_events or x.too_short)],
    }
    met = [
        goal(f"{name}: % of {len(group):,}", 100 * fmean(x.covers for x in group), 92, 98)
        for name, group in groups.items()
        if group and name != "few_events"
    ]
    if rare := groups["few_events"]:  # their bounds are cautious on purpose
        met.append(goal(f"few_events: % of {len(rare):,}", 100 * fmean(x.covers for x in rare), 92))
    return all(met)


def main(count: int = 700, first: int = 1) -> bool:
    """Run the networks on every core, and look again at those that came out far from theory."""
    numbers = range(first, first + count)
    with ProcessPoolExecutor() as pool:
        found = dict(zip(numbers, pool.map(run_one, numbers)))
        met = [report([trial for trials in found.values() for trial in trials])]
        far = [number for number in numbers if max(x.distance for x in found[number]) > FAR]
        for number, distance in zip(far, pool.map(second_look, far)):
            met.append(goal(f"network {number} run longer, half-widths off", distance, most=FAR))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
