"""Finds the table in a text file or a workbook: its separator, its header and its rows."""

from __future__ import annotations

import csv
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, repeat
from operator import add

from ...errors import InputError
from ...limits import LOG_ROWS
from ..text import file_chunks, lines, plain
from ..units import UNIT_WORDS
from .headings import ROLES, cell_kind, tier_of
from .reshaping import find_grid, heads_a_day, unrolled, with_day_numbers
from .table import CHUNK, Hints, Rows, Table, too_many_rows

SEARCHED = 300  # lines in which the table must begin
COMMENT = ("#", ";", "%", "//", "```", "sep=")
AS_TEXT = re.compile(r'(?<![^,;\t])=(?="[0-9][^"]*"(?![^,;\t]))')
Cells = list[list[str]]


def open_table(path: str, hints: Hints, grids: bool = True) -> Table:
    """Open a file as a table. With `grids`, one of days by times becomes a row per interval."""
    head, delimiter, rows = _cells(path, hints)
    if grids and (grid := find_grid(head)):
        return unrolled(path, delimiter, rows, grid)
    return _table(path, head, delimiter, rows, hints)


def _cells(path: str, hints: Hints) -> tuple[Cells, str, Iterator[Rows]]:
    """Give a file's first rows, its separator (none in a workbook) and all of its rows."""
    chunks = file_chunks(path)
    first = next(chunks, b"")
    if first.startswith(b"PK\3\4"):
        from .workbook import sheet_rows

        source = sheet_rows(path, b"".join([first, *chunks]), hints.sheet, _names_in)
        head = list(islice(source, SEARCHED))
        return head, "", _in_chunks(chain(head, source))
    if hints.sheet:
        raise InputError(f"--sheet was given, but {path} is not an .xlsx workbook")
    if os.path.isfile(path) and os.path.getsize(path) > 2 * LOG_ROWS:  # refuse before any work
        ends = (sum(chunk.count(end) for chunk in file_chunks(path)) for end in (b"\n", b"\r"))
        if max(ends) > LOG_ROWS + SEARCHED:
            raise too_many_rows(path)
    text = map(str.replace, lines(chain([first], chunks), path), repeat("\0"), repeat(""))
    top = list(islice(text, SEARCHED))
    if re.match(r'\s*(\[\s*)?\{\s*"', "".join(top[:3])):
        raise InputError(f"{path} is JSON, and not a table; export it as CSV")
    if any(AS_TEXT.search(line) for line in top):
        top, text = list(map(_unwrapped, top)), map(_unwrapped, text)
    delimiter = _delimiter(top, hints)
    if delimiter == " " and _is_aligned(top):
        delimiter, top, text = "\t", list(map(_tabbed, top)), map(_tabbed, text)
    elif delimiter == " ":
        top, text = list(map(_spaced, top)), map(_spaced, text)
    for index, line in enumerate(top):
        if _timelike(next(iter(_split([line], delimiter)), [])) > 1:
            break
        if _has_stray_quote(line, delimiter):
            top[index] = line.replace('"', "'")
    return _split(top, delimiter), delimiter, _rows(path, chain(top, text), delimiter)


def _has_stray_quote(line: str, delimiter: str) -> bool:
    """Say whether a line is a title or a comment whose quotation marks are not CSV's."""
    try:
        list(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return line.startswith(COMMENT) or bool(re.match(rf'"[^"]*"[^"{delimiter}]', line))
    return False


def _unwrapped(line: str) -> str:
    """Take the = from cells written ="0905", which keeps a spreadsheet from changing them."""
    return AS_TEXT.sub("", line)


def _spaced(line: str) -> str:
    """Tidy a line whose cells are set apart by any white space."""
    return line.replace("\t", " ").strip()


def _tabbed(line: str) -> str:
    """Put a tab for each wide space."""
    return re.sub(r"\s{2,}|\t", "\t", line.strip())


def _is_aligned(top: list[str]) -> bool:
    """Say whether wide spaces set the cells apart, since a heading has a single one inside it."""
    rows = [_tabbed(line).split("\t") for line in top]
    data = [row for row in rows if _timelike(row) > 1]
    above = rows[: rows.index(data[0])] if data else []
    heads = [row for row in above if _names_in(row) > 1 and " " in "".join(row)]
    return bool(heads) and 2 * sum(len(row) == len(heads[-1]) for row in data) > len(data)


def _split(top: list[str], delimiter: str) -> Cells:
    """Split the first lines into cells, forgiving a quotation mark that is never closed."""
    with suppress(csv.Error):
        return list(
            csv.reader(map(add, top, repeat("\n")), delimiter=delimiter, skipinitialspace=True)
        )
    return []


def _timelike(row: list[str]) -> int:
    """Count the cells that are numbers or times."""
    return sum(cell_kind(plain(cell)) not in ("text", "blank") for cell in row)


def _names_in(row: list[str], hints: Hints | None = None) -> int:
    """Count the cells that are usual headings, or are named by an option."""
    given = (
        (hints.arrival_column, hints.service_column, hints.start_column, hints.end_column)
        if hints
        else ()
    )
    return sum(
        plain(cell).casefold() in (name.casefold() for name in given if name and not name.isdigit())
        or any(tier_of(cell, role) is not None for role in ROLES)
        for cell in row
        if cell_kind(plain(cell)) == "text"
    )


def _delimiter(top: list[str], hints: Hints) -> str:
    """Choose the separator: by the header, or else by which one leaves whole numbers and times."""
    scores, headed = {}, []
    for delimiter in "\t;,| ":  # spaces come last, since a date and its time have one between
        rows = _split(list(map(_spaced, top)) if delimiter == " " else top, delimiter)
        data = [row for row in rows if _timelike(row) > 1][:40]
        above = rows[: rows.index(data[0])] if data else rows
        below = [row for row in rows if len(row) > 1 and _timelike(row)]
        if delimiter != " " and any(_names_in(x, hints) > 1 and not _comment(x) for x in above):
            if below or len(top) < 3:
                return delimiter
            headed.append(delimiter)
        torn = [
            any(cell_kind(plain(x)) == "text" and not re.search(r"[^\W\d]", x) for x in row)
            for row in data
        ]
        scores[delimiter] = len(data) - sum(torn) / 2
    if headed and not any(scores.values()):  # no cell can be read, and the error should say so
        return headed[0]
    return next(each for each, score in scores.items() if score >= 0.7 * max(scores.values()))


def _table(path: str, head: Cells, delimiter: str, rows: Iterator[Rows], hints: Hints) -> Table:
    """Make a table of the rows below the header. `head` is a copy of the first ones."""
    if not any(plain(cell) for row in head for cell in row):
        raise InputError(f"{path} is empty; a log needs an arrival and a service column")
    begins = next((i for i, row in enumerate(head) if _is_data(row, hints)), len(head))
    widths = [len(row) for row in head[begins:] if _timelike(row)] or list(map(len, head))
    # A workbook's rows end at their last filled cell.
    width = Counter(widths).most_common(1)[0][0] if delimiter else max(widths)
    place, header = _header(head[:begins], width, delimiter == " ", hints)
    if place is None:
        # A row of that width with a number in it is data, however bad.
        for row in reversed(head[:begins]):
            if len(row) != width or not _timelike(row) or _comment(row):
                break
            begins -= 1
        return Table(path, header, delimiter, _below(rows, begins, header))
    filled = (i for i in range(place + 1, len(head)) if any(map(plain, head[i])))
    below = next(filled, place)
    units = head[below] if below > place and _is_units(head[below]) else []
    rows = _below(rows, (below if units else place) + 1, header)
    by_day = [row for row in head[place:] if heads_a_day(row)]
    dated = any(cell_kind(plain(x)) in ("date", "stamp") for x in chain(*head[begins : begins + 1]))
    if by_day and not dated and "day" not in map(str.lower, header):
        header, rows = [*header, "day"], with_day_numbers(rows, len(header))
    table = Table(path, header, delimiter, rows)
    for column, cell in zip(table.columns, units):
        column.unit = UNIT_WORDS.get(plain(cell).strip("()[]").lower())
    return table


def _is_data(row: list[str], hints: Hints) -> bool:
    """Say whether a row is surely data."""
    return _timelike(row) > 1 and not _comment(row) and _names_in(row, hints) < 2


def _header(above: Cells, width: int, spaced: bool, hints: Hints) -> tuple[int | None, list[str]]:
    """Find the header among the rows above the data: the one with most usual names, or cells."""
    found = []
    for index, row in enumerate(above):
        if spaced and row[:1] in (["#"], ["%"], [";"]) and len(row) == width + 1:
            row = row[1:]  # it stands behind a comment mark
        names, filled = _names_in(row, hints), sum(bool(plain(cell)) for cell in row)
        wide_enough = len(row) == width or (not spaced and (names > 1 or filled >= width - 1))
        wordy = not (_timelike(row) or _comment(row) or _is_units(row))
        if wide_enough and filled > 1 and (names > 1 or wordy):
            found.append((names if names > 1 else 0, filled, index, row))
    return max(found)[2:] if found else (None, [""] * width)


def _comment(row: list[str]) -> bool:
    """Say whether a row is a comment line."""
    return bool(row) and row[0].startswith(COMMENT) and not row[0][1:].isdigit()


def _is_units(row: list[str]) -> bool:
    """Say whether a row gives the columns' units, or only rules them off."""
    cells = [plain(cell).strip("()[]").lower() for cell in row]
    ruled = any(cells) and all(re.fullmatch(r"[-=:_ ]*", cell) for cell in cells)
    units = any(cell in UNIT_WORDS and cell not in ("day", "hour") for cell in cells)
    if {"hour", "minute"} <= set(cells):  # these head a time of day
        return False
    return ruled or (units and not _timelike(row) and _names_in(row) < 2)


def _below(chunks: Iterator[Rows], skipped: int, header: list[str]) -> Iterator[Rows]:
    """Leave out the first rows, fillers, and the header where a new page or file repeats it."""
    for numbers, rows in chunks:
        numbers, rows, skipped = numbers[skipped:], rows[skipped:], max(0, skipped - len(rows))
        joined = "\n" + "\n".join(map("".join, rows)) + "\n"
        if not joined.isascii() or re.search(r"\n[\x00-\x20#`+=-]", joined) or header in rows:
            kept = [i for i, row in enumerate(rows) if row != header and not _is_filler(row)]
            numbers, rows = [numbers[i] for i in kept], [rows[i] for i in kept]
        if rows:
            yield numbers, rows


def _is_filler(row: list[str]) -> bool:
    """Say whether a row is blank, a rule, a Markdown fence or a comment in one cell."""
    if re.fullmatch(r"|```|[-+=: ]*[-=]{3}[-+=: ]*", plain("".join(row))):
        return True
    return row[0].startswith("#") and not any(row[1:]) and not _timelike(row)


def _in_chunks(rows: Iterator[list[str]]) -> Iterator[Rows]:
    """Number a workbook's rows."""
    done = 0
    while chunk := list(islice(rows, CHUNK)):
        yield range(done + 1, done + 1 + len(chunk)), chunk
        done += len(chunk)


def _rows(path: str, source: Iterable[str], delimiter: str) -> Iterator[Rows]:
    """Split lines into numbered rows."""
    text = map(add, source, repeat("\n"))
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        first = reader.line_num + 1
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, CHUNK))
        except csv.Error:
            raise InputError(
                f"{path}, row {_begins(first, rows)[-1]}: a quotation mark is never closed, or "
                "has text right after it"
            ) from None
        if not rows:
            return
        one_line_each = reader.line_num + 1 == first + len(rows)
        yield range(first, first + len(rows)) if one_line_each else _begins(first, rows)[:-1], rows


def _begins(first: int, rows: Cells) -> list[int]:
    """Give the line on which each row begins, and the line after the last."""
    numbers = [first]
    for row in rows:
        numbers.append(numbers[-1] + 1 + "".join(row).count("\n"))
    return numbers
