"""Runs a reader, and tries each answer to its doubts before that answer is offered."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any, Protocol, TypeVar

from waitline.core.errors import InputError

from .hints import Caution, Doubt, Hints, Try, typed
from .profile import SAMPLE_CHUNKS
from .source.opening import open_table
from .source.table import Table

MOST_OFFERED = 6  # lines; nobody weighs more
MOST_TRIED = 15  # answers to one doubt, so that a table of very many columns is asked about quickly


class Noted(Protocol):
    """What a reader gives."""

    @property
    def notes(self) -> list[str]:
        """List the sentences for the report."""


Read = TypeVar("Read", bound=Noted)


def read_or_ask(path: str, hints: Hints, reader: Callable[[Table, Hints], Read]) -> Read:
    """Read a file. Its doubts and cautions get `tries`, each of which was tried on a sample."""

    @cache
    def opened(sheet: str | None) -> Table:
        return open_table(path, replace(hints, sheet=sheet))

    def attempt(other: Hints) -> None:
        table = opened(other.sheet)
        reader(table if other.from_date or other.to_date else table.sample(SAMPLE_CHUNKS), other)

    def tries(answers: list[Try]) -> tuple[str, ...]:
        return tuple(map(str, islice(_working(answers, hints, attempt, 2), MOST_OFFERED)))

    try:
        result = reader(opened(hints.sheet), hints)
    except Doubt as doubt:
        doubt.tries = tries(doubt.answers)
        raise
    for note in result.notes:
        if isinstance(note, Caution):
            note.tries = tries(note.answers)
    return result


def _working(
    answers: list[Try], hints: Hints, attempt: Callable[[Hints], None], depth: int
) -> Iterator[Try]:
    """Yield the answers that give a reading or another doubt. One with a sole answer is joined."""
    different = {typed(answer.settings): answer for answer in answers}
    for answer in islice(different.values(), MOST_TRIED):
        new: dict[str, Any] = {k: x for k, x in answer.settings.items() if not getattr(hints, k)}
        if "where" in answer.settings:  # the only option that may be given again
            new["where"] = answer.settings["where"]
        if not new:
            continue
        other = replace(hints, **{**new, "where": hints.where + new.get("where", ())})
        try:
            attempt(other)
        except Doubt as doubt:
            working = _working(doubt.answers, other, attempt, depth - 1) if depth else doubt.answers
            further = list(islice(working, 2))
            if depth and len(further) == 1 and not new.keys() & further[0].settings.keys():
                meaning = "; ".join(filter(None, (answer.meaning, further[0].meaning)))
                yield Try({**new, **further[0].settings}, meaning)
            elif further:
                yield Try(new, answer.meaning)
        except InputError:
            continue
        else:
            yield Try(new, answer.meaning)
