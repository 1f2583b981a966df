"""Runs any model on the general event loop or the `fast` engine, compiled where that pays."""

from __future__ import annotations

import os
import warnings
from array import array
from collections.abc import Callable, Iterator, MutableSequence
from math import nan

from .customers import CustomerBlock, Feed, Log
from .fast.backend import PLAIN, Backend
from .fast.engine import FastRun
from .outcome import Outcome, Progress, Trace
from .station import Station, Stop, expected_length

WORTH_COMPILING = 1_500_000  # customers: numba takes as long to load as these take without it


def simulate_log(station: Station, log: Log, engine: str) -> tuple[Outcome, array[float]]:
    """Run logged customers, and give each one's start of service too (NaN if it had none)."""
    stop = Stop(arrivals=len(log[0]))
    starts = array("d", [nan]) * len(log[0])
    feed = Feed(station, stop, 1, 0, backend_for(engine, len(starts)), log)
    return run_feed(feed, engine, starts=starts), starts


def run_feed(
    feed: Feed,
    engine: str,
    *,
    trace: Trace | None = None,
    progress: Progress | None = None,
    starts: MutableSequence[float] | None = None,
) -> Outcome:
    """Put a feed's customers through an engine."""
    blocks = _reporting(feed, progress) if progress else feed.blocks()
    if engine == "events":
        from .variants import loop_for

        loop = loop_for(feed, blocks, starts, trace)
        return loop.run().close().outcome(feed.station)
    if trace:
        raise ValueError("only the events engine has events to trace")
    return FastRun(feed, blocks, starts).run().outcome(feed.station)


def _reporting(feed: Feed, progress: Progress) -> Iterator[CustomerBlock]:
    """Pass a feed's blocks on, reporting the share of the run that they have covered."""
    length = expected_length(feed.station, feed.stop)
    for block in feed.blocks():
        progress(min(1.0, float(block.times[0]) / length))
        yield block


def backend_for(engine: str, work: float) -> Backend:
    """Choose lists or arrays for an engine."""
    if engine not in ("events", "fast"):
        raise ValueError(f"the engine is {engine!r}; it must be events or fast")
    return prepare(work) if engine == "fast" else PLAIN


_loaded: list[Backend] = []  # once tried, numba is not tried again, nor given up for small runs


def prepare(work: float) -> Backend:
    """Load the compiled kernel if `work` customers repay that, and give the backend to use."""
    if not _loaded and work >= WORTH_COMPILING and not os.environ.get("WAITLINE_NO_NUMBA"):
        _loaded.append(load_compiled(cache=True) or load_compiled(cache=False) or PLAIN)
    return _loaded[0] if _loaded else PLAIN


def load_compiled(cache: bool, agrees: Callable[[Backend], bool] | None = None) -> Backend | None:
    """Compile the kernel and try it out. Whatever goes wrong, the plain one can do the job."""
    agrees = agrees or _agrees
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            from .fast.compiled import Compiled

            backend = Compiled(cache)
            try:
                return backend if agrees(backend) else None
            except Exception:  # most likely a damaged cache
                backend.clear_cache()
                return backend if agrees(backend) else None
    except Exception:
        return None


def _agrees(backend: Backend) -> bool:
    """Say whether a back end gives what the plain one does."""
    shapes = ("uniform:0,2", "triangular:0,1,2", "normal:1,0.5", "table:0..2")
    for service in ("gamma:2", "lognormal:2", *shapes):
        trial = Station(1, 1, 2, 3, patience=1, service=service), Stop(arrivals=50), 1, 0
        if run_feed(Feed(*trial, backend), "fast") != run_feed(Feed(*trial, PLAIN), "fast"):
            return False
    return True
