"""Bytes to columns of text: containers, separators, headers, layouts and limits."""

import gzip
import json
import random
import zipfile
from contextlib import suppress
from datetime import time

import pytest

from waitline.centre.tables.hints import Doubt, Hints
from waitline.centre.tables.source import opening, records, workbook
from waitline.centre.tables.source import table as tables
from waitline.centre.tables.source.opening import open_table
from waitline.core import limits
from waitline.core.errors import InputError

workbooks = pytest.mark.needs("openpyxl")
ROWS = [["1", "9:00", "4"], ["2", "9:05", "3"], ["3", "9:07", "6"]]
BODY = "1,9:00,4\n2,9:05,3\n3,9:07,6\n"
CSV = "zu,qa,xo\n" + BODY
DAY = [["No", "Arrival", "Service"], [1, time(9), 4], [2, time(9, 5), 3]]
LAYOUTS = [
    CSV,
    CSV.replace(",", ";"),
    CSV.replace(",", "\t"),
    CSV.replace(",", "|"),
    CSV.replace(",", "   "),
    CSV.replace(",", ", "),
    CSV.replace("\n", "\r"),
    CSV.replace("9:05", '="9:05"'),
    CSV.replace("9:05", '"9:05"'),
    CSV.replace("9:05", "9:\x0005"),
    CSV.encode("utf-16"),
    gzip.compress(CSV.encode()),
    "sep=,\nMonday's calls,,\n\n" + CSV,
    '# a note,"unclosed\n' + CSV,
    '"Monday" export\n' + CSV,
    "From,2024-01-01,to,2024-01-31\n" + CSV,
    "Branch,,North\n" + CSV,
    "zu,qa,xo\n1,9:00,4\n,,\n-----\n# lunch\nzu,qa,xo\n2,9:05,3\n\n3,9:07,6",
    "zu,qa,xo\n,,(min)\n" + BODY,
    "\n" * 298 + CSV,
    json.dumps([dict(zip(["zu", "qa", "xo"], row)) for row in ROWS], indent=1),
    json.dumps({"a": {"b": [dict(zip(["zu", "qa", "xo"], row)) for row in ROWS]}, "c": [1]}),
    "\n".join(json.dumps(dict(zip(["zu", "qa", "xo"], row))) for row in ROWS),
]


@pytest.fixture
def read(tmp_path):
    def read(data, **hints):
        path = tmp_path / "table"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return open_table(str(path), Hints(**hints))

    return read


@pytest.fixture
def book(tmp_path):
    def book(contents, hidden=(), edit=(b"", b"")):
        from openpyxl import Workbook

        made, path = Workbook(), tmp_path / "book.xlsx"
        made.remove(made.active)
        for title, rows in contents.items():
            sheet = made.create_sheet(title)
            sheet.sheet_state = "hidden" if title in hidden else "visible"
            for row in rows:
                sheet.append(row)
        made.save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, part in parts.items():
                archive.writestr(name, part.replace(*edit))
        return path.read_bytes()

    return book


def answers(read, data, **hints):
    with pytest.raises(Doubt) as caught:
        read(data, **hints)
    return [answer.settings["sheet"] for answer in caught.value.answers]


@pytest.mark.parametrize("data", LAYOUTS, ids=range(len(LAYOUTS)))
def test_every_layout_gives_the_same_table_under_nonsense_headings(read, data):
    table = read(data)
    assert (table.header, list(table.rows()), table.faults) == (["zu", "qa", "xo"], ROWS, {})


@pytest.mark.parametrize(
    ("text", "header", "first"),
    [
        (BODY, ["", "", ""], ROWS[0]),
        ("#,qa,xo\n" + BODY, ["#", "qa", "xo"], ROWS[0]),
        ("# arrival service\n1 2\n3 4\n", ["arrival", "service"], ["1", "2"]),
        ("zu qa   xo wi\n1   2\n3   4\n", ["zu qa", "xo wi"], ["1", "2"]),
        ("zu;qa\n1,5;2,5\n3,5;4\n", ["zu", "qa"], ["1,5", "2,5"]),
        ("zu,qa\n9:00,in\n,out\n9:05,in\n9:06,in\n", ["zu", "qa"], ["9:00", "in"]),
        (
            "a,b,c,d\nArrival,Service,1,2\nEnd,Start,3,4\n",
            [*"abcd"],
            ["Arrival", "Service", "1", "2"],
        ),
        ("arrival,service,2023,2024\n1,2,3,4\n", ["arrival", "service", "2023", "2024"], [*"1234"]),
        ("No,Queue,\n,Start,End\n" + BODY, ["No", "Queue Start", "Queue End"], ROWS[0]),
        ("Title,,\n,Start,End\n" + BODY, ["", "Start", "End"], ROWS[0]),
        ('zu,qa,xo\n1,"Desk, 1" <200>,4\n', ["zu", "qa", "xo"], ["1", "Desk, 1 <200>", "4"]),
        ("zu,qa\nMonday\n1,2\nTuesday\n3,4\n", ["zu", "qa", "day"], ["1", "2", "1"]),
        (",Mon,Tue\n9:00,1,2\nTotal,1,2\n", ["day", "time", "calls"], ["Mon", "9:00", "1"]),
        (",9:00,9:30\nMon,1,2\n", ["day", "time", "calls"], ["Mon", "9:00", "1"]),
        ("skill,9:00,9:30,10:00\nA,1,2,3\n", ["skill", "time", "calls"], ["A", "9:00", "1"]),
        ("9:00,9:30,10:00\n1,2,3\n", ["queue", "time", "calls"], ["", "9:00", "1"]),
        ("Open,9:00,17:00\n1,2,3\n", ["", "", ""], ["Open", "9:00", "17:00"]),
    ],
)
def test_headers_and_first_rows(read, text, header, first):
    table = read(text)
    assert (table.header, next(table.rows())) == (header, first)


def test_what_the_file_says_besides_its_cells(read):
    table = read('zu,qa,xo\n,,(min)\n1,"a\nb",4\n2,c,3,5\n3,d,6\n4,e,6\n')
    assert (list(table.numbers), table.columns[2].under) == ([3, 5, 6, 7], "(min)")
    assert table.faults == {1: "more cells than the 3 columns; a cell that holds ',' needs quotes"}
    assert table.notes == ["A quoted cell in row 3 runs over several lines: one row."]


def test_rows_keep_their_numbers_across_chunks(read, monkeypatch):
    monkeypatch.setattr(tables, "UNPACKED", 3000)
    rows = [[str(i), "a\nb" if i == 1022 else "c", "1"] for i in range(3000)]
    table = read("zu,qa,xo\n" + "".join(",".join(x).replace("a\nb", '"a\nb"') + "\n" for x in rows))
    assert (list(table.rows()), table.numbers[-1]) == (rows, 3002)


def test_where_the_search_for_a_table_ends(read):
    grid = ",Mon,Tue\n9:00,1,2\n"
    assert read("title\n" * 19 + grid).notes and not read("title\n" * 20 + grid).notes
    assert not read(grid, calls_column="Mon").notes
    assert read("\n\nword").header == [""]
    counts, words = "9:00,1,2\n", "9:30,a,b\n"
    assert read(",Mon,Tue\n" + words * 2 + counts * 3 + words * 9).notes
    with pytest.raises(InputError, match="is empty"):
        read("\n" * 300 + CSV)


@pytest.mark.parametrize(("tabbed", "delimiter"), [(7, "\t"), (6, " ")])
def test_an_earlier_separator_need_only_do_nearly_as_well(read, tabbed, delimiter):
    assert read("1\t2\n" * tabbed + "1 2\n" * (10 - tabbed)).delimiter == delimiter


def test_json_values_and_late_keys(read):
    first = '{"a": {"b": 1.50}, "c": null, "d": [1], "e": true}\n'
    table = read(first * 1500 + '{"f": 1e3}')
    rows = list(table.rows())
    assert table.header == ["a.b", "c", "e", "f"]
    assert (rows[0], rows[-1], len(rows)) == (["1.50", "", "true", ""], ["", "", "", "1e3"], 1501)


def test_several_lists_are_a_doubt(read):
    text = '{"few": [{"a": 1}], "x": {"many": [{"b": 1}, {"b": 2}]}}'
    assert answers(read, text) == answers(read, text, sheet="no") == ["x.many", "few"]
    table = read(text, sheet="few")
    assert (table.sheet, table.header) == ("few", ["a"])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (CSV + '4,"9:09,1\n5,9:10,2\n', "row 5: a quotation mark is never closed"),
        (CSV + '4,"9:09,1\n5,"9:10",2\n', "row 5: a quotation mark is never closed"),
        (CSV + "x" * 200_001, "line 5: over the limit of 200,000 characters"),
        (CSV + "x" * 200_000, "row 5: a cell is over the limit"),
        (gzip.compress(CSV.encode())[:-9], "cut off or damaged"),
        ('{"a": 1}\n{"a": ', "line 2: the JSON is cut off"),
        ('{"a": [1]}', "no list of records"),
        ('[{"a": 1}, 2]', "row 2: this JSON is not a record"),
        ("[" * 100_000, "limit of 20 levels"),
    ],
    ids=range(9),
)
def test_refusals(read, data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


@pytest.mark.parametrize(
    ("make", "most"),
    [
        (lambda n: CSV + "4,5," + "x" * n, 32_767),
        (lambda n: json.dumps([{"a": "x" * n}]), 32_767),
        (lambda n: (",".join("1" * n) + "\n") * 3, 2000),
        (lambda n: json.dumps([{f"k{i}": 1} for i in range(n)]), 2000),
        (lambda n: "[" + '{"a":' * n + "1" + "}" * n + "]", 20),
    ],
)
def test_a_limit_is_reached_but_not_passed(read, make, most):
    assert len(read(make(most)))
    with pytest.raises(InputError, match=f"limit of {most:,}"):
        read(make(most + 1))


def test_limits_of_size(read, monkeypatch):
    assert (limits.GZIP_BYTES, limits.JSON_BYTES) == (10**9, 5 * 10**7)
    with pytest.raises(InputError, match="limit of 10,000,000 rows"):
        read(gzip.compress(b"\n" * 10_001_000))
    monkeypatch.setattr(opening, "GZIP_BYTES", 10**6)
    with pytest.raises(InputError, match="once expanded, is larger than the limit of 1 MB"):
        read(gzip.compress(b"1" * (10**6 + 1)))
    monkeypatch.setattr(records, "JSON_BYTES", 10**6)
    with pytest.raises(InputError, match="as JSON, is larger than the limit of 1 MB"):
        read('[{"a": 1}' + " " * 10**6 + "]")


@workbooks
def test_a_sheet_per_day(read, book):
    turned = [row[::-1] for row in [*DAY, [3, time(9, 9), 1]]]
    data = book({"Mon": DAY, "Tue": turned, "Old": DAY, "Notes": [["Read me"]]}, hidden=["Old"])
    assert answers(read, data) == ["all", "Tue", "Mon"]
    table = read(data, sheet="all")
    assert table.header == ["No", "Arrival", "Service", "sheet"]
    assert list(table.rows())[1:3] == [["2", "9:05:00", "3", "Mon"], ["1", "9:00:00", "4", "Tue"]]
    assert table.where(table.columns[0], 4, "id") == "row 4 of 'Tue': id '3'"
    assert "The hidden sheet 'Old' was passed over." in table.notes
    assert read(data, sheet="3").sheet == "Old"
    assert len(read(book({"Mon": DAY, "All": turned}), sheet="all")) == 3


@workbooks
def test_which_sheet_is_taken_silently(read, book):
    assert read(book({"Rules": [["zu", "qa"], ["a", 1]], "Log": DAY})).sheet == "Log"
    assert answers(read, book({"Log": DAY, "B": [["zu", "qa", "xo"], *DAY[1:] * 2]})) == [
        "B",
        "Log",
    ]
    assert answers(read, book({"Notes": [["Read me"]], "Log": DAY}, hidden=["Log"])) == ["Log"]


@workbooks
def test_formulas_and_stray_cells(read, book):
    contents = {"Log": [*DAY, [3, time(9, 9), "=5+1", None, "stray"], [None] * 4 + [7]]}
    table = read(book(contents))
    assert (list(table.rows())[2:], table.faults) == ([["3", "9:09:00", "#UNCALCULATED"]], {})
    assert read(book(contents, edit=(b'r="C4"', b'r="C4" t="str"'))).columns[2].cell(2) == ""


@workbooks
def test_limits_of_a_workbook(read, book, monkeypatch):
    assert read(book({"Log": DAY}, edit=(b'row r="3"', b'row r="1048576"'))).numbers[1] == 2**20
    for edit, cause in [
        ((b'row r="3"', b'row r="1048577"'), "limit of 1,048,576 rows"),
        ((b'row r="2"', b'row r="900"'), "out of order"),
        ((b'r="C3"', b'r="ZZZZZZ3"'), "damaged workbook"),
        ((b"Service", b"x" * 10**6), "table: a cell is over the limit"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(book({"Log": DAY}, edit=edit))
    assert len(read(book({"Log": DAY}, edit=(b"Service", b"&#x10000;" * 32_767)))) == 2
    assert limits.WORKBOOK_BYTES == 5 * 10**8
    monkeypatch.setattr(workbook, "WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to over the limit"):
        read(book({"Log": DAY}))


def test_damaged_files_give_a_table_or_an_input_error(read):
    chance = random.Random(1)
    seeds = [x.encode() if isinstance(x, str) else x for x in LAYOUTS if len(x) < 300]
    seeds += [b",Mon,Tue\n9:00,1,2\n", b"a,9:00,9:30,10:00\nb,1,2,3\n", b"a,b,\n,c,d\nMon\n1,2,3"]
    pieces = [b"", b"9:00", b"Mon", *(bytes([x]) for x in b'",;\t \n\r\0\xff#{}[]1')]
    for _ in range(1500):
        data = bytearray(chance.choice(seeds))
        for _ in range(chance.randint(1, 6)):
            place = chance.randint(0, len(data))
            data[place : place + chance.choice([0, 1, 9])] = chance.choice(pieces)
        with suppress(InputError):
            table = read(bytes(data))
            assert {len(list(column.cells())) for column in table.columns} == {len(table)}
