"""Finds the table in a CSV or TSV file, and the two columns of a log in the table."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, product
from typing import NamedTuple

from ...errors import InputError, quoted
from ..text import file_chunks, lines, plain

UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
UNIT_WORDS = {
    word: unit
    for unit, words in zip(UNITS, ("s sec secs", "min mins", "h hr hrs", "d"))
    for word in (unit, unit[:-1], *words.split())
}
# Usual column names, in tiers: a name is used only if none of an earlier tier is there.
ARRIVALS = (
    "arrival arrivals arrivaltime arrivaltimes arrived arrivedat arrive arrivetime arrivalat "
    "timeofarrival arrivaltimestamp arrivaldatetime arrtime timein checkin",
    "interarrival interarrivals interarrivaltime interarrivaltimes iat gap interval "
    "timebetweenarrivals timesincelastarrival",
    "timestamp datetime time calltime created createdat",
)
SERVICES = (
    "service services servicetime servicetimes serviceduration duration durations handletime "
    "handlingtime processingtime callduration timeinservice",
    "talktime calllength length",
)
TIMELIKE = re.compile(r"[+-]?[.,]?[0-9][0-9.,:/ eETZ+-]*([AaPp][Mm])?")
SEARCHED = 100  # lines in which the header must come
Row = tuple[int, list[str]]  # the line on which a row begins, and its cells


class Sheet(NamedTuple):
    """A log's table."""

    header: list[str]
    arrival: int  # the two columns' places
    service: int
    delimiter: str
    skipped: int  # lines above the data
    rows: Iterator[Row]  # those below the header that are not blank


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """Split a heading such as `Service Time (min)` into a bare name and its unit, if any."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(heading)).casefold())
    if len(words) > 1 and words[-1] in UNIT_WORDS:
        return "".join(words[:-2] if words[-2] == "in" else words[:-1]), UNIT_WORDS[words[-1]]
    return "".join(words), None


def open_sheet(path: str, arrival: str | None, service: str | None) -> Sheet:
    """Find the separator, the header and the columns: those named, or else the usual ones."""
    source = lines(file_chunks(path), path)
    head = list(islice(source, SEARCHED))
    if not any(map(plain, head)):
        raise InputError(f"{path} is empty; a log needs an arrival and a service column")
    # Spaces come last: split at those, any sentence about arrival and service is a header.
    for bare, delimiter in (*product((False, True), "\t;,|"), (False, " "), (True, " ")):
        found = _header(path, head, delimiter, arrival, service, bare)
        if found:
            skipped, header, columns = found
            rows = _rows(path, chain(head[skipped:], source), delimiter, skipped)
            return Sheet(header, *columns, delimiter, skipped, rows)
    widest = max(head[:10], key=lambda line: len(re.findall("[,;\t]", line)))
    wanted = " and ".join(quoted(name) for name in (arrival or "arrival", service or "service"))
    raise InputError(
        f"{path}: found no header with the columns {wanted} (it has {quoted(widest)}); "
        "name them with --arrival-column and --service-column"
    )


def _header(
    path: str, head: list[str], delimiter: str, arrival: str | None, service: str | None, bare: bool
) -> tuple[int, list[str], tuple[int, int]] | None:
    """Look for the header, or if `bare` for data with none: (lines before the data, ...)."""
    for index, line in enumerate(head):
        cells = next(
            csv.reader([line.replace("\0", "")], delimiter=delimiter, skipinitialspace=True), []
        )
        filled = [cell for cell in map(plain, cells) if cell]
        timelike = [cell for cell in filled if TIMELIKE.fullmatch(cell)]
        if not bare:
            places = (
                _column(path, cells, arrival, ARRIVALS),
                _column(path, cells, service, SERVICES),
            )
            if places[0] is not None and places[1] is not None and len(timelike) < 2:
                if places[0] == places[1]:
                    raise InputError(f"{path}: arrival and service cannot be the same column")
                return index + 1, cells, (places[0], places[1])
            if len(timelike) > 1:
                return None  # data, and no header above it
        elif filled and TIMELIKE.fullmatch(filled[0]) and not (arrival or service):
            return (
                (index, ["arrival", "service"], (0, 1))
                if len(cells) > 1 and not any(cells[2:])
                else None
            )
        elif len(filled) > 1:
            return None  # an unknown header: which column is which would be a guess
    return None


def _column(path: str, cells: list[str], named: str | None, usual: tuple[str, ...]) -> int | None:
    """Find the one heading that is `named`, or else has a usual name."""
    names = [name_and_unit(cell)[0] for cell in cells]
    if named:
        tiers = [[plain(cell) == plain(named) for cell in cells]]
        tiers.append([name == name_and_unit(named)[0] != "" for name in names])
    else:
        tiers = [[name in tier.split() for name in names] for tier in usual]
    for tier in tiers:
        places = [place for place, match in enumerate(tier) if match]
        if len(places) > 1:
            role = "arrival" if usual is ARRIVALS else "service"
            raise InputError(
                f"{path}: columns {quoted(cells[places[0]])} and {quoted(cells[places[1]])} could "
                f"both be the {role}; choose with --{role}-column, or rename one"
            )
        if places:
            return places[0]
    return None


def _rows(path: str, source: Iterable[str], delimiter: str, skipped: int) -> Iterator[Row]:
    """Split lines into rows, leaving out the blank ones and a Markdown fence."""
    text = (line.replace("\0", "") + "\n" for line in source)
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)
    begins = skipped + 1
    try:
        for cells in reader:
            if plain("".join(cells)) not in ("", "```"):
                yield begins, cells
            begins = skipped + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{path}, row {begins}: a quotation mark is never closed, or has text right after it"
        ) from None
