"""What the user has said about a table, and how to type it."""

from __future__ import annotations

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Union

Setting = Union[str, bool, tuple[str, ...]]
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
    step: float | None = None  # in seconds
    mean_service: float | None = None  # in seconds

    @property
    def report_unit(self) -> str | None:
        """Give the unit that the report was asked to be in."""
        return "seconds" if self.unit == "milliseconds" else self.unit


def typed(settings: Mapping[str, Setting]) -> str:
    """Write some fields of Hints as options, quoted for a shell."""
    words = []
    for name, value in settings.items():
        flag = FLAGS.get(name, "--" + name.replace("_", "-"))
        if isinstance(value, bool):
            words.append(flag)
        elif isinstance(value, str):
            words.append(f"{flag}{'=' if value.startswith('-') else ' '}{_quoted(value)}")
        elif name == "where":
            words += [f"{flag} {_quoted(each)}" for each in value]
        else:
            words += [flag, *map(_quoted, value)]
    return " ".join(words)


def _quoted(word: str) -> str:
    """Quote a word unless a shell would leave it alone. Letters of any alphabet are safe."""
    return word if word.replace("_", "").isalnum() else shlex.quote(word)
