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
from .table import CHUNK, Hints, Rows, Table, too_many_rows

SEARCHED = 300  # lines in which the table must begin
COMMENT = ("#", ";", "%", "//", "```", "sep=")
Cells = list[list[str]]


def open_table(path: str, hints: Hints) -> Table:
    """Open a file as a table."""
    chunks = file_chunks(path)
    first = next(chunks, b"")
    if first.startswith(b"PK\3\4"):
        from .workbook import sheet_rows

        source = sheet_rows(path, b"".join([first, *chunks]), hints.sheet, _names_in)
        head = list(islice(source, SEARCHED))
        return _table(path, head, "", _in_chunks(chain(head, source)), hints)
    if hints.sheet:
        raise InputError(f"--sheet was given, but {path} is not an .xlsx workbook")
    if os.path.isfile(path) and os.path.getsize(path) > 2 * LOG_ROWS:  # refuse before any work
        ends = (sum(chunk.count(end) for chunk in file_chunks(path)) for end in (b"\n", b"\r"))
        if max(ends) > LOG_ROWS + SEARCHED:
            raise too_many_rows(path)
    text = map(str.replace, lines(chain([first], chunks), path), repeat("\0"), repeat(""))
    top = list(islice(text, SEARCHED))
    delimiter = _delimiter(top, hints)
    if delimiter == " ":
        top, text = list(map(_spaced, top)), map(_spaced, text)
    for index, line in enumerate(top):
        if _timelike(next(iter(_split([line], delimiter)), [])) > 1:
            break
        if _has_stray_quote(line, delimiter):
            top[index] = line.replace('"', "'")
    rows = _rows(path, chain(top, text), delimiter)
    return _table(path, _split(top, delimiter), delimiter, rows, hints)


def _has_stray_quote(line: str, delimiter: str) -> bool:
    """Say whether a line is a title or a comment whose quotation marks are not CSV's."""
    try:
        list(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return line.startswith(COMMENT) or bool(re.match(rf'"[^"]*"[^"{delimiter}]', line))
    return False


def _spaced(line: str) -> str:
    """Tidy a line whose cells are set apart by any white space."""
    return line.replace("\t", " ").strip()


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
    scores = {}
    for delimiter in "\t;,| ":  # spaces come last, since a date and its time have one between
        rows = _split(list(map(_spaced, top)) if delimiter == " " else top, delimiter)
        data = [row for row in rows if _timelike(row) > 1][:40]
        above = rows[: rows.index(data[0])] if data else rows
        below = [row for row in rows if len(row) > 1 and _timelike(row)]
        if (
            delimiter != " "
            and (below or len(top) < 3)
            and any(_names_in(row, hints) > 1 and not _comment(row) for row in above)
        ):
            return delimiter
        torn = [
            any(cell_kind(plain(x)) == "text" and not re.search(r"[^\W\d]", x) for x in row)
            for row in data
        ]
        scores[delimiter] = len(data) - sum(torn) / 2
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
        return Table(path, header, delimiter, _below(rows, begins))
    filled = (i for i in range(place + 1, len(head)) if any(map(plain, head[i])))
    below = next(filled, place)
    units = head[below] if below > place and _is_units(head[below]) else []
    table = Table(path, header, delimiter, _below(rows, (below if units else place) + 1))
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
    return ruled or (units and not _timelike(row) and _names_in(row) < 2)


def _below(chunks: Iterator[Rows], skipped: int) -> Iterator[Rows]:
    """Leave out the first rows, the blank ones, comment lines and a Markdown fence."""
    for numbers, rows in chunks:
        numbers, rows, skipped = numbers[skipped:], rows[skipped:], max(0, skipped - len(rows))
        joined = "\n" + "\n".join(map("".join, rows)) + "\n"
        if not joined.isascii() or re.search(r"\n[\x00-\x20#`]", joined):
            kept = [i for i, row in enumerate(rows) if not _is_filler(row)]
            numbers, rows = [numbers[i] for i in kept], [rows[i] for i in kept]
        if rows:
            yield numbers, rows


def _is_filler(row: list[str]) -> bool:
    """Say whether a row is blank, a Markdown fence or a comment in one cell."""
    if plain("".join(row)) in ("", "```"):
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
