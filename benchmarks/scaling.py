"""Start-up, and how time and memory grow with workers, customers, channels and a log's rows."""

from __future__ import annotations

import random
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from .contenders import CONTENDERS
from .measure import ROOT, best_times, command, goal, program, release

SWEEP = "packets --buffer 10 25 50"


def prompts() -> Iterator[bool]:
    """Time the assignment's run, from start to exit, beside the release's."""
    with release() as released:
        jobs = {each: partial(program, each, released, "") for each in (ROOT, released)}
        now, then = best_times(jobs, 40).values()
    print(f"the four prompts take {now:.3f} s")
    yield goal("time, the four prompts / the release's", now / then, most=0.85)


def failing_check() -> Iterator[bool]:
    """Time a check that has to try every known mistake, beside the release's."""
    words = "check -n 5000 --lambda 2 --mu 3 -M 2 P0=0.503 W=0.471 Wq=0.143 Pwait=26.2%"
    with release() as released:
        jobs = {each: partial(program, each, released, words) for each in (ROOT, released)}
        now, then = best_times(jobs, 4).values()
    yield goal("time, a failing check / the release's", now / then, most=1 / 3)


def sweeps() -> Iterator[bool]:
    """Time the packet sweep, start-up included, and a ten times longer one on two workers."""
    for name, words, plain in (
        ("plain", SWEEP, True),
        ("compiled", SWEEP, False),
        ("compiled, --time 1e4", f"{SWEEP} --time 1e4", False),
    ):
        seconds = best_times({j: partial(command, f"{words} --jobs {j}", plain) for j in (1, 2)}, 3)
        print(f"{SWEEP}, {name}: {seconds[1]:.1f} s on one worker, {seconds[2]:.1f} s on two")
        if name != "compiled":  # that one is too short to count as a large sweep
            yield goal(f"two workers / one, {name}", seconds[1] / seconds[2], 1.7)


def memory() -> Iterator[bool]:
    """Compare peak memory between short and long runs."""
    for engine, short, long in (("events", "1e5", "1e7"), ("fast", "1e7", "1e8")):
        words = f"run --lambda 2 --mu 3 -M 2 --engine {engine} -n"
        growth = command(f"{words} {long}") / command(f"{words} {short}")
        yield goal(f"peak memory, {engine}, n = {long} / n = {short}", growth, most=1.1)


def channels() -> Iterator[bool]:
    """Compare the cost of a customer between few channels and many."""
    for name in ("events", "plain fast", "compiled fast"):
        run, n = CONTENDERS[name]
        seconds = best_times({m: partial(run, (0.9 * m, 1, m), n) for m in (10, 10_000)}, 5)
        yield goal(f"time, {name}, M = 10,000 / M = 10", seconds[10_000] / seconds[10], most=4)


def logs() -> Iterator[bool]:
    """Replay a million rows beside the release, and ten million for their memory."""
    with release() as released:
        path = released / "log.csv"
        for dated in (False, True):
            _write_log(path, 10**6, dated)
            words = f"replay {path} -M 3"
            jobs = {each: partial(program, each, released, words) for each in (ROOT, released)}
            now, then = best_times(jobs, 2).values()
            name = "date-times" if dated else "numbers"
            yield goal(
                f"time, replay of 1e6 {name} ({now:.1f} s) / the release's", now / then, most=0.5
            )
        _write_log(path, 10**7, dated=True)
        yield goal("peak MB, replay of 1e7 date-times, out of order", command(words), most=1000)


def _write_log(path: Path, rows: int, dated: bool) -> None:
    """Write a log of gaps, or of date-times of which a few are out of order."""
    draw, now = random.Random(1).expovariate, datetime(2024, 1, 1)
    with path.open("w") as file:
        file.write(f"customer,{'arrival' if dated else 'interarrival'},service (s)\n")
        for row in range(rows):
            gap = draw(1 / 10)
            now += timedelta(seconds=round(gap) if row % 1000 else -30)
            file.write(f"{row},{now if dated else round(gap, 2)},{draw(1 / 25):.2f}\n")


def staffing() -> Iterator[bool]:
    """Compare staffing the largest load with solving it once, as commands."""
    for model, target in (("", "--max-pwait 1%"), ("--patience 1", "--max-abandon 0.1%")):
        words = f"--lambda 990000 --mu 1 --unit hours {model}"
        jobs = {"staff": f"staff {words} {target}", "solve": f"solve {words} -M 992000"}
        seconds = best_times({name: partial(command, job) for name, job in jobs.items()}, 3)
        yield goal(
            f"time, staff / solve, lambda 990,000 {model}",
            seconds["staff"] / seconds["solve"],
            most=6,
        )


if __name__ == "__main__":
    print()
    met = [
        each
        for part in (prompts, failing_check, sweeps, memory, channels, logs, staffing)
        for each in part()
    ]
    sys.exit(not all(met))
