"""How often the ranges, verdicts and intervals are right. `... calibration 100` uses 100 seeds."""

from __future__ import annotations

import sys
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from simulation import Station, Stop, simulate
from simulation.general import prepare
from waitline import Result, Workers, run
from waitline.inputs.measures import read_printed
from waitline.judging.usual_ranges import ranges_for
from waitline.judging.verdict import Claim, judge
from waitline.theory import theory_of

from .measure import goal

MODELS = [(2, 3, 2), (5, 6, 4), (5, 6, 1), (9, 1, 10), (90, 1, 100), (0.98, 1, 1)]
LENGTHS = (1000, 5000, 100_000)
SHOWN = ("Po", "L", "W", "Lq", "Wq", "rho", "Pwait")


class Cell(NamedTuple):
    """What became of many seeds' runs of one model and length."""

    held: dict[str, float]  # for each measure, the share of runs in its usual range
    alarms: float  # the share that `run` calls inconsistent
    check_alarms: float  # the same for `check`, on values printed to 6 significant digits


def calibrate(station: Station, n: int, seeds: int, slower: float = 1.0) -> Cell:
    """Judge a run for each seed, its service taking `slower` times as long as it should."""
    theory = theory_of(station)
    ranges = ranges_for(station, Stop(n), theory, Workers())
    actual = replace(station, service_rate=station.service_rate / slower)
    runs = [simulate(actual, Stop(n), seed=s, engine="fast").measures for s in range(1, seeds + 1)]
    exact = [{key: Claim(value, 0.0) for key, value in each.items()} for each in runs]
    printed = [
        {k: Claim(*read_printed(f"{each[k]:.5e}" if each[k] else "0/1", k)) for k in SHOWN}
        for each in runs
    ]
    alarms = [
        fmean(bool(judge(Result({}), claims, ranges, theory)) for claims in kind)
        for kind in (exact, printed)
    ]
    keys = [key for key in ranges.bands if key in runs[0] and key != "throughput"]
    return Cell(
        {key: fmean(ranges.bands[key].usual(r[key]) for r in runs) for key in keys}, *alarms
    )


def interval_coverage(station: Station, precision: float, seeds: int) -> float:
    """Give the share of --precision studies whose interval holds the exact W, or Wq if less."""
    exact = theory_of(station).measures
    found = [run(station, precision=precision, seed=s).interval for s in range(1, seeds + 1)]
    return min(fmean(x[key][0] <= exact[key] <= x[key][1] for x in found) for key in ("W", "Wq"))


def main(seeds: int) -> bool:
    """Print every cell and the goals, and say whether all are met."""
    prepare(float("inf"))
    print(f"{seeds} seeds a cell; percentages")
    print("lambda, mu, M        n  in range  worst  alarms  check  slow caught")
    cells, caught = [], []
    for model in MODELS:
        for n in LENGTHS:
            cell = calibrate(Station(*model), n, seeds)
            cells.append(cell)
            line = f"{model!s:<15}{n:>7}{100 * fmean(cell.held.values()):>10.1f}"
            line += f"{100 * min(cell.held.values()):>7.1f}"
            line += f"{100 * cell.alarms:>8.1f}{100 * cell.check_alarms:>7.1f}"
            if n == 5000:
                caught.append(min(calibrate(Station(*model), n, seeds, slower=1.1)[1:]))
                line += f"{100 * caught[-1]:>13.1f}"
            print(line, flush=True)
    held = 100 * fmean(share for cell in cells for share in cell.held.values())
    met = [
        goal("runs in the usual range, on average", held, 93) and held <= 97,
        goal(
            "the same, worst measure of any cell",
            100 * min(min(c.held.values()) for c in cells),
            88,
        ),
        goal(
            "correct runs called inconsistent, worst cell",
            100 * max(max(c[1:]) for c in cells),
            most=2,
        ),
        goal("service 10% too slow is caught, worst cell", 100 * min(caught), 95),
    ]
    for model, precision in (
        ((2, 3, 2), 0.01),
        ((5, 6, 1), 0.02),
        ((0.9, 1, 1), 0.01),
        ((0.9, 1, 1), 0.1),
        ((9, 1, 10), 0.05),
        ((90, 1, 100), 0.1),
    ):
        share = 100 * interval_coverage(Station(*model), precision, seeds // 2)
        met.append(
            goal(f"--precision {precision:.0%} covers, {model}, {seeds // 2} seeds", share, 92)
        )
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 1000))
