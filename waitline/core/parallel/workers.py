"""The one place where work is spread: over this process, a pool of them, or a Dask cluster."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

from simulation import Station, Stop, simulate
from simulation.engines import WORTH_ARRAYS, simulator
from simulation.outcome import Outcome
from simulation.station import expected_work

if TYPE_CHECKING:
    from .pools import Pool

Task = Callable[..., Any]  # can be pickled, and takes the keyword `workers`
WORTH_SPREADING = 1_500_000  # customers
WORTH_A_TASK = 10_000  # customers: shorter replications are grouped into tasks of about so many,
FEWEST_TASKS = 32  # as long as that leaves enough tasks to share among the workers


class Workers:
    """Where sweep points and replications run. The results are the same wherever that is.

    `jobs` is the number of processes; None means all cores once a job is large. `scheduler`
    is the address of a Dask cluster. `progress` is given the share of a job that is done.
    Use it in a `with` block, which ends the processes it started.
    """

    def __init__(
        self,
        jobs: int | None = 1,
        scheduler: str | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> None:
        """Choose; nothing starts until there is work for it."""
        self.jobs, self.scheduler, self.progress = jobs, scheduler, progress
        self._pool: Pool | None = None
        self._cleanup = ExitStack()

    def __enter__(self) -> Workers:
        """Reach the cluster, if there is one, before any work is done."""
        if self.scheduler:
            self._open(1)
        return self

    def __exit__(self, *_: object) -> None:
        """End the processes or leave the cluster, abandoning what is unfinished."""
        self._pool = None
        self._cleanup.close()

    def map(self, tasks: Sequence[Task], work: float, engine: str = "fast") -> list[Any]:
        """Run tasks that come to `work` customers in all, and give their results in order."""
        if len(tasks) == 1:
            return [tasks[0](workers=self)]
        compile_for = work if engine == "fast" else 0
        jobs = self.jobs or (cores() if work >= WORTH_SPREADING or self._pool else 1)
        if jobs == 1 and not self.scheduler:
            return run_batch(tasks, compile_for, self.progress)
        pool = self._pool or self._open(min(jobs, len(tasks)))
        size = len(tasks) // (32 * pool.size) + 1  # small enough batches to end together
        batches = [tasks[first : first + size] for first in range(0, len(tasks), size)]
        calls = [(run_batch, batch, compile_for, pool.watch) for batch in batches]
        done = pool.finish(calls, self.progress)
        return [result for batch in done for result in batch]

    def _open(self, jobs: int) -> Pool:
        """Start the pool. The modules that it needs are too slow to import for a small job."""
        if self.scheduler:
            from .cluster import cluster

            self._pool = self._cleanup.enter_context(cluster(self.scheduler))
        else:
            from .pools import processes

            self._pool = self._cleanup.enter_context(processes(jobs))
        return self._pool


def run_batch(
    tasks: Sequence[Task], compile_for: float, progress: Callable[[float], None] | None = None
) -> list[Any]:
    """Run tasks in turn in this process, as part of a job of `compile_for` customers."""
    from simulation.general import prepare

    prepare(compile_for)
    results: list[Any] = []

    def report(share: float) -> None:
        if progress:
            progress((len(results) + share) / len(tasks))

    for task in tasks:
        report(0)
        results.append(task(workers=Workers(progress=report if progress else None)))
    return results


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def replicate(
    station: Station,
    stop: Stop,
    seed: int,
    replications: Iterable[int],
    engine: str,
    workers: Workers,
) -> list[Outcome]:
    """Run a station once on each of the numbered sets of streams."""
    engine = "events" if station.needs_events else engine
    numbers, work = list(replications), expected_work(station, stop)
    size = int(min(WORTH_A_TASK / (1 + work), len(numbers) / FEWEST_TASKS)) + 1
    groups = [numbers[first : first + size] for first in range(0, len(numbers), size)]
    tasks = [partial(_in_turn, station, stop, seed, group, engine) for group in groups]
    compiling = engine if work >= WORTH_ARRAYS else "events"  # numba is of no use to short runs
    return [run for runs in workers.map(tasks, len(numbers) * work, compiling) for run in runs]


def _in_turn(
    station: Station, stop: Stop, seed: int, numbers: list[int], engine: str, workers: Workers
) -> list[Outcome]:
    """Run some replications. Short ones share their preparation, which takes as long as a run."""
    if len(numbers) > 1 and (engine == "fast" or not stop.includes_drain):  # so not classic.py's
        run = simulator(station, stop, engine)
        return [run(seed, number, None, None) for number in numbers]
    once = partial(simulate, station, stop, seed=seed, engine=engine, progress=workers.progress)
    return [once(replication=number) for number in numbers]
