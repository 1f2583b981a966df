"""Keeps track of the rows that cannot be used, and why."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import compress, count, islice, repeat
from math import fsum, isclose, isfinite, isnan
from operator import lt, not_
from typing import NamedTuple

from waitline.core.inputs.text import plain
from waitline.core.inputs.units import DAY

from .hints import Try, typed
from .mapping.fields import Field
from .mapping.words import is_summary, says_only
from .profile import TableContext
from .source.workbook import UNCALCULATED

USED, UNSERVED, BAD, OTHER = range(4)  # the others are totals, footers and dates not asked for
LAST_ROWS = 8  # that may be totals or a footer
ROUNDED = 0.01  # of a total or a mean, by which the one shown may be off


class BadRow(NamedTuple):
    """What is wrong with a row, and what other reading would cure it."""

    row: int
    at: str  # names the row or the cell in a message
    cause: str
    answers: Sequence[Try] = ()


class Faults:
    """Each row's fate, and what was wrong with the first bad one."""

    def __init__(self, context: TableContext) -> None:
        """Start with every row used."""
        self.context, self.table, self.fates = context, context.table, bytearray(len(context.table))
        self.first: BadRow | None = None

    def used(self) -> bytearray:
        """Give 1 for each row that is used, and 0 for the others."""
        return self.fates.translate(bytes([1] + [0] * 255))

    def mark(self, rows: Iterable[int], fate: int) -> list[int]:
        """Give a fate to those rows that have none yet, and list them."""
        fresh = [row for row in rows if self.fates[row] == USED]
        for row in fresh:
            self.fates[row] = fate
        return fresh

    def bad(self, rows: Iterable[int], field: Field, role: str, cause: str, *answers: Try) -> None:
        """Mark rows as bad because of one of their cells."""
        fresh = self.mark(rows, BAD)
        if fresh and (not self.first or fresh[0] < self.first.row):
            cell = self.table.where(field.profile.column, fresh[0], role)
            self.first = BadRow(fresh[0], cell, cause, answers)

    def unreadable(self, field: Field, values: Sequence[float], role: str) -> None:
        """Mark the rows whose cell could not be read."""
        rows = [row for row in missing(values) if self.fates[row] == USED]
        text = field.profile.column.cell(rows[0]) if rows else ""
        cause = "not a time like the others"
        try:
            field.form.parse(text)
        except ValueError as error:
            cause = str(error) if text else "the cell is empty"
        if text == UNCALCULATED:
            cause = "a formula with no stored value; open the workbook and save it again"
        self.bad(rows, field, role, cause)

    def leave_out_others(
        self, times: Sequence[float], amounts: Sequence[float], dated: bool
    ) -> None:
        """Leave out `Total,,95`, `(120 rows)` and other dates; then mark what the file spoils."""
        last, hints = len(times) - 1, self.context.hints
        for row in reversed(list(self.table.sample(2).rows())[-LAST_ROWS:]):
            cells, timeless = list(filter(None, map(plain, row))), not isfinite(times[last])
            # The word "average" alone is not enough: it may be a customer's rating.
            totals = any(map(is_summary, cells))
            if totals and not timeless and not says_only(cells[0], "total"):
                totals = _sums_up(times, last) and _sums_up(amounts, last)
            footer = timeless and len(cells) == 1 and re.search(r"[^\W\d]{4}:? | rows?\b", cells[0])
            if not (totals or footer):
                break
            kind = "a row of totals" if totals else "a footer"
            self.context.note(f"Row {self.table.numbers[last]} is {kind}; it was left out.")
            self.fates[last], last = OTHER, last - 1
        if hints.from_date or hints.to_date:
            self._keep_dates(times, dated)
        if spoilt := self.mark(sorted(self.table.faults), BAD):
            at = f"row {self.table.numbers[spoilt[0]]}"
            self.first = BadRow(spoilt[0], at, self.table.faults[spoilt[0]])

    def _keep_dates(self, times: Sequence[float], dated: bool) -> None:
        """Leave out the rows before --from and after --to."""
        hints, origin = self.context.hints, self.context.origin
        if not dated:
            raise self.context.no_dates("--from and --to need")
        try:
            first, last = (
                date.fromisoformat(str(x)).toordinal() - origin
                for x in (hints.from_date or date.min, hints.to_date or date.max)
            )
        except ValueError:
            raise self.table.doubt("--from and --to must be dates such as 2024-01-31") from None
        outside = (row for row, x in enumerate(times) if x < first * DAY or x >= (last + 1) * DAY)
        self.mark(outside, OTHER)
        known = [time for time in times if isfinite(time)]
        if known and not any(first <= time // DAY <= last for time in known):
            days = (origin + int(time // DAY) for time in (min(known), max(known)))
            since, until = (date.fromordinal(min(max(1, x), date.max.toordinal())) for x in days)
            cause = f"no row lies within --from and --to; they run from {since} to {until}"
            raise self.table.doubt(cause)

    def settle(self, services: Sequence[float] = ()) -> None:
        """Refuse the table if it has bad rows, unless told to go on without them."""
        if not self.first:
            return
        _, at, cause, answers = self.first
        bad, good = self.fates.count(BAD), self.fates.count(USED)
        if self.context.hints.skip_bad_rows and good:
            self.context.note(f"{bad:,} bad row(s) were left out; the first is {at}: {cause}.")
            return
        rows = len(self.fates) - self.fates.count(OTHER)
        cause = f"{cause}; {bad:,} of the {rows:,} rows {'is' if bad == 1 else 'are'} bad"
        if zeros := sum(map(not_, compress(services, self.used()))):
            cause += f", and {zeros:,} more have a service of zero"
        if bad > good - zeros:  # the reading is at fault, and not the rows
            example = typed({"time_format": "%d/%m/%Y %H:%M"})
            cure = f"Name the right columns, or give their format as in {example}"
            raise self.table.doubt(cause, answers, cure, at)
        skip = Try({"skip_bad_rows": True}, f"leaves out {bad:,}")
        raise self.table.doubt(cause, [*answers, skip], at=at)


def missing(values: Sequence[float]) -> Iterator[int]:
    """Give the rows that are NaN. Their sum tells quickly that there are none."""
    return compress(count(), map(isnan, values if isnan(sum(values)) else ()))


def negative(values: Sequence[float]) -> Iterator[int]:
    """Give the rows below 0."""
    return compress(count(), map(lt, values, repeat(0.0)))


def _sums_up(values: Sequence[float], last: int) -> bool:
    """Say whether a value is the sum or the mean of those above, as in 4, 6, 10 or 4, 6, 5.

    The row just above may be their total, as in 4, 6, 10, 5.
    """
    sums = {n: fsum(filter(isfinite, islice(values, n))) for n in (last, last - 1) if n > 1}
    means = [total / n for n, total in sums.items()]
    return any(isclose(values[last], x, rel_tol=ROUNDED) for x in (*sums.values(), *means))
