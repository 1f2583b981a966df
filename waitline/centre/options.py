"""The options that `plan` shares: its targets with `staff`, and its table's with `replay`."""

from __future__ import annotations

import re
from dataclasses import fields
from datetime import date
from typing import Any

from waitline.core.command import Options, choice, listed, option, switch
from waitline.core.inputs.numbers import SHARE, TIME
from waitline.core.inputs.units import read_unit
from waitline.core.options import Unit

from .tables.hints import Hints

# Each target's name, and the measure it bounds. Only the service level is a lower bound.
TARGETS = {
    "max_wait": "Wq",
    "max_pwait": "Pwait",
    "service_level": "service_level",
    "max_utilization": "rho",
    "max_abandon": "Pabandon",
    "max_block": "Pblock",
    "max_time": "W",
}


class Targets(Options):
    """What the channels must achieve."""

    heading = "the targets"

    max_wait: float | None = option("--max-wait T", TIME, "target: the longest mean wait, Wq")
    max_time: float | None = option("--max-time T", TIME, "target: the longest mean stay, W")
    max_pwait: float | None = option(
        "--max-pwait P", SHARE, "target: the highest chance of waiting"
    )
    service_level: float | None = option(
        "--service-level P", SHARE, "target: the least share on time"
    )
    max_utilization: float | None = option("--max-utilization P", SHARE, "target: the highest rho")
    max_abandon: float | None = option(
        "--max-abandon P", SHARE, "target: the highest share who give up"
    )
    shrinkage: float | None = option("--shrinkage P", SHARE, "share of paid time not at a channel")

    def targets(self) -> dict[str, Any]:
        """Give the targets that were set, by name."""
        return {name: x for name, x in vars(self).items() if name in TARGETS and x is not None}


def _time_format(text: str) -> str:
    """Read a format of strptime's, or a word for a kind of number."""
    if "%" not in text and text not in ("number", "days", "gaps"):
        raise ValueError('must be number, days, gaps, or a format such as "%Y-%m-%d %H:%M:%S"')
    return text


def _duration_format(text: str) -> str:
    """Read what a duration with one colon, or one point, means."""
    short = re.sub("^mm", "m", text.lower()).replace("hh", "h")
    return choice("m:ss", "h:mm", "m.ss", "h.mm", "number")(short)


def _unit(text: str) -> str:
    """Read the unit of a table's plain values."""
    return "milliseconds" if text.lower() in ("ms", "milliseconds") else read_unit(text)


def _date(text: str) -> str:
    """Read an ISO date."""
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise ValueError("must be a date such as 2024-01-31") from None


class TableOptions(Unit):
    """How to read a table, where it leaves room for doubt. A column is a heading or a number."""

    heading = "how to read the table (a column is a heading or a number)"
    unit: str | None = option(
        "--unit UNIT", _unit, "of plain values: milliseconds, seconds, minutes, hours or days"
    )
    arrival_column: str | None = option(
        "--arrival-column NAME", str, "of the arrival times; a name, or a number from 1"
    )
    service_column: str | None = option("--service-column NAME", str, "of the service times")
    start_column: str | None = option("--start-column NAME", str, "of the times when service began")
    end_column: str | None = option("--end-column NAME", str, "of the times when it ended")
    date_column: str | None = option("--date-column NAME", str, "of the dates or day numbers")
    wait_column: str | None = option("--wait-column NAME", str, "of the logged waits")
    outcome_column: str | None = option("--outcome-column NAME", str, "of the outcomes")
    served: tuple[str, ...] = listed(option("--served VALUE", str, "the outcomes that mean served"))
    id_column: str | None = option("--id-column NAME", str, "with a row per event: whose it is")
    event_column: str | None = option("--event-column NAME", str, "and what happened")
    events: tuple[str, ...] = listed(
        option("--events EVENT", str, "of the arrival, the start and the end; each may be A,B")
    )
    sheet: str | None = option("--sheet NAME", str, "of a workbook, or all")
    where: tuple[str, ...] = listed(
        option("--where COLUMN=VALUE", str, "keep these rows; also A,B or != or * for any text")
    )
    pool: bool = switch("--pool", "several queues in the file are one")
    from_date: str | None = option("--from DATE", _date, "the first date to keep")
    to_date: str | None = option("--to DATE", _date, "and the last")
    date_order: str | None = option(
        "--date-order dmy|mdy|ymd", choice("dmy", "mdy", "ymd"), "of day, month and year"
    )
    time_format: str | None = option(
        "--time-format FORMAT", _time_format, 'as in "%d/%m/%Y %H.%M", or number, days or gaps'
    )
    duration_format: str | None = option(
        "--duration-format FORMAT",
        _duration_format,
        "what 4:30 means: m:ss or h:mm; or 4.30: m.ss, h.mm or number",
    )
    restarts: str | None = option(
        "--restarts days|merge",
        choice("days", "merge"),
        "a clock that starts again is a new day, or the same",
    )
    skip_bad_rows: bool = switch("--skip-bad-rows", "go on without rows that cannot be read")
    dry_run: bool = switch("--dry-run", "read the file, say how, and stop")

    def reading(self) -> dict[str, Any]:
        """Give the options that are fields of Hints."""
        return {x.name: getattr(self, x.name) for x in fields(Hints) if x.name in self.specs()}
