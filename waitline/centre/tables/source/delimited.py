"""Splits lines of text into cells: finds the separator, and follows quotation marks."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, repeat

from waitline.core.errors import InputError
from waitline.core.inputs.text import lines
from waitline.core.limits import CELL_CHARACTERS, TABLE_COLUMNS, TABLE_LINE_CHARACTERS

from ..hints import Hints
from .body import block_of, table_of
from .header import COMMENT, SEARCHED, Cells, is_comment, is_named, is_wordy, kind, values_in
from .table import CHUNK, Columns, RowBlock, Table, checked

SEPARATORS = "\t;,| "  # the later ones may stand within a cell: 1,5 or a date and its time
NEARLY = 0.7  # of the best score is enough for an earlier separator, since rows may be bad
AS_TEXT = re.compile(r'(?<![^,;\t])=(?="[0-9][^"]*"(?![^,;\t]))')  # a spreadsheet's ="0905"


def text_table(path: str, chunks: Iterable[bytes], hints: Hints) -> Table:
    """Read a table whose rows are lines."""
    rest = lines(chunks, path, longest=TABLE_LINE_CHARACTERS)
    top = [line.replace("\0", "") for line in islice(rest, SEARCHED)]
    if any(map(AS_TEXT.search, top)):
        top, rest = [AS_TEXT.sub("", x) for x in top], map(AS_TEXT.sub, repeat(""), rest)
    delimiter = _separator([line for line in top if not _has_stray_quote(line)], hints)
    if delimiter == " ":
        delimiter, tidy = ("\t", _tabbed) if _is_aligned(top, hints) else (" ", _spaced)
        top, rest = list(map(tidy, top)), map(tidy, rest)
    for index, line in enumerate(top):
        if values_in(next(iter(_split([line], delimiter)), [])) > 1:
            break
        if _has_stray_quote(line):
            top[index] = line.replace('"', "'")
    blocks = _blocks(path, chain(top, rest), delimiter)
    first = list(islice(blocks, 1))  # its errors come before any about the header
    return table_of(path, _split(top, delimiter), chain(first, blocks), delimiter, hints)


def _has_stray_quote(line: str) -> bool:
    """Say whether a line is a comment whose quotation mark would swallow the rows below it."""
    return line.startswith(COMMENT) and line.count('"') % 2 == 1


def _spaced(line: str) -> str:
    """Tidy a line whose cells are set apart by any white space."""
    return line.replace("\t", " ").strip()


def _tabbed(line: str) -> str:
    """Put a tab for each wide space."""
    return re.sub(r"\s{2,}|\t", "\t", line.strip())


def _is_aligned(top: list[str], hints: Hints) -> bool:
    """Say whether wide spaces set the cells apart, as in `Arrival time   Service time`."""
    rows = [_tabbed(line).split("\t") for line in top]
    data = [row for row in rows if values_in(row) > 1]
    above = rows[: rows.index(data[0])] if data else []
    heads = [x for x in above if (is_wordy(x) or is_named(x, hints)) and " " in "".join(x)]
    return bool(heads) and 2 * sum(len(row) == len(heads[-1]) for row in data) > len(data)


def _split(text: Iterable[str], delimiter: str) -> Cells:
    """Split lines forgivingly. A quotation mark left open puts a line end in its cell."""
    reader = csv.reader((x + "\n" for x in text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    with suppress(csv.Error):  # a cell too long for the csv module, which `_row` refuses
        for row in reader:
            rows.append(row[: TABLE_COLUMNS + 1])
    return rows


def _separator(top: list[str], hints: Hints) -> str:
    """Choose the one that gives a header over values, or else leaves whole numbers and times."""
    scores, headed = {}, []
    for delimiter in SEPARATORS:
        rows = _split(map(_spaced, top) if delimiter == " " else top, delimiter)
        data = [row for row in rows if values_in(row) > 1]
        widths = [len(row) for row in rows if len(row) > 1 and values_in(row)]
        if delimiter != " " and _is_headed(rows, data, widths, hints):
            if widths:
                return delimiter
            headed.append(delimiter)
        scores[delimiter] = sum(0.5 if any(map(_is_torn, row)) else 1 for row in data)
    if headed and not any(scores.values()):  # no cell can be read, and the error should say so
        return headed[0]
    return next(each for each, score in scores.items() if score >= NEARLY * max(scores.values()))


def _is_headed(rows: Cells, data: Cells, widths: list[int], hints: Hints) -> bool:
    """Say whether a row above the data has known names, or has words and the width of most rows."""
    above = [x for x in (rows[: rows.index(data[0])] if data else rows) if not is_comment(x)]
    below = len(rows) - len(above) if data else len(rows)
    named = any(is_named(row, hints) for row in above if len(row) > 1)
    return named or any(2 * widths.count(len(row)) > below and is_wordy(row) for row in above)


def _is_torn(cell: str) -> bool:
    """Say whether a cell is pieces of values, as the wrong separator leaves them: `5;9:00`."""
    return not cell.isdigit() and not re.search(r"[^\W\d]", cell) and kind(cell) == "text"


def _blocks(path: str, source: Iterator[str], delimiter: str) -> Iterator[RowBlock]:
    """Split lines into columns, a chunk at a time."""
    number = 1
    while chunk := list(islice(source, CHUNK)):
        if columns := _at_once(chunk, delimiter):
            yield range(number, number + len(chunk)), columns
            number += len(chunk)
            continue
        numbers, rows, pending = [], [], iter(chunk)
        for line in pending:
            row = _row(f"{path}, row {number}", line, chain(pending, source), delimiter)
            numbers.append(number)
            rows.append(checked(row, path, number))
            number += 1 + "".join(row).count("\n")
        yield block_of(numbers, rows)


def _at_once(chunk: list[str], delimiter: str) -> Columns:
    """Split lines quickly if each is a row, and too short to pass a limit; or else give nothing."""
    text = delimiter.join(chunk)
    if "\0" in text or max(map(len, chunk)) >= min(TABLE_COLUMNS, CELL_CHARACTERS):
        return []
    if '"' not in text and delimiter + " " not in text and not text.startswith(" "):
        counts = set(map(str.count, chunk, repeat(delimiter)))
        if len(counts) == 1:
            cells, width = text.split(delimiter), counts.pop() + 1
            return [cells[place::width] for place in range(width)]
    with suppress(csv.Error):
        rows = list(csv.reader(chunk, delimiter=delimiter, skipinitialspace=True, strict=True))
        if len(rows) == len(chunk):
            return block_of(range(len(rows)), rows)[1]
    return []


def _row(where: str, line: str, following: Iterator[str], delimiter: str) -> list[str]:
    """Split one row, which takes the following lines too while a quotation mark is open."""
    rows = _split([line.replace("\0", "")], delimiter)
    if not rows:
        return [line]  # for `checked` to refuse
    if "\n" not in "".join(rows[0]):
        return rows[0]
    # Text after the closing mark is not forgiven here: that mark may open a later row's cell.
    text = (x.replace("\0", "") + "\n" for x in chain([line], following))
    try:
        return next(csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            f"{where}: a quotation mark is never closed, or not within a cell's limit of "
            f"{CELL_CHARACTERS:,} characters"
        ) from None
