"""Chooses the sheet of a workbook to read, or stacks them all."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice, repeat

from waitline.core.inputs.text import plain

from ..doubt import Doubt, Try
from ..hints import Hints
from .body import block_of, table_of
from .grids import find_grid
from .header import find_header, is_named, kind, values_in
from .sheets import Sheet, guarded, sheets_of
from .table import CHUNK, Block, Column, Table


def workbook_table(path: str, data: bytes, hints: Hints) -> Table:
    """Read the sheet that is named, or all of them, or else the only one with a table."""
    with guarded(path):
        sheets, wanted = sheets_of(path, data), (hints.sheet or "").casefold()
        named = _named(sheets, wanted)
        found = named[:1] or _with_tables(sheets, hints)
        alike = _alike(found, hints)
        if wanted == "all" and not named and not found[0].hidden:
            table = _stacked(path, alike, hints)
            passed = [x for x in sheets if x not in alike and x.head]
        elif named or (len(found) == 1 and not wanted and not found[0].hidden):
            table = table_of(path, found[0].head, _blocks(found[0]), "", hints)
            table.sheet = found[0].title if len(sheets) > 1 else ""
            passed = [x for x in sheets if not named and x.hidden and x.head]
        else:
            raise _doubt(path, sheets, found, len(alike), hints.sheet)
    table.notes += [f"The {'hidden ' * x.hidden}sheet '{x.title}' was passed over." for x in passed]
    return table


def _named(sheets: list[Sheet], wanted: str) -> list[Sheet]:
    """List the sheets with some title, or else the one with that number."""
    titled = [sheet for sheet in sheets if sheet.title.casefold() == wanted]
    return titled or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]


def _with_tables(sheets: list[Sheet], hints: Hints) -> list[Sheet]:
    """List the sheets that may be meant: no notes or look-ups, and hidden ones as a last resort."""
    valued = [x for x in sheets if any(len(row) > 1 and values_in(row) for row in x.head)]
    visible = [x for x in valued if not x.hidden]
    named = [x for x in visible if any(is_named(row, hints) for row in x.head)]
    tables = [x for x in visible if x in named or _has_times(x)]
    filled = [x for x in sheets if x.head and not x.hidden]
    return (tables if named else visible) or valued or filled or [sheets[0]]


def _has_times(sheet: Sheet) -> bool:
    """Say whether several rows have a time, and another value beside it."""
    times = {"clock", "dotted", "stamp", "range"}
    return (
        sum(values_in(row) > 1 and not times.isdisjoint(map(kind, row)) for row in sheet.head) > 1
    )


def _alike(sheets: list[Sheet], hints: Hints) -> list[Sheet]:
    """List the most sheets that have all the headings of one of them, in any order."""
    headings = []
    for sheet in sheets:
        headed = sheet.head and not find_grid(sheet.head)
        row = find_header(sheet.head, "", hints).headings if headed else []
        headings.append({plain(cell).casefold() for cell in row if cell} or {""})
    return max(([x for x, has in zip(sheets, headings) if own <= has] for own in headings), key=len)


def _stacked(path: str, sheets: list[Sheet], hints: Hints) -> Table:
    """Put the sheets' rows one below another, with each sheet's name in a last column."""
    parts = [table_of(path, sheet.head, _blocks(sheet), "", hints) for sheet in sheets]
    keyed = [_keyed(part) for part in parts]
    firsts = {key: next(x[key] for x in keyed if key in x) for key in chain(*keyed)}
    table = Table(path, [*(column.heading for column in firsts.values()), "sheet"])
    table.sheet, table.stacked = "all", True
    table.notes = list(dict.fromkeys(chain(*(x.notes for x in parts))))
    for column, first in zip(table.columns, firsts.values()):
        column.under = first.under
    for sheet, part, columns in zip(sheets, parts, keyed):
        if any(column.under != firsts[key].under for key, column in columns.items()):
            raise _doubt(path, sheets, sheets, 1, None)  # its units are not those of the others
        cells = [columns[key].cells() if key in columns else repeat("") for key in firsts]
        for row in range(0, len(part), CHUNK):
            numbers = part.numbers[row : row + CHUNK]
            table.extend(
                numbers, [list(islice(x, len(numbers))) for x in (*cells, repeat(sheet.title))]
            )
    return table


def _keyed(table: Table) -> dict[tuple[str, int], Column]:
    """Give each column under its heading, and the number of times that has come before."""
    names = [column.heading.casefold() for column in table.columns]
    return {(x, names[:i].count(x)): table.columns[i] for i, x in enumerate(names)}


def _blocks(sheet: Sheet) -> Iterator[Block]:
    """Yield a sheet's rows, a chunk at a time."""
    rows = sheet.rows()
    while chunk := list(islice(rows, CHUNK)):
        yield block_of(*zip(*chunk))


def _doubt(
    path: str, sheets: list[Sheet], found: list[Sheet], alike: int, wanted: str | None
) -> Doubt:
    """Ask which sheet is meant."""
    titles = ", ".join(f"{n} '{x.title}'{' (hidden)' * x.hidden}" for n, x in enumerate(sheets, 1))
    cause = "its table on a hidden sheet" if found[0].hidden else "several sheets with tables"
    cause = f"no sheet '{wanted}'" if wanted and wanted.casefold() != "all" else cause
    tries = [Try({"sheet": "all"}, "a sheet per day")] * (alike > 1 and not found[0].hidden)
    tries += [Try({"sheet": x.title}) for x in sorted(found, key=lambda x: -x.size)]
    return Doubt(f"{path} has {cause}; its sheets are {titles}.", tries)
