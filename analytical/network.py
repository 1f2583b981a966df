"""Open Jackson networks: M/M/c stations joined by random routing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import fsum

from .station import solve


@dataclass(frozen=True)
class NetworkTheory:
    """A network's measures. W at a station is per visit; the network's W is entry to exit."""

    stations: list[dict[str, float]]
    L: float
    W: float


def solve_network(
    arrival_rates: Sequence[float],
    service_rates: Sequence[float],
    routing: Sequence[Sequence[float]],
    servers: Sequence[int] | None = None,
) -> NetworkTheory:
    """Solve a network exactly. Valid while every station's load is below 1.

    `arrival_rates` come from outside. routing[i][j] is the chance of going from station i to
    j; what a row lacks of 1 leaves the network. `servers` defaults to one at each station.
    """
    size = len(arrival_rates)
    servers = [1] * size if servers is None else servers
    if any(len(part) != size for part in (service_rates, servers, routing, *routing)):
        raise ValueError(f"every list, and every row of routing, needs {size} entries")
    if not any(arrival_rates) or min(arrival_rates) < 0:
        raise ValueError("arrival rates must be 0 or more, and one must be above 0")
    if any(min(row) < 0 or fsum(row) > 1 + 1e-12 for row in routing):
        raise ValueError("each row of routing must hold chances that sum to 1 at most")
    stations = []
    for index, flow in enumerate(_flows(arrival_rates, routing)):
        if not flow:  # never visited; W is what a lone visitor would spend
            idle = dict.fromkeys(("L", "Lq", "Wq", "rho", "Pwait", "throughput"), 0.0)
            stations.append({"Po": 1.0, "W": 1 / service_rates[index], **idle})
            continue
        theory = solve(flow, service_rates[index], servers[index])
        if not theory.stable:
            load = theory.measures["rho"]
            raise ValueError(f"station {index} has no steady state: its load is {load:.4g}")
        stations.append(theory.measures)
    present = fsum(station["L"] for station in stations)
    return NetworkTheory(stations, present, present / fsum(arrival_rates))


def _flows(arrival_rates: Sequence[float], routing: Sequence[Sequence[float]]) -> list[float]:
    """Solve the traffic equations, flow = arrivals + flow x routing, by exact elimination."""
    rows = [
        [(i == j) - Fraction(str(routing[i][j])) for i in range(len(routing))]
        + [Fraction(str(rate))]
        for j, rate in enumerate(arrival_rates)
    ]
    for i in range(len(rows)):
        pivot = rows[i][i]  # the chance that a customer at i never returns via stations 0..i
        if pivot < 1e-12:
            raise ValueError(f"customers at station {i} can never leave the network")
        own = rows[i] = [value / pivot for value in rows[i]]
        for j, row in enumerate(rows):
            if j != i and row[i]:
                rows[j] = [value - row[i] * mine for value, mine in zip(row, own)]
    return [float(row[-1]) for row in rows]
