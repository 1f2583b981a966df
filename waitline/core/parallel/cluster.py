"""Joins a Dask cluster, makes sure that it runs this very code, and leaves it idle."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from waitline.core.errors import InputError, missing_extra

from .pools import Pool

PATIENCE = 5  # seconds to wait for a cluster to answer, or to have a worker


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """Connect to a Dask scheduler that has Waitline installed, as its workers must."""
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler needs Dask", "cluster") from None
    with ExitStack() as cleanup:
        for name in ("distributed", "distributed.client"):  # they log a lost cluster's tracebacks
            logger = logging.getLogger(name)
            cleanup.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                client = Client(address, timeout=PATIENCE, set_as_default=False)
        except Exception:
            raise InputError(
                f"cannot reach a Dask scheduler at {address!r}; start one, and give its address "
                "as tcp://HOST:PORT"
            ) from None
        cleanup.callback(_leave, client)
        _threads(client, address, None)
        checked = _same_code(client)  # a worker that joins later gets no work
        executor = client.get_executor(pure=False, workers=checked)
        size = _threads(client, address, checked)
        yield Pool(executor, size, lambda: _threads(client, address, checked), _stop_if_cancelled)


def _threads(client: Any, address: str, among: list[str] | None) -> int:
    """Count the workers' threads, or raise if there are none."""
    with suppress(Exception):
        client.wait_for_workers(1, timeout=PATIENCE)
        threads = client.nthreads(callback_timeout=PATIENCE)
        if count := sum(x for worker, x in threads.items() if among is None or worker in among):
            return int(count)
    raise InputError(f"the cluster at {address!r} has no workers, or is gone")


def _same_code(client: Any) -> list[str]:
    """List the workers, having made sure that they and the scheduler have this Waitline."""
    fingerprint = _fingerprinter()
    try:
        workers = client.run(fingerprint)
        found = {"the scheduler": client.run_on_scheduler(fingerprint)}
    except Exception as error:
        raise InputError(f"cannot ask the cluster what it has installed ({error!r:.200})") from None
    found.update({f"worker {name}": theirs for name, theirs in workers.items()})
    ours = fingerprint()
    for who, theirs in found.items():
        if theirs != ours:
            raise InputError(
                f"{who} has {'another version of' if theirs else 'no'} Waitline; install this "
                "version on the scheduler and on every worker. Nothing was submitted"
            )
    return list(workers)


def _fingerprinter() -> Callable[[], str | None]:
    """Make a function that travels whole, so that it runs where Waitline is missing."""

    def fingerprint() -> str | None:
        import hashlib
        import importlib.util
        import pathlib

        digest = hashlib.sha256()
        for package in ("analytical", "simulation", "waitline"):
            spec = importlib.util.find_spec(package)
            if not (spec and spec.origin and spec.submodule_search_locations):
                return None
            for path in sorted(
                pathlib.Path(spec.origin).parent.rglob("*.py"), key=lambda p: p.parts
            ):
                digest.update(path.read_bytes().replace(b"\r", b""))
        return digest.hexdigest()

    return fingerprint


def _stop_if_cancelled(_: float) -> None:
    """End a task that nobody waits for any more. Dask cannot stop a running thread itself."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    if task is None or task.state == "cancelled":
        raise InterruptedError("cancelled")


def _leave(client: Any) -> None:
    """Close the connection, which cancels whatever is unfinished."""
    with suppress(Exception):
        client.close(timeout=PATIENCE)
