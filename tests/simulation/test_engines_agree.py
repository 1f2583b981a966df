"""The event loop, the plain kernel and the compiled kernel are each other's test."""

import copy
import random
import shutil
import sys
from array import array
from functools import cache

import pytest

from simulation import Station, Stop
from simulation.customers import Feed
from simulation.fast.backend import PLAIN
from simulation.general import load_compiled, run_feed
from simulation.randomness import shape_of
from simulation.ticks import in_ticks
from tests.support import ROOT, program

SHAPES = ["exponential", "constant", "constant", "erlang:2", "gamma:3", "lognormal:1"]
WITH_MEAN = [
    "uniform:0,2", "triangular:0,0,3", "normal:1,0.3", "normal:1,0.9", "table:0..3",
    "table:0.1=0.3,0.2=0.3,0.7=0.4", "table:0.3=0.5,0.4=0.5",
]  # fmt: skip


@cache
def compiled():
    backend = load_compiled(cache=True)
    assert backend is not None
    return backend


def random_run(pick):
    """Constant and tabled times tie often."""
    servers = pick([1, 1, 2, 3, 16, 210])
    arrivals, service = (pick(pick([SHAPES, SHAPES, WITH_MEAN])) for _ in range(2))
    station = Station(
        1 / (shape_of(arrivals).mean or pick([4, 1, 0.5, 0.125]) / pick([1, 1, 32])),
        1 / (shape_of(service).mean or pick([2, 1, 0.25])),
        servers,
        capacity=pick([None, None, servers, servers + 2]),
        patience=pick([None, None, 0.1, 5]),
        within=pick([None, 0, 0.5]),
        arrivals=arrivals,
        service=service,
        pause_at=pick([None, None, None, 3]),
        other_sources=pick([(), (), ((2, 2),), ((0.5, None), (9, 1))]),
        observer_rate=pick([None, 0.3, 6]),
    )
    n = pick([1, 2, 7, 64, 65, 300])
    stops = [
        Stop(n),
        Stop(n + 7, warmup=pick([1, 7])),
        Stop(departures=n // 3 + 1),
        Stop(time=n / 8),
    ]
    return *in_ticks(station, pick(stops))[:2], pick(range(100))


def outcome(run, engine, backend, block_size):
    backend = copy.copy(backend)
    backend.block_size = block_size
    return run_feed(Feed(*run, 0, backend), engine)


def assert_all_agree(pick, backend):
    run = random_run(pick)
    events = outcome(run, "events", PLAIN, 4096)
    plain = outcome(run, "fast", PLAIN, 4096)
    assert outcome(run, "fast", backend, pick([0, 6, 63, 500])) == plain, run  # to the last bit
    assert (plain.counts, plain.observed) == (events.counts, events.observed), run
    assert plain.measures == pytest.approx(events.measures, rel=1e-9, abs=0), run
    arrivals, *fates = events.counts.values()
    assert arrivals == sum(fates) and min(fates) >= 0


@pytest.mark.parametrize("seed", range(6))
def test_events_and_plain_fast_agree_on_random_models(seed):
    pick = random.Random(seed).choice
    for _ in range(60):
        assert_all_agree(pick, PLAIN)


@pytest.mark.needs("numba", "hypothesis")
def test_all_three_agree_on_random_models():
    from hypothesis import given, settings, strategies

    @settings(max_examples=250)
    @given(strategies.randoms(use_true_random=False))
    def agree(source):
        assert_all_agree(source.choice, compiled())

    agree()


@pytest.mark.needs("numba")
def test_all_three_agree_on_a_long_run_whose_line_outgrows_its_arrays():
    run = Station(3, 1, 2, observer_rate=1), Stop(time=30_000), 1
    plain = outcome(run, "fast", PLAIN, 4096)
    assert outcome(run, "fast", compiled(), 1000) == plain
    assert outcome(run, "events", PLAIN, 4096).measures == pytest.approx(plain.measures, rel=1e-9)


@pytest.mark.parametrize(
    "kind", ["plain", pytest.param("compiled", marks=pytest.mark.needs("numba"))]
)
def test_logs_full_of_ties_give_the_same_starts(kind):
    for seed in range(50):
        pick = random.Random(seed).choice
        log = (
            sorted(float(pick(range(30))) for _ in range(60)),
            [float(pick(range(4))) for _ in range(60)],
        )
        station = Station(1, 1, pick([1, 3]), capacity=pick([None, 4]), within=1)
        backend = copy.copy(PLAIN if kind == "plain" else compiled())
        backend.block_size = 7
        found = []
        for engine, chosen in (("events", PLAIN), ("fast", backend)):
            starts = array("d", [float("nan")]) * 60
            result = run_feed(Feed(station, Stop(60), 1, 0, chosen, log), engine, starts=starts)
            found.append((result, str(starts)))
        assert found[0] == found[1]


def test_both_engines_print_the_same_report(cli):
    for command in (
        "run -n 3000 --lambda 2 --mu 3 -M 2",
        "packets --time 3",
        "factory --departures 500",
    ):
        assert cli(command, "--engine events") == cli(command, "--engine fast")


PROBE = """
import sys
from simulation import Station, Stop, general, simulate
general.WORTH_COMPILING = 1000
simulate(Station(2, 3, 2), Stop(999), engine="fast")
assert "numba" not in sys.modules and "numpy" not in sys.modules
print(simulate(Station(2, 3, 2), Stop(2000), engine="fast").measures["W"])
print(type(general.prepare(0)).__name__)
"""


def probe(**options):
    ran = program(command=[sys.executable, "-c", PROBE], **options)
    assert (ran.code, ran.err) == (0, "")
    value, backend = ran.out.split()
    assert (
        float(value) == outcome((Station(2, 3, 2), Stop(2000), 1), "fast", PLAIN, 99).measures["W"]
    )
    return backend


@pytest.mark.needs("numba")
def test_numba_is_loaded_only_for_a_large_job_and_can_be_switched_off():
    assert probe() == "Compiled"
    assert probe(env={"WAITLINE_NO_NUMBA": "1"}) == "Backend"


def test_a_broken_numba_is_done_without(tmp_path):
    (tmp_path / "numba.py").write_text("raise RuntimeError('built for another NumPy')")
    assert probe(env={"PYTHONPATH": str(tmp_path)}) == "Backend"


@pytest.mark.needs("numba")
def test_it_still_compiles_with_nowhere_to_keep_a_cache(tmp_path):
    shutil.copytree(ROOT / "simulation", tmp_path / "simulation", ignore=lambda *_: ["__pycache__"])
    blocked = tmp_path / "simulation/fast/__pycache__"
    blocked.touch()  # a file in the folder's place stops even root
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked / "home"))
    assert probe(cwd=tmp_path, env=homes) == "Compiled"


@pytest.mark.needs("numba")
def test_a_damaged_cache_is_repaired(tmp_path):
    env = {"NUMBA_CACHE_DIR": str(tmp_path)}
    probe(env=env)
    files = list(tmp_path.rglob("*serve*.nb[ci]"))
    for path in files:
        path.write_bytes(path.read_bytes()[:40])
    assert probe(env=env) == "Compiled"
    assert len(files) == 2 and all(path.stat().st_size > 40 for path in files)


@pytest.mark.needs("numba")
def test_compiling_does_not_change_heapq_for_other_code():
    import heapq

    import numba
    import numpy as np

    compiled()
    with pytest.raises(numba.TypingError):  # as it is without Waitline: heapq takes lists
        numba.njit(lambda values: heapq.heappush(values, 1.0))(np.zeros(9))
