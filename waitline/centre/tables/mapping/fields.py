"""A column together with the form in which it is read, and the forms of lengths of time."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, repeat
from math import isnan
from operator import add, mul

from waitline.core.inputs.units import DAY, UNITS

from ..forms.form import Form
from ..forms.kinds import BLANKS
from ..forms.numbers import HMS, days_form, length_form, number_form
from ..hints import Doubt, Try
from ..profile import UNIT_NAMES, Profile, TableContext
from ..source.table import TextColumn, tidy

# Each different pair of last digits has the chance 0.6 of being below 60 in plain numbers. So many
# of them, and none above, are sexagesimal: by chance that is 1 in 460.
SURE_ENDINGS = 12
DAY_DECIMALS = 7  # that a spreadsheet needs for whole seconds in a fraction of a day
DAY_SLACK = 0.006  # seconds; rounding to those decimals moves a time by up to 0.0043
UNIT_ANSWERS = [Try({"unit": unit}) for unit in ("seconds", "minutes", "hours", "milliseconds")]


@dataclass(frozen=True, eq=False)
class Field:
    """A column and its form. A doubt or a note about it counts only if the column is used."""

    profile: Profile
    form: Form
    doubt: Doubt | None = None
    note: str = ""
    addends: Sequence[Field] = ()  # the columns of which it is the sum
    shown: Profile | None = None  # the column that its cells were cut from, if they were

    def __str__(self) -> str:
        """Name the column in a message."""
        return str(self.profile)

    @property
    def described(self) -> str:
        """Name the column and its form, for the report."""
        return f"{self}, {self.form.how}"

    @property
    def size(self) -> int | None:
        """Give the seconds in a value of 1, if that is known."""
        return UNITS.get(self.form.unit or "")

    @cached_property
    def sample(self) -> Sequence[float]:
        """Give the sample's values, in seconds if the unit is known, and NaN for a bad cell."""
        return array("d", map(mul, self.read(whole=False)[0], repeat(self.size or 1)))

    @cached_property
    def known(self) -> list[float]:
        """Give the sample's good values."""
        return [value for value in self.sample if not isnan(value)]

    @cached_property
    def decimals(self) -> int:
        """Give the most decimals that a cell of the sample has."""
        return self.read(whole=False)[1]

    def read(self, whole: bool = True) -> tuple[array[float], int]:
        """Give every value and the most decimals. After a sum's first column, a blank is 0."""
        if not self.addends:
            return self.form.read(self._column(whole).texts())
        total, most = array("d"), 0
        for part in self.addends:
            values, decimals = part.read(whole)
            for row in part.blanks(values, whole) if total else ():
                values[row] = 0
            size = 1 if part.form.unit == self.form.unit else part.size or 1
            total = array("d", map(add, total or repeat(0.0), map(mul, values, repeat(size))))
            most = max(most, decimals)
        return total, most

    def unread(self, values: Sequence[float], whole: bool = True) -> Iterator[tuple[int, str]]:
        """Give the rows that are NaN, with their cells. The sum shows quickly if none is."""
        column = (self.addends[0] if self.addends else self)._column(whole)
        rows = compress(enumerate(column.cells()), map(isnan, values)) if isnan(sum(values)) else ()
        return ((row, tidy(cell)) for row, cell in rows)

    def blanks(self, values: Sequence[float], whole: bool = True) -> Iterator[int]:
        """Give the rows with nothing in their cell."""
        return (row for row, cell in self.unread(values, whole) if cell.lower() in BLANKS)

    def _column(self, whole: bool) -> TextColumn:
        """Give the whole column, or its sample."""
        return self.profile.column if whole else self.profile.sample

    def used(self, context: TableContext) -> Field:
        """Take the column into a mapping: ask what it leaves open, or note what was assumed."""
        if self.doubt:
            raise self.doubt
        if self.note:
            context.note_once(self.note)
        return self


def number_field(context: TableContext, profile: Profile, unit: str | None = None) -> Field:
    """Read a column as numbers."""
    parts = [number_field(context, part, unit) for part in profile.parts]
    return Field(profile, number_form(context.marks, unit), addends=parts)


def are_day_fractions(numbers: Field) -> bool:
    """Say whether numbers are whole seconds as Excel's fractions of a day: 0.3784722 is 9:05."""
    whole = all(0 <= x < 1 and abs(x * DAY - round(x * DAY)) < DAY_SLACK for x in numbers.known)
    fine = len(set(numbers.known)) > 2 and numbers.decimals >= DAY_DECIMALS
    return whole and fine and not numbers.profile.unit


def format_in(heading: str) -> str | None:
    """Give what a heading such as `Talk (mm:ss)` says that 4:30, or 4.30, means."""
    if found := re.search(r"(?i)(?<![a-z:.])(?:m+|min\w*)([:.])(?:s+|sec\w*)\b", heading):
        return f"m{found[1]}ss"
    found = re.search(r"(?i)\bh+([:.])m+\b(?![:.]s)", heading)
    return f"h{found[1]}mm" if found else None


def length_field(context: TableContext, profile: Profile) -> Field:
    """Read a column as lengths of time, as its heading and the options say."""
    if profile.parts:
        return _sum(context, profile)
    said = context.hints.duration_format or ""
    short = format_in(profile.column.heading) or ""
    if profile.kind not in ("clock", "length", "date") and ":" not in profile.longest:
        return _numeric_length(context, profile, next((x for x in (short, said) if "." in x), ""))
    return _written_length(context, profile, short if said in ("", "number") else said)


def _written_length(context: TableContext, profile: Profile, short: str) -> Field:
    """Read lengths that have colons or units. `short` is what 4:30 means, if that was said."""
    short = short.replace(".", ":")
    colons = {text.count(":") for text in profile.counts if HMS.fullmatch(text)}
    if colons != {1}:
        return Field(profile, length_form(short, "h:mm:ss" if colons else "with units"))
    if not short and all("." in x for x in profile.counts if ":" in x):
        short = "m:ss"  # only seconds have tenths, as in 07:32.0
    if short:
        return Field(profile, length_form(short, short))
    answers = (Try({"duration_format": each}) for each in ("m:ss", "h:mm"))
    doubt = context.about(
        profile, "duration", "could be hours:minutes or minutes:seconds", *answers
    )
    return Field(profile, length_form("m:ss", ""), doubt)


def _numeric_length(context: TableContext, profile: Profile, dotted: str) -> Field:
    """Read lengths that are written as numbers. They may be days, or 2.30 for 2:30."""
    plain = number_field(context, profile, profile.unit or context.hints.unit)
    if dotted and (format_in(profile.column.heading) or re.search("[.,]", "".join(profile.counts))):
        return Field(profile, length_form(dotted, dotted))
    if are_day_fractions(number_field(context, profile)):
        return Field(profile, days_form(context.marks, "fractions of a day", "length"))
    parts = [re.fullmatch(r"(\d+)(?:[.,]([0-5]\d?))?|\D*", text) for text in profile.counts]
    wholes, endings = ({part[i] for part in parts if part} for i in (1, 2))
    sexagesimal = all(parts) and len(endings) > SURE_ENDINGS and len(wholes) > 2
    if sexagesimal and not context.hints.duration_format:
        answers = (Try({"duration_format": each}) for each in ("m.ss", "h.mm", "number"))
        cause = "no decimal part reaches .60, so 2.30 could be 2:30"
        return Field(profile, plain.form, context.about(profile, "duration", cause, *answers))
    return plain


def _sum(context: TableContext, profile: Profile) -> Field:
    """Read a sum such as `Talk (s)+Hold (min)`, in seconds if the units differ."""
    parts = [length_field(context, part).used(context) for part in profile.parts]
    units, form = {part.form.unit for part in parts}, parts[0].form
    if None in units and len(units) > 1:
        cause = f"{profile} cannot be added up: only some of those columns have a unit"
        raise context.doubt(cause, UNIT_ANSWERS)
    mixed = form._replace(how="added up", axis="length", unit="seconds")
    return Field(profile, mixed if len(units) > 1 else form, addends=parts)


def other_lengths(context: TableContext, profile: Profile) -> list[Field]:
    """List every way in which a column could be lengths of time, for arithmetic to choose from."""
    if profile.kind != "number":
        return [Field(profile, length_form(short, short)) for short in ("m:ss", "h:mm")]
    dotted = [Field(profile, length_form(short, short)) for short in ("m.ss", "h.mm")]
    return [*(number_field(context, profile, unit) for unit in UNIT_NAMES), *dotted]
