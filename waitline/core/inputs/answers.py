"""The four answers, as people type and save them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Optional

from waitline.core.errors import InputError, quoted, refusing
from waitline.core.outputs.live import warn

from .numbers import CHANNELS, COUNT, FREQUENCY, GROUPED, Kind, succeeds
from .text import plain
from .units import WEEK_NOTE, Timed, glued, in_weeks

KINDS: dict[str, Kind[int] | Kind[float]] = {
    "n": COUNT,
    "lambda": FREQUENCY,
    "mu": FREQUENCY,
    "M": CHANNELS,
}
ORDER = tuple(KINDS)
RATES_FIRST = ("lambda", "mu", "M", "n")
AGAIN, DONE = ("y", "yes"), ("n", "no", "q", "quit", "exit")
# The names of the four answers, in lower case. These symbols mean the same to every reader.
SYMBOLS = {"n": "n", "lambda": "lambda", "mu": "mu", "m": "M", "c": "M"}
SYMBOLS |= {"\N{GREEK SMALL LETTER LAMDA}": "lambda", "\N{GREEK SMALL LETTER MU}": "mu"}
# Other programs misspell them: beside their results, and more freely where they ask.
PRINTED_SYMBOLS = SYMBOLS | {"lamda": "lambda"}
ASKED_SYMBOLS = PRINTED_SYMBOLS | {"lambd": "lambda", "lam": "lambda", "mew": "mu", "\xb5": "mu"}
# An answer that is given to us may have words for a label.
LABELS = {
    **SYMBOLS,
    **dict.fromkeys(("arrivals", "customers", "number of arrivals"), "n"),
    **dict.fromkeys(("l", "arrival rate"), "lambda"),
    "service rate": "mu",
    **dict.fromkeys(("channels", "service channels", "number of channels"), "M"),
    **dict.fromkeys(("servers", "number of servers"), "M"),
}
# Words, perhaps a remark in brackets as in `mu (m)`, then = or : or a space before a number.
LABEL = re.compile(
    r"(?<![\w./])([^\W\d_]+(?:[ _][^\W\d_]+){0,3})\s*(?:\([^()]{0,80}\)\s*)?"
    r"(?:[=:]|(?<=\s)(?=[0-9.+-]))"
)
Item = tuple[Optional[str], str]  # the name that a label gave, if any, and the value's text


class Scenario(NamedTuple):
    """One set of answers, with anything that the reader should be told about it."""

    values: dict[str, float]
    notes: list[str]


def content(line: str) -> str:
    """Give a line without its comment and stray spaces."""
    return re.sub(r"\s{2,}", "\t", plain(line).partition("#")[0].strip())


def read_order(text: str) -> tuple[str, ...]:
    """Read the four names in some order, such as lambda,mu,M,n."""
    names = tuple(LABELS.get(word.casefold(), "") for word in re.split(r"[\s,;]+", plain(text)))
    if sorted(names) != sorted(ORDER):
        raise ValueError("must name n, lambda, mu and M once each, as in lambda,mu,M,n")
    return names


def split_line(text: str) -> list[Item]:
    """Split a line's content into values, each with its label's name if it has one."""
    first, *labelled = LABEL.split(glued(text))
    items: list[Item] = [(None, value) for value in _split_values(first.strip(" \t;"))]
    for label, value in zip(labelled[::2], labelled[1::2]):
        name = LABELS.get(label.casefold().replace("_", " "))
        if name is None:
            raise InputError(f"{quoted(label)} is not a label; use n, lambda, mu or M")
        items.append((name, value.strip(" \t,;")))
    return items


def _split_values(text: str) -> list[str]:
    """Split unlabelled values. A comma separates only where it cannot be part of one number."""
    text = re.sub(r"\s*/\s*", "/", text).rstrip(",")
    grouped = GROUPED.fullmatch(text)
    if grouped and grouped[2] in ", ":
        parts = text.split(grouped[2])
        could_be_several = grouped[2] == " " or len(parts) == len(ORDER)
        if could_be_several and not any(part.startswith("0") for part in parts):
            raise InputError(
                f"{quoted(text)} could be the one number {text.replace(grouped[2], '')} or "
                f"{len(parts)} values; leave the gaps out, or put a semicolon between values"
            )
        return [text]
    if re.search(r"[\s;]", text):
        return [value for value in re.split(r"\s*;\s*|\s*,\s+|\s+,?", text) if value]
    return text.split(",") if text.count(",") > 1 else [text] if text else []


def place(item: Item, group: Mapping[str, object], order: Sequence[str]) -> str:
    """Say which answer a value is: the one its label names, or else the first still missing."""
    name = item[0] or next(name for name in order if name not in group)
    if name in group:
        raise InputError(f"{name} is given twice, while {missing(group, order)} still missing")
    return name


def missing(group: Mapping[str, object], order: Sequence[str]) -> str:
    """Word what a group lacks, as in `mu and M are`."""
    *others, last = (name for name in order if name not in group)
    return f"{', '.join(others)} and {last} are" if others else f"{last} is"


def value_of(name: str, text: str) -> float:
    """Read one answer. Weeks get a warning, since the four answers' report has no room for more."""
    with refusing(f"{name} = {quoted(text)}"):
        value = KINDS[name].read(text)
    if in_weeks(text):
        warn(f"{name} = {quoted(text)}. {WEEK_NOTE.rstrip('.')}")
    return value


def are_values(words: Sequence[str]) -> bool:
    """Say whether a command line's words look like answers, and not like the names of files."""
    numbers = [word for word in words if re.match(r"(\w+=)?\.?[0-9]", word)]
    return 2 * len(numbers) >= len(words) > 1 and not any(re.search(r"\.[a-z]", x) for x in words)


def looks_rates_first(texts: Sequence[str]) -> bool:
    """Say whether four values make sense as lambda, mu, M, n and none as n, lambda, mu, M."""
    if not all(succeeds(KINDS[name].read, text) for name, text in zip(RATES_FIRST, texts)):
        return False
    arrival_rate, service_rate, servers, n = (
        KINDS[name].read(text) for name, text in zip(RATES_FIRST, texts)
    )
    if isinstance(arrival_rate, Timed):  # n has no unit
        return True
    if arrival_rate > 10 * servers * service_rate:  # as odd a model as the other reading
        return False
    return n >= max(50, 5 * arrival_rate) or (arrival_rate < 1 and n > servers)
