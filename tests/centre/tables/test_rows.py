"""Which rows of a log are this queue's customers, and when they came.

Most files hold the same three customers. They arrive at 9:00, 9:02 and 9:04 and take 5, 3 and 2
minutes, so at one channel they wait 0, 3 and 4 minutes and stay 5, 6 and 6.
"""

import json
from datetime import time

import pytest

from tests.centre.tables.disguises import tries, whole

THREE = pytest.approx((3, 7 * 60 / 3, 17 * 60 / 3))
PLAIN = "arrival,start,end\n9:00,9:00,9:05\n9:02,9:05,9:08\n9:04,9:08,9:10\n"


@pytest.fixture
def replay(tmp_path, cli):
    def run(contents, options=""):
        path = contents
        if isinstance(contents, str):
            path = tmp_path / "log.csv"
            path.write_text(contents, encoding="utf-8")
        return cli("replay -M 1 --format json", path, *whole(options))

    return run


@pytest.fixture
def book(tmp_path):
    def write(**sheets):
        from openpyxl import Workbook

        made = Workbook()
        made.remove(made.active)
        for title, rows in sheets.items():
            sheet = made.create_sheet(title)
            for row in [["Arrival", "Service (min)"], *rows]:
                sheet.append(row)
        made.save(tmp_path / "log.xlsx")
        return tmp_path / "log.xlsx"

    return write


def entry(ran):
    assert ran.code == 0, ran.err
    return json.loads(ran.out)["results"][0]


def figures(ran):
    """Give the number of customers, and their mean wait and stay in seconds."""
    found = entry(ran)
    size = {"seconds": 1, "minutes": 60}[found["inputs"]["unit"]]
    return found["inputs"]["n"], found["simulated"]["Wq"] * size, found["simulated"]["W"] * size


BRANCHES = """Branch,arrival,service (min)
North Gate,9:00,5
South,9:01,4
North Gate,9:02,3
North End,9:04,2
South,9:06,1
"""


@pytest.mark.parametrize(
    "options",
    [
        "--where 'Branch=North Gate,North End' --pool",
        "--where Branch!=South --pool",
        "--where 'Branch=North*' --pool",
        "--where 1!=South --pool",
        "--where 'Branch=*th*' --where Branch!=South --pool",
    ],
)
def test_where_keeps_rows(options, replay):
    assert figures(replay(BRANCHES, options)) == THREE


def test_where_passes_over_faults_in_other_rows(replay):
    assert figures(replay(BRANCHES + "South,soon,-1\n", "--where Branch!=South --pool")) == THREE


@pytest.mark.parametrize(("where", "named"), [("Branch=West", "West"), ("Town=South", "Town")])
def test_where_that_matches_nothing_is_refused(where, named, replay):
    ran = replay(BRANCHES, f"--where {where}")
    assert ran.code == 2 and named in ran.err


def two_queues():
    """At A a customer comes every 2 minutes and takes 3. At B nobody waits."""
    rows = [("A", 2 * i, 3 * i, 3 * i + 3) for i in range(15)]
    rows += [("B", 3 * i + 1, 3 * i + 1, 3 * i + 2) for i in range(15)]
    rows.sort(key=lambda row: row[1])
    return "Zork,arrival,start,end\n" + "".join(
        f"{queue},9:{a:02},9:{s:02},9:{e:02}\n" for queue, a, s, e in rows
    )


def test_several_queues_are_pooled_with_a_warning(replay):
    ran = replay(two_queues())
    assert figures(ran)[0] == 30
    assert ["--where", "Zork=A"] in [list(map(str, whole(line))) for line in tries(ran)]


def test_one_of_several_queues(replay):
    assert figures(replay(two_queues(), "--where Zork=A")) == pytest.approx((15, 420, 600))
    assert figures(replay(two_queues(), "--where Zork=B")) == pytest.approx((15, 0, 60))


def test_pool_settles_the_warning(replay):
    ran = replay(two_queues(), "--pool")
    assert figures(ran)[0] == 30 and not tries(ran)


OUTCOMES = "arrival,service (min),{}\n9:00,5,{}\n9:01,1,{}\n9:02,3,{}\n9:04,2,{}\n"


def test_a_known_outcome_leaves_a_row_out(replay):
    ran = replay(OUTCOMES.format("Status", "Answered", "Abandoned", "Answered", "Answered"))
    assert figures(ran) == THREE and entry(ran)["read_as"]["never_served"] == 1


def test_an_outcome_is_known_only_as_a_whole_value(replay):
    ran = replay(OUTCOMES.format("Status", "Answered", "Left message", "Answered", "Answered"))
    assert figures(ran)[0] == 4


def test_an_unknown_outcome_is_served_with_a_warning(replay):
    ran = replay(OUTCOMES.format("Outcome", "K1", "K7", "K1", "K1"))
    assert figures(ran)[0] == 4 and any("--served" in line for line in tries(ran))


@pytest.mark.parametrize(
    ("heading", "options"),
    [("Outcome", "--served K1 K2"), ("Zork", "--outcome-column Zork --served K1 K2")],
)
def test_served_names_the_outcomes(heading, options, replay):
    ran = replay(OUTCOMES.format(heading, "K1", "K7", "K2", "K1"), options)
    assert figures(ran) == THREE and not tries(ran)


def test_served_overrules_the_vocabulary(replay):
    text = OUTCOMES.format("Outcome", "Left", "Answered", "Left", "Left")
    assert figures(replay(text, "--served Left")) == THREE


EVENTS = """ticket,event,time
a,drawn,9:00
a,desk,9:00
b,drawn,9:02
c,kiosk,9:04
a,gone,9:05
b,desk,9:05
b,survey,9:07
b,gone,9:08
c,desk,9:08
c,gone,9:10
"""
NAMED = "--id-column ticket --event-column event --arrival-column time"
NAMED += " --events drawn,kiosk desk gone"


def test_events_become_customers(replay):
    ran = replay(EVENTS, NAMED)
    assert figures(ran) == THREE and entry(ran)["logged"]["Wq"] == pytest.approx(140)


def test_a_customer_with_an_arrival_alone_was_never_served(replay):
    ran = replay(EVENTS + "d,drawn,9:11\n", NAMED)
    assert figures(ran) == THREE and entry(ran)["read_as"]["never_served"] == 1


def test_job_steps_are_not_customers(replay):
    text = "JobID|Submit|Start|End\n"
    for job, (a, s, e) in enumerate([(0, 0, 5), (2, 5, 8), (4, 8, 10)], 101):
        for step, submit in ("", a), (".batch", s), (".extern", s):
            stamps = (f"2024-03-18T09:{minute:02}:00" for minute in (submit, s, e))
            text += "|".join([f"{job}{step}", *stamps]) + "\n"
    ran = replay(text)
    assert figures(replay(text, tries(ran)[0]) if tries(ran) else ran) == THREE


WAITS = "arrival,start,end,{}\n9:00,9:00,9:05,{}\n9:02,9:05,9:08,{}\n9:04,9:08,9:10,{}\n"


def test_a_wait_that_contradicts_the_times_is_named(replay):
    ran = replay(WAITS.format("Wait (min)", 9, 1, 12))
    assert "Wait (min)" in ran.err + ("" if ran.code else " ".join(entry(ran)["notes"]))


def test_a_wait_that_agrees_is_not_remarked_on(replay):
    ran = replay(WAITS.format("Wait (min)", 0, 3, 4))
    assert figures(ran) == THREE and "Wait (min)" not in ran.err + " ".join(entry(ran)["notes"])


def test_wait_column_gives_the_service_from_arrival_and_end(replay):
    text = "arrival,end,Zork\n9:00,9:05,0:00:00\n9:02,9:08,0:03:00\n9:04,9:10,0:04:00\n"
    assert figures(replay(text, "--wait-column Zork")) == THREE


ZONES = {
    "spring": ("2024-03-31", "01:57+01:00", "01:59+01:00", "03:01+02:00"),
    "autumn": ("2024-10-27", "02:57+02:00", "02:59+02:00", "02:01+01:00"),
    "column": ("2024-03-31", "01:57,+01:00", "01:59,+01:00", "03:01,+02:00"),
    "names": ("2024-11-03", "01:57 EDT", "01:59 EDT", "01:01 EST"),
    "column of names": ("2024-03-31", "01:57,CET", "01:59,CET", "03:01,CEST"),
    "ambiguous but steady": ("2024-03-18", "09:00 IST", "09:02 IST", "09:04 IST"),
    "ambiguous but an hour apart": ("2024-03-10", "01:57 CST", "01:59 CST", "03:01 CDT"),
}


def zoned(day, *times):
    header = "service (min),arrival" + (",zone" if "," in times[0] else "")
    return header + "".join(f"\n{x},{day} {at}" for x, at in zip((5, 3, 2), times)) + "\n"


@pytest.mark.parametrize("case", ZONES)
def test_zones_fix_the_time_that_passed(case, replay):
    assert figures(replay(zoned(*ZONES[case]))) == THREE


def test_a_service_across_a_change_of_clocks(replay):
    text = """arrival,start,end
2024-03-31T01:54+01:00,2024-03-31T01:54+01:00,2024-03-31T01:59+01:00
2024-03-31T01:56+01:00,2024-03-31T01:59+01:00,2024-03-31T03:02+02:00
2024-03-31T01:58+01:00,2024-03-31T03:02+02:00,2024-03-31T03:04+02:00
"""
    assert figures(replay(text)) == THREE


def test_an_ambiguous_zone_is_refused_when_the_zone_changes(replay):
    ran = replay(zoned("2024-03-18", "09:00 IST", "09:02 IST", "09:04 JST"))
    assert ran.code == 2 and "IST" in ran.err


@pytest.mark.needs("openpyxl")
def test_an_uncalculated_formula_is_an_error(replay, book):
    ran = replay(book(Log=[[time(9, 0), 5], [time(9, 2), "=1+2"], [time(9, 4), 2]]))
    assert ran.code == 2 and "formula" in ran.err


@pytest.mark.needs("openpyxl")
def test_a_sheet_per_day(replay, book):
    day = [[time(9, 0), 5], [time(9, 2), 3], [time(9, 4), 2]]
    path = book(Mon=day, Tue=[[time(9, 1), 1], [time(9, 3), 1], [time(9, 5), 1]])
    assert any(line.startswith("--sheet all") for line in tries(replay(path)))
    assert figures(replay(path, "--sheet Mon")) == THREE
    assert figures(replay(path, "--sheet all")) == pytest.approx((6, 7 * 60 / 6, 20 * 60 / 6))


def test_a_fault_shows_its_heading_with_accents(replay):
    ran = replay("Arrivée,Durée (min)\n9:00,5\n9:02,-3\n9:04,2\n9:09,1\n")
    assert ran.code == 2 and "Durée (min)" in ran.err


def test_a_try_line_shows_its_heading_with_accents(replay):
    ran = replay("Arrivée,Zörk à\n9:00,9:05\n9:02,9:08\n9:04,9:10\n")
    assert ran.code == 2 and any('"Zörk à"' in line for line in tries(ran))


def test_from_and_to_are_inclusive_and_pass_over_faults(replay):
    text = """arrival,service (min)
2024-03-17 23:59,never
2024-03-17 23:59,8
2024-03-18 09:00,5
2024-03-18 09:02,3
2024-03-18 09:04,2
2024-03-19 00:00,7
"""
    assert figures(replay(text, "--from 2024-03-18 --to 2024-03-18")) == THREE
    assert figures(replay(text, "--from 2024-03-18"))[0] == 4
    assert replay(text, "--to 2024-03-18").code == 2
    assert replay(text, "--from 2024-03-20").code == 2


def test_from_needs_dates(replay):
    assert replay(PLAIN, "--from 2024-03-18").code == 2


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("arrival,service\n0,300000\n120000,180000\n240000,120000\n", "--unit milliseconds"),
        ("arrival,service\n9:00,300000\n9:02,180000\n9:04,120000\n", "--unit milliseconds"),
        ("arrival,service_ms\n9:00,300000\n9:02,180000\n9:04,120000\n", ""),
    ],
    ids=["plain", "clock", "heading"],
)
def test_milliseconds_are_reported_in_seconds(text, options, replay):
    ran = replay(text, options)
    assert figures(ran) == THREE and entry(ran)["inputs"]["unit"] == "seconds"


def test_a_dry_run_says_how_and_stops(tmp_path, entries, cli):
    (tmp_path / "log.csv").write_text(PLAIN)
    (found,) = entries("replay --dry-run", tmp_path / "log.csv")
    assert found["inputs"]["n"] == 3 and "simulated" not in found
    assert "'arrival'" in found["read_as"]["arrival"]
    assert "'start'" in cli("replay --dry-run", tmp_path / "log.csv").out


def test_a_value_in_where_does_not_hide_the_note_on_a_column_of_that_name(replay):
    rows = (f"9:0{i},2,{'North' if i % 2 else 'South'},Branch visit" for i in range(6))
    ran = replay("arrival,service (min),Branch,Kind\n" + "\n".join(rows), '--where "Kind=Branch*"')
    assert "'Branch' may name 2 separate queues" in ran.out
