"""Limits that hold for a run of any length, for the measures that have no usual range."""

from __future__ import annotations

import math
from collections.abc import Mapping

from analytical import Theory
from analytical.moments import Moments
from simulation import Station, Stop
from simulation.randomness import shape_of

from .tolerance import ALARM, SERVICE, TAIL, Band, from_moments

# With only these, those who are served have independent service times of one distribution,
SAME_SERVICE = frozenset({"capacity", "arrivals", "service", "other_sources", "unlimited"})
KNOWN_SKEW = ("exponential", "constant", "gamma", "lognormal")  # and with these its skew is known


def bounds_for(
    station: Station, stop: Stop, theory: Theory, bands: Mapping[str, Band]
) -> dict[str, Band]:
    """Add to `bands` a bound for each measure that has none, or has one with no ceiling."""
    limits = dict(bands)
    for key, (floor, ceiling) in _bounds(station, stop, theory).items():
        if key not in bands:
            limits[key] = Band(floor, floor, ceiling, ceiling)
        elif bands[key].ceiling >= 1e300:
            limits[key] = bands[key]._replace(ceiling=max(ceiling, 3 * bands[key].high))
    return limits


def _bounds(station: Station, stop: Stop, theory: Theory) -> dict[str, tuple[float, float]]:
    """Give the least and the most that correct runs give, but for the chance TAIL."""
    exact = theory.measures if theory.exact else {}
    # A run that starts empty has, on average, no more congestion than the steady state. So by
    # Markov's inequality it seldom has 1 / TAIL times as much.
    crowding = ("Lq", "Wq", "Pwait", "Pblock", "Pabandon")
    bounds = {key: (0.0, exact[key] / TAIL) for key in crowding if key in exact}
    n = (stop.arrivals or 0) - stop.warmup
    family, cv = shape_of(station.service).family, shape_of(station.service).cv
    independent = station.features <= SAME_SERVICE and not station.pauses
    if not (independent and family in KNOWN_SKEW and n >= 100):
        return bounds

    # W - Wq is the mean of independent service times, whatever the queue does.
    mean = 1 / station.service_rate
    served = n if not station.capacity else max(1.0, n * (1 - exact.get("Pblock", 1.0)))
    skew = cv * (3 + cv * cv) if family == "lognormal" else 2 * cv
    spread = cv * mean
    moments = Moments(mean, spread**2 / served, skew * spread**3 / served**2)
    service = from_moments(SERVICE, moments)
    bounds[SERVICE] = service.floor, service.ceiling
    if not (station.is_classic and exact and not stop.warmup):
        return bounds

    # In M/M/c a wait has an exponential tail. An average of waits strays no further than the
    # mean of the worst TAIL of single waits, and the drain lasts a wait and a longest service.
    unit = mean / (station.servers * (1 - exact["rho"]))
    wait = min(bounds["Wq"][1], unit * (1 + math.log(max(1.0, exact["Pwait"] / TAIL))))
    arriving = n / station.arrival_rate
    shortest = arriving * (1 - ALARM / math.sqrt(n))
    longest = arriving * (1 + 1.2 * ALARM / math.sqrt(n))
    longest += unit * math.log(1 / TAIL) + mean * math.log(station.servers / TAIL)
    slow, fast = n / longest, n / shortest
    return {
        **bounds,
        "throughput": (slow, fast),
        "rho": (slow * service.floor / station.servers, fast * service.ceiling / station.servers),
        "Wq": (0.0, wait),
        "W": (service.floor, wait + service.ceiling),
        "Lq": (0.0, fast * wait),
        "L": (slow * service.floor, fast * (wait + service.ceiling)),
    }
