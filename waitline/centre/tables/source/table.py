"""A table's columns as text, held compactly, and the errors that point into them."""

from __future__ import annotations

import re
import zlib
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, count

from waitline.core.errors import InputError
from waitline.core.inputs.text import plain
from waitline.core.limits import CELL_CHARACTERS, LOG_ROWS, TABLE_COLUMNS

from ..hints import Doubt, Try

CHUNK = 1024  # rows that are held, and read, together
UNPACKED = 4_000_000  # cells; those after them are compressed, so that millions of rows fit
LISTED = 40  # columns that an error names; more would bury its cause
Columns = Sequence[Sequence[str]]
RowBlock = tuple[Sequence[int], Columns]  # some rows' numbers, and their columns


def tidy(text: str) -> str:
    """Give a cell as it would be typed. Bytes of a legacy code page are taken as Western ones."""
    text = plain(text)
    if text.isprintable():
        return text
    legacy = re.compile("[\udc80-\udcff]")
    return legacy.sub(lambda x: bytes([ord(x[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def checked(row: list[str], path: str, number: int) -> list[str]:
    """Give a row back, unless it is beyond the limits."""
    if len(row) > TABLE_COLUMNS:
        raise InputError(f"{path}, row {number}: over the limit of {TABLE_COLUMNS:,} columns")
    if max(map(len, row), default=0) > CELL_CHARACTERS:
        cause = f"a cell is over the limit of {CELL_CHARACTERS:,} characters"
        raise InputError(f"{path}, row {number}: {cause}")
    return row


@dataclass(eq=False)
class TextColumn:
    """One column. Its cells are joined in chunks, a cell to a line."""

    place: int  # from 0
    heading: str  # tidied; empty in a file with no header
    under: str = ""  # its cell in a row of units below the header
    chunks: list[bytes | str] = field(default_factory=list)

    def __str__(self) -> str:
        """Name the column in a message."""
        return f"'{self.heading}'" if self.heading else f"column {self.place + 1}"

    def extend(self, cells: Sequence[str], packed: bool = False) -> None:
        """Add a chunk. A line break within a cell is held as a carriage return."""
        text = "\n".join(cells)
        if text.count("\n") >= len(cells):
            text = "\n".join(cell.replace("\n", "\r") for cell in cells)
        chunk = zlib.compress(text.encode(errors="surrogatepass"), 1) if packed else text
        self.chunks.append(chunk)

    def texts(self) -> Iterator[str]:
        """Yield each chunk's text."""
        for chunk in self.chunks:
            if isinstance(chunk, bytes):
                chunk = zlib.decompress(chunk).decode(errors="surrogatepass")
            yield chunk

    def cells(self) -> Iterator[str]:
        """Yield the cells as the file has them."""
        return chain.from_iterable(text.split("\n") for text in self.texts())

    def rows_with(self, cells: set[str]) -> Iterator[int]:
        """Give the rows that hold one of some cells."""
        return compress(count(), map(cells.__contains__, self.cells()))

    def cell(self, row: int) -> str:
        """Give one cell, tidied."""
        for text in self.texts():
            if row <= text.count("\n"):
                return tidy(text.split("\n")[row])
            row -= text.count("\n") + 1
        raise IndexError(row)


class Table:
    """The rows below a header."""

    def __init__(self, path: str, header: Sequence[str], delimiter: str = "") -> None:
        """Start with no rows. A file with no header has empty headings."""
        self.path, self.header, self.delimiter = path, list(header), delimiter
        self.columns = [TextColumn(i, " ".join(tidy(x).split())) for i, x in enumerate(header)]
        self.numbers = array("i")  # of each row in the file, from 1
        self.faults: dict[int, str] = {}  # by index: rows that the file itself spoils, and how
        self.sheet = ""  # which part of the file was read, if there was a choice
        self.stacked = False  # whether the last column names each row's sheet
        self.kept: list[str] = []  # how its rows were chosen from the file's
        self.notes: list[str] = []

    def __len__(self) -> int:
        """Count the rows."""
        return len(self.numbers)

    def extend(self, numbers: Sequence[int], columns: Iterable[Sequence[str]]) -> None:
        """Add a chunk of rows, given column by column."""
        self.numbers.extend(numbers)
        if len(self) > LOG_ROWS:
            raise InputError(f"{self.path} has more than the limit of {LOG_ROWS:,} rows")
        for column, cells in zip(self.columns, columns if numbers else ()):
            column.extend(cells, packed=len(self) * len(self.columns) > UNPACKED)

    def add_column(self, heading: str) -> None:
        """Add a column that is blank in the rows so far."""
        column = TextColumn(len(self.columns), " ".join(tidy(heading).split()))
        for text in self.columns[0].texts() if self.columns else ():
            column.extend([""] * (text.count("\n") + 1), packed=True)
        self.header.append(heading)
        self.columns.append(column)

    def only(self, keep: bytes | bytearray) -> Table:
        """Give a table of the rows that have a 1 in `keep`."""
        kept, first = self._like(), 0
        for texts in zip(*(column.texts() for column in self.columns)):
            rows = slice(first, first := first + texts[0].count("\n") + 1)
            cells = (list(compress(text.split("\n"), keep[rows])) for text in texts)
            kept.extend(list(compress(self.numbers[rows], keep[rows])), cells)
        kept.faults = {keep.count(1, 0, row): x for row, x in self.faults.items() if keep[row]}
        return kept

    def sample(self, chunks: int) -> Table:
        """Give some runs of rows, spread from the first to the last; or all of a short table."""
        held = len(self.columns[0].chunks)
        if len(self) <= chunks * CHUNK or held <= chunks:
            return self
        part = self._like()
        places = [round(i * (held - 1) / (chunks - 1)) for i in range(chunks)]
        for own, column in zip(part.columns, self.columns):
            own.chunks = [column.chunks[place] for place in places]
        part.numbers.extend(range(1, sum(1 for _ in part.columns[0].cells()) + 1))
        return part

    def shrink(self, chunks: int) -> None:
        """Keep only a sample, to give the memory back once the rows have been read."""
        part = self.sample(chunks)
        self.numbers, self.faults = part.numbers, part.faults
        for column, own in zip(self.columns, part.columns):
            column.chunks = own.chunks

    def _like(self) -> Table:
        """Make an empty table with the same columns."""
        made = Table(self.path, self.header, self.delimiter)
        made.sheet, made.stacked, made.notes = self.sheet, self.stacked, list(self.notes)
        made.kept = self.kept
        for own, column in zip(made.columns, self.columns):
            own.under = column.under
        return made

    def chosen(self) -> dict[str, str]:
        """Say which sheet and which rows these are, where there was a choice."""
        parts = {"sheet": self.sheet, "rows_kept": "; ".join(self.kept)}
        return {key: text for key, text in parts.items() if text}

    def rows(self) -> Iterator[list[str]]:
        """Yield the rows as the file has them."""
        for row in zip(*(column.cells() for column in self.columns)):
            yield [cell.replace("\r", "\n") for cell in row]

    def where(self, column: TextColumn, row: int, role: str) -> str:
        """Name a cell, and quote it."""
        sheet = f" of '{self.columns[-1].cell(row)}'" if self.stacked else ""
        return f"row {self.numbers[row]}{sheet}: {role} '{column.cell(row)[:200]}'"

    def doubt(
        self,
        cause: str,
        answers: Iterable[Try] = (),
        cure: str = "",
        at: str = "",
        contents: Sequence[str] = (),
    ) -> Doubt:
        """Make an error of the cause, the columns, and perhaps a cure and the cell it is `at`."""
        listed = []
        for column in self.columns[:LISTED]:
            words = [str(column.place + 1), str(column) if column.heading else ""]
            if contents:
                words.append(f"({contents[column.place]})")
            elif self and not column.heading:
                words.append(f"('{column.cell(0)[:40]}')")
            listed.append(" ".join(filter(None, words)))
        more = f" and {len(self.columns) - LISTED:,} more" if self.columns[LISTED:] else ""
        place = f"{self.path}, {at}" if at else self.path
        message = f"{place}: {cause}. The columns are {', '.join(listed)}{more}. {cure}"
        return Doubt(message.rstrip(), answers)
