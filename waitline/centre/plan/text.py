"""The text report of a day's plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from waitline.centre.options import TARGETS
from waitline.centre.replay.text import what_was_read
from waitline.centre.staff.text import with_targets
from waitline.core.outputs.report import Parts, Report
from waitline.core.outputs.tables import number, paragraph, span, table
from waitline.core.result import Result

from .summary import need_of

Cells = dict[tuple[str, str], str]  # by the two lines of their heading
COMPARED = (  # a staffing, and the totals of its hours on duty and off
    ("The plan alone: ", "agent_hours", "needed_overtime_hours"),
    ("Steady state: ", "steady_agent_hours", "steady_overtime_hours"),
    ("Covering the plan: ", "covering_paid_hours", "covering_overtime_hours"),
    ("Covering the steady state: ", "steady_paid_hours", "steady_covering_overtime_hours"),
)


def plan_parts(report: Report) -> Parts:
    """Give what was read, a table for each measure with a target, and the totals."""
    whole = report.whole
    assert whole
    inputs = with_targets(report._replace(results=[whole]))
    tables = []
    for index, key in enumerate(shown_measures(whole)):
        rows = [
            (x.inputs["start"], _cells(x, key, not index, whole.totals)) for x in report.results
        ]
        tables.append([f"{key} in each interval:", *_by_day(rows)])
    totals = _totals(whole) + _stressed(whole)
    notes = [line for note in whole.notes for line in paragraph(note, "Note: ")]
    return [what_was_read(whole.read_as, None), inputs, *tables, *_shifts(whole), totals, notes]


def shown_measures(whole: Result) -> list[str]:
    """List the measures with targets, or else the one that says most."""
    keys = [key for name, key in TARGETS.items() if name in whole.inputs]
    return keys or ["service_level" if "within" in whole.inputs else "Wq"]


def _measure(section: Mapping[str, float | None], key: str) -> str:
    """Write one measure of a section."""
    if key not in section:
        return "-"
    return f"{section[key]:.4f}" if key in ("service_level", "rho") else number(section[key], 4)


def _cells(result: Result, key: str, first: bool, totals: Mapping[str, object]) -> Cells:
    """Give an interval's cells, by their headings."""
    cells = {
        ("", "calls"): f"{result.inputs['calls']:.5g}",
        ("", "staff"): f"{need_of(result)}{'' if result.fits.get(key, True) else '!'}",
    }
    if first and result.servers_scheduled is not None:
        cells["with", "shrink"] = str(result.servers_scheduled)
    if result.servers_on_shift is not None:
        cells["on", "shift"] = str(result.servers_on_shift)
    cells["", "approx." if result.approximation else "theory"] = _measure(result.analytical, key)
    if "simulated" in totals:
        cells["", "sim."] = _measure(result.simulated, key)
        cells["95%", "interval"] = span(result.interval.get(key))
    if "replayed" in totals:
        cells["real", "days"] = _measure(result.replayed, key)
    if "steady_missed" in totals:
        cells["steady", "staff"] = str(result.steady_servers)
        cells["would", "give"] = _measure(result.steady, key)
    return cells


def _by_day(rows: Sequence[tuple[str, Cells]]) -> list[str]:
    """Tabulate rows by their start, with each date on a line of its own."""
    body, day = [], ""
    for start, cells in rows:
        date, _, time = start.rpartition(" ")
        if date != day:
            body.append([day := date, *("" for _ in cells)])
        body.append([time, *cells.values()])
    head = zip(("", "start"), *rows[0][1])
    return table([line for line in head if any(line)], body, left=1)


def _shifts(whole: Result) -> Parts:
    """Give the table of shifts: the heads that start each kind at each time."""
    if not whole.shifts:
        return []
    rows = [
        (
            each.inputs["start"],
            {("", name): str(x or "-") for name, x in each.shifts_starting.items()},
        )
        for each in whole.intervals
        if any(each.shifts_starting.values())
    ]
    title = (
        "Shifts that start at each time:" if _has_days(whole) else "Heads that start each shift:"
    )
    return [[title, *_by_day(rows)]]


def _has_days(whole: Result) -> bool:
    """Say whether a plan has several days, so that one person may work several of its shifts."""
    return len({each.inputs["start"].rpartition(" ")[0] for each in whole.intervals}) > 1


def _totals(whole: Result) -> list[str]:
    """Sum up the staffings, and the shifts."""
    totals, lines = whole.totals, []

    def verdict(key: str) -> str:
        if key not in totals:
            return ""
        if not totals[key]:
            return ", and every target is met throughout"
        return f", and a target is missed in {totals[key]} of {totals['intervals']} intervals"

    for name, prefix in (
        ("The roster" if whole.intervals[0].servers_needed is None else "The plan", ""),
        ("With shrinkage", "scheduled_"),
        ("Average day", "average_day_"),
        ("Steady state", "steady_"),
    ):
        if f"{prefix}agent_hours" in totals:
            hours, count = totals[f"{prefix}agent_hours"], totals[f"{prefix}agent_intervals"]
            met = verdict(f"{prefix}missed") if prefix or not whole.shifts else ""
            lines += _line(name, f"{hours:,.6g} agent-hours ({count:,} agent-intervals){met}")
    if whole.shifts:
        heads = f"{totals['heads']:,} {'shifts' if _has_days(whole) else 'heads'}"
        lines += _line(
            "The shifts",
            f"{totals['paid_hours']:,.6g} paid hours ({heads}){verdict('missed')}"
            f". Merely covering the plan would take {totals['covering_paid_hours']:,.6g}, and "
            f"covering the steady state {totals['steady_paid_hours']:,.6g}",
        )
    return lines + _overtime(whole)


def _overtime(whole: Result) -> list[str]:
    """Add the work done off duty to the hours of each staffing that is compared."""
    totals, parts = whole.totals, []
    own = "", "paid_hours" if whole.shifts else "agent_hours", "overtime_hours"
    for name, hours, key in (each for each in (own, *COMPARED) if each[2] in totals):
        paid = totals[hours] + totals[key]
        parts.append(f"{name}{totals[key]:,.1f} hours, so {paid:,.1f} in all")
    return _line("Overtime", ". ".join(parts))


def _stressed(whole: Result) -> list[str]:
    """Say what more calls would do to the measures that were shown, over all the calls."""
    totals = whole.totals
    usual = totals.get("simulated" if "service" in whole.inputs else "analytical", {})
    keys = [key for key in shown_measures(whole) if key in usual] or list(usual.keys() & {"Wq"})
    changes = [
        f"{key} from {_measure(usual, key)} to {_measure(totals['stressed'], key)}" for key in keys
    ]
    return _line("5% more calls", f"would take the overall {', '.join(changes)}") if keys else []


def _line(name: str, text: str) -> list[str]:
    """Write a line of the totals."""
    return paragraph(f"{text}.", f"{name + ':':<16}")
