"""The options and the adapter of `waitline staff`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from ...errors import InputError
from ...inputs.numbers import SHARE, TIME
from ...outputs import live
from ...outputs.report import Report
from ...outputs.text_staff import staff_parts
from ...parallel.workers import Workers
from ...studies.staff import TARGETS, search_for, staff
from ..command import Command, Options, option, switch
from ..options import VARIANT_SWEEPS, Engine, Spread, Textbook


class Targets(Options):
    """What the channels must achieve."""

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


class StaffOptions(Spread, Engine, Targets, Textbook):
    """A station without its M, and the targets."""

    max_block: float | None = option(
        "--max-block P", SHARE, "target: the highest share turned away"
    )
    no_queue: bool = switch("--no-queue", "whoever finds every channel busy is lost")


def adapter(options: StaffOptions) -> Iterator[Report]:
    """Find the fewest channels."""
    options, engine = options.in_one_unit(), options.engine or "fast"
    if options.engine == "fast" and (options.population or options.priorities):
        raise InputError("--engine fast cannot run a population or priorities; leave it out")
    stations = [point.station_with(*point.rates(), 1) for point in options.points()]
    question = options.targets(), options.no_queue, options.seed, engine
    work = sum(search_for(station, *question, Workers()).work() for station in stations)
    options.warn_of_units(stations, staffing=True)
    live.warn_if_long(work)
    how: dict[str, Any] = {
        "no_queue": options.no_queue,
        "seed": options.seed,
        "engine": engine,
        "shrinkage": options.shrinkage,
    }
    tasks = [partial(staff, station, **options.targets(), **how) for station in stations]
    results = options.spread(tasks, work, engine, nested=True)
    yield Report(
        "staff",
        options.with_unit(results),
        options.swept(),
        "how many channels are needed",
        staff_parts,
    )


COMMAND = Command(
    "find the fewest channels that meet your targets, or the cheapest",
    "waitline staff --lambda 250/h --mean-service 330s --service-level 80% --within 30s",
    StaffOptions,
    adapter,
    sweeps=(*VARIANT_SWEEPS, "mu", "lambda"),
)
