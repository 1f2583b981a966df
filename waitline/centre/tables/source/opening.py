"""Tells from its first bytes what kind of file holds a table, and hands it to that reader."""

from __future__ import annotations

import gzip
import io
import os
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

from waitline.core.errors import InputError
from waitline.core.inputs.text import at_most, decoded, file_chunks
from waitline.core.limits import GZIP_BYTES, LOG_ROWS, WORKBOOK_BYTES

from ..hints import Hints
from .delimited import text_table
from .header import SEARCHED
from .records import JSON, json_table
from .table import Table
from .workbook import workbook_table


def open_table(path: str, hints: Hints) -> Table:
    """Read the whole of the table in a file."""
    chunks = file_chunks(path)
    first = next(chunks, b"")
    chunks = chain([first], chunks)
    if first.startswith(b"\x1f\x8b"):
        packed = b"".join(at_most(chunks, GZIP_BYTES, path))
        _count_lines(path, _expanded(path, packed))
        chunks = _expanded(path, packed)
    elif os.path.isfile(path) and os.path.getsize(path) > LOG_ROWS:
        _count_lines(path, file_chunks(path))
    top = list(islice(chunks, 4))  # more than the longest line
    chunks = chain(top, chunks)
    if b"".join(top).startswith(b"PK\3\4"):
        return workbook_table(path, b"".join(at_most(chunks, WORKBOOK_BYTES, path)), hints)
    beginning = next(decoded([b"".join(top)], path))
    if JSON.match(beginning):
        return json_table(path, beginning, chunks, hints)
    if hints.sheet:
        raise InputError(f"--sheet was given, but {path} is not an .xlsx workbook")
    return text_table(path, chunks, hints)


def _expanded(path: str, packed: bytes) -> Iterator[bytes]:
    """Yield what gzip has compressed."""
    try:
        with gzip.open(io.BytesIO(packed)) as file:
            chunks = iter(partial(file.read, 1 << 16), b"")
            yield from at_most(chunks, GZIP_BYTES, f"{path}, once expanded,")
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path} is a gzip archive that is cut off or damaged") from None


def _count_lines(path: str, chunks: Iterator[bytes]) -> None:
    """Refuse a file that is too long before any of it is kept."""
    count = 0
    for chunk in chunks:
        count += chunk.count(b"\n" if b"\n" in chunk else b"\r")
        if count > LOG_ROWS + SEARCHED:
            raise InputError(f"{path} has more than the limit of {LOG_ROWS:,} rows")
