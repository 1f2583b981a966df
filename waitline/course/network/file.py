"""A network's file or dict, read into a section for each station; and --set, which changes them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from waitline.core import limits
from waitline.core.command import choice
from waitline.core.errors import InputError, quoted, refusing
from waitline.core.inputs import distributions, numbers
from waitline.core.inputs.text import at_most, file_chunks, lines, plain
from waitline.core.inputs.units import SIZES, Timed, clock_spelling, compound, glued
from waitline.core.options import Model
from waitline.core.outputs import live

from .routes import QUOTES, folded, nearest, read_routes, without_comment

READERS: dict[str, Any] = {  # a Kind, or a function of the text
    "lambda": numbers.FREQUENCY,
    "mean-interarrival": numbers.DURATION,
    "arrivals": partial(distributions.read, arrivals=True),
    "arrivals-sd": numbers.TIME,
    "mu": numbers.FREQUENCY,
    "mean-service": numbers.DURATION,
    "service": distributions.read,
    "service-sd": numbers.TIME,
    "servers": numbers.CHANNELS_OR_INF,
    "to": str,  # it is read once the stations' names are known
    "population": numbers.Kind(
        int, 1, limits.POPULATION, f"a whole number from 1 to {limits.POPULATION:,}"
    ),
    "visits": numbers.RATE,
    "capacity": numbers.CHANNELS_OR_INF,
    "when-full": choice("lose", "block"),
}
ALIASES = {flag: spec.flags for spec in Model.specs().values() for flag in spec.flags}
SPELLINGS = {  # each key and its aliases among the options of `run`, in letters alone
    flag.replace("-", "").lower(): key for key in READERS for flag in ALIASES.get(f"--{key}", [key])
}
MEANT = {  # what other tools call a thing, in letters alone, and the key that is suggested
    **dict.fromkeys(("servicetime", "thinktime", "time"), "mean-service"),
    **dict.fromkeys(("buffer", "k", "queuesize", "room"), "capacity, which counts those served"),
    **dict.fromkeys(("next", "route", "routing"), "to"),
    "\N{GREEK SMALL LETTER LAMDA}": "lambda",
    "\N{GREEK SMALL LETTER MU}": "mu",
}
SAME_THING = {"mean-interarrival": "lambda", "mean-service": "mu"}
# A semicolon begins a comment, but not within 1;2 nor between the times of uniform:1; 4min.
COMMENT = re.compile(r"(?<![0-9]);|;(?![0-9])")
COMMENT_AFTER_TIMES = re.compile(rf"(?i);(?!\s*[0-9.](?:[0-9.,/=%\s]|{'|'.join(SIZES)})*(?:;|$))")


class Entry(NamedTuple):
    """A key's value as it was written."""

    text: str
    where: str  # an error about it begins with this


class Section(NamedTuple):
    """One station as it was written."""

    name: str
    where: str
    entries: dict[str, Entry]  # by the standard spelling of their keys


class Setting(NamedTuple):
    """The values that --set gives to one key."""

    name: str  # such as users.population
    values: list[str]


Sections = dict[str, Section]  # by their folded names, in the file's order


def read_sections(source: str | os.PathLike[str] | Mapping[Any, Any]) -> Sections:
    """Read a file, or a dict that holds a dict of keys for each station."""
    return _from_dict(source) if isinstance(source, Mapping) else _from_file(os.fspath(source))


def names_of(sections: Sections) -> tuple[str, ...]:
    """List the stations' names as they were written."""
    return tuple(section.name for section in sections.values())


def _from_file(path: str) -> Sections:
    """Read an INI file."""
    sections: Sections = {}
    section = None
    for where, line in _filled_lines(path):
        if heading := re.fullmatch(r"\[([^\]]*)\]\s*(?:[#;].*)?", line):
            section = _add_section(sections, heading[1], where)
        elif not (pair := re.match(r"([^\[=:#;]+)[=:]([^#]*)", line)):
            raise InputError(f"{where}: {quoted(line)} is neither [station] nor key = value")
        elif section is None:
            raise InputError(f"{where}: a key belongs to a station; put a line like [desk] above")
        else:
            key, text = _standard_key(pair[1], where), pair[2]
            if key != "to":
                comment = COMMENT_AFTER_TIMES if key in ("arrivals", "service") else COMMENT
                text = comment.split(text)[0]
            _add_entry(section, key, Entry(_unquoted(text), where))
    if not sections:
        raise InputError(f"{path} has no station; begin each with a line like [desk]")
    for section in sections.values():
        if to := section.entries.get("to"):
            with refusing(f"{to.where}: to"):
                text = without_comment(to.text, names_of(sections))
            section.entries["to"] = Entry(text, to.where)
    return sections


def _filled_lines(path: str) -> Iterator[tuple[str, str]]:
    """Yield each line that is not blank or a comment, after the words that say where it is."""
    chunks = at_most(file_chunks(path), limits.ANSWER_BYTES, path)
    for number, line in enumerate(lines(chunks, path), 1):
        # Bytes that are not UTF-8 are taken as Windows' Western code page.
        line = re.sub(
            "[\udc80-\udcff]",
            lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"),
            plain(line),
        )
        if line and line[0] not in "#;":
            yield f"{path}, line {number}", line


def _from_dict(stations: Mapping[Any, Any]) -> Sections:
    """Read a dict. Its values become the texts that a file would have, and None is left out."""
    if not stations or not all(isinstance(keys, Mapping) for keys in stations.values()):
        raise InputError("give each station a dict, as in {'desk': {'lambda': 2, 'mu': 3}}")
    sections: Sections = {}
    for name, keys in stations.items():
        where = f"station {quoted(str(name))}"
        section = _add_section(sections, plain(str(name)), where)
        for spelling, value in keys.items():
            key = _standard_key(str(spelling), where)
            if key == "to" and isinstance(value, Mapping):
                value = ", ".join(f"{to}: {chance}" for to, chance in value.items()) or None
            if value is not None:
                _add_entry(section, key, Entry(plain(str(value)), where))
    return sections


def _add_section(sections: Sections, name: str, where: str) -> Section:
    """Begin a station."""
    name = " ".join(_unquoted(name).split())
    if not folded(name) or not name.isprintable() or re.search("[#;,=%]", name):
        raise InputError(f"{where}: give the station a name, with none of # ; , = % in it")
    if first := sections.get(folded(name)):
        raise InputError(f"{where}: [{name}] is given twice ({first.where}); rename one of them")
    if len(sections) == limits.STATIONS:
        raise InputError(f"{where}: a network may have {limits.STATIONS} stations at most")
    sections[folded(name)] = Section(name, where, {})
    return sections[folded(name)]


def _add_entry(section: Section, key: str, entry: Entry) -> None:
    """Give a station a key, unless it has one for the same thing."""
    for other in section.entries:
        if SAME_THING.get(other, other) == SAME_THING.get(key, key):
            given = f"{key} twice" if other == key else f"both {other} and {key}"
            raise InputError(f"{entry.where}: [{section.name}] is given {given}; keep one")
    section.entries[key] = entry


def _unquoted(text: str) -> str:
    """Take off a pair of quotes. A lone one stays, since 5' may mean minutes."""
    return re.sub(f"^[{QUOTES}](.*)[{QUOTES}]$", r"\1", text.strip()).strip()


def _standard_key(spelling: str, where: str) -> str:
    """Give a key's standard spelling."""
    letters = re.sub("[-_ \u2010-\u2014]", "", folded(spelling))
    if letters in SPELLINGS:
        return SPELLINGS[letters]
    from waitline.course.run_command import RunOptions

    flags = (flag for spec in RunOptions.specs().values() for flag in spec.flags)
    if letters in (flag.replace("-", "").lower() for flag in flags):
        raise InputError(
            f"{where}: {spelling.strip()} is an option of `run` that a network's station does "
            "not have; leave it out"
        )
    hint = f"did you mean {MEANT[letters]}?" if letters in MEANT else nearest(spelling, READERS)
    raise InputError(f"{where}: there is no key {quoted(spelling.strip())}; {hint}")


@lru_cache(maxsize=4096)  # a sweep reads the same text at every point
def read_value(key: str, text: str) -> Any:
    """Read one value as `run` does. Unlimited servers or capacity are 0."""
    reader = READERS[key]
    if not text:
        raise ValueError("is empty; give a value, or leave the key out")
    if key == "lambda" and re.fullmatch(r"0([.,]0+)?", text):  # as textbooks list inner stations
        return 0.0
    if not isinstance(reader, numbers.Kind):
        if re.fullmatch(r"(?i)(gamma|lognormal)\s*:\s*[1-9][0-9.]*,.*", text):
            raise ValueError(f"takes one number, the CV, as in 1.5; or give a mean and {key}-sd")
        if key in ("arrivals", "service") and text[0].isdigit():
            cure = "lambda or mean-interarrival" if key == "arrivals" else "mu or mean-service"
            raise ValueError(f"names a distribution; a rate or a mean goes under {cure}")
        return reader(text)
    if ":" in text:
        one = clock_spelling(text) if reader.timed else None
        cure = f"for one time, write {one}" if one else "give one value, and sweep it with --set"
        raise ValueError(f"a colon makes a range; {cure}")
    return reader.read(text) if reader.timed else reader.read_range(text)[0]


def read_settings(words: Sequence[str], sections: Sections) -> list[Setting]:
    """Read the words after --set. STATION.KEY=VALUE begins a setting, and more values follow."""
    groups: list[tuple[str, str, list[str]]] = []
    for word in map(plain, words):
        if start := re.fullmatch(r"([^=]+)\.([^=.:0-9]+)=(.*)", word):
            groups.append((start[1], start[2], [start[3]]))
        elif not groups or re.match(r"[^=:]*=", word):
            raise InputError(f"--set {quoted(word)}: write STATION.KEY=VALUE, as in desk.servers=2")
        else:
            groups[-1][2].append(word)
    settings = []
    changed = {name: Section(each.name, each.where, {}) for name, each in sections.items()}
    for station, spelling, texts in groups:
        where = f"--set {station}.{spelling}"
        if folded(station) not in sections:
            hint = nearest(station, names_of(sections))
            raise InputError(f"{where}: there is no station {quoted(station)}; {hint}")
        section, key = changed[folded(station)], _standard_key(spelling, where)
        _add_entry(section, key, Entry("", where))
        texts = [_unquoted(text) for text in texts if text.strip()]
        with refusing(where):
            if not texts:
                raise ValueError("is empty; give a value")
            values = _routes(texts, names_of(sections)) if key == "to" else _values(key, texts)
        settings.append(Setting(f"{section.name}.{key}", values))
    return settings


def _routes(words: list[str], names: tuple[str, ...]) -> list[str]:
    """Give the values of a `to`: one that the shell took apart, or else one for each word."""
    read, whole = partial(read_routes, names=names), " ".join(words)
    if not numbers.succeeds(read, whole) and all(numbers.succeeds(read, each) for each in words):
        return words
    read(whole)
    return [whole]


def _values(key: str, words: list[str]) -> list[str]:
    """Give a setting's values, with units joined to their numbers and ranges written out."""
    # A word in quotes is one value if it reads as one, but "5 100" is two and not 5,100.
    texts = [part for word in words for part in re.split(r"(?<=[0-9]) +(?=[0-9])", word)]
    if not all(numbers.succeeds(partial(read_value, key), text) for text in texts):
        texts = glued(" ".join(words)).split()
    if getattr(READERS[key], "timed", ""):
        one = clock_spelling(texts[0]) or "".join(texts)
        if compound(one) and one != texts[0]:
            live.warn(f"{key}={' '.join(texts)} is a sweep; for one time, write {one}")
    values: list[str] = []
    for text in texts:
        with refusing(quoted(text)):
            values += _written_out(key, text)
        if len(values) > limits.SWEEP_POINTS:
            raise ValueError(f"a sweep may have {limits.SWEEP_POINTS:,} points at most")
    return values


def _written_out(key: str, text: str) -> list[str]:
    """Check one word of a setting, and list the values that it stands for."""
    reader = READERS[key]
    if isinstance(reader, numbers.Kind):
        if "," in text and (reader.whole or not numbers.succeeds(reader.read_range, text)):
            raise ValueError("put spaces between values and no commas, as in 1 2.5 1000")
        if ":" in text:
            return [x.text if isinstance(x, Timed) else str(x) for x in reader.read_range(text)]
    read_value(key, text)
    return [text]
