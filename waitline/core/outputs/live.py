"""What is shown while a run is going: progress, the trace and warnings."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO, TypeVar

from simulation.outcome import Step
from waitline.core.errors import printable

Item = TypeVar("Item")
DELAY, PAUSE = 0.7, 0.1  # seconds before progress first shows, and between updates
PLAIN_SPEED, COMPILED_SPEED = 7e5, 1e7  # roughly, in customers per second


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Callable[[float], None] | None]:
    """Give a function that shows progress on a terminal, and wipe the line afterwards."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    due, shown = time.monotonic() + DELAY, False

    def show(share: float) -> None:
        nonlocal due, shown
        if time.monotonic() >= due:
            due, shown = time.monotonic() + PAUSE, True
            bar = "#" * int(30 * share)
            print(f"\rWorking [{bar:<30}] {share:4.0%}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print("\r" + " " * 52 + "\r", end="", file=sys.stderr, flush=True)


def counted(items: Sequence[Item]) -> Iterator[Item]:
    """Yield items, showing how many are done."""
    with progress_bar() as progress:
        for index, item in enumerate(items):
            if progress:
                progress(index / len(items))
            yield item


@contextmanager
def tracer(stream: TextIO) -> Iterator[Callable[[Step], None]]:
    """Give a function that lists the event loop's steps under a heading."""
    row = "{:>16}  {:<9}  {:>8}  {:>6}  {:>6}  {:>14}\n".format
    stream.write(row("time", "event", "customer", "busy", "FIFO", "priority queue"))

    def show(step: Step) -> None:
        stream.write(row(_clock(step.time), step.event, step.customer or "-", *step[3:]))

    yield show
    stream.write("\n")


def log_line(stream: TextIO, now: float, component: str, text: str) -> None:
    """List one event of a network of components."""
    stream.write(f"{_clock(now):>16}  {component} {text}\n")


def warn(text: str) -> None:
    """Print a warning."""
    print(f"Warning: {printable(text)}.", file=sys.stderr)


def warn_if_long(customers: float) -> None:
    """Say beforehand about how long a study will take, if that may be over a minute."""
    if customers > 60 * PLAIN_SPEED:
        plain, compiled = (_duration(customers / x) for x in (PLAIN_SPEED, COMPILED_SPEED))
        warn(
            f"this will simulate about {customers:.0e} customers: roughly {plain} on one core, "
            f"or {compiled} with the fast extra"
        )


def _duration(seconds: float) -> str:
    """Write a rough length of time."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.0f} h"


def _clock(now: float) -> str:
    """Write a simulated time."""
    return f"{now:.6f}" if 1e-3 <= now < 1e9 or not now else f"{now:.9e}"
