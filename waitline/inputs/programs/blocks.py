"""Gathers the measures that a program printed into blocks, each with no measure twice."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ..measures import read_printed
from .labels import ANALYTICAL, OTHER, SIMULATED, Meaning, words_of

ECHOED = ("n", "lambda", "mu", "M")


class Reading(NamedTuple):
    """A printed measure."""

    meaning: Meaning
    text: str
    number: int  # of its line
    line: str


@dataclass
class Block:
    """Measures printed together. `hint` is the side that their heading or labels name."""

    hint: str | None
    echo: dict[str, float]  # the parameters that the program had printed by then
    readings: dict[str, Reading] = field(default_factory=dict)


class Output(NamedTuple):
    """All that was found in a program's output."""

    blocks: list[Block]
    unread: list[str]  # lines that may hold a measure, but were not understood


class Gatherer:
    """The blocks so far, and what says to which of them the next value belongs."""

    def __init__(self) -> None:
        """Start with none."""
        self.blocks: list[Block] = []
        self.unread: list[str] = []
        self.open: dict[object, Block] = {}  # by side, or by the place of a nameless column
        self.echo: dict[str, float] = {}
        self.heading: str | None = None
        self.heading_at = self.break_at = 0  # line numbers: of a side's heading; of any gap
        self.last: Reading | None = None

    def output(self) -> Output:
        """Give all that was gathered, less what the whole shows to be no measure."""
        for readings in (block.readings for block in self.blocks):
            wait, stay = readings.get("Wq"), readings.get("W")
            if wait and stay and not wait.meaning.sure and _size(wait) > 20 * _size(stay):
                del readings["Wq"]  # it is a total
                self.list_unread(wait.number, wait.line)
        blocks = [block for block in self.blocks if block.readings]
        for block in [block for block in blocks if _is_stray(block, blocks)]:
            blocks.remove(block)
            ((key, reading),) = block.readings.items()
            if home := next((each for each in blocks if _belongs(block, each)), None):
                home.readings[key] = reading
            else:
                self.list_unread(reading.number, reading.line)
        return Output(blocks, self.unread)

    def list_unread(self, number: int, line: str) -> None:
        """Note a line that may hold a measure, but was not understood."""
        self.unread.append(f"line {number}: {line.strip()}")

    def take(self, meaning: Meaning, text: str, side: object, number: int, line: str) -> None:
        """Put one value where it belongs."""
        key = meaning.key
        if key in ECHOED:
            self._echoed(key, text)
            return
        if not (key and text) or OTHER in (side, side or self.heading):
            return
        if key == "?" or not _plausible(meaning, text):
            self.list_unread(number, line)
            return
        last, self.last = self.last, Reading(meaning, text, number, line.strip())
        if not side and last and last.meaning == meaning and last.number > self.break_at:
            if last.text == text or (self.heading and self._reworded(last, self.last)):
                return
            side = "second"  # the two sides take turns, line by line
        side = side or self.heading
        block = self.open.get(side)
        old = block.readings.get(key) if block else None
        if block and old and _rank(old.meaning) != _rank(meaning) and old.number > self.heading_at:
            if _rank(meaning) > _rank(old.meaning):  # two ways of saying it; keep the plainer
                block.readings[key] = self.last
            return
        if not block or old:
            fresh = (
                not block or side != self.heading or self.heading_at > (old.number if old else 0)
            )
            new = Block(side if fresh and side in (ANALYTICAL, SIMULATED) else None, self.echo)
            if block:  # the new block began at the last gap, if that was only just before
                late = [k for k, each in block.readings.items() if each.number > self.break_at]
                if len(late) <= 2 <= len(block.readings) - len(late) and key not in late:
                    new.readings = {k: block.readings.pop(k) for k in late}
            self.blocks.append(new)
            block = self.open[side] = new
        block.readings[key] = self.last

    def _reworded(self, first: Reading, second: Reading) -> bool:
        """Deal with a measure said again at once in other words, as "W" and "W in minutes" are.

        The first stands only if the second adds to its words. Give False if the words are the same.
        """
        words = [{x for x in words_of(each.line) if x.isalpha()} for each in (first, second)]
        if words[0] == words[1] or self.heading not in self.open:
            return False
        if not words[0] < words[1]:
            self.open[self.heading].readings.pop(first.meaning.key, None)
            self.list_unread(first.number, first.line)
        self.list_unread(second.number, second.line)
        return True

    def _echoed(self, key: str, text: str) -> None:
        """Note a parameter. A changed one begins another scenario."""
        with suppress(ValueError):
            value = read_printed(text.replace(",", "") if key == "n" else text, key)[0]
            old = self.echo.get(key, value)
            if old != value and abs(value - old) < old / 20 and len(text) > 4:
                return  # a rate that the run measured
            if old != value:
                self.echo, self.open = dict(self.echo), {}
            self.echo[key] = value
            if self.heading == OTHER:
                self.heading = None


def _is_stray(block: Block, blocks: list[Block]) -> bool:
    """Say whether a block is one measure alone beside full blocks, and so no section."""
    if len(block.readings) > 1 or "Pwait" in block.readings:
        return False
    full = [each for each in blocks if len(each.readings) > 2 and each.echo == block.echo]
    return len(full) > 1 or any(block.hint in (None, each.hint) for each in full)


def _belongs(stray: Block, block: Block) -> bool:
    """Say whether a lone measure stands among a block's lines, and is one that the block lacks."""
    ((key, reading),) = stray.readings.items()
    numbers = [each.number for each in block.readings.values()]
    agreed = stray.hint == block.hint or None in (stray.hint, block.hint)
    asked = (stray.hint == SIMULATED and key not in ("L", "Lq")) or stray.hint is None
    within = min(numbers) < reading.number < max(numbers)
    return agreed and asked and within and key not in block.readings


def _size(reading: Reading) -> float:
    """Give a reading's value."""
    return read_printed(reading.text, reading.meaning.key)[0]


def _rank(meaning: Meaning) -> tuple[bool, bool]:
    """Order the ways of giving one measure, the plainest last."""
    return meaning.sure, not meaning.opposite


def _plausible(meaning: Meaning, text: str) -> bool:
    """Say whether a value can be what its label seems to say: "idle time: 1250" is a total."""
    try:
        value = read_printed(text, meaning.key)[0]
    except ValueError:
        return meaning.may_count
    if meaning.sure or not math.isfinite(value):
        return True
    if meaning.key in ("L", "Lq"):  # "queue size: 3" is how things stood at one moment
        return "." in text
    return meaning.key not in ("Po", "rho") or value <= 1
