"""How long a station takes to forget its empty start, and what follows from that."""

from __future__ import annotations

import math

from simulation import Station, Stop
from simulation.randomness import shape_of

SPELLS = 300  # of congestion, over all replications, for a 95% interval to be one
RARE_WAITS = 0.02  # below this chance, waits are judged as rare events


def settling(station: Station) -> float:
    """Estimate, from the rates alone, in how many arrivals a station forgets its start."""
    line, channels, least = _settling_parts(station)
    return line + channels + least


def _settling_parts(station: Station) -> tuple[float, float, float]:
    """Give the arrivals that the line takes to settle, the channels, and the arrivals themselves.

    The channels take a few service times to fill. The line relaxes like a random walk,
    unless its capacity or its customers' patience ends that sooner.
    """
    station = station.without_population()
    rate = station.total_rate
    offered = rate / station.service_rate
    load = offered / station.servers
    arrivals, service = (shape_of(name).cv ** 2 for name in (station.arrivals, station.service))
    roughness = max(0.25, (arrivals + service) / 2)
    line = roughness * load / (1 - math.sqrt(load)) ** 2 if math.sqrt(load) != 1 else math.inf
    if station.capacity:
        places = station.capacity - station.servers
        filling = places * load / (load - 1) if load > 1 else 0.0
        line = min(line + filling, roughness * places**2 * max(1.0, load))
    elif load >= 1:
        line = math.inf
    if station.patience:
        line = min(line, rate * station.patience)
    return line, min(offered, station.servers * max(1.0, load)) * (1 + service), arrivals + 1


def steady_run(station: Station, least: int) -> Stop:
    """Choose a run that measures the steady state: a warm-up, then `least` customers or more."""
    warmup = round_up(min(4 * settling(station), 1e15))
    return Stop(round_up(warmup + max(least, 3 * warmup)), warmup=warmup)


def round_up(count: float) -> int:
    """Round up to two significant digits."""
    step: int = 10 ** max(0, len(str(math.ceil(count))) - 2)
    return math.ceil(count / step) * step


def start_note(station: Station, stop: Stop, replications: int, waiting: float) -> list[str]:
    """Say so if the runs are too short for their intervals, and name the cure.

    The start and the drain matter once they move a mean by a quarter of its interval's
    half-width. `waiting` is the chance of waiting.
    """
    station, n = station.without_population(), (stop.arrivals or 0) - stop.warmup
    line, channels, _ = _settling_parts(station)
    if line == math.inf:  # sources that pause, and would overload it otherwise
        return []
    left = math.exp(-stop.warmup / settling(station))  # of the start, after the warm-up
    # Rates and rho are known to 2 / sqrt(customers). The drain lasts the longest of the services
    # under way, and the line's length, which is about the root of its settling time.
    edges = channels * (1 + math.log1p(channels) / 2) + math.sqrt(line) / 2
    if station.capacity or station.patience:  # a line that fills up is known sharply too
        edges += line * (station.total_rate > station.servers * station.service_rate)
    shaped = (
        left * edges >= math.sqrt(n / replications) / 2 or left**2 * line * replications >= n / 2
    )
    # The mean of a few spells of congestion is skewed, and Student's interval then too narrow.
    spell = (
        line / waiting
        if waiting > RARE_WAITS and not (station.capacity or station.patience)
        else 0.0
    )
    cure = steady_run(station, max(stop.arrivals or 0, round(2 * SPELLS * spell / replications)))
    use = f"use --warmup {cure.warmup} with n = {cure.arrivals}."
    if shaped:
        runs = "started empty" if stop.warmup else "started empty and drained"
        return [
            f"The intervals are for runs of this length, {runs}, and need not hold the "
            f"steady-state values. For those, {use}"
        ]
    if n * replications < SPELLS * spell:
        return [
            "These runs hold few spells of congestion, so the intervals of the line and the waits "
            f"may be right only 85 to 92 times in 100. For 95, {use}"
        ]
    return []
