"""The options and the adapter of `waitline plan`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from waitline.centre.replay.command import TableOptions
from waitline.centre.replay.text import reading_parts
from waitline.centre.staff.command import Targets
from waitline.core.command import Command, choice, listed, option
from waitline.core.errors import InputError
from waitline.core.inputs.numbers import DURATION, SHARE, TIME
from waitline.core.options import Spread, read_distribution
from waitline.core.outputs import live
from waitline.core.outputs.report import Report

from .notes import on_occupancy
from .plot import draw_plan
from .study import plan
from .text import plan_parts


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
        start=options.start,
        forecast_error=options.forecast_error,
        shifts=options.shifts,
        seed=options.seed,
        **options.targets(),
        **options.reading(),
    )
    (whole,) = options.spread([study], 0, "events", nested=True)
    for warning in on_occupancy(whole) if options.format == "csv" else ():  # it has no notes
        live.warn(warning.removesuffix("."))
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
    main="--service-level --within --max-wait --patience --mean-service --shrinkage --average "
    "--shifts --forecast-error --dry-run --format --plot",
)
