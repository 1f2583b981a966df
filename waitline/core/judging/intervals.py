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
from .tolerance import ROUNDING
from .warmup import round_up, settling

FEW_EVENTS, FEW_RARE_TIMES = 20, 10
FEW_ERRORS = 3  # a mean within so many standard errors of 0 is made of a few episodes
RARE_SHARE = 0.05
WAITS = ("Pwait", "Wq", "Lq")
WHOLES = {"W": "Wq", "L": "Lq", "W_max": "Wq_max"}
SKEW = 2.5  # fitted to random timed runs: the upper half grows by so many times the relative error
USUAL_KURTOSIS = 9  # the exponential's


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
    if timed:
        _allow_for_skew(result, errors)
    _pool_percentiles(result, station, outcomes)
    station = station.without_population()
    _allow_for_long_services(result, station)
    bounds = _rare_bounds(result, station, errors, len(outcomes))
    for key, (low, high) in result.interval.items():
        part = _waiting_part(key)
        more = bounds[part][1] - result.simulated[part] if part in bounds else 0.0
        if more > high - result.simulated[key] and (timed or _has_no_width(low, high)):
            bounds[key] = low, high + more
    bounds = {**_sameness_bounds(result, station, len(outcomes)), **bounds}
    result.few_events = [key for key in result.interval if key in bounds]
    for key in result.few_events:
        (low, high), (least, most) = result.interval[key], bounds[key]
        result.interval[key] = min(low, least), max(high, most)


def _allow_for_skew(result: Result, errors: dict[str, float]) -> None:
    """Raise the upper ends of the waits, the stays and the lines.

    A few busy days make up most of a mean. A sample that lacks them has a low mean and a low
    spread at once, and its own skew does not show it. A large relative error does.
    """
    extra = {
        key: SKEW * (result.interval[key][1] - mean) * errors[key] / mean
        for key, mean in result.simulated.items()
        if mean and measure_of(key) in (*WHOLES, *WHOLES.values(), "cost")
    }
    for key, own in extra.items():
        low, high = result.interval[key]
        result.interval[key] = low, high + max(own, extra.get(_waiting_part(key), 0.0))


def _waiting_part(key: str) -> str:
    """Name what is left of a measure without the service: Wq for W. Others have no such part."""
    return beside(key, WHOLES.get(measure_of(key), "none"))


def _has_no_width(low: float, high: float) -> bool:
    """Say whether an interval's ends differ by rounding at most."""
    return high - low <= ROUNDING * high


def _sameness_bounds(result: Result, station: Station, runs: int) -> dict[str, tuple[float, float]]:
    """Bound the measures that had one value in every run, though chance could give another."""
    varied_service = any(shape_of(name).cv for _, name in station.channel_kinds)
    if not (varied_service or shape_of(station.arrivals).cv):
        return {}
    certain = ["", "cost"]  # the states have no intervals, and a cost may be the channels' alone
    if not shape_of(station.arrivals).cv:
        certain += ["throughput", *SHARES]  # those near 0 or 1 are bounded as rare events
    if _has_no_line(station):
        certain += [*WAITS, "Pabandon", "Wq_over", "Wq_max", "Lq_max"]
        certain += [] if varied_service else ["W", "W_max", "W_over"]
    other = 1 - 0.025 ** (1 / runs)  # the most that the chance of another value can be
    service, load = 1 / station.service_rate, station.total_rate / station.service_rate
    most = {"L": load, "Lq": load, "throughput": station.total_rate, "Lq_max": 1.0}
    bounds = {}
    for key, (low, high) in result.interval.items():
        name = measure_of(key)
        if not _has_no_width(low, high) or name in certain:
            continue
        if _is_share(key):
            bounds[key] = low * (1 - other), high + other * (1 - high)
        elif high:
            bounds[key] = low * (1 - other), high * (1 + other)
        else:  # hardly anyone came, or was served
            bounds[key] = 0.0, most.get(name, service)
    return bounds


def rare_times_note(station: Station, customers: int, runs: int) -> list[str]:
    """Warn where the spread of the times is owed to ones too rare for so many customers.

    The customers over the kurtosis are, in effect, how many times make up the variance.
    """
    names = [station.arrivals, *(name for _, name in station.channel_kinds)]
    name = max(names, key=_kurtosis)
    needed = FEW_RARE_TIMES * _kurtosis(name)
    if _kurtosis(name) <= USUAL_KURTOSIS or not 0 < customers < needed:
        return []
    times = "gaps between arrivals" if name == station.arrivals else "service times"
    return [
        f"Few events: these runs meet too few of the rare {times}, so the intervals may be far "
        f"too narrow. It takes about {round_up(needed):,} customers in all, or "
        f"{round_up(runs * needed / customers):,} such runs."
    ]


def _kurtosis(name: str) -> float:
    """Give a distribution's kurtosis, or 0 for one that has no rare times."""
    shape = shape_of(name)
    if shape.family == "gamma":
        return 3 + 6 * shape.cv**2
    if shape.family == "lognormal":
        spread = 1 + shape.cv**2
        return spread**4 + 2 * spread**3 + 3 * spread**2 - 3
    if not (shape.mean and shape.cv):
        return 0.0
    return math.fsum(p * ((time / shape.mean - 1) / shape.cv) ** 4 for time, p in shape.points)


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


def _has_no_line(station: Station) -> bool:
    """Say whether there is nowhere to wait."""
    return station.unlimited or (station.capacity == station.servers and not station.lines)


def _possible_shares(result: Result, station: Station) -> list[str]:
    """List the shares that were measured, but for those of waits where there is no line."""
    never = (*WAITS, "Pabandon", "Wq_over") if _has_no_line(station) else ()
    return [key for key in result.simulated if _is_share(key) and measure_of(key) not in never]


def _rare_bounds(
    result: Result, station: Station, errors: dict[str, float], runs: int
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
            # A run's longest wait is at most the sum of its waits, and its line those who wait.
            bounds[beside(key, "Wq_max")] = 0.0, most * customers / runs
            bounds[beside(key, "Lq_max")] = 0.0, high * customers / runs
    return bounds
