"""Keeps track of the rows that cannot be used, and why."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count, repeat
from math import isnan
from operator import lt

from ..text import plain
from .headings import BLANKS
from .table import Column, Table, Times

USED, UNSERVED, BAD, TOTAL = range(4)


class Faults:
    """Each row's fate, and what was wrong with the first bad one."""

    def __init__(self, table: Table) -> None:
        """Start with every row used."""
        self.table, self.fates = table, bytearray(len(table.numbers))
        self.first: tuple[int, str, str] | None = None  # its index, the cause and a cure

    def used(self) -> bytearray:
        """Give 1 for each row that is used, and 0 for the others."""
        return self.fates.translate(bytes([1] + [0] * 255))

    def mark(self, rows: Iterable[int], fate: int) -> list[int]:
        """Give a fate to those rows that have none yet, and list them."""
        fresh = [row for row in rows if self.fates[row] == USED]
        for row in fresh:
            self.fates[row] = fate
        return fresh

    def bad(
        self, rows: Iterable[int], column: Column, role: str, cause: str, cure: str = ""
    ) -> None:
        """Mark rows as bad because of one of their cells."""
        fresh = self.mark(rows, BAD)
        if fresh and (not self.first or fresh[0] < self.first[0]):
            self.first = fresh[0], f"{self.table.where(column, fresh[0], role)}: {cause}", cure

    def overfull(self) -> None:
        """Mark the rows that have more cells than the table has columns."""
        if fresh := self.mark(self.table.overfull, BAD):
            cause = (
                f"more cells than the {len(self.table.columns)} columns; a cell that holds "
                f"{self.table.delimiter!r} needs quotes"
            )
            self.first = fresh[0], f"row {self.table.numbers[fresh[0]]}: {cause}", ""

    def unreadable(self, times: Times, role: str, cure: str = "") -> None:
        """Mark the rows whose cell could not be read."""
        rows = [row for row in missing(times.values) if self.fates[row] == USED]
        if rows:
            text, cause = plain(times.column.cell(rows[0])), "not a time like the others"
            try:
                times.reader(text)
            except ValueError as error:
                cause = str(error) if text else "the cell is empty"
            self.bad(rows, times.column, role, cause, cure)

    def settle(self, skip: bool) -> None:
        """Refuse the table if it has bad rows, unless told to go on without them."""
        if not self.first:
            return
        bad, (_, cause, cure) = self.fates.count(BAD), self.first
        some_good = self.fates.count(USED)
        if skip and some_good:
            self.table.notes.append(f"{bad:,} bad row(s) were left out; the first is {cause}.")
            return
        share = f"{bad:,} of the {len(self.fates):,} rows {'is' if bad == 1 else 'are'} bad"
        going_on = f"go on without {'it' if bad == 1 else 'them'} with --skip-bad-rows"
        if not some_good or (cure and bad > some_good):
            raise self.table.refusal(
                f"{cause}; {share}",
                cure or "Name the right columns with --arrival-column and --service-column",
            )
        raise self.table.refusal(
            f"{cause}; {share}", f"{cure}, or {going_on}" if cure else going_on.capitalize()
        )


def missing(values: Sequence[float]) -> Iterator[int]:
    """Give the rows that are NaN. Their sum tells quickly that there are none."""
    return compress(count(), map(isnan, values if isnan(sum(values)) else ()))


def negative(values: Sequence[float]) -> Iterator[int]:
    """Give the rows below 0."""
    return compress(count(), map(lt, values, repeat(0.0)))


def blank(times: Times) -> Iterator[int]:
    """Give the rows with nothing in their cell."""
    if next(missing(times.values), None) is None:
        return iter(())
    return compress(count(), times.column.read(lambda text: (text.lower() in BLANKS, 0))[0])
