"""Estimates with confidence intervals, from independent replications."""

from __future__ import annotations

import math
from collections.abc import Sequence

from simulation import Station, Stop
from simulation.outcome import Outcome
from simulation.randomness import shape_of

from ..errors import InputError
from ..limits import OPEN_ENDED, check_run
from ..parallel.workers import Workers, replicate
from ..result import SHARES, Result
from .stats import Z95, sample_moments, student_95

REPLICATIONS = 32  # of each stage of a precision study
HOPELESS = 3_000_000  # customers without a single wait


def summarise(result: Result, outcomes: Sequence[Outcome]) -> None:
    """Put replications into a result: means, Student-t 95% intervals and summed counts."""
    result.counts = {key: sum(run.counts[key] for run in outcomes) for key in outcomes[0].counts}
    result.simulated, result.interval = {}, {}
    for key in outcomes[0].measures:
        if all(key in run.measures for run in outcomes):
            mean, variance, _ = sample_moments([run.measures[key] for run in outcomes])
            half = student_95(len(outcomes) - 1) * math.sqrt(variance / len(outcomes))
            result.simulated[key] = mean
            top = 1.0 if key in SHARES else math.inf
            result.interval[key] = max(0.0, mean - half), min(top, mean + half)


def settling(station: Station) -> float:
    """Estimate, from the rates alone, in how many arrivals a station forgets its start.

    The channels take a few service times to fill. The line relaxes like a random walk,
    unless its capacity or its customers' patience ends that sooner.
    """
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
    return line + min(offered, station.servers * max(1.0, load)) * (1 + service) + arrivals + 1


def steady_run(station: Station, least: int) -> Stop:
    """Choose a run that measures the steady state: a warm-up, then `least` customers or more."""
    warmup = _round_up(min(4 * settling(station), 1e15))
    return Stop(_round_up(warmup + max(least, 3 * warmup)), warmup=warmup)


def refine(
    result: Result,
    station: Station,
    precision: float,
    least: int,
    seed: int,
    engine: str,
    workers: Workers,
) -> None:
    """Lengthen the runs until W and Wq are known to a relative `precision`, or say why not.

    A stage that happens to see little congestion looks more precise than it is. So the first
    is only a pilot, and each later one has fresh streams and aims past the target: the stage
    that ends the search is then seldom merely lucky, and its intervals keep their coverage.
    """
    stop = steady_run(station, least)
    if REPLICATIONS * (stop.arrivals or 0) > OPEN_ENDED:
        raise InputError(
            f"--precision would need over {OPEN_ENDED:,} customers just to begin: runs of "
            f"{stop.arrivals:,} with a warm-up of {stop.warmup:,}; use --replications instead"
        )
    goals = ["W"] if station.capacity == station.servers else ["W", "Wq"]
    missed: list[str] = []
    stage = 0
    while True:
        check_run(station, stop, REPLICATIONS)
        numbers = range(stage * REPLICATIONS, (stage + 1) * REPLICATIONS)
        summarise(result, replicate(station, stop, seed, numbers, engine, workers))
        measured = (stop.arrivals or 0) - stop.warmup
        factors = {key: _shortfall(result, key, precision) for key in goals}
        for key, factor in list(factors.items()):
            if factor * measured * REPLICATIONS > OPEN_ENDED:
                missed.append(_out_of_reach(result, key, precision))
                goals.remove(key)
                del factors[key]
        factor = max(factors.values(), default=0.0)
        if not goals or (stage and factor <= 1):
            break
        # A short stage's idea of the spread is rough, so a long way is gone in two steps.
        growth = 1.5 * factor if factor < 50 else min(100, factor / 10)
        longer = measured * max(growth, 1 if stage else 4)
        stop = Stop(_round_up(stop.warmup + longer), warmup=stop.warmup)
        stage += 1
    result.inputs.update(n=stop.arrivals, warmup=stop.warmup, replications=REPLICATIONS)
    reached = f"{' and '.join(goals)} reached {100 * precision:g}% with" if goals else "Ran"
    result.notes += [
        *missed,
        f"{reached} {REPLICATIONS} replications of {stop.arrivals:,} arrivals, the first "
        f"{stop.warmup:,} of each discarded.",
    ]


def _shortfall(result: Result, key: str, precision: float) -> float:
    """Give how many times more customers a measure needs to reach the precision."""
    mean = result.simulated.get(key)
    if not mean:
        if result.counts["arrivals"] > HOPELESS:
            return math.inf
        # Nobody waited. Fewer than 3 were likely to, and it takes (z / precision)^2 who do.
        return max(2.0, (Z95 / precision) ** 2 / 3)
    return ((result.interval[key][1] - mean) / (precision * mean)) ** 2


def _out_of_reach(result: Result, key: str, precision: float) -> str:
    """Say why a measure will not reach the precision."""
    cause = f"that would take over {OPEN_ENDED:,} customers"
    if key == "Wq" and (share := result.simulated.get("Pwait", 0.0)) < 0.001:
        customers = result.counts["arrivals"]
        cause = f"waits are too rare ({share * customers:,.0f} in {customers:,} customers)"
    return f"{key} did not reach {100 * precision:g}%: {cause}."


def _round_up(count: float) -> int:
    """Round up to two significant digits."""
    step: int = 10 ** max(0, len(str(math.ceil(count))) - 2)
    return math.ceil(count / step) * step
