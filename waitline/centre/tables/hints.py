"""What the user has said about a table, and the doubts that ask for more, ready to type."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Union

from waitline.core.errors import InputError

Setting = Union[str, bool, tuple[str, ...]]
WINDOWS = sys.platform == "win32"
FLAGS = {"from_date": "--from", "to_date": "--to"}  # the others are named like their fields


@dataclass(frozen=True)
class Hints:
    """The options of `replay` and `plan` that say how to read. All else is worked out."""

    arrival_column: str | None = None
    service_column: str | None = None
    start_column: str | None = None
    end_column: str | None = None
    date_column: str | None = None
    sheet: str | None = None  # a name, a number from 1, or "all"
    unit: str | None = None  # of plain numbers, and but for milliseconds of the report
    date_order: str | None = None
    time_format: str | None = None
    duration_format: str | None = None
    restarts: str | None = None  # what a clock that starts again means: "days" or "merge"
    skip_bad_rows: bool = False
    where: tuple[str, ...] = ()  # each is COLUMN=VALUE,VALUE or COLUMN!=VALUE,VALUE
    pool: bool = False
    from_date: str | None = None
    to_date: str | None = None
    wait_column: str | None = None
    outcome_column: str | None = None
    served: tuple[str, ...] = ()
    id_column: str | None = None
    event_column: str | None = None
    events: tuple[str, ...] = ()  # of the arrival, the start and the end
    # The rest are for a forecast.
    calls_column: str | None = None
    staff_column: str | None = None
    total_service_column: str | None = None
    average: str | None = None  # "day" or "week"
    open: tuple[str, ...] = ()  # each is hours such as Mon-Fri 08:00-17:00
    step: float | None = None  # in seconds
    mean_service: float | None = None  # in seconds

    @property
    def report_unit(self) -> str | None:
        """Give the unit that the report was asked to be in."""
        return "seconds" if self.unit == "milliseconds" else self.unit


def flag_of(name: str) -> str:
    """Give the option that sets a field of Hints."""
    return FLAGS.get(name, "--" + name.replace("_", "-"))


def typed(settings: Mapping[str, Setting]) -> str:
    """Write some fields of Hints as options, quoted for a shell."""
    words = []
    for name, value in settings.items():
        flag = flag_of(name)
        if isinstance(value, bool):
            words.append(flag)
        elif isinstance(value, str):
            words.append(f"{flag}{'=' if value.startswith('-') else ' '}{quoted(value)}")
        elif name == "where":
            words += [f"{flag} {quoted(each)}" for each in value]
        else:
            words += [flag, *map(quoted, value)]
    return " ".join(words)


def quoted(word: str) -> str:
    """Write a word so that sh, cmd.exe and PowerShell all take it as it is, if any form does."""
    if re.fullmatch(r"[\w%+=:./-]+", word):
        return word
    if not re.search(r'[$`\\!"]', word):  # sh gives these a meaning within double quotes
        return f'"{word}"'
    if not WINDOWS:
        return shlex.quote(word)
    # Windows wants a quotation mark doubled, and so too the backslashes before one.
    return '"' + re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", word) + '"'


class Try(NamedTuple):
    """One answer: fields of Hints to add to the command, and what that would mean."""

    settings: Mapping[str, Setting]
    meaning: str = ""

    def __str__(self) -> str:
        """Write the answer as it is to be typed."""
        options = typed(self.settings)
        if not self.meaning:
            return options
        # cmd.exe has no comments, so there nothing may follow the options.
        return f"({self.meaning}) {options}" if WINDOWS else f"{options}    # {self.meaning}"


class Doubt(InputError):
    """A table that can be read in several ways, or in none. The likeliest answer comes first."""

    def __init__(self, message: str, answers: Iterable[Try] = ()) -> None:
        """Keep the answers. Those that work become the error's `tries`."""
        super().__init__(message)
        self.answers = list(answers)


class Caution(str):
    """A note on a reading that stands, though another may be the one wanted."""

    answers: list[Try]
    tries: tuple[str, ...] = ()  # the answers that work, ready to type

    @classmethod
    def of(cls, text: str, answers: Iterable[Try]) -> Caution:
        """Make one."""
        made = cls(text)
        made.answers = list(answers)
        return made
