"""The files from which a program reads its four values: found, and rewritten for each run."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from waitline.core.errors import InputError
from waitline.core.inputs.answer_file import read_answers
from waitline.core.inputs.text import decoded

SUFFIXES = (".txt", ".in", ".dat", ".csv", ".cfg", "")
MOST_BYTES = 1000  # a few groups of four numbers; anything longer is prose or output
NUMBER = re.compile(r"(?<![\w.])(?:[0-9]*\.)?[0-9]+(?![\w.])")
Layout = tuple[list[str], list[str]]  # the text around a file's numbers, and the name of each


def find(root: Path) -> dict[Path, Layout]:
    """Give each answer file under a folder, and its layout."""
    return {path: found for path in sorted(root.rglob("*")) if (found := _layout(path))}


def plain(order: Sequence[str]) -> Layout:
    """Give the layout of a file with a value on each line."""
    return ["", *("\n" for _ in order)], list(order)


def write(files: Mapping[Path, Layout], answers: Mapping[str, float]) -> None:
    """Put a scenario's values in place of the numbers in each file."""
    for path, (between, names) in files.items():
        rest = "".join(f"{answers[name]:.15g}{text}" for name, text in zip(names, between[1:]))
        with suppress(OSError):  # the program may have taken the file's folder away
            path.unlink(missing_ok=True)
            path.write_text(between[0] + rest, "utf-8", "replace")


def _layout(path: Path) -> Layout | None:
    """Give a file's layout, if it holds answers."""
    if path.suffix.lower() not in SUFFIXES or not path.is_file():
        return None
    with suppress(InputError, OSError):
        if path.stat().st_size <= MOST_BYTES:
            names = [name for scenario in read_answers(str(path)) for name in scenario.values]
            between = NUMBER.split("".join(decoded([path.read_bytes()], path.name)))
            if len(between) == len(names) + 1:
                return between, names
    return None
