"""Classes of customers served in order of priority, the highest first.

Exact for Poisson arrivals and an unlimited line, with one channel or a shared exponential service.
A class has a steady state while it and those above it make a load below 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from math import fsum

from .erlang_c import ROUNDING, erlang_c, fewest_stable_servers, offered_load


def priority_classes(
    rates: Sequence[float], service_rate: float, servers: int, service_cv: float, preempt: bool
) -> list[dict[str, float]]:
    """Compute each class's measures. One with no steady state has only rho, its load."""
    stretch = (1 + service_cv**2) / 2  # of the service that remains, beside an exponential one
    drain = servers * service_rate

    def together(count: int) -> dict[str, float] | None:
        """Solve the first few classes as one M/M/c, if they have a steady state."""
        rate = fsum(rates[:count])
        if servers < fewest_stable_servers(rate, service_rate):
            return None
        return erlang_c(rate, service_rate, servers) if count else {"rho": 0, "Lq": 0}

    everyone, classes = together(len(rates)), []
    for index, rate in enumerate(rates):
        above, through = together(index), together(index + 1)
        load = float(offered_load(rate, service_rate) / servers)
        if not (above and through):
            classes.append({"rho": load})
            continue
        # With preemption the classes below cannot be felt. Without it they hold channels too,
        # and when they overload the station every channel is always busy.
        waiting = through["Pwait"] if preempt else everyone["Pwait"] if everyone else 1.0
        if preempt and servers > 1:
            wait = (through["Lq"] - above["Lq"]) / rate
        else:  # Cobham's formula
            wait = waiting * stretch / drain / (1 - above["rho"]) / (1 - through["rho"])
            if preempt:  # and the interruptions of its own service
                wait += above["rho"] / (1 - above["rho"]) / service_rate
        classes.append(_measures(rate, service_rate, wait, load, waiting))
    return classes


def unlike_classes(
    rates: Sequence[float], services: Sequence[tuple[float, float]], preempt: bool
) -> list[dict[str, float]]:
    """Do the same for one channel, where each class has its own (service rate, CV)."""
    loads = [offered_load(rate, mu) for rate, (mu, _) in zip(rates, services)]
    totals = list(accumulate(loads, initial=Fraction(0)))
    # An arrival finds a class in service for its share of the time, which overload cuts short,
    # and then (1 + CV^2) / 2 of that class's mean service remains.
    remains = [
        float(min(load, max(Fraction(0), 1 - above))) * (1 + cv**2) / 2 / mu
        for load, above, (mu, cv) in zip(loads, totals, services)
    ]
    classes = []
    for index, (rate, (mu, _), load) in enumerate(zip(rates, services, loads)):
        above, through = totals[index : index + 2]
        if through * (1 + ROUNDING) >= 1:
            classes.append({"rho": float(load)})
            continue
        felt = index + 1 if preempt else len(rates)  # the classes that can be in its way
        wait = fsum(remains[:felt]) / float((1 - above) * (1 - through))  # Cobham's formula
        if preempt:  # and the interruptions of its own service
            wait += float(above / (1 - above)) / mu
        classes.append(_measures(rate, mu, wait, float(load), min(float(totals[felt]), 1.0)))
    return classes


def _measures(rate: float, mu: float, wait: float, load: float, waiting: float) -> dict[str, float]:
    """Give a class's measures from its wait, by Little's law."""
    stay = wait + 1 / mu
    return {
        "L": rate * stay,
        "W": stay,
        "Lq": rate * wait,
        "Wq": wait,
        "rho": load,
        "Pwait": waiting,
    }
