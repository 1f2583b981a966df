"""The adapters of the classic exercises: packets, factory and pipeline."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from functools import partial

from simulation import Stop
from simulation.station import expected_work

from ..errors import InputError, quoted, refusing
from ..inputs.numbers import INFO_LEVEL, LOAD, RATE
from ..limits import check_run
from ..outputs import live
from ..outputs.report import Report
from ..result import Result
from ..studies import exercises
from ..studies.pipeline import line, pipeline
from ..studies.workers import Task
from .options import read_seed
from .parser import Arguments
from .shared import commentary, service_rate_of, spread


def packets_command(args: Arguments) -> Iterator[Report]:
    """Run the packet link."""
    if not (args.load or args.arrival_rate):
        args.sweeps["load"] = LOAD.read_range("0.5:1.5:0.1" if args.buffer else "0.25:0.95:0.1")
    links = [
        exercises.link(
            p.length, p.link_rate, p.time, p.load, p.arrival_rate, p.buffer, p.observer_rate
        )
        for p in args.points()
    ]
    for model in links if args.settle else ():
        check_run(model.station, Stop(time=exercises.reruns(model.station) * model.inputs["time"]))
    results = _exercises(args, partial(exercises.packets, settle=bool(args.settle)), links)
    swept = args.swept()
    yield Report(
        "packets", results, [*dict.fromkeys([*swept, "time"])] if swept and args.settle else swept
    )


def factory_command(args: Arguments) -> Iterator[Report]:
    """Run the two-machine factory."""
    if not args.load:
        args.sweeps["load"] = LOAD.read_range("0.1:1:0.1")
    centres = [
        exercises.centre(p.load, p.gamma, service_rate_of(p), p.servers, p.capacity, p.departures)
        for p in args.points()
    ]
    yield Report("factory", _exercises(args, exercises.compare, centres), args.swept())


def _exercises(args: Arguments, study: Task, models: Sequence[exercises.Exercise]) -> list[Result]:
    """Run an exercise's points."""
    engine = args.engine or "fast"
    tasks = [partial(study, model, seed=args.seed, engine=engine) for model in models]
    return spread(args, tasks, sum(expected_work(m.station, m.stop) for m in models), engine)


def pipeline_command(args: Arguments) -> Iterator[Report]:
    """Run the component model."""
    readers = {"STOP_TIME": RATE.read, "SEED": read_seed, "INFO_LEVEL": INFO_LEVEL.read}
    values = {"STOP_TIME": 1e6, "SEED": args.seed, "INFO_LEVEL": 2}
    if len(args.positionals) > len(readers):
        raise InputError("pipeline takes three values at most: STOP_TIME, SEED and INFO_LEVEL")
    if len(args.positionals) > 1 and "seed" in args.given:
        raise InputError("the seed is given twice, as SEED and as --seed; give one")
    for (name, read), text in zip(readers.items(), args.positionals):
        with refusing(f"{name} {quoted(text)}"):
            values[name] = read(text)
    until, seed, level = values.values()
    models = [line(p.interval, p.service_time, p.queue_length, until) for p in args.points()]
    if level == 3 and len(models) > 1:
        raise InputError("INFO_LEVEL 3 follows one run, so it cannot go with a sweep")
    log = partial(live.log_line, commentary(args)) if level == 3 else None
    if level >= 2:
        print(f"Running the pipeline until time {until:.12g}.", file=sys.stderr)
    args.trace = level == 3 or None
    tasks = [partial(pipeline, model, seed, log) for model in models]
    results = spread(
        args, tasks, sum(5 * expected_work(m.station, m.stop) for m in models), "components"
    )
    if level == 3:
        print(file=commentary(args))
    if level >= 1 and (dropped := sum(result.counts["blocked"] for result in results)):
        live.warn(f"the Fifo was full and dropped {dropped} packets")
    yield Report("pipeline", results, args.swept())
