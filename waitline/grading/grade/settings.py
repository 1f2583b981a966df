"""The file that gives single submissions their own build, command or order."""

from __future__ import annotations

import configparser
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from waitline.core.errors import InputError, printable, quoted, refusing
from waitline.core.inputs.answers import read_order
from waitline.core.inputs.text import decoded, file_chunks
from waitline.core.outputs.live import warn

from .class_verdict import ForGrader

KEYS = ("build", "command", "order")


class SettingsLine(ForGrader):
    """A line to be pasted into the file, and so never wrapped or indented."""


def read_settings(path: str, names: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Give each named submission's settings. A section may leave out the folders above it."""
    parser = configparser.ConfigParser(interpolation=None)
    parser.SECTCRE = re.compile(r"\[(?P<header>.+)\]")  # Python 3.9 ends a name at its first ]
    try:
        parser.read_string("".join(decoded(file_chunks(path), path)), path)
    except configparser.Error as error:
        raise InputError(f"{path} is no INI file: {' '.join(str(error).split())}") from None
    settings: dict[str, dict[str, Any]] = {}
    for section in parser.sections():
        own: dict[str, Any] = dict(parser[section])
        where = f"{path}, section {quoted(section)}"
        if unknown := [key for key in own if key not in KEYS]:
            raise InputError(f"{where}: {quoted(unknown[0])} is not build, command or order")
        if "order" in own:
            with refusing(f"{where}: order"):
                own["order"] = read_order(own["order"])
        meant = [x for x in names if _spellings(x) & _spellings(section)]
        meant = meant or [x for x in names if _spellings(Path(x).name) & _spellings(section)]
        if not meant:  # no error, so that one file serves when only some are regraded
            warn(f"{path}: [{section}] matches no submission, so it is not used")
        settings.update(dict.fromkeys(meant, own))
    if (parser.sections() or parser.defaults()) and not settings:
        raise InputError(f"{path} names none of the submissions; the first is [{names[0]}]")
    return settings


def _spellings(name: str) -> set[bytes]:
    """Spell a name as it may be pasted: its accents joined or apart, and escaped or not."""
    forms = (name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name))
    return {printable(str(Path(form))).encode("ascii", "backslashreplace") for form in forms}


def advice(name: str, build: str, command: str) -> list[str]:
    """Own up to a failure that may be ours, and give the lines that would settle it."""
    doubt = ForGrader(
        "This may be our failure to build or drive it, and no fault of the program. To say how, "
        "correct these lines, put them in a file and give it as --settings FILE:"
    )
    lines = f"[{name}]", f"build = {build}".strip(), f"command = {command}", "order = n,lambda,mu,M"
    return [doubt, *map(SettingsLine, lines)]
