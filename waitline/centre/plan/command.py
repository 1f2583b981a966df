"""The adapter of `waitline plan`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from waitline.centre.replay.text import reading_parts
from waitline.core.command import Command
from waitline.core.errors import InputError
from waitline.core.outputs import live
from waitline.core.outputs.report import Report

from .options import PlanOptions
from .plot import draw_plan
from .study import make_plan
from .summary import on_occupancy
from .text import plan_parts


def adapter(options: PlanOptions) -> Iterator[Report]:
    """Staff a forecast's intervals."""
    if len(options.positionals) != 1:
        raise InputError(f"plan takes one forecast or log, as in: {COMMAND.example}")
    study = partial(make_plan, options.positionals[0], options)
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
    "--open --shifts --forecast-error --dry-run --format --plot",
)
