"""What `plan` makes of a centre's history: dates, averages, queues, totals and blanks."""

import json
import random
from datetime import date, timedelta

import pytest

from tests.centre.tables.disguises import tries, whole


@pytest.fixture
def plan(tmp_path, cli):
    def run(text, options="", verb="plan --dry-run"):
        (tmp_path / "history.csv").write_text(text, encoding="utf-8")
        return cli(verb, tmp_path / "history.csv", "--format json", *whole(options))

    return run


def report(ran):
    assert ran.code == 0, ran.err
    return json.loads(ran.out)


def intervals(ran):
    """Give the time of day, calls and handle time in seconds of each interval with calls."""
    inputs = [entry["inputs"] for entry in report(ran)["results"]]
    sizes = {"seconds": 1, "minutes": 60}
    return [
        (x["start"][-5:], round(x["calls"], 6), round(sizes[x["unit"]] / x["mu"], 6))
        for x in inputs
        if x["calls"]
    ]


DAYS = """date,time,calls,aht (s)
2024-03-18,09:00,10,100
2024-03-18,09:30,20,200
2024-03-19,09:00,30,200
2024-03-19,09:30,60,100
2024-03-20,09:00,20,100
2024-03-20,09:30,40,50
"""
TUESDAY = [("09:00", 30, 200), ("09:30", 60, 100)]


def test_from_and_to_are_inclusive(plan):
    assert intervals(plan(DAYS, "--from 2024-03-19 --to 2024-03-19")) == TUESDAY
    assert [row[1] for row in intervals(plan(DAYS, "--from 2024-03-19"))] == [30, 60, 20, 40]
    assert [row[1] for row in intervals(plan(DAYS, "--to 2024-03-19"))] == [10, 20, 30, 60]


def test_faults_outside_the_dates_do_not_count(plan):
    text = DAYS + "2024-03-20,09:30,-4,50\n"
    assert plan(text).code == 2
    assert intervals(plan(text, "--from 2024-03-19 --to 2024-03-19")) == TUESDAY


@pytest.mark.parametrize(
    "options", ["--from 2025-01-01", "--from 2024-03-20 --to 2024-03-18", "--from 18/03/2024"]
)
def test_dates_that_keep_nothing_are_refused(options, plan):
    assert plan(DAYS, options).code == 2


def test_the_average_day_weights_handle_times_by_calls(plan):
    # (1000 + 6000 + 2000) / 60 and (4000 + 6000 + 2000) / 120
    assert intervals(plan(DAYS, "--average day")) == [("09:00", 20, 150), ("09:30", 40, 100)]


def test_the_average_is_over_the_dates_kept(plan):
    ran = plan(DAYS, "--average day --to 2024-03-19")
    assert intervals(ran) == [("09:00", 20, 175), ("09:30", 40, 125)]


def test_an_interval_with_no_row_on_a_date_had_no_calls(plan):
    ran = plan(DAYS + "2024-03-20,10:00,9,80\n", "--average day")
    assert intervals(ran)[2:] == [("10:00", 3, 80)]


def test_a_gap_within_a_day_had_no_calls(plan):
    text = DAYS + "2024-03-20,10:00,9,80\n2024-03-21,09:00,20,150\n2024-03-21,10:00,3,80\n"
    wanted = [("09:00", 20, 150), ("09:30", 30, 100), ("10:00", 3, 80)]
    assert intervals(plan(text, "--average day")) == wanted


def test_the_average_week_keeps_weekdays_apart(plan):
    text = DAYS + "2024-03-25,09:00,30,300\n2024-03-25,09:30,40,200\n"
    monday, wednesday = (
        [("09:00", 20, 250), ("09:30", 30, 200)],
        [("09:00", 20, 100), ("09:30", 40, 50)],
    )
    assert intervals(plan(text, "--average week")) == monday + TUESDAY + wednesday


QUEUES = """time,queue,calls,aht (s)
09:00,Sales,10,100
09:00,Help,30,200
09:30,Sales,20,300
09:30,Help,20,100
10:00,Sales,5,60
10:00,Help,0,
"""


def test_several_queues_in_an_interval_are_a_doubt(plan):
    ran = plan(QUEUES)
    offered = " ".join(tries(ran))
    assert ran.code == 2 and "--pool" in offered and "--where queue=Sales" in offered


def test_pool_adds_calls_and_weights_handle_times(plan):
    wanted = [("09:00", 40, 175), ("09:30", 40, 200), ("10:00", 5, 60)]
    assert intervals(plan(QUEUES, "--pool")) == wanted


def test_where_keeps_one_queue(plan):
    wanted = [("09:00", 10, 100), ("09:30", 20, 300), ("10:00", 5, 60)]
    assert intervals(plan(QUEUES, "--where queue=Sales")) == wanted


def test_a_total_is_divided_by_the_calls_offered(plan):
    text = "time,calls,Zork\n09:00,10,1000\n09:30,20,4000\n10:00,5,750\n"
    ran = plan(text, "--total-service-column Zork --unit seconds")
    assert intervals(ran) == [("09:00", 10, 100), ("09:30", 20, 200), ("10:00", 5, 150)]


@pytest.mark.parametrize("options", ["", "--total-service-column 4"])
def test_a_total_is_divided_by_the_calls_handled(options, plan):
    text = "time,Offered,Handled,Total handle time (s)\n"
    text += "09:00,10,8,800\n09:30,20,15,3000\n10:00,5,5,750\n"
    wanted = [("09:00", 10, 100), ("09:30", 20, 200), ("10:00", 5, 150)]
    assert intervals(plan(text, options)) == wanted


def test_a_row_of_totals_is_no_interval(plan):
    text = "time,calls,aht (s)\n09:00,30,200\n09:30,60,100\nTotal,90,133\n"
    assert intervals(plan(text)) == TUESDAY


def test_a_blank_handle_time_takes_the_weighted_mean(plan):
    ran = plan("time,calls,aht (s)\n09:00,10,100\n09:30,7,\n10:00,30,200\n")
    assert intervals(ran) == [("09:00", 10, 100), ("09:30", 7, 175), ("10:00", 30, 200)]
    assert "handle time" in " ".join(report(ran)["notes"])


@pytest.mark.parametrize(("heading", "options"), [("aht (ms)", ""), ("aht", "--unit milliseconds")])
def test_milliseconds_are_reported_in_seconds(heading, options, plan):
    ran = plan(f"time,calls,{heading}\n09:00,30,200000\n09:30,60,100000\n", options)
    assert intervals(ran) == TUESDAY
    assert report(ran)["results"][0]["inputs"]["unit"] == "seconds"


def test_a_dry_run_gives_inputs_alone(plan):
    found = report(plan(DAYS))
    assert all({key for key in entry if entry[key]} == {"inputs"} for entry in found["results"])
    assert "'calls'" in found["read_as"]["calls"]


NO_TIMES = {
    "counts": "calls,aht (s)\n12,180\n30,200\n41,190\n38,210\n22,170\n9,160\n",
    "rising counts": "calls,aht (s)\n9,180\n12,200\n22,190\n30,210\n38,170\n41,160\n",
    "weights": "slot,weight\n1,0.05\n2,0.15\n3,0.3\n4,0.25\n5,0.15\n6,0.1\n",
    "weekdays": "day,share\nMon,0.3\nTue,0.2\nWed,0.2\nThu,0.15\nFri,0.15\n",
}


@pytest.mark.parametrize("verb", ["plan --dry-run", "replay -M 1"])
@pytest.mark.parametrize("case", NO_TIMES)
def test_counts_or_weights_with_no_times_are_refused(case, verb, plan):
    assert plan(NO_TIMES[case], "--unit seconds", verb).code == 2


def test_a_forecast_is_not_replayed_as_a_log(plan):
    ran = plan(DAYS, verb="replay -M 1")
    assert ran.code == 2 and "plan" in ran.err


CHANGE = """arrival,service (s)
2024-03-30T09:05:00+01:00,100
2024-03-30T09:20:00+01:00,200
2024-03-31T09:10:00+02:00,60
2024-03-31T09:12:00+02:00,90
2024-03-31T09:25:00+02:00,300
"""


def test_a_plan_from_a_log_keeps_its_own_clock(plan):
    assert intervals(plan(CHANGE)) == [("09:00", 2.5, 150)]


def test_a_forecast_keeps_its_own_clock(plan):
    text = """start,calls,aht (s)
2024-03-30T09:00+01:00,10,100
2024-03-30T09:30+01:00,20,200
2024-03-31T09:00+02:00,30,200
2024-03-31T09:30+02:00,60,100
"""
    assert intervals(plan(text)) == [("09:00", 10, 100), ("09:30", 20, 200), *TUESDAY]


def test_a_service_across_a_change_of_clocks_is_the_time_that_passed(plan):
    text = """arrival,start,end
2024-03-31T01:50+01:00,2024-03-31T01:50+01:00,2024-03-31T01:54+01:00
2024-03-31T01:52+01:00,2024-03-31T01:54+01:00,2024-03-31T01:58+01:00
2024-03-31T01:55+01:00,2024-03-31T01:58+01:00,2024-03-31T03:02+02:00
"""
    assert intervals(plan(text)) == [("01:30", 3, 240)]


def hourly(days, hours=range(24)):
    """Write ten calls an hour, from Monday 18 March 2024."""
    rows = (f"2024-03-{18 + day} {hour:02}:00,10,60\n" for day in days for hour in hours)
    return "time,calls,aht (s)\n" + "".join(rows)


def called(ran):
    inputs = [entry["inputs"] for entry in report(ran)["results"]]
    return {x["start"].removeprefix("2024-03-"): x["calls"] for x in inputs if x["calls"]}


@pytest.mark.parametrize(
    ("options", "starts"),
    [
        ('"mon-tue 8:00-9:00" "Thu,Sat 23:00-23:59"', "18 08:00,19 08:00,21 23:00,23 23:00"),
        ('"Sun-Mon 23:00-01:00"', "18 00:00,18 23:00,19 00:00,24 23:00"),
        ('"Wed 08:00-09:00, 11:00-12:00; Fri 09:00-10:00"', "20 08:00,20 11:00,22 09:00"),
        ("09:00-11:00 --average day", "09:00,10:00"),
        ('"Fri 23:00-01:00" --average week', "Fri 23:00,Sat 00:00"),
    ],
)
def test_open_keeps_its_hours(plan, options, starts):
    ran = plan(hourly(range(7)), f"--open {options}")
    assert called(ran) == dict.fromkeys(starts.split(","), 10)


def test_open_counts_the_rest_and_splits_what_it_cuts(plan):
    ran = plan(hourly([0]), "--open 08:30-10:00")
    assert called(ran) == {"18 08:30": 10, "18 09:00": 5, "18 09:30": 5}
    assert "220 of the 240 calls lie outside --open" in report(ran)["notes"][0]


def test_open_goes_by_named_weekdays_and_closes_a_gap(plan):
    rows = (f"{day},{hour}:00,{hour},60\n" for day in ("Wed", "Fri") for hour in (9, 10, 11, 13))
    ran = plan("day,time,calls,aht (s)\n" + "".join(rows), '--open "Fri 10:00-12:00 13:00-14:00"')
    assert [x["inputs"]["calls"] for x in report(ran)["results"]] == [10, 11, 0, 13]


@pytest.mark.parametrize(
    ("hours", "cause"),
    [
        ('"Mon-Fri 09:00-10:00"', "the rows have no weekdays"),
        ("Mon-Fri 09:00-10:00", "in double quotes"),
        ('"Weekdays 09:00-10:00"', "in double quotes"),
        ("9-5", "in double quotes"),
        ("09:00-25:00", "in double quotes"),
        ("11:00-12:00", "none of the 12 calls"),
    ],
)
def test_hours_that_cannot_be_used(plan, hours, cause):
    assert cause in plan("time,calls,aht (s)\n9:00,5,60\n9:30,7,60\n", f"--open {hours}").err


def test_stray_calls_are_met_with_the_usual_hours(plan):
    text = hourly(range(5), range(8, 17)) + "2024-03-23 09:00,10,60\n"
    assert not plan(text).err
    text += "2024-03-24 07:00,1,60\n"
    (option,) = tries(plan(text))
    assert option == '--open "Mon-Fri 08:00-17:00" "Sat 09:00-10:00"'
    assert sum(called(plan(text, option)).values()) == 460
    assert not plan(hourly(range(7)).replace("03:00,10", "03:00,1")).err  # a quiet night


def test_a_log_has_opening_hours_too(plan):
    rows = (f"2024-03-{day} 09:{m:02}:07,60\n" for day in (20, 21, 22) for m in range(60))
    text = "arrival,service (s)\n" + "".join(rows) + "2024-03-24 03:11:40,900\n"
    assert tries(plan(text)) == ['--open "Wed-Fri 09:00-10:00"']
    ran = plan(text, '--open "Thu-Fri 09:15-10:00"')
    assert intervals(ran) == [(start, 15, 60) for start in ("09:15", "09:30", "09:45")]
    assert "91 of the 181 calls lie outside --open" in report(ran)["notes"][0]


def history(layout, calls):
    """Write each date's calls, half at 9:00 and half at 10:00."""
    if layout == "grid":
        halves = ",".join(str(x // 2) for x in calls.values())
        return f"time,{','.join(map(str, calls))}\n9:00,{halves}\n10:00,{halves}\n"
    rows = (layout.format(day, hour, x // 2) for day, x in calls.items() for hour in (9, 10))
    return "date," + "time," * (",{1}" in layout) + "calls\n" + "\n".join(rows)


@pytest.mark.parametrize("average", ["day", "week"])
@pytest.mark.parametrize(
    "layout",
    [
        "grid",
        "{0},{1}:00,{2}",
        "{0.year}-{0.month}-{0.day} {1}:00,{2}",
        '"{0:%b %d, %Y}",{1}:00,{2}',
    ],
)
def test_a_holiday_is_named_with_the_option_that_leaves_it_out(plan, layout, average):
    mondays = [52, 500, 1200, 700, 900, 800]
    calls = {date(2024, 4, 1) + timedelta(7 * week): x for week, x in enumerate(mondays)}
    text, options = history(layout, calls), f"--mean-service 1min --average {average}"
    ran = plan(text, options)
    assert "1 date(s)" in ran.err and "Mon 2024-04-01 has 52 calls against 750" in ran.err
    again = plan(text, f"{options} {tries(ran)[0]}")
    assert sum(called(again).values()) == 820 and not again.err


@pytest.mark.parametrize(("days", "cv"), [(14, 0.15), (28, 0.2), (730, 0.3)])
def test_ordinary_scatter_and_quiet_weekends_name_no_date(plan, days, cv):
    draw, dates = random.Random(1), [date(2024, 4, 1) + timedelta(x) for x in range(days)]
    calls = {x: round((800 if x.weekday() < 5 else 90) * draw.lognormvariate(0, cv)) for x in dates}
    ran = plan(history("{0},{1}:00,{2}", calls), "--mean-service 1min --average day")
    assert (ran.code, ran.err) == (0, "")


@pytest.mark.parametrize("options", ["15min", "15min --average day", "1h --open 09:00-09:30"])
def test_a_step_unlike_the_rows_says_how_far_apart_they_are(plan, options):
    said = plan(DAYS, f"--step {options}").err
    assert "the rows are 30 minutes apart" in said and "--skip-bad-rows" not in said
