"""--compare: each design's difference from the first, paired by run.

All designs meet the same customers, so most of a run's luck is in both values and cancels.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from simulation.outcome import Outcome, PartKey
from waitline.core.judging.pooling import sums_by_day
from waitline.core.judging.stats import student_95
from waitline.core.outputs.report import Parts, Report
from waitline.core.outputs.tables import paragraph, table
from waitline.core.parallel.workers import Workers
from waitline.core.result import FURTHER, MEANINGS, Result

# For each measure, every run's part of its numerator and of its denominator.
Samples = dict[str, tuple[Sequence[float], Sequence[float]]]
ROUNDING = 1e-9  # a difference this small, in proportion, is the clock's


class Design(NamedTuple):
    """A result, and the samples of each of its classes or stations, and then of the whole."""

    result: Result
    samples: list[Samples]


def run_design(study: Callable[..., Result], workers: Workers) -> Design:
    """Do `run`'s study, and keep what each replication measured."""
    runs: list[Outcome] = []
    result = study(workers=workers, outcomes=runs)

    def sums(key: str) -> tuple[Sequence[float], Sequence[float]]:
        if "time" in result.inputs:
            return sums_by_day(key, runs)
        return [run.measures[key] for run in runs], [1] * len(runs)

    classes = [
        {key: sums(PartKey("class", rank, key)) for key in own.simulated}
        for rank, own in enumerate(result.classes, 1)
    ]
    means = (key for key in result.simulated if key in {**MEANINGS, **FURTHER})  # no percentiles
    return Design(result, [*classes, {key: sums(key) for key in means}])


def with_differences(designs: Sequence[Design]) -> list[Result]:
    """Give the results, those after the first with their differences from it."""
    first = designs[0]
    for design in designs[1:]:
        parts = ((*x.result.classes, *x.result.stations, x.result) for x in (first, design))
        for base, own, base_samples, samples in zip(*parts, first.samples, design.samples):
            for key in (key for key in samples if key in base.interval and key in own.interval):
                luck = _luck(*samples[key]), _luck(*base_samples[key])
                _add_difference(base, own, key, [mine - theirs for mine, theirs in zip(*luck)])
    return [design.result for design in designs]


def _luck(tops: Sequence[float], bottoms: Sequence[float]) -> list[float]:
    """Give how far each run moved a measure. These add up to 0."""
    total = math.fsum(bottoms)
    mean = math.fsum(tops) / total
    return [(top - mean * bottom) / total for top, bottom in zip(tops, bottoms)]


def _add_difference(base: Result, own: Result, key: str, luck: Sequence[float]) -> None:
    """Add one difference and its interval. A skewed one reaches further on its long side."""
    runs, gap = len(luck), own.simulated[key] - base.simulated[key]
    error = math.sqrt(math.fsum(x * x for x in luck) * runs / (runs - 1))
    blur = ROUNDING * base.simulated[key]
    if key in (*base.few_events, *own.few_events):  # then the runs' spread says too little
        (low, high), (least, most) = own.interval[key], base.interval[key]
        ends = low - most, high - least
    elif error <= blur:
        gap = gap if abs(gap) > blur else 0.0
        ends = gap, gap
    else:
        t = student_95(runs - 1)
        lean = math.fsum((x / error) ** 3 for x in luck) * (2 * t * t + 1) / 6  # Johnson, 1978
        ends = gap - error * (t + max(0.0, -lean)), gap + error * (t + max(0.0, lean))
    own.difference[key], own.difference_interval[key] = gap, ends


def difference_parts(report: Report) -> Parts:
    """Tabulate each design's differences, and say which are real."""
    parts, first = [], report.point(report.results[0], report.swept)
    for result in report.results[1:]:
        name = report.point(result, report.swept)
        keys = [key for key in report.measures() if key in result.difference]
        if not keys:
            parts.append(paragraph(f"{name} has no simulated values to set against {first}."))
            continue
        body = []
        sides: dict[str, list[str]] = {"lower": [], "higher": [], "unsure": []}
        for key in keys:
            gap, (low, high) = result.difference[key], result.difference_interval[key]
            decimals = max(0, 1 - math.floor(math.log10((high - low) / 2 or abs(gap) / 100 or 1)))
            cells = [
                f"{x:+.{decimals}f}" if decimals < 9 else f"{x:+.3e}" for x in (gap, low, high)
            ]
            body.append([key, cells[0], f"{cells[1]}..{cells[2]}"])
            sides["lower" if high < 0 else "higher" if low > 0 else "unsure"].append(key)
        unsure = ", ".join(sides.pop("unsure"))
        real = ", and ".join(f"{side} in {', '.join(x)}" for side, x in sides.items() if x)
        said = f"The difference is real: in runs like these, this design is {real}."
        said = said if real else "No difference stands out from the noise."
        said += f" These runs cannot tell the two apart in {unsure}." if unsure else ""
        heading = paragraph(f"{name}, less {first}, for the same customers:")
        rows = table([["measure", "difference", "95% interval"]], body, left=1)
        parts.append([*heading, *rows, *paragraph(said)])
    return parts
