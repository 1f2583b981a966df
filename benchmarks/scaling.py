"""Start-up, and how time and memory grow with workers, customers, channels and a log's rows.

`python -m benchmarks.scaling` runs every part; `python -m benchmarks.scaling logs` runs only
the parts named.
"""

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
# The goal is to be no slower than the release. Only the two short runs are allowed 5% for noise.
WITH_NOISE = 1.05


def prompts() -> Iterator[bool]:
    """Time the assignment's run, from start to exit, beside the release's."""
    with release() as released:
        jobs = {each: partial(program, each, released, "") for each in (ROOT, released)}
        now, then = best_times(jobs, 40).values()
    print(f"the four prompts take {now:.3f} s")
    yield goal("time, the four prompts / the release's (5% for noise)", now / then, most=WITH_NOISE)


def failing_check() -> Iterator[bool]:
    """Time a check that has to try every known mistake, beside the release's."""
    words = "check -n 5000 --lambda 2 --mu 3 -M 2 P0=0.503 W=0.471 Wq=0.143 Pwait=26.2%"
    with release() as released:
        jobs = {each: partial(program, each, released, words) for each in (ROOT, released)}
        now, then = best_times(jobs, 4).values()
    yield goal("time, a failing check / the release's (5% for noise)", now / then, most=WITH_NOISE)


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


def logs(timed: int = 10**6, weighed: int = 10**7) -> Iterator[bool]:
    """Replay a million rows for their time and ten million for their memory, beside the release."""
    with release() as released:
        path = released / "log.csv"
        words = f"replay {path} -M 3"
        jobs = {each: partial(program, each, released, words) for each in (ROOT, released)}
        for name, write in (
            ("gaps", partial(_write_log, dated=False)),
            ("date-times", partial(_write_log, dated=True)),
            ("calls", _write_calls),
        ):
            write(path, timed)
            now, then = best_times(jobs, 2).values()
            print(f"replay of {timed:,} {name}: {now:.1f} s, and the release {then:.1f} s")
            yield goal(f"time, replay of {name} / the release's", now / then, most=1.0)
        _write_log(path, weighed, dated=True)
        # The lesser of two, since a first run may also have to compile the kernel.
        now, then = (min(command(words, folder=x) for _ in range(2)) for x in (ROOT, released))
        print(f"replay of {weighed:,} date-times: {now:.0f} MB, and the release {then:.0f} MB")
        yield goal("peak memory, replay of date-times / the release's", now / then, most=1.0)


def _write_log(path: Path, rows: int, dated: bool) -> None:
    """Write a log of gaps, or of date-times of which a few are out of order."""
    draw, now = random.Random(1).expovariate, datetime(2024, 1, 1)
    with path.open("w") as file:
        file.write(f"customer,{'arrival' if dated else 'interarrival'},service (s)\n")
        for row in range(rows):
            gap = draw(1 / 10)
            now += timedelta(seconds=round(gap) if row % 1000 else -30)
            file.write(f"{row},{now if dated else round(gap, 2)},{draw(1 / 25):.2f}\n")


def _write_calls(path: Path, rows: int) -> None:
    """Write a call centre's export of 12 columns, in which one caller in twenty gives up."""
    rng, arrival = random.Random(1), datetime(2024, 1, 1)

    def span(mean: float) -> timedelta:
        return timedelta(seconds=round(rng.expovariate(1 / mean)))

    with path.open("w") as file:
        file.write(
            "call id,queue,caller,arrival,start,end,outcome,agent,site,language,channel,rating\n"
        )
        for row in range(rows):
            arrival += span(10)
            start = arrival + span(15)
            if rng.random() < 0.05:
                handled = f",{start},abandoned,"
            else:
                handled = f"{start},{start + span(25)},answered,agent {row % 40}"
            queue = rng.choice(("Sales", "Support", "Billing"))
            file.write(
                f"C{row},{queue},555-{row % 10_000:04},{arrival},{handled},"
                f"North,en,voice,{row % 5 + 1}\n"
            )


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


def main(names: list[str]) -> bool:
    """Run the parts named, or all of them, and say whether every goal is met."""
    every = (prompts, failing_check, sweeps, memory, channels, logs, staffing)
    parts = {part.__name__: part for part in every}
    for name in names:
        if name not in parts:
            raise SystemExit(f"there is no part {name!r}; choose from {', '.join(parts)}")
    print()
    met = [each for name in names or parts for each in parts[name]()]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:]))
