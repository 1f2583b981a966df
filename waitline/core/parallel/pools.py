"""Watches a concurrent.futures.Executor at work, and runs one of local processes."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from typing import Any, NamedTuple

from waitline.core.errors import InputError

MOST_ON_WINDOWS = 61  # ProcessPoolExecutor's limit there


class Pool(NamedTuple):
    """An executor, its number of workers, and a check that raises if waiting is hopeless."""

    executor: futures.Executor
    size: int
    check: Callable[[], object]
    watch: Callable[[float], None] | None = None  # a worker calls it as it goes; it may raise

    def finish(
        self, calls: Sequence[tuple[Any, ...]], progress: Callable[[float], None] | None
    ) -> list[Any]:
        """Run every (function, *arguments), and give all the results or none."""
        try:
            submitted = [self.executor.submit(*call) for call in calls]
            pending = set(submitted)
            while pending:
                done, pending = futures.wait(pending, 0.5, futures.FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if not done:
                    self.check()
                if progress:
                    progress(1 - len(pending) / len(submitted))
            return [future.result() for future in submitted]
        except InputError:
            raise
        except futures.CancelledError:
            raise InputError("the cluster was lost halfway, so there is no result") from None
        except futures.BrokenExecutor:
            self.check()
            raise InputError(
                "a worker process died (killed, or out of memory), so there is no result; "
                "--jobs 1 runs without workers"
            ) from None
        except Exception as error:
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
            raise InputError(f"a worker failed, so there is no result ({cause})") from None


@contextmanager
def processes(jobs: int) -> Iterator[Pool]:
    """Run a pool of local processes, and leave none behind."""
    if getattr(multiprocessing.current_process(), "_inheriting", False):
        raise SystemExit(1)  # a new worker is running an unguarded script; its parent will say so
    jobs = min(jobs, MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    others, started = set(multiprocessing.active_children()), multiprocessing.Value("b", lock=False)
    executor = futures.ProcessPoolExecutor(jobs, initializer=_follow_parent, initargs=(started,))

    def check() -> None:  # the executor itself notices a death
        if not started.value and getattr(executor, "_broken", False):
            raise InputError(
                "the worker processes could not start; a script that uses more than one job "
                'must keep its work under `if __name__ == "__main__":`'
            )

    try:
        yield Pool(executor, jobs, check)
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.kill()
        executor.shutdown()


def _follow_parent(started: Any) -> None:
    """Leave Ctrl-C to the parent process, and end with it however it ends."""
    started.value = 1
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
