"""Puts a station into the formulas' terms, since they know nothing of the simulation's types."""

from __future__ import annotations

from math import ceil

from analytical.birth_death import UNBOUNDED, Chain
from analytical.erlang_c import ROUNDING, fewest_stable_servers, offered_load
from simulation import Station
from simulation.outcome import percentile_keys
from simulation.randomness import shape_of
from waitline.core.result import FURTHER, MEANINGS

MAXIMA = ("Wq_max", "W_max", "Lq_max")
BLIND = ("random", "in turn")  # ways to choose a line that send a slow channel its full share


def is_exponential(distribution: str) -> bool:
    """Say whether a distribution is exponential, by whatever name."""
    return shape_of(distribution).family == "exponential"


def cv_of(distribution: str) -> float | None:
    """Give a distribution's coefficient of variation, or None if it is exponential."""
    return None if is_exponential(distribution) else shape_of(distribution).cv


def points_of(distribution: str, rate: float) -> tuple[tuple[float, float], ...]:
    """Give the (value, chance) pairs of a table or a constant, and none for any other."""
    return ((1 / rate, 1.0),) if distribution == "constant" else shape_of(distribution).points


def chain_of(station: Station) -> Chain:
    """Give the chain of the number present, as it is if all times are exponential."""
    return Chain(
        station.sources,
        station.service_rate,
        UNBOUNDED if station.unlimited else station.servers,
        station.capacity,
        station.patience,
        station.population,
        station.join or (1.0,),
    )


def lasting_rates(station: Station) -> tuple[float, float]:
    """Give the rate of joining a very long line, and the rate per channel that must match it."""
    rates = [rate for rate, _ in station.each_channel if station.lines in BLIND]
    chances = station.join or (1,)
    joining = station.arrival_rate * chances[-1] if all(chances) else 0.0  # a line ends at a 0
    return joining, min(rates, default=station.service_rate)


def fewest_servers(station: Station) -> int:
    """Give the smallest M at which an unlimited line of patient customers stays bounded."""
    return min(fewest_stable_servers(*lasting_rates(station)), servers_in_step(station))


def servers_in_step(station: Station) -> int:
    """Give the M that keeps pace with constant times, even at load 1; else UNBOUNDED.

    A channel is then free for each arrival, and those who balk only leave more of them free.
    """
    names = station.arrivals, *(name for _, name in station.channel_kinds)
    if any(shape_of(name).cv for name in names) or station.population or station.other_sources:
        return UNBOUNDED
    if len({rate for rate, _ in station.class_service}) > 1:  # a customer's class is by chance
        return UNBOUNDED
    needed = ceil(offered_load(station.arrival_rate, lasting_rates(station)[1]) * (1 - ROUNDING))
    return UNBOUNDED if station.lines == "random" and needed > 1 else needed


def measures_of(station: Station) -> list[str]:
    """List the measures that mean something for a station."""
    needs = {
        "rho": None if station.unlimited else True,
        "Pblock": station.capacity or station.join or None,
        "Pabandon": station.patience,
        "service_level": station.within,
        "Wq_over": station.over,
        "W_over": station.over,
        "cost": station.server_cost,
        **dict.fromkeys(MAXIMA, station.longest or None),
    }
    percentiles = [key for share in station.percentiles for key in percentile_keys(share)]
    keys = dict.fromkeys((*MEANINGS, *FURTHER, *MAXIMA, *percentiles))
    return [key for key in keys if needs.get(key, True) is not None]
