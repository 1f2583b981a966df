"""How often `grade` fails a correct program: python3 -m benchmarks.grading [PROGRAMS]"""

from __future__ import annotations

import math
import sys

from simulation import Station, Stop, simulate
from simulation.general import prepare
from waitline import Result
from waitline.inputs.programs.layout import read_output
from waitline.judging.class_verdict import convincing
from waitline.studies.check import check_scenario
from waitline.studies.grade import SCENARIOS

from .measure import goal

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
    sys.exit(not all(met))
