"""One cell to one value, and damaged cells and files, which must be read or refused at once."""

import random
import time
from contextlib import suppress
from datetime import date
from math import isfinite, isnan

import pytest

from tests.centre.tables.disguises import command, disguised_forecast, disguised_log
from waitline.centre.tables.forms.clocks import (
    Calendar,
    HomeZone,
    clock_form,
    offsets_of,
    stamp_form,
)
from waitline.centre.tables.forms.dates import day_of
from waitline.centre.tables.forms.kinds import kind_of
from waitline.centre.tables.forms.numbers import (
    days_form,
    decimal_marks,
    length_form,
    number_form,
    unix_form,
)

ORIGIN = date(2024, 1, 1).toordinal()  # Unix 1704067200, and a spreadsheet's day 45292
CALENDAR = Calendar(ORIGIN, {"": "dmy"}, HomeZone())
POINT, COMMA = (".", ","), (",", ".")
FORMS = {
    "number": number_form(POINT),
    "comma": number_form(COMMA),
    "milliseconds": number_form(POINT, "milliseconds"),
    "unix": unix_form(POINT, "seconds", ORIGIN),
    "unix ms": unix_form(POINT, "milliseconds", ORIGIN),
    "days": days_form(POINT, "days", "dated", 45292),
    "clock": clock_form(CALENDAR),
    "stamp": stamp_form(CALENDAR),
    "zoned": stamp_form(CALENDAR._replace(home=HomeZone("+01:00", (3600,)))),
    "length": length_form(None, ""),
    **{short: length_form(short, "") for short in ("m:ss", "h:mm", "m.ss", "h.mm")},
}
VALUES = {
    "number": {"12": 12, "0.5": 0.5, ".5": 0.5, "1,234.5": 1234.5, "1e3": 1000, "-2": -2},
    "comma": {"0,5": 0.5, "1.234,5": 1234.5, "1 234,5": 1234.5},
    "milliseconds": {"1500": 1.5},
    "unix": {"1704067260": 60, "1704067200.25": 0.25},
    "unix ms": {"1704067201500": 1.5},
    "days": {"45292.5": 43200, "45293.000694444": 86460},
    "clock": {
        "9:05": 32700,
        "09:05:30.25": 32730.25,
        "9h05": 32700,
        "9.05 Uhr": 32700,
        "12:05 AM": 300,
        "12:05 pm": 43500,
        "9 p.m.": 75600,
        "25:00:00": 90000,
    },
    "stamp": {
        "2024-01-02 00:01": 86460,
        "2024-01-02T00:01:00.5": 86460.5,
        "02/01/2024 12:01 AM": 86460,
        "02.01.24 00:01": 86460,
        "Jan 2, 2024 1:00 PM": 133200,
        "2023-12-31 23:59": -60,
        "2024-03-01 00:00": 60 * 86400,
    },
    "zoned": {
        "2024-01-01T01:00+01:00": 3600,
        "2024-01-01T01:00Z": 7200,
        "2024-01-01 06:30+05:30": 7200,
        "2024-01-01 01:00 EST": 25200,
    },
    "length": {
        "0:04:30": 270,
        "100:00:00": 360000,
        "3m 20s": 200,
        "1.5 hours": 5400,
        "PT1H5M": 3900,
        "2-04:00:00": 187200,
        "1 day, 0:00:05": 86405,
        "4'30\"": 270,
        "1h30": 5400,
    },
    "m:ss": {"4:30": 270, "4:30.5": 270.5, "1:04:30": 3870},
    "h:mm": {"4:30": 16200},
    "m.ss": {"4.30": 270, "4.3": 270, "4,05": 245, "4": 240},
    "h.mm": {"1.15": 4500},
}
BAD = {
    "number": ["", "nan", "inf", "1e400", "1.2.3", "12 apples"],
    "unix": ["0"],
    "clock": ["9:60", "13:00 pm", "0:30 am", "9:05+01:00", "soon"],
    "stamp": ["2023-02-29 09:00", "2024-13-01 09:00", "2024-01-02 25:00", "0000-00-00 00:00:00"],
    "zoned": ["2024-01-01 01:00", "2024-01-01 01:00+15:00", "2024-01-01 01:00 Mars/Olympus"],
    "length": ["4:30", "-0:04:30", "0:61:00", "3 months"],
    "m.ss": ["4.75"],
}


@pytest.mark.parametrize("name", VALUES)
def test_values_of_cells(name):
    form, values = FORMS[name], VALUES[name]
    assert {text: form.parse(text)[0] for text in values} == values
    assert {text: form.read([text])[0][0] for text in values} == values
    assert list(form.read(["\n".join(values)])[0]) == list(values.values())


@pytest.mark.parametrize(("name", "text"), [(name, text) for name in BAD for text in BAD[name]])
def test_a_bad_cell_has_a_reason_and_no_value(name, text):
    with pytest.raises(ValueError, match=r"[a-z]"):
        FORMS[name].parse(text)
    assert isnan(FORMS[name].read([text])[0][0])


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("03/02/2024", "dmy"),
        ("2/3/24", "mdy"),
        ("24-02-03", "ymd"),
        ("2024-02-03", "dmy"),
        ("20240203", "mdy"),
        ("3-Feb-24", "mdy"),
        ("February 3, 2024", "dmy"),
    ],
)
def test_dates(text, order):
    assert day_of(text, order) == date(2024, 2, 3).toordinal()


def test_kinds_of_cells():
    kinds = {
        "N/A": "blank",
        "1,234.5": "number",
        "9:05 PM": "clock",
        "08:00-08:15": "range",
        "2024-01-31 09:00:00-05:00": "stamp",
        "2024-01-31": "date",
        "01.02.24": "dotted",
        "3m 20s": "length",
        "Desk 4": "text",
    }
    assert {text: kind_of(text) for text in kinds} == kinds


def test_other_numbers_settle_the_decimal_mark():
    assert decimal_marks(["1.500", "2,5"], ";") == COMMA
    assert decimal_marks(["1,500", "2.5"], ",") == POINT


def test_offsets_of_zones():
    assert offsets_of("-03:30", ORIGIN, 0) == (-12600,)
    assert offsets_of("UTC+7", ORIGIN, 0) == offsets_of("WIB", ORIGIN, 0) == (25200,)
    assert set(offsets_of("IST", ORIGIN, 0)) == {3600, 7200, 19800}


SCRAPS = [
    *"0123456789:.,-+/ Teh'\"%;\t",
    *["", "", "pm", "Z", "+99", "e999", "9" * 25, "0000", "24:00", "Feb", "1e18", "nan"],
    *["é", "\u0663", "\u00b2", "\u00a0", "\u2013", "\u0130", "\0", " Europe/Paris", " Europe/"],
]
PATIENCE = 5  # seconds of processor time, for work that takes a twentieth of one


def damaged(draw, text, scraps=SCRAPS):
    for _ in range(draw.randint(1, 4)):
        at = draw.randint(0, len(text))
        text = text[:at] + draw.choice(scraps) + text[at + draw.choice([0, 1, 1, 3]) :]
    return text


@pytest.mark.parametrize("name", FORMS)
def test_a_damaged_cell_has_one_finite_value_or_none(name):
    draw, form = random.Random(name), FORMS[name]
    for _ in range(800):
        text = damaged(draw, draw.choice(list(VALUES[name]))).strip()
        kind_of(text)
        (value,), _ = form.read([text])
        assert isnan(value) or isfinite(value), text
        if not isnan(value):
            with suppress(ValueError):
                assert form.parse(text)[0] == pytest.approx(value), text


@pytest.mark.parametrize("scrap", ["1", "1 ", "1:", "1,000", "1m ", "a/", "1-"])
def test_a_long_cell_is_passed_over_quickly(scrap):
    began, text = time.process_time(), scrap * (1000 // len(scrap)) + "?"
    assert kind_of(text) == "text"
    assert all(isnan(form.read([text])[0][0]) for form in FORMS.values())
    assert time.process_time() - began < PATIENCE


def damaged_file(seed):
    draw = random.Random(seed)
    disguise = (disguised_log if seed % 3 else disguised_forecast)(seed)
    lines = disguise.text.splitlines(keepends=True)[: draw.choice([2, 4, 12, 30])]
    for _ in range(draw.randint(0, 2)):
        lines.insert(draw.randrange(len(lines)), draw.choice(lines))
    return disguise._replace(text=damaged(draw, "".join(lines), [*SCRAPS, "\n", "\r"]))


OPTIONS = ["", "--skip-bad-rows", "--unit s --skip-bad-rows", "--pool", "--to 2024-03-18"]


@pytest.mark.parametrize("seed", range(80))
def test_a_damaged_file_is_read_or_refused(seed, tmp_path, cli):
    began = time.process_time()
    ran = cli(*command(damaged_file(seed), tmp_path / "table.csv"), OPTIONS[seed % len(OPTIONS)])
    assert ran.code == 0 or (ran.code == 2 and ran.err.startswith("Error: ") and not ran.out)
    assert time.process_time() - began < PATIENCE


def test_dates_before_the_calendar(tmp_path, cli):
    assert cli(*command(damaged_file(949), tmp_path / "t.csv"), OPTIONS[4]).code == 2
