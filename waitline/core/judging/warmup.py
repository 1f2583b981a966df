"""How long a station takes to forget its empty start, and what follows from that."""

from __future__ import annotations

import math

from simulation import Station, Stop
from simulation.randomness import shape_of

SPELLS = 300  # of congestion, over all replications, for a 95% interval to be one
RARE_WAITS = 0.02  # below this chance, waits are judged as rare events

# The features that the estimates allow for. With any other, a station may never settle.
HANDLED = frozenset(
    {"capacity", "patience", "arrivals", "service", "pause_at", "other_sources", "population"}
    | {"priorities", "preempt", "join", "lines", "each_channel", "unlimited", "class_service"}
)
REGULAR_ROUNDS = 10  # members whose absences hardly vary keep their order, and spread out slowly


def settling(station: Station) -> float:
    """Estimate, from the rates alone, in how many arrivals a station forgets its start."""
    line, channels, least = _settling_parts(station)
    return line + channels + least + _rounds(station) * (station.population or 0)


def starts_in_step(station: Station) -> bool:
    """Say whether it matters that, with no warm-up, all members begin an absence at time 0."""
    return bool(station.population) and shape_of(station.arrivals).family != "exponential"


def _rounds(station: Station) -> int:
    """Give the visits of each member that it takes for a population to settle.

    With a warm-up the members start at random points of their absences. That is their steady
    state if absences or services are exponential. Otherwise the station spaces them out.
    """
    families = {shape_of(name).family for _, name in station.channel_kinds}
    if not starts_in_step(station) or families == {"exponential"}:
        return 0
    shuffled = shape_of(station.arrivals).cv * (station.population or 0)  # places, in one absence
    return 1 if shuffled > _settling_parts(station)[0] else REGULAR_ROUNDS


def _settling_parts(station: Station) -> tuple[float, float, float]:
    """Give the arrivals that the line takes to settle, the channels, and the arrivals themselves.

    The channels take a few service times to fill. The line relaxes like a random walk,
    unless its capacity or its customers' patience ends that sooner.
    """
    if not station.features <= HANDLED:
        return math.inf, 0.0, 0.0
    arrivals = shape_of(station.arrivals).cv ** 2
    if station.population:  # many members together arrive at random, however regular each is
        arrivals = max(1.0, arrivals)
    station = station.without_population()
    service = station.service_cv**2
    slowest = min(rate for rate, _ in station.channel_kinds)
    channels = station.total_rate / slowest * (1 + service)
    line = 0.0 if station.unlimited else _line(station, max(0.25, (arrivals + service) / 2))
    return line, channels, arrivals + 1


def _line(station: Station, roughness: float) -> float:
    """Give the arrivals that the line takes to settle."""
    load = station.total_rate / station.service_rate / station.servers
    steps = roughness * len(station.join) ** 2 * max(1.0, load)  # through the chances of joining
    most = max(1.0, load)
    load *= station.join[-1] if station.join else 1
    line = roughness * load / (1 - math.sqrt(load)) ** 2 if math.sqrt(load) != 1 else math.inf
    if station.join and station.join[-1]:  # those who balk are arrivals too
        line /= station.join[-1]
    if station.lines and station.lines != "shortest":  # each line gets only its share of them
        line *= station.servers
    if station.capacity:
        places = station.capacity - station.servers
        filling = places * load / (load - 1) if load > 1 else 0.0
        line = min(line + filling, roughness * places**2 * most)
    elif load >= 1:
        line = math.inf
    return min(line + steps, station.total_rate * (station.patience or math.inf))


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
    whole, n = station, (stop.arrivals or 0) - stop.warmup
    line, channels, _ = _settling_parts(station)
    station = station.without_population()
    if line == math.inf:  # sources that pause, and would overload it otherwise
        return []
    left = math.exp(-stop.warmup / settling(whole))  # of the start, after the warm-up
    # Rates and rho are known to 2 / sqrt(customers). The drain lasts the longest of the services
    # under way, and the line's length, which is about the root of its settling time.
    edges = channels * (1 + math.log1p(channels) / 2) + math.sqrt(line) / 2
    if station.capacity or station.patience:  # a line that fills up is known sharply too
        edges += line * (station.total_rate > station.servers * station.service_rate)
    biases_rates = left * edges >= math.sqrt(n / replications) / 2
    biases_line = left**2 * line * replications >= n / 2
    shaped = biases_rates or biases_line
    if starts_in_step(whole):
        shaped = shaped or stop.warmup < max(1, 2 * _rounds(whole) * (whole.population or 0))
    # The mean of a few spells of congestion is skewed, and Student's interval then too narrow.
    has_spells = waiting > RARE_WAITS and not (station.capacity or station.patience)
    spell = line / waiting if has_spells else 0.0
    cure = steady_run(whole, max(stop.arrivals or 0, round(2 * SPELLS * spell / replications)))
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
