"""Timed runs, pooled estimates, the table of customers, and what the verdict declines."""

import csv
import json
import math
from dataclasses import dataclass

import pytest

from simulation import Station, Stop
from simulation.outcome import Outcome
from waitline import run
from waitline.cli.main import main
from waitline.core.errors import InputError
from waitline.core.judging import intervals, pooling, usual_ranges, warmup
from waitline.core.parallel.workers import Workers
from waitline.core.result import Result
from waitline.core.theory import theory_of
from waitline.course.run_history import history_of


def day(arrivals, blocked, **measures):
    return Outcome(measures, {"arrivals": arrivals, "blocked": blocked}, {}, 0)


def printed(capsys, line):
    assert main(line.split()) == 0
    return capsys.readouterr().out


def test_days_count_by_their_customers():
    days = [day(1, 0, Wq=0, Pblock=0, L=1), day(4, 1, Wq=4, Pblock=0.25, L=2), day(0, 0, L=0)]
    # The residuals of the waits are 0 - 3, 12 - 9 and 0.
    assert pooling.over_days("Wq", days) == pytest.approx((3, math.sqrt(18 * 3 / 2) / 4))
    assert pooling.over_days("Pblock", days)[0] == pytest.approx(1 / 5)
    assert pooling.over_days("L", days) == pytest.approx((1, 1 / math.sqrt(3)))


def test_a_percentile_is_of_all_the_customers():
    calm, busy = {-math.inf: 100}, {-math.inf: 50, 0: 50}  # bin 0 holds the times near 1
    middle, low, high = pooling.percentile([calm, calm, calm, busy], 0.9)
    assert middle == pytest.approx(1, rel=0.004)  # the runs' own average to 0.25
    assert low == 0 and high >= 1


def test_short_runs_give_the_true_percentile():
    result = run(Station(0.5, 1, percentiles=(0.99,)), 130, warmup=30, replications=300)
    low, high = result.interval["Wq_p99"]
    # Two half-widths are four standard errors. The runs' own percentiles average about 5.
    assert abs(result.simulated["Wq_p99"] - 2 * math.log(50)) < high - low < 3


def test_an_overloaded_day_agrees_with_its_transient():
    result = run(Station(2, 1), time=10, replications=400)
    low, high = result.interval["L"]
    assert abs(result.simulated["L"] - result.transient["L"]) < high - low
    assert result.analytical["L"] is None and result.inputs["time"] == 10


def test_a_timed_run_is_judged_as_one_that_starts_empty():
    result = run(Station(0.98, 1), time=20)
    assert result.verdict == "consistent"
    assert result.usual_range["L"][1] < result.analytical["L"] / 4


@pytest.mark.parametrize("other", [{"n": 5}, {"precision": 0.1}])
def test_what_cannot_go_with_a_time(other):
    with pytest.raises(InputError, match="--time"):
        run(Station(1, 2), time=10, **other)


def test_those_who_give_up_after_closing_count():
    result = run(Station(2, 0.2, 5, patience=10), time=15, replications=1000)
    low, high = result.interval["Pabandon"]
    assert result.transient["Pabandon"] == pytest.approx(0.2439, abs=5e-5)
    assert abs(result.simulated["Pabandon"] - 0.2439) < high - low < 0.02


def test_a_warm_up_time_agrees_with_its_transient():
    result = run(Station(2, 1), time=20, warmup=15, replications=400)
    # The line grows by 1 a period, on top of the 1 that its early idle time adds.
    assert result.transient["L"] == pytest.approx(17.5 + 1, abs=0.01)
    for key in ("L", "Wq", "throughput"):
        low, high = result.interval[key]
        assert abs(result.simulated[key] - result.transient[key]) < high - low


def test_a_warmed_run_is_judged_against_warmed_runs():
    station = Station(0.9, 1)
    cold, warm = (run(station, time=60, warmup=x) for x in (0, 58))
    assert warm.verdict == "consistent"
    assert warm.usual_range["rho"][1] == pytest.approx(1) != cold.usual_range["rho"][1]
    assert warm.usual_range["L"][0] < cold.usual_range["L"][0] / 2


def test_a_warm_up_time_has_a_unit(capsys):
    line = "run --arrivals constant:10min --service constant:5min -M 1 --time 8h --warmup 1 h"
    assert "warm-up = 60" in (text := " ".join(printed(capsys, line).split()))
    assert "60 minutes at the start are discarded" in text
    result = json.loads(printed(capsys, f"{line} --format json"))["results"][0]
    assert result["counts"]["arrivals"] == 42  # at 60, 70, ... 470


@pytest.mark.parametrize(
    ("length", "cause"),
    [
        ("--time 8h --warmup 60", "--warmup has no unit"),
        ("--time 8h --warmup 9h", "needs a longer time"),
        ("-n 500 --warmup 1h", "counts customers"),
        ("-n 5000 --warmup 2.000", "counts customers"),
    ],
)
def test_a_warm_up_is_written_like_the_length(capsys, length, cause):
    assert main(f"run --lambda 5/h --mu 6/h -M 1 {length}".split()) == 2
    assert cause in capsys.readouterr().err


def test_a_warm_up_count_needs_no_unit(capsys):
    line = "run --lambda 5/h --mu 6/h -M 1 -n 1,200 --warmup 1,000 --replications 2 --format json"
    assert json.loads(printed(capsys, line))["results"][0]["counts"]["arrivals"] == 2 * 200


def test_a_warmed_runs_picture_is_of_its_measured_customers():
    station = Station(1, 2, arrivals="constant")
    assert history_of(station, 50, 0, 1, time=50, warmup_time=20).customers == 30


def test_days_with_nobody():
    result = run(Station(1e-9, 1), time=1, replications=3)
    assert "W" not in result.simulated
    for key in ("L", "Lq", "rho", "throughput"):
        assert result.simulated[key] == 0 < result.transient["L"] < result.interval[key][1]
        assert key in result.few_events


def test_a_longest_line_that_every_run_reached_is_not_certain():
    result = run(Station(3, 1, capacity=3, longest=True), time=20, replications=5)
    assert result.simulated["Lq_max"] == 2 and "Lq_max" in result.few_events
    assert result.interval["Lq_max"][0] == pytest.approx(2 * 0.025 ** (1 / 5))


def test_a_days_intervals_allow_for_busy_days_that_were_missed():
    days = [day(1, 0, Wq=wait, W=wait + 10) for wait in (1, 2, 3, 6)]
    result = Result({})
    intervals.summarise(result, Station(1, 2), days, timed=True)
    error = math.sqrt(14 / 3 / 4)
    half = 3.18245 * error  # Student's t with 3 degrees of freedom
    upper = half * (1 + 2.5 * error / 3)
    assert result.interval["Wq"] == pytest.approx((0, 3 + upper), rel=1e-5)
    assert result.interval["W"] == pytest.approx((13 - half, 13 + upper), rel=1e-5)


@pytest.mark.parametrize(("runs", "warned"), [(10, True), (100, False)])
def test_rare_long_services_bring_a_warning(runs, warned):
    # 80 customers a day bring 1.6 long services in 10 days, and 16 in 100.
    station = Station(1 / 6, 1 / 3.234, service="table:3=0.998,120=0.002")
    notes = run(station, time=480, replications=runs).notes
    assert any("rare service times" in x and "5,000 customers" in x for x in notes) == warned


@pytest.mark.parametrize("length", [{"time": 480}, {"n": 16}])
@pytest.mark.parametrize(("service", "servers"), [("exponential", 4), ("constant", 5)])
def test_runs_in_which_nobody_waits_have_no_interval_of_no_width(length, service, servers):
    station = Station(1 / 30, 1 / 20, servers, service=service, longest=True)
    result = run(station, **length, replications=10, seed=2)
    many = run(station, **length, replications=1500, seed=3).simulated
    assert result.simulated["Wq"] == 0 < many["Wq"]
    for key in ("Wq_max", "Lq_max", *(["W", "W_max"] if service == "constant" else [])):
        low, high = result.interval[key]
        assert low <= many[key] <= high and key in result.few_events


def test_what_is_certain_keeps_its_interval():
    result = run(Station(1, 0.5, service="constant", unlimited=True), time=30, replications=5)
    assert result.interval["W"] == pytest.approx((2, 2)) and result.interval["Wq"] == (0, 0)


def test_a_run_with_no_spread_is_consistent():
    station = Station(1 / 0.7, 1 / 0.3, arrivals="constant", service="constant")
    assert run(station, 50).verdict == "consistent"


def test_formulas_for_poisson_arrivals_are_not_applied_to_others():
    for station in (Station(0.5, 1, arrivals="constant"), Station(0.5, 1, join=(1, 0.5))):
        assert usual_ranges._chain(station, 10**6) is None
        assert usual_ranges._heavy_traffic_scatter(station, theory_of(station)) == 0


def test_an_unknown_feature_is_declined():
    @dataclass(frozen=True)
    class Retrying(Station):
        retry: float = 0.0

    station = Retrying(1, 2, retry=1.0)
    assert not usual_ranges.ranges_for(
        station, Stop(50), theory_of(Station(1, 2)), Workers()
    ).limits
    assert warmup.settling(station) == math.inf


def test_a_population_is_not_measured_in_step():
    station = Station(0.0003, 1, population=2000, arrivals="gamma:2")
    result = run(station, 2000, warmup=500, replications=10)
    low, high = result.interval["Wq"]
    assert abs(result.simulated["Wq"] - 1.493) < high - low < 1.5
    assert any("in step" in note for note in run(station, 50).notes)


def test_the_table_by_hand(capsys):
    line = "run -n 3 --arrivals table:2=1 --service table:3=1 -M 1 --customers -"
    lines = printed(capsys, line).splitlines()
    assert [each.split() for each in lines[3:7]] == [
        ["1", "2", "2", "3", "2", "0", "5", "3", "2"],
        ["2", "2", "4", "3", "5", "1", "8", "4", "0"],
        ["3", "2", "6", "3", "8", "2", "11", "5", "0"],
        ["total", "6", "9", "3", "12", "2"],
    ]
    assert max(map(len, lines)) <= 80


def test_the_file_of_customers_is_the_run(capsys, tmp_path):
    path = tmp_path / "customers.csv"
    line = "run --time 40 --lambda 3 --mu 1 -M 2 --capacity 4 --patience 1 --longest --format json"
    result = json.loads(printed(capsys, f"{line} --customers {path}"))["results"][0]
    rows = list(csv.DictReader(path.read_text().splitlines()))
    waits = [float(row["wait"]) for row in rows if row["fate"] != "blocked"]
    assert len(rows) == result["counts"]["arrivals"]
    assert sum(waits) / len(waits) == pytest.approx(result["simulated"]["Wq"])
    assert max(waits) == pytest.approx(result["simulated"]["Wq_max"])


def test_channels_transient_and_inf_in_csv(capsys):
    def row(line):
        out = printed(capsys, f"run --time 9 --replications 3 --lambda 1 {line} --format csv")
        return next(csv.DictReader(out.splitlines()))

    assert 0 < float(row("--each-channel 1 2")["channel2_rho"]) < 1
    assert row("--mu 1 -M inf")["servers"] == "inf"
    assert "transient_Lq" in row("--mu 2 -M 1")


def test_a_timed_runs_picture_ends_with_its_last_customer():
    path = history_of(Station(0.1, 0.08, 2), 48, 0, 1, time=480).path
    assert [present for time, present in path if time > 480].count(0) <= 1
