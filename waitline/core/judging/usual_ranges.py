"""Finds where correct runs of a given length land, by the cheapest method that is valid."""

from __future__ import annotations

import math
from typing import NamedTuple

from analytical import Theory
from analytical.moments import Moments, RunMoments
from simulation import Station, Stop
from simulation.randomness import shape_of
from waitline.core.parallel.workers import Workers
from waitline.core.theory.translating import chain_of, is_exponential, measures_of

from .tolerance import SERVICE, Z95, Band, from_moments

BUDGET = 1_000_000  # customers' work, or a tenth of the run if that is more
FEWEST_RUNS, MOST_RUNS = 100, 400
QUICK = 640_000  # microseconds of reference runs, for a run of up to ASSIGNMENT arrivals
ENOUGH_RUNS = 1600  # these tell a range's coverage to within 0.5%
LEAST_FOR_THEORY = 2000  # arrivals
ASSIGNMENT = 5000  # its greatest n; up to here the prompts must answer at once
STATE_COST = 120  # a state of the chain costs as much as this many customers
# The features that each method allows for: the chain, the formula for loads near 1, and any at all.
CHAINED = frozenset({"arrivals", "service", "capacity", "patience", "population"})
OPEN_LINE = frozenset({"arrivals", "service", "other_sources"})
HANDLED = CHAINED | OPEN_LINE | {"pause_at", "join", "lines", "each_channel", "unlimited"}


class Ranges(NamedTuple):
    """The bands (none if the run is too short to judge), and how widely Wq scatters."""

    bands: dict[str, Band]
    scatter: float  # n x the variance of Wq in a long run
    limits: dict[str, Band]  # what raises an alarm: the bands, and bounds for the other measures

    def arrivals_needed(self, wait: float) -> int | None:
        """Give about how many arrivals bring Wq within 5% of `wait` in 95% of runs."""
        if not self.scatter or not wait:
            return None
        return round(float(f"{min(1e18, self.scatter / wait / wait * (Z95 / 0.05) ** 2):.2g}"))


def ranges_for(station: Station, stop: Stop, theory: Theory, workers: Workers) -> Ranges:
    """Give the bands for runs that end at `stop`. They do not depend on a seed."""
    if not station.features <= HANDLED:
        return Ranges({}, 0.0, {})
    n = arrivals_in(station, stop)
    repeatable = n * FEWEST_RUNS <= BUDGET
    keys = [*measures_of(station), SERVICE]
    chain = _chain(station, max(BUDGET, n // 10)) if theory.exact and not stop.time else None
    bands = _predicted(chain, keys, n, theory, repeatable) if chain and not stop.warmup else {}
    scatter = chain.scatter("Wq") if chain else _heavy_traffic_scatter(station, theory)

    if station.population:  # reference runs would need the event loop, and take too long
        return Ranges(bands, scatter, bands)
    missing = [key for key in keys if key not in bands]
    # If the run is too short for its chain's theory, shorter runs will not do either.
    scalable = theory.exact and (bands or stop.warmup or not chain)
    if missing and (repeatable or scalable):
        found, seen = _simulated(station, stop, n, theory, workers, missing)
        bands.update(found)
        scatter = scatter if chain else max(scatter, seen)
    limits = bands
    if any(key not in bands or bands[key].ceiling >= 1e300 for key in keys):
        from .bounds import bounds_for

        limits = bounds_for(station, stop, theory, bands)
    # The four-prompt report shows all of its ranges or none.
    return Ranges({} if station.is_classic and "W" not in bands else bands, scatter, limits)


def arrivals_in(station: Station, stop: Stop) -> int:
    """Give a run's arrivals, or about as many as a timed run has."""
    return stop.arrivals or math.ceil((stop.time or 0) * station.without_population().total_rate)


def _simulated(
    station: Station, stop: Stop, n: int, theory: Theory, workers: Workers, keys: list[str]
) -> tuple[dict[str, Band], float]:
    """Give the bands that reference runs support, and the scatter of Wq that they show."""
    from simulation.fast.stand_in import cost_of_run

    from .reference_runs import ReferenceRuns, fitted

    at_the_prompts = station.is_classic and not (stop.warmup or stop.time)
    if not at_the_prompts and n * FEWEST_RUNS <= BUDGET:
        # One sample, as large as time allows. It is too small a job for other processes.
        reference = ReferenceRuns(station, stop, n, theory, Workers(progress=workers.progress), n)
        runs = QUICK * max(1, n / ASSIGNMENT) / cost_of_run(reference.station, stop)
        sample = reference.sample(int(min(max(FEWEST_RUNS, runs), ENOUGH_RUNS)))
        found = reference.bands(sample, keys)
        return {key: fitted(found[key], sample[key]) for key in found}, reference.scatter(sample)
    runs, length = min(MOST_RUNS, BUDGET // n), n
    if runs < FEWEST_RUNS:
        runs = 2 * FEWEST_RUNS
        length = min(max(BUDGET, n // 10), 100 * BUDGET) // runs
    reference = ReferenceRuns(station, stop, length, theory, workers, n)
    first = reference.sample(runs)
    found = reference.bands(first, keys)
    if n > ASSIGNMENT:
        found = reference.confirmed(found, first)
    return found, reference.scatter(first)


def _predicted(
    chain: RunMoments, keys: list[str], n: int, theory: Theory, repeatable: bool
) -> dict[str, Band]:
    """Give the bands that the chain predicts, if the run is long enough for them to hold."""
    if n < LEAST_FOR_THEORY:
        return {}
    memory = chain.memory()
    served = n * (1 - theory.measures.get("Pblock", 0)) * (1 - theory.measures.get("Pabandon", 0))
    if min(n / memory, served / 15) < (40 if repeatable else 15):
        return {}
    # Skew takes longest to reach its long-run form. The 18 is fitted to simulations of loads
    # from 0.83 to 0.98.
    damping = 1 + 18 * memory / n
    bands = {}
    for key in (key for key in keys if key in chain.ratios):
        mean, variance, third = chain.moments(key, n)
        band = from_moments(key, Moments(mean, variance, third / damping))
        # What the start and the drain add does not average out. Its tail is exponential, which
        # at the chance TAIL reaches 4.5 standard errors further than a normal one.
        once = max(0.0, variance - chain.scatter(key) / n)
        reach = 4.5 * once / math.sqrt(variance) if once else 0.0
        bands[key] = band.widened(band.floor - reach, band.ceiling + reach)
    return bands


def _heavy_traffic_scatter(station: Station, theory: Theory) -> float:
    """Give Wq's scatter near load 1, which short runs understate; 0 for a bounded line."""
    measures = theory.measures
    poisson = is_exponential(station.arrivals) and not station.pauses
    if not (theory.exact and poisson and station.features <= OPEN_LINE and measures["Pwait"]):
        return 0.0
    variability = 1 + shape_of(station.service).cv ** 2
    return 2 * variability * (measures["Wq"] / (1 - measures["rho"])) ** 2 / measures["Pwait"]


def sure_work(stop: Stop) -> int:
    """Give the customers that judging a run takes whatever the model."""
    n = stop.arrivals or 0
    return MOST_RUNS * n if n < LEAST_FOR_THEORY else 0


def _chain(station: Station, budget: int) -> RunMoments | None:
    """Give the station's Markov chain, if it has one that is small enough."""
    exponential = is_exponential(station.arrivals) and is_exponential(station.service)
    if not (exponential and station.features <= CHAINED):
        return None
    try:
        return RunMoments(chain_of(station), min(budget // STATE_COST, 1_000_000))
    except OverflowError:
        return None
