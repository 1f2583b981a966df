"""A table's columns as text, held compactly, and the errors that point into them."""

from __future__ import annotations

import shlex
import zlib
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, starmap
from math import nan
from operator import itemgetter
from typing import NamedTuple

from ...errors import InputError
from ...limits import LOG_ROWS
from ..text import plain

CHUNK = 1024  # rows
UNPACKED = 1_000_000  # rows; those after them are compressed, so that millions fit in memory
SAMPLE = 1000  # rows by which a column's kind is told
LAST_ROWS = 8  # that may be totals or a footer
Rows = tuple[Sequence[int], list[list[str]]]  # some rows, and the line on which each begins
CellReader = Callable[[str], tuple[float, int]]  # gives a value and its number of decimals


@dataclass(frozen=True)
class Hints:
    """What the user has said about a table. All else is worked out."""

    arrival_column: str | None = None
    service_column: str | None = None
    start_column: str | None = None
    end_column: str | None = None
    date_column: str | None = None
    sheet: str | None = None
    unit: str | None = None  # of plain numbers, and of the report
    date_order: str | None = None
    time_format: str | None = None
    duration_format: str | None = None
    restarts: str | None = None  # what a clock that starts again means: "days" or "merge"
    skip_bad_rows: bool = False


@dataclass(eq=False)
class Column:
    """One column, with its cells joined in chunks."""

    place: int
    heading: str  # empty in a file with no header
    sample: list[str]
    unit: str | None = None  # from a row of units under the header
    joins: tuple[int, ...] = ()  # the places of its parts, such as a year, a month and a day
    form: str = ""  # how those are written as one cell
    addends: tuple[Column, ...] = ()  # the columns of which it is the sum
    _chunks: list[tuple[int, bytes | str]] = field(default_factory=list)

    def __str__(self) -> str:
        """Name the column in a message."""
        return f"'{self.heading}'" if self.heading else f"column {self.place + 1}"

    def option(self, role: str) -> str:
        """Write the option that gives this column a role."""
        name = self.heading if self.heading.isprintable() and not self.heading.isdigit() else ""
        return f"--{role}-column {shlex.quote(name) if name else self.place + 1}"

    def extend(self, cells: list[str]) -> None:
        """Add cells."""
        text = "\n".join(cells)
        if text.count("\n") >= len(cells):
            text = "\n".join(cell.replace("\n", " ") for cell in cells)
        packed = len(self._chunks) * CHUNK > UNPACKED
        self._chunks.append(
            (len(cells), zlib.compress(text.encode(errors="surrogatepass"), 1) if packed else text)
        )

    def texts(self) -> Iterator[str]:
        """Yield the cells chunk by chunk, a cell to a line."""
        return (_unpacked(data) for _, data in self._chunks)

    def cell(self, index: int) -> str:
        """Give one cell as the file has it."""
        for count, data in self._chunks:
            if index < count:
                return _unpacked(data).split("\n")[index]
            index -= count
        raise IndexError(index)

    def read(self, reader: CellReader) -> tuple[array[float], int]:
        """Give each cell's value, NaN where the reader refuses it, and the most decimals."""
        values, memo = array("d"), Memo(reader)
        for text in self.texts():
            values.extend(map(memo.__getitem__, text.split("\n")))
        return values, memo.decimals


def joined(parts: list[Column], form: str) -> Column:
    """Make one column of several."""
    sample = list(map(form.format, *(part.sample for part in parts)))
    heading = ", ".join(part.heading for part in parts)
    places = tuple(part.place for part in parts)
    return Column(places[-1], heading, sample, joins=places, form=form)


def sum_option(role: str, columns: list[Column]) -> str:
    """Write the option that gives a role to the sum of some columns."""
    return f"--{role}-column {'+'.join(str(column.place + 1) for column in columns)}"


def _unpacked(data: bytes | str) -> str:
    """Give a chunk's text."""
    return data if isinstance(data, str) else zlib.decompress(data).decode(errors="surrogatepass")


class Memo(dict[str, float]):
    """A reader's values by their text. Most columns repeat a few thousand."""

    def __init__(self, reader: CellReader) -> None:
        """Start with none."""
        self.reader, self.decimals = reader, 0

    def __missing__(self, text: str) -> float:
        """Read a new text."""
        if len(self) > 200_000:
            self.clear()
        try:
            value, decimals = self.reader(plain(text))
        except ValueError:
            value, decimals = nan, 0
        self[text], self.decimals = value, max(self.decimals, decimals)
        return value


class Times(NamedTuple):
    """A column read as points in time or as lengths of it. A cell that is neither is NaN."""

    column: Column
    values: array[float]
    decimals: int  # the most that any was written with
    form: str  # "number", or else in seconds: "length", "clock" (of a day) or "dated"
    how: str  # for the report
    reader: CellReader  # says why a cell is bad
    unit: str | None = "seconds"


class Table:
    """The rows below a header. Only the columns that are asked for are kept."""

    def __init__(self, path: str, header: list[str], delimiter: str, rows: Iterable[Rows]) -> None:
        """Take a sample of the rows, and leave the rest for `load`."""
        self.path, self.delimiter, self._rest = path, delimiter, iter(rows)
        self._first = list(islice(self._rest, 1))
        sample = [row for _, chunk in self._first for row in chunk[:SAMPLE]]
        self.columns = [
            Column(
                place,
                " ".join(plain(heading).split()),
                [plain(row[place]) if place < len(row) else "" for row in sample],
            )
            for place, heading in enumerate(header)
        ]
        self.header = header
        self.numbers = array("i")  # of each row in the file
        self.overfull: list[int] = []  # rows with more cells than there are columns
        self.rows: list[list[str]] = []  # all of them if asked for, and else the last few
        self.notes: list[str] = []

    def load(self, columns: Iterable[Column | None], keep_rows: bool = False) -> None:
        """Read the file to its end."""
        wanted, width = {column for column in columns if column}, len(self.header)
        wanted.update(*(column.addends for column in wanted))
        for source in (self._first, self._rest):
            for numbers, rows in source:
                if set(map(len, rows)) != {width}:
                    for index, row in enumerate(rows, len(self.numbers)):
                        if any(map(plain, row[width:])):
                            self.overfull.append(index)
                        row[:] = row[:width] + [""] * (width - len(row))
                self._note_long_cell(numbers, rows)
                self.numbers.extend(numbers)
                if len(self.numbers) > LOG_ROWS:
                    raise too_many_rows(self.path)
                for column in wanted:
                    cells = map(itemgetter(*column.joins or [column.place]), rows)
                    column.extend(
                        list(starmap(column.form.format, cells) if column.joins else cells)
                    )
                self.rows += rows
                if not keep_rows:
                    del self.rows[:-LAST_ROWS]

    def _note_long_cell(self, numbers: Sequence[int], rows: list[list[str]]) -> None:
        """Say so, once, if a quoted cell runs over several lines: it may have swallowed a row."""
        one_line_each = isinstance(numbers, range)
        if not (one_line_each or self.notes) and "\n" in "".join(map("".join, rows)):
            number = next(n for n, row in zip(numbers, rows) if "\n" in "".join(row))
            self.notes.append(f"A quoted cell in row {number} runs over several lines: one row.")

    def where(self, column: Column, index: int, role: str) -> str:
        """Name a cell, and quote it."""
        return f"row {self.numbers[index]}: {role} '{column.cell(index)[:200]}'"

    def refusal(self, cause: str, cure: str) -> InputError:
        """Make an error that gives the cause, every column, and last what to do."""
        listed = ", ".join(
            f"{c.place + 1} "
            + (str(c) if c.heading else f"(such as '{next(filter(None, c.sample), '')[:40]}')")
            for c in self.columns
        )
        joint = ", " if cause.startswith("row ") else ": "
        return InputError(f"{self.path}{joint}{cause}. The columns are {listed}. {cure}")


def too_many_rows(path: str) -> InputError:
    """Make the error for a table beyond the limit."""
    return InputError(f"{path} has more than the limit of {LOG_ROWS:,} rows")
