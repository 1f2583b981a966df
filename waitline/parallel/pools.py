"""Opens, watches and closes a concurrent.futures.Executor: local processes or a Dask cluster."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from ..errors import InputError, missing_extra

PATIENCE = 5  # seconds to wait for a cluster to answer, or to have a worker


class Pool(NamedTuple):
    """An executor, its number of workers, and a check that raises if waiting is hopeless."""

    executor: futures.Executor
    size: int
    check: Callable[[], object]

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
    others = set(multiprocessing.active_children())
    executor = futures.ProcessPoolExecutor(jobs, initializer=_follow_parent)
    try:
        yield Pool(executor, jobs, lambda: None)  # the executor itself notices a death
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.kill()
        executor.shutdown()


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent process, and end with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """Connect to a Dask scheduler whose workers have Waitline installed."""
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler needs Dask", "cluster") from None
    for name in ("distributed", "distributed.client"):  # they log tracebacks of a lost cluster
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            client = Client(address, timeout=PATIENCE, set_as_default=False)
    except Exception:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!a}; start one, and give its address "
            "as tcp://HOST:PORT"
        ) from None

    def threads() -> int:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
            return max(1, sum(client.nthreads(callback_timeout=PATIENCE).values()))
        except Exception:
            raise InputError(f"the cluster at {address!a} has no workers, or is gone") from None

    try:
        yield Pool(client.get_executor(pure=False), threads(), threads)
    finally:
        with suppress(Exception):
            client.close(timeout=PATIENCE)
