"""What a plan says of a real centre: one that never closes, closes early, or has busier days."""

import json
import math
import random
from datetime import datetime, timedelta

import pytest

from simulation.day import Interval
from simulation.fast.backend import PLAIN
from simulation.fast.days import compiled_for, drawn_day
from tests.centre import centre
from tests.support import words
from waitline import Station, Workers, plan, solve
from waitline.centre.plan import days_tried

GOAL = {"service_level": 0.8, "within": "20s"}
TARGET = "--service-level 80% --within 20s"


@pytest.fixture(autouse=True)
def _fewer_days(monkeypatch):
    monkeypatch.setattr(days_tried, "CUSTOMERS", 3000)


def staff_of(result):
    return [each.inputs["servers"] for each in result.intervals]


def roster(path, staff):
    lines = path.read_text().splitlines()
    path.write_text("".join(f"{x},{y}\n" for x, y in zip(lines, ["Agents", *staff])))
    return path


def test_a_level_day_that_never_closes_is_in_its_steady_state(forecast_file):
    path = roster(forecast_file([120] * 6, 35, step=240, opens=0), [22] * 6)
    result = plan(path, staff_column="Agents", within="20s")
    steady = solve(Station(0.5, 1 / 35, 22, within=1 / 3)).analytical
    assert result.totals["start"] == "running" and "carried round" in " ".join(result.notes)
    for each in result.intervals:
        for key in ("L", "Wq", "Pwait", "service_level"):
            assert each.analytical[key] == pytest.approx(steady[key], rel=1e-5)
    empty = plan(path, staff_column="Agents", within="20s", start="empty")
    assert empty.totals["start"] == "empty"
    assert empty.intervals[0].analytical["service_level"] > steady["service_level"] + 0.05


def test_a_running_plan_does_not_depend_on_where_the_file_is_cut(forecast_file):
    calls = [30, 10, 90, 160, 140, 100]
    one, other = (
        staff_of(plan(forecast_file(x, 35, step=240, opens=0), **GOAL))
        for x in (calls, calls[2:] + calls[:2])
    )
    assert other == one[2:] + one[:2]


def test_a_roster_that_falls_behind_for_ever_starts_empty(forecast_file, refusal):
    path = roster(forecast_file([120] * 2, 35, step=720, opens=0), [5, 6])
    result = plan(path, staff_column="Agents")
    assert result.totals["start"] == "empty" and "grow for ever" in " ".join(result.notes)
    assert "grow for ever" in refusal("plan", path, "--staff-column Agents --start running")


def test_swinging_handle_times_truly_meet_the_target(forecast_file):
    minutes, calls = [8, 15, 20, 5, 4], [60] * 5
    result = plan(forecast_file(calls, minutes, step=20), **GOAL)
    case = centre.Case(8 * 3600, 1200, calls, [60 * x for x in minutes], {})
    found = centre.simulate(case, staff_of(result), 3000, seed=1)
    for each, true in zip(result.intervals, found):
        value, error = true["service_level"]
        assert 0.8 <= each.analytical["service_level"] <= value + 3 * error
        assert each.analytical["service_level"] > value - 0.06  # and the margin is no large one


@pytest.mark.parametrize(
    ("calls", "minutes", "days"),
    [([20] * 7, [24] * 3 + [2] * 4, 6000), ([10] * 7, [40] * 2 + [2] * 5, 10_000)],
)
def test_long_calls_that_outlast_a_swing_are_allowed_for(calls, minutes, days, forecast_file):
    result = plan(forecast_file(calls, minutes, step=15), **GOAL)
    case = centre.Case(8 * 3600, 900, calls, [60 * x for x in minutes], {})
    found = centre.simulate(case, staff_of(result), days, seed=1)
    for each, true in zip(result.intervals, found):
        level, wait = true["service_level"], true["Wq"]
        assert 0.8 <= each.analytical["service_level"] <= level.value + 3 * level.error
        assert 60 * each.analytical["Wq"] >= wait.value - 3 * wait.error


@pytest.mark.parametrize(("calls", "noted"), [(5, False), (7.15, True)])
def test_a_line_that_has_not_settled_is_noted(calls, noted, forecast_file):
    path = roster(forecast_file([calls] * 2, 100, step=720, opens=0), [1, 1])  # 7.2 would fill one
    result, steady = plan(path, staff_column="Agents"), calls / (7.2 - calls)
    assert ("had not settled" in " ".join(result.notes)) == noted
    assert (result.intervals[0].analytical["L"] != pytest.approx(steady, rel=1e-5)) == noted


def test_rows_with_no_calls_at_the_end_change_nothing(forecast_file):
    plain, padded = (plan(forecast_file(x, 20), **GOAL) for x in ([20, 50], [20, 50, 0, 0]))
    assert padded.intervals[:2] == plain.intervals
    assert [(x.closed, x.servers_needed) for x in padded.intervals[2:]] == [(True, 0)] * 2
    assert padded.totals["agent_hours"] == plain.totals["agent_hours"]


def test_a_night_of_empty_rows_parts_two_days(forecast_file):
    first, *night, second = plan(forecast_file([90, *[0] * 5, 90], step=240), **GOAL).intervals
    assert all(each.closed for each in night) and first.analytical == second.analytical


def test_the_stressed_day_is_the_same_staff_on_more_calls(forecast_file, cli):
    result = plan(forecast_file([900, 1500, 700]), **GOAL)
    text = words(cli("plan", forecast_file([900, 1500, 700]), TARGET).out)
    busier = roster(forecast_file([945, 1575, 735]), staff_of(result))
    exact = plan(busier, staff_column="Agents", within="20s").totals["analytical"]
    for key, value in exact.items():
        assert result.totals["stressed"][key] == pytest.approx(value, rel=0.005)
    crowded = sum(each.analytical["rho"] > 0.9 for each in result.intervals)
    assert "5% more calls: would take" in text and f"above 90% in {crowded} of 3" in text
    capped = cli("plan", forecast_file([900, 1500, 700]), TARGET, "--max-utilization 90%")
    assert "Occupancy" not in capped.out


def test_a_forecast_error_is_the_mean_over_busier_and_quieter_days(forecast_file):
    def judged(factor, **error):
        path = roster(forecast_file([40 * factor, 60 * factor]), [7, 9])
        return plan(path, staff_column="Agents", within="20s", **error).intervals[1].analytical

    # A gamma density with a CV of 0.2. A day weighs as much as it has calls.
    factors = [0.3 + 0.1 * i for i in range(20)]
    weights = [x**25 * math.exp(-25 * x) for x in factors]
    days, found = list(map(judged, factors)), judged(1, forecast_error=0.2)
    for key in ("service_level", "Pwait", "Wq"):
        mean = math.fsum(x * day[key] for x, day in zip(weights, days)) / math.fsum(weights)
        assert found[key] == pytest.approx(mean, rel=0.005), key


def test_a_history_gives_the_forecast_error(tmp_path):
    rows = [
        f"2025-01-{13 + day},{hour}:00,{calls}\n"
        for day, calls in enumerate([400, 500, 600])
        for hour in (8, 9)
    ]
    (tmp_path / "f.csv").write_text("Date,Time,Calls\n" + "".join(rows))
    result = plan(tmp_path / "f.csv", average="day", mean_service="30s", **GOAL)
    # The days' totals have variance 40,000, of which their mean, 1,000, is chance.
    assert result.totals["day_to_day"] == pytest.approx(math.sqrt(39_000) / 1000)
    assert "--forecast-error 19.7%" in " ".join(result.notes)


def test_steady_staff_is_judged_on_the_days_of_a_log(tmp_path):
    draw, rows = random.Random(3), []
    for day, busy in enumerate([0.5, 1.5] * 4):
        now = opens = datetime(2025, 1, 6 + day, 9)
        while (now := now + timedelta(seconds=round(draw.expovariate(busy / 30)))).hour < 11:
            rows.append(f"{now},{draw.expovariate(1 / 180):.0f}\n")
    (tmp_path / "f.csv").write_text("arrival,service (s)\n" + "".join(rows))
    result = plan(tmp_path / "f.csv", step="1h", **GOAL)
    assert result.intervals[0].inputs["start"] == f"{opens:%H:%M}"
    assert result.totals["steady_missed"] == 2 and result.totals["steady"]["service_level"] < 0.7
    assert result.totals["day_to_day"] == pytest.approx(0.53, abs=0.08)


def test_jobs_change_nothing_and_progress_only_rises(forecast_file, cli, monkeypatch):
    path, seen = forecast_file([90, *[0] * 5, 70], step=240), []
    alone = cli("plan", path, TARGET, "--forecast-error 10% --format json --jobs 1").out
    monkeypatch.setattr("waitline.centre.plan.study.WORTH_PROCESSES", 1e-9)
    assert cli("plan", path, TARGET, "--forecast-error 10% --format json --jobs 2").out == alone
    assert json.loads(alone)["results"][0]["inputs"]["forecast_error"] == 0.1
    plan(forecast_file([30, 60, 40]), workers=Workers(1, progress=seen.append), **GOAL)
    assert len(set(seen)) > 5 and seen == sorted(seen) and seen[-1] <= 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [("--forecast-error 0.01%", "from 0.1% to 100%"), ("--start never", "--start")],
)
def test_refusals(options, cause, forecast_file, refusal):
    assert cause in refusal("plan", forecast_file([30]), TARGET, options)


@pytest.mark.parametrize(
    "compiled", [False, pytest.param(True, marks=pytest.mark.needs("numba"))], ids=str
)
def test_the_fast_day_is_the_event_loop_to_the_last_bit(compiled):
    backend = compiled_for("exponential") if compiled else PLAIN
    for seed in range(25):
        pick = random.Random(seed).choice
        day = [Interval(30, pick([0, 1, 3]), pick([1, 8]), pick([0, 2, 9, 25])) for _ in range(5)]
        day.append(Interval(30, 1, 2, 3))
        fast = drawn_day(day, "exponential", None, 0.5, seed, "day", backend)
        # Patience is the event loop's alone, and nobody's runs out here.
        assert fast == drawn_day(day, "exponential", 1e300, 0.5, seed, "day", PLAIN)


@pytest.mark.parametrize(
    ("staff", "error", "behind"), [(1, None, "With 5% more"), (2, 0.05, "On the stead")]
)
def test_a_comparison_that_would_never_settle_says_so(staff, error, behind, forecast_file):
    path = roster(forecast_file([7, 7], 100, step=720, opens=0), [staff] * 2)  # 0.97 of one's work
    result = plan(path, staff_column="Agents", max_utilization=0.99, forecast_error=error)
    assert [note[:12] for note in result.notes if "grow from day to day" in note] == [behind]


def history(path, hours, calls_at):
    """Write a row for each of some hours since a Monday began."""
    rows = (f"{datetime(2025, 1, 13) + timedelta(hours=x)},{calls_at(x)}\n" for x in hours)
    path.write_text("Time,Calls\n" + "".join(rows))
    return path


@pytest.mark.parametrize("average", ["day", "week"])
@pytest.mark.parametrize("zero_rows", [False, True])
@pytest.mark.parametrize("nights", [5, 7])
def test_a_night_past_midnight_is_one_day_of_a_history(average, zero_rows, nights, tmp_path):
    busy = [24 * night + hour for night in range(nights) for hour in (22, 23, 24, 25)]
    hours = range(24 * nights + 24) if zero_rows else busy
    path = history(tmp_path / "f.csv", hours, lambda hour: 60 * (hour in busy))
    result = plan(path, average=average, mean_service="3min", **GOAL)
    rows = [x.inputs for x in result.intervals if x.inputs["calls"]]
    assert [x["calls"] for x in rows] == [60] * (4 if average == "day" else len(busy))
    assert rows[0]["start"].endswith("22:00") and not result.totals.get("day_to_day")


def test_whole_dates_of_a_night_centre_are_counted_as_dates(tmp_path):
    hours = [24 * day + hour for day in range(3) for hour in (0, 1, 22, 23)]
    path = history(tmp_path / "f.csv", hours, lambda _: 60)
    result = plan(path, average="day", mean_service="3min", **GOAL)
    assert [x.inputs["calls"] for x in result.intervals] == [60] * 4


@pytest.mark.parametrize(("days", "start"), [(5, "empty"), (7, "running")])
def test_a_mean_week_runs_only_if_it_is_whole(days, start, tmp_path):
    path = history(tmp_path / "f.csv", range(0, 24 * days, 12), lambda _: 60)
    assert plan(path, average="week", mean_service="3min", **GOAL).totals["start"] == start


def test_dates_with_no_calls_are_named_where_they_lower_a_mean(tmp_path):
    hours = [24 * day + hour for day in range(7) for hour in (9, 10)]
    path = history(tmp_path / "f.csv", hours, lambda hour: 70 * (hour < 120))
    day, week = (plan(path, average=x, mean_service="3min", **GOAL) for x in ("day", "week"))
    assert day.intervals[0].inputs["calls"] == 50 and "2 of those dates" in " ".join(day.notes)
    assert "of those dates" not in " ".join(week.notes)


def test_rows_with_no_calls_before_opening_are_closed(forecast_file):
    result = plan(forecast_file([0, 0, 30, 0, 30]), **GOAL)
    assert [bool(each.closed) for each in result.intervals] == [True, True, False, False, False]
