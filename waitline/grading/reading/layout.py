"""Follows the layout of a program's output: its headings, its tables and its labelled values."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from waitline.core.inputs.answers import ORDER

from .blocks import SECOND, BlockCollector, ProgramOutput
from .columns import SideColumn, columns_of, side_of_cell
from .labels import (
    ANALYTICAL,
    OTHER,
    PROMPT,
    SIMULATED,
    UNCLEAR,
    Meaning,
    ideas_of,
    meaning_of,
    side_of,
    words_of,
)
from .scanning import DECIMAL, MARGIN, NO_DIGITS, LabelledValue, about_members, sift, values_in

OUR_PROSE = ("Waitline:", "Verdict:", "Usual range:", "Note:", "load ", "seed ")
NOT_ASKED = ((SIMULATED, "L"), (SIMULATED, "Lq"), (ANALYTICAL, "Pwait"))
TRACE = 12  # a line or a vague label that comes more often is a trace, and no result
ROWS_AHEAD = 16  # lines below a head: a table's rows, with a rule or a gap after each
CELL = re.compile(r"[^\s|,;]+(?: [^\s|,;]+)*")
TITLE = re.compile(r"(?i)\b(run|trial|test|case)[ #]*$")
WORD = re.compile(r"[^\s|,;]+")


def read_output(chunks: Iterable[bytes], name: str) -> ProgramOutput:
    """Read a program's output as a stream."""
    lines, flooding = sift(chunks, name)
    reader, members = _LayoutReader(lines), about_members(lines)
    for number, line in lines:
        reader.read(number, "" if number in members else line)
    blocks, unread = reader.found.finished(), []
    for line in flooding:
        meanings = (_labelled(value.label)[0] for value in values_in(line))
        if any(each.sure and each.is_measure for each in meanings):
            unread.append(f"many lines like: {line.strip()}")
    return ProgramOutput(blocks, _passed_over(lines, reader.found) + unread)


def _passed_over(lines: list[tuple[int, str]], found: BlockCollector) -> list[str]:
    """List the lines with a number that was not read. Away from results, only a decimal counts."""
    read = {(x.number, x.text) for block in found.blocks for x in block.readings.values()}
    results, known = {number for number, _ in read}, read | found.understood
    shapes, listed = Counter(line.translate(NO_DIGITS) for _, line in lines), []
    for _, group in groupby(lines, key=lambda each: bool(each[1].strip())):
        paragraph = dict(group)
        among = not results.isdisjoint(paragraph)
        for number, line in paragraph.items():
            left = [x for x in _numbers(line, number in results) if (number, x) not in known]
            apart = "." in "".join(left) and shapes[line.translate(NO_DIGITS)] <= TRACE
            if number in found.doubts or apart or (left and among):
                listed.append(f"line {number}{', in part' * (number in results)}: {line.strip()}")
    return listed


def _numbers(line: str, has_result: bool) -> list[str]:
    """Give a line's values. Beside a result, or alone, any decimal counts but a margin of error."""
    if line.startswith(OUR_PROSE) or (PROMPT.match(line) and not has_result):
        return []
    values = [x.text for x in values_in(line) if not (x.text.isdigit() and TITLE.search(x.label))]
    decimals = re.findall(rf"(?<![\d.]){DECIMAL}", re.sub(MARGIN, "", line))
    return values + [x for x in decimals if (has_result or not values) and x not in str(values)]


def _labelled(label: str) -> tuple[Meaning, str, str]:
    """Split off the prompts that ran into a label: give its meaning, itself and what is before."""
    cuts = [0, *(match.end() for match in re.finditer(r"[?:>](?=.*\w)", label))]
    for cut in reversed(cuts[-4:]):
        if (meaning := meaning_of(label[cut:])).key or side_of(label[cut:]) == OTHER:
            return meaning, label[cut:], label[:cut]
        if not side_of(label[cut:]):  # else it may be the tail of "Wq: simulated ="
            break
    return Meaning(), label, ""


class _LayoutReader:
    """What the lines so far say about how to read the next."""

    def __init__(self, lines: list[tuple[int, str]]) -> None:
        """Start before the first line."""
        self.found = BlockCollector()
        self.columns: list[SideColumn] = []
        self.names: list[tuple[str, int]] = []  # labels whose values stand below, and where
        self.head = (0, "")  # the number and the text of the last table's head
        values = {number: values_in(line) for number, line in lines}
        self.labels = Counter(value.label for each in values.values() for value in each)
        waits = (words_of(label) for label in self.labels if meaning_of(label).key == "Wq")
        self.has_delay = any("delay" in words for words in waits)
        self.rows = {number for number, each in values.items() if len(each) > 1}

    def read(self, number: int, line: str) -> None:
        """Take in one line."""
        if line.startswith(OUR_PROSE) or self._read_delimited(number, line):
            return
        values = values_in(line, table=bool(self.columns or self.names))
        if not values:
            self._read_words(number, line)
            return
        if self._read_below_names(values, number, line):
            return
        values[0] = values[0]._replace(label=self._whole_label(values))
        self.names, taken = [], False
        groups: list[list[LabelledValue]] = []
        for value in values:  # a value with no label of its own goes with the one before
            ideas = ideas_of(value.label) - {ANALYTICAL, SIMULATED, "error", "percent", "mean"}
            if groups and not ideas and not meaning_of(value.label).is_known:
                groups[-1].append(value)
            else:
                groups.append([value])
        for group in groups:
            taken |= self._read_group(group, number, line)
        if not taken and len(values) == 1 and "." not in values[0].text:  # "Simulation 1"
            self._read_heading(number, line)

    def _whole_label(self, values: list[LabelledValue]) -> str:
        """Complete a first label that names no measure, from the line above or the line's rest."""
        label, text, _, after = values[0]
        if meaning_of(label).is_known:
            return label
        if len(self.names) == 1 and side_of(label):
            return f"{self.names[0][0]} {label}"
        whole = f"{label} % {after}" if "%" in text else f"{label} {after}"
        goes_on = len(values) == 1 and re.match(r" [a-z]", after)
        return whole if goes_on and meaning_of(whole).key not in ORDER else label

    def _read_delimited(self, number: int, line: str) -> bool:
        """Take in a row that has the same separators as the labels above it, as in CSV."""
        head = self.head[1]
        marks = [mark for mark in "|;," if head.count(mark) == line.count(mark) > 1]
        if not (marks and (self.columns or self.names[1:]) and re.search(r"\d", line)):
            return False
        cells = line.split(marks[0])
        values = [next(iter(values_in(cell)), None) for cell in cells]
        if any(value and words_of(value.label) for value in values):
            return False  # its values have labels of their own
        words = " ".join(cell for cell, value in zip(cells, values) if not value)  # its own label
        for name, value in zip(head.split(marks[0]), values):
            meaning, side = meaning_of(name), side_of(words) or side_of(name)
            if self.columns:
                meaning, side = meaning_of(words), side_of(name, heading=True)
                if not side and self.columns[0].side:
                    side = OTHER
            if value:
                self.found.take(meaning, value.text, side, number, line)
        return True

    def _read_below_names(self, values: list[LabelledValue], number: int, line: str) -> bool:
        """Take in values whose labels stand above them, and say whether these were such."""
        lead, names = values[0].label, self.names
        side = side_of(lead)
        key = meaning_of(lead).key  # a row's own label may name its side, as "Sim. average" does
        if not names or (key and not (side and key == UNCLEAR)):
            return False
        if len(values) != len(names):  # a row with gaps goes by where its values stand
            if not (side and len(names) > len(values) > 1):
                return False
            names = [min(self.names, key=lambda name: abs(name[1] - x.column)) for x in values]
        for (name, _), value in zip(names, values):
            self.found.take(_labelled(name)[0], value.text, side or side_of(name), number, line)
        if len(self.names) == 1 and not side:
            self.names = []
        return True

    def _read_words(self, number: int, line: str) -> None:
        """Take in a line with no values: a gap, a heading, the head of a table, or a label."""
        self.found.break_at = number
        if not re.search(r"\w", line):
            return
        if self.columns and number == self.head[0] + 1 and len(CELL.findall(line)) > 1:
            return  # the second line of a table's head
        if self._read_head(number, line):
            return
        meaning = _labelled(line)[0]
        self.names = [(line, 0)] if meaning.is_known else []
        if not meaning.is_measure:
            self._read_heading(number, line)
        elif re.search(r"=\s*\S+\s*$", line) and len(words_of(line)) <= 3:  # as in "W = ???"
            self.found.doubts.add(number)

    def _read_head(self, number: int, line: str) -> bool:
        """Take in the head of a table, of sides or of measures, and say whether it was one."""
        rows_follow = not self.rows.isdisjoint(range(number, number + ROWS_AHEAD))
        for pattern in (CELL, WORD):
            cells = list(pattern.finditer(line))
            names = [(cell[0], (cell.start() + cell.end()) // 2) for cell in cells]
            known = [name for name in names if meaning_of(name[0]).is_known]
            if rows_follow and (columns := columns_of(cells, spaced=pattern is CELL)):
                self.columns, self.names, self.head = columns, [], (number, line)
                if columns[0].side or self.found.heading == OTHER:
                    self.found.heading = None
                return True
            if len(known) >= 3 and not re.search("[?:]", line):
                names = names[names.index(known[0]) :]
                if names == known or (pattern is CELL and rows_follow):
                    self.names, self.head = names, (number, line)
                    return True
        return False

    def _read_heading(self, number: int, text: str) -> None:
        """Note the side that a heading names. Prompts may have run into it."""
        self.found.break_at = number
        for part in re.split(r"[?:]", text):
            prompt = re.search(r"\b(enter|input|how many)\b", part, re.IGNORECASE)
            if (side := side_of(part, heading=True)) and not prompt:
                self.found.headed(side, number)
                self.columns = []

    def _read_group(self, group: list[LabelledValue], number: int, line: str) -> bool:
        """Take in a label and its values, and say whether it was a measure."""
        meaning, label, before = _labelled(group[0].label)
        if self.has_delay and ideas_of(label) == {"mean", "wait"} and "delay" not in label.lower():
            meaning = Meaning(UNCLEAR)  # beside a delay, some textbooks' wait is the whole stay
        if before:
            self._read_heading(number, before)
        about_one_customer = self.labels[group[0].label] > TRACE or re.search(r"\d", label)
        if about_one_customer and not meaning.sure:
            return False
        if meaning.key not in ORDER and PROMPT.match(label) and group[0].text.isdigit():
            return False  # an answer that was typed in
        if not meaning.is_measure:
            side = OTHER if side_of(label) == OTHER else None
            self.found.take(meaning, group[0].text, side, number, line)
            return False
        # More values than a head with no sides has columns: it named two, in words of its own.
        columns = self.columns and (self.columns[0].side or len(group) <= len(self.columns))
        for place, value in enumerate(group):
            side = _named_side(label, meaning.key, group, place)
            if not side and columns:
                side = side_of_cell(self.columns, [x.column for x in group], place, meaning.key)
                if value.text == "NaN" and (side, meaning.key) in NOT_ASKED:
                    continue  # a blank cell, as pandas shows it
            elif not side and place:
                if place > 1 or not _is_pair(group[0], value):
                    continue
                side = SECOND
            self.found.take(meaning, value.text, side, number, line)
        return True


def _named_side(label: str, key: str, group: list[LabelledValue], place: int) -> str | None:
    """Give the side that the words before or behind one of a label's values name."""
    both = list(filter(None, map(side_of, words_of(label))))  # as in "theory/sim"
    if sorted(both) == [ANALYTICAL, SIMULATED] and place < 2:
        lone = SIMULATED if key == "Pwait" else ANALYTICAL
        return both[place] if len(group) > 1 else lone
    value = group[place]
    behind = re.match(r"\s*\((\w+)\)", value.after)
    if place and not behind and re.match(r"\s*\(\w+\)", value.label):
        return side_of(value.label.partition(")")[2])  # the bracket was the last value's
    return (behind and side_of(behind[1])) or side_of(value.label if place else label)


def _is_pair(first: LabelledValue, second: LabelledValue) -> bool:
    """Say whether two values are the two sides: not "812 out of 5000", nor "0.16 16%"."""
    return words_of(second.label) in ([], ["vs"]) and "%" not in first.text + second.text
