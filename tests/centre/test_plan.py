# ruff: noqa: E501  (a case reads best on one line)
import csv
import json
import random
from datetime import datetime, timedelta
from math import inf

import pytest

from analytical.day import Day
from simulation import Station
from simulation.customers import Customer
from simulation.day import Interval, simulate_day
from simulation.general import simulate_log
from tests.support import ROOT, words
from waitline import plan
from waitline.centre.plan import days_tried

SUPPORT = ROOT / "examples/forecast.csv"
TARGET = "--service-level 80% --within 20s"


@pytest.fixture(autouse=True)
def _fewer_days(monkeypatch):
    monkeypatch.setattr(days_tried, "CUSTOMERS", 3000)


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "f.csv").write_text(text)
        return tmp_path / "f.csv"

    return write


def test_the_support_desk(cli):
    document = json.loads(
        cli("plan", SUPPORT, "--service-level 80% --within 1min --shrinkage 30% --format json").out
    )
    totals, entries = document["totals"], document["results"]
    assert (
        totals["agent_intervals"] <= 615 and totals["agent_hours"] == totals["agent_intervals"] / 2
    )
    assert (totals["steady_agent_intervals"], totals["steady_missed"], totals["missed"]) == (
        638,
        7,
        0,
    )
    assert min(entry["steady"]["service_level"] for entry in entries) == pytest.approx(
        0.62, abs=0.005
    )
    assert (entries[1]["inputs"]["start"], entries[1]["inputs"]["calls"]) == ("08:30", 25)
    assert all(0 <= 7 * e["servers_scheduled"] - 10 * e["servers_needed"] < 7 for e in entries)


@pytest.mark.parametrize("seed", range(12))
def test_every_target_is_met_and_no_interval_can_lose_a_channel(seed, file):
    pick = random.Random(seed).choice
    calls, mean = [pick([0, 3, 30, 70]) for _ in range(5)], pick([120, 1500])
    patience, within = pick([(None, 20), (300, 20), (None, 2400), (300, 200)])
    name, key, bound = pick(
        [
            ("service_level", "service_level", 0.8),
            ("max_wait", "Wq", 40),
            ("max_pwait", "Pwait", 0.3),
        ]
    )
    rows = "".join(f"{8 + i // 2}:{i % 2 * 3}0,{count},{mean}\n" for i, count in enumerate(calls))
    result = plan(
        file("time,calls,aht\n" + rows),
        unit="seconds",
        within=within,
        patience=patience,
        **{name: bound},
    )
    calls = calls[: max(i for i, count in enumerate(calls) if count) + 1]  # the rest is closed
    day = Day([(1800, count / 1800, mean) for count in calls], patience, within)

    def good(staff):
        values = [x[key] for stage in day.stages(staff) if key in (x := stage.measures(staff))]
        return all(x >= bound if key == "service_level" else x <= bound for x in values)

    staff = [each.servers_needed for each in result.intervals]
    staff, closed = staff[: len(calls)], staff[len(calls) :]
    assert good(staff) and not any(closed)
    for i in (i for i, count in enumerate(calls) if staff[i] > (count > 0)):
        assert not good([servers - (j == i) for j, servers in enumerate(staff)])


@pytest.mark.parametrize("patience", [None, "4min"])
def test_simulation_agrees_with_theory_when_staff_falls_steeply(patience, file, monkeypatch):
    monkeypatch.setattr(days_tried, "CUSTOMERS", 80_000)
    text = "time,calls,aht (min),agents\n8:00,40,10,25\n8:15,20,10,5\n8:30,5,10,0\n8:45,25,10,22\n9:00,8,10,4\n"
    for each in plan(file(text), staff_column="agents", within="5min", patience=patience).intervals:
        assert each.interval
        for key, (low, high) in each.interval.items():  # its width is 3.9 standard errors
            assert each.simulated[key] == pytest.approx(each.analytical[key], abs=high - low), key


def test_steady_staff_gives_the_waits_of_the_plain_engine():
    draw = random.Random(1).expovariate
    times = sorted(draw(0.1) % 30 for _ in range(400))
    services = [draw(5) for _ in times]
    customers = (
        Customer(i, *pair, inf, inf, int(pair[0] // 10))
        for i, pair in enumerate(zip(times, services))
    )
    sums = simulate_day([Interval(10, 0, 1, 3)] * 3, customers, False, 0, 1, "")
    plain = simulate_log(Station(1, 1, 3), (times, services), "fast")[0]
    assert sum(each.wait for each in sums) / 400 == pytest.approx(plain.measures["Wq"])


def test_one_overloaded_row_is_a_day(file, entries):
    (entry,) = entries(
        "plan",
        file("Time,Calls,AHT (s),Agents\n9:00,428,258,60\n"),
        "--staff-column Agents --within 20s",
    )
    assert entry["inputs"]["servers"] == 60 and "servers_needed" not in entry
    assert entry["analytical"]["service_level"] == pytest.approx(0.67, abs=0.01)


def forecast(header, *starts, calls=(12, 0, 30), handle="180"):
    return (
        header
        + "\n"
        + "".join(f"{start},{count},{handle}\n" for start, count in zip(starts, calls))
    )


USUAL = "Time,Calls,AHT (s)"
FORMS = [
    (forecast(USUAL, "12:00-12:30", "12:30 - 13:00", "13:00 to 13:30"), ""),
    (forecast(USUAL, "12:00-12:29", "12:30-12:59", "13:00-13:29"), ""),
    (forecast(USUAL, "12:00-12:30 PM", "12:30-1:00 PM", "1:00-1:30 PM"), ""),
    (forecast(USUAL, "12:00", "12:30", "1:00"), ""),
    (forecast(USUAL, "1200", "1230", "1300") + "Total,42,\n", ""),
    (forecast(USUAL, "12.00", "12.30", "13.00"), ""),
    (forecast("Start,Duration (min),Customers,Service time (s)", "12:00,30", "12:30,30", "13:00,30"), ""),
    (forecast(USUAL, "13:00", "12:00", "12:30", calls=(30, 12, 0)), ""),
    (forecast("Interval,Volume,Handle Time", "1", "2", "3", handle="0:03:00"), "--step 30min"),
    (forecast("Start,End,Calls Answered,Calls Offered,AHT (mm:ss)", "12:00,12:30,9", "12:30,13:00,0", "13:00,13:30,9", handle="3:00"), ""),
    (forecast("Interval Start,Calls per hour,Avg Handle Time (min)", "2025-01-13 12:00", "2025-01-13 12:30", "2025-01-13 13:00", calls=(24, 0, 60), handle="3"), ""),
    (forecast("Date,Period,Forecast,Notes", *(f"13/01/25,{x}" for x in ("12:00", "12:30", "13:00")), handle="x"), "--mean-service 3min"),
    (forecast("when,how many,AHT", "12:00", "12:30", "13:00").replace(",0,180", ",0,").replace(",", ";"), "--calls-column 2 --unit s"),
    (forecast("ds,value,AHT (s)", *(f"2025-01-13 {x}" for x in ("12:00", "12:30", "13:00"))), ""),
    (forecast("Time,Forecast Agents,Calls,Forecast AHT (s)", "12:00,7", "12:30,7", "13:00,9"), ""),
    (forecast("Period,Start,Expected Customers,Service Time (s)", "1,12:00", "2,12:30", "3,13:00"), ""),
    (forecast("hour,minute,calls,AHT (s)", "12,0", "12,30", "13,0"), ""),
    (forecast("Interval Ending,Calls,AHT (s)", "12:30", "13:00", "13:30"), ""),
    (forecast("Time,Lost,Answered,Talk (s),ACW (min)", "12:00,2", "12:30,0", "13:00,", calls=(10, 0, 30), handle="120,1"), "--calls-column Answered+Lost --service-column 4+5"),
    ("Time,Monday,Tuesday,Total\n12:00,12,,12\n12:30,0,,0\n13:00,30,,30\n", "--mean-service 3min"),
    ("Time,Monday,Tuesday\n12:00,5,12\n12:30,5,0\n13:00,5,30\n", "--mean-service 3min --calls-column Tuesday"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "options"), FORMS, ids=range(len(FORMS)))
def test_every_form_gives_the_same_plan(text, options, file, entries):
    def read(*words):
        return [
            (e["inputs"]["calls"], e["servers_needed"], e["analytical"]["L"])
            for e in entries("plan", *words, TARGET)
        ]

    clean = read(file(forecast(USUAL, "12:00", "12:30", "13:00")))
    assert read(file(text), options) == clean


@pytest.mark.parametrize(
    "text",
    [
        "Hour,Mon,Tue\n10-11,1,3\n11-12,2,4\nTotal,3,7\n",
        "Volumes\nDay,Date,10:00,11:00,Notes\nMon,2025-01-13,1,2,\nTue,2025-01-14,3,4,rain\n",
        "Day,Time,Calls\nMon,10AM - 11AM,1\nMon,11AM - 12PM,2\nTue,10AM - 11AM,3\nTue,11AM - 12PM,4\n",
    ],
)
def test_days_side_by_side_or_one_below_another(text, file, entries):
    rows = [e["inputs"] for e in entries("plan", file(text), TARGET, "--mean-service 60s")]
    assert [(x["start"][-5:], x["length"], x["calls"]) for x in rows] == [
        (start, 3600, calls) for calls, start in enumerate(["10:00", "11:00"] * 2, 1)
    ]


@pytest.mark.parametrize("cells", [(1800, 3600, 5400), (180, 180, 180)])
def test_a_total_handle_time_is_told_by_its_values(cells, file, entries):
    rows = (f"{7 + i}:00,{12 * i},{10 * i},{cell}\n" for i, cell in enumerate(cells, 1))
    text = "Time,Offered,Handled,Total Handle Time (s)\n" + "".join(rows)
    rates = [e["inputs"]["mu"] for e in entries("plan", file(text), TARGET)]
    assert rates == pytest.approx([1 / 180] * 3)


def test_each_day_starts_empty_and_a_gap_in_the_night_is_no_error(file, entries):
    rows = [f"2025-01-{day} {time}" for day in (13, 14) for time in ("8:00", "8:30")]
    first, _, third, _ = entries("plan", file(forecast(USUAL, *rows, calls=(9, 90, 9, 90))), TARGET)
    assert (
        third["inputs"]["start"] == "2025-01-14 08:00"
        and third["analytical"] == first["analytical"]
    )


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (
            forecast(USUAL, "8:00", "8:30", "9:30"),
            TARGET,
            "row 4: start '9:30': there is a gap of 30",
        ),
        (
            forecast(USUAL, "8:00-8:30", "8:15-8:45"),
            TARGET,
            "row 3: start '8:15-8:45': it overlaps",
        ),
        (forecast(USUAL, "8:00", "8:00", "8:30"), TARGET, "overlaps"),
        (forecast("Time,Call rate,AHT (s)", "8:00", "8:30", "9:00"), TARGET, "a rate or a count"),
        (forecast("Time,Calls Answered,AHT (s)", "8:00", "8:30"), TARGET, "needs those offered"),
        (forecast(USUAL, "8:00", "8:30", calls=(3, -1)), TARGET, "row 3: calls '-1'"),
        (forecast(USUAL, "8:00", "8:30", calls=(3, "")), TARGET, "row 3: calls ''"),
        (
            forecast("ds,low,high,AHT (s)", "2025-01-13 8:00,5", "2025-01-13 8:30,0"),
            TARGET,
            "--calls-column",
        ),
        ("Time,Mon,Tue\n8:00,?,3\n8:30,4,5\n", f"{TARGET} --mean-service 9s", "row 2: calls '?'"),
        (forecast("Time,Abandoned,Answered,AHT (s)", "8:00,1"), TARGET, "--calls-column 3+2"),
        (forecast("Time,Calls,Total Handle Time (s)", "8:00"), TARGET, "one call or for all"),
        (forecast(USUAL, "8:00", handle="0"), TARGET, "above 0"),
        (forecast("Time,Calls,AHT", "8:00"), TARGET, "--unit seconds"),
        (forecast(USUAL, "8:00"), "--service-level 80% --within 20", "--within has no unit"),
        (forecast(USUAL, "8:00"), "", "no target"),
        (forecast(USUAL, "8:00", calls=[90_000]), TARGET, "5,000 at most"),
        (forecast(USUAL, "8:00"), "--max-pwait 1e-6 --service constant", "cannot resolve"),
    ],
)
def test_refusals(text, options, cause, file, refusal, monkeypatch):
    monkeypatch.setattr("waitline.centre.staff.search.CLOSE_CALL", 1)
    assert cause in refusal("plan", file(text), options)


def test_simulation_settles_other_service_times(file, monkeypatch):
    monkeypatch.setattr(days_tried, "CUSTOMERS", 10_000)
    path = file(forecast(USUAL, "8:00", "8:30", calls=(30, 30), handle="1800"))
    usual, constant = (
        plan(path, service_level=0.8, within="20s", service=x) for x in ("exponential", "constant")
    )
    # Nobody leaves in the first half hour when every service lasts that long.
    assert constant.intervals[0].servers_needed > usual.intervals[0].servers_needed + 4
    assert all(
        each.simulated["service_level"] >= 0.8 and each.approximation for each in constant.intervals
    )


def test_a_log_is_planned_for_its_average_day_and_then_fitted(file, cli):
    draw, rows = random.Random(3), []
    for day, busy in enumerate([0.5, 1.5] * 4):
        now = opens = datetime(2025, 1, 6 + day, 9)
        while (
            now := now + timedelta(seconds=round(draw.expovariate(busy / 30)))
        ) < opens + timedelta(hours=2):
            rows.append(f"{now},{draw.expovariate(1 / 180):.0f}\n")
    path = file("arrival,service (s)\n" + "".join(rows))
    result = plan(path, service_level=0.8, within="20s", step="1h")
    assert (
        [each.inputs["start"] for each in result.intervals]
        == result.totals["fell_short"]
        == ["09:00", "10:00"]
    )
    assert result.totals["calls"] == len(rows) / 8
    assert result.totals["dispersion"] == pytest.approx(1 + 60**2 * 8 / 7 / 120, rel=0.25)
    for each in result.intervals:
        assert (
            each.replayed["service_level"] >= 0.8 and each.servers_needed > each.average_day_servers
        )
    assert "fitted to those days" in words(cli("plan", path, TARGET).out)


def test_text_and_csv(cli):
    command = "plan", SUPPORT, "--service-level 80% --within 1min --max-pwait 30% --shrinkage 10%"
    assert max(map(len, cli(*command).out.splitlines())) <= 80
    rows = list(csv.DictReader(cli(*command, "--format csv").out.splitlines()))
    assert len(rows) == 16 and list(rows[0])[:2] == ["start", "calls"] and rows[0]["servers_needed"]


@pytest.mark.needs("matplotlib")
def test_the_plot(cli, tmp_path):
    assert cli("plan", SUPPORT, TARGET, "--plot", tmp_path / "a.svg").code == 0
    assert "steady-state staffing" in (tmp_path / "a.svg").read_text()


def test_a_misspelt_keyword_is_refused_and_not_ignored():
    with pytest.raises(TypeError, match="max_weight"):
        plan("forecast.csv", max_weight=3)
