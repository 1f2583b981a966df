"""Tables that set the two sides in columns: which column is which, and which a cell is in."""

from __future__ import annotations

import re
from typing import NamedTuple

from .labels import ANALYTICAL, OTHER, SIMULATED, ideas_of, side_of, words_of

SIDES = {ANALYTICAL, SIMULATED}
MOST_UNNAMED = 3  # cells of a head that name no side; a line with more is a sentence
CORNER_INDENT = 8  # a first cell that begins further left stands over the rows' labels


class SideColumn(NamedTuple):
    """A column of values. Its side is None if only the heading above the table can tell."""

    side: str | None
    middle: int


def columns_of(cells: list[re.Match[str]], spaced: bool) -> list[SideColumn]:
    """Give the columns that a table's head names, or none if these cells are no such head.

    With `spaced` the cells stood well apart, so each is a column, whether it names a side or not.
    """
    columns = [SideColumn(_side(cell[0]), (cell.start() + cell.end()) // 2) for cell in cells]
    sides = [column.side for column in columns]
    if sides.count(None) > MOST_UNNAMED:
        return []
    if not set(sides) >= SIDES:
        return _one_side(columns, [ideas_of(cell[0]) for cell in cells]) if spaced else []
    if set(sides[1:]) >= SIDES and (sides[0] != OTHER or cells[0].start() < CORNER_INDENT):
        del columns[0]  # the corner's title, such as "Simulation summary"
    named: list[SideColumn] = []
    for side, middle in columns:
        if side and side not in (column.side for column in named):
            named.append(SideColumn(side, middle))
        elif side == OTHER or (spaced and named):
            named.append(SideColumn(OTHER, middle))
    return named


def _side(cell: str) -> str | None:
    """Give the side of a head's cell. One that names both, as "sim/theory", compares them."""
    other = set(map(side_of, words_of(cell))) >= SIDES or ideas_of(cell) == {"extreme"}
    return OTHER if other else side_of(cell, heading=True)


def _one_side(columns: list[SideColumn], ideas: list[set[str]]) -> list[SideColumn]:
    """Give the columns of a head such as "Measure  Value  Error" or "Count  Min  Mean  Max"."""
    sides = [column.side for column in columns]
    if OTHER not in sides[1:]:
        return []
    value = ideas.index({"mean"}) if {"mean"} in ideas else sides.index(OTHER, 1) - 1
    first = next(i for i, x in enumerate(ideas) if i == value or x & {"extreme", "count"})
    return [x if x == columns[value] else SideColumn(OTHER, x.middle) for x in columns[first:]]


def side_of_cell(columns: list[SideColumn], middles: list[int], place: int, key: str) -> str | None:
    """Give the side of a row's cell: by its order in a full row, or else by where it stands."""
    sides = [column.side for column in columns]
    if set(sides[len(middles) :]) <= {OTHER}:
        return sides[place] if place < len(sides) else OTHER
    if key == "Pwait" and len(middles) == 1:
        return SIMULATED  # it is not among the six formulas
    return min(columns, key=lambda column: abs(column.middle - middles[place])).side
