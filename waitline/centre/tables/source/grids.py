"""Unrolls a grid of counts, which has times one way and days or queues the other."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice, product
from typing import NamedTuple

from waitline.core.inputs.text import plain

from ..forms.dates import weekday_of
from ..mapping.words import is_summary
from .header import Cells, kind
from .table import CHUNK, Block, Table

TITLES = 20  # rows in which a grid's header must stand; lower down it is a summary of a log
TRIED = 5  # rows below it, most of whose cells must be counts
LEAST_TIMES = 3  # across a grid of queues; two may be a title's opening hours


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
    """Find a header of days or times that has counts below it."""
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


def unrolled(path: str, delimiter: str, blocks: Iterable[Block], grid: Grid) -> Table:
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
