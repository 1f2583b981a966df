"""Keeps track of the rows that cannot be used, and why."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import compress, count, islice, repeat
from math import fsum, isclose, isfinite, isnan
from operator import lt

from waitline.core.inputs.text import plain
from waitline.core.inputs.units import DAY

from .doubt import Try
from .mapping.fields import Field
from .mapping.words import is_summary, says_only
from .profile import Survey
from .source.sheets import UNCALCULATED

USED, UNSERVED, BAD, OTHER = range(4)  # the others are totals, footers and dates not asked for
LAST_ROWS = 8  # that may be totals or a footer
ROUNDED = 0.01  # of a total or a mean, by which the one shown may be off


class Faults:
    """Each row's fate, and what was wrong with the first bad one."""

    def __init__(self, survey: Survey) -> None:
        """Start with every row used."""
        self.survey, self.table, self.fates = survey, survey.table, bytearray(len(survey.table))
        self.first: tuple[int, str, Sequence[Try]] | None = None  # its row, cause and other cures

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
        if fresh and (not self.first or fresh[0] < self.first[0]):
            cell = self.table.where(field.profile.column, fresh[0], role)
            self.first = fresh[0], f"{cell}: {cause}", answers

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
        """Leave out totals, a footer and other dates; then mark what the file spoils."""
        last, hints = len(times) - 1, self.survey.hints
        for row in reversed(list(self.table.sample(2).rows())[-LAST_ROWS:]):
            cells, timeless = list(filter(None, map(plain, row))), not isfinite(times[last])
            # The word "average" alone is not enough: it may be a customer's rating.
            totals = any(map(is_summary, cells)) and (
                timeless
                or says_only(cells[0], "total")
                or (_sums_up(times, last) and _sums_up(amounts, last))
            )
            footer = timeless and len(cells) == 1 and re.search(r"[^\W\d]{4}:? | rows?\b", cells[0])
            if not (totals or footer):
                break
            kind = "a row of totals" if totals else "a footer"
            self.survey.notes.append(f"Row {self.table.numbers[last]} is {kind}; it was left out.")
            self.fates[last], last = OTHER, last - 1
        if hints.from_date or hints.to_date:
            self._keep_dates(times, dated)
        if spoilt := self.mark(sorted(self.table.faults), BAD):
            cause = f"row {self.table.numbers[spoilt[0]]}: {self.table.faults[spoilt[0]]}"
            self.first = spoilt[0], cause, ()

    def _keep_dates(self, times: Sequence[float], dated: bool) -> None:
        """Leave out the rows before --from and after --to."""
        hints, origin = self.survey.hints, self.survey.origin
        if not dated:
            raise self.table.doubt(
                "--from and --to need dates, and the rows have none", cure="Name a --date-column"
            )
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

    def settle(self) -> None:
        """Refuse the table if it has bad rows, unless told to go on without them."""
        if not self.first:
            return
        bad, good, (_, cause, answers) = self.fates.count(BAD), self.fates.count(USED), self.first
        if self.survey.hints.skip_bad_rows and good:
            self.survey.notes.append(f"{bad:,} bad row(s) were left out; the first is {cause}.")
            return
        rows = len(self.fates) - self.fates.count(OTHER)
        cause = f"{cause}; {bad:,} of the {rows:,} rows {'is' if bad == 1 else 'are'} bad"
        if bad > good:  # the reading is at fault, and not the rows
            cure = (
                "Name the right columns, or give their format as in --time-format '%d/%m/%Y %H:%M'"
            )
            raise self.table.doubt(cause, answers, cure)
        skip = Try({"skip_bad_rows": True}, f"leaves out {bad:,}")
        raise self.table.doubt(cause, [*answers, skip])


def missing(values: Sequence[float]) -> Iterator[int]:
    """Give the rows that are NaN. Their sum tells quickly that there are none."""
    return compress(count(), map(isnan, values if isnan(sum(values)) else ()))


def negative(values: Sequence[float]) -> Iterator[int]:
    """Give the rows below 0."""
    return compress(count(), map(lt, values, repeat(0.0)))


def _sums_up(values: Sequence[float], last: int) -> bool:
    """Say whether a value is the sum or the mean of those above it, or of all but their total."""
    sums = {n: fsum(filter(isfinite, islice(values, n))) for n in (last, last - 1) if n > 1}
    means = [total / n for n, total in sums.items()]
    return any(isclose(values[last], x, rel_tol=ROUNDED) for x in (*sums.values(), *means))
