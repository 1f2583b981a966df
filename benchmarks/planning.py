"""How long `plan` takes beside `staff` on each interval, and whether its intervals hold 95%."""

from __future__ import annotations

import math
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean

from waitline import Workers, plan

from .measure import best_times, command, goal

TARGET = "--service-level 80% --within 20s"


def calls_of(agents: int) -> list[int]:
    """Give 48 half hours' calls of 200 s, rising to about so many agents' work at noon."""
    return [
        round(agents * (0.6 + 7.8 * math.sin(math.pi * (i + 0.5) / 48) ** 2)) for i in range(48)
    ]


def forecast(path: Path, calls: list[int], days: int = 1) -> Path:
    """Write a forecast of a centre that never closes. No two of its days are alike."""
    rows = (
        f"2025-01-{13 + day},{i // 2}:{i % 2 * 3}0,{count + day},200\n"
        for day in range(days)
        for i, count in enumerate(calls)
    )
    path.write_text("Date,Time,Calls,AHT (s)\n" + "".join(rows))
    return path


def speed(folder: Path) -> Iterator[bool]:
    """Time a day, a week and a large centre with the standard library alone."""

    def each_interval() -> None:
        for count in calls_of(100):
            command(f"staff --lambda {count}/30min --mean-service 200s {TARGET}", plain=True)

    files = {
        "day": forecast(folder / "day.csv", calls_of(100)),
        "week": forecast(folder / "week.csv", calls_of(100), days=7),
        "1,000 agents": forecast(folder / "large.csv", calls_of(1000)),
    }
    jobs = {name: partial(command, f"plan {path} {TARGET}", True) for name, path in files.items()}
    seconds = best_times({**jobs, "staff": each_interval}, 1)
    seconds["day"] = best_times({"day": jobs["day"]}, 3)["day"]
    print(", ".join(f"{name}: {time:.1f} s" for name, time in seconds.items()))
    yield goal(
        "time, plan / staff on each of its 48 intervals",
        seconds["day"] / seconds["staff"],
        most=0.5,
    )
    yield goal("time, a week / a day", seconds["week"] / seconds["day"], most=8)
    yield goal("time, 1,000 agents / 100", seconds["1,000 agents"] / seconds["day"], most=12)


def coverage(folder: Path, seeds: int = 10) -> Iterator[bool]:
    """Count the intervals that hold the exact value, where there are fewest simulated days."""
    path = forecast(folder / "day.csv", calls_of(40))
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
    with tempfile.TemporaryDirectory() as scratch:
        met = [each for part in (speed, coverage) for each in part(Path(scratch))]
    sys.exit(not all(met))
