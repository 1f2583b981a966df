"""Closed networks with exponential service, exactly, by convolution (Gordon and Newell; Buzen).

A way of placing the customers has a chance in proportion to the product of its stations' weights.
A group of stations has a list of weights too: entry n adds up all the ways of placing n in it.
Nothing is ever subtracted, so no digits cancel, as they do in mean value analysis of several
channels. The weights are decimals because they run far out of a float's range.
"""

from __future__ import annotations

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal, localcontext
from itertools import accumulate
from typing import NamedTuple

from .nodes import Measures, Node, flows_of

WIDE = Context(prec=19, rounding=ROUND_HALF_EVEN, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
MOST_STEPS = 50_000_000  # each a product and a sum: about ten seconds in all

Weights = list[Decimal]


class CycleStop(NamedTuple):
    """A station on the customers' cycle."""

    place: int
    demand: Decimal  # its service time per cycle
    servers: int  # at most the population: with that many it is a delay


def solve_closed(nodes: Sequence[Node]) -> list[Measures]:
    """Solve a closed network without capacities. Times are exponential, but for those of delays.

    Raises OverflowError where that would take too long.
    """
    population = max(node.population for node in nodes)
    visits = flows_of(nodes)
    with localcontext(WIDE):
        stops = []
        for place, node in enumerate(nodes):
            demand = Decimal(visits[place]) / Decimal(node.service_rate)
            stops.append(CycleStop(place, demand, min(node.servers or population, population)))
        cycles, lines = _convolve(stops, population)
    stations = []
    for place, node in enumerate(nodes):
        throughput = cycles * visits[place]
        busy, line = throughput / node.service_rate, lines.get(place, 0.0)
        stations.append({"L": line + busy, "Lq": line, "throughput": throughput})
        if node.servers:
            stations[-1]["rho"] = min(busy / node.servers, 1.0)  # rounding can pass 1
    return stations


def _convolve(stops: Sequence[CycleStop], population: int) -> tuple[float, dict[int, float]]:
    """Give the cycles per period, and the mean line at each place that can have one."""
    # The two ends need no joining. All delays act as one at the start; the widest queue goes last.
    *others, last = sorted(stops, key=lambda stop: (stop.servers < population, stop.servers))
    queues = [stop for stop in others if stop.servers < population]
    delay = sum((stop.demand for stop in others if stop.servers == population), Decimal(0))
    steps = sum(x.servers * (2 * population - x.servers) + 5 * population for x in queues)
    if steps > MOST_STEPS:
        raise OverflowError(f"{population:,} customers at so many channels take too long to solve")

    befores = list(accumulate(queues, _joined, initial=alone(delay, population, population)))
    before, after = befores.pop(), alone(last.demand, last.servers, population)
    whole = together(before, after)
    cycles = together(before[:-1], after[:-1]) / whole
    waiting = [max(n - last.servers, 0) * weight for n, weight in enumerate(after)]
    lines = {last.place: float(together(before, waiting) / whole)}
    for stop in reversed(queues):
        lines[stop.place] = float(_line(befores.pop(), stop, after) / whole)
        after = _joined(after, stop)
    return float(cycles), lines


def alone(demand: Decimal, servers: int, most: int) -> Weights:
    """Give one station's weights, for 0 to `most` customers."""
    weights = [Decimal(1)]
    for present in range(1, most + 1):
        weights.append(weights[-1] * demand / min(present, servers))
    return weights


def _joined(group: Weights, stop: CycleStop) -> Weights:
    """Add a station to a group by Horner's rule: first its line, then one channel at a time."""
    weights = _with_line(group[: len(group) - stop.servers + 1], stop)
    for busy in range(stop.servers - 1, 0, -1):
        ratio = stop.demand / busy
        weights = group[:1] + [own + ratio * fewer for own, fewer in zip(group[1:], weights)]
    return weights


def _with_line(group: Weights, stop: CycleStop) -> Weights:
    """Add a station's line to a group. Each one more who waits multiplies the weight alike."""
    ratio = stop.demand / stop.servers
    return list(accumulate(group, lambda fewer, own: own + ratio * fewer))


def _line(before: Weights, stop: CycleStop, after: Weights) -> Decimal:
    """Add up the weights of all placings, each times the number who wait at `stop`.

    Counting those who wait is picking one of them in every way. That one cuts the line in two,
    and the rest of the customers are in the two parts or at the other stations.
    """
    taken = stop.servers + 1  # those in service, and the one picked
    rest = together(_with_line(before[:-taken], stop), _with_line(after[:-taken], stop))
    return alone(stop.demand, stop.servers, taken)[-1] * rest


def together(first: Weights, second: Weights) -> Decimal:
    """Give the last weight of two groups as one: every way of sharing out the customers."""
    return sum((here * there for here, there in zip(first, reversed(second))), Decimal(0))
