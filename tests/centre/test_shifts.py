import csv
import json
import sys
from itertools import product

import pytest

from tests.support import ROOT, words
from waitline import plan
from waitline.centre.plan import days_tried, shifts

GOAL = {"service_level": 0.8, "within": "20s"}
TARGET = "--service-level 80% --within 20s"
pytestmark = pytest.mark.needs("highspy")


@pytest.fixture(autouse=True)
def _fewer_days(monkeypatch):
    monkeypatch.setattr(days_tried, "CUSTOMERS", 1)


def at_work(result, hours, step=1):
    """Count the heads in each interval from the table of shifts, given each one's working steps."""
    starts = [each.inputs["start"] for each in result.intervals]
    heads = [0] * len(starts)
    for row in result.shifts:
        for offset in hours[row["shift"]]:
            heads[(starts.index(row["start"]) + offset) % len(starts)] += row["heads"]
    assert heads == [each.servers_on_shift for each in result.intervals]
    assert result.totals["paid_hours"] == sum(heads) * step
    assert result.totals["heads"] == sum(row["heads"] for row in result.shifts)
    return heads


def test_the_cover_is_the_cheapest_of_all(forecast_file):
    result = plan(forecast_file([10, 45, 12, 40], step=60), shifts=["2h", "1h+1h+1h"], **GOAL)
    need = [each.servers_needed for each in result.intervals]
    places = [(0, 1), (1, 2), (2, 3), (0, 2), (1, 3)]
    cheapest = min(
        2 * sum(heads)
        for heads in product(range(max(need) + 1), repeat=len(places))
        if all(sum(x for x, at in zip(heads, places) if i in at) >= need[i] for i in range(4))
    )
    assert result.totals["paid_hours"] <= result.totals["covering_paid_hours"] == cheapest
    at_work(result, {"2h": (0, 1), "1h+1h+1h": (0, 2)})


def test_a_surplus_is_used_and_no_head_can_go(forecast_file):
    path = forecast_file([10, 40, 60, 30, 45, 15], 20)
    result = plan(path, shifts=["90min"], **GOAL)
    heads = at_work(result, {"90min": range(3)}, 0.5)
    assert result.totals["paid_hours"] < result.totals["covering_paid_hours"]
    lines, starts = path.read_text().splitlines(), [x.inputs["start"] for x in result.intervals]

    def missed(staff):
        path.write_text("".join(f"{x},{y}\n" for x, y in zip(lines, ["Agents", *staff])))
        return plan(path, staff_column="Agents", **GOAL).totals["missed"]

    assert not missed(heads)
    for first in (starts.index(row["start"]) for row in result.shifts):
        assert missed([x - (first <= i < first + 3) for i, x in enumerate(heads)])


def test_shifts_cross_midnight_and_the_end_of_the_file(forecast_file):
    calls = [400, 20, 20, 20, 20, 400] * 2
    result = plan(forecast_file(calls, step=240, opens=0), shifts=["8h"], **GOAL)
    at_work(result, {"8h": (0, 1)}, 4)
    late = [row["heads"] for row in result.shifts if row["start"].endswith("20:00")]
    assert len(late) == 2 and min(late) >= 5 and not result.totals["missed"]


def test_no_shift_lies_in_closed_time(forecast_file):
    calls = [0, 90, 200, 90, 0, 0, 0, 90, 200, 90, 0, 0]
    result = plan(forecast_file(calls, step=240, opens=0), shifts=["8h"], **GOAL)
    assert list(map(bool, at_work(result, {"8h": (0, 1)}, 4))) == list(map(bool, calls))


def test_shrinkage_comes_before_the_shifts(forecast_file):
    result = plan(forecast_file([100, 100]), shifts=["1h"], shrinkage=0.3, **GOAL)
    # Erlang C needs 14, and an empty start helps only the first half hour.
    assert result.shifts == [{"start": "2025-01-13 08:00", "shift": "1h", "heads": 20}]
    assert [each.inputs["servers"] for each in result.intervals] == [14, 14]


def test_simulation_settles_the_shifts_for_other_service_times(forecast_file, monkeypatch):
    monkeypatch.setattr(days_tried, "CUSTOMERS", 6000)
    result = plan(forecast_file([20, 40, 20]), shifts=["1h"], service="lognormal:1.5", **GOAL)
    at_work(result, {"1h": (0, 1)}, 0.5)
    assert all(each.simulated["service_level"] >= 0.8 for each in result.intervals)


@pytest.mark.needs("matplotlib")
def test_text_csv_json_and_plot(cli, tmp_path):
    command = "plan", ROOT / "examples/forecast.csv", TARGET, "--shifts 8h 4h"
    text = cli(*command, "--plot", tmp_path / "a.svg").out
    document = json.loads(cli(*command, "--format json").out)
    rows = list(csv.DictReader(cli(*command, "--format csv").out.splitlines()))
    assert max(map(len, text.splitlines())) <= 80
    assert f"{document['totals']['paid_hours']:g} paid hours" in words(text)
    assert all(set(row) == {"start", "shift", "heads"} for row in document["shifts"])
    on_shift = [entry["servers_on_shift"] for entry in document["results"]]
    assert [int(row["servers_on_shift"]) for row in rows] == on_shift
    starting = {
        (x["start"], name): int(x[f"shifts_starting_{name}"]) for x in rows for name in ("8h", "4h")
    }
    listed = {(x["start"], x["shift"]): x["heads"] for x in document["shifts"]}
    assert {key: heads for key, heads in starting.items() if heads} == listed
    assert f"({sum(listed.values())} heads)" in words(text)
    assert "on shift" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("offered", "cause"),
    [
        ("45min", "whole intervals of 30 minutes"),
        ("3h", "open for 2 h"),
        ("2h,1h", "a space between shifts"),
        ("1", "needs its unit"),
        ("1h+30min", "work, an unpaid break and work"),
        ("0h", "--shifts"),
        ("30min+1h+30min", "no shift on offer can be at work at 2025-01-13 08:30"),
        ("1h --other-shifts 20%", "needs two --shifts"),
        ("30min+1h+30min 1h --other-shifts 0", "raise --other-shifts"),
        ("1h --staff-column Calls", "give one of them"),
    ],
)
def test_refusals(offered, cause, forecast_file, refusal):
    assert cause in refusal("plan", forecast_file([30] * 4), TARGET, "--shifts", offered)


def test_without_the_extra_only_shifts_are_refused(forecast_file, cli, refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    path = forecast_file([30] * 4)
    assert 'the extra "shifts"' in refusal("plan", path, TARGET, "--shifts 1h")
    assert cli("plan", path, TARGET).code == 0


def test_a_callers_own_models_work_before_and_after(forecast_file):
    import highspy

    def own_model():
        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("threads", 2)
        model.addCol(1, 0, 5, 0, [], [])
        return model.run()

    try:
        for _ in range(2):
            assert plan(forecast_file([100, 100]), shifts=["1h"], **GOAL).totals["heads"] == 14
            assert own_model() == highspy.HighsStatus.kOk
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def test_a_solver_that_gives_up_is_named(forecast_file, refusal, monkeypatch):
    monkeypatch.setitem(shifts.SOLVER_OPTIONS, "time_limit", 0.0)
    said = refusal("plan", forecast_file([30, 60, 40, 20]), TARGET, "--shifts 1h 90min")
    assert 'its status is "Time limit reached"' in said


@pytest.mark.parametrize("share", [0, 0.2, 0.5])
def test_other_shifts_keep_to_their_share_at_the_least_cost(share, forecast_file):
    path = forecast_file([10, 70, 12], step=60)
    result = plan(path, shifts=["3h", "1h"], other_shifts=share, **GOAL)
    need = [each.servers_needed for each in result.intervals]
    short = {long: sum(max(0, x - long) for x in need) for long in range(max(need) + 1)}
    cheapest = min(3 * long + x for long, x in short.items() if x <= share * (long + x))
    assert result.totals["paid_hours"] <= result.totals["covering_paid_hours"] == cheapest
    others = sum(row["heads"] for row in result.shifts if row["shift"] == "1h")
    assert others <= share * result.totals["heads"] and not result.totals["missed"]


def test_several_days_have_shifts_and_not_heads(forecast_file, cli):
    path = forecast_file([0, 90, 90, 0, 0, 0] * 2, step=240, opens=0)
    text = words(cli("plan", path, TARGET, "--shifts 8h").out)
    assert "Shifts that start" in text and " shifts), and every" in text and "heads)" not in text


def test_the_other_days_make_up_for_one_too_short_for_the_first_shift(forecast_file):
    path = forecast_file([0, 0, 2000, 600, 0, 0] * 2 + [0, 0, 100], step=240, opens=0)
    for share in (0.1, 0.3, 0.58):
        result = plan(path, shifts=["8h", "4h"], other_shifts=share, **GOAL)
        others = sum(row["heads"] for row in result.shifts if row["shift"] == "4h")
        assert 0 < others <= share * result.totals["heads"]
    with pytest.raises(ValueError, match="on days too short for 8h"):
        plan(path, shifts=["8h", "4h"], other_shifts=0, **GOAL)


def test_a_stray_call_is_named_and_shifts_fit_hours_that_cut_intervals(forecast_file, refusal):
    path = forecast_file([60] * 4 + [0] * 10 + [1], step=60)
    assert '--open "Mon 08:00-12:00"' in refusal("plan", path, TARGET, "--shifts 3h")
    result = plan(path, shifts=["1h+1h+90min"], open="Mon 08:30-09:30 10:30-12:00", **GOAL)
    heads = at_work(result, {"1h+1h+90min": (0, 1, 4, 5, 6)}, 0.5)
    assert list(map(bool, heads)) == [True, True, False, False, True, True, True]
