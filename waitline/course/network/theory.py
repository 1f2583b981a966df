"""Asks the formulas about a network. Each method says what it handles; the first to fit wins."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from analytical.closed_network import solve_closed
from analytical.network_chain import Overloaded, chain_numbers_present, solve_chain
from analytical.network_states import numbers_present
from analytical.nodes import Measures, Node, flows_of
from analytical.open_network import solve_jackson, solve_two_moments
from simulation.network.model import NetworkStation
from waitline.core.result import Result
from waitline.core.theory.translating import cv_of

FULL_LOAD = 1 - 1e-12  # flows are rounded, so a load this near 1 is 1


class Method(NamedTuple):
    """A way to solve a network, the features that it handles, and its name if not exact."""

    solve: Callable[[Sequence[Node]], list[Measures]]
    handles: set[str]
    numbers_present: Callable[[Sequence[Node], int], list[list[float]]] | None
    approximation: str | None = None


METHODS = (
    Method(solve_jackson, {"open", "general delays"}, numbers_present),
    Method(solve_closed, {"closed", "general delays"}, numbers_present),
    Method(solve_chain, {"open", "closed", "capacities"}, chain_numbers_present),
    Method(solve_two_moments, {"open", "general delays", "general times"}, None, "Whitt's QNA"),
)


def nodes_of(stations: Sequence[NetworkStation]) -> list[Node]:
    """Put stations into the formulas' terms. Room for the whole population is no limit."""
    population = sum(station.population for station in stations) or math.inf
    return [
        Node(
            station.service_rate,
            station.servers,
            station.arrival_rate,
            station.routes,
            station.capacity if (station.capacity or 0) < population else None,
            station.blocks,
            station.population,
            cv_of(station.arrivals),
            cv_of(station.service),
        )
        for station in stations
    ]


def _features(nodes: Sequence[Node]) -> set[str]:
    """Name what a method must allow for."""
    general = [node for node in nodes if node.service_cv is not None]
    has = {
        "open": any(node.arrival_rate for node in nodes),
        "closed": any(node.population for node in nodes),
        "capacities": any(node.capacity for node in nodes),
        "general delays": any(node.servers is None for node in general),
        "general times": any(node.servers for node in general)
        or any(node.arrival_cv is not None for node in nodes),
    }
    return {feature for feature, has_it in has.items() if has_it}


def measures_at(stations: Sequence[NetworkStation], place: int) -> list[str]:
    """List the measures that mean something for one station."""
    station = stations[place]
    blockable = any(stations[to].blocks and to != place for to, _ in station.routes)
    needs = {
        "rho": station.servers,
        "Pblock": station.capacity,
        "blocked": station.servers and blockable,
    }
    keys = ("L", "Lq", "W", "Wq", "rho", "throughput", "Pblock", "blocked")
    return [key for key in keys if needs.get(key, True)]


def loads_of(nodes: Sequence[Node]) -> list[float]:
    """Give each station's work per channel if nobody is lost: per period, or else per cycle."""
    flows = flows_of(nodes)
    return [flow / x.service_rate / (x.servers or math.inf) for flow, x in zip(flows, nodes)]


def certain_loads(nodes: Sequence[Node]) -> list[float]:
    """Give an open network's loads from only the customers who cannot have been lost on the way."""
    safe = [not node.capacity or node.blocks for node in nodes]
    return loads_of(
        [
            replace(
                node,
                arrival_rate=0.0 if node.capacity else node.arrival_rate,
                routes=tuple(route for route in node.routes if safe[route[0]]),
            )
            for node in nodes
        ]
    )


def possible_deadlock(nodes: Sequence[Node]) -> list[int]:
    """Give the smallest ring of stations that can all be full, and each blocked by the next."""
    population = sum(node.population for node in nodes) or math.inf
    room = {place: x.capacity for place, x in enumerate(nodes) if x.blocks and x.capacity}
    rings = []
    for first in room:
        paths = {first: (room[first], [first])}  # the least room on a way to each station
        waiting = [first]
        for place in waiting:
            places, path = paths[place]
            for to, _ in nodes[place].routes:
                if to == first != place and places <= population:
                    rings.append((places, path))
                elif to in room and places + room[to] < paths.get(to, (math.inf,))[0]:
                    paths[to] = places + room[to], [*path, to]
                    waiting.append(to)
    return min(rings)[1] if rings else []


def add_theory(result: Result, stations: Sequence[NetworkStation], states: int | None) -> None:
    """Put a network's analytical values into a result, or a note on why there are none."""
    nodes = nodes_of(stations)
    features = _features(nodes)
    loads = dict(enumerate(certain_loads(nodes))) if "open" in features else {}
    if over := {place: load for place, load in loads.items() if load >= FULL_LOAD}:
        mark_overloaded(result, over, "at least " * ("capacities" in features))
    elif ring := possible_deadlock(nodes):
        result.deadlock = [stations[place].name for place in ring]
    elif method := next((each for each in METHODS if features <= each.handles), None):
        try:
            _put(result, stations, method.solve(nodes))
            for own in (result, *result.stations) if "L" in result.analytical else ():
                own.approximation = method.approximation
            if states is not None and method.numbers_present:
                chances = method.numbers_present(nodes, states)
                for own, found in zip((*result.stations, result), chances):
                    put_states(own, "analytical", found)
        except Overloaded as error:
            mark_overloaded(result, {error.place: error.load}, "")
        except OverflowError as error:
            result.notes.append(f"Theory is out of reach here: {error}.")
    else:
        kind = "capacities" if "capacities" in features else "a population"
        result.notes.append(f"There is no formula for {kind} with times that are not exponential.")
    if result.approximation:
        result.notes.append(
            f"The analytical L, Lq, W and Wq are {result.approximation}, an approximation from "
            "means and variances: a W is mostly within 10%, but can be half out. rho and "
            "throughput are exact."
        )
    elif list(result.analytical) == ["throughput"]:
        result.notes.append(
            "No approximation of the lines is fit to print: times vary too much, or too little at "
            "a busy station. rho and throughput are exact."
        )


def put_states(own: Result, side: str, chances: list[float]) -> None:
    """Give a station, or the whole, the chance of each number present and of more."""
    own.states[side] = chances
    own.states[f"{side}_over"] = [max(0.0, 1 - below) for below in accumulate(chances)]


def mark_overloaded(result: Result, loads: dict[int, float], about: str) -> None:
    """Name the stations at load 1 or more, and take back every steady-state value."""
    result.analytical = dict.fromkeys(("L", "W", "throughput"))
    result.bottleneck = result.stations[max(loads, key=loads.__getitem__)].inputs["name"]
    named = []
    for place, load in loads.items():
        result.stations[place].analytical = {"L": None, "W": None, "rho": load}
        named.append(f"{result.stations[place].inputs['name']} has a load of {about}{load:.6g}")
    note = f"No steady state: {', and '.join(named)}. A line grows without end above 1, "
    note += "and at 1 if any time varies."
    if len(loads) > 1:
        note += " Each load is as if the other stations kept up."
    if any(own.inputs.get("when_full") == "block" for own in result.stations):
        note += " Time spent blocked adds to a load, so the cure may lie at a later station."
    result.notes.append(note)


def _put(result: Result, stations: Sequence[NetworkStation], solved: list[Measures]) -> None:
    """Add the times, by Little's law, and the whole network to a method's values."""
    for place, (own, found) in enumerate(zip(result.stations, solved)):
        found = {"Pblock": 0.0, "blocked": 0.0, **found}
        if "L" in found and found["throughput"]:
            found.update(W=found["L"] / found["throughput"], Wq=found["Lq"] / found["throughput"])
        own.analytical = {key: found[key] for key in measures_at(stations, place) if key in found}
    pairs = list(zip(stations, solved))
    cycles = math.fsum(found["throughput"] for x, found in pairs if x.population)
    admitted = math.fsum(found.get("admitted", x.arrival_rate) for x, found in pairs)
    if all("L" in found for found in solved):
        present = math.fsum(found["L"] for x, found in pairs if not x.is_think_time)
        result.analytical.update(L=present, W=present / (cycles or admitted))
    leaving = (found["throughput"] * x.leaving for x, found in zip(nodes_of(stations), solved))
    result.analytical["throughput"] = cycles or math.fsum(leaving)
