import socket
import threading

import pytest

from tests.support import program
from waitline import InputError, Station, Workers, run
from waitline.parallel import pools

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
    monkeypatch.setattr(pools, "PATIENCE", 1)
    with local_cluster(0) as cluster:
        assert "no workers" in refusal(JOBS[0], f"--scheduler {cluster.scheduler_address}")


def stall(workers):
    RELEASE.wait(60)


RELEASE = threading.Event()


@pytest.mark.needs("distributed")
@pytest.mark.parametrize("part", ["workers", "scheduler"])
def test_losing_the_cluster_halfway_is_an_error_not_a_hang(part, monkeypatch):
    from distributed.config import dask

    monkeypatch.setattr(pools, "PATIENCE", 1)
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
    monkeypatch.setattr(pools, "PATIENCE", 1)
    with socket.socket() as ours:  # bound, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "cannot reach" in refusal(JOBS[0], f"--scheduler {address}")
