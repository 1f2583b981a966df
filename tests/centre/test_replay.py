import csv
import random

import pytest

from tests.support import ROOT, words
from waitline import InputError
from waitline.centre.tables.hints import Hints
from waitline.centre.tables.log import read_log
from waitline.centre.tables.source import table

SAMPLE = ROOT / "examples/log.csv"
EXPECTED = [0, 8, 10.5], [4, 4.5, 3]  # minutes
ROWS = "3,4\n11,4.5\n13.5,3\n"
CLEAN = "arrival,service\n" + ROWS


def stamped(*stamps):
    return "arrival;service (min)\n" + "".join(
        f"{s};{d}\n" for s, d in zip(stamps, ("4", "4,5", "3"))
    )


FORMS = [
    CLEAN,
    ROWS,
    "Our arrival and service times\n" + ROWS,
    CLEAN.replace(",", "  "),
    ROWS.replace(",", " "),
    CLEAN.encode("utf-8-sig"),
    CLEAN.replace(",", "\t").encode("utf-16"),
    CLEAN.replace("\n", "\r"),
    CLEAN.replace(",", ";").replace(".", ","),
    '"Monday" export\n#,"Agent, team",arrival,service\n1,a,3,4\n2,a,11,4.5\n3,a,13.5,3\n',
    "sep=;\nArrival Time;Duration\n3,000;4,000\n11,000;4,500\n13,500;3,000\n",
    "arrival;service\n1.003;4\n1.011;4,5\n1.013,5;3\n",
    'arrival,service\n"1,003",4\n"1,011",4.5\n"1,013.5",3\n',
    'arrival,service\n"3","4"\n"11","4,5"\n"13,5","3"\n',
    "Monday's calls\nExported,2024-03-01\n\narrival , service ,\n3, 4,\n\n,,\n11,4.5,\n1.35e1,3,\n",
    "name,ServiceTime,arrivalTime\nZo\xeb,4,3\nb,4.5,11\nc,3,13.5\n".encode("cp1252"),
    "interarrival,service\n3,4\n8,4.5\n2.5,3\n",
    "arrival (s),service (min)\n180,4\n660,4.5\n810,3\n",
    "arrival,service\nhours,sec\n0.5,240\n0.6333333333333333,270\n0.675,180\n",
    "arrival,service\n9:03,0:04:00\n9:11,00:04:30\n09:13:30,0:03:00\n",
    "arrival,service\n11:55 AM,4\n12:03 PM,4.5\n12:05:30 pm,3\n",
    "date,time,service\n2024-01-31,23:55,4\n2024-02-01,0:03,4.5\n2024-02-01,0:05:30,3\n",
    stamped("2024-01-31T23:55:00", "2024-02-01 00:03", "2024/02/01 00:05:30.000"),
    stamped("31/01/2024 23:52", "01/02/2024", "01/02/2024 00:02:30"),
    stamped("1/31/24 11:55 PM", "2/1/24 12:03 AM", "2/1/24 12:05:30 AM"),
    stamped("01.02.2024 23:55", "02.02.2024 00:03", "02.02.2024 00:05:30"),
    stamped("31 Jan 2024 23:55", "1-Feb-2024 00:03", "February 1, 2024 00:05:30"),
    stamped("2024-03-31T00:55Z", "2024-03-31T03:03+02:00", "2024-03-30T20:05:30-0500"),
]


@pytest.fixture
def path(tmp_path):
    def write(data):
        (tmp_path / "log.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return tmp_path / "log.csv"

    return write


def in_minutes(file, **options):
    log = read_log(str(file), Hints(unit="minutes", **options))
    columns = log.arrivals, log.services
    return tuple(pytest.approx([x / log.ticks_per_unit for x in c]) for c in columns), log.notes


@pytest.mark.parametrize("data", FORMS)
def test_every_form_reads_as_the_clean_one(data, path):
    assert in_minutes(path(data)) == (EXPECTED, [])


@pytest.mark.parametrize(
    ("data", "note"),
    [
        ("arrival,service\n11,4.5\n3,4\n13.5,3\n", "out of order"),
        ("arrival,service\n23:55,4\n0:03,4.5\n0:05:30,3\n", "next day"),
        (
            "id,arrival,service\na,3,4\nb,11,4.5\nc,13.5,3\nTotal,27.5,11.5\n",
            "Row 5 is a row of totals",
        ),
        ('id,arrival,service\n"a\nb",3,4\nb,11,4.5\nc,13.5,3\n', "several lines"),
        (
            stamped("03/04/2024 9:00", "03/04/2024 9:08", "03/04/2024 9:10:30"),
            "day/month or month/day",
        ),
    ],
)
def test_what_is_put_right_is_noted(data, note, path):
    columns, notes = in_minutes(path(data))
    assert columns == EXPECTED and note in notes[0]


def test_columns_and_date_order_can_be_named(path):
    file = path("in,took,service\n1/2/2024 23:55,4,x\n1/3/2024 0:03,4.5,y\n1/3/2024 0:05:30,3,z\n")
    options = {"arrival_column": "IN", "service_column": "took", "date_order": "mdy"}
    assert in_minutes(file, **options) == (EXPECTED, [])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "is empty"),
        ("arrival,service\n", "no customers"),
        ("a,b\n1,2\n", "--arrival-column"),
        ("arrival,service,duration\n1,2,3\n", "--service-column"),
        (CLEAN + ",4\n", "row 5: arrival '': the cell is empty"),
        ("x3,4\n" + ROWS, "row 1: arrival 'x3'"),
        (CLEAN + "20,-1\n", "row 5: service '-1': a duration cannot be negative"),
        (CLEAN + "nan,1\n", "row 5: arrival 'nan': not a number"),
        (CLEAN + "20,4,5\n", "row 5: more cells than the 2 columns"),
        (CLEAN + '"20,4\n21,4\n', "row 5: a quotation mark"),
        (CLEAN + "9:30,4\n", "row 5: arrival '9:30'"),
        ('arrival,service\n1,"1,500"\n', "row 2: service '1,500': could be 1500 or 1.5"),
        ("arrival;service\n900;2\n1.500;3\n", "could be 1500 or 1.5"),
        ("arrival,service\n9:00,4\n", "--unit"),
        ("arrival,service\n9,0:04:00\n", "--unit"),
        ("arrival,service\n9:00,4:30\n", "hours:minutes or minutes:seconds"),
        ("arrival,service\n9:00,-0:04:00\n", "negative"),
        ("arrival,service\n23:00,0:01:00\n1:00,0:01:00\n0:30,0:01:00\n", "--restarts"),
        (
            stamped("01/02/2024 9:00", "02/02/2024 9:00"),
            "row 2: date '01/02/2024 9:00': could be day/",
        ),
        (stamped("2024-02-28 9:00", "2024-02-30 9:00"), "row 3"),
        (stamped("2024-02-28 9:00Z", "2024-02-28 9:30"), "time zone"),
        ("arrival,service\n45365.3750,4\n45365.3806,4\n", "day number"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_a_bad_log_is_refused_with_its_row(data, cause, path, refusal):
    assert cause in refusal("replay", path(data), "-M 1")


def test_the_row_limit(path, monkeypatch):
    monkeypatch.setattr(table, "LOG_ROWS", 3)
    assert len(read_log(str(path(CLEAN)), Hints()).arrivals) == 3
    with pytest.raises(InputError, match="limit of 3 rows"):
        read_log(str(path(CLEAN + "20,1\n")), Hints())


def customers(file):
    with open(file, encoding="utf-8-sig", newline="") as opened:
        return list(csv.DictReader(opened))


@pytest.mark.parametrize("engine", ["events", "fast"])
def test_the_sample(engine, entries, tmp_path):
    one, two = entries(
        "replay -M 1 2", SAMPLE, f"--engine {engine} --customers", tmp_path / "out.csv"
    )
    assert (one["simulated"]["Wq"], one["simulated"]["Po"]) == pytest.approx((28 / 8, 4 / 30))
    assert (one["inputs"]["lambda"], one["inputs"]["mu"]) == pytest.approx((7 / 24, 8 / 26))
    assert two["analytical"]["rho"] == pytest.approx(7 / 24 * 26 / 8 / 2)
    assert "poor guide" in one["notes"][0]
    rows = customers(tmp_path / "out.csv")
    assert [row["wait"] for row in rows] == list("0025557400010000")
    assert [row["channel"] for row in rows[8:]] == list("11212121")
    assert (rows[2]["customer"], rows[2]["start"], rows[2]["departure"]) == ("ticket 3", "12", "16")


def test_rounding_makes_nobody_wait(path, entries):
    (entry,) = entries(
        "replay", path("arrival,service\n0,0.1\n0.1,0.2\n0.3,0.7\n0.7,1\n"), "-M 1 --within 0.3"
    )
    assert (entry["simulated"]["Pwait"], entry["simulated"]["service_level"]) == (0.25, 1)


def test_a_log_like_the_model_gets_no_caution_but_a_rush_does(path, cli):
    draw = random.Random(1).expovariate
    steady = "".join(f"{draw(1)},{draw(1)}\n" for _ in range(2000))
    rush = "".join(f"{draw(1.6)},{draw(1)}\n" for _ in range(700))
    assert "Note" not in cli("replay", path("gap,service\n" + steady), "-M 2").out
    assert "steady arrival rate" in words(
        cli("replay", path("gap,service\n" + steady + rush), "-M 2").out
    )


@pytest.mark.parametrize("rows", ["1,2\n", "1,0\n1,0\n", "1,0\n2,0\n"])
def test_a_log_without_rates_is_still_replayed(rows, path, cli, entries):
    (entry,) = entries("replay", path(rows), "-M 1")
    assert "analytical" not in entry and entry["simulated"]["Wq"] == 0
    assert cli("replay", path(rows), "-M 1:2").code == 0


def test_carried_text_stays_text(path, cli, tmp_path):
    file = path('=id,arrival,service,wait\n=1+1,2,9,-5\n@x,1,9,"Zo\xeb, +1"\n')
    assert cli("replay", file, "-M 1 --capacity 1 --customers", tmp_path / "out.csv").code == 0
    first, second = customers(tmp_path / "out.csv")
    assert (first["'=id"], first["logged_wait"], first["wait"]) == ("'@x", "Zo\xeb, +1", "0")
    assert (second["'=id"], second["logged_wait"], second["start"]) == ("'=1+1", "-5", "")
    cli(
        "replay",
        path(b"id,arrival,service\n\xcd\xe0,1,2\n"),
        "-M 1 --customers",
        tmp_path / "out.csv",
    )
    assert b"\n\xcd\xe0,1,2," in (tmp_path / "out.csv").read_bytes()


def test_the_input_is_never_overwritten(path, refusal, tmp_path):
    file = path(CLEAN)
    (tmp_path / "link.csv").symlink_to(file)
    for target in (file, tmp_path / "link.csv"):
        assert "would overwrite" in refusal("replay", file, "-M 1 --customers", target)
    assert file.read_text() == CLEAN


def test_scrambled_logs_give_a_result_or_a_clear_error(path, cli):
    source, codes = random.Random(1), []
    for _ in range(400):
        form = source.choice(FORMS)
        data = bytearray(form if isinstance(form, bytes) else form.encode())
        place = source.randrange(len(data))
        data[place : place + source.randrange(3)] = source.choices(b'019,.;:/"\n \0\xff-e', k=1)
        ran = cli("replay", path(bytes(data)), "-M 1 --unit minutes")
        codes.append(ran.code)
        assert ran.code == 0 or (ran.code == 2 and "log.csv" in ran.err)
    assert 50 < codes.count(0) < 350


@pytest.mark.parametrize(("pause", "stretches"), [(130, 1), (160, 2)])
def test_only_twenty_usual_gaps_are_a_closing(pause, stretches, path, entries):
    # The median gap is 5 minutes, so the usual one is 5 / ln 2, and twenty of those are 144.
    times = [5 * step + (pause - 5) * (step >= 15) for step in range(30)]
    file = path("arrival (min),service (min)\n" + "".join(f"{time},3\n" for time in times))
    (entry,) = entries("replay", file, "-M 1")
    assert entry["read_as"]["open_stretches"] == stretches


TEXTBOOK = "interarrival,service\n.4,2\n1.2,.7\n.5,.2\n1.7,1.1\n.2,3.7\n1.6,.6\n"
AS_TIMES = "arrival,service\n.4,2\n1.6,.7\n2.1,.2\n3.8,1.1\n4,3.7\n5.6,.6\n"


@pytest.mark.parametrize("text", [TEXTBOOK, AS_TIMES])
def test_from_zero_counts_the_time_before_the_first_arrival(text, tmp_path, entries):
    (path := tmp_path / "log.csv").write_text(text)
    (zero,), (first,) = (entries("replay -M 1", path, flag) for flag in ("--from-zero", ""))
    # By hand: idle until 0.4 and from 3.3 to 3.8, and the last one leaves at 9.2.
    assert zero["simulated"]["Po"] == pytest.approx(0.9 / 9.2)
    assert zero["inputs"]["lambda"] == pytest.approx(6 / 5.6)
    assert first["simulated"]["Po"] == pytest.approx(0.5 / 8.8)
    assert "first gap" not in str(zero["notes"])
    assert ("The first gap, 0.4, is left out" in str(first["notes"])) == (text == TEXTBOOK)


def test_from_zero_says_where_it_means_nothing(tmp_path, entries, refusal):
    (path := tmp_path / "log.csv").write_text("arrival,service\n0,4\n11,4.5\n13.5,3\n")
    assert "changes nothing" in str(entries("replay -M 1 --from-zero", path)[0]["notes"])
    path.write_text("arrival,service\n9:03,0:04:00\n9:11,0:04:30\n9:13,0:03:00\n")
    assert "times of day" in refusal("replay -M 1 --from-zero", path)


def test_a_dash_prints_the_hand_table_and_writes_no_file(tmp_path, monkeypatch, cli, entries):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "log.csv").write_text(TEXTBOOK)
    table = words(cli("replay -M 1 --from-zero --customers -", path).out)
    assert "1 0.4 0.4 2.0 0.4 0.0 2.4 2.0 0.4 2 1.2 1.6 0.7 2.4 0.8 3.1 1.5 0.0" in table
    assert "total 5.6 8.3 5.7 14.0 0.9" in table
    swept = words(cli("replay -M 1:2 --capacity 2 --customers -", path).out)
    assert "3 0.5 1.7 - lost" in swept and "At M = 2:" in swept
    assert entries("replay -M 1 --customers -", path) and list(tmp_path.iterdir()) == [path]
