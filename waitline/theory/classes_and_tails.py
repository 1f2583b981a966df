"""Asks the formulas about priority classes and distributions."""

from __future__ import annotations

from math import fsum

from analytical import Theory
from analytical.distributions import Distributions
from analytical.priorities import priority_classes
from simulation import Station
from simulation.outcome import percentile_keys
from simulation.randomness import shape_of


def extended(station: Station, theory: Theory) -> Theory:
    """Add to a station's first-come-first-served theory what else it asks for and has."""
    exact = distributions_of(station, theory)
    if station.priorities:
        theory = _with_classes(station, theory)
    measures = theory.measures
    if exact and station.states is not None:
        for k, (chance, more) in enumerate(zip(*exact.states(station.states))):
            measures.update({f"present {k}": chance, f"over {k}": more})
    if exact and has_exact_waits(station):
        if station.over is not None:
            measures.update(
                Wq_over=exact.wait_over(station.over), W_over=exact.stay_over(station.over)
            )
        for share in station.percentiles:
            times = (exact.percentile(over, share) for over in (exact.wait_over, exact.stay_over))
            measures.update(zip(percentile_keys(share), times))
    return theory


def distributions_of(station: Station, theory: Theory) -> Distributions | None:
    """Give a station's distributions, if that of the number present is known."""
    no_line = station.capacity == station.servers and not station.preempt
    if not (theory.exact and (shape_of(station.service).family == "exponential" or no_line)):
        return None
    model = station.service_rate, station.servers, station.capacity, station.patience
    return Distributions(station.sources, *model, station.population, dict(theory.measures))


def has_exact_waits(station: Station) -> bool:
    """Say whether those of the wait and the stay are known too, which priorities reshape."""
    return shape_of(station.service).family == "exponential" and len(station.priorities) < 2


def _with_classes(station: Station, theory: Theory) -> Theory:
    """Add each class's measures, and mend those of the whole that the order of service changes."""
    service, rates = shape_of(station.service), station.priorities
    exponential = service.family == "exponential"
    measures = {key: x for key, x in theory.measures.items() if key != "service_level"}
    poisson = shape_of(station.arrivals).family == "exponential"
    if (
        station.capacity
        or station.patience
        or not poisson
        or not (exponential or station.servers == 1)
    ):
        if station.preempt and theory.stable and not exponential:
            return Theory({})
        if station.preempt:
            measures.pop("Pwait", None)
        return Theory(measures, theory.approximation, theory.stable)
    classes = priority_classes(
        rates, station.service_rate, station.servers, service.cv, station.preempt
    )
    if station.preempt and theory.stable:
        for key in ("W", "Wq", "Pwait"):
            measures[key] = fsum(rate * own[key] for rate, own in zip(rates, classes)) / fsum(rates)
        for key in ("L", "Lq"):
            measures[key] = fsum(own[key] for own in classes)
    for rank, own in enumerate(classes, 1):
        measures.update({f"class {rank} {key}": x for key, x in own.items()})
    return Theory(measures, stable=theory.stable)
