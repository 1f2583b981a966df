"""The chance of each number present in a network without capacities, exactly."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal, localcontext
from functools import reduce

from .closed_network import WIDE, Weights, alone, together
from .nodes import Node, flows_of

MOST_STEPS = 30_000_000  # each a product and a sum


def numbers_present(nodes: Sequence[Node], most: int) -> list[list[float]]:
    """Give the chances of 0 to `most` at each station, and then in the whole but for think time."""
    population = sum(node.population for node in nodes)
    if (len(nodes) * population or most) ** 2 * (1 if population else len(nodes)) > 2 * MOST_STEPS:
        raise OverflowError("the chances of each number present take too long to work out")
    with localcontext(WIDE):
        demands = [Decimal(flow / x.service_rate) for flow, x in zip(flows_of(nodes), nodes)]
        if population:
            found = _closed(nodes, demands, population)
        else:  # the stations are independent
            found = [_open(node, demand, most) for node, demand in zip(nodes, demands)]
            found.append(reduce(_combined, found))
    return [[*map(float, chances), *[0.0] * most][: most + 1] for chances in found]


def _open(node: Node, demand: Decimal, most: int) -> Weights:
    """Give the chances at an M/M/c station, or at a delay."""
    if node.servers:
        *free, full = alone(demand, node.servers, node.servers)
        total = sum(free, full / (1 - demand / node.servers))
    else:
        total = demand.exp()
    return [weight / total for weight in alone(demand, node.servers or most, most)]


def _closed(nodes: Sequence[Node], demands: Sequence[Decimal], population: int) -> list[Weights]:
    """Give the chances in a closed network: those who are not at a station are at the others."""
    each = [alone(d, x.servers or population, population) for d, x in zip(demands, nodes)]
    nobody = alone(Decimal(0), 1, population)
    found, whole = [], nobody[::-1]
    for node, own in zip(nodes, each):
        others = reduce(_combined, (weights for weights in each if weights is not own), nobody)
        total = together(own, others)
        found.append([here * there / total for here, there in zip(own, reversed(others))])
        if node.population and not node.servers:
            whole = found[-1][::-1]
    return [*found, whole]


def _combined(first: Weights, second: Weights) -> Weights:
    """Give the weights of two groups of stations as one."""
    return [together(first[:count], second[:count]) for count in range(1, len(first) + 1)]
