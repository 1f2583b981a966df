"""How does a packing centre fare that two machines feed, one of which pauses?"""

from __future__ import annotations

from simulation import Station, Stop
from waitline.core.errors import InputError, refusing
from waitline.core.limits import check_run

from .exercise import Exercise


def centre(
    load: float, gamma: float, service_rate: float, servers: int, capacity: int, departures: int
) -> Exercise:
    """Set up the packing centre. Machine 1 makes `gamma` and pauses while two are present."""
    if capacity < 2:
        raise InputError(f"--capacity is {capacity}; the factory needs 2 or more")
    with refusing():
        rate = load * servers * service_rate
        station = Station(rate, service_rate, servers, capacity, other_sources=((gamma, 2),))
        stop = Stop(departures=departures)
    check_run(station, stop)
    return Exercise(station, stop, {"load": load, "gamma": gamma, "departures": departures})
