"""Gathers the measures that a program printed into blocks, each with no measure twice."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from waitline.core.errors import InputError
from waitline.core.inputs.answers import ORDER
from waitline.core.result import SHARES

from .labels import ANALYTICAL, OTHER, SIMULATED, Meaning, words_of
from .measures import REQUIRED, read_printed

SECOND = "second"  # the side of a value that follows its like, where no word names the two
MOST_BLOCKS = 500  # each is compared with the others
TOTAL_WAIT = 20  # times W: no mean wait is so much longer than the whole stay
MEASURED_RATE = 0.05  # a run's own arrival or service rate is within this share of the input


class PrintedMeasure(NamedTuple):
    """A printed measure."""

    meaning: Meaning
    text: str
    number: int  # of its line
    line: str


@dataclass
class MeasureBlock:
    """Measures printed together. `hint` is the side that their heading or labels name."""

    hint: str | None
    echo: dict[str, float]  # the parameters that the program had printed by then
    readings: dict[str, PrintedMeasure] = field(default_factory=dict)


class ProgramOutput(NamedTuple):
    """All that was found in a program's output."""

    blocks: list[MeasureBlock]
    unread: list[str]  # lines that may hold a measure, but were not understood


class BlockCollector:
    """The blocks so far, and what says to which of them the next value belongs."""

    def __init__(self) -> None:
        """Start with none."""
        self.blocks: list[MeasureBlock] = []
        self.doubts: set[int] = set()  # lines that may hold a measure, but were not understood
        self.understood: set[tuple[int, str]] = set()  # parameters and errors, with their lines
        self.open: dict[object, MeasureBlock] = {}  # by side, or by the place of a nameless column
        self.echo: dict[str, float] = {}
        self.heading: str | None = None
        self.heading_at = self.break_at = 0  # line numbers: of a side's heading; of any gap
        self.taken: list[PrintedMeasure] = []
        self.model_at = 0  # how many were taken when the model was first printed, or last changed
        self.early: list[str] | None = None  # the measures that came before the first model
        self.opening: tuple[str, list[str]] | None = None  # the first heading, and those before it
        self.ahead = MeasureBlock(None, {})  # the block begun ahead of a scenario's headings
        self.before: dict[
            str, PrintedMeasure
        ] = {}  # what it held by then; its own measures outrank it

    def finished(self) -> list[MeasureBlock]:
        """Give the blocks, less what the whole shows to be no measure."""
        for block in self.blocks:
            for key in _unfounded(block.readings):
                self.doubts.add(block.readings.pop(key).number)
        blocks = [block for block in self.blocks if block.readings]
        every = [reading for block in blocks for reading in block.readings.values()]
        if not any(each.meaning.sure or "." in each.text for each in every):
            self.doubts.update(each.number for each in every)
            return []  # counts and totals alone
        for block in [block for block in blocks if _is_stray(block, blocks)]:
            blocks.remove(block)
            ((key, reading),) = block.readings.items()
            if home := next((each for each in blocks if _belongs(block, each)), None):
                home.readings[key] = reading
            else:
                self.doubts.add(reading.number)
        return blocks

    def take(self, meaning: Meaning, text: str, side: object, number: int, line: str) -> None:
        """Put one value where it belongs."""
        if meaning.key in ORDER:
            self._echoed(meaning.key, text, number)
            return
        if OTHER in (side, side or self.heading) or not text:
            self.understood.add((number, text))
            return
        if not (meaning.is_known and _plausible(meaning, text)):
            self.doubts.update([number] if meaning.key else [])
            return
        last = self.taken[-1] if self.taken else None
        reading = PrintedMeasure(meaning, text, number, line.strip())
        self.taken.append(reading)
        if not side and last and last.meaning == meaning and last.number > self.break_at:
            if last.text == text or (self.heading and self._reworded(last, reading)):
                return
            side = SECOND  # the two sides take turns, line by line
        self._place(reading, side or self.heading)

    def headed(self, side: str, number: int) -> None:
        """Note a heading. A measure or two ahead of a scenario's first are its simulation's."""
        self.heading, self.heading_at = side, number
        self.opening = self.opening or (side, [each.meaning.key for each in self.taken])
        first, keys = self.opening
        few = len(keys) <= (2 if side == ANALYTICAL else 1)  # more are formulas with no heading
        if side == first and few and set(keys) <= {*REQUIRED[SIMULATED]} and self._carried(keys):
            self.ahead.readings = {**self.before, **self.ahead.readings}
            self.ahead, self.before = self.blocks[-1], dict(self.blocks[-1].readings)
            self.ahead.hint, self.open = SIMULATED, {SIMULATED: self.ahead}

    def _place(self, reading: PrintedMeasure, side: object) -> None:
        """Add a reading to its side's block, or begin another if that has the measure already."""
        meaning, block = reading.meaning, self.open.get(side)
        old = block.readings.get(meaning.key) if block else None
        old = None if old is self.before.get(meaning.key) else old
        if block and old and _rank(old.meaning) != _rank(meaning) and old.number > self.heading_at:
            if _rank(meaning) > _rank(old.meaning):  # two ways of saying it; keep the plainer
                block.readings[meaning.key] = reading
            return
        if not block or old:
            # A second W under one heading begins a block of which that heading says nothing.
            headed = not old or side != self.heading or self.heading_at > old.number
            hint = side if headed and side in (ANALYTICAL, SIMULATED) else None
            new = MeasureBlock(hint, self.echo)
            if block:  # the new block began at the last gap, if that was only just before
                late = [k for k, each in block.readings.items() if each.number > self.break_at]
                if len(late) <= 2 <= len(block.readings) - len(late) and meaning.key not in late:
                    new.readings = {k: block.readings.pop(k) for k in late}
            self.blocks.append(new)
            if len(self.blocks) > MOST_BLOCKS:
                raise InputError(f"the output has over {MOST_BLOCKS:,} blocks of results")
            block = self.open[side] = new
        block.readings[meaning.key] = reading

    def _reworded(self, first: PrintedMeasure, second: PrintedMeasure) -> bool:
        """Deal with a measure said again at once in other words, as "W" and "W in minutes" are.

        The first stands only if the second adds to its words. Give False if the words are the same.
        """
        words = [{x for x in words_of(each.line) if x.isalpha()} for each in (first, second)]
        if words[0] == words[1] or self.heading not in self.open:
            return False
        if not words[0] < words[1]:
            self.open[self.heading].readings.pop(first.meaning.key, None)
            self.doubts.add(first.number)
        self.doubts.add(second.number)
        return True

    def _echoed(self, key: str, text: str, number: int) -> None:
        """Note a parameter. A changed one begins another scenario."""
        with suppress(ValueError):
            value = read_printed(text.replace(",", "") if key == "n" else text, key)[0]
            old = self.echo.get(key, value)
            if old != value and abs(value - old) < old * MEASURED_RATE and len(text) > 4:
                return  # a rate that the run measured, such as 1.9873 after 2
            if self.early is None and key != "n":
                self.early = [each.meaning.key for each in self.taken]
                self.model_at = len(self.taken)
            if old != value and len(self.taken) > self.model_at:
                self.echo, self.open, self.model_at = dict(self.echo), {}, len(self.taken)
                self._carried(self.early or [])
            self.echo[key] = value
            self.understood.add((number, text))
            if self.heading == OTHER:
                self.heading = None

    def _carried(self, keys: list[str]) -> bool:
        """Move the last measures on to a new scenario, if they are those that it prints first."""
        ahead = self.taken[-len(keys) :] if keys else []
        if not ahead or [each.meaning.key for each in ahead] != keys:
            return False
        count = len(self.blocks)
        for block in self.blocks[-len(keys) - 2 :]:  # they began a block, or joined an open one
            if found := [key for key, each in block.readings.items() if each in ahead]:
                moved = {key: block.readings.pop(key) for key in found}
                self.blocks.append(MeasureBlock(block.hint, self.echo, moved))
        return len(self.blocks) > count


def _unfounded(readings: dict[str, PrintedMeasure]) -> list[str]:
    """List the measures with a vague label that the rest of their block does not bear out."""
    wait, stay, chance = (readings.get(key) for key in ("Wq", "W", "Pwait"))
    keys = []
    if wait and stay and not wait.meaning.sure and _size(wait) > TOTAL_WAIT * _size(stay):
        keys.append("Wq")
    vague = chance and not (chance.meaning.sure or chance.meaning.may_count)
    if chance and vague and (not wait or wait.text == chance.text):
        keys.append("Pwait")  # "wait for service" may as well be Wq
    return keys


def _is_stray(block: MeasureBlock, blocks: list[MeasureBlock]) -> bool:
    """Say whether a block is one measure alone beside full blocks, and so no section."""
    if len(block.readings) > 1 or "Pwait" in block.readings:
        return False
    full = [each for each in blocks if len(each.readings) > 2 and each.echo == block.echo]
    return len(full) > 1 or any(block.hint in (None, each.hint) for each in full)


def _belongs(stray: MeasureBlock, block: MeasureBlock) -> bool:
    """Say whether a lone measure stands among a block's lines, and is one that the block lacks."""
    ((key, reading),) = stray.readings.items()
    numbers = [each.number for each in block.readings.values()]
    agreed = stray.hint == block.hint or None in (stray.hint, block.hint)
    asked = (stray.hint == SIMULATED and key not in ("L", "Lq")) or stray.hint is None
    within = min(numbers) < reading.number < max(numbers)
    return agreed and asked and within and key not in block.readings


def _size(reading: PrintedMeasure) -> float:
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
    return meaning.may_count or meaning.key not in SHARES or value <= 1
