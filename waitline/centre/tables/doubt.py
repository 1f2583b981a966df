"""A question that a table leaves open, and the options that would answer it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from waitline.core.errors import InputError

from .hints import Setting, typed


class Try(NamedTuple):
    """One answer: fields of Hints to add to the command, and what that would mean."""

    settings: Mapping[str, Setting]
    meaning: str = ""

    def __str__(self) -> str:
        """Write the answer as it is to be typed."""
        return typed(self.settings) + (f"    # {self.meaning}" if self.meaning else "")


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
