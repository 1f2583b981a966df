"""What the reader offers, and what it leaves to the user: no reading is offered on a guess."""

import pytest

from tests.centre.tables.disguises import tries
from tests.centre.tables.test_log_thresholds import at
from tests.centre.tables.test_rows import PLAIN, THREE, entry, figures, replay  # noqa: F401
from waitline.centre.tables import asking
from waitline.centre.tables.hints import Doubt, Hints, Try

# ruff: noqa: F811  (the fixture is imported)


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def notes(ran):
    return " ".join(entry(ran)["notes"])


@pytest.mark.parametrize("heading", ["phone", "size", "call_hour", "foo (min)"])
def test_a_column_that_nothing_backs_is_shown_and_not_offered(heading, replay):
    ran = replay(table(f"arrival,{heading}", [(at(9 * i), 7 + i * i % 5) for i in range(12)]))
    assert ran.code == 2 and not tries(ran) and "no column of service times" in ran.err
    assert (
        f"1 'arrival' (clock time '9:00' '9:09' '9:18'), 2 '{heading}' (number '7' '8'" in ran.err
    )
    assert "--service-column N" in ran.err


def test_a_forecasts_unknown_columns_are_shown_and_not_offered(tmp_path, cli):
    (tmp_path / "f.csv").write_text("Interval,Calls,Zork\n9:00,12,7\n9:30,19,3\n10:00,14,9\n")
    ran = cli("plan --dry-run", tmp_path / "f.csv")
    assert ran.code == 2 and not tries(ran) and "3 'Zork' (number '7' '3' '9')" in ran.err


def test_a_wait_that_fills_the_time_is_not_offered_as_the_service(replay):
    rows = [(at(9 * i), at(9 * i + 2 + i % 3), 2 + i % 3) for i in range(12)]
    for later in ("matched", "end"):
        ran = replay(table(f"arrival,{later},wait (min)", rows))
        assert ran.code == 2 and not tries(ran)


def test_skipping_is_not_offered_if_it_leaves_services_of_zero(replay):
    def asked(minutes):
        rows = [(at(9 * i), "soon" if i == 4 else minutes) for i in range(12)]
        return tries(replay(table("arrival,service (min)", rows)))

    assert asked(3) and not asked(0)


def test_an_end_that_is_never_after_its_start_leads_to_other_columns(replay):
    rows = [(at(20 * i), at(20 * i + 1), at(20 * i + 9), at(20 * i + 9 + i % 2)) for i in range(12)]
    ran = replay(table("arrival,prep start,prep end,pick up", rows))
    assert not any("--skip-bad-rows" in line for line in tries(ran))
    assert any('--start-column "prep start" --end-column "prep end"' in x for x in tries(ran))


@pytest.mark.parametrize("total", ["Total (min)", "Trip time (min)", "Duration (min)"])
def test_lateness_is_not_taken_off_a_time_that_is_end_less_start(total, replay):
    rows = [
        (at(60 * i), at(60 * i + 40 + 3 * i % 10), 40 + 3 * i % 10, 7 * i % 25) for i in range(10)
    ]
    text = table(f"Trip start,Trip end,{total},Delay (min)", rows)
    kept, taken_off = tries(replay(text))
    assert figures(replay(text, kept)) == pytest.approx((10, 0, 60 * 44.5))
    ran = replay(text, taken_off)
    assert figures(ran) == pytest.approx((10, 0, 60 * (44.5 - 11.5)))
    assert entry(ran)["read_as"]["proved_by"].endswith("the wait included")


def test_a_calls_duration_holds_its_wait(replay):
    rows = [(at(60 * i), at(60 * i + 9 + i % 2), 9 + i % 2, 2 * (i % 2)) for i in range(8)]
    ran = replay(table("Call start,Call end,Duration (min),Wait (min)", rows))
    assert figures(ran) == pytest.approx((8, 0, 60 * 8.5)) and "taken to include it" in notes(ran)


@pytest.mark.parametrize(
    ("outcome", "served"),
    [("Missed delivery rebooked", 3), ("Abandoned cart help", 3), ("Missed", 2)],
)
def test_a_service_with_a_start_and_an_end_outweighs_a_word(outcome, served, replay):
    cells = zip(PLAIN.splitlines(), ("outcome", "Done", outcome, "Done"))
    assert figures(replay("\n".join(map(",".join, cells))))[0] == served


@pytest.mark.parametrize(
    ("heading", "name", "warned"),
    [("Branch", "B{}", True), ("Store ID", "{}", True), ("Queue size", "{}", False)],
)
def test_many_sites_are_pooled_with_a_warning(heading, name, warned, replay):
    rows = [(at(i), 2 + i % 3, name.format(7 * i % 60)) for i in range(240)]
    ran = replay(table(f"arrival,service (min),{heading}", rows))
    assert ("may name 60 separate queues" in notes(ran)) == warned


def test_the_items_of_one_order_are_pointed_out(replay):
    rows = [(f"K{i // 2}", at(9 * (i // 2)), 5, f"dish {i}") for i in range(6)]
    assert "3 of the 6 rows repeat" in notes(replay(table("id,arrival,service (min),item", rows)))


def test_services_that_count_down_are_no_row_numbers(replay):
    simulated = entry(replay("arrival,service\n0,4\n2,3\n5,2\n"))["simulated"]
    assert (simulated["Wq"], simulated["W"]) == pytest.approx((4 / 3, 13 / 3))  # waits 0, 2, 2


def test_calls_placed_together_keep_their_arrival(replay):
    rows = [
        (f"9:{i // 3 * 9:02}:17", f"9:{3 * i + 1:02}:05", f"9:{3 * i + 2:02}:40") for i in range(18)
    ]
    assert entry(replay(table("foo,bar,baz", rows)))["read_as"]["arrival"].startswith("'foo'")


def test_the_date_order_offered_fits_every_date_and_a_dated_end_may_be_midnight(replay):
    text = """Begin date,Arrival,End date,End
01.04.21,10:00,01.04.21,11:00
01.04.21,20:00,01.05.21,00:00
01.05.21,09:00,01.05.21,10:00
01/14/2021,09:00,01/14/2021,11:00
02.01.21,09:00,02.01.21,11:00
"""
    named = "--arrival-column 2 --start-column 2 --end-column 4 --date-column 1 "
    assert tries(replay(text, named)) == ["--date-order mdy"]
    assert figures(replay(text, named + "--date-order mdy")) == (5, 0, 2 * 3600)


NUMBERS = "arrival (min),service (min)\n0,5\n2,3\n4,2\n"
DATED = "arrival,service (min)\n2024-03-18 9:00,5\n2024-03-18 9:02,3\n2024-03-18 9:04,2\n"


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (NUMBERS, "--time-format %H:%M"),
        (NUMBERS, "--duration-format m:ss"),
        (PLAIN, "--time-format days"),
        (PLAIN, "--restarts days"),
        (DATED, "--restarts merge"),
        (DATED, "--id-column 2"),
    ],
)
def test_an_option_with_no_effect_on_a_log_is_noted(text, option, replay):
    ran = replay(text, option)
    assert figures(ran) == THREE and f"{option.split()[0]} has no effect" in notes(ran)


def test_options_that_have_an_effect_are_not_noted(replay):
    text = "arrival,service\n900,5:00\n902,3:00\n904,2:00\n"
    ran = replay(text, "--time-format %H%M --duration-format m:ss")
    assert figures(ran) == THREE and "no effect" not in notes(ran)


@pytest.mark.parametrize("option", ["--served yes", "--wait-column 2", "--date-order dmy"])
def test_an_option_with_no_effect_on_a_forecast_is_noted(option, tmp_path, cli):
    (tmp_path / "f.csv").write_text("Interval,Calls,AHT (s)\n9:00,12,70\n9:30,19,30\n")
    ran = cli("plan --dry-run", tmp_path / "f.csv", option)
    assert f"{option.split()[0]} has no effect" in ran.out


def test_answers_are_tried_on_the_first_rows_and_on_more_only_if_they_fail(tmp_path):
    (tmp_path / "log.csv").write_text(table("arrival,service", [(i, 2) for i in range(500)]))
    sizes = []

    def reader(rows, hints):
        sizes.append(len(rows))
        if not hints.unit:
            raise Doubt("which?", [Try({"unit": "seconds"}), Try({"unit": "hours"})])
        if hints.unit == "hours" and len(rows) < 500:
            raise rows.doubt("too few")

    with pytest.raises(Doubt) as caught:
        asking.read_or_ask(str(tmp_path / "log.csv"), Hints(), reader)
    assert sizes == [500, 40, 40, 500] and len(caught.value.tries) == 2


def test_an_identifier_that_looks_like_a_unix_time_is_no_arrival(replay):
    stages = ((0, "joined"), (20, "called"), (90, "left"))
    calls = [1_700_000_007 + 131 * i for i in range(12)]
    rows = [(call + 2 + after, call, event) for call in calls for after, event in stages]
    assert "a row is an event" in replay(table("time,callid,event", rows)).err


def test_a_mean_week_needs_no_year_unless_february_or_the_year_ends_in_it(tmp_path, cli, entries):
    def history(first, second):
        days = [(first, 25, 10), (first, 27, 20), (second, 2, 30), (second, 4, 60)]
        rows = [(m, d, f"{hour}:00", calls, 60) for m, d, calls in days for hour in (9, 10)]
        (tmp_path / "f.csv").write_text(table("Month,Day,Interval,Calls,AHT (s)", rows))
        return "plan --dry-run --average week", tmp_path / "f.csv"

    week = [(x["inputs"]["start"], x["inputs"]["calls"]) for x in entries(*history("June", "July"))]
    assert week[::2] == [("day 1 09:00", 20), ("day 3 09:00", 40)]
    assert "needs dates" in cli(*history(2, 3)).err and "needs dates" in cli(*history(12, 1)).err


def beside_arrivals(heading):
    return table(f"arrival,{heading}", [(at(9 * i), 7 + i * i % 5) for i in range(12)])


@pytest.mark.parametrize("unit", ["", "--unit minutes"])
@pytest.mark.parametrize(
    "heading",
    ["Length of service (years)", "Months of service", "Service (year)", "Duracion (meses)"],
)
def test_years_and_months_are_no_service_time(heading, unit, tmp_path, cli):
    (tmp_path / "log.csv").write_text(beside_arrivals(heading))
    ran = cli(f"replay -M 2 {unit}", tmp_path / "log.csv")
    assert ran.code == 2 and not tries(ran) and "no column of service times" in ran.err


def test_a_table_all_in_weeks_is_read(replay):
    ran = replay("arrival (weeks),service (weeks)\n0,4\n3,2\n9,5\n")
    assert entry(ran)["read_as"]["service"].startswith("'service (weeks)'")


@pytest.mark.parametrize(("heading", "code"), [("Service (years)", 2), ("AHT last 4 weeks", 0)])
def test_years_are_no_handle_time(heading, code, tmp_path, cli):
    (tmp_path / "f.csv").write_text(f"Interval,Calls,{heading}\n9:00,12,7\n9:30,19,3\n10:00,14,9\n")
    ran = cli("plan --dry-run --unit minutes", tmp_path / "f.csv")
    assert ran.code == code and ("no column of handle times" in ran.err) == bool(code)


def test_the_question_of_the_unit_shows_what_would_be_the_service(replay):
    ran = replay(beside_arrivals("Service"))
    assert "'Service' would be read as the service" in ran.err and tries(ran)
    assert "2 'Service' (number '7' '8' '11')" in ran.err


def test_plan_gives_a_way_on_from_a_list_of_calls(tmp_path, cli):
    (tmp_path / "log.csv").write_text(beside_arrivals("phone"))
    ran = cli("plan --dry-run --mean-service 4min", tmp_path / "log.csv")
    assert ran.code == 2 and "count its arrivals per interval" in ran.err
    assert "replay" not in ran.err.replace(str(tmp_path), "")
