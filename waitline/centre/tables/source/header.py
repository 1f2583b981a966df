"""Finds the header among a file's first rows: by their shape first, and then by words."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from itertools import islice, zip_longest
from typing import NamedTuple

from waitline.core.inputs.text import plain
from waitline.core.inputs.units import UNIT_WORDS

from ..forms.kinds import kind_of
from ..hints import Hints
from ..mapping.words import names_a_role

SEARCHED = 300  # lines in which the table must begin: the longest preambles have about a hundred
COMMENT = ("#", ";", "%", "//", "```", "sep=")
Cells = list[list[str]]


class Header(NamedTuple):
    """What stands above the data."""

    headings: list[str]  # empty ones if there is no header
    first: int  # the index of the first row below it
    rows: Cells  # as the file has them, since a new page may repeat them
    units: list[str]


@lru_cache(maxsize=4096)
def kind(cell: str) -> str:
    """Say what a cell looks like."""
    return kind_of(plain(cell))


def values_in(row: list[str]) -> int:
    """Count the cells that are numbers or times: none, one, or two for any more."""
    return len(list(islice((x for x in row if kind(x) not in ("text", "blank")), 2)))


def is_named(row: list[str], hints: Hints) -> bool:
    """Say whether two of a row's cells are known headings, or are named by an option."""
    given = {x.casefold() for key, x in vars(hints).items() if x and key.endswith("_column")}
    texts = (x for x in row if kind(x) == "text")
    names = (x for x in texts if plain(x).casefold() in given or names_a_role(x))
    return len(list(islice(names, 2))) == 2


def is_comment(row: list[str]) -> bool:
    """Say whether a row is a comment line. `#12` is a customer's number."""
    return bool(row) and row[0].startswith(COMMENT) and not row[0][1:].isdigit()


def is_wordy(row: list[str]) -> bool:
    """Say whether a row could be a header, whatever its language, as `Toma,Libera` could."""
    words = sum(bool(plain(cell)) for cell in row)
    return words > 1 and not values_in(row) and (row[0] == "#" or not is_comment(row))


def find_header(head: Cells, delimiter: str, hints: Hints) -> Header:
    """Find the header, which may be on two rows or have a row of units below it."""
    begins = _data_begins(head, hints)
    widths = [len(row) for row in head[begins:] if values_in(row)] or [len(x) for x in head if x]
    width = Counter(widths).most_common(1)[0][0]
    place, row = _likeliest(head[:begins], width, delimiter == " ", hints)
    if not row:
        while begins and _is_bad_data(head[begins - 1], width):
            begins -= 1
        return Header([""] * (width if delimiter else max(widths)), begins, [], [])
    rows = [row]
    for upper in (place - 1, place):
        if 0 <= upper < begins - 1 and (merged := _merged(head[upper], head[upper + 1])):
            place, row, rows = upper + 1, merged, head[upper : upper + 2]
            break
    if not delimiter:  # a workbook's rows end at their last filled cell
        row = row + [""] * (width - len(row))
    below = next((i for i in range(place + 1, len(head)) if any(map(plain, head[i]))), place)
    if below > place and _is_units(head[below]) and not is_named(head[below], hints):
        return Header(row, below + 1, [*rows, head[below]], head[below])
    return Header(row, place + 1, rows, [])


def _is_bad_data(row: list[str], width: int) -> bool:
    """Say whether a row above the data is bad data (`oops,4`): as wide, and with a number."""
    return len(row) == width and values_in(row) > 0 and not is_comment(row)


def _data_begins(head: Cells, hints: Hints) -> int:
    """Find the first row that is surely data."""
    values = [0 if is_comment(row) else values_in(row) for row in head]
    most = max(1, *values)  # a log of events may have a single column of times
    data = (i for i in range(len(head)) if values[i] == most and not _heads(head[i : i + 2], hints))
    first = next(data, len(head))
    if first == len(head):
        return first
    if most == 2 and any(is_wordy(x) and len(x) >= len(head[first]) for x in head[:first]):
        return first
    # A title may hold values too ("From", a date, "to", a date). Then a header follows it,
    # and below that are rows of another shape.
    later = next((i for i in data if is_wordy(head[i - 1])), first)
    shapes = [[kind(cell) for cell in row] for row in head[first : later + 1]]
    return first if shapes[-1] in shapes[:-1] else later


def _heads(rows: Cells, hints: Hints) -> bool:
    """Say whether a row with values is a header: `Arrival,Service,1,2` over `9:00,4,a,b`."""
    return is_named([name for name, cell in zip(rows[0], rows[-1]) if values_in([cell])], hints)


def _likeliest(above: Cells, width: int, spaced: bool, hints: Hints) -> tuple[int, list[str]]:
    """Choose the row that spans the data, then one with known names, the fullest, the lowest."""
    found = []
    for index, row in enumerate(above):
        if spaced and row[:1] in (["#"], ["%"], [";"]) and len(row) == width + 1:
            row = row[1:]  # it stands behind a comment mark
        named, filled = is_named(row, hints), sum(bool(plain(cell)) for cell in row)
        spans = filled >= width - 1
        # Split at spaces, any title has many cells, so there the width must be exact.
        fits = len(row) == width or (not spaced and (named or spans))
        wordy = is_wordy(row[: max(2, width)]) and not (spaced and is_comment(row))
        only_units = all(_is_units([cell]) for cell in row if cell)
        if fits and (named or (wordy and not only_units)):
            rank = named or not _is_units(row), spans, named and not values_in(row)
            found.append((rank, min(filled, width), index, row))
    return max(found)[2:] if found else (0, [])


def _merged(upper: list[str], lower: list[str]) -> list[str]:
    """Join two rows of headings if a word above spans several: `No,Service,` over `,from,to`."""
    if not (is_wordy(lower) and any(upper[1:])) or values_in(upper) or _is_units(lower):
        return []
    pairs = list(zip_longest(map(plain, upper), map(plain, lower), fillvalue=""))
    words = [word for _, word in pairs if word]
    incomplete = len(set(words)) < len(words) or any(top and not word for top, word in pairs)
    headings, group, spans = [], "", False
    for top, word in pairs:
        spans = spans or bool(group and word and not top)
        group = (top or group) if word else ""
        headings.append(f"{top or group} {word}".strip())
    return headings if incomplete and spans and not is_comment(upper) else []


def _is_units(row: list[str]) -> bool:
    """Say whether a row gives the columns' units (`(min),(s)`), or rules them off (`---,---`)."""
    cells = {plain(cell).strip("()[]").lower() for cell in row}
    if any(cells) and all(re.fullmatch(r"[-=:_ ]*", cell) for cell in cells):
        return True
    units = cells & {*UNIT_WORDS, "ms"} - {"day", "hour"}  # those two are headings
    return bool(units) and not {"hour", "minute"} <= cells and not values_in(row)
