"""Networks beside SimPy and Ciw: speed, memory, the cost of many stations, and agreement.

`python -m benchmarks.networks` runs every part; `python -m benchmarks.networks speed` runs only
the parts named.
"""

from __future__ import annotations

import gc
import math
import random
import sys
import time
from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import Any

from waitline import network

from .ciw_networks import agreement, ciw_records
from .measure import goal, peak_megabytes
from .random_networks import Stations

ARRIVAL_RATE, SERVICE_RATES, REWORK = 0.6, (1.0, 1.25, 1.1), 0.2
# Jackson: a customer makes 1 / (1 - rework) passes, and each station acts as M/M/1.
EXACT_W = sum(1 / (mu - ARRIVAL_RATE / (1 - REWORK)) for mu in SERVICE_RATES) / (1 - REWORK)
LINE: Stations = {
    "cut": {"lambda": ARRIVAL_RATE, "mu": SERVICE_RATES[0], "to": "weld"},
    "weld": {"mu": SERVICE_RATES[1], "to": "test"},
    "test": {"mu": SERVICE_RATES[2], "to": f"cut {REWORK}"},
}


def on_waitline(stations: Stations, n: int) -> float:
    """Run a network as a user would, theory and intervals included, and give its W."""
    return network(stations, n=n).simulated["W"]


def on_simpy(n: int) -> float:
    """Run the line on SimPy, with a process per customer and a Resource per station."""
    import simpy

    environment, draw = simpy.Environment(), random.Random(1)
    stations = [(simpy.Resource(environment), rate) for rate in SERVICE_RATES]
    total = 0.0

    def customer() -> Generator[Any, Any, None]:
        nonlocal total
        arrival, again = environment.now, True
        while again:
            for channel, rate in stations:
                with channel.request() as turn:
                    yield turn
                    yield environment.timeout(draw.expovariate(rate))
            again = draw.random() < REWORK
        total += environment.now - arrival

    def source() -> Generator[Any, Any, None]:
        for _ in range(n):
            yield environment.timeout(draw.expovariate(ARRIVAL_RATE))
            environment.process(customer())

    environment.process(source())
    environment.run()
    return total / n


def on_ciw(n: int) -> float:
    """Run the line on Ciw, for the time in which n customers are due."""
    records = ciw_records(LINE, n / ARRIVAL_RATE)
    left = sum(record.destination == -1 for record in records)
    return float(sum(record.exit_date - record.arrival_date for record in records) / left)


def cpu_seconds(jobs: list[Callable[[], object]], rounds: int = 7) -> list[float]:
    """Give each job's least CPU time. They take turns, so that a slow spell hits them all."""
    best = [math.inf] * len(jobs)
    for _ in range(rounds):
        for place, job in enumerate(jobs):
            gc.collect()  # or one would pay for another's garbage
            began = time.process_time()
            job()
            best[place] = min(best[place], time.process_time() - began)
    return best


def speed(n: int = 20_000) -> Iterator[bool]:
    """Time the three on a line with rework, and check that each lands near theory."""
    runs: dict[str, Callable[[int], float]] = {
        "Waitline": partial(on_waitline, LINE),
        "SimPy": on_simpy,
        "Ciw": on_ciw,
    }
    found: dict[str, float] = {}

    def run(name: str) -> None:
        found[name] = runs[name](n)

    seconds = dict(zip(runs, cpu_seconds([partial(run, name) for name in runs])))
    for name in runs:
        print(f"{name}: {n / seconds[name]:,.0f} customers a second")
        # W's standard error is 3.5% of it at this length.
        yield goal(f"{name}, % from the exact W", 100 * abs(found[name] / EXACT_W - 1), most=12)
    for name, least in (("SimPy", 4), ("Ciw", 10)):
        yield goal(f"speed, line with rework / {name}", seconds[name] / seconds["Waitline"], least)


def memory() -> Iterator[bool]:
    """Compare peak memory between a short run and a long one."""
    short, long = (
        peak_megabytes(f"import waitline; waitline.network({LINE}, n={n})")
        for n in (20_000, 2_000_000)
    )
    print(f"the line takes {short:.0f} MB")
    yield goal("peak memory, network, n = 2e6 / n = 2e4", long / short, most=1.1)


def series(count: int) -> Stations:
    """Make a line of so many like stations, each at a load of 0.7."""
    stations: Stations = {f"s{k}": {"mu": 1, "to": f"s{k + 1}"} for k in range(count)}
    stations["s0"]["lambda"] = 0.7
    del stations[f"s{count - 1}"]["to"]
    return stations


def size(visits: int = 600_000) -> Iterator[bool]:
    """Compare the cost of a visit between few stations and many."""
    few, many = cpu_seconds([partial(on_waitline, series(k), visits // k) for k in (3, 100)])
    yield goal("time per visit, 100 stations / 3", many / few, most=1.5)


PARTS = {part.__name__: part for part in (speed, memory, size, agreement)}

if __name__ == "__main__":
    goals = [met for name in sys.argv[1:] or PARTS for met in PARTS[name]()]
    sys.exit(not all(goals))
