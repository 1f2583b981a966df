"""Random networks of every kind, as the dicts that `waitline.network` takes."""

from __future__ import annotations

import math
from random import Random
from typing import Any

from waitline import network

Stations = dict[str, dict[str, Any]]
KINDS = (
    "open",
    "closed, by to",
    "closed, by visits",
    "loss",
    "blocking, open",
    "blocking, closed",
    "lines beside capacities",
)
LOADS = (0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 0.95)  # of an open network's busiest station


def random_network(kind: str, random: Random) -> Stations:
    """Draw a network with exponential times. It may deadlock, or be too large for theory."""
    unlimited = kind in KINDS[:3]
    closed = "closed" in kind
    names = [f"s{k}" for k in range(random.randint(2, 7 if unlimited else 4))]
    stations: Stations = {
        name: {
            "mean-service": math.exp(random.uniform(-1, 1)),
            "servers": random.choice([1, 1, 1, 2, 3, 5, "inf"] if unlimited else [1, 1, 2, 3]),
        }
        for name in names
    }
    stations[names[-1]]["servers"] = random.choice([1, 1, 2])  # so that not all are delays
    if kind == "closed, by visits":
        for name in names[1:]:
            stations[name]["visits"] = math.exp(random.uniform(-2, 2))
    else:
        _add_routes(stations, closed, random)
    if not unlimited:
        _add_capacities(stations, kind, random)
    if not closed:
        _add_arrivals(stations, random)
    elif unlimited:
        stations["s0"]["population"] = random.choice([2, 3, 5, 10, 20, 50])
        if random.random() < 0.5:
            stations["s0"].update({"servers": "inf", "mean-service": random.uniform(2, 40)})
    else:
        stations["s0"]["population"] = random.randint(3, 9)
    return stations


def _add_routes(stations: Stations, closed: bool, random: Random) -> None:
    """Send most customers down the line, and at some stations the rest anywhere."""
    names = list(stations)
    for name, following in zip(names, [*names[1:], names[0] if closed else None]):
        other, chance = random.choice(names), random.choice([0, 0, 10, 25, 40])
        leaving = 0 if closed else random.choice([0, 0, 20])
        routes = {other: chance}
        if following:
            routes[following] = routes.get(following, 0) + 100 - chance - leaving
        if text := ", ".join(f"{to} {share}%" for to, share in routes.items() if share):
            stations[name]["to"] = text


def _add_capacities(stations: Stations, kind: str, random: Random) -> None:
    """Give the stations a few places each, or all but one of them."""
    rules = {"loss": ["lose"], "lines beside capacities": ["lose", "block"]}.get(kind, ["block"])
    spared = kind == "lines beside capacities" or ("closed" in kind and random.random() < 0.5)
    free = random.choice(list(stations)) if spared else None
    for name, keys in stations.items():
        if name != free:
            keys["capacity"] = keys["servers"] + random.choice([0, 1, 2, 4])
            keys["when-full"] = random.choice(rules)


def _add_arrivals(stations: Stations, random: Random) -> None:
    """Feed the first station and some others, so that the busiest is offered one of the LOADS."""
    fed = [keys for name, keys in stations.items() if name == "s0" or random.random() < 0.2]
    for keys in fed:
        keys["lambda"] = random.uniform(0.2, 1) / 1000
    unlimited = {
        name: {key: value for key, value in keys.items() if key not in ("capacity", "when-full")}
        for name, keys in stations.items()
    }
    busiest = max(x.analytical.get("rho") or 0 for x in network(unlimited, formulas=True).stations)
    load = random.choice(LOADS)
    for keys in fed:
        keys["lambda"] *= load / busiest
