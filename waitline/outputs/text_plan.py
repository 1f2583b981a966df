"""The text report of a day's plan."""

from __future__ import annotations

from collections.abc import Mapping

from ..result import Result
from ..studies.staff import TARGETS
from .report import Parts, Report
from .tables import number, paragraph, span, table
from .text_replay import what_was_read
from .text_staff import with_targets


def plan_parts(report: Report) -> Parts:
    """Give what was read, a table for each measure with a target, and the totals."""
    whole = report.whole
    assert whole
    inputs = with_targets(report._replace(results=[whole]))
    tables = [
        _table(report, key, first=not index) for index, key in enumerate(shown_measures(whole))
    ]
    notes = [line for note in whole.notes for line in paragraph(note, "Note: ")]
    return [what_was_read(whole.read_as, None), inputs, *tables, _totals(whole), notes]


def shown_measures(whole: Result) -> list[str]:
    """List the measures with targets, or else the one that says most."""
    keys = [key for name, key in TARGETS.items() if name in whole.inputs]
    return keys or ["service_level" if "within" in whole.inputs else "Wq"]


def _table(report: Report, key: str, first: bool) -> list[str]:
    """Give a row for each interval: the staff, and one measure by theory and by simulation."""
    results, totals = report.results, report.whole.totals if report.whole else {}

    def measure(section: Mapping[str, float | None]) -> str:
        return (
            "-"
            if key not in section
            else f"{section[key]:.4f}"
            if key in ("service_level", "rho")
            else number(section[key], 4)
        )

    columns = {
        ("", "calls"): [f"{r.inputs['calls']:.5g}" for r in results],
        ("", "staff"): [
            f"{r.inputs['servers']}{'' if r.fits.get(key, True) else '!'}" for r in results
        ],
        ("with", "shrink"): [
            str(r.servers_scheduled) for r in results if first and "scheduled_agent_hours" in totals
        ],
        ("", "approx." if results[0].approximation else "theory"): [
            measure(r.analytical) for r in results
        ],
        ("", "sim."): [measure(r.simulated) for r in results if "simulated" in totals],
        ("95%", "interval"): [span(r.interval.get(key)) for r in results if "simulated" in totals],
        ("real", "days"): [measure(r.replayed) for r in results if "replayed" in totals],
        ("steady", "staff"): [str(r.steady_servers) for r in results if "steady_missed" in totals],
        ("would", "give"): [measure(r.steady) for r in results if "steady_missed" in totals],
    }
    columns = {head: cells for head, cells in columns.items() if cells}
    lines, body, day = [f"{key} in each interval:"], [], ""
    for result, *cells in zip(results, *columns.values()):
        date, _, time = result.inputs["start"].rpartition(" ")
        if date != day:
            body.append([day := date, *("" for _ in cells)])
        body.append([time, *cells])
    return lines + table(list(zip(("", "start"), *columns)), body, left=1)


def _totals(whole: Result) -> list[str]:
    """Sum up both staffings."""
    totals = whole.totals

    def staffing(name: str, prefix: str) -> list[str]:
        text = (
            f"{totals[f'{prefix}agent_hours']:,.6g} agent-hours "
            f"({totals[f'{prefix}agent_intervals']:,} agent-intervals)"
        )
        if (misses := totals.get(f"{prefix}missed")) is not None:
            text += (
                f", and a target is missed in {misses} of {totals['intervals']} intervals"
                if misses
                else ", and every target is met throughout"
            )
        return paragraph(text + ".", f"{name + ':':<16}")

    lines = staffing(
        "The plan" if whole.intervals[0].servers_needed is not None else "The roster", ""
    )
    for name, prefix in (
        ("With shrinkage", "scheduled_"),
        ("Average day", "average_day_"),
        ("Steady state", "steady_"),
    ):
        if f"{prefix}agent_hours" in totals:
            lines += staffing(name, prefix)
    return lines
