"""Gives plain rows for tables laid out for the eye: grids, and days under their own headings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ..text import plain
from .dates import weekday_of
from .headings import cell_kind
from .table import Rows, Table

SUMMARY = re.compile(r"(grand |daily |weekly )?(totals?|sum|average|avg|mean):?|", re.IGNORECASE)


def _axis(cells: Sequence[str]) -> str | None:
    """Say whether cells are all days or all times of day, but for totals."""
    texts = [text for text in map(plain, cells) if not SUMMARY.fullmatch(text)]
    kinds = {"date" if weekday_of(text) is not None else cell_kind(text) for text in texts}
    if len(texts) < 2:
        return None
    midnights = all(text.endswith(" 00:00:00") for text in texts)  # a workbook's dates
    return (
        "day" if kinds == {"date"} or midnights else "time" if kinds <= {"clock", "range"} else None
    )


def grid_begins(head: list[list[str]]) -> int | None:
    """Find the row that heads a grid."""
    for index, row in enumerate(head[:20]):
        if across := _axis(row[1:]):
            below = [each for each in head[index + 1 :] if any(each[1:])]
            counts = {cell_kind(plain(cell)) for each in below[:1] for cell in each[1:]}
            down = _axis([each[0] for each in below])
            return index if down not in (None, across) and counts <= {"number", "blank"} else None
    return None


def unrolled(path: str, delimiter: str, chunks: Iterable[Rows], begins: int) -> Table:
    """Make the table. Each interval keeps the number of the row in which it stood."""
    rows = (pair for numbers, cells in chunks for pair in zip(numbers, cells))
    (_, header), *body = islice(rows, begins, None)
    body = [(number, row) for number, row in body if any(row[1:])]
    body = [(number, row) for number, row in body if not SUMMARY.fullmatch(plain(row[0]))]
    places = [i for i in range(1, len(header)) if not SUMMARY.fullmatch(plain(header[i]))]
    if _axis(header[1:]) == "day":
        cells = [(n, [header[i], row[0], *row[i : i + 1]]) for i in places for n, row in body]
    else:
        cells = [(n, [row[0], header[i], *row[i : i + 1]]) for n, row in body for i in places]
    filled = [(number, row) for number, row in cells if any(map(plain, row[2:]))]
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
