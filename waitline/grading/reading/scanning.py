"""Sifts a program's output for the lines that may matter, and finds the values in a line.

A line is first put into one form: labels, each followed by its value.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from waitline.core.errors import InputError
from waitline.core.inputs.text import at_most, lines, plain
from waitline.core.limits import OUTPUT_BYTES

from .labels import ANALYTICAL, IDEAS, MEMBER, ONE_MEMBER, SIMULATED, side_of

REPEATS = 60  # a line that comes more often, but for its numbers, is debugging
MOST_KEPT = 20_000
WIDEST = 1000  # characters read at the end of a line, which bounds the time of every pattern
NO_DIGITS = str.maketrans("", "", "0123456789.-+e []")
PROGRESS = re.compile(
    r"\W*(after|at|step|event|iteration|time|t)\b( (time|t|step|event|customer))?[ =:#]*\d",
    re.IGNORECASE,
)
MEMBER_TITLE = re.compile(
    rf"(?i)\W*(?:\w+ for )?{MEMBER}(?: number| no| id)?\W*(\d{{1,4}}|[a-h])\b"
)
MEMBER_TABLE = re.compile(rf"(?i)\W*(?:{MEMBER}|id)\b\D*$")
EVENT = re.compile(r"(?i)\W*(t|time|clock)[ =:]*\d+\.\d+ .*\d")
COLOUR = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07]*\x07|[()].|.)")
# Every label that can be read has one of these, so a flood of other lines is passed over.
STEMS = re.compile(
    r"av|mean|exp|pro|perc|chan|idl|empt|uti|bus|wai|que|lin|sys|sim|an[al]|theo|form|calc|act|"
    r"obs|arri|serv|la|mu|rho|\b[pwlmn]|[^ -~]"
)
NUMBER = (
    r"(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?(?!\d)|0,\d+(?![.\d])|\d+,\d{4,}(?![.\d])"
    r"|\d+/\d+(?![.\d])|\d+\.\d+|\.\d+|\d+)(?:e[+-]?\d+)?"
)
NOT_FINITE = r"\d\.\#\w+|nan(?:\(\w*\))?|inf(?:inity)?|\N{INFINITY}"
VALUE = re.compile(
    rf"(?:(?<![\w.])[+-])?(?<![\w.^*/])(?:{NOT_FINITE}|{NUMBER})(?: ?%)?"
    r"(?=(?:s|secs?|mins?|h|hrs?)?\b(?![./]\d)|(?<=[^\w]))",
    re.IGNORECASE,
)
BLANK_CELL = re.compile(r"(?<![^\s|])(?:-{2,}|n/?a|(?<=[\s|]{2})-)(?![^\s|])", re.IGNORECASE)
# What a compiler says and quotes, when `make` and the program share a pipe.
COMPILER = re.compile(
    r"^\S+:\d+:(\d+:)? (warning|error|note)|^ *\d+ \|  .*[;{]\s*(//.*)?$"
    r"|\b(double|float|int|auto) \w+ ?[=,(].*;"
)
RULES = {
    **dict.fromkeys(range(0x2500, 0x25A0), " "),  # box drawing
    **dict.fromkeys(map(ord, "\u2502\u2503\u2551"), "|"),
    **dict.fromkeys(map(ord, "\N{EN DASH}\N{EM DASH}"), "-"),
}
DECIMAL = r"\d+\.\d+(?:[eE][+-]?\d+)?"
# The rest of a line, if it is words and no table's cell.
LABEL = r"(?!(?i:nan|inf|n/?a)\b)([\[(]?[^\W\d][^=:.]*)\.?$"
SIDE_WORD = "|".join(f"{IDEAS[ANALYTICAL]} {IDEAS[SIMULATED]} expected".split())
# Each pattern, and what is put in its place. They are applied in this order.
REWRITES = [
    (r"(?:np\.)?float(?:32|64)\(([^()]*)\)", r"\1"),  # as NumPy shows a number
    (r"(?i)\b([PLW])[ -]?sub[ -]?([0oqs]|zero)\b", r"\1\2"),
    (r"(?i)\bP(?:r|rob)? ?[(\[] ?(?:(?:wq?|wait\w*|delay) ?> ?0|n ?>= ?[mc]) ?[)\]]", "Pwait"),
    (r"(?i)\bP(?:r|rob)? ?[(\[](?:[^()\[\]]*[<>][^()\[\]]*|[n =]*[1-9]\d*)[)\]]", "Pn"),
    # A space or a line end that the program left out.
    (r"(?:(?<=[A-Za-z]{2})|(?<=\b[LW])|(?<=\bP0))(?=\d+\.\d)", " "),
    (r"(\d\.\d+%?)(?=[A-DF-Z]|[A-Za-z]{3})", r"\1 "),
    (r"\b(\d+) (?:out )?of (?:the )?[\d,]+(?= [a-z])", r"\1"),  # 812 of 5000 customers waited
    # The value first. A whole number needs a sign or a bracket, or it may be a list's mark.
    (rf"^\s*(-?{DECIMAL}%?)(?:\s*(?:[=:]|<?-+>?)\s*|\s+){LABEL}", r"\2 = \1"),
    (  # 0.17 had to wait, against theory: 0.16
        rf"^\s*(-?{DECIMAL}%?) +([^\d\s][^\d=:]*?)(?=\(?\b(?i:{SIDE_WORD})\b[a-z ]*[:= ] ?\d)",
        r"\2 = \1 ",
    ),
    (rf"^\s*(\d+%?)\s*(?:=|<-+|(?=\[))\s*{LABEL}", r"\2 = \1"),
    (rf"(= ?{DECIMAL}%?) ?:", r"\1,"),  # a remark after the value
]
CLAUSE = re.compile(rf"(?:([A-Za-z' ]+) | *)({DECIMAL}%?) ((?(1)[a-z][a-z' ]*|[A-Za-z' ()]+))")
WHOLE = r"\d+(?:,\d{3}){0,4}"
# How a prompt says which answers it takes.
RANGES = (
    rf"(?:between|from) {WHOLE} ?(?:and|-) ?{WHOLE}",
    rf"(?:from )?{WHOLE}(?: to | through |-){WHOLE}",
    rf"\[{WHOLE} ?[-,] ?{WHOLE}\]",
    rf"(?:up to|at most|at least|(?<=, )(?:min|max)\w*(?: ?[=:])?) ?{WHOLE}",
)
MARGIN = (  # +/- 0.01, [0.36, 0.39] or 0.36..0.39
    rf"(?:\+/?-|\N{{PLUS-MINUS SIGN}}) ?[\d.e-]+%?|\[ ?{DECIMAL} ?(?:[,;-]|to) ?{DECIMAL} ?\]"
    r"|(?<!\S)\S*\d\.\.\d\S*"
)
# List marks, ranges, margins of error and bracketed remarks hold numbers that are no values.
MASKED = re.compile(
    r"^[^\w.]*\(?\d{1,2}(?:\.\)|[.)]) +(?=[^\W\d])"
    rf"|{MARGIN}|\((?!0\)| ?n ?= ?0)(?=[^()]*\))[^()]*(?<![^\W\d])\d[^()]*\)"
    rf"|(?<![\w.])(?i:{'|'.join(RANGES)})(?!\.?\d)"
    r"|\.{2,}|(?<![-_])[-_]{2,}(?=\d)"
)


class LabelledValue(NamedTuple):
    """A value in a line, and the text between it and the value before."""

    label: str
    text: str  # empty for a table's blank cell
    column: int  # of its middle
    after: str  # the rest of the line


def sift(chunks: Iterable[bytes], name: str) -> tuple[list[tuple[int, str]], list[str]]:
    """Give the numbered lines worth reading, and one line of each kind left out as debugging."""
    kept: list[tuple[int, str, str]] = []
    seen: Counter[str] = Counter()
    flooding: dict[str, str] = {}
    since_words = 0
    for number, line in enumerate(lines(at_most(chunks, OUTPUT_BYTES, name), name, clip=True), 1):
        shape = line.translate(NO_DIGITS)
        if shape in flooding:
            since_words = REPEATS
            continue
        since_words = 0 if shape.strip() else since_words + 1
        # Bare numbers matter only just below a label or the head of a table.
        if since_words > (REPEATS if len(kept) <= 500 and line.count(".") > 1 else 3):
            continue
        if len(kept) > 500 and shape and not STEMS.search(line[-WIDEST:].lower()):
            continue
        seen[shape] += bool(shape.strip())
        if seen[shape] > REPEATS or (seen[shape] == 3 and PROGRESS.match(line)):
            flooding[shape] = line
        kept.append((number, shape, line))
        if len(kept) > MOST_KEPT:
            raise InputError(
                f"{name} has over {MOST_KEPT:,} different lines that may hold measures"
            )
    wanted = [(number, _clean(line)) for number, shape, line in kept if shape not in flooding]
    return wanted, list(map(_clean, flooding.values()))


def about_members(lines: list[tuple[int, str]]) -> set[int]:
    """Find the lines on one channel or customer: those alike under "Teller 1" and "Teller 2"."""
    shapes = [line.translate(NO_DIGITS) for _, line in lines]
    found, titles, in_table = set(), [], False
    for place, (number, line) in enumerate(lines):
        if re.search(r"[^\W\d]{2}", line):
            in_table = bool(MEMBER_TABLE.match(line))
        row = in_table and re.match(r"\W*\d+[\s|,]+\d", line)
        if row or EVENT.match(line) or (ONE_MEMBER.search(line) and "." in line):
            found.add(number)
        if title := MEMBER_TITLE.match(line):
            titles.append((place, int(title[1]) if title[1].isdigit() else ord(title[1])))
    for (first, index), (second, next_index) in zip(titles, titles[1:]):
        for above, below in zip(range(first, second), range(second, len(lines))):
            if next_index != index + 1 or (above > first and shapes[above] != shapes[below]):
                break
            found |= {lines[above][0], lines[below][0]}
    return found


def _clean(line: str) -> str:
    """Take out colour codes and look-alike characters, keeping the columns where they are."""
    line = COLOUR.sub("", line[-WIDEST:]).expandtabs()[-WIDEST:].translate(RULES)
    if COMPILER.search(line):
        return ""
    return " " * (len(line) - len(line.lstrip())) + plain(line)


def values_in(line: str, table: bool = False) -> list[LabelledValue]:
    """Find the values of a line. A number within a sentence, as in "0 customers:", is none."""
    masked = rephrased(line)
    found = list(VALUE.finditer(masked))
    values = [match for match in found if _is_value(masked, match)]
    if not values and len(found) == 1 and not re.search(r"[:?=]", masked[found[0].end() :]):
        # A sentence round one number: "812 customers had to wait".
        label = masked[: found[0].start()] + masked[found[0].end() :]
        return [LabelledValue(label, found[0][0], found[0].start(), "")]
    blanks = list(BLANK_CELL.finditer(masked)) if table and values else []
    result, begins = [], 0
    for match in sorted(values + blanks, key=re.Match.start):
        text = "" if match in blanks else match[0]
        middle = (match.start() + match.end()) // 2
        result.append(
            LabelledValue(masked[begins : match.start()], text, middle, masked[match.end() :])
        )
        begins = match.end()
    return result


def _is_value(line: str, match: re.Match[str]) -> bool:
    """Say whether a number stands as a value, by what comes before and after it."""
    before, after = line[: match.start()], line[match.end() :]
    if re.match(r" ?[:?*^)]| ?/ ?[^\d\s-]|\s*=|-\d", after) or before.endswith("("):
        return False
    if re.match(r" ?[^\W\d]", after) and not VALUE.match(after.lstrip()):  # a word follows
        whole = match[0].isdigit()
        return not whole or bool(re.search(r"(?:[=:>|]| -|\bis|\bwas)$", before.rstrip()[-4:]))
    return True


def rephrased(line: str) -> str:
    """Rewrite a line, with spaces in place of the numbers that are no values."""
    for pattern, replacement in REWRITES:
        line = re.sub(pattern, replacement, line)
    return _by_clauses(MASKED.sub(_masked, line))


def _by_clauses(line: str) -> str:
    """Put each value of a sentence behind its whole clause: "waited 0.04 hours" says a time."""
    clauses = re.split(r", (?:and )?|; ", line.rstrip(" ."))
    found = [CLAUSE.fullmatch(clause) for clause in clauses]
    opening = f"{clauses[0]}: " if re.fullmatch(r"[A-Za-z' ]+", clauses[0]) else ""
    parts = [match for match in found[bool(opening) :] if match]
    if not parts or len(parts) + bool(opening) < len(clauses):
        return line
    labelled = (f"{x[1] or ''} {'percent ' * ('%' in x[2])}{x[3]} = {x[2]}" for x in parts)
    return opening + ", ".join(labelled).replace(" of the time =", " =")


def _masked(match: re.Match[str]) -> str:
    """Blank a match, unless it is the other side's value, as in `(expected 0.5)`."""
    other = re.match(rf"\(([A-Za-z .]+)[:= ]+({DECIMAL}%?)", match[0])
    if other and side_of(other[1]) in (ANALYTICAL, SIMULATED):
        return f" {other[1]} = {other[2]}".ljust(len(match[0]))
    return " " * len(match[0])
