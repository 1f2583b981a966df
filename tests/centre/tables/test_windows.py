"""What the reader does for Windows: its shells' quoting, and a Python with no time zone data."""

import json
import shlex
import sys
import zoneinfo

import pytest

from tests.centre.tables.disguises import tries
from waitline.centre.tables import hints
from waitline.centre.tables.hints import Try, quoted

# A word, and how it is typed for sh and on Windows.
WORDS = [
    ("Módulo", "Módulo", "Módulo"),
    ("Branch=North", "Branch=North", "Branch=North"),
    ("Talk (s)", '"Talk (s)"', '"Talk (s)"'),
    ("it's", '"it\'s"', '"it\'s"'),
    ("a,b", '"a,b"', '"a,b"'),
    ("@time", '"@time"', '"@time"'),
    ("", '""', '""'),
    ("Cost ($)", "'Cost ($)'", '"Cost ($)"'),
    ("a`b", "'a`b'", '"a`b"'),
    ("id!=*.*", "'id!=*.*'", '"id!=*.*"'),
    ('5" disk', "'5\" disk'", '"5"" disk"'),
    ("C:\\my logs\\", "'C:\\my logs\\'", '"C:\\my logs\\\\"'),
]


@pytest.mark.parametrize(("word", "for_sh", "on_windows"), WORDS)
def test_a_word_is_quoted_for_the_shell(word, for_sh, on_windows, monkeypatch):
    monkeypatch.setattr(hints, "WINDOWS", False)
    assert quoted(word) == for_sh and shlex.split(for_sh) == [word]
    monkeypatch.setattr(hints, "WINDOWS", True)
    assert quoted(word) == on_windows


def test_no_comment_follows_the_options_on_windows(monkeypatch):
    answer = Try({"restarts": "days"}, "a later day")
    monkeypatch.setattr(hints, "WINDOWS", False)
    assert str(answer) == "--restarts days    # a later day"
    monkeypatch.setattr(hints, "WINDOWS", True)
    assert str(answer) == "(a later day) --restarts days"


@pytest.fixture
def run(tmp_path, cli):
    def run(contents, command="replay -M 1"):
        (tmp_path / "table.csv").write_text(contents, encoding="utf-8")
        return cli(f"{command} --format json", tmp_path / "table.csv")

    return run


def test_a_suggestion_has_double_quotes(run):
    ran = run("arrival,Service A (s),Service B (s)\n9:00,4,50\n9:02,3,70\n")
    assert '--service-column "Service A (s)"' in tries(ran)


@pytest.fixture
def no_zone_data(monkeypatch):
    for name in ("tzdata", *(x for x in sys.modules if x.startswith("tzdata."))):
        monkeypatch.setitem(sys.modules, name, None)
    zoneinfo.reset_tzpath([])
    zoneinfo.ZoneInfo.clear_cache()
    yield
    zoneinfo.reset_tzpath()


def log(header, row):
    return header + "".join(f"\n{row.format(at)}" for at in ("09:00", "09:30", "10:00")) + "\n"


@pytest.mark.parametrize(
    ("header", "row", "command"),
    [
        ("arrival,service (min)", "2024-03-18 {} Europe/Berlin,4", "replay -M 1"),
        ("arrival,service (min)", "{} Europe/Berlin,4", "replay -M 1"),
        ("time,calls,aht (s)", "2024-03-18 {} Europe/Berlin,9,60", "plan --dry-run"),
    ],
)
def test_a_place_needs_zone_data(header, row, command, run, no_zone_data):
    ran = run(log(header, row), command)
    assert ran.code == 2 and "no time zone data" in ran.err and "pip install tzdata" in ran.err


def test_a_column_of_places_is_passed_over_with_a_note(run, no_zone_data):
    ran = run(log("arrival,service (min),zone", "2024-03-18 {},4,Europe/Berlin"))
    (note,) = (x for x in json.loads(ran.out)["results"][0]["notes"] if "tzdata" in x)
    assert "'zone' were not used" in note


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("arrival,service (min)", "2024-03-18T{}+01:00[Europe/Berlin],4"),
        ("arrival,service (min),updated", "2024-03-18 {},4,2024-03-19 12:00 Europe/Berlin"),
        ("arrival,service (min),team", "2024-03-18 {},4,Sales/Support"),
    ],
)
def test_zone_data_is_asked_for_only_where_it_is_needed(header, row, run, no_zone_data):
    ran = run(log(header, row))
    assert ran.code == 0 and "tzdata" not in ran.out + ran.err
