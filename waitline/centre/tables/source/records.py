"""JSON and JSON Lines as a table: a row per record and a column per key."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from waitline.core.errors import InputError
from waitline.core.inputs.text import at_most, decoded, lines
from waitline.core.limits import JSON_BYTES, JSON_DEPTH, TABLE_LINE_CHARACTERS

from ..hints import Doubt, Hints, Try
from .table import CHUNK, LISTED, Table, checked

JSON = re.compile(r'[\s\[]*\{\s*["}]|\s*\[\s*[\[\]]')
JSON_LINES = re.compile(r"\s*\{.*\}[ \t\r]*\n\s*\{")
DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


def json_table(path: str, beginning: str, chunks: Iterable[bytes], hints: Hints) -> Table:
    """Read the records. A row's number is its place in the list, or its line in JSON Lines."""
    table = Table(path, [])
    if JSON_LINES.match(beginning):
        if hints.sheet:
            raise InputError(f"--sheet was given, but {path} has only one list of records")
        numbered = enumerate(lines(chunks, path, longest=TABLE_LINE_CHARACTERS), 1)
        records = ((n, _parsed(path, line, n)) for n, line in numbered if line.strip())
    else:
        text = "".join(decoded(at_most(chunks, JSON_BYTES, f"{path}, as JSON,"), path))
        table.sheet, found = _chosen(path, _parsed(path, text, 1), hints.sheet)
        records = (pair for pair in enumerate(found, 1))
    rows = ((number, _row(path, record, number)) for number, record in records)
    while chunk := dict(islice(rows, CHUNK)):
        keys = list(dict.fromkeys(chain(table.header, *chunk.values())))
        for key in checked(keys, path, max(chunk))[len(table.header) :]:
            table.add_column(key)
        if keys:
            columns = ([row.get(key, "") for row in chunk.values()] for key in keys)
            table.extend(list(chunk), columns)
    if not table.columns:
        raise InputError(f"{path} is JSON, but its records are empty")
    return table


def _parsed(path: str, text: str, line: int) -> Any:
    """Parse JSON that begins on some line. Numbers keep their text."""
    try:
        return DECODER.decode(text)
    except json.JSONDecodeError as error:
        cause = f"the JSON is cut off or damaged at character {error.colno}"
        raise InputError(f"{path}, line {line + error.lineno - 1}: {cause}") from None
    except RecursionError:
        raise InputError(f"{path} is nested beyond the limit of {JSON_DEPTH} levels") from None


def _leaves(path: str, record: dict[str, Any], depth: int = 1) -> Iterator[tuple[str, Any]]:
    """Yield each value that is not an object, under its keys joined by dots."""
    if depth > JSON_DEPTH:
        raise InputError(f"{path} is nested beyond the limit of {JSON_DEPTH} levels")
    for key, value in record.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{inner}", x) for inner, x in _leaves(path, value, depth + 1))
        else:
            yield key, value


def _row(path: str, record: Any, number: int) -> dict[str, str]:
    """Give a record's values as the file has them, but null as a blank, and without its lists."""
    if not isinstance(record, dict):
        raise InputError(f"{path}, row {number}: this JSON is not a record with keys")
    pairs = ((key, x) for key, x in _leaves(path, record) if not isinstance(x, list))
    row = {key: str(x).lower() if isinstance(x, bool) else x or "" for key, x in pairs}
    checked(list(row.values()), path, number)
    return row


def _chosen(path: str, whole: Any, wanted: str | None) -> tuple[str, list[Any]]:
    """Find the list of records, and its key if there was a choice."""
    values = _leaves(path, whole) if isinstance(whole, dict) else [("", whole)]
    lists = {k: x for k, x in values if isinstance(x, list) and x and isinstance(x[0], dict)}
    if not lists:
        raise InputError(f"{path} is JSON, but holds no list of records")
    if wanted in lists:
        return str(wanted), lists[str(wanted)]
    if len(lists) == 1 and not wanted:
        return "", lists.popitem()[1]
    keys = sorted(filter(None, lists), key=lambda key: -len(lists[key]))[:LISTED]
    cause = f"no list of records '{wanted}'" if wanted else "several lists of records"
    tries = [Try({"sheet": key}, f"{len(lists[key]):,} records") for key in keys]
    raise Doubt(f"{path} has {cause}.", tries)
