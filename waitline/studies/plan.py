"""How many channels does each interval of a day need, when the queue never settles?"""

from __future__ import annotations

import math
from functools import cache, partial
from typing import Any, NamedTuple

from simulation import Station

from ..errors import InputError, refusing
from ..inputs.numbers import TIME
from ..inputs.tables.asking import read_or_ask
from ..inputs.tables.forecast import USUAL_STEP, Forecast, Interval, forecast_of
from ..inputs.tables.hints import Hints
from ..inputs.tables.log import log_of, surveyed
from ..inputs.tables.mapping.intervals import is_forecast
from ..inputs.tables.source.table import Table
from ..inputs.units import UNITS, Timed
from ..limits import AGENT_INTERVALS, AGENTS, CALLS, INTERVALS
from ..parallel.workers import Workers
from ..result import Result
from ..sizing.day_plan import CONFIRMING, Planner
from ..sizing.days_tried import EVENT_COST, LoggedDays, Rules, days_to_simulate
from ..sizing.plan_summary import notes_on, put_in_unit, totals_of
from .replay import left_out
from .staff import TARGETS, scheduled, search_for

MOST_PLACES = 1000  # that a line with patience may move within the time allowed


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
    dry_run: bool = False,
    **reading: Any,
) -> Result:
    """Staff each interval of a forecast, or of a log's average day; or judge a roster.

    The result has `intervals` and `totals`. A time is text with its unit, such as "20s", or a
    number in `unit`. That is among `reading`: the options of `replay`, such as `date_order`.
    A `dry_run` only reads the file.
    """
    seconds, workers = partial(_seconds, reading.get("unit")), workers or Workers()
    hints = Hints(
        calls_column=calls_column,
        staff_column=staff_column,
        step=seconds("--step", step),
        mean_service=seconds("--mean-service", mean_service),
        **reading,
    )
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
    scheduled(1, shrinkage)
    forecast, log = read_or_ask(str(path), hints, _read)
    days = [_while_staffed(day) for day in forecast.days]
    days = [day for day in days if day]
    intervals = [each for day in days for each in day]
    given = TIME.read(mean_service) if isinstance(mean_service, str) else mean_service
    unit = hints.report_unit or forecast.unit or getattr(given, "unit", "seconds")
    whole = Result({}, notes=forecast.notes, read_as=forecast.read_as)
    if dry_run and intervals:
        whole.intervals = [Result({}) for _ in intervals]
        put_in_unit(whole, intervals, {}, unit)
        return whole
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
    whole.intervals = results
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
    whole.totals = totals_of(results, intervals, planner)
    whole.notes += notes_on(whole, planner)
    chosen = {
        "patience": rules.patience,
        "within": rules.within,
        "service": service,
        **targets,
        "shrinkage": shrinkage,
        "seed": seed,
    }
    put_in_unit(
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
    size = 1 if isinstance(value, Timed) else {**UNITS, "milliseconds": 0.001}.get(unit or "", 1)
    return None if value is None else float(value) * size


class _Demand(NamedTuple):
    """A forecast, and the log that it was made from, if any."""

    forecast: Forecast
    log: LoggedDays | None = None

    @property
    def notes(self) -> list[str]:
        """List what the reader had to say."""
        return self.forecast.notes


def _read(table: Table, hints: Hints) -> _Demand:
    """Read a forecast, or make one from a log."""
    survey = surveyed(table, hints, "rows")
    if is_forecast(survey):
        return _Demand(forecast_of(survey))
    if hints.average == "week":
        raise InputError("a log is planned for its average day; --average week needs a forecast")
    log = log_of(survey, own_clock=True)
    days = LoggedDays(log, hints.step or USUAL_STEP)
    day = days.average_day(hints.mean_service)
    return _Demand(Forecast([day], log.unit, log.read_as, log.notes + left_out(log)), days)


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
