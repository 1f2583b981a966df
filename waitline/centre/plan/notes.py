"""Says how far a plan can be trusted."""

from __future__ import annotations

from typing import Any

from waitline.centre.staff.search import meets
from waitline.core.result import Result

from .day_plan import CONFIRMING, Planner

CROWDED = 0.9  # an occupancy that people do not keep up, and that leaves no room for error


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
    if planner.rules.service != "exponential":
        notes.append(
            "No formula covers this service, so simulation decides; the analytical values are an "
            "approximation, for exponential service. Where a target lies within a 95% interval it "
            "is a close call."
        )
    elif whole.approximation:
        notes.append(
            "The handle time varies, so the analytical values are an approximation. It follows "
            "the mixture of calls in progress, and leans to the safe side."
        )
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


def _denied(result: Result, planner: Planner) -> bool:
    """Say whether simulation plainly misses a target that an interval was taken to meet."""
    return any(
        not any(meets(key, end, planner.bounds[key]) for end in result.interval[key])
        for key, met in result.fits.items()
        if met and key in result.interval
    )
