"""Open networks without capacities, one station at a time. Valid while every load is below 1."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import exp, fsum, isclose, sqrt

from .erlang_c import erlang_c
from .nodes import Measures, Node, flows_of

# A spread is a squared coefficient of variation. docs/theory.md has the errors within these limits.
WILD = 4.0
REGULAR = 1 / 9
HEAVY = 0.8  # a load


def solve_jackson(nodes: Sequence[Node]) -> list[Measures]:
    """Solve exactly: each station is M/M/c at its own flow. A delay may have any times."""
    return [_measures(node, flow, 1.0) for node, flow in zip(nodes, flows_of(nodes))]


def solve_two_moments(nodes: Sequence[Node]) -> list[Measures]:
    """Approximate each line from the spreads of its gaps and services (Whitt's QNA, 1983).

    Where the method is not to be trusted, give only rho and the throughput, which are exact.
    """
    merged = [_without_feedback(place, node) for place, node in enumerate(nodes)]
    entries = flows_of(merged)
    factors = map(_line_factor, merged, entries, _arrival_spreads(merged, entries))
    stations = list(map(_measures, nodes, flows_of(nodes), factors))
    if any(map(_unfit, merged, entries)):
        return [{key: x[key] for key in ("rho", "throughput") if key in x} for x in stations]
    return stations


def _unfit(node: Node, flow: float) -> bool:
    """Say whether a station is of a kind that can put its own W, or a later one, far out."""
    service = _spread(node.service_cv)
    # Pollaczek-Khinchine holds at any spread; it is what such a station sends on that is misjudged.
    harmless = node.servers is None or (node.servers == 1 and not node.routes)
    if _spread(node.arrival_cv) > WILD or (service > WILD and not harmless):
        return True
    # Constant services in a row may never make anyone wait, which two moments cannot show.
    fed_by_others = not isclose(flow, node.arrival_rate)
    return fed_by_others and service < REGULAR and round(_load(node, flow), 9) > HEAVY


def _measures(node: Node, flow: float, factor: float) -> Measures:
    """Give the measures of a station whose line is `factor` times that of M/M/c."""
    busy = flow / node.service_rate
    if node.servers is None:
        return {"L": busy, "Lq": 0.0, "throughput": flow}
    exponential = erlang_c(flow, node.service_rate, node.servers)
    line = factor * exponential["Lq"]
    return {"L": line + busy, "Lq": line, "rho": exponential["rho"], "throughput": flow}


def _spread(cv: float | None) -> float:
    """Give the square of a coefficient of variation, which is 1 for exponential times."""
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
    """Give the spread of the gaps between each station's arrivals.

    Flow times spread obeys equations of the same form as the flows: some is made on the way into a
    station, and a share of it is passed on along each route. So flows_of solves these too.
    """
    # Each stream into a station: its rate, and the part of its spread that is not passed on.
    streams = [[(node.arrival_rate, _spread(node.arrival_cv))] for node in nodes]
    for node, flow in zip(nodes, flows):
        service = 1 + (max(_spread(node.service_cv), 0.2) - 1) / sqrt(node.servers or 1)
        departures = _load(node, flow) ** 2 * service
        for to, chance in node.routes:
            streams[to].append((flow * chance, chance * departures + 1 - chance))
    # Many streams together look Poisson, the more so to a station with a light load.
    kept = []
    for node, flow, parts in zip(nodes, flows, streams):
        as_many_as = 1 / fsum((rate / flow) ** 2 for rate, _ in parts)
        kept.append(1 / (1 + 4 * (1 - _load(node, flow)) ** 2 * max(as_many_as - 1, 0)))
    carriers = []
    for node, flow, parts, share in zip(nodes, flows, streams, kept):
        made = share * fsum(rate * spread for rate, spread in parts) + (1 - share) * flow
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
