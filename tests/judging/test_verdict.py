import math
import sys
from statistics import fmean

import pytest

from benchmarks.calibration import calibrate, interval_coverage
from simulation import Station, Stop, simulate
from tests.support import words
from waitline import Workers, run
from waitline.judging import usual_ranges as ranges
from waitline.judging.stats import gamma_quantile, student_95
from waitline.parallel.workers import replicate
from waitline.theory import theory_of


# One cell for each method: theory, runs of the same length, and scaled shorter runs.
@pytest.mark.parametrize(
    ("station", "n"),
    [
        (Station(2, 3, 2), 2000),
        (Station(9, 1, 10), 500),
        (Station(0.5, 1, service="erlang:2"), 10_100),
    ],
)
def test_ranges_hold_about_95_percent_and_alarms_are_rare(station, n):
    seeds = 200 if n < 5000 else 80
    cell = calibrate(station, n, seeds)
    assert fmean(cell.held.values()) == pytest.approx(0.95, abs=2.5 * math.sqrt(0.0475 / seeds))
    assert max(cell.alarms, cell.check_alarms) <= 0.03


def test_slow_service_is_caught():
    cell = calibrate(Station(5, 6, 1), 5000, 40, slower=1.1)
    assert min(cell.alarms, cell.check_alarms) >= 0.95


def test_a_faulty_engine_gets_the_verdict_inconsistent(monkeypatch, cli):
    def slow(station, stop, **options):
        return simulate(Station(2, 3 / 1.1, 2), stop, **options)

    monkeypatch.setattr(sys.modules["waitline.studies.run"], "simulate", slow)
    ran = cli("run -n 5000 --lambda 2 --mu 3 -M 2")
    assert ran.code == 0 and "Verdict: inconsistent" in ran.out and "W-Wq" in ran.out


@pytest.mark.parametrize(
    ("station", "n"),
    [
        (Station(1, 2), 1),
        (Station(0.999, 1), 700),
        (Station(5e5, 1, 10**6), 300),
        (Station(9, 1, 2, 2), 50),
    ],
)
def test_short_runs_always_get_ranges(station, n):
    result = run(station, n)
    assert result.usual_range.keys() == result.simulated.keys() and result.verdict == "consistent"


def test_a_long_run_too_near_load_one_is_too_short():
    result = run(Station(0.999, 1), 20_000)
    assert (result.verdict, result.usual_range) == ("too_short", {})
    assert result.arrivals_needed == pytest.approx(4 / 0.001**2 * (1.96 / 0.05) ** 2, rel=0.05)


def test_no_verdict_without_exact_theory():
    for station in (Station(2, 1), Station(2, 3, 2, service="constant")):
        result = run(station, 100)
        assert (result.verdict, result.usual_range) == (None, {})


def test_the_arrivals_named_do_bring_wq_within_five_percent():
    needed = run(Station(1, 2), 2000).arrivals_needed
    low, high = run(Station(1, 2), needed, engine="fast").usual_range["Wq"]
    assert (high - low) / 2 == pytest.approx(0.05 * 0.5, rel=0.03)


@pytest.mark.parametrize("n", [10, 5000, 10_000, 10**6, 10**9])
def test_judging_keeps_to_its_budget(n, monkeypatch):
    spent = []

    def counting(station, stop, seed, numbers, *rest):
        spent.append(stop.arrivals * len(numbers))
        return replicate(station, Stop(10), seed, numbers, *rest)

    monkeypatch.setattr(ranges, "replicate", counting)
    station = Station(0.5, 1, service="constant")
    ranges.ranges_for(station, Stop(n), theory_of(station), Workers())
    assert 0 < sum(spent) <= max(10**6, n / 10)


@pytest.mark.parametrize(("freedom", "t"), [(1, 12.7062), (2, 4.3027), (9, 2.2622), (30, 2.0423)])
def test_student_table(freedom, t):
    assert student_95(freedom) == pytest.approx(t, abs=1e-4)


def test_gamma_quantile_of_an_exponential():
    assert gamma_quantile(2, 4, 1.959964) == pytest.approx(-2 * math.log(0.025))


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
    assert interval_coverage(Station(1, 2), 0.1, 25) >= 0.84  # 21 of 25: fails 1 time in 140


@pytest.mark.parametrize(
    ("model", "reason"),
    [("--lambda 3 -M 2", "overloaded"), ("--lambda 1 -M 12", "waits are too rare")],
)
def test_precision_says_why_it_stops_short(model, reason, cli):
    ran = cli(f"run --mu 1 {model} --precision 1%")
    assert ran.code == 0 and reason in words(ran.out)


def test_a_station_that_turns_nearly_everyone_away_is_calibrated_too():
    cell = calibrate(Station(100, 1, 1, capacity=3), 2000, 100)
    assert min(cell.held.values()) >= 0.88 and cell.alarms <= 0.02
