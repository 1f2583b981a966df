"""A few rows on each side of each threshold by which times, days and forecasts are read."""

from array import array
from datetime import date, timedelta

import pytest

from waitline.centre.tables.forecast import forecast_of
from waitline.centre.tables.forms.clocks import offsets_of
from waitline.centre.tables.forms.dates import day_of
from waitline.centre.tables.forms.form import Memo
from waitline.centre.tables.forms.kinds import kind_of
from waitline.centre.tables.forms.numbers import number_form, unix_form
from waitline.centre.tables.hints import Doubt, Hints
from waitline.centre.tables.mapping.days import across_days, date_column
from waitline.centre.tables.mapping.intervals import is_forecast
from waitline.centre.tables.mapping.points import point_field
from waitline.centre.tables.mapping.volumes import decide
from waitline.centre.tables.open_hours import clock_time
from waitline.centre.tables.profile import TableContext
from waitline.centre.tables.source.table import CHUNK, Table

HOUR, DAY, POINT = 3600, 86_400, (".", ",")


def context(columns, **hints):
    table = Table("table.csv", list(columns), ",")
    cells = [list(map(str, column)) for column in columns.values()]
    for row in range(0, len(cells[0]), CHUNK):
        chunk = [column[row : row + CHUNK] for column in cells]
        table.extend(range(row + 2, row + 2 + len(chunk[0])), chunk)
    return TableContext(table, Hints(**hints))


def points(cells, **others):
    seen = context({"arrival": cells, **others})
    return point_field(seen, seen.profiles[0])


def clocks(minutes):
    return [clock_time(60 * minute) for minute in minutes]


def days_of(minutes, **others):
    """Give the day on which each of some times of day is put."""
    seen = context({"arrival": clocks(minutes), **others})
    field = point_field(seen, seen.profiles[0])
    times = across_days(seen, field, array("d", field.known), range(len(minutes)), DAY)
    return [time // DAY for time in times]


def forecast(starts, calls=None, **others):
    columns = {"time": starts, "calls": calls or [5] * len(starts), **others}
    return forecast_of(context(columns, mean_service=60))


@pytest.mark.parametrize(
    ("cell", "axis"),
    [
        *[(590_000_000, "number"), (610_000_000, "dated")],
        *[(2_190_000_000, "dated"), (2_210_000_000, "number")],
    ],
)
def test_unix_times_lie_between_1989_and_2039(cell, axis):
    assert points([cell, cell + 7]).form.axis == axis


def sheet_days(day=45_000, rows=4, decimals=8, off=0):
    cells = [f"{day + (30_001 + 67 * row + off) / DAY:.{decimals}f}" for row in range(rows)]
    return points(cells).form.axis == "dated"


def test_day_numbers_lie_between_1998_and_2050():
    assert [sheet_days(day) for day in (35_900, 36_100, 54_900, 55_100)] == [0, 1, 1, 0]


def test_day_numbers_need_four_rows_of_whole_seconds():
    assert sheet_days(rows=4)
    assert not sheet_days(rows=3)
    assert sheet_days(off=0.04)
    assert not sheet_days(off=0.06)


def test_day_numbers_need_six_decimals():
    cells = ["45000.00125", "45000.00250", "45000.00375", "45000.00500"]  # 108 seconds apart
    assert points(cells).form.axis == "number"
    assert points([cell + "0" for cell in cells]).form.axis == "dated"


@pytest.mark.parametrize(("rows", "asked"), [(19, False), (21, True)])
def test_twenty_numbers_within_one_may_be_a_day(rows, asked):
    cells = [f"{45_000.0001 + row / (rows - 1):.4f}" for row in range(rows)]
    assert bool(points(cells).doubt) == asked


@pytest.mark.parametrize(
    ("decimals", "off", "axis"),
    [(7, 0, "clock"), (6, 0, "number"), (9, 0.005, "clock"), (9, 0.007, "number")],
)
def test_fractions_of_a_day_hold_whole_seconds_in_seven_decimals(decimals, off, axis):
    cells = [f"{(108 * row + off) / DAY:.{decimals}f}" for row in (301, 302, 305)]
    assert points(cells).form.axis == axis


def test_an_order_that_puts_dates_half_a_year_apart_is_ruled_out():
    assert points(["01/01/2024 09:00", "06/01/2024 09:00"]).doubt  # 152 days, if in June
    assert not points(["01/01/2024 09:00", "07/01/2024 09:00"]).doubt  # 182, if in July


@pytest.mark.parametrize(("last", "hour"), [("6:50", 18), ("7:10", 7)])
def test_an_unmarked_afternoon_has_a_time_before_seven(last, hour):
    field = points(["12:55", "12:58", last])
    assert field.known[-1] // HOUR == hour


@pytest.mark.parametrize(
    ("cells", "axis"), [(["0510", "0520"], "clock"), (["0410", "0420"], "number")]
)
def test_padded_numbers_within_an_hour_are_times_from_five_on(cells, axis):
    assert points(cells).form.axis == axis


@pytest.mark.parametrize(("hours", "axis"), [(8, "clock"), (9, "number")])
def test_a_twelve_hour_clock_in_numbers_has_up_to_eight_hours(hours, axis):
    cells = [1215, *(100 * hour + 15 for hour in range(1, hours))]
    assert points(cells, date=["2024-03-18"] * hours).form.axis == axis


@pytest.mark.parametrize(("endings", "axis"), [(11, "number"), (12, "clock")])
def test_twelve_endings_below_sixty_show_a_clock(endings, axis):
    assert points([100 * (1 + row % 2) + row for row in range(endings)]).form.axis == axis


@pytest.mark.parametrize(("offset", "seconds"), [(14, 14 * HOUR), (15, 15 * 60)])
def test_an_offset_from_fifteen_on_is_in_minutes(offset, seconds):
    first, second = points(["2024-03-18 01:00", "2024-03-19 01:00"], zone=[0, offset]).known
    assert second - first == DAY - seconds


def test_a_slip_of_twenty_minutes_does_not_hide_midnight():
    assert days_of([1380, 1361, 1430, 10, 20]) == [0, 0, 0, 1, 1]
    with pytest.raises(Doubt, match="starts again"):
        days_of([1380, 1359, 1430, 10, 20])


def test_a_log_is_newest_first_if_seven_steps_in_ten_go_back():
    assert days_of([20, 10, 1430, 1420, 1410]) == [1, 1, 0, 0, 0]  # three in four
    assert days_of([20, 10, 1430, 1420]) == [0, 0, 0, 0]  # two in three


def test_a_clock_starts_again_only_after_three_rising_times():
    assert not any(days_of([540, 600, 541, 560, 580, 600, 620]))
    with pytest.raises(Doubt, match="starts again"):
        days_of([540, 570, 600, 541, 560, 580, 600])


def test_times_are_shuffled_if_over_a_tenth_go_back():
    def read(rows):
        dates = [f"2024-03-{18 + row % 2}" for row in range(rows)]
        return days_of([541, 540, *range(550, 548 + rows)], booked=dates)

    assert not any(read(11))
    with pytest.raises(Doubt, match="in no order"):
        read(9)


@pytest.mark.parametrize(("span", "found"), [(1090, True), (1100, False)])
def test_lone_dates_over_three_years_are_not_the_days_of_a_queue(span, found):
    dates = [date(2020, 1, 1) + timedelta(days) for days in (0, 500, span)]
    assert bool(date_column(context({"date": dates}))) == found


@pytest.mark.parametrize("step", [4, 5, 10, 15, 20, 25, 30, 60, 120, 180])
def test_only_usual_steps_make_a_forecast(step):
    seen = context({"time": clocks(range(480, 480 + 4 * step, step))})
    assert is_forecast(seen) == (step not in (4, 25, 180))


@pytest.mark.parametrize(("equal", "found"), [(2, False), (3, True)])
def test_seven_steps_in_ten_of_a_forecast_are_equal(equal, found):
    assert is_forecast(context({"time": clocks([473, *range(480, 481 + 30 * equal, 30)])})) == found


@pytest.mark.parametrize(("swing", "totals"), [(0.14, True), (0.19, False)])
def test_totals_are_three_times_steadier_per_call(swing, totals):
    calls = [10, 10, 30, 30] * 2  # their spread is 0.5, and that of the time per call is `swing`
    work = [round(100 * n * (1 + swing * (-1) ** row)) for row, n in enumerate(calls)]
    columns = {"time": clocks(range(480, 720, 30)), "calls": calls, "handle time (s)": work}
    assert bool(decide(context(columns)).handled) == totals


def test_a_sum_is_looked_for_among_twelve_columns():
    def calls(spare):
        columns = {"time": clocks(range(480, 630, 30))}
        columns |= {f"q{'z' * n}": [1000 + n, 1100, 1300, 1700, 1200] for n in range(spare)}
        columns |= {"xa": [1, 5, 2, 8, 3], "xb": [4, 2, 9, 1, 7], "xc": [5, 7, 11, 9, 10]}
        return decide(context(columns, mean_service=60)).calls.profile.option

    assert calls(10) == "xc"
    with pytest.raises(Doubt, match="no column of calls"):
        calls(11)


def test_a_lone_interval_is_half_an_hour():
    assert forecast(["09:00"]).days[0][0].length == 1800


def test_two_hours_across_midnight_are_a_closing():
    evening = ["2024-03-18 22:00", "2024-03-18 22:30"]
    assert len(forecast([*evening, "2024-03-19 01:00"]).days) == 2
    with pytest.raises(Doubt, match="gap of 110 minutes"):
        forecast([*evening, "2024-03-19 00:50"])


def test_eight_hours_within_a_day_are_a_closing():
    assert len(forecast(["08:00", "08:30", "17:00"]).days) == 2
    with pytest.raises(Doubt, match="gap of 470 minutes"):
        forecast(["08:00", "08:30", "16:50"])


def test_a_footer_has_up_to_eight_rows():
    def read(rows):
        return forecast(
            [*clocks(range(0, 600, 30)), *["Printed by Ann"] * rows], [5] * 20 + [""] * rows
        )

    assert read(8).read_as["used"] == 20
    with pytest.raises(Doubt, match="1 of the 21 rows"):
        read(9)


@pytest.mark.parametrize(("calls", "used"), [(1008, 3), (1012, 4)])
def test_a_row_of_means_may_be_off_by_one_in_a_hundred(calls, used):
    starts = ["08:00", "08:30", "09:30", "08:40"]  # the last is the mean of the others
    columns = {
        "time": starts,
        "calls": [900, 1000, 1100, calls],
        "note": ["a", "b", "c", "Average"],
    }
    seen = context(columns, mean_service=60, step=600, skip_bad_rows=True)
    assert forecast_of(seen).read_as["used"] == used


@pytest.mark.parametrize(("chunks", "whole"), [(4, True), (5, False)])
def test_the_sample_has_four_chunks(chunks, whole):
    assert (len(context({"x": [1] * chunks * CHUNK}).profiles[0].cells) == chunks * CHUNK) == whole


@pytest.mark.parametrize(("rows", "counts_up"), [(190, False), (210, True)])
def test_a_column_is_judged_by_its_first_two_hundred_cells(rows, counts_up):
    assert context({"x": [*range(rows), 0]}).profiles[0].counts_up == counts_up


@pytest.mark.parametrize(("values", "few"), [(40, True), (41, False)])
def test_forty_values_are_few(values, few):
    assert context({"x": [*range(values)] * 2}).profiles[0].has_few_values == few


def test_short_years_run_from_1969_to_2068():
    assert [date.fromordinal(day_of(f"1/1/{x}", "dmy")).year for x in (68, 69)] == [2068, 1969]


def test_a_number_has_up_to_a_hundred_characters():
    assert [kind_of("1" * size) for size in (100, 101)] == ["number", "text"]


def test_numbers_go_up_to_1e18():
    assert number_form(POINT).parse("1e18")[0] == 1e18
    with pytest.raises(ValueError, match="too large"):
        number_form(POINT).parse("1.1e18")


def test_unix_times_lie_within_twelve_years_of_the_others():
    form = unix_form(POINT, "seconds", date(2024, 1, 1).toordinal())  # Unix 1704067200
    assert form.parse("2094067200")[0] == 390_000_000
    with pytest.raises(ValueError, match="near the others"):
        form.parse("2114067200")


def test_zones_reach_fourteen_hours():
    assert offsets_of("+14:00", 1, 0) == (14 * HOUR,)
    with pytest.raises(ValueError, match="no such time zone"):
        offsets_of("+15:00", 1, 0)


@pytest.mark.parametrize(("held", "kept"), [(190_000, True), (210_000, False)])
def test_a_memo_forgets_beyond_two_hundred_thousand_cells(held, kept):
    memo = Memo(lambda text: (1, 0))
    memo.update(dict.fromkeys(range(held), 1))
    assert memo["new"] == 1
    assert (0 in memo) == kept
