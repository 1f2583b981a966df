import math
import sys
from statistics import NormalDist, fmean

import pytest

from analytical.moments import Moments
from benchmarks.calibration import calibrate, slow_service_caught
from simulation import Station, Stop, simulate
from waitline import Workers, check, run
from waitline.core.judging import reference_runs
from waitline.core.judging import usual_ranges as ranges
from waitline.core.judging.reference_runs import ReferenceRuns, fitted
from waitline.core.judging.stats import student_95
from waitline.core.judging.tolerance import from_moments, from_sample, gamma_quantile
from waitline.core.parallel.workers import replicate
from waitline.core.theory import theory_of


# One cell for each method: theory, runs of the same length, and scaled shorter runs.
@pytest.mark.parametrize(
    ("station", "n"),
    [
        (Station(2, 3, 2), 2000),
        (Station(9, 1, 10), 500),
        pytest.param(Station(0.5, 1, service="erlang:2"), 10_100, marks=pytest.mark.needs("numba")),
    ],
)
def test_ranges_hold_about_95_percent_and_alarms_are_rare(station, n):
    seeds = 400
    cell = calibrate(station, Stop(n), seeds)
    assert fmean(cell.held.values()) == pytest.approx(0.95, abs=3 * math.sqrt(0.0475 / seeds))
    assert cell.alarms <= 0.015  # 7 or more of 400 at 0.5% happens 1 time in 230


def test_slow_service_is_caught():
    assert calibrate(Station(5, 6, 1), Stop(5000), 40, slower=1.1).alarms >= 0.95


def test_slow_service_is_caught_by_check_too():
    # 8 or more misses in 150 happen 1 time in 90 at a rate of 2%, and 99 in 100 at one of 12%.
    assert slow_service_caught(Station(5, 6, 1), 150) >= 0.95


@pytest.mark.parametrize(("errors", "verdict"), [(3.3, "consistent"), (4.2, "inconsistent")])
def test_the_alarm_is_at_3_7_standard_errors(errors, verdict):
    n = 100_000  # the mean of n exponential services has a standard error of 1 / sqrt(n)
    values = {"W": f"{2 + errors / math.sqrt(n):.9f}", "Wq": "1.000000000"}
    assert check(Station(0.5, 1), values, n).verdict == verdict


def test_a_measure_made_of_one_episode_gets_an_exponentials_range():
    band = from_moments("Wq", Moments(1, 1, 2))
    assert (band.floor, band.low, band.high) == (0, 0, pytest.approx(-math.log(0.025)))


# Each wait is well under the lowest of thousands of correct runs: 0.27, 0.063, 3.1 and 0.00015.
@pytest.mark.parametrize(
    ("station", "n", "wait"),
    [
        (Station(5, 6, 1), 1000, "0.1654"),
        (Station(5, 6, 1), 100, "0.0100"),
        (Station(0.97, 1), 1000, "1.000"),
        (Station(5, 6, 4), 5000, "0.0000500"),
    ],
)
def test_waits_far_too_low_raise_the_alarm(station, n, wait):
    assert check(station, {"Wq": wait}, n).verdict == "inconsistent"


def test_low_waits_beside_a_right_service_time_point_to_the_waits():
    result = check(Station(5, 6, 1), {"W": "0.3321", "Wq": "0.1654"}, 1000)
    assert (result.verdict, result.suspects[0]) == ("inconsistent", "waits")


@pytest.mark.parametrize(("sigma", "least"), [(0.3, 0.65), (0.5, 0.3)])
def test_the_floor_of_a_lognormal_sample_is_near_its_far_quantile(sigma, least):
    values = [math.exp(sigma * NormalDist().inv_cdf(i / 401)) for i in range(1, 401)]
    assert least < from_sample("Wq", values).floor / math.exp(-3.7 * sigma) < 1


def test_few_episodes_have_a_floor_only_if_they_differ_in_size():
    # Chi-squared with 10 degrees of freedom is below 0.889 with chance 0.0001.
    assert from_moments("Wq", Moments(10, 20, 81)).floor == pytest.approx(0.889, rel=0.03)
    assert from_moments("Wq", Moments(5, 5, 5)).floor == 0  # Poisson: 0 in 1 run of 150


def test_skew_is_damped_where_the_run_is_short_beside_the_queues_memory():
    station, stop, runs = Station(0.8, 1), Stop(2000), 2500
    band = ranges.ranges_for(station, stop, theory_of(station), Workers()).bands["Wq"]
    waits = [simulate(station, stop, seed=s, engine="fast").measures["Wq"] for s in range(runs)]
    below = fmean(wait < band.low for wait in waits)
    assert below == pytest.approx(0.025, abs=3 * math.sqrt(0.025 / runs))


def test_ranges_after_a_warmup_do_not_show_the_start():
    low, high = run(Station(45, 1, 50), 500, warmup=300).usual_range["rho"]
    assert low < 0.9 < high  # started empty and drained, rho is about 0.67


def test_a_range_that_a_second_sample_contradicts_is_mended_and_a_right_one_kept():
    station = Station(1, 2)
    reference = ReferenceRuns(station, Stop(100), 100, theory_of(station), Workers(), 100)
    first = reference.sample(2000)
    right = reference.bands(first, ["W", "L"])
    narrow = {**right, "L": right["L"]._replace(high=sorted(first["L"])[1800])}
    mended = reference.confirmed(narrow, first)
    assert mended["W"][1:3] == right["W"][1:3]
    assert mended["L"].high == pytest.approx(right["L"].high, rel=0.05)


def test_notes_name_only_measures_that_the_table_shows(cli):
    report = cli("1 2 3 2").out
    assert "no more than chance: W.\n" in report and "throughput" not in report


@pytest.mark.parametrize(("capacity", "verdict"), [(None, "consistent"), (4, "inconsistent")])
def test_throughput_is_judged_only_where_it_is_shown(capacity, verdict, monkeypatch):
    def doubled(*arguments, **options):
        outcome = simulate(*arguments, **options)
        outcome.measures["throughput"] *= 2
        return outcome

    monkeypatch.setattr(sys.modules["waitline.course.run"], "simulate", doubled)
    result = run(Station(2, 3, 2, capacity=capacity), 2000)
    assert result.verdict == verdict and "throughput" in result.usual_range


def test_a_rare_episode_is_no_false_alarm():
    assert run(Station(425, 1, 500), 10_000, seed=15, engine="fast").verdict == "consistent"


def test_a_faulty_engine_gets_the_verdict_inconsistent(monkeypatch, cli):
    def slow(station, stop, **options):
        return simulate(Station(2, 3 / 1.1, 2), stop, **options)

    monkeypatch.setattr(sys.modules["waitline.course.run"], "simulate", slow)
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

    monkeypatch.setattr(reference_runs, "replicate", counting)
    station = Station(0.5, 1, service="constant")
    ranges.ranges_for(station, Stop(n), theory_of(station), Workers())
    assert 0 < sum(spent) <= max(13 * 10**6, 0.7 * n)


@pytest.mark.parametrize(("freedom", "t"), [(1, 12.7062), (2, 4.3027), (9, 2.2622), (30, 2.0423)])
def test_student_table(freedom, t):
    assert student_95(freedom) == pytest.approx(t, abs=1e-4)


def test_gamma_quantile_of_an_exponential():
    assert gamma_quantile(2, 4, 1.959964) == pytest.approx(-2 * math.log(0.025))


def test_a_station_that_turns_nearly_everyone_away_is_calibrated_too():
    cell = calibrate(Station(100, 1, 1, capacity=3), Stop(1000), 400)
    assert min(cell.held.values()) >= 0.91 and cell.alarms <= 0.015


def test_a_small_samples_range_is_fitted_but_stays_among_its_values():
    normal = [NormalDist(10, 1).inv_cdf((k + 0.5) / 200) for k in range(200)]
    off = from_sample("W", normal)._replace(low=0, high=99)
    assert fitted(off, normal)[1:3] == pytest.approx((10 - 1.97, 10 + 1.97), abs=0.01)
    rare = [0.0] * 197 + [5.0, 50.0, 500.0]  # a fit would reach below 0, and far up
    assert fitted(off, rare).low == 0 and fitted(off, rare).high <= 50


@pytest.mark.parametrize(
    ("station", "stop"),
    [
        (Station(5, 6, 1, capacity=5), Stop(1000)),
        (Station(5, 2, 2, join=(1, 1, 0.6)), Stop(5000)),
        (Station(5, 6, 1), Stop(time=1000)),
        (Station(1, 1, 3, lines="random"), Stop(5000, warmup=100)),
    ],
)
def test_a_short_run_takes_one_sample_on_the_fast_engine(station, stop, monkeypatch):
    samples = []

    def counting(station, stop, seed, numbers, *rest):
        samples.append((station.needs_events, len(numbers)))
        return replicate(station, Stop(10), seed, numbers, *rest)

    monkeypatch.setattr(reference_runs, "replicate", counting)
    ranges.ranges_for(station, stop, theory_of(station), Workers())
    ((slow, runs),) = samples
    assert not slow and runs >= 100 and runs * ranges.arrivals_in(station, stop) <= 2_500_000
