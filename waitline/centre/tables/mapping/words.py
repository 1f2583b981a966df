"""Looks up a heading's or a cell's words in the vocabulary."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from ..source.table import tidy
from .vocabulary import LANGUAGES

LONGEST_PHRASE = 4  # words
LONGEST_HEADING = 120  # characters that are looked at; a longer one is a sentence
# In letters: "orderprocessingtime" is three words, but "reserved" and "reprocessing" are one each.
SHORTEST_UNKNOWN, SHORTEST_END = 4, 8
UNKNOWN = "?"  # the meaning of a word that is not in the vocabulary
ROLE_WORDS = {"arrival", "entry", "begin", "answer", "finish", "service", "work", "duration"}
ROLE_WORDS |= {"stay", "wait", "gap", "time", "calls", "offered"}
_LINES = [line.split() for block in LANGUAGES.values() for line in block.strip().splitlines()]
# The names of the months and of the weekdays, with their numbers from 0.
MONTHS, WEEKDAYS = (
    {name: i for key, *names in _LINES if key == wanted for i, name in enumerate(names)}
    for wanted in ("months:", "weekdays:")
)
PHRASES = {word for line in _LINES for word in line if "_" in word}
MEANINGS: dict[str, set[str]] = {}
for _meaning, *_words in _LINES:
    for _word in _words:
        MEANINGS.setdefault(_word.replace("_", ""), set()).add(_meaning.rstrip(":"))


def folded(text: str) -> str:
    """Drop a text's accents and capitals."""
    letters = unicodedata.normalize("NFKD", tidy(text).casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """Split a text into words and known phrases: at spaces, marks, capitals and known joins."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:LONGEST_HEADING])
    spaced = re.sub(r"\b(h+|m+|min)([:.](m+|s+|sec))+\b", " ", folded(spaced))  # as in mm:ss
    rest = [part for word in re.findall(r"[^\W\d_]+|\d+", spaced) for part in _split(word)]
    words = []
    while rest:
        size = next((n for n in range(LONGEST_PHRASE, 1, -1) if _is_phrase(rest, n)), 1)
        words.append("".join(rest[:size]))
        del rest[:size]
    return tuple(words)


def _is_phrase(words: list[str], size: int) -> bool:
    """Say whether the first of some words make a phrase."""
    phrase = "_".join(words[:size])
    return phrase in PHRASES or (len(words) == size and f"{phrase}$" in PHRASES)


def _split(word: str) -> tuple[str, ...]:
    """Split a run of letters into known words. A long known end may follow an unknown word."""
    cuts = range(SHORTEST_UNKNOWN, len(word) - SHORTEST_END + 1)
    ends = ((word[:cut], *rest) for cut in cuts if (rest := _parts(word[cut:])))
    parts = _parts(word)
    prefixed = parts[1:] and len(parts[0]) < 3 and parts[0] != "is"  # as in "incomplete"
    return (word,) if prefixed else parts or next(ends, (word,))


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...]:
    """Split a word such as "calldate" that is wholly made of known ones, or else give nothing."""
    if word in MEANINGS or f"{word}$" in MEANINGS:
        return (word,)
    for cut in range(len(word) - 2, 1, -1):
        if word[:cut] in MEANINGS and (rest := _parts(word[cut:])):
            return (word[:cut], *rest)
    return ()


@lru_cache(maxsize=4096)
def meanings(text: str) -> frozenset[str]:
    """Give all that a text's words may mean."""
    words = words_of(text)
    last = MEANINGS.get(f"{words[-1]}$", ()) if words else ()
    return frozenset(last).union(*(MEANINGS.get(word, () if last else {UNKNOWN}) for word in words))


def says_only(text: str, *wanted: str) -> bool:
    """Say whether a whole text means one of some things: any other word is a mere filler."""
    found = [MEANINGS.get(word, set()) for word in words_of(text)]
    return any(x & {*wanted} for x in found) and all(x & {*wanted, "filler"} for x in found)


def names_a_role(cell: str) -> bool:
    """Say whether a cell could be the heading of a column that matters."""
    return bool(meanings(cell) & ROLE_WORDS)


def is_summary(cell: str) -> bool:
    """Say whether a cell heads a row of totals or averages."""
    return says_only(cell, "total", "mean")
