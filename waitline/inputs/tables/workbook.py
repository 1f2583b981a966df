"""An Excel workbook's cells, as the text that a CSV of it would have."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from ...errors import InputError, missing_extra

EPOCH = datetime(1899, 12, 31)  # a length of time may come as a date-time counted from here


def sheet_rows(
    path: str, data: bytes, name: str | None, headings: Callable[[list[str]], int]
) -> Iterator[list[str]]:
    """Yield the rows of the sheet named, or else of the only one with usual `headings`."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise missing_extra(
            f"{path} is a workbook or an archive; a workbook needs openpyxl", "excel"
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part
            sheets = load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            yield from _rows(_chosen(path, sheets, name, headings))
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever a damaged file happens to cause
        raise InputError(
            f"{path} is a damaged workbook, or none; save it as .xlsx or CSV"
        ) from None


def _chosen(
    path: str, sheets: list[Any], name: str | None, headings: Callable[[list[str]], int]
) -> Any:
    """Choose a sheet."""
    titles = ", ".join(f"{number} '{sheet.title}'" for number, sheet in enumerate(sheets, 1))
    if name:
        found = [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]
        found += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == name]
        if not found:
            raise InputError(
                f"{path} has no sheet '{name}'; it has {titles}. Give --sheet one of these"
            )
        return found[0]
    tops = [(sheet, list(islice(_rows(sheet), 50))) for sheet in sheets]
    found = [sheet for sheet, top in tops if any(headings(row) > 1 for row in top)]
    found = found or [sheet for sheet, top in tops if any(map(any, top))] or sheets[:1]
    if len(found) > 1:
        raise InputError(
            f"{path} has several sheets with tables; its sheets are {titles}. "
            f"Choose one, as in --sheet {sheets.index(found[0]) + 1}"
        )
    return found[0]


def _rows(sheet: Any) -> Iterator[list[str]]:
    """Yield a sheet's rows as text."""
    sheet.reset_dimensions()  # some programs state them wrongly
    return ([_text(value) for value in row] for row in sheet.iter_rows(values_only=True))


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
