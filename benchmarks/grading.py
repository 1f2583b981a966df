"""How often `grade` fails a correct program, and how long it takes over a class.

python3 -m benchmarks.grading [PROGRAMS [CLASS_SIZE]]
"""

from __future__ import annotations

import math
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from simulation import Station, Stop, simulate
from simulation.general import prepare
from waitline import Result
from waitline.grading.check.study import check_scenario
from waitline.grading.grade.class_verdict import convincing
from waitline.grading.grade.study import SCENARIOS
from waitline.grading.reading.layout import read_output

from .measure import ROOT, best_times, goal, release

STYLES = ("plain", "W = L / lambda", "four decimals")


def printed(station: Station, n: int, seed: int, replication: int, style: str) -> bytes:
    """Write a correct run as a program would."""
    run = simulate(station, Stop(n), seed=seed, replication=replication, engine="fast").measures
    if style == "W = L / lambda":
        run["W"] = run["L"] / station.arrival_rate
    form = ".4f" if style == "four decimals" else "g"
    lines = [f"{key} = {run[key]:{form}}" for key in ("Po", "W", "Wq", "rho", "Pwait")]
    return "\n".join(["Simulation", *lines]).encode()


def false_failures(programs: int, runs: int, style: str) -> float:
    """Give the share of correct programs that fail, with so many different runs of a scenario."""
    failed = 0
    for seed in range(programs):
        judged: list[Result] = []
        for station, n in SCENARIOS:
            for replication in range(runs):
                blocks = read_output([printed(station, n, seed, replication, style)], "").blocks
                judged += check_scenario(blocks, station, n)[0]
        failed += bool(convincing(judged))
    return failed / programs


def time_beside_release(size: int) -> float:
    """Give the time to grade a class of correct C programs, over the released program's."""
    with release() as released, tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, f"student{index}") for index in range(size)]
        for folder in folders:
            folder.mkdir()
            shutil.copy(ROOT / "tests/grading/student.c", folder)
            (folder / "Makefile").write_text("sim: student.c\n\tcc student.c -o sim -lm\n")
        python = [sys.executable, "-X", f"pycache_prefix={scratch}/cache"]
        jobs = {
            home: partial(subprocess.check_output, [*python, home / "main.py", "grade", *folders])
            for home in (ROOT, released)
        }
        times = best_times(jobs, rounds=2)
    return times[ROOT] / times[released]


if __name__ == "__main__":
    prepare(math.inf)
    count = int(sys.argv[1]) if sys.argv[1:] else 3000
    met = [
        goal(
            f"% failed, {style}, {runs} different run(s)",
            100 * false_failures(count, runs, style),
            most=1,
        )
        for style in STYLES
        for runs in (1, 3)
    ]
    size = int(sys.argv[2]) if sys.argv[2:] else 100
    met.append(goal(f"time for a class of {size} / release", time_beside_release(size), most=1))
    sys.exit(not all(met))
