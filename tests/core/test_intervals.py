import re
from statistics import fmean

import pytest

from benchmarks.coverage import coverage
from simulation import Station, Stop, simulate
from tests.support import words
from waitline import run
from waitline.core.parallel.workers import replicate
from waitline.course import precision


def test_replications_give_a_student_interval():
    station = Station(2, 3, 2)
    values = [simulate(station, Stop(300, warmup=20), replication=r).measures["W"] for r in (0, 1)]
    result = run(station, 300, warmup=20, replications=2)
    half = 12.7062 * abs(values[0] - values[1]) / 2
    assert result.interval["W"][1] == pytest.approx(fmean(values) + half, rel=1e-5)
    assert result.counts["arrivals"] == 560 and result.verdict is None


def test_precision_is_reached_and_reported(entries):
    (entry,) = entries("run --lambda 1 --mu 2 -M 1 --precision 3%")
    for key in ("W", "Wq"):
        assert entry["interval"][key][1] - entry["simulated"][key] <= 0.03 * entry["simulated"][key]
    assert f"{entry['inputs']['n']:,} arrivals" in entry["notes"][0] and entry["inputs"]["warmup"]


def test_precision_intervals_cover():
    assert coverage(25, (Station(1, 2), {"precision": 0.1})) >= 0.8  # 19 of 25: 1 time in 800


@pytest.mark.parametrize(
    ("model", "reason"),
    [("--lambda 3 -M 2", "overloaded"), ("--lambda 1 -M 12", "waits are too rare")],
)
def test_precision_says_why_it_stops_short(model, reason, cli):
    ran = cli(f"run --mu 1 {model} --precision 1%")
    assert ran.code == 0 and reason in words(ran.out)


def test_the_pilot_never_ends_a_study_and_no_stage_reuses_a_stream(monkeypatch):
    stages = []

    def recording(station, stop, seed, numbers, *rest):
        stages.append(set(numbers))
        return replicate(station, stop, seed, numbers, *rest)

    monkeypatch.setattr(precision, "replicate", recording)
    run(Station(1, 2), precision=0.9)  # the pilot is far more precise than this
    assert len(stages) == 2 and not stages[0] & stages[1]


def test_the_automatic_warmup_outlasts_the_empty_start():
    # With ample channels, the share exp(-t) of the start is left after t service times.
    result = run(Station(50, 1, 60), precision=0.9)
    assert result.inputs["warmup"] / 50 > 7


@pytest.mark.parametrize("servers", [6, 8, 20])
def test_few_events_get_a_bound_that_holds_theory(servers):
    result = run(Station(1, 1, servers), 2000, replications=10)
    for key in ("Pwait", "Wq", "Lq"):
        low, high = result.interval[key]
        assert low <= result.analytical[key] < high < 0.01 and key in result.few_events
    assert "cautious bound" in result.notes[0]


def test_a_heavy_tail_is_allowed_for_or_refused(refusal):
    result = run(Station(0.5, 1, service="lognormal:3"), precision=0.5, seed=3)
    low, high = result.interval["Wq"]
    assert low < 5 < high and high - result.simulated["Wq"] > 1.2 * (result.simulated["Wq"] - low)
    assert "would take about" in refusal(
        "run --lambda 0.5 --mu 1 -M 1 --service lognormal:5 --precision 2%"
    )


def test_intervals_that_the_start_shapes_say_so_and_name_a_cure():
    station = Station(90, 1, 100)
    result = run(station, 5000, replications=10)
    assert result.interval["L"][1] < result.analytical["L"]
    warmup, n = map(int, re.search(r"--warmup (\d+) with n = (\d+)", result.notes[-1]).groups())
    cured = run(station, n, warmup=warmup, replications=10)
    assert "--warmup" not in " ".join(cured.notes)
    assert cured.simulated["rho"] == pytest.approx(0.9, abs=0.006)  # 3 x 0.9 sqrt(2 / 480,000)
    assert "few spells" in run(station, 8600, warmup=warmup, replications=10).notes[-1]
    assert not run(Station(2, 3, 2), 5000, replications=10).notes


def test_a_sweep_is_refused_before_any_point_is_run(refusal, monkeypatch):
    monkeypatch.setattr(precision, "replicate", pytest.fail)
    assert "just to begin" in refusal("run --load 0.95 0.9999 --mu 1 -M 1 --precision 5%")
