"""What a sample shows of each column: its kind of cell, its order, and its heading's words."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from .forms.clocks import HomeZone
from .forms.dates import date_and_time, weekday_of
from .forms.kinds import kind_of
from .forms.numbers import Marks, decimal_marks
from .hints import Caution, Doubt, Hints, Try
from .mapping.words import MEANINGS, folded, meanings, words_of
from .source.table import LISTED, Table, TextColumn, tidy

SAMPLE_CHUNKS = 4  # about 4,000 rows, from the beginning, the middle and the end
KIND_CELLS = 200  # different cells by which a column's kind is told
FEW = 40  # different values; a column with more is no set of outcomes, events or queues
UNIT_NAMES = ("milliseconds", "seconds", "minutes", "hours", "days")
FORMS = {"clock": "clock time", "stamp": "date and time"}  # kinds, as a user would call them


class Profile:
    """One column, or several joined as one."""

    def __init__(self, column: TextColumn, sample: TextColumn, option: str) -> None:
        """Look at the sample. `option` is what names the column in a command."""
        self.column, self.sample, self.option = column, sample, option
        self.cells = list(map(tidy, sample.cells()))
        self.counts = Counter(self.cells)
        self.means = meanings(column.heading)
        self.unit = _unit_in(f"x {column.under}") or _unit_in(column.heading)
        self.parts: Sequence[Profile] = ()  # the columns that it was joined from

    def __str__(self) -> str:
        """Name the column in a message."""
        return str(self.column)

    def says(self, *wanted: str) -> bool:
        """Say whether the heading has a word with one of these meanings."""
        return not self.means.isdisjoint(wanted)

    @cached_property
    def kind(self) -> str:
        """Say what most of the cells look like."""
        kinds: Counter[str] = Counter()
        for text, count in islice(self.counts.items(), KIND_CELLS):
            kind = kind_of(text)
            midnight = kind == "stamp" and not re.match("[0:.]*[1-9]", date_and_time(text)[1])
            kinds["date" if midnight else kind] += 2 * count if kind != "text" else count
        del kinds["blank"]
        if kinds["dotted"]:
            repeats = 2 * len(self.counts) < len(self.cells)
            dates = self.says("date", "day") or kinds["date"] or repeats
            kinds["date" if dates else "clock"] += kinds.pop("dotted")
        if kinds["stamp"]:  # a spreadsheet leaves out the time at midnight
            kinds["stamp"] += kinds.pop("date", 0)
        return max(kinds, key=kinds.__getitem__, default="blank")  # words count half: bad cells

    @property
    def contents(self) -> str:
        """Give the column's form and its first different values, for a message."""
        values = (f"'{cell[:24]}'" for cell in islice(filter(None, self.counts), 3))
        return f"{FORMS.get(self.kind, self.kind)} {' '.join(values)}".rstrip()

    @property
    def longest(self) -> str:
        """Give the longest cell, which shows the most of the column's form."""
        return max(self.counts, key=len)

    @property
    def names_weekdays(self) -> bool:
        """Say whether every cell is a day of the week, as Mon, Tue, Wed are."""
        return self.kind == "text" and None not in map(weekday_of, self.counts)

    @property
    def has_few_values(self) -> bool:
        """Say whether the column sorts the rows into a few groups, as North, South, North do."""
        return 1 < len(self.counts) <= min(FEW, len(self.cells) - 1)

    @cached_property
    def counts_up(self) -> bool:
        """Say whether the cells go up or down by one, as the row numbers 7, 8, 9 do."""
        numbers = [int(x) for x in self.cells[:KIND_CELLS] if re.fullmatch("[0-9]{1,18}", x)]
        return len(numbers) > 2 and {b - a for a, b in zip(numbers, numbers[1:])} in ({1}, {-1})


def _unit_in(heading: str) -> str | None:
    """Give the unit in a heading such as `Service (min)` or `Minutes waited`."""
    words = words_of(heading)
    for place, word in reversed(list(enumerate(words))):
        units = [unit for unit in UNIT_NAMES if unit in MEANINGS.get(word, ())]
        set_off = 0 < place == len(words) - 1 or f"({word})" in folded(heading)
        spelt_out = len(word) > 4 and not meanings(word) & {"hour", "minute"}
        no_length = words[place - 1] in ("per", "of")  # as in `Calls per hour`
        if units and (set_off or spelt_out) and not no_length:
            return units[0]
    return None


class TableContext:
    """A table's profiles, what the user said, and what all its columns share."""

    def __init__(self, table: Table, hints: Hints) -> None:
        """Take the sample."""
        self.table, self.hints, self.notes = table, hints, table.notes.copy()
        self.doubt = table.doubt
        headings = Counter(column.heading for column in table.columns)
        self.profiles = []
        for column, sample in zip(table.columns, table.sample(SAMPLE_CHUNKS).columns):
            name = column.heading
            typable = name and name.isprintable() and not name.isdigit() and headings[name] == 1
            option = name if typable else str(column.place + 1)
            self.profiles.append(Profile(column, sample, option))
        self.origin = 0  # the ordinal of the day from which dated times count, once one is read
        self.home = HomeZone()  # the first zone that is read
        self.pattern = ""  # of numbers that proved to be clock times

    @cached_property
    def marks(self) -> Marks:
        """Give the decimal mark and that between thousands, from the columns that may be times."""
        numbers = [x for x in self.profiles if x.kind == "number" and not x.says("id", "label")]
        texts = {text for x in numbers for text in x.counts if kind_of(text) == "number"}
        commas = self.table.delimiter == ";" or any("," in text for text in texts)
        return decimal_marks(texts if commas else (), self.table.delimiter)

    def named(self, role: str) -> Profile | None:
        """Find the column that a role's option names."""
        name = getattr(self.hints, f"{role}_column")
        return None if name is None else self.find(name, role)

    def find(self, name: str, role: str) -> Profile:
        """Find a column by its heading or number. A+B is a sum, or a date or a time in parts."""
        keys: Sequence[Callable[[str], object]] = (str, folded, words_of, _without_unit)
        wanted = " ".join(tidy(name).split())
        for key in keys:
            found = [x for x in self.profiles if key(x.column.heading) == key(wanted) != key("")]
            found = found or [x for x in self.profiles if str(x.column.place + 1) == wanted]
            if found:
                return self.only(found, role)
        if "+" in name:
            parts = [self.find(part, role) for part in name.split("+")]
            return joined(parts, "{}" + ("-{}" if role == "date" else ":{:0>2}") * (len(parts) - 1))
        raise self.doubt(f"there is no column '{name}'", cure="Give one of these, or its number")

    def only(self, found: Sequence[Profile], role: str) -> Profile:
        """Give the one column found for a role, or ask which of several it is."""
        if found[1:]:
            answers = [Try({f"{role}_column": each.option}) for each in found]
            raise self.doubt(f"{' or '.join(map(str, found))} could be the {role}", answers)
        return found[0]

    def which_column(self, cause: str, cure: str, answers: Iterable[Try] = ()) -> Doubt:
        """Make a doubt that the user settles by naming columns, and so show what each holds."""
        return self.doubt(
            cause, answers, cure, contents=[x.contents for x in self.profiles[:LISTED]]
        )

    def about(self, profile: Profile, role: str, cause: str, *answers: Try) -> Doubt:
        """Make a doubt about a whole column, which quotes its first cell."""
        filled = (i for i, x in enumerate(profile.column.cells()) if kind_of(tidy(x)) != "blank")
        row = next(filled, 0)
        return self.doubt(cause, answers, at=self.table.where(profile.column, row, role))

    def no_dates(self, options_need: str) -> Doubt:
        """Make the doubt about an option that is only for rows with dates."""
        cause = f"{options_need} dates, and the rows have none"
        return self.doubt(cause, cure="Name a --date-column")

    def note(self, text: str) -> None:
        """Add a sentence to the report."""
        self.notes.append(text)

    def note_once(self, text: str) -> None:
        """Add a sentence that several columns may give rise to."""
        if text not in self.notes:
            self.note(text)

    def warn(self, text: str, *answers: Try) -> None:
        """Go on with a reading that may well be the one wanted, and say what else could be."""
        self.notes.append(Caution.of(text, answers))


def _without_unit(heading: str) -> tuple[str, ...]:
    """Give a heading's words, but for a unit at the end."""
    return words_of(heading)[: -1 if _unit_in(heading) else None]


def derived(parts: Sequence[Profile], make: Callable[..., str], heading: str) -> Profile:
    """Make a column whose cells come from those of others."""

    def column(sources: list[TextColumn]) -> TextColumn:
        made = TextColumn(sources[0].place, heading)
        for texts in zip(*(source.texts() for source in sources)):
            cells: Iterator[str] = map(make, *(map(tidy, text.split("\n")) for text in texts))
            made.extend(list(cells))
        return made

    whole = column([x.column for x in parts])
    sample = whole if parts[0].sample is parts[0].column else column([x.sample for x in parts])
    profile = Profile(whole, sample, "+".join(part.option for part in parts))
    profile.parts = parts
    return profile


def joined(parts: Sequence[Profile], pattern: str) -> Profile:
    """Join columns, such as a year, a month and a day."""
    heading = " + ".join(part.column.heading or str(part) for part in parts)
    return derived(parts, pattern.format, heading)
