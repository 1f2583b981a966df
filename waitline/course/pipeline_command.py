"""The options and the adapter of `waitline pipeline`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from simulation.station import expected_work
from waitline.core.command import Command, option, preset
from waitline.core.errors import InputError, quoted, refusing
from waitline.core.inputs.numbers import DURATION, INFO_LEVEL, PLACES
from waitline.core.inputs.units import Timed, in_unit
from waitline.core.options import Spread, Unit, read_seed
from waitline.core.outputs import live
from waitline.core.outputs.report import Report

from .pipeline import line, pipeline

Value = TypeVar("Value")


class PipelineOptions(Unit, Spread):
    """The components' settings."""

    seed: int = preset(10, option("--seed SEED", read_seed, "a whole number, or random"))
    interval: float = preset(
        1.0, option("--interval T", DURATION, "mean time between packets", "interval")
    )
    service_time: float = preset(
        0.5, option("--service-time T", DURATION, "mean service time", "service_time")
    )
    queue_length: int = preset(
        100, option("--queue-length N", PLACES, "waiting places", "queue_length")
    )

    def positional(
        self, place: int, name: str, read: Callable[[str], Value], usual: Value
    ) -> Value:
        """Read one of the three values that stand without a flag."""
        if place >= len(self.positionals):
            return usual
        with refusing(f"{name} {quoted(self.positionals[place])}"):
            return read(self.positionals[place])


def adapter(options: PipelineOptions) -> Iterator[Report]:
    """Run the component model."""
    if len(options.positionals) > 3:
        raise InputError("pipeline takes three values at most: STOP_TIME, SEED and INFO_LEVEL")
    if len(options.positionals) > 1 and "seed" in options.given:
        raise InputError("the seed is given twice, as SEED and as --seed; give one")
    options = options.in_one_unit()
    until = options.positional(0, "STOP_TIME", DURATION.read, 1e6)
    if isinstance(until, Timed) and not options.unit:
        raise InputError("STOP_TIME has a unit; name that of the other times with --unit")
    until = in_unit(until, options.unit)
    seed = options.positional(1, "SEED", read_seed, options.seed)
    level = options.positional(2, "INFO_LEVEL", INFO_LEVEL.read, 2)
    models = [line(p.interval, p.service_time, p.queue_length, until) for p in options.points()]
    if level == 3 and len(models) > 1:
        raise InputError("INFO_LEVEL 3 follows one run, so it cannot go with a sweep")
    log = partial(live.log_line, options.commentary()) if level == 3 else None
    if level >= 2:
        print(f"Running the pipeline until time {until:.12g}.", file=sys.stderr)
    tasks = [partial(pipeline, model, seed, log) for model in models]
    work = sum(5 * expected_work(model.station, model.stop) for model in models)
    results = options.spread(tasks, work, "components", traced=level == 3)
    if level == 3:
        print(file=options.commentary())
    if level >= 1 and (dropped := sum(result.counts["blocked"] for result in results)):
        live.warn(f"the Fifo was full and dropped {dropped} packets")
    yield Report(
        "pipeline", options.with_unit(results), options.swept(), "Source -> Fifo -> Server -> Sink"
    )


COMMAND = Command(
    "Source, Fifo, Server and Sink, wired by ports",
    "waitline pipeline 100000 10 1",
    PipelineOptions,
    adapter,
    sweeps=("queue_length", "service_time", "interval"),
    positionals="[STOP_TIME [SEED [INFO_LEVEL]]]",
    remarks="STOP_TIME defaults to 1e6. INFO_LEVEL: 0 errors only, 1 warnings too, 2 normal (the "
    "default), 3 every event. The result prints at all levels.",
)
