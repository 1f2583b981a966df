"""Runs until W and Wq are known as precisely as was asked."""

from __future__ import annotations

import math

from simulation import Station, Stop
from waitline.core.errors import InputError
from waitline.core.judging.intervals import few_events_note, summarise, unseen_share
from waitline.core.judging.stats import Z95
from waitline.core.judging.warmup import HANDLED, round_up, steady_run
from waitline.core.limits import OPEN_ENDED, check_run
from waitline.core.parallel.workers import Workers, replicate
from waitline.core.result import Result

REPLICATIONS = 32  # of each stage
HOPELESS = 3_000_000  # customers without a single wait


def first_stage(station: Station, precision: float, least: int) -> Stop:
    """Give the length of the pilot runs, or refuse at once what is bound to take too long."""
    if unknown := ", ".join(sorted(station.features - HANDLED)):
        raise InputError(f"--precision cannot choose a warm-up for {unknown}; use --replications")
    stop = steady_run(station, least)
    if REPLICATIONS * (stop.arrivals or 0) > OPEN_ENDED:
        raise InputError(
            f"--precision would need over {OPEN_ENDED:,} customers just to begin: runs of "
            f"{stop.arrivals:,} with a warm-up of {stop.warmup:,}; use --replications instead"
        )
    customers = float(REPLICATIONS * least)
    while unseen_share(station, customers) > precision / 4:
        customers *= 2
    if customers > OPEN_ENDED:
        raise InputError(
            f"with {station.service} service, the waits hang on rare long services, and "
            f"{100 * precision:g}% would take about {customers:.0e} customers; the most is "
            f"{OPEN_ENDED:,}. Ask for less precision, or use --replications"
        )
    # The stage after the pilot is at least four times as long.
    return steady_run(station, max(least, round(customers / REPLICATIONS / 4)))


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
    stop = first_stage(station, precision, least)
    goals = ["W"] if station.capacity == station.servers or station.unlimited else ["W", "Wq"]
    missed: list[str] = []
    stage = 0
    while True:
        check_run(station, stop, REPLICATIONS)
        numbers = range(stage * REPLICATIONS, (stage + 1) * REPLICATIONS)
        summarise(result, station, replicate(station, stop, seed, numbers, engine, workers))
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
        stop = Stop(round_up(stop.warmup + longer), warmup=stop.warmup)
        stage += 1
    result.inputs.update(n=stop.arrivals, warmup=stop.warmup, replications=REPLICATIONS)
    reached = f"{' and '.join(goals)} reached {100 * precision:g}% with" if goals else "Ran"
    result.notes += [
        *missed,
        f"{reached} {REPLICATIONS} replications of {stop.arrivals:,} arrivals, the first "
        f"{stop.warmup:,} of each discarded.",
        *few_events_note(result),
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
