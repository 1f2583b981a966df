"""The options of a plan, from the command line or from Python."""

from __future__ import annotations

from simulation.randomness import LEAST_CV
from waitline.centre.options import TableOptions, Targets
from waitline.centre.staff.search import scheduled
from waitline.core.command import choice, listed, option
from waitline.core.errors import InputError, refusing
from waitline.core.inputs.numbers import DURATION, SHARE, TIME
from waitline.core.inputs.units import UNITS, Timed
from waitline.core.options import Spread, read_distribution

# The targets, in the order of a plan's JSON keys and CSV columns.
SHARE_TARGETS = ("service_level", "max_pwait", "max_utilization", "max_abandon")
TIME_TARGETS = ("max_wait", "max_time")


class PlanOptions(Spread, TableOptions, Targets):
    """The targets, the callers, and how to read the table."""

    heading = "the plan"

    within: float | None = option("--within T", TIME, "the longest wait that is on time")
    patience: float | None = option("--patience MEAN", DURATION, "mean wait before giving up")
    mean_service: float | None = option("--mean-service T", DURATION, "one handle time for all")
    service: str | None = option(
        "--service D", read_distribution, "its distribution, as in lognormal:1.5"
    )
    step: float | None = option(
        "--step T", DURATION, "an interval's length (for a log, default 30min)"
    )
    calls_column: str | None = option("--calls-column NAME", str, "of the calls offered")
    total_service_column: str | None = option(
        "--total-service-column NAME", str, "of each interval's total handle time"
    )
    average: str | None = option(
        "--average day|week", choice("day", "week"), "plan the mean over the dates kept"
    )
    open: tuple[str, ...] = listed(
        option("--open HOURS", str, 'plan only these, as in "Mon-Fri 08:00-17:00" or 22:00-06:00')
    )
    staff_column: str | None = option(
        "--staff-column NAME", str, "judge this roster, and make none"
    )
    start: str | None = option(
        "--start empty|running",
        choice("empty", "running"),
        "running: the file repeats, so its end is its start (the default for whole days with "
        "calls at both ends)",
    )
    forecast_error: float | None = option(
        "--forecast-error CV", SHARE, "staff for days whose calls differ by this much: 10%"
    )
    shifts: tuple[str, ...] = listed(
        option(
            "--shifts SHIFT",
            str,
            "choose the heads for shifts such as 8h, or 4h+30min+4h with an unpaid break",
        )
    )
    other_shifts: float | None = option(
        "--other-shifts SHARE", SHARE, "at most this share of them are not the first one listed"
    )

    def seconds(self, name: str) -> float | None:
        """Give an option's time in seconds. From Python it may still be text, such as "20s"."""
        flag, time = self.specs()[name].flags[0], getattr(self, name)
        with refusing(flag):
            value = TIME.read(time) if isinstance(time, str) else time
        if value is None:
            return None
        if isinstance(value, Timed):
            return float(value)
        if value and not self.unit:
            raise InputError(
                f"{flag} has no unit, beside a table's times; write it as in {value:g}s or "
                f"{value:g}min, or give --unit"
            )
        return float(value) * {**UNITS, "milliseconds": 0.001}.get(self.unit or "", 1)

    def targets(self) -> dict[str, float]:
        """Give the targets that were set, with their times in seconds."""
        every = {name: getattr(self, name) for name in SHARE_TARGETS}
        every |= {name: self.seconds(name) for name in TIME_TARGETS}
        return {name: bound for name, bound in every.items() if bound is not None}

    def check(self) -> None:
        """Refuse options that make no sense, before the file is read."""
        scheduled(1, self.shrinkage)
        if self.start not in (None, "empty", "running"):
            raise InputError(f"--start is {self.start!r}; it must be empty or running")
        if (error := self.forecast_error) and not LEAST_CV <= error <= 1:
            raise InputError(f"--forecast-error is {error:g}; it must be from 0.1% to 100%")
        if self.other_shifts is not None and not (self.shifts[1:] and 0 <= self.other_shifts <= 1):
            raise InputError("--other-shifts is from 0 to 100%, and needs two --shifts or more")
        if self.shifts and self.staff_column:
            raise InputError(
                "--shifts makes a roster and --staff-column judges one; give one of them"
            )
