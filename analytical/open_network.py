"""Open networks without capacities, one station at a time. Valid while every load is below 1."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import exp, fsum, sqrt

from .erlang_c import erlang_c
from .nodes import Measures, Node, flows_of


def solve_jackson(nodes: Sequence[Node]) -> list[Measures]:
    """Solve exactly: each station is M/M/c at its own flow. A delay may have any times."""
    return [_measures(node, flow, 1.0) for node, flow in zip(nodes, flows_of(nodes))]


def solve_two_moments(nodes: Sequence[Node]) -> list[Measures]:
    """Approximate each line from the means and spreads of its gaps and services (Whitt's QNA)."""
    merged = [_without_feedback(place, node) for place, node in enumerate(nodes)]
    entries = flows_of(merged)
    factors = map(_line_factor, merged, entries, _arrival_spreads(merged, entries))
    return list(map(_measures, nodes, flows_of(nodes), factors))


def _measures(node: Node, flow: float, factor: float) -> Measures:
    """Give the measures of a station whose line is `factor` times that of M/M/c."""
    busy = flow / node.service_rate
    if node.servers is None:
        return {"L": busy, "Lq": 0.0, "throughput": flow}
    exponential = erlang_c(flow, node.service_rate, node.servers)
    line = factor * exponential["Lq"]
    return {"L": line + busy, "Lq": line, "rho": exponential["rho"], "throughput": flow}


def _spread(cv: float | None) -> float:
    """Give the squared coefficient of variation."""
    return 1.0 if cv is None else cv * cv


def _load(node: Node, flow: float) -> float:
    """Give the share of a channel's time that is busy, which at a delay is none."""
    return flow / (node.service_rate * node.servers) if node.servers else 0.0


def _without_feedback(place: int, node: Node) -> Node:
    """Make one long service of the visits that a customer pays to a station in a row."""
    onward = [(to, chance) for to, chance in node.routes if to != place]
    done = fsum([node.leaving, *(chance for _, chance in onward)])
    return replace(
        node,
        service_rate=node.service_rate * done,
        service_cv=sqrt(1 + done * (_spread(node.service_cv) - 1)),
        routes=tuple((to, chance / done) for to, chance in onward),
    )


def _arrival_spreads(nodes: Sequence[Node], flows: Sequence[float]) -> list[float]:
    """Give the squared coefficient of variation of the gaps between each station's arrivals."""
    streams = [[(node.arrival_rate, _spread(node.arrival_cv))] for node in nodes]
    for node, flow in zip(nodes, flows):
        load = _load(node, flow)
        service = 1 + (max(_spread(node.service_cv), 0.2) - 1) / sqrt(node.servers or 1)
        for to, chance in node.routes:
            streams[to].append((flow * chance, 1 - chance + chance * load**2 * service))
    kept, own = [], []
    for node, flow, parts in zip(nodes, flows, streams):
        count = 1 / fsum((rate / flow) ** 2 for rate, _ in parts)
        kept.append(min(1 / (1 + 4 * (1 - _load(node, flow)) ** 2 * (count - 1)), 1.0))
        own.append((1 - kept[-1]) * flow + kept[-1] * fsum(rate * x for rate, x in parts))
    carriers = []
    for node, flow, made in zip(nodes, flows, own):
        passed = 1 - _load(node, flow) ** 2
        routes = tuple((to, kept[to] * chance**2 * passed) for to, chance in node.routes)
        carriers.append(replace(node, arrival_rate=made, routes=routes))
    return [carried / flow for carried, flow in zip(flows_of(carriers), flows)]


def _line_factor(node: Node, flow: float, arrivals: float) -> float:
    """Give a station's line over that of M/M/c, for arrivals of the given spread."""
    both = arrivals + _spread(node.service_cv)
    if node.servers == 1 and arrivals < 1 and both:  # Kraemer and Langenbach-Belz
        load = _load(node, flow)
        return both / 2 * exp(-2 * (1 - load) * (1 - arrivals) ** 2 / (3 * load * both))
    return both / 2
