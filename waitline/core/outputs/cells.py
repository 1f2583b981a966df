"""CSV cells that a spreadsheet will show as they are, and never run."""

from __future__ import annotations

import re
from collections.abc import Iterable

from waitline.core.inputs.text import plain

NUMBER = re.compile(r"[+-][0-9]*[.,]?[0-9]+")
# Some spreadsheets split at semicolons or tabs, so those need quotes too.
NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def inert(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = plain(cell).startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r", "\n"))
    return "'" + cell if risky and not NUMBER.fullmatch(cell) else cell


def csv_line(cells: Iterable[str], end: str) -> str:
    """Write a row, quoting the cells that need it."""
    quoted = ('"' + x.replace('"', '""') + '"' if NEEDS_QUOTES.search(x) else x for x in cells)
    return ",".join(quoted) + end
