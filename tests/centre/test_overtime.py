"""A plan pays for all the work that it serves, and gains nothing by swapping busy people out."""

import math
import random
from dataclasses import replace

import pytest

from analytical.day import Day
from analytical.overtime import overtime, wasteful_gaps
from tests.centre import centre
from tests.centre.test_plan_holds import planned, staff_of
from tests.support import words
from waitline import plan
from waitline.centre.plan import days_tried, study
from waitline.centre.staff.study import search_for

GOAL = {"service_level": 0.8, "within": "10min"}
SAWTOOTH = [3, 17, 28, 33, 38, 39, 41, 43, 24, 37, 22, 38, 15, 38, 10, 40]


@pytest.fixture(autouse=True)
def _fewer_days(monkeypatch):
    monkeypatch.setattr(days_tried, "CUSTOMERS", 1)


def with_agents(path, staff):
    lines = path.read_text().splitlines()
    path.write_text("".join(f"{x},{y}\n" for x, y in zip(lines, ["Agents", *staff])))
    return path


def test_ample_staff_has_only_the_calls_in_progress_at_closing():
    rate, mean, length = 0.01, 600, 900
    in_progress = rate * mean * (1 - math.exp(-length / mean))  # M/M/infinity, from empty
    day = Day([(length, rate, mean)], None, None)
    assert overtime(day, [60]) == pytest.approx(in_progress * mean)


def test_a_gap_is_wasteful_only_while_its_overtime_costs_more_than_it_saves():
    day = Day([(900, 1, 1800)] * 6, None, None)  # so many calls that every channel is busy
    # At time and a half, a leaver's 30 minutes cost three quarter hours.
    assert wasteful_gaps(day, [3, 2, 2, 3, 3, 3]) == [1]
    assert not wasteful_gaps(day, [3, 2, 2, 2, 2, 3]) and not wasteful_gaps(day, [3, 3, 2, 2, 1, 1])


def test_a_flat_day_of_long_calls_has_level_staff(forecast_file):
    result = plan(forecast_file([20] * 16, 30, step=15), **GOAL)
    staff, totals = staff_of(result), result.totals
    assert staff[:7] == sorted(staff[:7])
    assert all(staff[i] >= min(max(staff[:i]), max(staff[i:])) - 1 for i in range(1, 16))
    paid = totals["agent_hours"] + totals["overtime_hours"]
    assert 160 < paid < totals["steady_agent_hours"] + totals["steady_overtime_hours"]
    assert not totals["missed"]


@pytest.mark.needs("highspy")
def test_a_change_of_shift_that_keeps_the_head_count_has_its_overtime(forecast_file):
    path, goal = forecast_file([4] * 4, 60, step=360, opens=0), {"max_pwait": 0.3}
    short = plan(path, shifts=["6h"], **goal)
    # Two thirds of a channel is busy at each of four changes, and has an hour to go.
    own = 1 - math.exp(-6)  # the others began a shift earlier, and were counted then
    assert staff_of(short) == [2] * 4
    assert short.totals["overtime_hours"] == pytest.approx(4 * 2 / 3 * own, rel=1e-4)
    either = plan(path, shifts=["6h", "12h"], **goal)
    assert {row["shift"] for row in either.shifts} == {"12h"}
    assert either.totals["overtime_hours"] == pytest.approx(2 * 2 / 3, rel=1e-4)


def test_a_sawtooth_roster_is_shown_its_overtime(forecast_file, cli):
    path = with_agents(forecast_file([20] * 16, 30, step=15), SAWTOOTH)
    result = plan(path, staff_column="Agents")
    # Nobody gives up, so what the channels on duty do not do of the 160 hours is overtime.
    on_duty = sum(x.analytical["rho"] * x.inputs["servers"] / 4 for x in result.intervals)
    assert result.totals["overtime_hours"] == pytest.approx(160 - on_duty)
    shown = f"Overtime: {160 - on_duty:.1f} hours, so {116.5 + 160 - on_duty:.1f} in all"
    assert shown in words(cli("plan", path, "--staff-column Agents").out)


def test_a_log_has_the_overtime_of_its_own_days(tmp_path):
    rows = "2025-01-06 09:00:00,600\n2025-01-06 09:50:00,1800\n2025-01-07 09:30:00,5400\n"
    (tmp_path / "f.csv").write_text("arrival,service (s)\n" + rows)
    totals = plan(tmp_path / "f.csv", step="1h", **GOAL).totals
    # One day runs 20 minutes past ten, and the other an hour.
    assert totals["overtime_hours"] == totals["steady_overtime_hours"] == pytest.approx(2 / 3)


def exponential_search(station, *rest):
    """Simulating each interval's steady staff is slow, and any staff will do to compare with."""
    return search_for(replace(station, service="exponential"), *rest)


def long_calls(number):
    """Cases 0 to 7 hold every pair of the six kinds."""
    rng = random.Random(f"overtime {number}")
    a, b, c = (number >> bit & 1 for bit in range(3))
    runs, swings, error, patience, shifts, constant = a, b, c, a ^ b, a ^ c, b ^ c
    step, count = (6 * 3600, 4) if runs else (1800, 6)
    aht = [step * rng.choice((1, 2, 3)) // (2 if runs else 1) for _ in range(count)]
    aht = aht if swings else aht[:1] * count
    return centre.Case(
        opens=0 if runs else 8 * 3600,
        step=step,
        calls=[round(rng.uniform(3, 5) * (2 - runs) * step / max(aht), 2) for _ in aht],
        aht=aht,
        targets={"service_level": rng.choice((0.6, 0.8))},
        within=step // 30 if runs else step * 2 // 3,
        patience=2 * step if patience else None,
        error=0.1 if error else None,
        shifts=(("12h", "6h") if runs else ("2h", "1h")) if shifts else (),
        service=(lambda _, aht: aht) if constant else None,
    )


@pytest.mark.parametrize(
    "number",
    [
        pytest.param(x, marks=[pytest.mark.needs("highspy")] * bool(long_calls(x).shifts))
        for x in range(8)
    ],
)
def test_paid_hours_are_never_below_the_work_served(number, tmp_path, monkeypatch):
    case, days = long_calls(number), 100
    monkeypatch.setattr(days_tried, "FEWEST_DAYS", days)
    monkeypatch.setattr(study, "search_for", exponential_search)
    result = planned(case, tmp_path, service="constant" if case.service else "exponential")
    totals, relieved = result.totals, centre.relieved(case, result.shifts or ())
    steady = [each.steady_servers for each in result.intervals]
    for staff, changes, hours, extra in (
        (staff_of(result), relieved, totals.get("paid_hours", totals["agent_hours"]), ""),
        (steady, None, totals["steady_agent_hours"], "steady_"),
    ):
        true, work = centre.hours_worked(case, staff, 1000, number, changes)
        found = totals[f"{extra}overtime_hours"]
        assert hours + found >= work.value + 4 * work.error
        # The plan's own simulation has fewer days, and one rate for a mixture is approximate.
        error = true.error * math.sqrt(1 + bool(case.service) * 1000 / days)
        approximate = len(set(case.aht)) > 1 or case.shifts
        assert abs(found - true.value) <= 4 * error + 0.05 * bool(approximate) * true.value
