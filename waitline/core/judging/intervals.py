"""95% intervals from independent replications, widened where Student's would be too narrow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import NormalDist

from simulation import Station
from simulation.outcome import Outcome, beside, measure_of, percentile_keys
from simulation.randomness import shape_of
from waitline.core.result import SHARES, Result

from .pooling import over_days, percentile
from .stats import sample_moments, student_95
from .warmup import settling

FEW_EVENTS = 20
FEW_ERRORS = 3  # a mean within so many standard errors of 0 is made of a few episodes
RARE_SHARE = 0.05
WAITS = ("Pwait", "Wq", "Lq")


def summarise(
    result: Result, station: Station, outcomes: Sequence[Outcome], timed: bool = False
) -> None:
    """Put replications into a result: means, intervals and summed counts."""
    result.counts = {key: sum(run.counts[key] for run in outcomes) for key in outcomes[0].counts}
    result.simulated, result.interval, errors = {}, {}, {}
    for key in max((run.measures for run in outcomes), key=len) if timed else outcomes[0].measures:
        if timed:
            mean, errors[key] = over_days(key, outcomes)
        elif all(key in run.measures for run in outcomes):
            mean, variance, _ = sample_moments([run.measures[key] for run in outcomes])
            errors[key] = math.sqrt(variance / len(outcomes))
        else:
            continue
        half = student_95(len(outcomes) - 1) * errors[key]
        result.simulated[key] = mean
        top = 1.0 if _is_share(key) else math.inf
        result.interval[key] = max(0.0, mean - half), min(top, mean + half)
    _pool_percentiles(result, station, outcomes)
    station = station.without_population()
    _allow_for_long_services(result, station)
    bounds = _rare_bounds(result, station, errors)
    result.few_events = [key for key in result.interval if key in bounds]
    for key in result.few_events:
        (low, high), (least, most) = result.interval[key], bounds[key]
        result.interval[key] = min(low, least), max(high, most)


def _pool_percentiles(result: Result, station: Station, outcomes: Sequence[Outcome]) -> None:
    """Take each percentile over all the customers. The mean of the runs' own is too low."""
    for share in station.percentiles:
        for key, name in zip(percentile_keys(share), ("Wq", "W")):
            if key in result.simulated:
                runs = [run.histograms.get(name, {}) for run in outcomes]
                result.simulated[key], low, high = percentile(runs, share)
                result.interval[key] = low, high
                if not high:  # too few wait for it to be anything but 0
                    del result.interval[key]


def _is_share(key: str) -> bool:
    """Say whether a measure, of the whole or of a class, lies in 0..1."""
    return measure_of(key) in (*SHARES, "Wq_over", "W_over")


def few_events_note(result: Result) -> list[str]:
    """Say which intervals are only bounds."""
    if result.few_events in ([], ["Po"]):  # a large station is hardly ever empty, as all expect
        return []
    keys = ", ".join(result.few_events)
    return [f"Few events or none lie behind {keys}: the interval is a cautious bound."]


def unseen_share(station: Station, customers: float, of_waits: bool = True) -> float:
    """Give the share of Wq, or of the service time, due to services too rare to turn up.

    On one channel the wait grows with the second moment of the service time, and a lognormal
    owes much of that to its far tail. With k channels to spare it takes k + 1 long services at
    once to hold up the line, so the order of the moment falls towards 1.
    """
    shapes = [shape_of(name) for _, name in station.channel_kinds]
    cv = max((shape.cv for shape in shapes if shape.family == "lognormal"), default=0.0)
    if not cv:
        return 0.0
    spare = math.floor(station.servers - station.total_rate / station.service_rate)
    if station.lines:  # one long service holds up its own line
        spare = min(spare, 0)
    unbounded = of_waits and spare >= 0 and not (station.capacity or station.patience)
    order = 1 + 1 / (spare + 1) if unbounded else 1
    rarest = -NormalDist().inv_cdf(1 / max(2.0, customers))
    return NormalDist().cdf(order * math.sqrt(math.log1p(cv * cv)) - rarest)


def _allow_for_long_services(result: Result, station: Station) -> None:
    """Raise the upper ends by what the unseen services would add, where that is not slight."""
    customers, means = result.counts["arrivals"], result.simulated
    waits, work = (unseen_share(station, customers, each) for each in (True, False))
    for whole, part in (("W", "Wq"), ("L", "Lq")):
        if whole in means and part in means:
            more = {part: means[part] * waits / (1 - waits)}
            more[whole] = more[part] + (means[whole] - means[part]) * work / (1 - work)
            for key, extra in more.items():
                low, high = result.interval[key]
                if extra > (high - means[key]) / 6:
                    result.interval[key] = low, high + 1.5 * extra


def _possible_shares(result: Result, station: Station) -> list[str]:
    """List the shares that were measured, but for those of waits where there is no line."""
    no_line = station.unlimited or (station.capacity == station.servers and not station.lines)
    never = (*WAITS, "Pabandon", "Wq_over") if no_line else ()
    return [key for key in result.simulated if _is_share(key) and measure_of(key) not in never]


def _rare_bounds(
    result: Result, station: Station, errors: dict[str, float]
) -> dict[str, tuple[float, float]]:
    """Bound the measures that rest on few events, as one would a Poisson count of episodes."""
    means = result.simulated
    cvs = shape_of(station.arrivals).cv, station.service_cv
    if not any((*cvs, station.patience, station.join, station.lines)):
        return {}  # nothing is left to chance
    spare = abs(1 - station.total_rate / (station.servers * station.service_rate)) or 1e-9
    variability = max(1.0, sum(cv**2 for cv in cvs))
    bounds = {}
    for key in _possible_shares(result, station):
        customers = max(1, result.counts.get(beside(key, "arrivals"), result.counts["arrivals"]))
        share = min(means[key], 1 - means[key])
        few = share * customers < FEW_EVENTS or share < FEW_ERRORS * errors[key]
        if not few or share > RARE_SHARE:
            continue
        if measure_of(key) == "rho" and means[key] < 0.5:  # every service adds to a low rho
            continue
        # Events come in episodes: a busy spell makes many wait. With none seen, assume long ones.
        size = min(settling(station), variability / spare ** (1 if share else 2), customers)
        size = max(size, 2 * customers * errors[key] ** 2 / share if share else 1.0)
        root = math.sqrt(share * customers / size)
        low, high = (min(1.0, size * x * x / customers) for x in (max(0, root - 1.4), root + 1.92))
        bounds[key] = (low, high) if means[key] < 0.5 else (1 - high, 1 - low)
        if measure_of(key) == "Pwait" and means[key] < 0.5:  # then the mean wait rests on as few
            wait = variability / 2 / (station.service_rate * max(1.0, station.servers * spare))
            most = 1.5 * high * max(wait, means[beside(key, "Wq")] / share if share else 0.0)
            bounds[beside(key, "Wq")] = 0.0, most
            bounds[beside(key, "Lq")] = 0.0, most * station.total_rate
    return bounds
