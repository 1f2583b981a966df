"""`waitline factory`: a packing centre that two machines feed, one of which pauses."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from simulation import Station, Stop
from simulation.station import expected_work
from waitline.core.command import Command, option, preset
from waitline.core.errors import InputError, refusing
from waitline.core.inputs.numbers import CHANNELS, COUNT, DURATION, FREQUENCY, LOAD
from waitline.core.limits import check_run
from waitline.core.options import Engine, Spread, Unit
from waitline.core.outputs.report import Report

from .exercise import Exercise, compare


def centre(
    load: float, gamma: float, service_rate: float, servers: int, capacity: int, departures: int
) -> Exercise:
    """Set up the packing centre. Machine 1 makes `gamma` and pauses while two are present."""
    if capacity < 2:
        raise InputError(f"--capacity is {capacity}; the factory needs 2 or more")
    with refusing():
        rate = load * servers * service_rate
        station = Station(rate, service_rate, servers, capacity, other_sources=((gamma, 2),))
        stop = Stop(departures=departures)
    check_run(station, stop)
    return Exercise(station, stop, {"load": load, "gamma": gamma, "departures": departures})


class FactoryOptions(Unit, Spread, Engine):
    """The machines and the packing centre."""

    load: float | None = option("--load --rho X", LOAD, "machine 2's rate / (M x mu)", "load")
    gamma: float = preset(5.0, option("--gamma X", FREQUENCY, "rate of machine 1", "gamma"))
    service_rate: float = preset(
        4.0, option("--mu X", FREQUENCY, "components one worker packs", "mu")
    )
    mean_service: float | None = option("--mean-service T", DURATION, "1 / mu", "mu")
    servers: int = preset(2, option("-M --servers M", CHANNELS, "workers", "servers"))
    capacity: int = preset(
        4, option("--capacity K", CHANNELS, "places, those in service too", "capacity")
    )
    departures: int = preset(
        100_000, option("--departures N", COUNT, "departures per run", "departures")
    )


def adapter(options: FactoryOptions) -> Iterator[Report]:
    """Run the two-machine factory."""
    options = options.in_one_unit()
    if not options.load:
        options.sweeps["load"] = LOAD.read_range("0.1:1:0.1")
    centres = []
    for p in options.points():
        service_rate = 1 / p.mean_service if p.mean_service else p.service_rate
        centres.append(
            centre(p.load or 0, p.gamma, service_rate, p.servers, p.capacity, p.departures)
        )
    engine = options.engine or "fast"
    tasks = [partial(compare, each, options.seed, engine) for each in centres]
    work = sum(expected_work(each.station, each.stop) for each in centres)
    results = options.spread(tasks, work, engine)
    yield Report(
        "factory", options.with_unit(results), options.swept(), "two machines and a packing centre"
    )


COMMAND = Command(
    "two machines that feed a packing centre",
    "waitline factory --load 0.5 1 --capacity 6",
    FactoryOptions,
    adapter,
    sweeps=("departures", "gamma", "mu", "capacity", "servers", "load"),
    main="--load --gamma --mu -M --capacity --departures --seed --format --plot",
)
