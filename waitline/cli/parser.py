"""Turns a command line into checked values, with a helpful line for every mistake."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import takewhile
from typing import Any, NoReturn

from waitline import __version__
from waitline.core.command import Command, Options, Spec
from waitline.core.errors import InputError, quoted, refusing
from waitline.core.inputs.numbers import Kind, exact, succeeds
from waitline.core.inputs.units import (
    SIZES,
    WEEK_NOTE,
    clock_spelling,
    compound,
    in_weeks,
    split_unit,
)
from waitline.core.outputs.live import warn
from waitline.core.outputs.report import Report

from .commands import NAMES, load

MOST_WORDS = 6  # of one value that the shell took apart, as in: 1 h 30 min 15 s


class _Parser(argparse.ArgumentParser):
    """A parser whose errors are one line."""

    def error(self, message: str) -> NoReturn:
        """Raise, rather than print the usage and exit."""
        raise InputError(f"{message}; see {self.prog} --help")


def parse(words: Sequence[str]) -> tuple[Command, Options]:
    """Read a command line."""
    name, words = _command(list(words))
    for word in takewhile(lambda word: word != "--", words):
        if word in ("-h", "--help"):
            from .help import help_text

            print(help_text(name, short=word == "-h"))
            raise SystemExit(0)
    command = load(name)
    texts, loose = _build(name, command).parse_known_args(_whole_values(command, words))
    loose = [word for word in loose if word != "--"]
    for word in loose:
        if re.match(r"--?[^\d.]", word) and "--" not in words:
            from .suggestions import unknown_option

            raise InputError(unknown_option(word.partition("=")[0], name))
    specs = command.specs()
    given = {field: getattr(texts, field) for field in specs if getattr(texts, field)}
    _check_together(command, list(given))
    values = {field: _read(command, specs[field], text, loose) for field, text in given.items()}
    if loose and not command.positionals:
        raise InputError(
            f"{quoted(loose[0])} belongs to no option, or to one that takes a single value; "
            f"try: {command.example}"
        )
    sweeps = {
        field: several
        for swept in command.sweeps
        for field, several in values.items()
        if specs[field].sets == swept and len(several) > 1
    }
    firsts = {field: several[0] for field, several in values.items()}
    options = command.options(positionals=loose, given=set(given), sweeps=sweeps, **firsts)
    _check_required(name, command, options)
    for field in sweeps.keys() & {"service_rate", "mean_service", "service"}:
        if len(sweeps[field]) == len(firsts.get("priorities", ())) and not options.compare:
            warn(
                f"{specs[field].flags[0]} is a sweep here, each value for all the classes; to give "
                "each class its own, list their mean times or distributions after --class-service"
            )
    if any(in_weeks(" ".join(given[field])) for field in given if _has_times(specs[field])):
        command = command._replace(adapter=partial(_noting_weeks, command))
    return command, options


def _has_times(spec: Spec) -> bool:
    """Say whether an option takes rates or times, alone or in a distribution."""
    return bool(getattr(spec.read, "timed", "")) or spec.value == "D"


def _noting_weeks(command: Command, options: Options) -> Iterator[Report]:
    """Run a command, and say in each report how long a week is."""
    for report in command.adapter(options):
        for result in [report.whole] if report.whole else report.results:
            result.notes = [*result.notes, WEEK_NOTE]
        yield report


def _check_together(command: Command, given: list[str]) -> None:
    """Refuse two options that set the same input."""
    specs = [spec for field, spec in command.specs().items() if field in given and spec.sets]
    for spec in specs:
        flags = [other.flags[0] for other in specs if other.sets == spec.sets]
        if len(flags) > 1:
            raise InputError(f"{' and '.join(flags)} contradict each other; give one")


def _check_required(name: str, command: Command, options: Options) -> None:
    """Refuse a command line on which nothing sets an input that is required."""
    specs = command.specs()
    if command.lenient and not any(specs[field].required for field in options.given):
        return
    settled = {specs[field].sets for field in options.given} | options.optional()
    for spec in specs.values():
        if spec.required and spec.sets not in settled:
            flags = [other.flags[0] for other in specs.values() if other.sets == spec.sets]
            raise InputError(f"{name} needs {' or '.join(flags)}, as in: {command.example}")


def _command(words: list[str]) -> tuple[str, list[str]]:
    """Find the command, which may stand behind options, and give it with the other words."""
    if words[:1] == ["help"] and not os.path.exists("help"):
        words = [*words[1:], "--help"]
    for index, word in enumerate(words):
        if word in NAMES and (index == 0 or words[0].startswith("-")):
            return word, words[:index] + words[index + 1 :]
    if words and words[0].isalpha() and not os.path.exists(words[0]):
        from .suggestions import closest

        hint = closest(words[0], NAMES) or f"the commands are {', '.join(NAMES)}"
        raise InputError(f"{quoted(words[0])} is neither a command nor a file; {hint}")
    return "", words


def _build(name: str, command: Command) -> _Parser:
    """Make the parser that sorts a command's words by option."""
    parser = _Parser(f"waitline {name}".strip(), usage="", add_help=False, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"waitline {__version__}")
    for field, spec in command.specs().items():
        how: dict[str, Any] = {"action": "store_true"}
        if spec.read:
            several = spec.sets in command.sweeps or spec.takes_many
            how = {"action": "extend", "nargs": "+" if several else 1}
        parser.add_argument(*spec.flags, dest=field, **how)
    return parser


def _whole_values(command: Command, words: list[str]) -> list[str]:
    """Put together the words of a rate or time whose option takes only one: --time 1h 30min."""
    single = {
        flag: spec.read.read
        for spec in command.specs().values()
        for flag in spec.flags
        if getattr(spec.read, "timed", "") and not (spec.sets in command.sweeps or spec.takes_many)
    }
    words = list(words)
    for start, flag in enumerate(words, 1):
        for end in range(start + MOST_WORDS, start + 1, -1) if flag in single else ():
            text = " ".join(words[start:end])
            if text[-1:].isalpha() and succeeds(single[flag], text):
                words[start:end] = [text]
                break
    return words


def _read(command: Command, spec: Spec, texts: list[str] | bool, loose: list[str]) -> list[Any]:
    """Read an option's words. A file's name among them goes back to the `loose` ones."""
    if isinstance(texts, bool):
        return [True]
    flag, several = spec.flags[0], spec.sets in command.sweeps
    values: list[Any] = []
    timed = getattr(spec.read, "timed", "")
    texts = _rejoined(texts) if _has_times(spec) else texts
    for index, text in enumerate(texts):
        if index and command.positionals == "FILE" and _is_a_file(spec, text, loose):
            loose.append(text)
            continue
        with refusing(f"{flag} {quoted(text)}"):
            values += _values(spec, text, several)
    if spec.takes_many:
        return [tuple(values)]
    if len(values) > 1 and not several:
        raise InputError(f"{flag} takes one value here, and was given {len(values)}")
    if timed and len(values) > 1:
        _warn_of_sweeps(flag, [text for text in texts if text not in loose])
    return values


def _values(spec: Spec, text: str, several: bool) -> list[Any]:
    """Read one of an option's words, which may be a range."""
    if not text:
        raise ValueError("is empty; give a value")
    if not isinstance(spec.read, Kind):
        return [spec.read(text)]
    one = clock_spelling(text) if spec.read.timed else None
    if one and not (several and succeeds(spec.read.read_range, text)):
        raise ValueError(f"a colon makes a range; for one time, write {one}")
    if spec.sets and not spec.takes_many:
        return spec.read.read_range(text)
    return [spec.read.read(text)]


def _is_a_file(spec: Spec, text: str, loose: list[str]) -> bool:
    """Say whether a word behind an option's first value is the command's file."""
    if spec.takes_many:
        return not loose and os.path.isfile(text)
    return bool(re.search(r"[^\d.,:/eE+-]", text)) and not (
        (split_unit(text) or compound(text)) and text[0].isdigit()
    )


def _rejoined(texts: list[str]) -> list[str]:
    """Put together a value and its unit that the shell took apart: 20 per hour, every 6 min."""
    words: list[str] = []
    for text in texts:
        last = words[-1].lower().split()[-1:] if words else []
        follows = text.lower() in ("per", *SIZES) or last in (["per"], ["every"])
        if words and (follows or (text.lower() == "every" and succeeds(exact, words[-1]))):
            words[-1] += f" {text}"
        else:
            words.append(text)
    return words


def _warn_of_sweeps(flag: str, texts: list[str]) -> None:
    """Warn where what is read as several values looks like one time."""
    for text in texts:
        if (one := clock_spelling(text)) is not None:
            warn(
                f"{flag} {text} is a sweep from {text.replace(':', ' to ')}; for one time, "
                f"write {one}"
            )
    one = "".join(texts).replace(" ", "")
    if len(texts) > 1 and compound(one):
        warn(
            f"{flag} {' '.join(texts)} is a sweep of {len(texts)} values; for one time, write {one}"
        )
