"""Asks the formulas about a station."""

from __future__ import annotations

from typing import Any

import analytical
from analytical.load import fewest_stable_servers, offered_load
from simulation import Station
from simulation.outcome import percentile_keys
from simulation.randomness import shape_of

from ..errors import refusing
from ..limits import check_station
from ..result import FURTHER, MEANINGS, Result

# The features that the formulas allow for. A station with any other has no formula.
HANDLED = frozenset(
    {"capacity", "patience", "arrivals", "service", "pause_at", "other_sources"}
    | {"population", "priorities", "preempt"}
)


def theory_of(station: Station) -> analytical.Theory:
    """Translate a station for the formulas, which know nothing of the simulation's types."""
    check_station(station)
    if not station.features <= HANDLED:
        return analytical.Theory({})
    arrivals, service = shape_of(station.arrivals), shape_of(station.service)
    with refusing():
        theory = analytical.solve(
            station.arrival_rate,
            station.service_rate,
            station.servers,
            capacity=station.capacity,
            patience=station.patience,
            within=station.within,
            arrival_cv=None if arrivals.family == "exponential" else arrivals.cv,
            service_cv=None if service.family == "exponential" else service.cv,
            pause_at=station.pause_at,
            other_sources=station.other_sources,
            population=station.population,
        )
    if station.priorities or station.is_watched:
        from .classes_and_tails import extended

        theory = extended(station, theory)
    theory.measures.update(station.cost(theory.measures))
    return theory


def described(station: Station, theory: analytical.Theory) -> Result:
    """Begin a Result with a station's inputs and its theory."""
    result = Result(inputs_of(station), approximation=theory.approximation)
    keys = measures_of(station)
    result.analytical = {
        key: theory.measures.get(key) for key in keys if key in theory.measures or not theory.stable
    }
    result.analytical.update({key: x for key, x in theory.measures.items() if " " in key})
    if not theory.stable:
        fewest = fewest_stable_servers(station.arrival_rate, station.service_rate)
        result.notes += [
            "No steady state: the load, lambda / (M x mu), is 1 or more, so the line grows "
            "without end and the formulas do not apply.",
            f"The smallest stable M is {fewest}.",
        ]
    elif theory.approximation:
        result.notes.append(
            f"The analytical L, W, Lq and Wq are the {theory.approximation} approximation, "
            "not exact values."
        )
    elif not theory.measures:
        result.notes.append("There is no formula for this model; only simulation can measure it.")
    lacking = {
        "the service level": station.within is not None
        and "service_level" not in result.analytical,
        "the distribution of the number present": station.states is not None
        and "present 0" not in result.analytical,
        "the distribution of the wait and the stay": any(
            key.startswith("W_") and key not in result.analytical for key in keys
        ),
        "the single classes": station.priorities and "class 1 rho" not in result.analytical,
    }
    for what in (
        what for what, lacks in lacking.items() if lacks and theory.measures and theory.stable
    ):
        result.notes.append(f"There is no formula for {what} of this model.")
    if not theory.stable and "class 1 W" in result.analytical:
        result.notes.append(
            "The classes whose load, with those above them, is below 1 still have a steady state."
        )
    return result


def inputs_of(station: Station) -> dict[str, Any]:
    """Give a station's inputs under their JSON names, leaving out what it does not have."""
    load = offered_load(station.arrival_rate, station.service_rate) / station.servers
    inputs = {
        "lambda": float(station.arrival_rate),
        "mu": float(station.service_rate),
        "servers": station.servers,
        "load": None if station.population else float(load),
        "capacity": station.capacity,
        "patience": station.patience,
        "within": station.within,
        "arrivals": station.arrivals,
        "service": station.service,
        "population": station.population,
        "priorities": list(station.priorities) or None,
        "preempt": station.preempt or None,
        "over": station.over,
        "server_cost": station.server_cost,
        "waiting_cost": station.waiting_cost,
        "system_cost": station.system_cost,
    }
    return {key: value for key, value in inputs.items() if value not in (None, "exponential")}


def measures_of(station: Station) -> list[str]:
    """List the measures that mean something for a station."""
    needs = {
        "Pblock": station.capacity,
        "Pabandon": station.patience,
        "service_level": station.within,
        "Wq_over": station.over,
        "W_over": station.over,
        "cost": station.server_cost,
    }
    percentiles = [key for share in station.percentiles for key in percentile_keys(share)]
    return [key for key in (*MEANINGS, *FURTHER, *percentiles) if needs.get(key, True) is not None]
