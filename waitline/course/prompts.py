"""The four questions, at a terminal or from a pipe."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TextIO

from waitline.core.errors import InputError, quoted, refusing
from waitline.core.inputs import answers
from waitline.core.inputs.answers import ORDER, Item, Scenario
from waitline.core.inputs.text import at_most, lines
from waitline.core.inputs.units import Timed, common_unit, compound, read_unit
from waitline.core.limits import ANSWER_BYTES, LINE_CHARACTERS
from waitline.core.outputs.live import warn
from waitline.core.outputs.tables import paragraph

QUESTIONS = {
    "n": "Number of arrivals to simulate (n): ",
    "lambda": "Average arrivals per period (lambda): ",
    "mu": "Average number one channel serves per period (mu): ",
    "M": "Number of service channels (M): ",
}
HELP = {
    "n": (
        "n is how many customers the simulation follows. More give a closer result; 5000 is usual."
    ),
    "lambda": "lambda is how many customers arrive in one period, on average: 2, or with a unit "
    "10 per hour. A time, such as 6 min, is the mean time between them.",
    "mu": "mu is how many customers one busy channel serves in one period, on average: 3, or with "
    "a unit 12 per hour. A time, such as 5 min, is the mean service time.",
    "M": "M is how many customers can be served at once: the tellers, tills or lines.",
}
CURE = "if the answers are in the order lambda, mu, M, n, add --order lambda,mu,M,n"

KEYS = "Type q to leave; waitline --help lists the options and the other commands."
LEAVE, EXPLAIN = ("q", "quit", "exit"), ("?", "help", "h")


class _Left(Exception):
    """The person at the terminal has asked to leave."""


class Dialogue:
    """Asks for one scenario at a terminal, and for as many as a pipe holds."""

    def __init__(self, order: Sequence[str] | None, screen: TextIO, unit: str | None) -> None:
        """Ask in `order`, or the usual one, and show the questions on `screen`."""
        self.order, self.order_is_known, self.screen = order or ORDER, bool(order), screen
        self.unit = unit  # of plain values, if it was stated
        self.typed = sys.stdin.isatty()
        chunks = iter(lambda: os.read(sys.stdin.fileno(), 1 << 16), b"")
        self.piped = lines(at_most(chunks, ANSWER_BYTES, "standard input"), "standard input")
        self.next_line: str | None = None  # read ahead to see whether another scenario follows
        self.spare: list[Item] = []  # values on a line beyond the scenario that it completed
        self.heard: list[str] = []  # this scenario's unlabelled values, refused ones too
        if self.typed:
            if isinstance(sys.stdin, io.TextIOWrapper):  # a stray byte is a bad answer like another
                sys.stdin.reconfigure(errors="surrogateescape")
            with suppress(ImportError):
                import readline  # noqa: F401  (importing it gives input() line editing)

    def scenarios(self) -> Iterator[Scenario]:
        """Yield each set of answers as soon as it is complete."""
        while True:
            values: dict[str, float] = {}
            self.heard = []
            try:
                for name in self.order:
                    self._ask(name, values)
            except _Left:
                return
            if self._rates_came_first():
                warn(f"M = {values['M']} channels for n = {values['n']} arrivals; {CURE}")
            yield Scenario(values, [])
            if self.typed or not self._another():
                return
            print(file=self.screen)

    def _ask(self, name: str, values: dict[str, float]) -> None:
        """Ask until `values` has an answer for `name`. A line may answer other questions too."""
        question, showing = QUESTIONS[name], False
        while True:
            if not self.typed and not showing:
                print(question, end="", file=self.screen, flush=True)
                showing = True
            if name in values:
                break
            text = "" if self.spare else self._read(question)
            if text is None or text.casefold() in LEAVE:
                print(file=self.screen, flush=True)
                hint = f"; {CURE}" if self._rates_came_first() else ""
                raise InputError(
                    f"the input ended early: {answers.missing(values, self.order)} missing{hint}"
                )
            if self.typed and text.casefold() in EXPLAIN:
                print(*paragraph(HELP[name]), KEYS, sep="\n", file=sys.stderr, flush=True)
                continue
            try:
                if text == "?":
                    raise InputError("\n".join(paragraph(HELP[name])))
                self._take(text, values)
            except InputError as error:
                if showing:
                    print(ascii(text)[1:-1][: 80 - len(question)], file=self.screen, flush=True)
                print(_about(name, text, error), file=sys.stderr, flush=True)
                showing = False
        if not self.typed:  # echoed in one spelling, so that equal answers give equal output
            value = values[name]
            print(
                value.text if isinstance(value, Timed) else f"{value:.15g}",
                file=self.screen,
                flush=True,
            )

    def _take(self, text: str, values: dict[str, float]) -> None:
        """Add a line's answers to `values`: all of them, or none if one is bad."""
        if self.typed and compound(text):  # in a pipe, 6 min 30 s is two answers
            text = "".join(text.split())
        items, self.spare = self.spare or answers.split_line(text), []
        if self.typed and len(values) + len(items) > len(ORDER):
            raise InputError(f"too many values; {answers.missing(values, self.order)} missing")
        self.heard += [value for label, value in items if not label]
        trial = dict(values)
        for index, item in enumerate(items):
            if len(trial) == len(ORDER):
                self.spare = items[index:]
                break
            name = answers.place(item, trial, self.order)
            trial[name] = answers.value_of(name, item[1])
        if self.typed and not self.unit:
            self._ask_for_unit(trial)
        with refusing():
            common_unit(
                {name: [trial[name]] for name in ("lambda", "mu") if name in trial}, self.unit
            )
        values.update(trial)

    def _ask_for_unit(self, values: dict[str, float]) -> None:
        """If just one of the two rates has a unit, ask for the other's."""
        bare = [x for x in ("lambda", "mu") if not isinstance(values.get(x), Timed)]
        if len(bare) != 1 or bare[0] not in values:
            return
        name, number = bare[0], f"{values[bare[0]]:.15g}"
        while True:
            text = self._read(f"{name} = {number} per what (second, minute, hour or day)? ")
            if text is None:
                print(file=self.screen, flush=True)
                return  # the plain value is then refused, with the reason
            try:
                unit = read_unit(re.sub(rf"(?i)^({number} ?)?(per |an? |/)", "", text).strip())
            except ValueError:
                print(
                    f"If one rate has a unit, both need one: hour if {name} is {number} per hour.",
                    file=sys.stderr,
                    flush=True,
                )
            else:
                values[name] = answers.value_of(name, f"{number}/{unit}")
                return

    def _read(self, question: str) -> str | None:
        """Give the next line's content, or None at the end of the input."""
        if not self.typed:
            line, self.next_line = self.next_line or next(self.piped, None), None
            return None if line is None else answers.content(line)
        if self.screen is not sys.stdout:
            print(question, end="", file=self.screen, flush=True)
        try:
            line = input(question if self.screen is sys.stdout else "")
        except EOFError:
            return None
        if len(line) > LINE_CHARACTERS:
            raise InputError(f"the line is longer than the limit of {LINE_CHARACTERS:,} characters")
        if answers.content(line).casefold() in LEAVE:
            raise _Left
        return answers.content(line)

    def _another(self) -> bool:
        """Look ahead in the pipe for a further scenario."""
        while not self.spare:
            text = self._read("")
            if text is None or text.casefold() in answers.DONE:
                return False
            if text and text.casefold() not in answers.AGAIN:
                self.next_line = text
                break
        return True

    def _rates_came_first(self) -> bool:
        """Say whether the answers heard look like a file in the order lambda, mu, M, n."""
        return (
            not self.order_is_known
            and len(self.heard) >= 4
            and answers.looks_rates_first(self.heard[:4])
        )


def _about(name: str, text: str, error: InputError) -> str:
    """Word an error so that it names the question on the screen."""
    if text == "?" or str(error).startswith(f"{name} = "):
        return str(error)
    if re.fullmatch(r"[0-9][^=:]*[^\W\d]{2}[^=:]*", text):  # the words were no further answers
        try:
            answers.value_of(name, text)
        except InputError as own:
            return str(own)
    return f"{name} = {quoted(text)}: {error}"
