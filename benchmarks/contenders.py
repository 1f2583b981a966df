"""The same M/M/c model on Waitline and on each peer. Each gives the mean time in the system."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Generator
from functools import cache, partial
from statistics import fmean
from typing import Any

from simulation import Station, Stop, simulate
from simulation.customers import Feed
from simulation.fast.backend import PLAIN
from simulation.general import load_compiled, run_feed
from simulation.ticks import in_ticks

Model = tuple[float, float, int]  # lambda, mu, M
Draw = Callable[[], float]
compiled_backend = cache(partial(load_compiled, cache=True))


def on_waitline(engine: str, compiled: bool, model: Model, n: int) -> float:
    """Run one of Waitline's engines."""
    if engine == "events":
        return simulate(Station(*model), Stop(n)).measures["W"]
    return on_fast(compiled, Station(*model), n)


def on_fast(compiled: bool, station: Station, n: int) -> float:
    """Run the `fast` engine, plain or compiled."""
    backend = compiled_backend() if compiled else PLAIN
    if backend is None:
        raise SystemExit("the benchmark needs a working numba")
    ticked, stop, stretch = in_ticks(station, Stop(n))
    return run_feed(Feed(ticked, stop, 1, 0, backend), "fast").measures["W"] / stretch


def on_simpy(model: Model, n: int) -> float:
    """Run SimPy on exponential times."""
    draw = random.Random(1).expovariate
    return simpy_stays(partial(draw, model[0]), partial(draw, model[1]), model[2], n)[0] / n


def simpy_stays(
    gap: Draw, service: Draw, servers: int, n: int, shuts: float = math.inf
) -> tuple[float, int]:
    """Run SimPy, with a process per customer and a Resource. Give the stays' sum and number."""
    import simpy

    environment = simpy.Environment()
    channels = simpy.Resource(environment, servers)
    total, arrivals = 0.0, 0

    def customer() -> Generator[Any, Any, None]:
        nonlocal total
        arrival = environment.now
        with channels.request() as turn:
            yield turn
            yield environment.timeout(service())
        total += environment.now - arrival

    def source() -> Generator[Any, Any, None]:
        nonlocal arrivals
        while arrivals < n:
            yield environment.timeout(gap())
            if environment.now >= shuts:
                return
            arrivals += 1
            environment.process(customer())

    environment.process(source())
    environment.run()
    return total, arrivals


def on_ciw(model: Model, n: int) -> float:
    """Run Ciw: a network of one node, and its records afterwards."""
    import ciw

    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(model[0])],
        service_distributions=[ciw.dists.Exponential(model[1])],
        number_of_servers=[model[2]],
    )
    ciw.seed(1)
    run = ciw.Simulation(network)
    run.simulate_until_max_customers(n)
    return fmean(record.waiting_time + record.service_time for record in run.get_all_records())


def on_cimba(model: Model, n: int) -> float:
    """Run Cimba on one core. It measures the line, and Little's law gives the time."""
    import cimba

    from .cimba_model import SingleChannel

    station = SingleChannel()
    station.gap = cimba.inputs.dist.exponential(mean=1 / model[0])
    station.work = cimba.inputs.dist.exponential(mean=1 / model[1])
    window = cimba.Window(duration=n / model[0])
    results = cimba.Experiment(station, window=window, seed=1).run(workers=1)
    return float(results[station].mean_line.values.mean() / model[0] + 1 / model[1])


# Each contender, and a number of customers that takes it about half a second.
CONTENDERS: dict[str, tuple[Callable[[Model, int], float], int]] = {
    "SimPy": (on_simpy, 40_000),
    "Ciw": (on_ciw, 20_000),
    "Cimba": (on_cimba, 2_000_000),
    "events": (partial(on_waitline, "events", False), 200_000),
    "plain fast": (partial(on_waitline, "fast", False), 800_000),
    "compiled fast": (partial(on_waitline, "fast", True), 10_000_000),
}
