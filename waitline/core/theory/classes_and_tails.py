"""Adds priority classes and distributions to what a formula says of a station."""

from __future__ import annotations

from dataclasses import replace
from math import fsum

from analytical import Theory
from analytical.priorities import priority_classes, unlike_classes
from simulation import Station
from simulation.outcome import PartKey, percentile_keys
from simulation.randomness import shape_of

from .formulas import Solved

COBHAM = frozenset({"priorities", "preempt", "service"})  # the features that his formula handles


def extended(station: Station, whole: Solved) -> Solved:
    """Add to a station's first-come-first-served theory what else it asks for and has."""
    if station.priorities:
        theory = (_with_class_service if station.class_service else _with_classes)(station, whole)
        times = whole.times if len(station.priorities) < 2 else None  # priorities reshape them
        whole = replace(whole, **vars(theory), times=times) if theory.measures else Solved({})
    measures = whole.measures
    if whole.states and station.states is not None:
        for k, (chance, more) in enumerate(zip(*whole.states(station.states))):
            measures.update({PartKey("present", k): chance, PartKey("over", k): more})
    if whole.times:
        wait_over, stay_over, percentile = whole.times
        if station.over is not None:
            measures.update(Wq_over=wait_over(station.over), W_over=stay_over(station.over))
        for share in station.percentiles:
            found = percentile(wait_over, share), percentile(stay_over, share)
            measures.update(zip(percentile_keys(share), found))
    return whole


def _with_classes(station: Station, theory: Theory) -> Theory:
    """Add each class's measures, and mend those of the whole that the order of service changes."""
    service, rates = shape_of(station.service), station.priorities
    exponential = service.family == "exponential"
    measures = {key: x for key, x in theory.measures.items() if key != "service_level"}
    has_formula = station.features <= COBHAM and (exponential or station.servers == 1)
    if not has_formula:
        if station.preempt and theory.stable and not exponential:
            return Theory({})
        if station.preempt:
            measures.pop("Pwait", None)
        return Theory(measures, theory.approximation, theory.stable)
    classes = priority_classes(
        rates, station.service_rate, station.servers, service.cv, station.preempt
    )
    return _joined(station, Theory(measures, stable=theory.stable), classes)


def _with_class_service(station: Station, theory: Theory) -> Theory:
    """Add the classes that have their own service. Only one channel has a formula for the waits."""
    rates, servers = station.priorities, station.servers
    if servers == 1 and station.features <= {"priorities", "preempt", "class_service"}:
        services = [(rate, shape_of(name).cv) for rate, name in station.class_service]
        return _joined(station, theory, unlike_classes(rates, services, station.preempt))
    if theory.exact:  # everyone is served in the end
        for rank, (rate, (mu, _)) in enumerate(zip(rates, station.class_service), 1):
            theory.measures[PartKey("class", rank, "rho")] = rate / mu / servers
            theory.measures[PartKey("class", rank, "throughput")] = rate
    return Theory(theory.measures, stable=theory.stable)


def _joined(station: Station, theory: Theory, classes: list[dict[str, float]]) -> Theory:
    """Add the classes' measures, and the whole's from them where the order of service matters."""
    measures, rates = theory.measures, station.priorities
    if (station.preempt or station.class_service) and theory.stable and "W" in classes[-1]:
        for key in ("W", "Wq", "Pwait"):
            measures[key] = fsum(rate * own[key] for rate, own in zip(rates, classes)) / fsum(rates)
        for key in ("L", "Lq"):
            measures[key] = fsum(own[key] for own in classes)
    for rank, own in enumerate(classes, 1):
        measures.update({PartKey("class", rank, key): x for key, x in own.items()})
    return Theory(measures, stable=theory.stable)
