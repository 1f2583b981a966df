"""Finds where correct runs of a given length land, by the cheapest method that is valid."""

from __future__ import annotations

import math
from typing import NamedTuple

from analytical import Theory
from analytical.moments import Chain, Moments
from simulation import Station, Stop
from simulation.randomness import shape_of

from ..parallel.workers import Workers, replicate
from ..theory import measures_of
from .stats import Z95, sample_moments
from .tolerance import Band, from_moments, from_sample

SERVICE = "W-Wq"  # judged like a measure: it is the mean service time, and varies very little
BUDGET = 1_000_000  # customers' work, or a tenth of the run if that is more
FEWEST_RUNS, MOST_RUNS = 100, 400
LEAST_FOR_THEORY = 2000  # arrivals
STATE_COST = 120  # a state of the chain costs as much as this many customers


class Ranges(NamedTuple):
    """The bands (none if the run is too short to judge), and how widely Wq scatters."""

    bands: dict[str, Band]
    scatter: float  # n x the variance of Wq in a long run

    def arrivals_needed(self, wait: float) -> int | None:
        """Give about how many arrivals bring Wq within 5% of `wait` in 95% of runs."""
        if not self.scatter or not wait:
            return None
        return round(float(f"{min(1e18, self.scatter / wait / wait * (Z95 / 0.05) ** 2):.2g}"))


def ranges_for(station: Station, stop: Stop, theory: Theory, workers: Workers) -> Ranges:
    """Give the bands for runs of `stop.arrivals` customers. They do not depend on a seed."""
    n = stop.arrivals or 0
    budget = max(BUDGET, n // 10)
    repeatable = n * FEWEST_RUNS <= BUDGET
    keys = [*measures_of(station), SERVICE]
    chain = _chain(station, budget) if theory.exact else None
    bands = _predicted(chain, keys, n, theory, repeatable) if chain and not stop.warmup else {}
    scatter = chain.scatter("Wq") if chain else _heavy_traffic_scatter(station, theory)

    missing = [key for key in keys if key not in bands]
    # If the run is too short for its chain's theory, shorter runs will not do either.
    scalable = theory.exact and (bands or stop.warmup or not chain)
    if missing and (repeatable or scalable):
        runs = min(MOST_RUNS, BUDGET // n) if repeatable else 2 * FEWEST_RUNS
        length = n if repeatable else min(budget, 100 * BUDGET) // runs
        warmup = stop.warmup * length // n
        samples = _reference(station, Stop(length, warmup=warmup), runs, workers)
        for key in missing:
            if repeatable and len(samples.get(key, ())) == runs:
                bands[key] = from_sample(key, samples[key])
            elif key in samples and (moments := _stretched(key, samples[key], length / n, theory)):
                bands[key] = from_moments(key, moments)
        if not chain and "Wq" in samples:
            scatter = max(scatter, (length - warmup) * sample_moments(samples["Wq"]).variance)
    return Ranges(bands if "W" in bands else {}, scatter)


def _predicted(
    chain: Chain, keys: list[str], n: int, theory: Theory, repeatable: bool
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
    moments = {key: chain.moments(key, n) for key in keys if key in chain.ratios}
    return {
        key: from_moments(key, m._replace(third=m.third / damping)) for key, m in moments.items()
    }


def _heavy_traffic_scatter(station: Station, theory: Theory) -> float:
    """Give Wq's scatter near load 1, which short runs understate; 0 for a bounded line."""
    measures = theory.measures
    if (
        not theory.exact
        or station.capacity
        or station.patience
        or station.pauses
        or not measures["Pwait"]
    ):
        return 0.0
    variability = 1 + shape_of(station.service).cv ** 2
    return 2 * variability * (measures["Wq"] / (1 - measures["rho"])) ** 2 / measures["Pwait"]


def sure_work(stop: Stop) -> int:
    """Give the customers that judging a run takes whatever the model."""
    n = stop.arrivals or 0
    return MOST_RUNS * n if n < LEAST_FOR_THEORY else 0


def with_service(measures: dict[str, float]) -> dict[str, float]:
    """Add W - Wq to measures that have both."""
    if "W" in measures and "Wq" in measures:
        return {**measures, SERVICE: measures["W"] - measures["Wq"]}
    return measures


def _chain(station: Station, budget: int) -> Chain | None:
    """Give the station's Markov chain, if it has one that is small enough."""
    shapes = {shape_of(station.arrivals).family, shape_of(station.service).family}
    if shapes != {"exponential"} or station.other_sources or station.pauses:
        return None
    try:
        return Chain(
            station.arrival_rate,
            station.service_rate,
            station.servers,
            station.capacity,
            station.patience,
            most_states=min(budget // STATE_COST, 1_000_000),
        )
    except OverflowError:
        return None


def _reference(station: Station, stop: Stop, runs: int, workers: Workers) -> dict[str, list[float]]:
    """Collect each measure over runs whose streams, numbered below 0, no user's run shares."""
    samples: dict[str, list[float]] = {}
    for outcome in replicate(station, stop, 0, range(-runs, 0), "fast", workers):
        for key, value in with_service(outcome.measures).items():
            samples.setdefault(key, []).append(value)
    return {key: values for key, values in samples.items() if len(values) > 1}


def _stretched(key: str, values: list[float], share: float, theory: Theory) -> Moments | None:
    """Scale moments from runs a `share` of the length, if they were long enough to scale."""
    mean, variance, third = sample_moments(values)
    exact = with_service(theory.measures).get(key)
    spread = math.sqrt(variance)
    if exact is None or (exact and not spread and not math.isclose(mean, exact)):
        return None
    room = min(exact, abs(1 - exact)) if key in ("rho", "Pwait", "service_level") else exact
    if abs(mean - exact) > spread / 2 + 1e-9 * exact or spread > 0.4 * room:
        return None  # the empty start still shows, or too few episodes make up the measure
    return Moments(exact + (mean - exact) * share, variance * share, third * share**2)
