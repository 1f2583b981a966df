"""Asks the formulas about a station."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import analytical
from analytical.erlang_c import offered_load
from simulation import Station
from simulation.outcome import PartKey, percentile_keys
from simulation.randomness import shape_of
from waitline.core.errors import refusing
from waitline.core.limits import check_station
from waitline.core.result import Result

from .translating import BLIND, chain_of, fewest_servers, measures_of

__all__ = ["described", "inputs_of", "measures_of", "theory_of", "transient_of"]

CHAIN = frozenset(  # the features that can be followed from empty
    {"capacity", "patience", "population", "join", "pause_at", "other_sources", "unlimited"}
)


def theory_of(station: Station) -> analytical.Theory:
    """Give what the formulas say of a station. formulas.py lists them."""
    check_station(station)
    if len(set(station.class_service)) == 1:  # the classes share it after all
        station = replace(station, service=station.class_service[0][1], class_service=())
    with refusing():
        if station.is_classic:  # the assignment's run starts sooner without the others
            return analytical.solve(station.arrival_rate, station.service_rate, station.servers)
        from .classes_and_tails import extended
        from .formulas import solved

        theory = extended(station, solved(station))
    theory.measures.update(station.cost(theory.measures))
    return theory


def transient_of(station: Station, time: float, warmup: float = 0.0) -> dict[str, float]:
    """Give the exact means over warmup..time from empty, if a chain gives them in good time."""
    if not station.features <= CHAIN:
        return {}
    from analytical.from_empty import means_from_empty

    try:
        measures = means_from_empty(chain_of(station), time, station.within, warmup)
    except OverflowError:
        return {}
    measures.update(station.cost(measures))
    return {key: measures[key] for key in measures_of(station) if key in measures}


def described(station: Station, theory: analytical.Theory) -> Result:
    """Begin a Result with a station's inputs and its theory."""
    result = Result(inputs_of(station), approximation=theory.approximation)
    keys = measures_of(station)
    result.analytical = {
        key: theory.measures.get(key) for key in keys if key in theory.measures or not theory.stable
    }
    result.analytical.update(
        {key: x for key, x in theory.measures.items() if isinstance(key, PartKey)}
    )
    if not theory.stable:
        result.notes += _overload_notes(station)
    elif theory.approximation:
        result.notes.append(
            f"The analytical L, W, Lq and Wq are the {theory.approximation} approximation, "
            "not exact values."
        )
    elif not theory.measures:
        result.notes.append("There is no formula for this model; only simulation can measure it.")
    if theory.measures and theory.stable:
        lacking = _lacking(station, result.analytical)
        result.notes += [f"There is no formula for {what} of this model." for what in lacking]
    if not theory.stable and PartKey("class", 1, "W") in result.analytical:
        result.notes.append(
            "The classes whose load, with those above them, is below 1 still have a steady state."
        )
    return result


def _lacking(station: Station, known: Collection[str]) -> list[str]:
    """Name what a station asks for and its formula does not give."""
    stays = {percentile_keys(share)[1] for share in station.percentiles}
    stays |= {"W_over"}.intersection(measures_of(station))
    lacking = {
        "L" if "Wq" in known else "the line and the waits": "L" not in known,
        "the service level": station.within is not None and "service_level" not in known,
        "the distribution of the number present": station.states is not None
        and PartKey("present", 0) not in known,
        "the distribution of the wait and the stay": not stays.issubset(known),
        "the single classes": station.priorities and PartKey("class", 1, "rho") not in known,
    }
    return [what for what, lacks in lacking.items() if lacks]


def _overload_notes(station: Station) -> list[str]:
    """Say why there is no steady state, and how many channels would give one."""
    coming = "lambda x the last chance of joining" if station.join else "lambda"
    serving = "the sum of the channels' rates" if station.each_channel else "(M x mu)"
    if station.each_channel and station.lines in BLIND:
        serving = "(M x the slowest channel's rate)"
    notes = [
        f"No steady state: the load, {coming} / {serving}, is 1 or more, so the line grows "
        "without end and the formulas do not apply."
    ]
    if not station.each_channel:
        notes.append(f"The smallest stable M is {fewest_servers(station)}.")
    return notes


def inputs_of(station: Station) -> dict[str, Any]:
    """Give a station's inputs under their JSON names, leaving out what it does not have."""
    load = offered_load(station.arrival_rate, station.service_rate) / station.servers
    inputs = {
        "lambda": float(station.arrival_rate),
        "mu": float(station.service_rate),
        "servers": None if station.unlimited else station.servers,
        "load": None if station.population or station.unlimited else float(load),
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
        "join": list(station.join) or None,
        "lines": station.lines,
        "each_channel": [_named(*channel) for channel in station.each_channel] or None,
        "class_service": [_named(*service) for service in station.class_service] or None,
    }
    return {
        key: value
        for key, value in inputs.items()
        if value not in (None, "exponential") or key == "servers"
    }


def _named(rate: float, distribution: str) -> str:
    """Name a channel's or a class's service times, with their mean unless the name carries it."""
    if shape_of(distribution).mean is not None:
        return distribution
    return (
        f"{1 / rate:.10g}" if distribution == "exponential" else f"{distribution} {1 / rate:.10g}"
    )
