"""Sums up a plan: its totals, how far it can be trusted, and its unit of time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..inputs.tables.forecast import Interval
from ..inputs.units import HOUR, UNITS
from ..result import Result
from .day_plan import CONFIRMING, Planner
from .day_search import fits
from .search import meets

TIMES = ("W", "Wq")


def totals_of(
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


def notes_on(whole: Result, planner: Planner) -> list[str]:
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
            f"the real days {short}. It is fitted to those days; others may need more."
        )
    return notes


def _denied(result: Result, planner: Planner) -> bool:
    """Say whether simulation plainly misses a target that an interval was taken to meet."""
    return any(
        not any(meets(key, end, planner.bounds[key]) for end in result.interval[key])
        for key, met in result.fits.items()
        if met and key in result.interval
    )


def put_in_unit(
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
