"""Turns a command line into checked values, with a helpful line for every mistake."""

from __future__ import annotations

import argparse
import itertools
import math
import os
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from ..errors import InputError, quoted, refusing
from ..inputs.numbers import Kind
from ..limits import SWEEP_POINTS
from ..outputs.tables import paragraph
from .options import COMMANDS, OPTIONS

DEFAULTS = {"seed": 1, "format": "text"}
PIPELINE_HELP = """STOP_TIME defaults to 1e6. INFO_LEVEL: 0 errors only, 1 warnings too,
2 normal (the default), 3 every event. The result prints at all levels."""
SWEEP_HELP = """A model option takes several values (-M 2 3 4) or a range (-M 1:10,
--load 0.25:0.95:0.1). Numbers may be written 1e6, 100/30 or 80%."""


class Arguments(argparse.Namespace):
    """A command's values: an attribute for every option, None where it was not given."""

    command: str
    positionals: list[str]
    given: set[str]
    sweeps: dict[str, list[Any]]  # the options with several values, the slowest first

    def points(self) -> list[Arguments]:
        """Give a copy of the arguments for every combination of the swept values."""
        count = math.prod(map(len, self.sweeps.values()))
        if count > SWEEP_POINTS:
            raise InputError(f"this sweep has {count:,} points; the most is {SWEEP_POINTS:,}")
        return [
            Arguments(**{**vars(self), **dict(zip(self.sweeps, values))})
            for values in itertools.product(*self.sweeps.values())
        ]

    def swept(self) -> list[str]:
        """Name the inputs that vary."""
        return [OPTIONS[name].input for name in self.sweeps]


class _Parser(argparse.ArgumentParser):
    """A parser whose errors are one line, and whose help is 80 columns wide."""

    def error(self, message: str) -> NoReturn:
        """Raise, rather than print the usage and exit."""
        raise InputError(f"{message}; see {self.prog} --help")


def parse(words: Sequence[str]) -> Arguments:
    """Read a command line."""
    name, words = _command(list(words))
    command = COMMANDS[name]
    texts, loose = _build(name).parse_known_args(words)
    loose = [word for word in loose if word != "--"]
    for word in loose:
        if re.match(r"--?[^\d.]", word) and "--" not in words:
            raise InputError(_unknown_option(word.partition("=")[0], name))
    arguments = Arguments(**{**dict.fromkeys(OPTIONS), **DEFAULTS, **dict(command.defaults)})
    arguments.command, arguments.given, arguments.sweeps = name, set(), {}
    for group in command.options.split():
        options = group.lstrip("!").split("|")
        present = [option for option in options if getattr(texts, option)]
        flags = [OPTIONS[option].flags.split()[0] for option in present or options]
        if len(present) > 1:
            raise InputError(f"{' and '.join(flags)} contradict each other; give one")
        if not present and group.startswith("!"):
            raise InputError(f"{name} needs {' or '.join(flags)}, as in: {command.example}")
        for option in present:
            _store(arguments, option, getattr(texts, option), loose)
    if loose and not command.positionals:
        raise InputError(f"{quoted(loose[0])} belongs to no option; try: {command.example}")
    arguments.positionals = loose
    return arguments


def _command(words: list[str]) -> tuple[str, list[str]]:
    """Find the command, which may stand behind options, and give it with the other words."""
    if words[:1] == ["help"] and not os.path.exists("help"):
        words = [*words[1:], "--help"]
    for index, word in enumerate(words):
        if word and word in COMMANDS and (index == 0 or words[0].startswith("-")):
            return word, words[:index] + words[index + 1 :]
    if words and words[0].isalpha() and not os.path.exists(words[0]):
        names = [name for name in COMMANDS if name]
        hint = _closest(words[0], names) or f"the commands are {', '.join(names)}"
        raise InputError(f"{quoted(words[0])} is neither a command nor a file; {hint}")
    return "", words


def _names(command: str) -> list[str]:
    """List a command's options."""
    return re.findall(r"\w+", COMMANDS[command].options)


def _build(name: str) -> _Parser:
    """Make the parser that sorts a command's words by option, and prints its help."""
    command = COMMANDS[name]
    program = f"waitline {name}".strip()
    sections = ["example:\n" + " \\\n".join(_wrapped(command.example))]
    if not name:
        listed = [f"  {each:<9} {about.summary}" for each, about in COMMANDS.items() if each]
        sections.insert(0, "\n".join(["commands (each has its own --help):", *listed]))
    sections += [PIPELINE_HELP] * (name == "pipeline") + [SWEEP_HELP] * command.sweeps
    parser = _Parser(
        prog=program,
        usage=f"{program} [OPTIONS] {command.positionals}".strip()
        + ("" if name else "\n       waitline COMMAND [OPTIONS]"),
        description="\n".join(paragraph(command.summary[0].upper() + command.summary[1:])),
        epilog="\n\n".join(sections),
        formatter_class=lambda prog: _Help(prog, max_help_position=28, width=80),
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"waitline {__version__}")
    defaults = {**DEFAULTS, **dict(command.defaults)}
    for option in sorted(_names(name), key=list(OPTIONS).index):
        flags, value, read, text, sweepable = OPTIONS[option]
        text += f" (default {defaults[option]})".replace(".0)", ")") if option in defaults else ""
        how: dict[str, Any] = {"action": "store_true"}
        if read:
            several = sweepable and command.sweeps
            how = {"action": "extend", "nargs": "+" if several else 1, "metavar": value}
        parser.add_argument(*flags.split(), dest=option, help=text.replace("%", "%%"), **how)
    return parser


class _Help(argparse.RawDescriptionHelpFormatter):
    """Shows an option's value once, since the closing lines explain sweeps."""

    def _format_action_invocation(self, action: argparse.Action) -> str:
        """Write an option's flags and value."""
        return f"{', '.join(action.option_strings)} {action.metavar or ''}".strip()


def _wrapped(example: str) -> list[str]:
    """Break a long example before its last option."""
    head, _, tail = example.rpartition(" --")
    return [f"  {example}"] if len(example) <= 78 else [f"  {head}", f"    --{tail}"]


def _store(arguments: Arguments, name: str, texts: list[str] | bool, loose: list[str]) -> None:
    """Read an option's words. A log's name among them goes back to the `loose` ones."""
    option, command = OPTIONS[name], COMMANDS[arguments.command]
    flag = option.flags.split()[0]
    arguments.given.add(name)
    if isinstance(texts, bool) or option.read is None:
        setattr(arguments, name, True)
        return
    values: list[Any] = []
    for index, text in enumerate(texts):
        if index and arguments.command == "replay" and re.search(r"[^\d.,:/eE+-]", text):
            loose.append(text)
            continue
        with refusing(f"{flag} {quoted(text)}"):
            if not text:
                raise ValueError("is empty; give a value")
            if not isinstance(option.read, Kind):
                values.append(option.read(text))
            else:
                values += option.read.read_range(text) if option.input else [option.read.read(text)]
    if len(values) > 1 and not (option.input and command.sweeps):
        raise InputError(f"{flag} takes one value here, and was given {len(values)}")
    setattr(arguments, name, values[0])
    if len(values) > 1:
        arguments.sweeps[name] = values


def _unknown_option(flag: str, command: str) -> str:
    """Word the error for an option that a command does not have."""
    owners = [
        name or "the prompts"
        for name in COMMANDS
        if any(flag in OPTIONS[option].flags.split() for option in _names(name))
    ]
    if owners:
        return f"{flag} does not go with {command or 'the prompts'}; it is for {', '.join(owners)}"
    flags = [each for option in _names(command) for each in OPTIONS[option].flags.split()]
    hint = _closest(flag, flags) or f"see {f'waitline {command}'.strip()} --help"
    return f"there is no option {quoted(flag)}; {hint}"


def _closest(word: str, choices: Sequence[str]) -> str | None:
    """Suggest the choice that a misspelt word may have meant."""
    from difflib import get_close_matches

    bare = {choice.lstrip("-").lower(): choice for choice in choices}
    close = get_close_matches(word.lstrip("-").lower(), bare, 1)
    return f"did you mean {bare[close[0]]}?" if close else None
