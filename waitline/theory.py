"""Asks the formulas about a station."""

from __future__ import annotations

from typing import Any

import analytical
from analytical.load import fewest_stable_servers, offered_load
from simulation import Station
from simulation.randomness import shape_of

from .errors import refusing
from .limits import check_station
from .result import MEANINGS, Result


def theory_of(station: Station) -> analytical.Theory:
    """Translate a station for the formulas, which know nothing of the simulation's types."""
    check_station(station)
    arrivals, service = shape_of(station.arrivals), shape_of(station.service)
    with refusing():
        return analytical.solve(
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
        )


def described(station: Station, theory: analytical.Theory) -> Result:
    """Begin a Result with a station's inputs and its theory."""
    result = Result(inputs_of(station), approximation=theory.approximation)
    keys = measures_of(station)
    result.analytical = {
        key: theory.measures.get(key) for key in keys if key in theory.measures or not theory.stable
    }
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
    if theory.measures and "service_level" in keys and "service_level" not in result.analytical:
        result.notes.append("There is no formula for the service level of this model.")
    return result


def inputs_of(station: Station) -> dict[str, Any]:
    """Give a station's inputs under their JSON names, leaving out what it does not have."""
    load = offered_load(station.arrival_rate, station.service_rate) / station.servers
    inputs = {
        "lambda": float(station.arrival_rate),
        "mu": float(station.service_rate),
        "servers": station.servers,
        "load": float(load),
        "capacity": station.capacity,
        "patience": station.patience,
        "within": station.within,
        "arrivals": station.arrivals,
        "service": station.service,
    }
    return {key: value for key, value in inputs.items() if value not in (None, "exponential")}


def measures_of(station: Station) -> list[str]:
    """List the measures that mean something for a station."""
    needs = {
        "Pblock": station.capacity,
        "Pabandon": station.patience,
        "service_level": station.within,
    }
    return [key for key in MEANINGS if needs.get(key, True) is not None]
