"""`plan` beside the release's, its growth with the file, and whether its intervals hold 95%.

Each argument is a forecast with its options, to time in place of the three that are made here.
"""

from __future__ import annotations

import math
import random
import resource
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

from waitline import Workers, plan

from .measure import ROOT, command, goal, release

TARGET = "--service-level 80% --jobs 1"


def forecast(
    path: Path, agents: int, step: int, days: int = 1, hours: int = 24, swing: float = 0.0
) -> Path:
    """Write calls of about 5 minutes that rise to so many agents' work. No two days are alike."""
    vary, size = random.Random(1).lognormvariate, hours * 60 // step
    rows = []
    for day in range(days):
        for i in range(size):
            share = 0.04 + 0.96 * math.sin(math.pi * (i + 0.5) / size) ** 2
            calls, handle = agents * share * step / 5 * vary(0, 0.05), 300 * vary(0, swing)
            hour, minute = divmod(i * step + (24 - hours) * 30, 60)
            rows.append(f"2025-01-{1 + day:02},{hour}:{minute:02},{calls:.0f},{handle:.0f}\n")
    path.write_text("Date,Time,Calls,AHT (s)\n" + "".join(rows))
    return path


def timed(
    file: str, plain: bool = False, folder: Path = ROOT, within: str = "20s"
) -> tuple[float, float]:
    """Give a plan's CPU seconds and megabytes, start-up included. The file may have options."""
    began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    megabytes = command(f"plan {file} {TARGET} --within {within}", plain, folder)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - began, megabytes


def speed(files: Sequence[str]) -> Iterator[bool]:
    """Time each file on one core: the release, and then ours without numba and with it."""
    with release() as released:
        for file in files:
            before = timed(file, folder=released)[0]
            plain, compiled = timed(file, plain=True), min(timed(file), timed(file))
            print(Path(file.split()[0]).name, f"took the release {before:.0f} s")
            for name, (seconds, megabytes), least in ("plain", plain, 5), ("fast", compiled, 20):
                yield goal(f"  {name}, {seconds:.1f} s: times as fast", before / seconds, least)
                yield goal(f"  {name}: peak MB", megabytes, most=200)


def forecast_error(folder: Path) -> Iterator[bool]:
    """Time long stays round the clock, whose busy days leave a line, with and without an error."""
    path = folder / "long-stays.csv"
    calls = (13 - 9 * math.cos(math.tau * hour / 24) for hour in range(24))
    rows = (f"{hour}:00,{each:.1f},10800\n" for hour, each in enumerate(calls))
    path.write_text("Time,Calls,AHT (s)\n" + "".join(rows))
    for name, plain in ("plain", True), ("fast", False):
        sure, unsure = (
            timed(f"{path} {x}", plain, within="600s")[0] for x in ("", "--forecast-error 0.2")
        )
        yield goal(f"forecast error, {name}, {unsure:.1f} s: times as long", unsure / sure, most=5)


def growth(folder: Path) -> Iterator[bool]:
    """Compare the time per interval of a month of quarter hours with that of a week."""
    week, month = (
        timed(str(forecast(folder / "long.csv", 250, 15, days, swing=0.08))) for days in (7, 31)
    )
    print(f"a month of quarter hours takes {month[0]:.0f} s and {month[1]:.0f} MB")
    yield goal("time per interval, a month / a week", month[0] / 31 / (week[0] / 7), most=1.25)


def coverage(folder: Path, seeds: int = 10) -> Iterator[bool]:
    """Count the intervals that hold the exact value, where there are fewest simulated days."""
    path = forecast(folder / "small.csv", 40, 30)
    with Workers(None) as workers:
        study = partial(plan, str(path), service_level=0.8, within="20s", workers=workers)
        rows = [row for seed in range(seeds) for row in study(seed=seed).intervals]
    for key in ("service_level", "Pwait", "Wq"):
        ends = [
            (*row.interval[key], row.analytical[key] or 0.0) for row in rows if key in row.interval
        ]
        yield goal(
            f"% of {len(ends)} intervals that hold {key}",
            100 * fmean(a <= x <= b for a, b, x in ends),
            92,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        own = [
            forecast(scratch / "five-minute-steps.csv", 250, 5, hours=14),
            forecast(scratch / "quarter-hours.csv", 300, 15, swing=0.08),
            forecast(scratch / "week.csv", 250, 15, days=7, swing=0.08),
        ]
        met = [*speed(sys.argv[1:] or list(map(str, own))), *forecast_error(scratch)]
        met += [*growth(scratch), *coverage(scratch)]
    sys.exit(not all(met))
