"""The options and the adapter of `waitline plan`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...errors import InputError
from ...inputs.numbers import DURATION, TIME
from ...outputs.plot_plan import draw_plan
from ...outputs.report import Report
from ...outputs.text_plan import plan_parts
from ...outputs.text_replay import reading_parts
from ...studies.plan import plan
from ..command import Command, choice, option
from ..options import Spread, read_distribution
from .replay import TableOptions
from .staff import Targets


class PlanOptions(Spread, TableOptions, Targets):
    """The targets, the callers, and how to read the table."""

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
    staff_column: str | None = option(
        "--staff-column NAME", str, "judge this roster, and make none"
    )


def adapter(options: PlanOptions) -> Iterator[Report]:
    """Staff a forecast's intervals."""
    if len(options.positionals) != 1:
        raise InputError(f"plan takes one forecast or log, as in: {COMMAND.example}")
    study = partial(
        plan,
        options.positionals[0],
        within=options.within,
        patience=options.patience,
        shrinkage=options.shrinkage,
        service=options.service or "exponential",
        dry_run=options.dry_run,
        seed=options.seed,
        **options.targets(),
        **options.reading(),
    )
    (whole,) = options.spread([study], 0, "events", nested=True)
    yield Report(
        "plan",
        whole.intervals,
        heading="a table, as it was read" if options.dry_run else "staff for each interval",
        write=reading_parts if options.dry_run else plan_parts,
        whole=whole,
        draw=draw_plan,
    )


COMMAND = Command(
    "staff a whole day, from a forecast or a log",
    "waitline plan forecast.csv --service-level 80% --within 20s",
    PlanOptions,
    adapter,
    positionals="FILE",
)
