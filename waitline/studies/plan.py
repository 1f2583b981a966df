"""How many channels does each interval of a day need, when the queue never settles?"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from simulation import Station

from ..errors import InputError, refusing
from ..inputs.numbers import TIME
from ..inputs.tables.forecast import (
    USUAL_STEP,
    Columns,
    Forecast,
    Interval,
    forecast_of,
    is_forecast,
)
from ..inputs.tables.log import log_of
from ..inputs.tables.sheet import open_table
from ..inputs.tables.table import Hints
from ..inputs.units import HOUR, UNITS, Timed
from ..limits import AGENT_INTERVALS, AGENTS, CALLS, INTERVALS
from ..parallel.workers import Workers
from ..result import Result
from ..sizing.day_plan import Planner
from ..sizing.day_search import fits
from ..sizing.days_tried import EVENT_COST, LoggedDays, Rules, days_to_simulate
from ..sizing.search import meets
from .replay import left_out
from .staff import TARGETS, scheduled, search_for

CONFIRMING = 60_000_000  # the most customers spent on confirming exact theory
MOST_PLACES = 1000  # that a line with patience may move within the time allowed
TIMES = ("W", "Wq")


def plan(
    path: str,
    *,
    service_level: float | None = None,
    within: float | str | None = None,
    max_wait: float | str | None = None,
    max_time: float | str | None = None,
    max_pwait: float | None = None,
    max_utilization: float | None = None,
    max_abandon: float | None = None,
    patience: float | str | None = None,
    shrinkage: float | None = None,
    mean_service: float | str | None = None,
    service: str = "exponential",
    step: float | str | None = None,
    calls_column: str | None = None,
    staff_column: str | None = None,
    seed: int = 1,
    workers: Workers | None = None,
    **reading: Any,
) -> Result:
    """Staff each interval of a forecast, or of a log's average day; or judge a roster.

    The result has `intervals` and `totals`. A time is text with its unit, such as "20s", or a
    number in `unit`. That is among `reading`: the options of `replay`, such as `date_order`.
    """
    hints, workers = Hints(**reading), workers or Workers()
    seconds = partial(_seconds, hints.unit)
    shares = {
        "service_level": service_level,
        "max_pwait": max_pwait,
        "max_utilization": max_utilization,
        "max_abandon": max_abandon,
    }
    times = {
        "max_wait": seconds("--max-wait", max_wait),
        "max_time": seconds("--max-time", max_time),
    }
    targets = {name: x for name, x in {**shares, **times}.items() if x is not None}
    rules = Rules(service, seconds("--patience", patience), seconds("--within", within), seed)
    said = Columns(
        calls_column, staff_column, seconds("--step", step), seconds("--mean-service", mean_service)
    )
    scheduled(1, shrinkage)
    forecast, log = _read(str(path), hints, said)
    days = [_while_staffed(day) for day in forecast.days]
    days = [day for day in days if day]
    customers = _check_size(days, rules)

    @cache
    def steady(rate: float, mean: float) -> int:
        if not rate or (staff_column and not targets):
            return 0
        with refusing():
            station = Station(
                rate, 1 / mean, patience=rules.patience, within=rules.within, service=service
            )
        return search_for(station, targets, False, seed, "fast", workers).answer()

    confirm = service != "exponential" or customers <= CONFIRMING
    planner = Planner({TARGETS[name]: x for name, x in targets.items()}, rules, confirm, log)
    tasks = [
        partial(planner.day, name, day, [steady(x.calls / x.length, x.mean_service) for x in day])
        for name, day in enumerate(days)
    ]
    results = [
        result for day in workers.map(tasks, EVENT_COST * customers, "events") for result in day
    ]
    intervals = [each for day in days for each in day]
    whole = Result({}, notes=forecast.notes, read_as=forecast.read_as, intervals=results)
    varies = any(len({each.mean_service for each in day}) > 1 for day in days)
    whole.approximation = (
        "exponential service"
        if service != "exponential"
        else "one service rate at a time"
        if varies
        else None
    )
    for result in results:
        result.approximation = whole.approximation
        if shrinkage is not None:
            result.servers_scheduled = scheduled(result.inputs["servers"], shrinkage)
    whole.totals = _totals(results, intervals, planner)
    whole.notes += _notes(whole, planner)
    unit = (
        hints.unit
        or forecast.unit
        or getattr(
            TIME.read(mean_service) if isinstance(mean_service, str) else mean_service,
            "unit",
            "seconds",
        )
    )
    chosen = {
        "patience": rules.patience,
        "within": rules.within,
        "service": service,
        **targets,
        "shrinkage": shrinkage,
        "seed": seed,
    }
    _in_unit(
        whole, intervals, {k: x for k, x in chosen.items() if x not in (None, "exponential")}, unit
    )
    return whole


def _seconds(unit: str | None, flag: str, time: float | str | None) -> float | None:
    """Give a time in seconds."""
    with refusing(flag):
        value = TIME.read(time) if isinstance(time, str) else time
    if value and not (unit or isinstance(value, Timed)):
        raise InputError(
            f"{flag} has no unit, beside a table's times; write it as in {value:g}s or "
            f"{value:g}min, or give --unit"
        )
    return (
        None
        if value is None
        else float(value) * (1 if isinstance(value, Timed) else UNITS.get(unit or "", 1))
    )


def _read(path: str, hints: Hints, said: Columns) -> tuple[Forecast, LoggedDays | None]:
    """Read a forecast, or make one from a log."""
    table = open_table(path, hints)
    if table.columns and is_forecast(table, hints, said):
        return forecast_of(table, hints, said), None
    log = log_of(table, hints)
    days = LoggedDays(log, said.step or USUAL_STEP)
    return Forecast(
        [days.average_day(said.mean_service)], log.unit, log.read_as, log.notes + left_out(log)
    ), days


def _while_staffed(day: list[Interval]) -> list[Interval]:
    """Drop the end of a roster that has no staff and no calls: the centre has closed by then."""
    day = list(day)
    while day and day[-1].servers == 0:
        if day[-1].calls:
            raise InputError(
                f"the roster has nobody at {day[-1].start} or later, so its last calls would "
                "never be served"
            )
        day.pop()
    return day


def _check_size(days: list[list[Interval]], rules: Rules) -> float:
    """Refuse a plan beyond the limits, and give the customers that simulating it takes."""
    intervals = [each for day in days for each in day]
    if not 0 < len(intervals) <= INTERVALS:
        raise InputError(
            f"there are {len(intervals):,} intervals; plan takes from 1 to {INTERVALS:,}"
        )
    for each in intervals:
        load = max(each.calls * each.mean_service / each.length, each.servers or 0)
        if load > AGENTS or each.calls > CALLS:
            raise InputError(
                f"at {each.start} there are {each.calls:,.6g} calls and work for {load:,.0f} "
                "channels; plan takes "
                f"{CALLS:,} and {AGENTS:,} at most. Is the handle time in the right unit?"
            )
        if rules.patience and each.calls / each.length * (rules.within or 0) > MOST_PLACES:
            raise InputError(
                f"with --patience, --within may hold {MOST_PLACES:,} arrivals at most, and at "
                f"{each.start} it has more"
            )
    work = math.fsum(each.calls * each.mean_service / each.length for each in intervals)
    if work > AGENT_INTERVALS:
        raise InputError(
            f"this is {work:,.0f} agent-intervals of work; plan takes {AGENT_INTERVALS:,}, so "
            "give fewer days"
        )
    return math.fsum(days_to_simulate(day) * each.calls for day in days for each in day)


def _totals(
    results: list[Result], intervals: Sequence[Interval], planner: Planner
) -> dict[str, Any]:
    """Add up the staff, and average the measures over all the calls."""
    calls = math.fsum(each.calls for each in intervals)
    totals: dict[str, Any] = {"intervals": len(results), "calls": calls}
    staffings = {
        "": [result.inputs["servers"] for result in results],
        "steady_": [result.steady_servers for result in results],
        "scheduled_": [result.servers_scheduled for result in results],
        "average_day_": [result.average_day_servers for result in results],
    }
    for name, staff in ((name, staff) for name, staff in staffings.items() if None not in staff):
        totals[f"{name}agent_intervals"] = sum(staff)
        totals[f"{name}agent_hours"] = (
            math.fsum(x * each.length for x, each in zip(staff, intervals)) / HOUR
        )
    if planner.bounds:
        totals["missed"] = sum(not all(result.fits.values()) for result in results)
        totals["steady_missed"] = sum(
            not all(fits(planner.bounds, result.steady).values()) for result in results
        )
    if planner.log:
        totals.update(days=len(planner.log.days), dispersion=planner.log.dispersion())
        totals["fell_short"] = [
            each.start for each, result in zip(intervals, results) if result.fell_short
        ]
    for section in ("analytical", "simulated", "steady", "replayed"):
        for key in (*TIMES, "Pwait", "Pabandon", "service_level"):
            known = [
                (getattr(r, section)[key], x.calls)
                for r, x in zip(results, intervals)
                if key in getattr(r, section)
            ]
            if weight := math.fsum(count for _, count in known):
                totals.setdefault(section, {})[key] = (
                    math.fsum(x * count for x, count in known) / weight
                )
    return totals


def _notes(whole: Result, planner: Planner) -> list[str]:
    """Say how far the plan can be trusted."""
    notes, totals = [], whole.totals
    if planner.rules.service != "exponential":
        notes.append(
            "No formula covers this service, so simulation decides; the analytical values are an "
            "approximation, for exponential service. Where a target lies within a 95% interval it "
            "is a close call."
        )
    elif whole.approximation:
        notes.append("The handle time varies, so the analytical values are an approximation.")
    if not planner.confirm:
        notes.append(
            f"Not confirmed by simulation, which would take over {CONFIRMING:,} customers."
        )
    denied = [result for result in whole.intervals if _denied(result, planner)]
    if denied and whole.approximation:
        notes.append(
            f"In {len(denied)} interval(s) the simulation's whole 95% interval misses a target; "
            "consider a channel more there."
        )
    if planner.log:
        varied = (
            f" Their counts vary {totals['dispersion']:.1f} times as much as Poisson ones "
            "(variance over mean)."
            if totals["dispersion"] is not None
            else ""
        )
        short = (
            f"fell short at {', '.join(totals['fell_short'])}, so staff was added until they meet "
            "the targets"
            if totals["fell_short"]
            else "meet the targets on it too"
        )
        notes.append(
            f"The plan is for the average of the log's {totals['days']} day(s).{varied} Replayed, "
            f"the real days {short}. "
            "It is fitted to those days; others may need more."
        )
    return notes


def _denied(result: Result, planner: Planner) -> bool:
    """Say whether simulation plainly misses a target that an interval was taken to meet."""
    return any(
        not any(meets(key, end, planner.bounds[key]) for end in result.interval[key])
        for key, met in result.fits.items()
        if met and key in result.interval
    )


def _in_unit(
    whole: Result, intervals: Sequence[Interval], chosen: dict[str, Any], unit: str
) -> None:
    """Fill in the inputs, and turn every time from seconds into the report's unit."""
    size = UNITS[unit]
    timed = ("patience", "within", "max_wait", "max_time")
    whole.inputs = {**{k: x / size if k in timed else x for k, x in chosen.items()}, "unit": unit}
    sections = [
        whole.totals.get(name, {}) for name in ("analytical", "simulated", "steady", "replayed")
    ]
    for result, each in zip(whole.intervals, intervals):
        own = {"start": each.start, "calls": each.calls, "length": each.length / size}
        rates = {"lambda": each.calls * size / each.length, "mu": size / each.mean_service}
        result.inputs = {**own, **rates, **result.inputs, **whole.inputs}
        sections += [result.analytical, result.simulated, result.steady, result.replayed]
        result.interval.update(
            {k: (a / size, b / size) for k, (a, b) in result.interval.items() if k in TIMES}
        )
    for section in sections:
        section.update({key: section[key] / size for key in TIMES if key in section})
