"""Waitline beside SimPy, Ciw and Cimba: customers per second, ratios and peak memory.

`python -m benchmarks.speed` runs every part. Name some to run those alone: peers, release, shapes
or days. All but the first are timed by the processor's clock, which other programs disturb less.
"""

from __future__ import annotations

import math
import random
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import accumulate
from statistics import median
from subprocess import PIPE

from analytical import solve
from analytical.birth_death import Chain
from analytical.moments import RunMoments
from simulation import Station, Stop
from simulation.randomness import shape_of
from waitline.core.parallel.workers import Workers, replicate

from .contenders import CONTENDERS, Draw, Model, on_fast, simpy_stays
from .measure import RELEASE, ROOT, best_times, goal, peak_megabytes, release

MODELS: list[Model] = [(0.9, 1, 1), (2, 3, 2), (9, 1, 10)]
GOALS = [
    ("events", "SimPy", 5),
    ("plain fast", "SimPy", 15),
    ("compiled fast", "SimPy", 200),
    ("compiled fast", "Cimba", 5),
]
SHAPES = {  # arrivals, service and channels
    "tabled": ("table:1..8", "table:1=0.1,2=0.2,3=0.3,4=0.25,5=0.1,6=0.05", 1),
    "tabled in tenths": ("table:0.1=0.25,0.2=0.4,0.3=0.35", "table:0.2=0.5,0.3=0.3,0.5=0.2", 2),
    "uniform": ("uniform:2,10", "uniform:5,20", 3),
}
DAYS, OPEN = 10_000, 420  # minutes, which bring about 40 customers
SAME_ANSWER = 0.05  # several times the scatter of W over SimPy's customers, who are the fewest
NOISE = 0.05  # two timings of the same code differ by about this much
# Is run in either program's folder, so it uses only what both have. It times a run for each line.
TIMING = """
import os, sys, time
if hasattr(os, "sched_setaffinity"):  # both on one core, since cores differ in speed
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
from simulation import Station, Stop, simulate, general
name, n = sys.argv[1], int(sys.argv[2])
general.WORTH_COMPILING = 0 if name == "compiled fast" else float("inf")
station = Station(2, 3, 2, capacity=50 if name == "general loop" else None)
for _ in sys.stdin:
    began = time.process_time()
    simulate(station, Stop(n), engine="fast" if "fast" in name else "events")
    print(time.process_time() - began, flush=True)
"""
ENGINES = {
    "events": 10_000,
    "general loop": 5_000,
    "plain fast": 50_000,
    "compiled fast": 1_000_000,
}


def compare(model: Model) -> bool:
    """Measure every contender on one model, and say whether all the goals are met."""
    field = {name: entry for name, entry in CONTENDERS.items() if name != "Cimba" or model[2] == 1}
    exact = solve(*model).measures["W"]
    scatter = RunMoments(Chain([(model[0], None)], *model[1:]), 10_000).scatter("W")
    answers = {name: run(model, n) for name, (run, n) in field.items()}  # and start-up is over
    seconds = best_times({name: partial(run, model, n) for name, (run, n) in field.items()}, 7)
    speed = {name: n / seconds[name] for name, (_, n) in field.items()}
    print(f"\nlambda, mu, M = {model}; theory has W = {exact:.4f}")
    print(f"{'':<14}{'customers':>11}{'W':>9}{'per second':>13}{'x SimPy':>9}{'peak MB':>9}")
    for name, (_, n) in field.items():
        if abs(answers[name] - exact) > 4.5 * math.sqrt(scatter / n):
            raise SystemExit(f"{name} gives W = {answers[name]}, too far from theory")
        code = (
            f"from benchmarks.contenders import CONTENDERS; CONTENDERS[{name!r}][0]({model}, {n})"
        )
        print(
            f"{name:<14}{n:>11,}{answers[name]:>9.4f}{speed[name]:>13,.0f}"
            f"{speed[name] / speed['SimPy']:>9.1f}{peak_megabytes(code):>9.0f}"
        )
    met = [goal(f"{a} / {b}", speed[a] / speed[b], least) for a, b, least in GOALS if b in field]
    return all(met)


def peers() -> bool:
    """Compare with the other simulators on M/M/c."""
    return all(list(map(compare, MODELS)))


def against_release() -> bool:
    """Time each engine here and in the released program by turns, and take the middle ratio."""

    def seconds(program: subprocess.Popen[str]) -> float:
        assert program.stdin and program.stdout
        print(file=program.stdin, flush=True)
        return float(program.stdout.readline())

    met = []
    with release() as folder:
        for name, n in ENGINES.items():
            command = [sys.executable, "-c", TIMING, name, str(n)]
            start = partial(subprocess.Popen, command, stdin=PIPE, stdout=PIPE, text=True)
            with start(cwd=folder) as old, start(cwd=ROOT) as new:
                ratio = median(seconds(old) / seconds(new) for _ in range(61))
            met.append(goal(f"{name}, speed / {RELEASE}'s", ratio, 1 - NOISE))
    return all(met)


def shapes() -> bool:
    """Compare the `fast` engine with SimPy on tabled and uniform times."""
    met = []
    for name, (arrivals, service, servers) in SHAPES.items():
        rates = [1 / (shape_of(each).mean or 1) for each in (arrivals, service)]
        station = Station(rates[0], rates[1], servers, arrivals=arrivals, service=service)

        def on_simpy(station: Station = station) -> float:
            return simpy_stays(*_draws(station), station.servers, 20_000)[0] / 20_000

        speed = _speeds(
            {
                "SimPy": (on_simpy, 20_000),
                "plain": (partial(on_fast, False, station, 400_000), 400_000),
                "compiled": (partial(on_fast, True, station, 5_000_000), 5_000_000),
            }
        )
        for engine, least in (("plain", 15), ("compiled", 150)):
            met.append(
                goal(f"{name}, {engine} fast / SimPy", speed[engine] / speed["SimPy"], least)
            )
    return all(met)


def days() -> bool:
    """Compare with SimPy on many short timed days, in one process and without numba."""
    station = Station(1 / 10, 1 / 12.5, 3, service="uniform:5,20")  # a clinic, in minutes

    def on_simpy() -> float:
        draws = _draws(station)
        runs = [simpy_stays(*draws, station.servers, sys.maxsize, OPEN) for _ in range(DAYS // 10)]
        return sum(stays for stays, _ in runs) / sum(count for _, count in runs)

    def on_waitline() -> float:
        runs = replicate(station, Stop(time=OPEN), 1, range(DAYS), "fast", Workers())
        stays = sum(run.measures["W"] * run.counts["arrivals"] for run in runs)
        return stays / sum(run.counts["arrivals"] for run in runs)

    speed = _speeds({"SimPy": (on_simpy, DAYS // 10), "plain": (on_waitline, DAYS)})
    return goal(f"{DAYS:,} short days, plain fast / SimPy", speed["plain"] / speed["SimPy"], 5)


def _draws(station: Station) -> tuple[Draw, Draw]:
    """Draw a station's intervals and services as a user of SimPy would, with `random`."""
    source = random.Random(1)

    def draw(rate: float, name: str) -> Draw:
        shape = shape_of(name)
        if shape.points:
            values, chances = zip(*shape.points)
            edges = list(accumulate(chances))
            return lambda: source.choices(values, cum_weights=edges)[0]
        if shape.family == "uniform":
            return partial(source.uniform, *shape.parameters)
        return partial(source.expovariate, rate)

    return draw(station.arrival_rate, station.arrivals), draw(station.service_rate, station.service)


def _speeds(jobs: dict[str, tuple[Callable[[], float], int]]) -> dict[str, float]:
    """Give each (job, size) its best speed over some rounds. They must all find the same W."""
    best, answers = dict.fromkeys(jobs, 0.0), {}
    for _ in range(4):
        for name, (job, size) in jobs.items():
            began = time.process_time()
            answers[name] = job()
            best[name] = max(best[name], size / (time.process_time() - began))
    if max(answers.values()) > (1 + SAME_ANSWER) * min(answers.values()):
        raise SystemExit(f"the contenders disagree on W: {answers}")
    return best


PARTS = {"peers": peers, "release": against_release, "shapes": shapes, "days": days}

if __name__ == "__main__":
    if not PARTS.keys() >= {*sys.argv[1:]}:
        sys.exit(f"the parts are {', '.join(PARTS)}")
    goals_met = [PARTS[name]() for name in sys.argv[1:] or PARTS]
    sys.exit(not all(goals_met))
