"""Puts the many ways of writing a line into one: labels, each followed by its value."""

from __future__ import annotations

import re

from .labels import ANALYTICAL, SIMULATED, side_of

DECIMAL = r"\d+\.\d+(?:[eE][+-]?\d+)?"
# The rest of a line, if it is words and no table's cell.
LABEL = r"(?!(?i:nan|inf|n/?a)\b)([\[(]?[^\W\d][^=:.]*)\.?$"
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
    (rf"^\s*(\d+%?)\s*(?:=|<-+|(?=\[))\s*{LABEL}", r"\2 = \1"),
    (rf"(= ?{DECIMAL}%?) ?:", r"\1,"),  # a remark after the value
]
_REWRITES = [(re.compile(pattern), replacement) for pattern, replacement in REWRITES]
WHOLE = r"\d+(?:,\d{3})*"
# How a prompt says which answers it takes.
RANGES = (
    rf"(?:between|from) {WHOLE} ?(?:and|-) ?{WHOLE}",
    rf"(?:from )?{WHOLE}(?: to | through |-){WHOLE}",
    rf"\[{WHOLE} ?[-,] ?{WHOLE}\]",
    rf"(?:up to|at most|at least|(?<=, )(?:min|max)\w*(?: ?[=:])?) ?{WHOLE}",
)
# List marks, ranges, margins of error and bracketed remarks hold numbers that are no values.
MASKED = re.compile(
    r"^[^\w.]*\(?\d{1,2}(?:\.\)|[.)]) +(?=[^\W\d])|\S*\d\.\.\d\S*"
    rf"|(?:\+/?-|\N{{PLUS-MINUS SIGN}}) ?[\d.e-]+%?|\[ ?{DECIMAL} ?(?:[,;-]|to) ?{DECIMAL} ?\]"
    r"|\((?!0\)| ?n ?= ?0)[^()]*(?<![^\W\d])\d[^()]*\)"
    rf"|(?<![\w.])(?i:{'|'.join(RANGES)})(?!\.?\d)"
    r"|\.{2,}|[-_]{2,}(?=\d)"
)


def rephrased(line: str) -> str:
    """Rewrite a line, with spaces in place of the numbers that are no values."""
    for pattern, replacement in _REWRITES:
        line = pattern.sub(replacement, line)
    return _by_clauses(MASKED.sub(_masked, line))


def _by_clauses(line: str) -> str:
    """Put each value of a sentence behind its whole clause: "waited 0.04 hours" says a time."""
    clauses = re.split(r", (?:and )?|; ", line.rstrip(" ."))
    found = [re.fullmatch(rf"([A-Za-z' ]+) ({DECIMAL}%?) ([a-z][a-z' ]*)", x) for x in clauses]
    opening = f"{clauses[0]}: " if re.fullmatch(r"[A-Za-z' ]+", clauses[0]) else ""
    parts = [match for match in found[bool(opening) :] if match]
    if not parts or len(parts) + bool(opening) < len(clauses):
        return line
    labelled = (f"{x[1]} {'percent ' * ('%' in x[2])}{x[3]} = {x[2]}" for x in parts)
    return opening + ", ".join(labelled).replace(" of the time =", " =")


def _masked(match: re.Match[str]) -> str:
    """Blank a match, unless it is the other side's value, as in `(expected 0.5)`."""
    other = re.match(rf"\(([A-Za-z .]+)[:= ]+({DECIMAL}%?)", match[0])
    if other and side_of(other[1]) in (ANALYTICAL, SIMULATED):
        return f" {other[1]} = {other[2]}".ljust(len(match[0]))
    return " " * len(match[0])
