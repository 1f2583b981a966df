"""Reads the chosen sheets of a workbook, with each cell as the text that a CSV would have."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import cached_property, partial
from itertools import chain, islice, repeat
from typing import Any

from waitline.core.errors import InputError, missing_extra
from waitline.core.inputs.text import plain
from waitline.core.limits import CELL_CHARACTERS, SHEET_ROWS, TABLE_COLUMNS, WORKBOOK_BYTES

from ..hints import Doubt, Hints, Try
from .body import block_of, find_grid, table_of
from .header import SEARCHED, Cells, find_header, is_named, kind, values_in
from .table import CHUNK, RowBlock, Table, TextColumn, checked

UNCALCULATED = "#UNCALCULATED"  # a formula with no stored value
EPOCH = datetime(1899, 12, 31)  # a length of time may come as a date-time counted from here
ESCAPED = 10  # bytes that a character can take in XML


def workbook_table(path: str, data: bytes, hints: Hints) -> Table:
    """Read the sheet that is named, or all of them, or else the only one with a table."""
    with guarded(path):
        sheets, wanted = sheets_of(path, data), (hints.sheet or "").casefold()
        named = _named(sheets, wanted)
        found = named[:1] or _with_tables(sheets, hints)
        alike = _alike(found, hints)
        if wanted == "all" and not named and not found[0].hidden:
            table = _stacked(path, alike, hints)
            passed = [x for x in sheets if x not in alike and x.head]
        elif named or (len(found) == 1 and not wanted and not found[0].hidden):
            table = table_of(path, found[0].head, _blocks(found[0]), "", hints)
            table.sheet = found[0].title if len(sheets) > 1 else ""
            passed = [x for x in sheets if not named and x.hidden and x.head]
        else:
            raise _doubt(path, sheets, found, len(alike), hints.sheet)
    table.notes += [f"The {'hidden ' * x.hidden}sheet '{x.title}' was passed over." for x in passed]
    return table


def _named(sheets: list[Sheet], wanted: str) -> list[Sheet]:
    """List the sheets with some title, or else the one with that number."""
    titled = [sheet for sheet in sheets if sheet.title.casefold() == wanted]
    return titled or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]


def _with_tables(sheets: list[Sheet], hints: Hints) -> list[Sheet]:
    """List the sheets that may be meant: no notes or look-ups, and hidden ones as a last resort."""
    valued = [x for x in sheets if any(len(row) > 1 and values_in(row) for row in x.head)]
    visible = [x for x in valued if not x.hidden]
    named = [x for x in visible if any(is_named(row, hints) for row in x.head)]
    tables = [x for x in visible if x in named or _has_times(x)]
    filled = [x for x in sheets if x.head and not x.hidden]
    return (tables if named else visible) or valued or filled or [sheets[0]]


def _has_times(sheet: Sheet) -> bool:
    """Say whether several rows have a time, and another value beside it."""
    times = {"clock", "dotted", "stamp", "range"}
    timed = [row for row in sheet.head if not times.isdisjoint(map(kind, row))]
    return sum(values_in(row) > 1 for row in timed) > 1


def _alike(sheets: list[Sheet], hints: Hints) -> list[Sheet]:
    """List the most sheets that have all the headings of one of them, in any order."""
    headings = []
    for sheet in sheets:
        headed = sheet.head and not find_grid(sheet.head)
        row = find_header(sheet.head, "", hints).headings if headed else []
        headings.append({plain(cell).casefold() for cell in row if cell} or {""})
    return max(([x for x, has in zip(sheets, headings) if own <= has] for own in headings), key=len)


def _stacked(path: str, sheets: list[Sheet], hints: Hints) -> Table:
    """Put the sheets' rows one below another, with each sheet's name in a last column."""
    parts = [table_of(path, sheet.head, _blocks(sheet), "", hints) for sheet in sheets]
    keyed = [_keyed(part) for part in parts]
    firsts = {key: next(x[key] for x in keyed if key in x) for key in chain(*keyed)}
    table = Table(path, [*(column.heading for column in firsts.values()), "sheet"])
    table.sheet, table.stacked = "all", True
    table.notes = list(dict.fromkeys(chain(*(x.notes for x in parts))))
    for column, first in zip(table.columns, firsts.values()):
        column.under = first.under
    for sheet, part, columns in zip(sheets, parts, keyed):
        if any(column.under != firsts[key].under for key, column in columns.items()):
            raise _doubt(path, sheets, sheets, 1, None)  # its units are not those of the others
        cells = [columns[key].cells() if key in columns else repeat("") for key in firsts]
        cells.append(repeat(sheet.title))
        for row in range(0, len(part), CHUNK):
            numbers = part.numbers[row : row + CHUNK]
            table.extend(numbers, [list(islice(x, len(numbers))) for x in cells])
    return table


def _keyed(table: Table) -> dict[tuple[str, int], TextColumn]:
    """Give each column under its heading, and the number of times that has come before."""
    names = [column.heading.casefold() for column in table.columns]
    return {(x, names[:i].count(x)): table.columns[i] for i, x in enumerate(names)}


def _blocks(sheet: Sheet) -> Iterator[RowBlock]:
    """Yield a sheet's rows, a chunk at a time."""
    rows = sheet.rows()
    while chunk := list(islice(rows, CHUNK)):
        yield block_of(*zip(*chunk))


def _doubt(
    path: str, sheets: list[Sheet], found: list[Sheet], alike: int, wanted: str | None
) -> Doubt:
    """Ask which sheet is meant."""
    titles = ", ".join(f"{n} '{x.title}'{' (hidden)' * x.hidden}" for n, x in enumerate(sheets, 1))
    cause = "its table on a hidden sheet" if found[0].hidden else "several sheets with tables"
    cause = f"no sheet '{wanted}'" if wanted and wanted.casefold() != "all" else cause
    tries = [Try({"sheet": "all"}, "a sheet per day")] * (alike > 1 and not found[0].hidden)
    tries += [Try({"sheet": x.title}) for x in sorted(found, key=lambda x: -x.size)]
    return Doubt(f"{path} has {cause}; its sheets are {titles}.", tries)


@contextmanager
def guarded(path: str) -> Iterator[None]:
    """Make an InputError of whatever a damaged file happens to cause in openpyxl."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part
            yield
    except (InputError, MemoryError):
        raise
    except Exception:
        raise InputError(
            f"{path} is a damaged workbook, or none; save it as .xlsx or CSV"
        ) from None


def sheets_of(path: str, data: bytes) -> list[Sheet]:
    """Open a workbook, unless it is beyond the limits."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        cause = f"{path} is a workbook or an archive; a workbook needs openpyxl"
        raise missing_extra(cause, "excel") from None
    archive = zipfile.ZipFile(io.BytesIO(data))  # which never unpacks more than a part claims
    if sum(part.file_size for part in archive.infolist()) > WORKBOOK_BYTES:
        raise InputError(f"{path} unpacks to over the limit of {WORKBOOK_BYTES // 10**6} MB")
    size = ESCAPED * CELL_CHARACTERS
    for name in (name for name in archive.namelist() if name.endswith(".xml")):
        pieces = iter(partial(archive.open(name).read, size), b"")
        if any(len(x) == size and b"<" not in x for x in pieces):  # before a parser holds it all
            raise InputError(f"{path}: a cell is over the limit of {CELL_CHARACTERS:,} characters")
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return [Sheet(path, x, archive.getinfo(x._worksheet_path).file_size) for x in book.worksheets]


class Sheet:
    """One sheet."""

    def __init__(self, path: str, sheet: Any, size: int) -> None:
        """Wrap a sheet of openpyxl's, which takes `size` bytes."""
        self.path, self.sheet, self.size = path, sheet, size
        self.title, self.hidden = str(sheet.title), sheet.sheet_state != "visible"

    @cached_property
    def head(self) -> Cells:
        """Give the first rows."""
        return [row for _, row in islice(self.rows(), SEARCHED)]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the rows that are not empty, with their numbers."""
        last = 0
        for number, cells in self._parsed():
            if not last < number <= SHEET_ROWS:
                cause = f"row {number} is out of order, or over the limit of {SHEET_ROWS:,} rows"
                raise InputError(f"{self.path} is a damaged workbook: {cause}")
            last = number
            texts = {x["column"]: text for x in cells if (text := _text(x["value"]))}
            # A stray cell may lie beyond the limit, but a table may not reach across it.
            width = max((x for x in texts if x <= TABLE_COLUMNS + 1), default=0)
            if width:
                row = [texts.get(x + 1, "") for x in range(width)]
                yield number, checked(row, self.path, number)

    def _parsed(self) -> Iterator[tuple[int, list[dict[str, Any]]]]:
        """Use openpyxl's parser itself: `iter_rows` trusts row numbers, and hides formulas."""
        from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

        book = self.sheet.parent
        with self.sheet._get_source() as source:
            formats = book._date_formats, book._timedelta_formats
            parser = WorkSheetParser(source, self.sheet._shared_strings, True, book.epoch, *formats)
            parse_cell = parser.parse_cell

            def marked(element: Any) -> Any:
                """Parse a cell. The type "str" says that a formula gave text, even if none."""
                cell = parse_cell(element)
                unset = cell["value"] is None and (element.get("t") != "str" or len(element) < 2)
                if unset and element.find(FORMULA_TAG) is not None:
                    cell["value"] = UNCALCULATED
                return cell

            parser.parse_cell = marked
            yield from parser.parse()


def _text(value: object) -> str:
    """Write a cell."""
    if isinstance(value, datetime) and value.year <= 1900:
        value = value - EPOCH if value >= EPOCH else value.time()
    if isinstance(value, time):
        value = datetime.combine(EPOCH, value) - EPOCH
    if isinstance(value, timedelta):
        seconds, thousandths = divmod(round(abs(value).total_seconds() * 1000), 1000)
        sign = "-" if value.days < 0 else ""
        text = f"{sign}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return f"{text}.{thousandths:03}" if thousandths else text
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)
