"""The formulas for a station, each with the features that it handles. The first to answer wins.

A formula is never shown a station with any other feature. It may still decline one, by giving
None, or by raising OverflowError where the work would be too long.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import exp
from typing import NamedTuple

import analytical
from analytical.any_arrivals import AnyArrivals
from analytical.birth_death import UNBOUNDED, summed, weigh
from analytical.bounded import MOST_STATES, measures_with_balking, weigh_from_zero
from analytical.distributions import Distributions, listed, percentile_of
from analytical.erlang_c import offered_load
from analytical.gaps import (
    GammaGaps,
    Gaps,
    density_points,
    lognormal_points,
    normal_points,
    triangular_points,
)
from analytical.lindley import Lindley
from analytical.unequal import unequal_channels
from simulation import Station
from simulation.outcome import PartKey
from simulation.randomness import normal_fit, shape_of

from .translating import (
    chain_of,
    cv_of,
    fewest_servers,
    is_exponential,
    lasting_rates,
    measures_of,
    points_of,
    servers_in_step,
)

SHAPES = frozenset({"arrivals", "service"})
CLASSES = frozenset({"priorities", "preempt"})  # classes_and_tails.py mends what these change
BOUNDS = frozenset({"capacity", "patience", "population", "pause_at", "other_sources"})
THINNING = frozenset({"capacity", "patience", "population", "join"})  # what a Chain allows for
SLOWEST_FALL = 0.999  # weights that fall more slowly from state to state take too long to list

# Gives the chance of exactly k present, and of more than k, for each k up to a number.
States = Callable[[int], tuple[list[float], list[float]]]
Tail = Callable[[float], float]  # gives the chance of taking longer than a time


class Tails(NamedTuple):
    """The distributions of the wait and the stay."""

    wait_over: Tail
    stay_over: Tail
    percentile: Callable[[Tail, float], float]


@dataclass(frozen=True)
class Solved(analytical.Theory):
    """A Theory with its distributions, so that both always come from the same formula."""

    states: States | None = None
    times: Tails | None = None


class Formula(NamedTuple):
    """A way to solve a station, and the features that it allows for."""

    solve: Callable[[Station], Solved | None]
    handles: frozenset[str]


def solved(station: Station) -> Solved:
    """Give the answer of the first formula that has one. It ignores the order of service."""
    features = station.features
    for formula in FORMULAS:
        with suppress(OverflowError):
            if features <= formula.handles and (answer := formula.solve(station)):
                return answer
    return Solved({})


def _overloaded(station: Station) -> Solved | None:
    """Give the load alone, where the line grows without end."""
    if station.servers >= fewest_servers(station):
        return None
    load = offered_load(*lasting_rates(station)) / station.servers
    return Solved({"rho": float(load)}, stable=False)


def _load_alone(station: Station) -> Solved | None:
    """Give what holds whatever each class's service, where everyone is served in the end."""
    if not station.class_service:
        return None
    load = float(offered_load(station.arrival_rate, station.service_rate) / station.servers)
    empty = {"Po": 1 - load} if station.servers == 1 else {}
    return Solved({**empty, "rho": load, "throughput": float(station.arrival_rate)})


def _deterministic(station: Station) -> Solved | None:
    """Solve D/D/c, where nobody waits up to load 1: a departure goes before an arrival."""
    needed = servers_in_step(station)  # an arrival finds fewer than so many present
    if station.servers < needed or (station.lines == "random" and station.servers > 1):
        return None
    if min(station.join[:needed], default=1) < 1:  # chance decides only how many are served
        waits = dict.fromkeys(("Lq", "Wq", "Pwait", "Pabandon"), 0.0)
        return Solved(_asked(station, {"W": 1 / station.service_rate, **waits}))
    busy = min(float(offered_load(station.arrival_rate, station.service_rate)), station.servers)
    measures = {"Po": max(0.0, 1 - busy), **_without_waits(station), "rho": busy / station.servers}
    measures |= _asked(station, {"Pblock": 0.0, "Pabandon": 0.0})
    chances = [0.0] * int(busy) + [1 - busy % 1, busy % 1]
    return Solved(measures, states=_states(chances), times=_service_alone(station))


def _unlimited(station: Station) -> Solved | None:
    """Solve G/G/inf. With Poisson arrivals the number present is Poisson, whatever the service."""
    if not station.unlimited:
        return None
    measures, states = _without_waits(station), None
    if is_exponential(station.arrivals):
        busy = measures["L"]
        measures["Po"], states = exp(-busy), _states_by(lambda k: busy / (k + 1))
    return Solved(measures, states=states, times=_service_alone(station))


def _unlimited_chain(station: Station) -> Solved | None:
    """Solve unlimited channels with balking or a population. Only the mean service matters."""
    if not station.unlimited:
        return None
    chain = chain_of(station)
    weights = weigh_from_zero(chain)
    measures = measures_with_balking(chain, weights, station.within)
    return Solved(_asked(station, measures), states=_states(weights), times=_service_alone(station))


def _any_arrivals(station: Station) -> Solved | None:
    """Solve G/M/c."""
    if is_exponential(station.arrivals) or not is_exponential(station.service):
        return None
    queue = AnyArrivals(
        gaps_of(station), station.arrival_rate, station.service_rate, station.servers
    )
    typical = queue.measures["W"]
    times = Tails(queue.wait_over, queue.stay_over, partial(percentile_of, typical=typical))
    return Solved(queue.measures | _on_time(station, times), states=queue.states, times=times)


def _lindley(station: Station) -> Solved | None:
    """Solve one channel with tabled or constant times."""
    gaps = points_of(station.arrivals, station.arrival_rate)
    services = points_of(station.service, station.service_rate)
    if station.servers > 1 or not (gaps and services):
        return None
    queue, rate = Lindley(gaps, services), station.arrival_rate
    load = float(offered_load(rate, station.service_rate))
    measures = {
        "Po": 1 - load,
        "L": rate * queue.wait + load,
        "W": queue.wait + 1 / station.service_rate,
        "Lq": rate * queue.wait,
        "Wq": queue.wait,
        "rho": load,
        "Pwait": queue.waiting,
        "throughput": float(rate),
    }
    if not queue.has_tails:
        return Solved(measures)
    times = Tails(queue.wait_over, queue.stay_over, queue.percentile)
    return Solved(measures | _on_time(station, times), times=times)


def _any_absences(station: Station) -> Solved | None:
    """Solve a population with exponential service, where only the mean absence matters.

    That holds with a capacity, patience or balking too: whoever leaves begins a new absence.
    """
    if not station.population or is_exponential(station.arrivals):
        return None
    if not is_exponential(station.service):
        return None
    return solved(replace(station, arrivals="exponential"))


def _standard(station: Station) -> Solved:
    """Ask for Erlang's formulas, Pollaczek-Khinchine's or Allen and Cunneen's approximation."""
    theory = analytical.solve(
        station.arrival_rate,
        station.service_rate,
        station.servers,
        capacity=station.capacity,
        patience=station.patience,
        within=station.within,
        arrival_cv=cv_of(station.arrivals),
        service_cv=cv_of(station.service),
        pause_at=station.pause_at,
        other_sources=station.other_sources,
        population=station.population,
    )
    exponential = is_exponential(station.service)
    no_line = station.capacity == station.servers and not station.preempt
    if not (theory.exact and (exponential or no_line)):
        return Solved(theory.measures, theory.approximation, theory.stable)
    exact = Distributions(chain_of(station), theory.measures)
    return Solved(
        theory.measures, states=exact.states, times=_times(exact) if exponential else None
    )


def _balking(station: Station) -> Solved:
    """Solve the chain in which the chance of joining depends on the number present."""
    chain = chain_of(station)
    weights = weigh_from_zero(chain)
    measures = measures_with_balking(chain, weights, station.within)
    exact = Distributions(chain, measures, weights)
    falls = list(station.join) == sorted(station.join, reverse=True)
    return Solved(measures, states=exact.states, times=_times(exact) if falls else None)


def _unequal(station: Station) -> Solved | None:
    """Solve exponential channels of unequal speed."""
    if not all(is_exponential(name) for _, name in station.each_channel):
        return None
    rates = [rate for rate, _ in station.each_channel]
    measures, loads, weights = unequal_channels(chain_of(station), rates, station.within)
    measures = _asked(station, measures)
    measures.update((PartKey("channel", k, "rho"), load) for k, load in enumerate(loads, 1))
    return Solved(measures, states=_states(weights))


def _separate_lines(station: Station) -> Solved | None:
    """Solve a line per channel. Poisson arrivals choosing at random make M independent queues."""
    count = station.servers
    if station.lines != "random" and count > 1:
        return None
    one = solved(replace(station, arrival_rate=station.arrival_rate / count, servers=1, lines=None))
    if count == 1 or not one.exact:
        return one if count == 1 else None
    measures, states = one.measures, None
    measures.update({key: count * measures[key] for key in ("L", "Lq", "throughput")})
    measures["Po"] **= count
    if station.features == {"lines"}:  # the sum of M geometric numbers
        states = _states_by(lambda k: measures["rho"] * (k + count) / (k + 1))
    return Solved(measures, states=states, times=one.times)


FORMULAS = (
    Formula(_overloaded, SHAPES | CLASSES | {"join", "lines", "each_channel", "class_service"}),
    Formula(_load_alone, CLASSES | {"arrivals", "lines", "class_service"}),
    Formula(_deterministic, SHAPES | CLASSES | {"capacity", "patience", "join", "lines"}),
    Formula(_unlimited, SHAPES | {"unlimited"}),
    Formula(_unlimited_chain, frozenset({"unlimited", "service", "join", "population"})),
    Formula(_any_arrivals, CLASSES | {"arrivals"}),
    Formula(_lindley, SHAPES | {"priorities"}),
    Formula(_any_absences, THINNING | {"arrivals", "unlimited"}),
    Formula(_standard, SHAPES | CLASSES | BOUNDS),
    Formula(_balking, THINNING | CLASSES),
    Formula(_unequal, THINNING | {"each_channel"}),
    Formula(_separate_lines, frozenset({"lines", "service", "patience"})),
)


def _asked(station: Station, measures: dict[str, float]) -> dict[str, float]:
    """Keep those of a chain's measures that mean something for a station."""
    keys = measures_of(station)
    return {key: x for key, x in measures.items() if key in keys}


def _without_waits(station: Station) -> dict[str, float]:
    """Give the measures that follow when everyone is served at once."""
    on_time = {} if station.within is None else {"service_level": 1.0}
    return {
        "L": float(offered_load(station.arrival_rate, station.service_rate)),
        "W": 1 / station.service_rate,
        **dict.fromkeys(("Lq", "Wq", "Pwait"), 0.0),
        "throughput": float(station.arrival_rate),
        **on_time,
    }


def _service_alone(station: Station) -> Tails | None:
    """Give the distributions where nobody waits, if the service is exponential or set."""
    rate = station.service_rate
    if is_exponential(station.service):
        return Tails(
            lambda _: 0.0, lambda t: exp(-rate * t), partial(percentile_of, typical=1 / rate)
        )
    if services := points_of(station.service, rate):
        with suppress(OverflowError):  # gaps as long as the longest service leave no wait
            return _times(Lindley([(max(services)[0], 1.0)], services))
    return None


def _times(exact: Distributions | Lindley) -> Tails:
    """Take the distributions of the wait and the stay from a solved queue."""
    return Tails(exact.wait_over, exact.stay_over, exact.percentile)


def _on_time(station: Station, times: Tails) -> dict[str, float]:
    """Give the service level, if it is asked for, of a station that serves everyone."""
    return {} if station.within is None else {"service_level": 1 - times.wait_over(station.within)}


def _states(weights: list[float]) -> States:
    """Give the distribution of the number present, from the weights of 0, 1, 2..."""
    total = summed(weights)
    return lambda most: listed([weight / total for weight in weights], most)


def _states_by(ratio: Callable[[int], float]) -> States | None:
    """Give it from p(k + 1) / p(k), which must not increase, unless there are too many states."""
    if ratio(MOST_STATES) > SLOWEST_FALL:
        return None

    def states(most: int) -> tuple[list[float], list[float]]:
        present, weights = weigh(ratio, UNBOUNDED)
        return _states([0.0] * present[0] + weights)(most)

    return states


def gaps_of(station: Station) -> Gaps:
    """Give the distribution of the gaps between arrivals."""
    shape, mean = shape_of(station.arrivals), station.service_rate / station.arrival_rate
    if shape.family == "gamma":
        return GammaGaps(shape.cv, mean)
    if shape.family == "lognormal":
        return Gaps(lognormal_points(shape.cv), mean)
    if shape.family == "uniform":
        return Gaps(density_points(lambda _: 1.0, *shape.parameters), mean)
    if shape.family == "triangular":
        return Gaps(triangular_points(*shape.parameters), mean)
    if shape.family == "normal":
        return Gaps(normal_points(*normal_fit(shape.cv)), mean)
    if points := points_of(station.arrivals, station.arrival_rate):
        return Gaps(points, mean)
    raise OverflowError("no way to integrate over this distribution")
