"""One set of customers, written as centres write them. Every file must give the same waits."""

# ruff: noqa: E501  (a case reads best on one line)
import heapq
import random
import shlex
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from tests.support import words


def customers(days=3, opens=11.5, each=40):
    """Give (arrival, start, end) for two channels, worked out here. Times are whole minutes."""
    draw, rows = random.Random(5), []
    for day in range(days):
        now = datetime(1999, 12, 30) + timedelta(days=day, hours=opens)
        free = [now, now]
        for _ in range(each):
            now += timedelta(minutes=draw.randint(1, 7))
            start = max(now, free[0])
            end = start + timedelta(minutes=draw.randint(1, 13))
            heapq.heapreplace(free, end)
            rows.append((now, start, end))
    return rows


DAYS, ONE_DAY, NIGHT = customers(), customers(1), customers(1, 22.5)


def written(header, form, rows=DAYS):
    lines = [header] if header else []
    for i, (a, b, e) in enumerate(rows):
        s, w = (e - b).seconds, (b - a).seconds
        unix, serial = (
            (a - datetime(1970, 1, 1)).total_seconds(),
            (a - datetime(1899, 12, 30)) / timedelta(1),
        )
        values = {
            "i": i,
            "a": a,
            "b": b,
            "e": e,
            "s": s,
            "m": s // 60,
            "w": w,
            "t": e - b,
            "stay": s + w,
        }
        day = (a - rows[0][0].replace(hour=0)).days + 1
        lines.append(
            form.format(
                **values, unix=unix, ms=1000 * unix, serial=serial, day=day, part=serial % 1
            )
        )
    return "\n".join(lines) + "\n"


READ = [
    ("call_started,service_length", "{a},{s}", DAYS, "--unit s"),
    ("Start Date,Time,Duration", "{a:%m/%d/%Y},{a:%I:%M:%S %p},{t}", DAYS, ""),
    ("Weekday,Datum,EntryTime,AHT (sec)", "{a:%A},{a:%d.%m.%y},{a:%H:%M},{s}", DAYS, ""),
    ("Day,Arrival,Talk Time", "{day},{a:%H:%M},{t}", DAYS, ""),
    ("Day,Arrival,Talk Time", "{a:%a},{a:%H:%M},{t}", DAYS, ""),
    ("date,arrival,service (min)", "{a:%Y%m%d},{a:%H%M},{m}", DAYS, ""),
    ("date,arrival,service (min)", "{a:%y%m%d},{a:%H.%M},{m}", DAYS, ""),
    ("date,arrival,service (min)", "{a:%d-%b-%y},{a:%I:%M},{m}", DAYS, ""),
    ("Year,Month,Day,arrival,service (min)", "{a:%Y,%m,%d},{a:%H:%M},{m}", DAYS, ""),
    ("DOB,Visit Date,Check-in,Consultation (min)", (
"1960-01-{day:02},{a:%Y-%m-%d} "
    "00:00:00,{a:%H:%M},{m}"
), DAYS, ""),
    ("arrival,service (min)", "{a:%d/%m/%y %H.%M},{m}", DAYS, ""),
    ("arrival,service (min)", "{a:%y-%m-%d %I:%M},{m}", DAYS, ""),
    ("arrival,service (min)", "{a:%Y%m%d%H%M%S},{m}", DAYS, ""),
    ("arrival,service (min)", "{a:%Y%m%dT%H%M%S},{m}", DAYS, ""),
    ("arrival,service (min)", '"{a:%a, %b %d, %Y %I:%M %p}",{m}', DAYS, ""),
    ("arrival,service (min)", "{a:%d%b%Y:%H:%M:%S},{m}", DAYS, ""),
    ("arrival,service (min)", "{a:%Hh%M on %j of %Y},{m}", DAYS, "--time-format '%Hh%M on %j of %Y'"),
    ("timestamp,duration (min)", "{unix:.0f},{m}", DAYS, ""),
    ("created_ms,duration_ms", "{ms:.0f},{s}000", DAYS, ""),
    ("arrival,service (min)", "{serial:.9f},{m}", DAYS, ""),
    ("arrival,service (min)", "{part:.9f},{m}", ONE_DAY, ""),
    ("arrival,service (min)", "{a:%H%M},{m}", ONE_DAY, ""),
    ("arrival,service (min)", "{a:%I:%M},{m}", ONE_DAY, ""),
    ("arrival,service (min)", "{a:%H:%M},{m}", DAYS, "--restarts days"),
    ("arrival,service (min)", "{a:%H:%M},{m}", NIGHT, ""),
    ("arrival,duration (mm:ss)", "{a},{m}:00", DAYS, ""),
    ("arrival,duration", "{a},0:{m:02}", DAYS, "--duration-format h:mm"),
    ("arrival,duration", "{a},{m}m 0s", DAYS, ""),
    ("arrival,duration", "{a},PT{m}M", DAYS, ""),
    ("arrival,duration", "{a},0 days 0{t}", DAYS, ""),
    ("id,arrival,service_start,service_end", "{i},{a:%X},{b:%X},{e:%X}", NIGHT, ""),
    ("Arrival Time,Service Time,Departure Time", "{a:%I:%M},{b:%I:%M},{e:%I:%M}", ONE_DAY, ""),
    ("arrival_time,start_time,finish_time,wait_time,queue_length", "{a:%d-%m-%Y %H.%M},{b:%d-%m-%Y %H.%M},{e}.000000,{w},3", DAYS, ""),
    ("call_id,date,daily_caller,call_started,call_answered,call_ended,wait_length,service_length", "{i},{a:%F},{i},{a:%r},{b:%r},{e:%r},{w},{s}", DAYS, ""),
    ("Date,Arrival,Start,End,Duration (s)", "{a:%F},{a:%X},{b:%X},{e:%X},{stay}", DAYS, ""),
    ("calldate,duration,billsec,disposition", "{a},{stay},{s},ANSWERED", DAYS, "--unit s"),
    ("Time,Duration,Wait Time,Talk Time", "{a},{stay},{w},{s}", DAYS, "--unit s"),
    ("Date,Time,Answer Time,Talk Time", "{a:%F},{a:%X},0:00:07,{t}", DAYS, ""),
    ("arrival (s),service (s),start_node,end_node", "{unix:.0f},{s},1,2", DAYS, ""),
    ("CALL_DT,CALL_TM,TALK_SECS", "{a:%Y%m%d},{a:%H%M%S},{s}", DAYS, ""),
    ("arrived,answered,ended", "{a},{b:%X},{e:%X}", NIGHT, ""),
    ("Date,Arrival,Start,End", "{a:%F},{a:%X},{b:%X},{e}", NIGHT, ""),
    ("arrival,wait (s),departure", "{a},{w},{e}", DAYS, ""),
    ("vru+line\tdate\tvru_entry\tq_start\toutcome\tser_start\tser_exit\tser_time", "AA01\t{a:%y%m%d}\t{a:%X}\t0:00:00\tAGENT\t{b:%X}\t{e:%X}\t{s}", DAYS, "--arrival-column vru_entry"),
    ("; Version: 2.2\n; MaxJobs: 40 50 60", "  {i}  {unix:.0f}  -1\t{s}  1", DAYS, (
"--arrival-column 2 --service-column 4 --unit "
    "s"
)),
    ("# arrival service", "{unix:.0f} {s}", DAYS, ""),
    ("", "{a:%F},{a:%X},{t}", DAYS, ""),
    ("", "{a},{t}", DAYS, ""),
    ("", "{e},{a},{b}", DAYS, ""),
    ('"Arrival\nTime","Service\n(min)",Rating', "{a},{m},Average", DAYS, ""),
    ("Rating,arrival,service (min)", "Average,{a},{m}", DAYS, ""),
    ("arrival,service (min)", "{a},{m}", DAYS[::-1], ""),
    # Date-times and lengths as other programs write them.
    ("arrival,service (min)", "{a:%a %b %d %X %Y},{m}", DAYS, ""),
    ("arrival,service (min)", "{a:%a %b %d %Y %X} GMT+0100 (Central European Standard Time),{m}", DAYS, ""),
    ("arrival,service (min)", '"{a:%B %d, %Y at %I:%M %p}",{m}', DAYS, ""),
    ("arrival,service (min)", "[{a:%d/%b/%Y:%X} +0000],{m}", DAYS, ""),
    ("arrival,service (min)", "{a} -0500,{m}", DAYS, ""),
    ("arrival,service (min)", "{a:%F %H:%M} -0500,{m}", DAYS, ""),
    ("arrival,Service time in minutes", "{a},{m}", DAYS, ""),
    ("arrival,Appointment Date,actualservicetime", "{a:%X},{a:%F},{t}", DAYS, ""),
    ("Time In,Wait Since Arrival (s),Time Out", "{a},{w},{e}", DAYS, ""),
    ("VRU Entry,Checkout Service Time", "{a},{t}", DAYS, ""),
    ("Arrival,Service Start,Time in System (s)", "{a},{b},{stay}", DAYS, ""),
    ("hora inicio,Wait (s),Service Time (s)", "{b},{w},{s}", DAYS, ""),
    ("enqueued_at,dequeued_at,finished_at", "{a},{b},{e}", DAYS, ""),
    ("arrival,service (min)", "{a:%X} UTC {a:%F},{m}", DAYS, ""),
    ("arrival,service (min)", '="{a}",="{m}"', DAYS, ""),
    ("arrival,service", "{a:%Hh%M},{m}'00''", ONE_DAY, ""),
    ("arrival,service (mm.ss)", "{a:%H:%M} hrs,{m}.0", ONE_DAY, ""),
    ("arrival,service", "1900-01-01 {a:%X},1899-12-30 0{t}", ONE_DAY, ""),
    ("arrival,service", "{a},12:{m:02}:00 AM", DAYS, ""),
    ("arrival,service", "{a},{m:02}:00.0", DAYS, ""),
    ("Date,Arrival Hour,Arrival Minute,Service Minutes", "{a:%F},{a.hour},{a.minute},{m}", DAYS, ""),
    ("Week,Day,Time,Talk Time", "{day},Mon,{a:%X},{t}", DAYS, ""),
    ("Month,Day,Time,Talk Time", "{day},15,{a:%X},{t}", DAYS[::-1], ""),
    ("Day,Time,Talk Time", "Mon,{a:%X},{t}", DAYS, "--restarts days"),
    ("Fecha;Hora de llegada;Inicio;Fin", "{a:%F};{a:%X};{b:%X};{e:%X}", DAYS, ""),
    ("Customer   Arrival Time          Service Time", "{i:<11}{a}   {t}", DAYS, ""),
    # Columns that only their values tell apart.
    ("Ticket Time,Call Time,End Time", "{a},{b},{e}", DAYS, ""),
    ("Ticket Time,Call Time,End Time", "{a:%FT%X}+01:00,{b:%FT%X}+01:00,{e:%FT%X}+01:00", DAYS, ""),
    ("Ticket Time,Call Time,Talk Time", "{a:%FT%X}-05:00,{b:%FT%X}-05:00,{t}", DAYS, ""),
    ("Arrival,Wait (ms),Duration (s)", "{a},{w}000,{stay}", DAYS, ""),
    ("Date,Arrival,Talk Time", "{a:%a %b %d %X %Y},{a:%X},{t}", DAYS, ""),
    ("Interval Timestamp,Timestamp,Talk Time", "{a:%F %H}:00:00,{a},{t}", DAYS, ""),
    ("arrival_time,arrival_hour,Duration,Duration (sec)", "{a},{a.hour},{t},{s}", DAYS, ""),
    ("start_time,hour,minute,Talk Time", "{a},{a.hour},{a.minute},{t}", DAYS, ""),
    ("Arrival,Wait (s),Total Time (s)", "{a},{w},{stay}", DAYS, ""),
    ("call_date,length_in_sec,queue_seconds", "{a},{stay},{w}", DAYS, ""),
    ("Arrival,Wait (s),Duration (s)", "{a},{w},{s}", DAYS, ""),
    ("Answered At,Wait (s),Talk (s)", "{b},{w},{s}", DAYS, ""),
    ("Answered At,Ended At,Wait (s)", "{b},{e},{w}", DAYS, ""),
    ("Arrival,Scheduled Duration (s),Consultation (s)", "{a},900,{s}", DAYS, ""),
    ("Arrival,Talk (s),Hold (min),Wrap", "{a},0,{m},", DAYS, "--service-column 'Talk (s)+3'"),
]  # fmt: skip


@pytest.fixture
def replayed(tmp_path, entries):
    def run(text, options=""):
        (tmp_path / "log.csv").write_text(text)
        return entries("replay -M 2", tmp_path / "log.csv", *map(Word, shlex.split(options)))[0]

    return run


class Word:
    """One word of a command line, spaces and all."""

    def __init__(self, text):
        self.text = text

    def __str__(self):
        return self.text


def assert_right(entry, rows):
    size = {"seconds": 1, "minutes": 60}[entry["inputs"]["unit"]]
    wait, stay = (sum((row[i] - row[0]).seconds for row in rows) / len(rows) / size for i in (1, 2))
    assert entry["inputs"]["n"] == len(rows)
    assert (entry["simulated"]["Wq"], entry["simulated"]["W"]) == pytest.approx((wait, stay))
    assert entry.get("logged", {"Wq": wait})["Wq"] == pytest.approx(wait)


@pytest.mark.parametrize(("header", "form", "rows", "options"), READ, ids=range(len(READ)))
def test_every_form_gives_the_right_waits(header, form, rows, options, replayed):
    entry = replayed(written(header, form, rows), options)
    assert_right(entry, rows)
    assert entry["read_as"]["open_stretches"] == len(rows) // 40


@pytest.mark.parametrize(
    ("header", "form", "lost"),
    [
        ("arrival,outcome,service (s)", "{a},AGENT,{s}", "{},HANG,0"),
        ("arrival,Call Status,service (s)", "{a},Completed,{s}", "{},Abandoned in queue,35"),
        ("arrival,Answered (Y/N),AvgTalkDuration", "{a},Y,{t}", "{},N,"),
        ("arrival,abandoned,service (s)", "{a},0,{s}", "{},1,0"),
        ("arrival,service (s)", "{a},{s}", "{},NULL"),
        ("arrival,start,end", "{a},{b},{e}", "{},,"),
        ("arrival,start,end", "{a},{b},{e}", "{0},1970-01-01 00:00:00,{0}"),
        ("arrival,start,end", "{a},{b},{e}", "{0},0000-00-00 00:00:00,{0}"),
        ("arrival,start,end", "{a},{b:%X},{e:%X}", "{},0:00:00,0:00:00"),
    ],
)
def test_those_never_served_are_left_out_and_counted(header, form, lost, replayed):
    entry = replayed(written(header, form) + (lost.format(DAYS[5][0]) + "\n") * 5)
    assert_right(entry, DAYS)
    assert entry["read_as"]["never_served"] == 5 and "(4.0%) were never served" in " ".join(
        entry["notes"]
    )


FEW = ONE_DAY[3:12]
REFUSED = [
    (written("arrival,service (min)", "{a:%H:%M},{m}"), "starts again", "--restarts days"),
    (written("arrival,service (min)", "{a:%H%M},{m}", FEW), "clock time or a plain", "--time-format %H%M"),
    (written("EntryTime,CompletionTime", "{a},{e}"), "service time is unknown", "--start-column EntryTime"),
    (written("arrival,service", "{a:%X},{e:%X}", ONE_DAY), "points in time", "--start-column arrival --end-column service"),
    (written("", "{unix:.0f} {ms:.0f}"), "points in time", "--service-column 2"),
    (written("arrival,service", "{a},{s}"), "plain numbers", "--unit seconds"),
    (written("arrival,talk", "{a},{m}:00"), "minutes:seconds", "--duration-format m:ss"),
    (written("arrival,Scheduled Duration (s),visit (s)", "{a},900,{s}"), "no column of service", "--service-column 3"),
    (written("Report Date,arrival,talk", "{a:%F},{a:%X},{t}", random.Random(1).sample(DAYS, 120)), "has several dates", "--date-column 'Report Date'"),
    (written("arrival,start,end", "{a},{b},{e}") + "2000-01-01 15:00,1990-01-01 15:00,2000-01-01 15:05\n", "nowhere near", "--skip-bad-rows"),
    (written("Day,arrival,talk", "Mon,{a:%X},{t}"), "starts again", "--restarts days"),
    (written("", "{i},{a},{t}"), "no header", "--arrival-column 2 --service-column 3"),
    (written("Day,arrival,talk", "{a:%a},{a:%X},{t}", customers(9)), "come before", "--restarts days"),
    (written("arrival,talk", "{a},{t}") + "soon,0:01:00\n1999-12-30 9:00,-0:01:00\n", "2 of the 122 rows", "--skip-bad-rows"),
    (written("arrival,talk", "{a}Z,{t}") + "1999-12-30 9:00+99:99,0:01:00\n", "no such time zone", "--skip-bad-rows"),
    (written("arrival,start,end", "{a:%X},{b:%X},{e:%X}", ONE_DAY) + "15:00:00,15:00:00,0:00:00\n", "end '0:00:00': a placeholder", "--skip-bad-rows"),
    (written("arrival,talk", "{a:%X},{t}", ONE_DAY) + "0:00:00,0:01:00\n" * 3, "placeholder", "--skip-bad-rows"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "cause", "cure"), REFUSED, ids=range(len(REFUSED)))
def test_a_doubt_is_refused_with_an_option_that_works(
    text, cause, cure, refusal, replayed, tmp_path
):
    (tmp_path / "log.csv").write_text(text)
    said = refusal("replay -M 2", tmp_path / "log.csv")
    assert cause in said and cure.split()[0] in said.partition("The columns are")[2]
    assert replayed(text, cure)["inputs"]["n"] >= len(FEW)


@pytest.mark.parametrize(
    "times", ["8:00 8:30 9:00 9:30", "08:00-08:15 08:15-08:30", "800 830 900 930"]
)
def test_a_forecast_is_no_log(times, refusal, tmp_path):
    (tmp_path / "f.csv").write_text(
        "Interval,Calls Offered,AHT (s)\n" + ",40,200\n".join([*times.split(), ""])
    )
    assert "waitline plan" in refusal("replay -M 2", tmp_path / "f.csv")


def test_a_date_given_once_holds_for_the_rows_below(replayed):
    rows = written("date,arrival,talk", "{a:%F},{a:%X},{t}").splitlines()
    text = "\n".join(row if i == 0 or i % 40 == 1 else row[10:] for i, row in enumerate(rows))
    assert_right(replayed(text), DAYS)


def test_days_under_their_own_headings(replayed):
    days = (written(f"Day {i + 1},", "{a:%X},{t}", DAYS[40 * i :][:40]) for i in range(3))
    assert_right(replayed("arrival,talk\n" + "".join(days)), DAYS)


def test_rules_repeated_headers_and_footers_are_no_customers(replayed):
    rule, header = "+------+------+\n", "| arrival | talk |"
    pages = (rule + written(header, "| {a} | {t} |", rows) for rows in (DAYS[:50], DAYS[50:]))
    entry = replayed("".join(pages) + rule + "120 rows in set\n")
    assert_right(entry, DAYS)
    assert "Row 126 is a footer; it was left out." in entry["notes"]


@pytest.mark.parametrize(
    "text",
    [
        "Service Start,Wait (s),Talk\n10,0,9\n11,0,9\n19,360,9\n",
        "Arrival,Wait (s),Departure\n10,0,19\n11,0,20\n13,360,28\n",
    ],
)
def test_a_wait_is_taken_off_plain_numbers_in_their_unit(text, replayed):
    simulated = replayed(text, "--unit minutes")["simulated"]
    assert (simulated["Wq"], simulated["W"]) == (2, 11)  # the third waits from 13 to 19


def test_the_first_gap_may_be_blank(replayed):
    entry = replayed("Customer,Interarrival Time,Service Time\n1,-,9\n2,1,9\n3,2,9\n")
    assert (entry["inputs"]["n"], entry["simulated"]["Wq"]) == (3, 2)  # the third waits from 3 to 9


@pytest.mark.parametrize(
    ("header", "form", "note"),
    [
        ("Check-in,Check-out,Duration (s)", "{a},{e},{stay}", "the service only if nobody waited"),
        ("Arrival,Talk Time,Wrap Time", "{a},{t},0:00:30", "--service-column 2+3 adds them up"),
        ("Arrival,Wait (s),Duration (s)", "{a},{w},{stay}", "was taken to include it"),
    ],
)
def test_a_service_that_may_be_more_or_less_than_it_seems_gets_a_note(header, form, note, replayed):
    assert note in " ".join(replayed(written(header, form))["notes"])


def test_outgoing_calls_and_copied_rows_are_pointed_out(replayed):
    extra = f"900,Outbound,{DAYS[-1][2]},0:01:00\n" * 2
    notes = replayed(written("id,Direction,time,talk", "{i},Inbound,{a},{t}") + extra)["notes"]
    assert notes[0].startswith("'Direction' marks 2 of the 122 rows as outgoing")
    assert notes[1].startswith("1 of the 122 rows repeat another")


def test_a_day_listed_desk_by_desk_is_one_day(replayed):
    first, second = (written("", f"{desk},{{a:%X}},{{t}}", ONE_DAY[desk::2]) for desk in (0, 1))
    assert_right(replayed("Teller,arrival,talk\n" + first + second), ONE_DAY)


def test_rates_and_rho_are_over_the_open_hours(replayed):
    entry = replayed(written("arrival,service (min)", "{a},{m}"))
    days, minute = [DAYS[i : i + 40] for i in (0, 40, 80)], timedelta(minutes=1)
    opened = sum((day[-1][0] - day[0][0]) / minute for day in days)
    staffed = sum((max(row[2] for row in day) - day[0][0]) / minute for day in days)
    work = sum((end - start) / minute for _, start, end in DAYS)
    assert (entry["inputs"]["lambda"], entry["read_as"]["open"]) == pytest.approx(
        (117 / opened, opened)
    )
    assert entry["simulated"]["rho"] == pytest.approx(work / 2 / staffed)


def test_a_rush_hour_is_named_and_the_logged_waits_are_shown(cli, tmp_path):
    times = [
        hour * 3600 + second
        for hour in range(8, 14)
        for second in range(0, 3600, 30 if hour == 11 else 120)
    ]
    rows = "".join(f"{timedelta(seconds=time)},100,7\n" for time in times)
    (tmp_path / "log.csv").write_text("arrival,service (s),wait (s)\n" + rows)
    text = words(cli("replay -M 2 --within 20", tmp_path / "log.csv").out)
    assert text.index("Read as: arrival 'arrival', clock times") < text.index("measure")
    assert "as logged 7.000000" in text and "its worst hour, " in text and "waitline plan" in text
    assert "from 0.67 to 2.66 times the average, the most at 11:00" in text  # 30 and 120, of 45.1


@pytest.mark.needs("openpyxl")
def test_a_workbook(entries, refusal, tmp_path):
    from openpyxl import Workbook

    book, path = Workbook(), Path(tmp_path / "log.xlsx")
    book.active.append(["Notes on the export"])
    for title in ("Calls", "Copy"):
        sheet = book.create_sheet(title)
        sheet.append(["Date", "Time", "Talk Time", "Speed of answer in seconds"])
        for arrival, start, end in DAYS:
            sheet.append([arrival.date(), arrival.time(), end - start, (start - arrival).seconds])
        book.save(path)
        assert_right(
            entries("replay -M 2", path, "--sheet copy" if title == "Copy" else "")[0], DAYS
        )
    assert "Try: --sheet Calls" in refusal("replay -M 2", path)
    path.write_bytes(path.read_bytes()[:999])
    assert "damaged" in refusal("replay -M 2", path)
