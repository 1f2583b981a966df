"""Puts the rows below the header into a table, without what is only there for the eye."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, zip_longest

from waitline.core.errors import InputError
from waitline.core.inputs.text import plain

from ..forms.dates import weekday_of
from ..hints import Hints
from .grids import find_grid, unrolled
from .header import Cells, find_header, kind, values_in
from .table import Block, Columns, Table


def block_of(numbers: Sequence[int], rows: Iterable[Sequence[str]]) -> Block:
    """Turn rows into columns, of which there is at least one."""
    return numbers, list(zip_longest(*rows, fillvalue="")) or [[""] * len(numbers)]


def table_of(
    path: str, head: Cells, blocks: Iterable[Block], delimiter: str, hints: Hints
) -> Table:
    """Make a table of some rows. `head` is a copy of the first; a workbook has no delimiter."""
    if not any(plain(cell) for row in head for cell in row):
        raise InputError(f"{path} is empty; a log needs an arrival and a service column")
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


def _after(blocks: Iterable[Block], skipped: int) -> Iterator[Block]:
    """Leave out the first rows."""
    for numbers, columns in blocks:
        yield numbers[skipped:], [x[skipped:] for x in columns] if skipped else columns
        skipped = max(0, skipped - len(numbers))


def _without_fillers(numbers: Sequence[int], columns: Columns, header: Cells) -> Block:
    """Leave out the fillers, and the header where a new page or file repeats it."""
    firsts = "\n" + "\n".join(columns[0]) + "\n"  # most blocks are cleared by this column alone
    if not re.search(r"\n\W", firsts) and not any(row[0] in columns[0] for row in header):
        return numbers, columns
    repeats = [(*row, *[""] * len(columns))[: len(columns)] for row in header]
    kept = [row not in repeats and not _is_filler(row) for row in zip(*columns)]
    return _only(kept, numbers, columns)


def _only(kept: list[bool], numbers: Sequence[int], columns: Columns) -> Block:
    """Keep some rows of a block."""
    return list(compress(numbers, kept)), [list(compress(x, kept)) for x in columns]


def _is_filler(row: Sequence[str]) -> bool:
    """Say whether a row is blank, a rule, a Markdown fence or a comment in one cell."""
    text = plain("".join(row))
    if text in ("", "```") or (not text.strip("-+=: ") and re.search("[-=]{3}", text)):
        return True
    return row[0].startswith("#") and not any(row[1:]) and not values_in([row[0]])


def _heads_a_day(row: Sequence[str]) -> bool:
    """Say whether a row holds nothing but the name of a day."""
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
