"""Sets a network's theory beside its simulation."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from analytical.nodes import flows_of
from simulation.network.model import NetworkStation
from simulation.network.runs import Record, RunLength, run_network
from simulation.network.service_point import DeadlockError
from waitline.core import limits
from waitline.core.errors import InputError, refusing
from waitline.core.inputs.numbers import (
    COUNT,
    COUNT_OR_TIME,
    DURATION,
    REPLICATIONS,
    STATES,
    Kind,
)
from waitline.core.inputs.units import Timed, in_unit
from waitline.core.judging.pooling import ratio
from waitline.core.parallel.workers import Workers
from waitline.core.result import Result
from waitline.course.compare import Design, Samples

from . import estimates
from .file import read_sections
from .model import NetworkModel, build
from .theory import add_theory, loads_of, mark_overloaded, nodes_of

VISITS = (500_000, 3_000_000)  # in a run of our own choosing, and in another if that is too short
LEAST_SHARE = 0.2  # of those, in each replication
PRECISION = 0.015  # the first run is too short, too, if W's standard error is a greater share of it
FEWEST_VISITS = 2000  # with fewer, the slices are too empty to show that they are too short
MOST_SERVICES = 1e12  # that fit in a run's time; a float then has four digits left for one
BATCHES, SLICES = 20, 160  # of one run: batches give the intervals, and slices test their length
KINDS: dict[str, Kind[Any]] = {
    "n": COUNT,
    "time": DURATION,
    "warmup": COUNT_OR_TIME,
    "replications": REPLICATIONS,
    "states": STATES,
}
ONE_PERIOD = RunLength(1.0, 0.0, timed=True)
CURE = "give one of them when-full = lose, or no capacity"


class Request(NamedTuple):
    """What to do with a network. `network` describes the fields."""

    formulas: bool = False
    n: int | None = None
    time: float | None = None
    warmup: float | None = None
    replications: int | None = None
    states: int | None = None
    seed: int = 1
    unit: str | None = None
    pace: float | None = None  # visits per period, where several designs need runs of one length


def network(
    source: str | os.PathLike[str] | Mapping[str, Mapping[str, Any]],
    *,
    formulas: bool = False,
    n: int | None = None,
    time: float | str | None = None,
    warmup: float | str | None = None,
    replications: int | None = None,
    states: int | None = None,
    seed: int = 1,
    unit: str | None = None,
    workers: Workers | None = None,
) -> Result:
    """Solve and simulate a network: a file, or a dict of stations with the same keys.

    `formulas` gives theory alone. A run lasts for `n` customers or a `time`, of which `warmup` is
    discarded; with neither, both are chosen. `states` asks for the chance of 0, 1, 2... present.
    """
    given = {"n": n, "time": time, "warmup": warmup, "replications": replications, "states": states}
    values: dict[str, Any] = {}
    for name, value in given.items():
        with refusing(f"{name} = {value!r}"):
            values[name] = None if value is None else KINDS[name].read(str(value))
    request = Request(formulas, seed=seed, unit=unit, **values)
    result = study(build(read_sections(source), {}, unit), request, workers or Workers()).result
    refuse_deadlock(result)
    return result


def study(model: NetworkModel, request: Request, workers: Workers) -> Design:
    """Solve and simulate one model. A deadlock leaves a result with no values."""
    length, stations = length_of(model, request), model.stations
    result = _described(model)
    samples: list[Samples] = []
    add_theory(result, stations, request.states)
    if None in result.analytical.values() and not (length or request.formulas):
        result.notes.append("It was not simulated. Give -n or --time to see the line grow.")
    elif not request.formulas:
        try:
            samples = _simulate(result, stations, request, length, workers)
        except DeadlockError as error:
            result.deadlock = error.names
            result.notes.append(
                f"Deadlock at time {error.time:.6g}: {', '.join(error.names)} are all full, and "
                f"each waits for room at another; {CURE}."
            )
            return Design(result, [])
    if result.deadlock:
        result.notes.append(
            f"Deadlock is certain in the end: {', '.join(result.deadlock)} can all be full, each "
            f"waiting for room at the next, so there is no steady state; {CURE}."
            + " No run met it, and the simulated values hold only until it comes."
            * bool(result.simulated)
        )
    result.bottleneck = result.bottleneck or _busiest(result, stations)
    return Design(result, samples)


def refuse_deadlock(result: Result) -> None:
    """Raise if a deadlock left nothing to report."""
    if result.deadlock and not result.simulated:
        raise InputError(f"d{result.notes[-1][1:-1]}")


def length_of(model: NetworkModel, request: Request) -> RunLength | None:
    """Check the length that was asked for, and give it in the model's unit."""
    n, time, warmup = request.n, request.time, request.warmup or 0
    if request.formulas and (n or time or warmup or request.replications):
        raise InputError("--formulas runs nothing; leave out -n, --time, --warmup, --replications")
    if n and time:
        raise InputError("-n and --time each say when a run ends; give one")
    if warmup and not (n or time):
        raise InputError("--warmup is a part of -n or --time; give one, or let both be chosen")
    for flag, value in (("--time", time), ("--warmup", warmup if time else 0)):
        if isinstance(value, Timed) and not model.unit:
            raise InputError(f"{flag} has a unit, but the network has none; name it with --unit")
        if value and model.unit and not (isinstance(value, Timed) or request.unit):
            raise InputError(f"{flag} has no unit, but the network has; write it as in 8h or 90min")
    if n and not isinstance(warmup, int):
        raise InputError("--warmup counts customers beside -n; write a whole number such as 2000")
    if not (total := n or in_unit(time, model.unit)):
        return None
    length = RunLength(total, in_unit(warmup, model.unit), bool(time))
    if length.warmup >= total:
        raise InputError(f"the warm-up is the start of the run, so it must be below {total:g}")
    visits = visits_in(model.stations, length) * (request.replications or 1)
    if visits > limits.CUSTOMERS:
        raise InputError(f"this would take about {visits:.2g} visits; the most is 1e12")
    return length


def visits_in(stations: Sequence[NetworkStation], length: RunLength) -> float:
    """Give about how many visits a run has, and arrivals that are lost."""
    nodes = nodes_of(stations)
    flows, pace = flows_of(nodes), math.fsum(node.arrival_rate for node in nodes)
    if population := sum(node.population for node in nodes):  # the two bounds on throughput
        cycle = math.fsum(flow / node.service_rate for flow, node in zip(flows, nodes))
        pace = 1 / max(cycle / population, *loads_of(nodes))
        flows = [flow * pace for flow in flows]
    most = (node.service_rate * (node.servers or math.inf) for node in nodes)
    rate = max(pace, math.fsum(map(min, flows, most)))
    return length.total * (rate if length.timed else rate / pace)


def _described(model: NetworkModel) -> Result:
    """Begin a result with the stations as they were read."""
    stations = model.stations
    population = sum(station.population for station in stations)
    result = Result({"population": population} if population else {}, notes=list(model.notes))
    result.inputs.update({"unit": model.unit} if model.unit else {})
    for station, flow in zip(stations, flows_of(nodes_of(stations))):
        optional = {
            "lambda": station.arrival_rate,
            "arrivals": station.arrivals,
            "service": station.service,
            "capacity": station.capacity,
            "when_full": station.capacity and ("block" if station.blocks else "lose"),
            "population": station.population,
            "to": {stations[to].name: chance for to, chance in station.routes},
        }
        inputs: dict[str, Any] = {
            "name": station.name,
            "servers": station.servers,
            "mu": station.service_rate,
        }
        inputs.update({key: x for key, x in optional.items() if x and x != "exponential"})
        result.stations.append(Result({**inputs, "visits" if population else "flow": flow}))
    return result


def _busiest(result: Result, stations: Sequence[NetworkStation]) -> str | None:
    """Name the station whose channels work the most: by theory, by the run, or by its load."""
    busy = {
        station.name: own.analytical.get("rho") or own.simulated.get("rho", load)
        for station, own, load in zip(stations, result.stations, loads_of(nodes_of(stations)))
        if station.servers
    }
    return next((name for name, x in busy.items() if math.isclose(x, max(busy.values()))), None)


def _simulate(
    result: Result,
    stations: Sequence[NetworkStation],
    request: Request,
    given: RunLength | None,
    workers: Workers,
) -> list[Samples]:
    """Run a network for the given length, or until its slices have forgotten one another."""
    runs = request.replications or 1
    batches, rate = 1 if runs > 1 else BATCHES, request.pace or visits_in(stations, ONE_PERIOD)
    for attempt, visits in enumerate([VISITS[-1] // 2] if request.pace else VISITS):
        time = float(f"{max(visits / runs, visits * LEAST_SHARE) / rate:.2g}")
        length = given or RunLength(time, time / (5 if runs > 1 else 10), True)
        numbers = range(attempt * runs, (attempt + 1) * runs)
        records = _records(stations, length, request, numbers, workers)
        _check_clock(stations, math.fsum(each.time for each in records[0].slices))
        whole = [batch for run in records for batch in estimates.batches_of(run, batches)]
        loads = {} if result.analytical or given else estimates.overloaded(stations, whole)
        slow = estimates.unsettled(records)
        if sum(sums.visits for batch in whole for sums in batch.sums) < FEWEST_VISITS:
            slow = list(range(len(stations)))
        fractions = [x for run in records for x in estimates.fractions_of(stations, run, batches)]
        stays, customers = zip(*(batch[-1]["W"] for batch in fractions))
        stay, error = ratio(stays, customers) if any(customers) else (0.0, math.inf)
        if given or loads or (not slow and error <= PRECISION * stay):
            break
    result.inputs["time" if length.timed else "n"] = length.total
    result.inputs.update(warmup=length.warmup, replications=runs, seed=request.seed)
    if loads:
        mark_overloaded(result, loads, "about ")
        return []
    estimates.estimate(result, stations, fractions)
    estimates.add_counts(result, records)
    result.settled = not slow and None not in result.analytical.values()
    result.notes += _notes(result, [stations[place].name for place in slow], bool(given))
    return [
        {key: ([x[key][0] for x in own], [x[key][1] for x in own]) for key in own[0]}
        for own in zip(*fractions)
    ]


def _check_clock(stations: Sequence[NetworkStation], time: float) -> None:
    """Refuse a run whose clock grew too large to show the shortest services."""
    quickest = max(stations, key=lambda station: station.service_rate)
    if time * quickest.service_rate > MOST_SERVICES:
        raise InputError(
            f"the service at {quickest.name} is too short to measure in a run that lasts "
            f"{time:.3g}; give a smaller -n or --time, or use --formulas"
        )


def _records(
    stations: Sequence[NetworkStation],
    length: RunLength,
    request: Request,
    numbers: range,
    workers: Workers,
) -> list[Record]:
    """Run the network on each of the numbered sets of streams."""
    slices = max(4, SLICES // len(numbers))
    if not length.timed:
        slices = min(slices, int(length.total - length.warmup))
    tasks = [partial(_record, stations, length, slices, request, number) for number in numbers]
    records = workers.map(tasks, 3 * len(tasks) * visits_in(stations, length), "components")
    for record in records:
        if isinstance(record, DeadlockError):
            raise record
    return records


def _record(
    stations: Sequence[NetworkStation],
    length: RunLength,
    slices: int,
    request: Request,
    number: int,
    workers: Workers,
) -> Record | DeadlockError:
    """Make one run. A deadlock is handed back, since a worker that raises counts as broken."""
    seed, states = request.seed, request.states
    try:
        return run_network(stations, length, slices, seed, number, states, workers.progress)
    except DeadlockError as error:
        return error


def _notes(result: Result, slow: list[str], given: bool) -> list[str]:
    """Say how far the intervals can be trusted."""
    inputs, notes = result.inputs, []
    if given and inputs["replications"] > 1 and (slow or not inputs["warmup"]):
        notes.append(
            "The intervals are for runs of this length and this start, and need not hold the "
            "steady-state values. For those, leave out -n and --time."
        )
    elif slow and None not in result.analytical.values():
        key = "time" if "time" in inputs else "n"
        longer = f"{'--time' if key == 'time' else '-n'} {10 * inputs[key]:.12g}"
        longer += f" --warmup {inputs[key]:.12g}"
        longer += f" --unit {inputs['unit']}" if "unit" in inputs else ""
        notes.append(
            f"The run was too short for honest intervals: the number at {', '.join(slow[:5])}"
            f"{' and others' * (len(slow) > 5)} changed too few times"
            f"{'' if result.analytical else ', or has no steady state'}. "
            + ("Leave out -n and --time, or try " if given else "Try ")
            + f"{longer}."
        )
    elif not result.settled and inputs["replications"] == 1:
        notes.append("One run of a growing line has no interval; give --replications.")
        for own in (result, *result.stations):
            own.interval, own.few_events = {}, []
    return notes
