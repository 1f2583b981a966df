"""Puts the rows below the header into a table: without fillers, and with a grid unrolled."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice, product, zip_longest
from typing import NamedTuple

from waitline.core.errors import InputError
from waitline.core.inputs.text import plain

from ..forms.dates import weekday_of
from ..hints import Hints
from ..mapping.words import is_summary
from .header import Cells, find_header, kind, values_in
from .table import CHUNK, Columns, RowBlock, Table

TITLES = 20  # rows in which a grid's header must stand; lower down it is a summary of a log
TRIED = 5  # rows below it, most of whose cells must be counts
LEAST_TIMES = 3  # across a grid of queues; two may be a title's opening hours


def block_of(numbers: Sequence[int], rows: Iterable[Sequence[str]]) -> RowBlock:
    """Turn rows into columns, of which there is at least one."""
    return numbers, list(zip_longest(*rows, fillvalue="")) or [[""] * len(numbers)]


def table_of(
    path: str, head: Cells, blocks: Iterable[RowBlock], delimiter: str, hints: Hints
) -> Table:
    """Make a table of some rows. `head` is a copy of the first; a workbook has no delimiter."""
    if not any(plain(cell) for row in head for cell in row):
        raise InputError(f"{path} is empty")
    if not hints.calls_column and (grid := find_grid(head)):
        return unrolled(path, delimiter, _after(blocks, grid.place + 1), grid)
    header = find_header(head, delimiter, hints)
    width, below = len(header.headings), head[header.first :]
    first = next((row for row in below if values_in(row) > 1), [])
    dated = "day" in map(str.lower, header.headings) or {"date", "stamp"} & set(map(kind, first))
    by_day = bool(header.rows) and not dated and any(map(_heads_a_day, below))
    table, day = Table(path, header.headings + ["day"] * by_day, delimiter), 0
    for column, cell in zip(table.columns[:width], header.units):
        column.under = cell
    for numbers, columns in _after(blocks, header.first):
        columns = columns if delimiter else columns[:width]  # a stray cell spoils no sheet's row
        numbers, columns = _without_fillers(numbers, columns, header.rows)
        days = []
        if by_day:
            kept = [not _heads_a_day(row) for row in zip(*columns)]
            days = [list(compress([str(day := day + (not keep)) for keep in kept], kept))]
            numbers, columns = _only(kept, numbers, columns)
        if delimiter:
            _note_flaws(table, numbers, columns, width)
        blanks = [[""] * len(numbers)] * (width - len(columns))
        table.extend(numbers, [*columns[:width], *blanks, *days])
    return table


def _after(blocks: Iterable[RowBlock], skipped: int) -> Iterator[RowBlock]:
    """Leave out the first rows."""
    for numbers, columns in blocks:
        yield numbers[skipped:], [x[skipped:] for x in columns] if skipped else columns
        skipped = max(0, skipped - len(numbers))


def _without_fillers(numbers: Sequence[int], columns: Columns, header: Cells) -> RowBlock:
    """Leave out the fillers, and the header where a new page or file repeats it."""
    firsts = "\n" + "\n".join(columns[0]) + "\n"  # most blocks are cleared by this column alone
    if not re.search(r"\n\W", firsts) and not any(row[0] in columns[0] for row in header):
        return numbers, columns
    repeats = [(*row, *[""] * len(columns))[: len(columns)] for row in header]
    kept = [row not in repeats and not _is_filler(row) for row in zip(*columns)]
    return _only(kept, numbers, columns)


def _only(kept: list[bool], numbers: Sequence[int], columns: Columns) -> RowBlock:
    """Keep some rows of a block."""
    return list(compress(numbers, kept)), [list(compress(x, kept)) for x in columns]


def _is_filler(row: Sequence[str]) -> bool:
    """Say whether a row is blank, a rule (`-----`), a Markdown fence or a comment (`# note`)."""
    text = plain("".join(row))
    if text in ("", "```") or (not text.strip("-+=: ") and re.search("[-=]{3}", text)):
        return True
    return row[0].startswith("#") and not any(row[1:]) and not values_in([row[0]])


def _heads_a_day(row: Sequence[str]) -> bool:
    """Say whether a row holds nothing but a day: `Monday`, `Day 2:` or `2024-01-31`."""
    cells = list(filter(None, row))
    text = plain(cells[0]).rstrip(":") if len(cells) == 1 else ""
    numbered = bool(re.match(r"day ?\d+\b", text, re.IGNORECASE))
    return bool(text) and (numbered or kind(text) == "date" or weekday_of(text) is not None)


def _note_flaws(table: Table, numbers: Sequence[int], columns: Columns, width: int) -> None:
    """Mark the rows with too many cells, and note a cell that may have swallowed a row."""
    cause = (
        f"more cells than the {width} columns; a cell that holds {table.delimiter!r} needs quotes"
    )
    for index, extra in enumerate(zip(*filter(any, columns[width:])), len(table)):
        if any(map(plain, extra)):
            table.faults[index] = cause
    if not (isinstance(numbers, range) or table.notes):  # a range has a line for each row
        broken = (n for n, row in zip(numbers, zip(*columns)) if "\n" in "".join(row))
        if number := next(broken, 0):
            table.notes.append(f"A quoted cell in row {number} runs over several lines: one row.")


class Grid(NamedTuple):
    """Where a grid's parts stand."""

    place: int  # the index of the header
    header: list[str]
    across: str  # what the header names: "day" or "time"
    counts: list[int]  # the places of their columns
    label: int | None  # the place of the column that names each row
    queue: str = ""  # that column's heading, if the rows are queues


def _axis(cell: str) -> str | None:
    """Say whether a cell is a day or a time of day."""
    midnight = kind(cell) == "stamp" and cell.endswith(" 00:00:00")  # as a workbook has its dates
    if kind(cell) == "date" or midnight or weekday_of(plain(cell)) is not None:
        return "day"
    return "time" if kind(cell) in ("clock", "range") else None


def _kinds(rows: Cells, places: list[int]) -> list[str]:
    """Say what each filled cell of some columns looks like."""
    return [kind(row[place]) for row in rows for place in places if plain(row[place])]


def _label(header: list[str], row: list[str], across: str) -> int | None:
    """Find the column with the other axis. A date is better than the weekday beside it."""
    others = [place for place, cell in enumerate(header) if not _axis(cell)]
    labels = [place for place in others if _axis(row[place]) not in (None, across)]
    return min(labels, key=lambda place: weekday_of(plain(row[place])) is not None, default=None)


def find_grid(head: Cells) -> Grid | None:
    """Find a header of days or times with counts below it: `Time,Mon,Tue` over `8:00,12,15`."""
    for (index, header), across in product(enumerate(head[:TITLES]), ("day", "time")):
        counts = [place for place, cell in enumerate(header) if _axis(cell) == across]
        rows = [row + [""] * len(header) for row in head[index + 1 :][:TRIED] if any(row)]
        kinds = _kinds(rows, counts)
        if len(counts) < 2 or 2 * kinds.count("number") <= len(kinds):
            continue
        label = _label(header, rows[0], across)
        if label is not None:
            return Grid(index, header, across, counts, label)
        only_counts = set(kinds) <= {"number", "blank"} and len(counts) >= LEAST_TIMES
        above = (cell for row in head[:index] for cell in row[counts[-1] :])  # a log has times here
        if across == "time" and only_counts and "time" not in map(_axis, above):
            name = plain(header[0]) if counts[0] else ""
            return Grid(index, header, across, counts, 0 if counts[0] else None, name or "queue")
    return None


def unrolled(path: str, delimiter: str, blocks: Iterable[RowBlock], grid: Grid) -> Table:
    """Give a row per filled cell. Each keeps the number of the row in which it stood."""
    rows = [
        (number, "" if grid.label is None else "".join(row[grid.label :][:1]), row)
        for numbers, columns in blocks
        for number, row in zip(numbers, zip(*columns))
    ]
    parts = [row for row in rows if plain(row[1]) and not is_summary(plain(row[1]))]
    rows = parts or rows  # a total is left out, unless it is all there is
    if grid.across == "day":
        cells = ((n, grid.header[i], x, row[i : i + 1]) for i in grid.counts for n, x, row in rows)
    else:
        cells = ((n, x, grid.header[i], row[i : i + 1]) for n, x, row in rows for i in grid.counts)
    filled = ((n, day, time, plain(x[0])) for n, day, time, x in cells if x and plain(x[0]))
    table = Table(path, [grid.queue or "day", "time", "calls"], delimiter)
    while chunk := list(islice(filled, CHUNK)):
        numbers, *columns = zip(*chunk)
        table.extend(numbers, columns)
    down = "queues" if grid.queue else "days"
    table.notes.append(
        f"The file is a grid of {down} and times; each filled cell was read as calls."
    )
    return table
