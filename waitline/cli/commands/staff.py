"""`waitline staff`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...inputs.numbers import SHARE, TIME
from ...outputs.report import Report
from ...outputs.text_staff import staff_parts
from ...sizing.search import USUAL_WORK
from ...studies.staff import staff
from ..command import Command, Options, option, switch
from ..options import VARIANT_SWEEPS, Engine, Rates, Spread, Variant


class Targets(Options):
    """What the channels must achieve."""

    max_wait: float | None = option("--max-wait T", TIME, "target: the longest mean wait, Wq")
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


class StaffOptions(Spread, Engine, Targets, Variant, Rates):
    """A station without its M, and the targets."""

    max_block: float | None = option(
        "--max-block P", SHARE, "target: the highest share turned away"
    )
    no_queue: bool = switch("--no-queue", "whoever finds every channel busy is lost")


def adapter(options: StaffOptions) -> Iterator[Report]:
    """Find the fewest channels."""
    engine = options.engine or "fast"
    study = partial(
        staff,
        max_wait=options.max_wait,
        max_pwait=options.max_pwait,
        service_level=options.service_level,
        max_utilization=options.max_utilization,
        max_abandon=options.max_abandon,
        max_block=options.max_block,
        no_queue=options.no_queue,
        seed=options.seed,
        engine=engine,
    )
    tasks = [partial(study, point.station_with(*point.rates(), 1)) for point in options.points()]
    results = options.spread(tasks, len(tasks) * USUAL_WORK, engine, nested=True)
    yield Report("staff", results, options.swept(), "how many channels are needed", staff_parts)


COMMAND = Command(
    "find the fewest channels that meet your targets",
    "waitline staff --lambda 100/30 --mean-service 3 --service-level 80% --within 20/60",
    StaffOptions,
    adapter,
    sweeps=(*VARIANT_SWEEPS, "mu", "lambda"),
)
