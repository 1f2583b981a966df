"""How many channels does each interval of a day need, when the queue never settles?"""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from simulation import Station
from waitline.centre.options import TARGETS
from waitline.centre.replay.study import left_out
from waitline.centre.staff.study import search_for
from waitline.centre.tables.asking import read_or_ask
from waitline.centre.tables.forecast import USUAL_STEP, Forecast, ForecastInterval, forecast_of
from waitline.centre.tables.hints import Hints
from waitline.centre.tables.log import context_of, log_of
from waitline.centre.tables.mapping.intervals import is_forecast
from waitline.centre.tables.source.table import Table
from waitline.core.errors import InputError, refusing
from waitline.core.inputs.numbers import TIME
from waitline.core.limits import AGENT_INTERVALS, AGENTS, CALLS, INTERVALS
from waitline.core.parallel.workers import WORTH_SPREADING, Workers
from waitline.core.result import Result

from .day_plan import CONFIRMING, Planner, StretchPlan
from .days_tried import Rules, days_to_simulate
from .logged_days import LoggedDays
from .options import PlanOptions
from .shifts import check_shifts, read_shift
from .stretches import Stretch, keeps_up, never_closes, stretches_of
from .summary import notes_on, put_in_unit, sum_up

MOST_PLACES = 1000  # that a line with patience may move within the time allowed
WORTH_COMPILING, WORTH_PROCESSES = 3, 4  # seconds of plain work that repay numba, and more cores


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
    start: str | None = None,
    forecast_error: float | None = None,
    shifts: Sequence[str] = (),
    other_shifts: float | None = None,
    **reading: Any,
) -> Result:
    """Staff each interval of a forecast, or of a log's average day; or judge a roster.

    The result has `intervals` and `totals`. A time is text with its unit, such as "20s", or a
    number in `unit`. That is among `reading`: the options of `replay`, such as `date_order`,
    and `average` and `open`, such as "Mon-Fri 08:00-17:00" or a list of them.
    A `dry_run` only reads the file. With `shifts`, such as ["8h", "4h"], it has `shifts` too.
    """
    named = {name: x for name, x in locals().items() if name in PlanOptions.specs()}
    Hints(**reading)  # raises TypeError for a keyword that is no option
    options = PlanOptions(**named, **reading)
    options.shifts = (shifts,) if isinstance(shifts, str) else tuple(shifts)
    options.open = (options.open,) if isinstance(options.open, str) else tuple(options.open or ())
    return make_plan(str(path), options, workers or Workers())


def make_plan(path: str, options: PlanOptions, workers: Workers) -> Result:
    """Read the file, cut it into open stretches, plan each, and sum them up."""
    times = {name: options.seconds(name) for name in ("step", "mean_service")}
    hints, targets = Hints(**{**options.reading(), **times}), options.targets()
    patience, within = options.seconds("patience"), options.seconds("within")
    service = options.service or "exponential"
    rules = Rules(service, patience, within, options.seed, options.forecast_error or 0.0)
    offered = list(map(read_shift, options.shifts))
    options.check()
    forecast, log = read_or_ask(path, hints, _read)
    days = list(filter(None, map(_while_staffed, forecast.days)))
    intervals = [each for day in days for each in day]
    given = (
        TIME.read(options.mean_service)
        if isinstance(options.mean_service, str)
        else options.mean_service
    )
    unit = hints.report_unit or forecast.unit or getattr(given, "unit", "seconds")
    whole = Result({}, notes=forecast.notes, read_as=forecast.read_as)
    if options.dry_run and intervals:
        whole.intervals = [Result({}) for _ in intervals]
        put_in_unit(whole, intervals, {}, unit)
        return whole
    _check_size(intervals, rules)
    period = 7 if hints.average == "week" else 1  # a mean week is closed on days with no rows
    stretches = _open_stretches(days, period, options.start, rules, bool(log), whole)
    offered = list({each.parts: each for each in offered}.values())
    if offered:
        check_shifts(stretches, offered, forecast.strays)
    bounds = {TARGETS[name]: x for name, x in targets.items()}
    customers = math.fsum(
        days_to_simulate(each.intervals) * math.fsum(x.calls for x in each.intervals)
        for each in stretches
    )
    seconds_plain = _plain_seconds(intervals, customers, rules, bool(offered))
    if seconds_plain > WORTH_COMPILING and not os.environ.get("WAITLINE_NO_NUMBA"):
        rules = replace(rules, compiled=True)
    confirm = not rules.by_formula or customers <= CONFIRMING
    planner = Planner(bounds, rules, confirm, log, offered, options.shrinkage, options.other_shifts)
    only_judged = options.staff_column and not targets
    steady = {} if only_judged else _steady_servers(intervals, targets, rules, workers)
    while True:
        tasks = [
            partial(planner.day, x, [steady.get(i, 0) for i in x.intervals]) for x in stretches
        ]
        found = workers.map(tasks, WORTH_SPREADING * seconds_plain / WORTH_PROCESSES, "events")
        if (share := _tighter_share(found, planner, options.other_shifts)) is None:
            break
        planner = replace(planner, other_shifts=share)
    sum_up(whole, intervals, list(zip(stretches, found)), planner)
    if (spread := log.day_to_day() if log else forecast.day_to_day) is not None:
        whole.totals["day_to_day"] = spread
    whole.notes += notes_on(whole, planner)
    chosen = {
        "patience": rules.patience,
        "within": rules.within,
        "service": service,
        **targets,
        "shrinkage": options.shrinkage,
        "forecast_error": options.forecast_error,
        "shifts": [each.name for each in offered] or None,
        "other_shifts": options.other_shifts,
        "seed": options.seed,
    }
    shown = {name: x for name, x in chosen.items() if x not in (None, "exponential")}
    put_in_unit(whole, intervals, shown, unit)
    return whole


def _tighter_share(found: list[StretchPlan], planner: Planner, most: float | None) -> float | None:
    """Give the share of other shifts that makes up for days too short for the first, if need be."""
    heads = Counter(row["shift"] for x in found for row in x.shifts for _ in range(row["heads"]))
    if most is None or not heads:
        return None
    excess = 1 - heads[planner.shifts[0].name] / sum(heads.values()) - most
    if excess < 1e-9:
        return None
    if not planner.other_shifts:
        raise InputError(
            f"on days too short for {planner.shifts[0].name} all shifts are others, and those are "
            f"{most + excess:.1%} of the shifts; raise --other-shifts"
        )
    return max(0.0, planner.other_shifts - excess - 0.01)  # a point more, so that few tries do


def _open_stretches(
    days: list[list[ForecastInterval]],
    period: int,
    start: str | None,
    rules: Rules,
    logged: bool,
    whole: Result,
) -> list[Stretch]:
    """Settle how the file starts, and find its open stretches. The `period` is in days."""
    intervals = [each for day in days for each in day]
    roster = [each.servers for each in intervals if each.servers is not None]
    endless = never_closes(intervals, period)
    if start == "running" and logged and not endless:
        raise InputError("--start running is for a centre that never closes, and this log's does")
    running = start == "running" if start else endless
    if running and roster and not days[1:] and not keeps_up(intervals, roster, rules.patience):
        cause = "the roster has fewer hours than the calls take, so its line would grow for ever"
        if start:
            raise InputError(f"--start running has no answer: {cause}")
        whole.notes.append(f"The file starts empty: were it to repeat, {cause}.")
        running = False
    stretches = stretches_of(days, running, bool(roster) or logged)
    joined = any(each.running or each.places[0] > each.places[-1] for each in stretches)
    whole.totals["start"] = "running" if joined else "empty"
    return stretches


def _steady_servers(
    intervals: Sequence[ForecastInterval], targets: dict[str, float], rules: Rules, workers: Workers
) -> dict[ForecastInterval, int]:
    """Give `staff`'s answer for each interval alone."""
    found, spare = {(0.0, each.mean_service): 0 for each in intervals}, 0.0
    for rate, mean in sorted({(x.calls / x.length, x.mean_service) for x in intervals if x.calls}):
        with refusing():
            station = Station(
                rate, 1 / mean, patience=rules.patience, within=rules.within, service=rules.service
            )
        search, load = search_for(station, targets, False, rules.seed, "fast", workers), rate * mean
        found[rate, mean] = search.answer(near=round(load + spare))
        spare = found[rate, mean] - load
    return {x: found[x.calls / x.length, x.mean_service] for x in intervals}


def _plain_seconds(
    intervals: list[ForecastInterval], customers: float, rules: Rules, in_shifts: bool
) -> float:
    """Guess how long a plan takes without numba. The states of a chain go with its load's root."""
    roots = math.fsum(math.sqrt(1 + x.calls * x.mean_service / x.length) for x in intervals)
    theory = roots / 200 * (15 if rules.forecast_error else 1) * (2 if in_shifts else 1)
    return theory + customers / 400_000 * (1 if rules.by_formula else 20)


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
    context = context_of(table, hints, "rows")
    if is_forecast(context):
        return _Demand(forecast_of(context))
    if hints.average == "week":
        raise InputError("a log is planned for its average day; --average week needs a forecast")
    log = log_of(context, own_clock=True)
    days = LoggedDays(log, hints.step or USUAL_STEP, hints.open)
    day = days.average_day(hints.mean_service)
    notes = [*log.notes, *left_out(log), *days.strays]
    return _Demand(Forecast([day], log.unit, log.read_as, notes, strays=days.strays), days)


def _while_staffed(day: list[ForecastInterval]) -> list[ForecastInterval]:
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


def _check_size(intervals: list[ForecastInterval], rules: Rules) -> None:
    """Refuse a plan beyond the limits."""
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
