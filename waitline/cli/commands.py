"""The adapters of the station commands: each builds its models and calls one study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import partial

from simulation import Station
from simulation.station import expected_work

from ..errors import InputError, quoted, refusing
from ..inputs.answer_file import Scenario, read_answers
from ..outputs import live
from ..outputs.report import Report
from ..studies.check import check
from ..studies.ranges import sure_work
from ..studies.run import plan, run
from ..studies.search import USUAL_WORK
from ..studies.staff import TARGETS, staff
from ..studies.theory import solve
from ..studies.workers import Task
from .parser import Arguments
from .prompts import Dialogue
from .shared import commentary, spread, station_of


def prompts_command(args: Arguments) -> Iterator[Report]:
    """Run each set of four answers, from the files or else from standard input."""
    scenarios: Sequence[Scenario] | Iterator[Scenario]
    if args.positionals:
        scenarios = [each for path in args.positionals for each in read_answers(path, args.order)]
        for scenario in scenarios:  # the limits are checked before any work starts
            _run_task(_answered(args, scenario), "events")
    else:
        _engine(args)  # options that contradict each other are refused before any question
        scenarios = Dialogue(args.order, commentary(args)).scenarios()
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
    points, engine = args.points(), _engine(args)
    tasks, work = zip(*(_run_task(point, engine) for point in points))
    with live.tracer(commentary(args)) if args.trace else nullcontext() as trace:
        traced = [partial(task, trace=trace) for task in tasks]
        results = spread(
            args, traced, sum(work), engine, nested=bool(args.replications or args.precision)
        )
    yield Report("run", results, args.swept())


def _engine(args: Arguments) -> str:
    """Choose the engine for `run`: the event loop, unless the work is in bulk."""
    bulk = args.replications or args.precision or args.sweeps
    engine: str = args.engine or ("fast" if bulk else "events")
    if args.trace and (bulk or engine == "fast"):
        raise InputError(
            "--trace follows one run of the events engine; it cannot go with a sweep, "
            "--replications, --precision or --engine fast"
        )
    return engine


def _run_task(args: Arguments, engine: str) -> tuple[Task, float]:
    """Check one point of `run`, and give its task and about how many customers that takes."""
    station = station_of(args)
    warmup = args.warmup or 0
    stop = plan(station, args.n, warmup, args.replications, args.precision)
    options = {"warmup": warmup, "replications": args.replications, "precision": args.precision}
    task = partial(run, station, args.n, seed=args.seed, engine=engine, **options)
    judging = 0 if args.replications else sure_work(stop)
    return task, expected_work(station, stop) * (args.replications or 1) + judging


def solve_command(args: Arguments) -> Iterator[Report]:
    """Evaluate the formulas."""
    stations = [station_of(point) for point in args.points()]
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
    yield Report("check", [check(station_of(args), values, None if args.formulas else args.n)])


def staff_command(args: Arguments) -> Iterator[Report]:
    """Find the fewest channels."""
    targets = {name: getattr(args, name) for name in TARGETS}
    engine = args.engine or "fast"
    study = partial(staff, no_queue=bool(args.no_queue), seed=args.seed, engine=engine, **targets)
    tasks = [partial(study, station_of(point)) for point in args.points()]
    yield Report("staff", spread(args, tasks, len(tasks) * USUAL_WORK, engine, True), args.swept())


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
