"""Sums up a plan: its intervals in the file's order, its totals, and its unit of time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import fsum
from typing import Any

from waitline.centre.staff.search import scheduled
from waitline.centre.tables.forecast import Interval
from waitline.core.inputs.units import HOUR, UNITS
from waitline.core.result import Result

from .day_plan import STRESS, Planned, Planner
from .day_search import fits
from .stretches import Stretch

TIMES = ("W", "Wq")
SECTIONS = ("analytical", "simulated", "steady", "replayed")
BEHIND = "the line could grow from day to day; the figures for that are of an empty start."


def sum_up(
    whole: Result,
    intervals: Sequence[Interval],
    found: Sequence[tuple[Stretch, Planned]],
    planner: Planner,
) -> None:
    """Put the stretches' results into the whole, with the closed time between them."""
    results = whole.intervals = [_closed(planner) for _ in intervals]
    stressed: list[Mapping[str, float]] = [{} for _ in intervals]
    for stretch, planned in found:
        for place, result, measures in zip(stretch.places, planned.results, planned.stressed):
            results[place], stressed[place] = result, measures
        for result, interval in zip(planned.results, stretch.intervals):
            if stretch.running or interval.calls or result.inputs["servers"]:
                break
            result.closed = True  # not yet open
    if planner.rules.service != "exponential":
        whole.approximation = "exponential service"
    elif any(len({x.mean_service for x in stretch.intervals}) > 1 for stretch, _ in found):
        whole.approximation = "one service rate at a time"
    for result in results:
        result.approximation = whole.approximation
        if planner.shrinkage is not None:
            result.servers_scheduled = scheduled(need_of(result), planner.shrinkage)
    whole.totals = {**_totals(results, intervals, planner), **whole.totals}
    whole.totals["stressed"] = _over_calls(stressed, intervals)
    staff = [result.inputs["servers"] for result in results]
    if hours := fsum(x * each.length for x, each in zip(staff, intervals)):
        rows = zip(stressed, staff, intervals)
        whole.totals["stressed"]["rho"] = (
            fsum(m.get("rho", 0) * x * i.length for m, x, i in rows) / hours
        )
    steady = [result.steady_servers or 0 for result in results]
    for stretch, _ in found:
        if planner.falls_behind(stretch.busier(STRESS), staff):
            whole.notes.append(f"With 5% more calls {BEHIND}")
        if planner.bounds and not planner.log and planner.falls_behind(stretch, steady):
            whole.notes.append(f"On the steady-state staff {BEHIND}")
    if planner.shifts:
        _add_shifts(whole, intervals, [planned for _, planned in found])


def _closed(planner: Planner) -> Result:
    """Make the entry of an interval in which the centre is closed. That counts as empty."""
    result = Result({"servers": 0}, {"L": 0.0, "Lq": 0.0}, servers_needed=0, closed=True)
    result.steady_servers, result.steady = 0, {"L": 0.0, "Lq": 0.0}
    result.simulated = {"L": 0.0, "Lq": 0.0} if planner.confirm else {}
    result.servers_on_shift = 0 if planner.shifts else None
    return result


def need_of(result: Result) -> int:
    """Give the channels that an interval needs, or those of the roster that was judged."""
    return result.inputs["servers"] if result.servers_needed is None else result.servers_needed


def _add_shifts(whole: Result, intervals: Sequence[Interval], found: Sequence[Planned]) -> None:
    """List the shifts in order of their start, and add up their hours."""
    rows = sorted((row for planned in found for row in planned.shifts), key=lambda x: x["place"])
    whole.shifts = [{"start": intervals[row.pop("place")].start, **row} for row in rows]
    for key in found[0].hours:
        whole.totals[key] = fsum(planned.hours[key] for planned in found)
    whole.totals["heads"] = sum(row["heads"] for row in rows)
    if not all(planned.proved for planned in found):
        whole.notes.append(
            "The search for shifts was cut short, so slightly cheaper ones may exist."
        )


def _totals(
    results: list[Result], intervals: Sequence[Interval], planner: Planner
) -> dict[str, Any]:
    """Add up the staff, and average the measures over all the calls."""
    totals: dict[str, Any] = {"intervals": len(results), "calls": fsum(x.calls for x in intervals)}
    staffings: dict[str, list[Any]] = {
        "": list(map(need_of, results)),
        "steady_": [result.steady_servers for result in results],
        "scheduled_": [result.servers_scheduled for result in results],
        "average_day_": [result.average_day_servers for result in results],
    }
    for name, staff in staffings.items():
        if None not in staff:
            totals[f"{name}agent_intervals"] = sum(staff)
            seconds = fsum(x * each.length for x, each in zip(staff, intervals))
            totals[f"{name}agent_hours"] = seconds / HOUR
    if planner.bounds:
        totals["missed"] = sum(not all(result.fits.values()) for result in results)
        totals["steady_missed"] = sum(
            not all(fits(planner.bounds, result.steady).values()) for result in results
        )
    if planner.log:
        totals.update(days=len(planner.log.days), dispersion=planner.log.dispersion())
        totals["fell_short"] = [x.start for x, own in zip(intervals, results) if own.fell_short]
    for section in SECTIONS:
        means = _over_calls([getattr(result, section) for result in results], intervals)
        totals.update({section: means} if means else {})
    return totals


def _over_calls(
    sections: Sequence[Mapping[str, float]], intervals: Sequence[Interval]
) -> dict[str, float]:
    """Average the measures of the callers over all the intervals."""
    means = {}
    for key in (*TIMES, "Pwait", "Pabandon", "service_level"):
        known = [(own[key], each.calls) for own, each in zip(sections, intervals) if key in own]
        if weight := fsum(calls for _, calls in known):
            means[key] = fsum(x * calls for x, calls in known) / weight
    return means


def put_in_unit(
    whole: Result, intervals: Sequence[Interval], chosen: dict[str, Any], unit: str
) -> None:
    """Fill in the inputs, and turn every time from seconds into the report's unit."""
    size = UNITS[unit]
    timed = ("patience", "within", "max_wait", "max_time")
    whole.inputs = {**{k: x / size if k in timed else x for k, x in chosen.items()}, "unit": unit}
    sections = [whole.totals.get(name, {}) for name in (*SECTIONS, "stressed")]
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
