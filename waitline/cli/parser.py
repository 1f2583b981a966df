"""Turns a command line into checked values, with a helpful line for every mistake."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from ..errors import InputError, quoted, refusing
from ..inputs.numbers import Kind
from ..inputs.units import SIZES, split_unit
from ..outputs.tables import paragraph
from .command import Command, Options, Spec
from .commands import NAMES, load

SWEEP_HELP = """A model option takes several values (-M 2 3 4) or a range (-M 1:10,
--load 0.25:0.95:0.1). Numbers may be written 1e6, 100/30 or 80%, and rates and
times with units: 20/h, 2.5min."""


class _Parser(argparse.ArgumentParser):
    """A parser whose errors are one line, and whose help is 80 columns wide."""

    def error(self, message: str) -> NoReturn:
        """Raise, rather than print the usage and exit."""
        raise InputError(f"{message}; see {self.prog} --help")


def parse(words: Sequence[str]) -> tuple[Command, Options]:
    """Read a command line."""
    name, words = _command(list(words))
    command = load(name)
    texts, loose = _build(name, command, words).parse_known_args(words)
    loose = [word for word in loose if word != "--"]
    for word in loose:
        if re.match(r"--?[^\d.]", word) and "--" not in words:
            raise InputError(_unknown_option(word.partition("=")[0], name))
    specs = command.specs()
    given = {field: getattr(texts, field) for field in specs if getattr(texts, field)}
    _check_together(name, command, list(given))
    values = {field: _read(command, specs[field], text, loose) for field, text in given.items()}
    if loose and not command.positionals:
        raise InputError(f"{quoted(loose[0])} belongs to no option; try: {command.example}")
    sweeps = {
        field: several
        for swept in command.sweeps
        for field, several in values.items()
        if specs[field].sets == swept and len(several) > 1
    }
    firsts = {field: several[0] for field, several in values.items()}
    return command, command.options(positionals=loose, given=set(given), sweeps=sweeps, **firsts)


def _check_together(name: str, command: Command, given: list[str]) -> None:
    """Refuse two options that set the same input, or none where one is required."""
    specs = command.specs()
    modelled = any(specs[field].required for field in given)
    for spec in specs.values():
        rivals = [field for field, other in specs.items() if spec.sets and other.sets == spec.sets]
        present = [field for field in rivals if field in given]
        flags = [specs[field].flags[0] for field in present or rivals]
        if len(present) > 1:
            raise InputError(f"{' and '.join(flags)} contradict each other; give one")
        if spec.required and not present and (modelled or not command.lenient):
            raise InputError(f"{name} needs {' or '.join(flags)}, as in: {command.example}")


def _command(words: list[str]) -> tuple[str, list[str]]:
    """Find the command, which may stand behind options, and give it with the other words."""
    if words[:1] == ["help"] and not os.path.exists("help"):
        words = [*words[1:], "--help"]
    for index, word in enumerate(words):
        if word in NAMES and (index == 0 or words[0].startswith("-")):
            return word, words[:index] + words[index + 1 :]
    if words and words[0].isalpha() and not os.path.exists(words[0]):
        hint = _closest(words[0], NAMES) or f"the commands are {', '.join(NAMES)}"
        raise InputError(f"{quoted(words[0])} is neither a command nor a file; {hint}")
    return "", words


def _build(name: str, command: Command, words: Sequence[str]) -> _Parser:
    """Make the parser that sorts a command's words by option, and prints its help."""
    program = f"waitline {name}".strip()
    usage = f"{program} [OPTIONS] {command.positionals}".strip()
    sections = ["example:\n" + " \\\n".join(_wrapped(command.example))]
    if not name and {"-h", "--help"} & set(words):  # only the help needs every command loaded
        usage += "\n       waitline COMMAND [OPTIONS]"
        listed = [f"  {each:<9} {load(each).summary}" for each in NAMES]
        sections.insert(0, "\n".join(["commands (each has its own --help):", *listed]))
    if command.remarks:
        sections.append("\n".join(paragraph(command.remarks)))
    if command.sweeps:
        sections.append(SWEEP_HELP)
    parser = _Parser(
        prog=program,
        usage=usage,
        description="\n".join(paragraph(command.summary[0].upper() + command.summary[1:])),
        epilog="\n\n".join(sections),
        formatter_class=lambda prog: _Help(prog, max_help_position=28, width=80),
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"waitline {__version__}")
    for field, spec in command.specs().items():
        text, default = spec.help, spec.default
        if default:
            text += f" (default {default})".replace(".0)", ")")
        how: dict[str, Any] = {"action": "store_true"}
        if spec.read:
            several = spec.sets in command.sweeps or spec.takes_many
            how = {"action": "extend", "nargs": "+" if several else 1, "metavar": spec.value}
        parser.add_argument(*spec.flags, dest=field, help=text.replace("%", "%%"), **how)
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


def _read(command: Command, spec: Spec, texts: list[str] | bool, loose: list[str]) -> list[Any]:
    """Read an option's words. A file's name among them goes back to the `loose` ones."""
    if isinstance(texts, bool):
        return [True]
    flag, several = spec.flags[0], spec.sets in command.sweeps
    values: list[Any] = []
    for index, text in enumerate(_rejoined(texts) if getattr(spec.read, "timed", "") else texts):
        if index and command.positionals == "FILE" and _is_a_file(spec, text, loose):
            loose.append(text)
            continue
        with refusing(f"{flag} {quoted(text)}"):
            if not text:
                raise ValueError("is empty; give a value")
            if not isinstance(spec.read, Kind):
                values.append(spec.read(text))
            else:
                values += (
                    spec.read.read_range(text)
                    if spec.sets and not spec.takes_many
                    else [spec.read.read(text)]
                )
    if spec.takes_many:
        return [tuple(values)]
    if len(values) > 1 and not several:
        raise InputError(f"{flag} takes one value here, and was given {len(values)}")
    return values


def _is_a_file(spec: Spec, text: str, loose: list[str]) -> bool:
    """Say whether a word behind an option's first value is the command's file."""
    if spec.takes_many:
        return not loose and os.path.isfile(text)
    return bool(re.search(r"[^\d.,:/eE+-]", text)) and not (split_unit(text) and text[0].isdigit())


def _rejoined(texts: list[str]) -> list[str]:
    """Put together a value and its unit that the shell took apart: 20 per hour."""
    words: list[str] = []
    for text in texts:
        if words and (text.lower() in ("per", *SIZES) or words[-1].endswith(" per")):
            words[-1] += f" {text}"
        else:
            words.append(text)
    return words


def _unknown_option(flag: str, command: str) -> str:
    """Word the error for an option that a command does not have."""
    flags = {
        name: [each for spec in load(name).specs().values() for each in spec.flags]
        for name in ("", *NAMES)
    }
    owners = [name or "the prompts" for name in flags if flag in flags[name]]
    if owners:
        return f"{flag} does not go with {command or 'the prompts'}; it is for {', '.join(owners)}"
    hint = _closest(flag, flags[command]) or f"see {f'waitline {command}'.strip()} --help"
    return f"there is no option {quoted(flag)}; {hint}"


def _closest(word: str, choices: Sequence[str]) -> str | None:
    """Suggest the choice that a misspelt word may have meant."""
    from difflib import get_close_matches

    bare = {choice.lstrip("-").lower(): choice for choice in choices}
    close = get_close_matches(word.lstrip("-").lower(), bare, 1)
    return f"did you mean {bare[close[0]]}?" if close else None
