"""Gathers the measures that a program printed into blocks, each with no measure twice."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ..measures import read_printed
from .labels import ANALYTICAL, OTHER, SIMULATED, Meaning, ideas_of, meaning_of, side_of, words_of
from .scanning import Value, sift, values_in

ECHOED = ("n", "lambda", "mu", "M")
OUR_PROSE = ("Waitline:", "Verdict:", "Usual range:", "Note:", "load ", "seed ")
CELL = re.compile(r"[^\s|,;]+(?: [^\s|,;]+)*")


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


def read_output(chunks: Iterable[bytes], name: str) -> Output:
    """Read a program's output as a stream."""
    lines, flooding = sift(chunks, name)
    reader = _Reader(lines)
    for number, line in lines:
        reader.read(number, line)
    for line in flooding:
        meanings = (_labelled(value.label)[0] for value in values_in(line))
        if any(each.sure and each.key not in ("", "?", *ECHOED) for each in meanings):
            reader.unread.append(f"many lines like: {line.strip()}")
    for readings in (block.readings for block in reader.blocks):
        wait, stay = readings.get("Wq"), readings.get("W")
        if wait and stay and not wait.meaning.sure and _size(wait) > 20 * _size(stay):  # a total
            reader.unread.append(f"line {wait.number}: {readings.pop('Wq').line}")
    return Output([block for block in reader.blocks if block.readings], reader.unread)


def _size(reading: Reading) -> float:
    """Give a reading's value."""
    return read_printed(reading.text, reading.meaning.key)[0]


def _labelled(label: str) -> tuple[Meaning, str, str]:
    """Split off the prompts that ran into a label: give its meaning, itself and what is before."""
    cuts = [0, *(match.end() for match in re.finditer(r"[?:>](?=.*\w)", label))]
    for cut in reversed(cuts):
        if (meaning := meaning_of(label[cut:])).key or side_of(label[cut:]) == OTHER:
            return meaning, label[cut:], label[:cut]
        if not side_of(label[cut:]):  # else it may be the tail of "Wq: simulated ="
            break
    return Meaning(), label, ""


class _Reader:
    """What the lines so far say about how to read the next."""

    def __init__(self, lines: list[tuple[int, str]]) -> None:
        """Start before the first line."""
        self.blocks: list[Block] = []
        self.unread: list[str] = []
        self.open: dict[object, Block] = {}  # by side, or by the place of a nameless column
        self.echo: dict[str, float] = {}
        self.heading: str | None = None
        self.heading_at = self.break_at = 0  # line numbers: of a side's heading; of any gap
        self.columns: list[tuple[str, int]] = []  # each side of a table, and where it stands
        self.names: list[tuple[str, int]] = []  # the same for labels whose values stand below
        self.last: Reading | None = None
        self.labels = Counter(value.label for _, line in lines for value in values_in(line))

    def read(self, number: int, line: str) -> None:
        """Take in one line."""
        if line.startswith(OUR_PROSE):
            return
        values = values_in(line, table=bool(self.columns or self.names))
        if not values:
            self._read_words(number, line)
            return
        if self._read_below_names(values, number, line):
            return
        self.names, taken = [], False
        groups: list[list[Value]] = []
        for value in values:  # a value with no label of its own goes with the one before
            ideas = ideas_of(value.label) - {ANALYTICAL, SIMULATED, "error", "percent", "mean"}
            if groups and not ideas and not meaning_of(value.label).key:
                groups[-1].append(value)
            else:
                groups.append([value])
        for group in groups:
            taken |= self._read_group(group, number, line)
        if not taken and len(values) == 1 and "." not in values[0].text:  # "Simulation 1"
            self._read_heading(number, line)

    def _read_below_names(self, values: list[Value], number: int, line: str) -> bool:
        """Take in values whose labels stand above them, and say whether these were such."""
        lead, names = values[0].label, self.names
        side = side_of(lead)
        if not names or meaning_of(lead).key not in ("", "?" if side else ""):
            return False
        if len(values) != len(names):  # a row with gaps goes by where its values stand
            if not (side and len(names) > len(values) > 1):
                return False
            names = [min(self.names, key=lambda name: abs(name[1] - x.column)) for x in values]
        for (name, _), value in zip(names, values):
            self._take(_labelled(name)[0], value.text, side or side_of(name), number, line)
        if len(self.names) == 1 and not side:
            self.names = []
        return True

    def _read_words(self, number: int, line: str) -> None:
        """Take in a line with no values: a gap, a heading, the head of a table, or a label."""
        self.break_at = number
        if not re.search(r"\w", line):
            return
        for cells in (list(CELL.finditer(line)), list(re.finditer(r"[^\s|,;]+", line))):
            sides = [(side_of(c[0], True), (c.start() + c.end()) // 2) for c in cells]
            named = [(side, place) for side, place in sides if side]
            if {ANALYTICAL, SIMULATED} <= dict(named).keys() and len(cells) - len(named) <= 3:
                self.columns, self.heading, self.names = named, None, []
                return
            names = [(c[0], (c.start() + c.end()) // 2) for c in cells]
            known = [name for name in names if meaning_of(name[0]).key not in ("", "?")]
            if len(known) >= 3 and known == names[-len(known) :] and not re.search("[?:]", line):
                self.names = known
                return
        meaning = _labelled(line)[0]
        self.names = [(line, 0)] if meaning.key not in ("", "?") else []
        if meaning.key in ("", "?", *ECHOED):
            self._read_heading(number, line)
        elif re.search(r"=\s*\S+\s*$", line) and len(words_of(line)) <= 3:  # as in "W = ???"
            self.unread.append(f"line {number}: {line.strip()}")

    def _read_heading(self, number: int, text: str) -> None:
        """Note the side that a heading names. Prompts may have run into it."""
        self.break_at = number
        for part in re.split(r"[?:]", text):
            prompt = re.search(r"\b(enter|input|how many)\b", part, re.IGNORECASE)
            if (side := side_of(part, heading=True)) and not prompt:
                self.heading, self.heading_at, self.columns = side, number, []

    def _read_group(self, group: list[Value], number: int, line: str) -> bool:
        """Take in a label and its values, and say whether it was a measure."""
        meaning, label, before = _labelled(group[0].label)
        if before:
            self._read_heading(number, before)
        if not meaning.sure and (self.labels[group[0].label] > 12 or re.search(r"\d", label)):
            return False  # about one customer
        if meaning.key in ("", "?", *ECHOED):
            self._take(meaning, group[0].text, None, number, line)
            return False
        both = list(filter(None, map(side_of, words_of(label))))  # as in "theory/sim"
        for place, value in enumerate(group):
            own = side_of(value.label if place else label)
            behind = re.match(r"\s*\((\w+)\)", value.after)
            side: object = (behind and side_of(behind[1])) or own
            if place and re.match(r"\s*\(\w+\)", value.label) and not behind:
                side = side_of(value.label.partition(")")[2])
            if sorted(both) == [ANALYTICAL, SIMULATED] and place < 2:
                lone = SIMULATED if meaning.key == "Pwait" else ANALYTICAL
                side = both[place] if len(group) > 1 else lone
            elif not side and self.columns:
                side = self._column(meaning, group, place)
            elif not side and place and (place > 1 or words_of(value.label) not in ([], ["vs"])):
                continue  # as in "812 out of 5000"
            elif not side and place == 1:
                if "%" in value.text + group[0].text:
                    continue  # the same again, or an error
                side = "second"
            self._take(meaning, value.text, side, number, line)
        return True

    def _column(self, meaning: Meaning, group: list[Value], place: int) -> str:
        """Give the side of a table's cell: by its order in a full row, or else by where it is."""
        sides = [side for side, _ in self.columns]
        if len(group) > max(sides.index(ANALYTICAL), sides.index(SIMULATED)):
            return sides[place] if place < len(sides) else OTHER
        if meaning.key == "Pwait" and len(group) == 1:
            return SIMULATED  # it is not among the six formulas
        return min(self.columns, key=lambda column: abs(column[1] - group[place].column))[0]

    def _take(self, meaning: Meaning, text: str, side: object, number: int, line: str) -> None:
        """Put one value where it belongs."""
        key = meaning.key
        if key in ECHOED:
            self._echoed(key, text)
            return
        if not (key and text) or OTHER in (side, side or self.heading):
            return
        if key == "?" or not _plausible(meaning, text):
            self.unread.append(f"line {number}: {line.strip()}")
            return
        last, self.last = self.last, Reading(meaning, text, number, line.strip())
        if not side and last and last.meaning == meaning and last.number > self.break_at:
            if last.text == text:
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
