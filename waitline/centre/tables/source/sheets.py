"""A workbook's sheets, with each cell as the text that a CSV of it would have."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import cached_property, partial
from itertools import islice
from typing import Any

from waitline.core.errors import InputError, missing_extra
from waitline.core.limits import CELL_CHARACTERS, SHEET_ROWS, TABLE_COLUMNS, WORKBOOK_BYTES

from .header import SEARCHED, Cells
from .table import checked

UNCALCULATED = "#UNCALCULATED"  # a formula with no stored value
EPOCH = datetime(1899, 12, 31)  # a length of time may come as a date-time counted from here
ESCAPED = 10  # bytes that a character can take in XML


@contextmanager
def guarded(path: str) -> Iterator[None]:
    """Make an InputError of whatever a damaged file happens to cause in openpyxl."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part
            yield
    except (InputError, MemoryError):
        raise
    except Exception:
        raise InputError(
            f"{path} is a damaged workbook, or none; save it as .xlsx or CSV"
        ) from None


def sheets_of(path: str, data: bytes) -> list[Sheet]:
    """Open a workbook, unless it is beyond the limits."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        cause = f"{path} is a workbook or an archive; a workbook needs openpyxl"
        raise missing_extra(cause, "excel") from None
    archive = zipfile.ZipFile(io.BytesIO(data))  # which never unpacks more than a part claims
    if sum(part.file_size for part in archive.infolist()) > WORKBOOK_BYTES:
        raise InputError(f"{path} unpacks to over the limit of {WORKBOOK_BYTES // 10**6} MB")
    size = ESCAPED * CELL_CHARACTERS
    for name in (name for name in archive.namelist() if name.endswith(".xml")):
        pieces = iter(partial(archive.open(name).read, size), b"")
        if any(len(x) == size and b"<" not in x for x in pieces):  # before a parser holds it all
            raise InputError(f"{path}: a cell is over the limit of {CELL_CHARACTERS:,} characters")
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return [Sheet(path, x, archive.getinfo(x._worksheet_path).file_size) for x in book.worksheets]


class Sheet:
    """One sheet."""

    def __init__(self, path: str, sheet: Any, size: int) -> None:
        """Wrap a sheet of openpyxl's, which takes `size` bytes."""
        self.path, self.sheet, self.size = path, sheet, size
        self.title, self.hidden = str(sheet.title), sheet.sheet_state != "visible"

    @cached_property
    def head(self) -> Cells:
        """Give the first rows."""
        return [row for _, row in islice(self.rows(), SEARCHED)]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the rows that are not empty, with their numbers."""
        last = 0
        for number, cells in self._parsed():
            if not last < number <= SHEET_ROWS:
                cause = f"row {number} is out of order, or over the limit of {SHEET_ROWS:,} rows"
                raise InputError(f"{self.path} is a damaged workbook: {cause}")
            last = number
            texts = {x["column"]: text for x in cells if (text := _text(x["value"]))}
            # A stray cell may lie beyond the limit, but a table may not reach across it.
            width = max((x for x in texts if x <= TABLE_COLUMNS + 1), default=0)
            if width:
                yield (
                    number,
                    checked([texts.get(x + 1, "") for x in range(width)], self.path, number),
                )

    def _parsed(self) -> Iterator[tuple[int, list[dict[str, Any]]]]:
        """Use openpyxl's parser itself: `iter_rows` trusts row numbers, and hides formulas."""
        from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

        book = self.sheet.parent
        with self.sheet._get_source() as source:
            formats = book._date_formats, book._timedelta_formats
            parser = WorkSheetParser(source, self.sheet._shared_strings, True, book.epoch, *formats)
            parse_cell = parser.parse_cell

            def marked(element: Any) -> Any:
                """Parse a cell. The type "str" says that a formula gave text, even if none."""
                cell = parse_cell(element)
                unset = cell["value"] is None and (element.get("t") != "str" or len(element) < 2)
                if unset and element.find(FORMULA_TAG) is not None:
                    cell["value"] = UNCALCULATED
                return cell

            parser.parse_cell = marked
            yield from parser.parse()


def _text(value: object) -> str:
    """Write a cell."""
    if isinstance(value, datetime) and value.year <= 1900:
        value = value - EPOCH if value >= EPOCH else value.time()
    if isinstance(value, time):
        value = datetime.combine(EPOCH, value) - EPOCH
    if isinstance(value, timedelta):
        seconds, thousandths = divmod(round(abs(value).total_seconds() * 1000), 1000)
        sign = "-" if value.days < 0 else ""
        text = f"{sign}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return f"{text}.{thousandths:03}" if thousandths else text
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)
