"""How long `run` takes to answer for random models, and how right their usual ranges are.

python3 -m benchmarks.answers [DRAW [MODELS [SEEDS]]]

With SEEDS, so many runs of each model are judged, and nothing is timed.
"""

from __future__ import annotations

import json
import math
import resource
import subprocess
import sys
import tempfile
from random import Random
from statistics import fmean, median
from typing import Any

from simulation import Station, Stop
from simulation.general import prepare
from waitline.cli.main import _understand

from .measure import ROOT, goal
from .stations import judged

DRAW = 4  # a draw that was used for tuning is spent: take another
PLAIN = "-n 5000 --lambda 2 --mu 3 -M 2"
SHAPES = (  # each has a mean of 1
    "constant", "erlang:3", "gamma:1.5", "lognormal:1", "uniform:0.4,1.6", "normal:1,0.4",
    "triangular:0.2,0.8,2", "table:0.5=0.6,1=0.2,2.5=0.2",
)  # fmt: skip


def drawn(random: Random, number: int) -> str:
    """Draw the options of a model with exact theory. The kinds take turns."""
    servers, load = random.randint(2, 6), round(random.uniform(0.4, 0.92), 2)
    heavy, shape = round(random.uniform(0.6, 1.4) * servers, 2), random.choice(SHAPES)
    light, room = round(load * servers, 2), servers + random.randint(1, 12)
    mu = "" if shape.startswith(("uniform", "normal", "triangular", "table")) else "--mu 1"
    speeds = " ".join(f"{2 * k / (servers + 1):.3f}" for k in range(1, servers + 1))
    patience = f"--patience {random.uniform(0.5, 5):.1f}"
    rate, model = (
        (light, f"--mu 1 -M {servers} --within {random.uniform(0.1, 2):.1f}"),
        (heavy, f"--mu 1 -M {servers} --capacity {room}"),
        (heavy, f"--mu 1 -M {servers} --capacity {room} {patience} --within 0.5"),
        (load, f"{mu} -M 1 --service {shape}"),
        (1, f"--mu {1 / light:.4f} -M {servers} --arrivals {shape}"),
        (heavy, f"--mu 1 -M {servers} --join {'1 ' * servers} {load} 0.3"),
        (light, f"{mu} -M {servers} --lines random --service {shape}"),
        (light, f"--each-channel {speeds}"),
        (heavy, f"{mu} -M inf --service {shape}"),
        (heavy, f"--mu 1 -M {servers} {patience}"),
    )[number % 10]
    n = random.choice((5000, random.randint(1000, 5000), random.randint(50, 1000)))
    length = random.choice((f"-n {n}", f"-n {n}", f"-n {n} --warmup {n // 5}", ""))
    arrivals = "" if "--arrivals" in model and not mu else f"--lambda {rate}"
    return " ".join(f"{length or f'--time {n / rate:.0f}'} {arrivals} {model}".split())


def answer(words: str, cache: str) -> tuple[float, dict[str, Any]]:
    """Give the CPU seconds of a run with nothing installed, and its result."""
    python = [sys.executable, "-X", f"pycache_prefix={cache}", str(ROOT / "main.py")]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    printed = subprocess.check_output(
        [*python, "run", *words.split(), "--format", "json"], env={"WAITLINE_NO_NUMBA": "1"}
    )
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return seconds, json.loads(printed)["results"][0]


def model_of(words: str) -> tuple[Station, Stop]:
    """Read a run's options as the command does."""
    options: Any = _understand(["run", *words.split()])[1]
    point = options.in_one_unit().points()[0]
    return point.station(), Stop(point.n, time=point.time, warmup=int(options.warmup or 0))


def calibrated(models: list[str], seeds: int) -> bool:
    """Judge so many runs of each model, and say whether the ranges and the alarms are right."""
    prepare(math.inf)
    shares, means, alarms = [], [], []
    for number, words in enumerate(models, 1):
        station, stop = model_of(words)
        held, alarm = judged(station, stop, number, seeds, quickly=True)
        print(f"{min(held):6.1%} to {max(held):.1%}, alarms {alarm:.2%}  {words}", flush=True)
        shares += held
        means.append(100 * fmean(held))
        alarms.append(100 * alarm)
    print(
        f"{len(shares)} ranges hold {fmean(shares):.1%}, from {min(shares):.1%} to "
        f"{max(shares):.1%}; {sum(0.93 <= x <= 0.97 for x in shares)} hold 93 to 97%; "
        f"false alarms average {fmean(alarms):.2f}%"
    )
    met = (
        goal("% in the usual ranges, lowest model", min(means), 93),
        goal("% in the usual ranges, highest model", max(means), most=97),
        goal("% of false alarms, worst model", max(alarms), most=0.5),
    )
    return all(met)


def main(draw: int = DRAW, count: int = 20, seeds: int = 0) -> bool:
    """Print each model's time over the plain run's, and say whether the goals are met."""
    random, ratios, verdicts = Random(draw), [], 0
    models = [drawn(random, number) for number in range(count)]
    if seeds:
        return calibrated(models, seeds)
    with tempfile.TemporaryDirectory() as cache:
        for words in models:
            rounds = [(answer(PLAIN, cache)[0], *answer(words, cache)) for _ in range(2)]
            plain, seconds, results = zip(*rounds)
            ratios.append(min(seconds) / min(plain))
            verdicts += results[0].get("verdict") in ("consistent", "inconsistent")
            print(f"{ratios[-1]:5.1f}  {words}", flush=True)
    print(f"the median is {median(ratios):.1f}")
    quick = goal(f"CPU time, slowest of {count} models / the plain run", max(ratios), most=12)
    return goal("of them, those with a verdict", verdicts, count) and quick


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
