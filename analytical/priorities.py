"""Classes of customers who share a service distribution, the highest priority first.

Exact for Poisson arrivals and an unlimited line, with exponential service or one channel.
A class has a steady state while it and those above it make a load below 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import fsum

from .erlang_c import erlang_c, fewest_stable_servers, offered_load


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
        stay = wait + 1 / service_rate
        classes.append(
            {
                "L": rate * stay,
                "W": stay,
                "Lq": rate * wait,
                "Wq": wait,
                "rho": load,
                "Pwait": waiting,
            }
        )
    return classes
