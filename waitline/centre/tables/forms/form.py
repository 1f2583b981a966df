"""A way in which cells are written, and the reading of a whole column in it."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable
from math import nan
from typing import NamedTuple

from waitline.core.inputs.text import plain

REMEMBERED = 200_000  # different cells; a day has 86,400 times, and memory must stay small
CellReader = Callable[[str], tuple[float, int]]  # gives a value and its number of decimals


class Form(NamedTuple):
    """How to read a cell."""

    how: str  # for the report
    axis: str  # "number", or else in seconds: "length", "clock" (of a day) or "dated"
    parse: CellReader  # its ValueError says why a cell is bad
    unit: str | None = "seconds"
    # Reads a chunk of cells at once, or gives None if one of them needs `parse`.
    bulk: Callable[[str], tuple[Iterable[float], int] | None] | None = None
    unix_unit: str = ""  # of Unix times, such as "milliseconds"
    relative_days: bool = False  # its days are numbered or named, as "Day 3" or "Monday"
    yearless: bool = False  # they are those of a calendar, as "June 3", but in no known year

    @property
    def on_calendar(self) -> bool:
        """Say whether the cells give real dates."""
        return self.axis == "dated" and not self.relative_days

    def read(self, chunks: Iterable[str]) -> tuple[array[float], int]:
        """Give each cell's value, NaN for a bad one, and the most decimals. A cell is a line."""
        values, memo, most = array("d"), Memo(self.parse), 0
        for text in chunks:
            found = self.bulk(text) if self.bulk else None
            some, decimals = found or (map(memo.__getitem__, text.split("\n")), 0)
            values.extend(some)
            most = max(most, decimals)
        return values, max(most, memo.decimals)


class Memo(dict[str, float]):
    """A reader's values by their text. Most columns repeat a few thousand."""

    def __init__(self, parse: CellReader) -> None:
        """Start with none."""
        self.parse, self.decimals = parse, 0

    def __missing__(self, text: str) -> float:
        """Read a new text."""
        if len(self) > REMEMBERED:
            self.clear()
        try:
            value, decimals = self.parse(plain(text))
        except ValueError:
            value, decimals = nan, 0
        self[text], self.decimals = value, max(self.decimals, decimals)
        return value
