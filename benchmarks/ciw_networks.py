"""Networks with blocking or general times, run on both Waitline and Ciw."""

from __future__ import annotations

import math
from collections.abc import Iterator
from statistics import fmean, stdev
from typing import Any

from waitline import network

from .measure import goal
from .random_networks import Stations

BATCHES, STUDENT_95 = 20, 2.093


def _blocks(capacity: int) -> dict[str, Any]:
    """Give the keys of a station that blocks when it is full."""
    return {"capacity": capacity, "when-full": "block"}


# No station with a capacity is routed to itself: in Ciw that deadlocks, and here it always fits.
CASES: dict[str, Stations] = {
    "blocking, no buffer": {
        "a": {"lambda": 0.8, "mu": 1, "capacity": 3, "to": "b"},
        "b": {"mu": 1, **_blocks(1)},
    },
    "blocking, passed upstream": {
        "a": {"lambda": 1.5, "mu": 1, "servers": 3, "capacity": 5, "to": "b"},
        "b": {"mu": 0.9, "servers": 2, **_blocks(2), "to": "c"},
        "c": {"mu": 1.4, **_blocks(2)},
    },
    "blocking, two lines merge": {
        "a": {"lambda": 0.5, "mu": 2, "capacity": 4, "to": "c"},
        "b": {"lambda": 0.9, "mu": 0.7, "servers": 3, "capacity": 4, "to": "c"},
        "c": {"lambda": 0.2, "mu": 1.5, "service": "erlang:2", **_blocks(2)},
    },
    "blocking, a split": {
        "a": {"lambda": 0.7, "mu": 2, "service": "constant", "to": "b 0.5, c 0.3"},
        "b": {"mu": 0.8, "service": "gamma:0.5", **_blocks(1)},
        "c": {"mu": 0.6, **_blocks(2)},
    },
    "blocking, rework": {
        "a": {"lambda": 0.4, "mu": 1.2, "service": "erlang:3", "to": "b"},
        "b": {"mu": 1, "service": "lognormal:0.8", **_blocks(2), "to": "a 0.25"},
    },
    "blocking, a delay is held": {
        "a": {"lambda": 0.7, "mu": 0.5, "servers": "inf", "to": "b"},
        "b": {"mu": 0.5, "servers": 2, "service": "gamma:0.7", **_blocks(3)},
    },
    "blocking, closed": {
        "a": {"population": 7, "mu": 1, "service": "erlang:2", "to": "b"},
        "b": {"mu": 0.5, "servers": 2, **_blocks(3), "to": "c 0.7, a 0.3"},
        "c": {"mu": 0.7, "service": "gamma:1.5", **_blocks(1), "to": "a"},
    },
    "general, in series": {
        "a": {"lambda": 0.7, "arrivals": "erlang:4", "mu": 1, "service": "gamma:1.4", "to": "b"},
        "b": {"mu": 1, "service": "constant", "to": "c"},
        "c": {"mu": 0.5, "servers": 2, "service": "lognormal:0.6"},
    },
    "general, back to itself": {
        "a": {"lambda": 0.4, "arrivals": "gamma:1.5", "mu": 1, "to": "a 0.3, b 0.7"},
        "b": {"mu": 0.3, "servers": 3, "service": "constant", "to": "a 0.1"},
    },
    "general, two doors": {
        "a": {"lambda": 0.5, "arrivals": "constant", "mu": 1, "to": "b 0.6"},
        "b": {"lambda": 0.4, "mu": 0.6, "servers": 2, "service": "erlang:2", "to": "a 0.2"},
    },
    "general, closed with thinking": {
        "users": {"population": 10, "servers": "inf", "mu": 0.1, "to": "cpu"},
        "cpu": {"mu": 2.5, "service": "gamma:2", "to": "disk 0.6, users 0.4"},
        "disk": {"mu": 1.5, "service": "constant", "to": "cpu"},
    },
    "general, closed ring": {
        "a": {"population": 5, "mu": 1, "service": "lognormal:1", "to": "b"},
        "b": {"mu": 0.6, "servers": 2, "service": "erlang:5", "to": "a"},
    },
}


def _times(rate: float, distribution: str = "exponential") -> Any:
    """Give Ciw's distribution with a mean of 1 / rate."""
    from ciw import dists

    family, _, parameter = distribution.partition(":")
    if family == "exponential":
        return dists.Exponential(rate)
    if family == "constant":
        return dists.Deterministic(1 / rate)
    if family == "lognormal":
        variance = math.log(1 + float(parameter) ** 2)
        return dists.Lognormal(-math.log(rate) - variance / 2, math.sqrt(variance))
    shape = float(parameter) if family == "erlang" else float(parameter) ** -2
    return dists.Gamma(shape, 1 / rate / shape)


def _arrivals(keys: dict[str, Any]) -> Any:
    """Give Ciw's gaps between arrivals. A population is one batch, at the start."""
    from ciw import dists

    if "population" in keys:
        return dists.Sequential([0.0, math.inf])
    return _times(keys["lambda"], keys.get("arrivals", "exponential")) if "lambda" in keys else None


def _chances(keys: dict[str, Any], names: list[str]) -> list[float]:
    """Give a station's row of the routing matrix."""
    routes = [route.split() for route in keys.get("to", "").split(",") if route]
    chances = {route[0]: float(route[1]) if route[1:] else 1.0 for route in routes}
    return [chances.get(name, 0.0) for name in names]


def ciw_records(stations: Stations, time: float) -> list[Any]:
    """Run a network on Ciw, and give a record for each visit that ended."""
    import ciw

    every = list(stations.values())
    servers = [math.inf if x.get("servers") == "inf" else x.get("servers", 1) for x in every]
    model = ciw.create_network(
        arrival_distributions=[_arrivals(x) for x in every],
        batching_distributions=[ciw.dists.Deterministic(x.get("population", 1)) for x in every],
        service_distributions=[_times(x["mu"], x.get("service", "exponential")) for x in every],
        number_of_servers=servers,
        queue_capacities=[  # Ciw's leave out those in service
            x["capacity"] - busy if "capacity" in x else math.inf for x, busy in zip(every, servers)
        ],
        routing=[_chances(x, list(stations)) for x in every],
    )
    ciw.seed(1)
    run = ciw.Simulation(model)
    run.simulate_until_max_time(time)
    return list(run.get_all_records(only=["service"]))


def _batch_values(visits: list[Any], span: float, servers: int) -> dict[str, float]:
    """Give a station's measures from the visits that ended in a span of time."""
    return {
        "W": fmean(x.exit_date - x.arrival_date for x in visits),
        "Wq": fmean(x.waiting_time for x in visits),
        "throughput": len(visits) / span,
        "rho": sum(x.service_time for x in visits) / span / servers,
        "blocked": sum(x.time_blocked for x in visits) / span / servers,
    }


def differences(stations: Stations, span: float = 2000.0) -> Iterator[float]:
    """Give how many standard errors apart the two are, for each measure of each station."""
    batches: dict[tuple[int, int], list[Any]] = {}
    for record in ciw_records(stations, (BATCHES + 1) * span):  # the first is the warm-up
        batches.setdefault((record.node, int(record.exit_date / span)), []).append(record)
    for node, own in enumerate(network(stations).stations, 1):
        servers = own.inputs["servers"] or 1
        theirs = [_batch_values(batches[node, k + 1], span, servers) for k in range(BATCHES)]
        for key in filter(own.interval.__contains__, theirs[0]):
            values, (low, high) = [batch[key] for batch in theirs], own.interval[key]
            error = math.hypot(stdev(values) / math.sqrt(BATCHES), (high - low) / 2 / STUDENT_95)
            yield abs(own.simulated[key] - fmean(values)) / max(error, 1e-9)


def agreement() -> Iterator[bool]:
    """Hold every case to Ciw. By chance, one difference in some thousands passes 4."""
    for name, stations in CASES.items():
        yield goal(f"standard errors from Ciw, {name}", max(differences(stations)), most=4)
