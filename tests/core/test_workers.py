import logging
import os
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
import threading
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest

from tests.cli.test_process import eventually, started
from tests.support import ROOT, program
from tools import PACKAGES
from waitline import InputError, Station, Workers, run
from waitline.core.parallel import cluster as joining
from waitline.core.parallel import pools

JOBS = ["packets --time 2 --buffer 5", "run -n 500 --lambda 2 --mu 3 -M 2 --replications 70"]


@pytest.mark.parametrize("command", JOBS)
def test_results_do_not_depend_on_the_number_of_workers(command):
    one, three = (program(*command.split(), "--format", "json", "--jobs", jobs) for jobs in (1, 3))
    assert one == three and one.code == 0


def test_progress_rises_to_the_end():
    shares = []
    run(Station(2, 3, 2), 20_000, replications=4, workers=Workers(progress=shares.append))
    assert shares == sorted(shares) and shares[0] == 0 and shares[-1] >= 0.75


def local_cluster(workers):
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.mark.needs("distributed")
def test_a_cluster_gives_the_same_results(cli):
    with local_cluster(2) as cluster:
        for command in JOBS:
            assert cli(command, f"--scheduler {cluster.scheduler_address}") == cli(command)
        assert "run_batch" in cluster.scheduler.task_prefixes  # the work really went there


@pytest.mark.needs("distributed")
def test_a_cluster_without_workers_is_an_error(monkeypatch, refusal):
    monkeypatch.setattr(joining, "PATIENCE", 1)
    with local_cluster(0) as cluster:
        assert "no workers" in refusal(JOBS[0], f"--scheduler {cluster.scheduler_address}")


def stall(workers):
    RELEASE.wait(60)


RELEASE = threading.Event()


@pytest.mark.needs("distributed")
@pytest.mark.parametrize("part", ["workers", "scheduler"])
def test_losing_the_cluster_halfway_is_an_error_not_a_hang(part, monkeypatch):
    from distributed.config import dask

    monkeypatch.setattr(joining, "PATIENCE", 1)
    RELEASE.clear()
    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}), local_cluster(1) as cluster:
        lost = cluster.scheduler if part == "scheduler" else cluster.workers[0]
        options = {} if part == "scheduler" else {"executor_wait": False}
        threading.Timer(1, cluster.sync, [lost.close], options).start()
        with pytest.raises(InputError), Workers(scheduler=cluster.scheduler_address) as workers:
            workers.map([stall] * 4, 0)
        RELEASE.set()


@pytest.mark.needs("distributed")
def test_an_unreachable_scheduler_is_an_error(monkeypatch, refusal):
    monkeypatch.setattr(joining, "PATIENCE", 1)
    with socket.socket() as ours:  # bound, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "cannot reach" in refusal(JOBS[0], f"--scheduler {address}")


@contextmanager
def own_cluster(folder, path):
    """Run a real scheduler, and a worker that finds its packages in `path`."""
    places = ["--scheduler-file", folder / "address.json", "--host", "127.0.0.1", "--no-dashboard"]
    places += ["--dashboard-address", "127.0.0.1:0"]
    parts = [
        (["scheduler", "--port", "0"], ROOT),
        (["worker", "--no-nanny", "--nthreads", "1"], path),
    ]
    with ExitStack() as cleanup:
        for (name, *options), packages in parts:
            env = {"PYTHONPATH": f"{packages}{os.pathsep}{sysconfig.get_path('purelib')}"}
            command = [
                sys.executable,
                "-S",
                "-m",
                f"distributed.cli.dask_{name}",
                *options,
                *places,
            ]
            process = subprocess.Popen(command, env=env, cwd=folder, stderr=subprocess.DEVNULL)
            cleanup.callback(process.wait)
            cleanup.callback(process.kill)
        from distributed import Client

        with Client(scheduler_file=str(folder / "address.json"), set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
            yield client


@pytest.mark.needs("distributed")
def test_a_worker_without_this_very_waitline_is_named_and_left_running(tmp_path, refusal):
    theirs = tmp_path / "packages"
    theirs.mkdir()
    with own_cluster(tmp_path, theirs) as client:
        level = logging.getLogger("distributed").level
        address = f"--scheduler {client.scheduler.address}"
        assert "has no Waitline" in refusal(JOBS[0], address)
        for package in PACKAGES:
            shutil.copytree(ROOT / package, theirs / package)
        (theirs / "simulation/classic.py").write_text("")
        assert "another version" in refusal(JOBS[0], address)
        assert len(client.nthreads()) == 1 and logging.getLogger("distributed").level == level


@pytest.mark.needs("distributed")
def test_ctrl_c_leaves_the_cluster_idle(tmp_path):
    with own_cluster(tmp_path, ROOT) as client:

        def busy():
            return any(client.run(lambda dask_worker: len(dask_worker.state.executing)).values())

        with started(
            f"run -n 1e10 --lambda 2 --mu 3 -M 2:3 --scheduler {client.scheduler.address}"
        ) as process:
            assert eventually(busy)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        assert eventually(lambda: not busy())


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, waitline as w\n"
        "multiprocessing.set_start_method('spawn', force=True)\n"
        "with w.Workers(2) as workers: w.run(w.Station(1, 2), 9, replications=4, workers=workers)"
    )
    ran = program(command=[sys.executable, tmp_path / "script.py"], env={"PYTHONPATH": str(ROOT)})
    assert '__name__ == "__main__"' in ran.err and "out of memory" not in ran.err


def test_windows_gets_no_more_workers_than_it_takes(monkeypatch):
    monkeypatch.setattr(pools, "sys", SimpleNamespace(platform="win32"))
    with pools.processes(100) as pool:
        assert pool.size == 61
