"""The two-moment approximation beside simulation: python3 -m benchmarks.network_approximation"""

from __future__ import annotations

import random
from statistics import median, quantiles
from typing import Any

from analytical.nodes import Node, flows_of
from waitline import Result, network

Stations = dict[str, dict[str, Any]]

ARRIVALS = 60_000  # in each run
REGULAR = ["constant", "gamma:0.1", "gamma:0.3", "gamma:0.5", "gamma:0.7", "exponential"]


def random_times(draw: random.Random, busy: bool) -> str:
    """Draw a distribution. In a mixed network, one in ten has a CV above 2."""
    if busy:
        return draw.choice(REGULAR)
    kind = draw.random()
    if kind < 0.15:
        return "constant"
    if kind < 0.35:
        return "exponential"
    low, high = (0.2, 1) if kind < 0.7 else (1, 2) if kind < 0.9 else (2, 4)
    cv = draw.uniform(low, high)
    # A run of this length sees too little of a lognormal's tail beyond that.
    return f"{draw.choice(['gamma', 'lognormal']) if cv < 1.5 else 'gamma'}:{cv:.2f}"


def random_network(seed: int, busy: bool) -> Stations:
    """Draw 2 to 6 stations in a line, with side entries, skips and rework."""
    draw = random.Random(seed)
    size = draw.randint(2, 6)
    outside = [1.0] + [draw.uniform(0.1, 1) * (draw.random() < 0.2) for _ in range(size - 1)]
    routes = []
    for place in range(size):
        share = draw.randint(5, 50) if draw.random() < 0.5 else 0
        ways = {place + 1: 100 - share}  # the place after the last is the way out
        other = draw.randint(0, size)
        ways[other] = ways.get(other, 0) + share
        routes.append(tuple((to, x / 100) for to, x in ways.items() if x and to < size))
    flows = flows_of([Node(1, 1, rate, ways) for rate, ways in zip(outside, routes)])
    stations: Stations = {}
    for place, flow in enumerate(flows):
        servers = draw.choice([1, 1, 1, 1, 1, 2, 2, 3, 10, None])
        load = draw.uniform(0.7, 0.95) if busy else draw.uniform(0.2, 0.9)
        serving = servers * load if servers else draw.uniform(0.5, 10)
        station = {
            "mu": flow / serving,
            "servers": servers or "inf",
            "service": random_times(draw, busy),
        }
        if outside[place]:
            station["lambda"] = outside[place]
            station["arrivals"] = draw.choice(["exponential", random_times(draw, busy)])
        if routes[place]:
            station["to"] = ", ".join(f"s{to} {chance}" for to, chance in routes[place])
        stations[f"s{place}"] = station
    return stations


def error_of(result: Result) -> float:
    """Give the distance from the simulated W to the approximate one, as a share of the former."""
    approximate, simulated = result.analytical["W"], result.simulated["W"]
    assert approximate is not None
    return abs(approximate / simulated - 1)


def measure(seeds: range, busy: bool) -> None:
    """Print how far the approximate W lies from the simulated one."""
    whole, stations, noise = [], [], []
    for seed in seeds:
        model = random_network(seed, busy)
        theory = network(model, formulas=True)
        if "W" not in theory.analytical or not theory.approximation:
            continue
        result = network(model, n=ARRIVALS, warmup=ARRIVALS // 20, seed=seed)
        whole.append(error_of(result))
        low, high = result.interval["W"]
        noise.append((high - low) / (high + low))
        for written, station in zip(model.values(), result.stations):
            if written["servers"] != "inf":  # a delay's W is exact
                stations.append(error_of(station))
    print(f"{'Busy and regular' if busy else 'Mixed'}: {len(whole)} of {len(seeds)} approximated")
    rows = {"network's W": whole, "stations' W": stations, "network's 95% half-width": noise}
    for name, errors in rows.items():
        tenth = quantiles(errors, n=10, method="inclusive")[-1]
        print(f"  {name:<26}median {median(errors):.1%}, 90% {tenth:.1%}, worst {max(errors):.1%}")


if __name__ == "__main__":
    measure(range(1, 151), busy=False)
    measure(range(151, 231), busy=True)
