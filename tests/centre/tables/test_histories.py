"""What `plan` makes of a centre's history: dates, averages, queues, totals and blanks."""

import json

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
