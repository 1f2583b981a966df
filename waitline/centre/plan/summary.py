"""Sums up a plan: its intervals in the file's order, its totals, and how far to trust it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import fsum
from typing import Any

from waitline.centre.staff.search import meets, scheduled
from waitline.centre.tables.forecast import ForecastInterval
from waitline.core.inputs.units import HOUR, UNITS
from waitline.core.result import Result

from .day_plan import CONFIRMING, STRESS, Planner, StretchPlan
from .day_search import fits
from .stretches import Stretch

TIMES = ("W", "Wq")
SECTIONS = ("analytical", "simulated", "steady", "replayed")
BEHIND = "the line could grow from day to day; the figures for that are of an empty start."
UNSETTLED = (
    "The line had not settled after many repeats of the file, so in the long run the waits are "
    "longer than shown, and a target shown as met may be missed. The staff barely keeps up."
)
CROWDED = 0.9  # an occupancy that people do not keep up, and that leaves no room for error


def sum_up(
    whole: Result,
    intervals: Sequence[ForecastInterval],
    found: Sequence[tuple[Stretch, StretchPlan]],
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
    if not planner.rules.by_formula:
        whole.approximation = "exponential service"
    elif any(len({x.mean_service for x in stretch.intervals}) > 1 for stretch, _ in found):
        whole.approximation = "one service rate at a time"
    for result in results:
        result.approximation = whole.approximation
        if planner.shrinkage is not None:
            result.servers_scheduled = scheduled(need_of(result), planner.shrinkage)
    whole.totals = {**_totals(results, intervals, planner), **whole.totals}
    for key in found[0][1].hours if found else ("overtime_hours",):
        whole.totals[key] = fsum(planned.hours[key] for _, planned in found)
    whole.totals["stressed"] = _over_calls(stressed, intervals)
    staff = [result.inputs["servers"] for result in results]
    if hours := fsum(x * each.length for x, each in zip(staff, intervals)):
        rows = zip(stressed, staff, intervals)
        busy = fsum(own.get("rho", 0) * servers * each.length for own, servers, each in rows)
        whole.totals["stressed"]["rho"] = busy / hours
    steady = [result.steady_servers or 0 for result in results]
    for stretch, planned in found:
        if not planned.settled:
            whole.notes.append(UNSETTLED)
        if planner.falls_behind(stretch.busier(STRESS), staff):
            whole.notes.append(f"With 5% more calls {BEHIND}")
        if planner.bounds and not planner.log and planner.falls_behind(stretch, steady):
            whole.notes.append(f"On the steady-state staff {BEHIND}")
    if planner.shifts:
        for result in results:
            result.shifts_starting = {shift.name: 0 for shift in planner.shifts}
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


def _add_shifts(
    whole: Result, intervals: Sequence[ForecastInterval], found: Sequence[StretchPlan]
) -> None:
    """List the shifts in order of their start, and count them."""
    rows = sorted((row for planned in found for row in planned.shifts), key=lambda x: x["place"])
    for row in rows:
        whole.intervals[row["place"]].shifts_starting[row["shift"]] = row["heads"]
    whole.shifts = [{"start": intervals[row.pop("place")].start, **row} for row in rows]
    whole.totals["heads"] = sum(row["heads"] for row in rows)
    if not all(planned.proved for planned in found):
        whole.notes.append(
            "The search for shifts was cut short, so slightly cheaper ones may exist."
        )


def _totals(
    results: list[Result], intervals: Sequence[ForecastInterval], planner: Planner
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
    sections: Sequence[Mapping[str, float]], intervals: Sequence[ForecastInterval]
) -> dict[str, float]:
    """Average the measures of the callers over all the intervals."""
    means = {}
    for key in (*TIMES, "Pwait", "Pabandon", "service_level"):
        known = [(own[key], each.calls) for own, each in zip(sections, intervals) if key in own]
        if weight := fsum(calls for _, calls in known):
            means[key] = fsum(x * calls for x, calls in known) / weight
    return means


def put_in_unit(
    whole: Result, intervals: Sequence[ForecastInterval], chosen: dict[str, Any], unit: str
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


def notes_on(whole: Result, planner: Planner) -> list[str]:
    """Give the notes on a plan."""
    notes, totals = _on_method(whole, planner), whole.totals
    if totals["start"] == "running":
        notes.append(
            "The file is taken to repeat, so the line and the calls in progress at its end are "
            "carried round to its start. If the centre closes then, give --start empty."
        )
    if closed := sum(bool(result.closed) for result in whole.intervals):
        notes.append(
            f"{closed} interval(s) with no calls are closed time. At closing, the last staff stays "
            "to clear the line."
        )
    if planner.shifts:
        notes.append(
            "The plan's measures are those of the heads on shift, less any shrinkage. After a "
            "surplus, an interval may meet its targets with fewer than it would otherwise need."
        )
    if planner.log:
        notes.append(_on_log(totals))
    if "day_to_day" in totals:
        notes.append(_on_day_to_day(totals["day_to_day"], planner.rules.forecast_error))
    return notes + on_occupancy(whole)


def on_occupancy(whole: Result) -> list[str]:
    """Warn of the intervals in which the channels are hardly ever free."""
    shares = [result.analytical.get("rho") or 0.0 for result in whole.intervals]
    crowded = [share for share in shares if not meets("rho", share, CROWDED)]
    if not crowded:
        return []
    return [
        f"Occupancy is above {CROWDED:.0%} in {len(crowded)} of {len(shares)} intervals, and up to "
        f"{max(crowded):.1%}. That leaves little room for more calls, and people tire; "
        f"--max-utilization {CROWDED:.0%} caps it."
    ]


def _on_method(whole: Result, planner: Planner) -> list[str]:
    """Say what decided, and where simulation has doubts."""
    notes = []
    if not planner.rules.by_formula:
        notes.append(
            "No formula covers this service, so simulation decides; the analytical values are an "
            "approximation, for exponential service. Where a target lies within a 95% interval it "
            "is a close call."
        )
    elif whole.approximation:
        notes.append(
            "The handle time varies, so the analytical values are an approximation. It follows "
            "the mixture of calls in progress. After a swing it raises the waits by a margin, so "
            "the simulated values may be the closer ones."
        )
    if not planner.confirm:
        notes.append(
            f"Not confirmed by simulation, which would take over {CONFIRMING:,} customers."
        )
    denied = [result for result in whole.intervals if _missed_in_simulation(result, planner)]
    if denied and whole.approximation:
        notes.append(
            f"In {len(denied)} interval(s) the simulation's whole 95% interval misses a target; "
            "consider a channel more there."
        )
    return notes


def _on_log(totals: dict[str, Any]) -> str:
    """Say how the plan was fitted to a log's days."""
    varied = ""
    if totals["dispersion"] is not None:
        varied = (
            f" Their counts vary {totals['dispersion']:.1f} times as much as Poisson ones "
            "(variance over mean)."
        )
    short = "meet the targets on it too"
    if totals["fell_short"]:
        short = (
            f"fell short at {', '.join(totals['fell_short'])}, so staff was added until they meet "
            "the targets"
        )
    return (
        f"The plan is for the average of the log's {totals['days']} day(s).{varied} Replayed, "
        f"the real days {short}. It is fitted to those days; others may need more. The "
        "steady-state staffing is judged on the same days."
    )


def _on_day_to_day(cv: float, allowed: float) -> str:
    """Say how much the days differ, as the value for --forecast-error."""
    if cv < 0.001:
        return "The days' calls differ by no more than chance."
    differ = f"Beyond chance, the days' calls differ from their mean by {cv:.1%} (their CV)"
    if allowed or cv > 1:
        return f"{differ}."
    return f"{differ}. To staff for that, give --forecast-error {cv:.1%}."


def _missed_in_simulation(result: Result, planner: Planner) -> bool:
    """Say whether simulation plainly misses a target that an interval was taken to meet."""
    return any(
        not any(meets(key, end, planner.bounds[key]) for end in result.interval[key])
        for key, met in result.fits.items()
        if met and key in result.interval
    )
