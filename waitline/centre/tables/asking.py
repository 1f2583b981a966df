"""Runs a reader, and tries each answer to its doubts before that answer is offered."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import Any, Protocol, TypeVar

from waitline.core.errors import InputError

from .hints import Caution, Doubt, Hints, Try, typed
from .mapping.rows import rows_wanted
from .profile import SAMPLE_CHUNKS
from .source.opening import open_table
from .source.table import Table

MOST_OFFERED = 6  # lines; nobody weighs more
MOST_TRIED = 15  # answers to one doubt, so that a table of very many columns is asked about quickly
FIRST_ROWS = 40  # on which an answer is tried first; all the answers then cost less than a reading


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

    @cache
    def top(sheet: str | None) -> Table:
        rows = rows_wanted(opened(sheet), hints).sample(2)
        return rows.only(bytes(row < FIRST_ROWS for row in range(len(rows))))

    def works(other: Hints) -> bool:
        """Try the first rows, which is quick. They may lack what an answer names, so then more."""
        with suppress(InputError):
            new = other.where[len(hints.where) :]
            on_top = replace(other, where=new, from_date=None, to_date=None)
            if _leads_on(partial(reader, top(other.sheet)), on_top):
                return True
            table, by_date = opened(other.sheet), other.from_date or other.to_date
            sample = table if by_date else table.sample(SAMPLE_CHUNKS)
            return _leads_on(partial(reader, sample), other)
        return False

    def tries(answers: list[Try]) -> tuple[str, ...]:
        working = (answer for answer, other in _applied(answers, hints) if works(other))
        return tuple(map(str, islice(working, MOST_OFFERED)))

    try:
        result = reader(opened(hints.sheet), hints)
    except Doubt as doubt:
        doubt.tries = tries(doubt.answers)
        raise
    for note in result.notes:
        if isinstance(note, Caution):
            note.tries = tries(note.answers)
    return result


def _applied(answers: list[Try], hints: Hints) -> Iterator[tuple[Try, Hints]]:
    """Yield each answer less the options that are given already, and the hints that it makes."""
    different = {typed(answer.settings): answer for answer in answers}
    for answer in islice(different.values(), MOST_TRIED):
        new: dict[str, Any] = {k: x for k, x in answer.settings.items() if not getattr(hints, k)}
        if "where" in answer.settings:  # the only option that may be given again
            new["where"] = answer.settings["where"]
        if new:
            where = hints.where + new.get("where", ())
            yield Try(new, answer.meaning), replace(hints, **{**new, "where": where})


def _leads_on(read: Callable[[Hints], object], hints: Hints) -> bool:
    """Say whether some hints give a reading, or another doubt that has answers."""
    try:
        read(hints)
    except Doubt as doubt:
        return any(_applied(doubt.answers, hints))
    except InputError:
        return False
    return True
