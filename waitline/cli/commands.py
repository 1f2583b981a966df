"""One adapter per command: each builds its models from the arguments and calls one study."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from fractions import Fraction
from functools import partial
from typing import TextIO

from simulation import Station, Stop
from simulation.station import expected_work

from ..errors import InputError, quoted, refusing
from ..inputs.answer_file import Scenario, read_answers
from ..inputs.numbers import INFO_LEVEL, LOAD, RATE
from ..limits import check_run, check_station
from ..outputs import live
from ..outputs.report import Report
from ..result import Result
from ..studies import exercises
from ..studies.check import check
from ..studies.pipeline import line, pipeline
from ..studies.ranges import BUDGET
from ..studies.run import plan, run
from ..studies.staff import TARGETS, staff
from ..studies.theory import solve
from ..studies.workers import Task, Workers
from .options import read_seed
from .parser import Arguments
from .prompts import Dialogue


def prompts_command(args: Arguments) -> Iterator[Report]:
    """Run each set of four answers, from the files or else from standard input."""
    scenarios: Sequence[Scenario] | Iterator[Scenario]
    if args.positionals:
        scenarios = [each for path in args.positionals for each in read_answers(path, args.order)]
        for scenario in scenarios:  # the limits are checked before any work starts
            _run_task(_answered(args, scenario), "events")
    else:
        scenarios = Dialogue(args.order, _commentary(args)).scenarios()
    for scenario in scenarios:
        if not args.positionals and args.format == "text":
            print()
        for report in run_command(_answered(args, scenario)):
            report.results[0].notes[:0] = scenario.notes
            yield report


def _answered(args: Arguments, scenario: Scenario) -> Arguments:
    """Give the arguments that `run` would have for a set of answers."""
    names = {"n": "n", "lambda": "arrival_rate", "mu": "service_rate", "M": "servers"}
    return Arguments(**{**vars(args), **{names[key]: x for key, x in scenario.values.items()}})


def run_command(args: Arguments) -> Iterator[Report]:
    """Simulate a station, or a sweep of them."""
    points = args.points()
    repeated = args.replications or args.precision
    engine = args.engine or ("fast" if repeated or len(points) > 1 else "events")
    if args.trace and (repeated or len(points) > 1 or engine == "fast"):
        raise InputError(
            "--trace follows one run of the events engine; it cannot go with a sweep, "
            "--replications, --precision or --engine fast"
        )
    tasks, work = zip(*(_run_task(point, engine) for point in points))
    with live.tracer(_commentary(args)) if args.trace else nullcontext() as trace:
        traced = [partial(task, trace=trace) for task in tasks]
        results = _spread(args, traced, sum(work), engine, nested=bool(repeated))
    yield Report("run", results, args.swept())


def _run_task(args: Arguments, engine: str) -> tuple[Task, float]:
    """Check one point of `run`, and give its task and about how many customers that takes."""
    station = _station(args)
    warmup = args.warmup or 0
    stop = plan(station, args.n, warmup, args.replications, args.precision)
    options = {"warmup": warmup, "replications": args.replications, "precision": args.precision}
    task = partial(run, station, args.n, seed=args.seed, engine=engine, **options)
    return task, expected_work(station, stop) * (args.replications or 1) + BUDGET / 4


def solve_command(args: Arguments) -> Iterator[Report]:
    """Evaluate the formulas."""
    stations = [_station(point) for point in args.points()]
    yield Report("solve", [solve(station) for station in live.counted(stations)], args.swept())


def check_command(args: Arguments) -> Iterator[Report]:
    """Judge KEY=VALUE pairs."""
    if not (args.n or args.formulas):
        raise InputError("check needs -n, the run's arrivals, or --formulas for analytical values")
    if args.n and args.formulas:
        live.warn("-n plays no part with --formulas: the analytical values do not depend on it")
    values = {}
    for word in args.positionals:
        name, equals, value = word.partition("=")
        if not (name and equals and value) or name in values:
            fault = "is given twice" if name in values else "is not KEY=VALUE"
            raise InputError(f"{quoted(word)} {fault}; write each once, with no spaces: Wq=0.040")
        values[name] = value
    yield Report("check", [check(_station(args), values, None if args.formulas else args.n)])


def staff_command(args: Arguments) -> Iterator[Report]:
    """Find the fewest channels."""
    targets = {name: getattr(args, name) for name in TARGETS}
    engine = args.engine or "fast"
    study = partial(staff, no_queue=bool(args.no_queue), seed=args.seed, engine=engine, **targets)
    tasks = [partial(study, _station(point)) for point in args.points()]
    yield Report("staff", _spread(args, tasks, len(tasks) * BUDGET / 2, engine, True), args.swept())


def replay_command(args: Arguments) -> Iterator[Report]:
    """Replay a log on each number of channels."""
    from ..inputs.log import read_log  # the prompts start sooner without these
    from ..outputs.customers import write_customers
    from ..studies.replay import cautions, replay

    if len(args.positionals) != 1:
        raise InputError("replay takes one log file, as in: waitline replay log.csv -M 1:4")
    if args.customers and args.sweeps.keys() - {"servers"}:
        raise InputError("--customers can follow several values of -M, but of no other option")
    points, engine = args.points(), args.engine or "fast"
    with refusing():
        for point in points:
            Station(1, 1, point.servers, point.capacity)
    how = args.arrival_column, args.service_column, args.unit, args.date_order
    log = read_log(args.positionals[0], *how, keep_rows=bool(args.customers))
    notes, results, starts = log.notes + cautions(log), [], {}
    for point in live.counted(points):
        result, begun = replay(log, point.servers, point.capacity, point.within, engine)
        result.notes += notes
        results.append(result)
        if args.customers:
            starts[point.servers] = begun
    if args.customers:
        write_customers(args.customers, log, starts)
    yield Report("replay", results, args.swept())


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
        exercises.centre(p.load, p.gamma, _service_rate(p), p.servers, p.capacity, p.departures)
        for p in args.points()
    ]
    yield Report("factory", _exercises(args, exercises.factory, centres), args.swept())


def _exercises(args: Arguments, study: Task, models: Sequence[exercises.Exercise]) -> list[Result]:
    """Run an exercise's points."""
    engine = args.engine or "fast"
    tasks = [partial(study, model, seed=args.seed, engine=engine) for model in models]
    return _spread(args, tasks, sum(expected_work(m.station, m.stop) for m in models), engine)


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
    log = partial(live.log_line, _commentary(args)) if level == 3 else None
    if level >= 2:
        print(f"Running the pipeline until time {until:.12g}.", file=sys.stderr)
    args.trace = level == 3 or None
    tasks = [partial(pipeline, model, seed, log) for model in models]
    results = _spread(
        args, tasks, sum(5 * expected_work(m.station, m.stop) for m in models), "components"
    )
    if level == 3:
        print(file=_commentary(args))
    if level >= 1 and (dropped := sum(result.counts["blocked"] for result in results)):
        live.warn(f"the Fifo was full and dropped {dropped} packets")
    yield Report("pipeline", results, args.swept())


def _station(args: Arguments) -> Station:
    """Build the station that the model options describe."""
    servers, service_rate = args.servers or 1, _service_rate(args)
    if args.load:  # in decimals, so that 0.1 x 3 x 1 is 0.3
        arrival_rate = float(Fraction(str(args.load)) * servers * Fraction(str(service_rate)))
    else:
        arrival_rate = args.arrival_rate or 1 / args.mean_interarrival
    shapes = args.arrivals or "exponential", args.service or "exponential"
    with refusing():
        station = Station(
            arrival_rate, service_rate, servers, args.capacity, args.patience, args.within, *shapes
        )
    check_station(station)
    return station


def _service_rate(args: Arguments) -> float:
    """Give mu, however it was given."""
    return float(1 / args.mean_service if args.mean_service else args.service_rate)


def _spread(
    args: Arguments, tasks: Sequence[Task], work: float, engine: str, nested: bool = False
) -> list[Result]:
    """Run a command's tasks. If few and `nested`, their replications are spread instead."""
    if ((args.jobs or 1) > 1 or args.scheduler) and len(tasks) == 1 and not nested:
        live.warn("--jobs and --scheduler spread sweeps and replications; this is one run")
    with (
        live.progress_bar(not args.trace) as progress,
        Workers(args.jobs, args.scheduler, progress) as workers,
    ):
        if nested and len(tasks) < 8:
            return [task(workers=workers) for task in tasks]
        return workers.map(tasks, work, engine)


def _commentary(args: Arguments) -> TextIO:
    """Give the stream for prompts and traces: beside a text report, but never inside data."""
    return sys.stdout if args.format == "text" else sys.stderr


ADAPTERS: dict[str, Callable[[Arguments], Iterator[Report]]] = {
    "": prompts_command,
    "run": run_command,
    "solve": solve_command,
    "check": check_command,
    "staff": staff_command,
    "replay": replay_command,
    "packets": packets_command,
    "factory": factory_command,
    "pipeline": pipeline_command,
}
