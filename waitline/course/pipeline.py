"""`waitline pipeline`: the component model: a Source, a Fifo, a Server and a Sink in a row."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from simulation import Component, Fifo, Network, Server, Sink, Source, Station, Stop, Timer
from simulation.station import expected_work
from waitline.core.command import Command, option, preset
from waitline.core.errors import InputError, quoted, refusing
from waitline.core.inputs.numbers import DURATION, INFO_LEVEL, PLACES
from waitline.core.inputs.units import Timed, in_unit
from waitline.core.limits import check_run
from waitline.core.options import Spread, Unit, read_seed
from waitline.core.outputs import live
from waitline.core.outputs.report import Report
from waitline.core.parallel.workers import Workers
from waitline.core.result import Result
from waitline.core.theory import described, theory_of

from .exercise import Exercise

Value = TypeVar("Value")
MEASURES = ("W", "rho", "Pblock", "throughput")


def line(interval: float, service_time: float, queue_length: int, stop_time: float) -> Exercise:
    """Describe the pipeline as the M/M/1/K station that theory sees: K counts the one served."""
    station = Station(1 / interval, 1 / service_time, 1, queue_length + 1)
    stop = Stop(time=stop_time)
    check_run(station, stop)
    inputs = {"interval": interval, "service_time": service_time, "queue_length": queue_length}
    return Exercise(station, stop, {**inputs, "stop_time": stop_time})


def pipeline(
    exercise: Exercise, seed: int, log: Callable[[float, str, str], None] | None, workers: Workers
) -> Result:
    """Wire the four components, run them and set theory beside what the Sink saw."""
    station, until = exercise.station, exercise.inputs["stop_time"]
    network = Network(seed, log)
    source = Source(network, "source", station.arrival_rate)
    fifo = Fifo(network, "fifo", exercise.inputs["queue_length"])
    server = Server(network, "server", station.service_rate)
    sink = Sink(network, "sink")
    network.connect(source.output, fifo.input)
    fifo.feed(server)
    network.connect(server.output, sink.input)
    if workers.progress:
        _Meter(network, until, workers.progress)
    network.run(until)

    result = described(station, theory_of(station))
    result.inputs.update(exercise.inputs, seed=seed)
    result.analytical = {key: result.analytical[key] for key in MEASURES}
    blocking = fifo.dropped / source.sent if source.sent else None
    values = sink.mean_delay, min(1.0, server.busy_time / until), blocking, sink.received / until
    result.simulated = {key: value for key, value in zip(MEASURES, values) if value is not None}
    result.counts = {
        "arrivals": source.sent,
        "served": sink.received,
        "blocked": fifo.dropped,
        "abandoned": 0,
        "remaining": source.sent - sink.received - fifo.dropped,
    }
    if not sink.received:
        result.notes.append("No packet reached the sink, so there is no delay; run for longer.")
    return result


class _Meter(Component):
    """Reports how far the clock has come."""

    def __init__(self, network: Network, until: float, progress: Callable[[float], None]) -> None:
        """Report a thousand times before `until`."""
        super().__init__(network, "meter")
        self._until, self._progress, self._timer = until, progress, Timer(self, self.start)

    def start(self) -> None:
        """Report, and set the timer for the next report."""
        self._progress(self.network.now / self._until)
        self._timer.set(self.network.now + self._until / 1000)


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
    main="--interval --service-time --queue-length --format --plot",
)
