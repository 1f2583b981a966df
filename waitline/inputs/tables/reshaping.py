"""Gives plain rows for tables laid out for the eye: grids, and days under their own headings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from ..text import plain
from .dates import weekday_of
from .headings import cell_kind
from .table import Rows, Table

SUMMARY = re.compile(r"(grand |daily |weekly )?(totals?|sum|average|avg|mean):?|", re.IGNORECASE)


class Grid(NamedTuple):
    """Where a grid's parts stand."""

    header: int  # the index of its row
    across: str  # what the header names: "day" or "time"
    places: list[int]  # of the columns of counts
    down: int  # the place of the column that names the other


def _axis(cell: str) -> str | None:
    """Say whether a cell is a day or a time of day."""
    text = plain(cell)
    kind = cell_kind(text)
    midnight = kind == "stamp" and text.endswith(" 00:00:00")  # as a workbook has its dates
    if kind == "date" or midnight or weekday_of(text) is not None:
        return "day"
    return "time" if kind in ("clock", "range") else None


def _cell(row: list[str], place: int) -> str:
    """Give a row's cell, or nothing if the row ends before it."""
    return plain(row[place]) if place < len(row) else ""


def find_grid(head: list[list[str]]) -> Grid | None:
    """Find counts that have days one way and times of day the other."""
    for index, header in enumerate(head[:20]):
        for across, other in (("day", "time"), ("time", "day")):
            places = [place for place, cell in enumerate(header) if _axis(cell) == across]
            below = [row for row in head[index + 1 :][:5] if any(row)] if places[1:] else []
            cells = [cell for row in below for place in places if (cell := _cell(row, place))]
            if 2 * sum(cell_kind(cell) == "number" for cell in cells) <= len(cells):
                continue
            downs = [
                place
                for place in range(len(header))
                if _axis(_cell(below[0], place)) == other and not _axis(header[place])
            ]
            if downs:  # a date is better than the weekday beside it
                down = min(downs, key=lambda place: weekday_of(_cell(below[0], place)) is not None)
                return Grid(index, across, places, down)
    return None


def unrolled(path: str, delimiter: str, chunks: Iterable[Rows], grid: Grid) -> Table:
    """Give a row per interval. Each keeps the number of the row in which it stood."""
    rows = (pair for numbers, cells in chunks for pair in zip(numbers, cells))
    (_, header), *body = islice(rows, grid.header, None)
    body = [(number, row) for number, row in body if not SUMMARY.fullmatch(_cell(row, grid.down))]
    if grid.across == "day":
        cells = [
            (number, [header[place], row[grid.down], _cell(row, place)])
            for place in grid.places
            for number, row in body
        ]
    else:
        cells = [
            (number, [row[grid.down], header[place], _cell(row, place)])
            for number, row in body
            for place in grid.places
        ]
    filled = [(number, row) for number, row in cells if row[2]]
    chunk = [number for number, _ in filled], [row for _, row in filled]
    table = Table(path, ["day", "time", "calls"], delimiter, [chunk])
    table.notes.append("The file is a grid of days and times; each filled cell was read as calls.")
    return table


def heads_a_day(row: list[str]) -> bool:
    """Say whether a row holds nothing but the name of a day."""
    cells = [plain(cell).rstrip(":") for cell in row if cell]
    return len(cells) == 1 and (
        cell_kind(cells[0]) == "date"
        or weekday_of(cells[0]) is not None
        or bool(re.fullmatch(r"day ?\d+\b.*", cells[0], re.IGNORECASE))
    )


def with_day_numbers(chunks: Iterable[Rows], width: int) -> Iterator[Rows]:
    """Take out the rows that head a day, and give each other row its day's number in a new cell."""
    day = 0
    for numbers, rows in chunks:
        kept = []
        for number, row in zip(numbers, rows):
            if heads_a_day(row):
                day += 1
            else:
                padding = [""] * (width - len(row))
                kept.append((number, [*row[:width], *padding, str(day), *row[width:]]))
        if kept:
            yield [number for number, _ in kept], [row for _, row in kept]
