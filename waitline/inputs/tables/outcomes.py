"""Finds the columns that say that a customer was never served, and reads them."""

from __future__ import annotations

import re

from .headings import kind_of, name_and_unit
from .table import Column

OUTCOMES = "outcome|status|result|disposition|state$|ending|endreason"
ANSWERED = "(call|was|is)?(answered|served|handled|connected|attended|seen)(flag|yn|byagent)?"
LOST = (
    "(call|was|is|customer)?(abandon|abandoned|missed|lost|hungup|dropped|noshow|reneged|balked|"
    "lwbs)(call|flag|yn)?"
)
SURELY_LOST = (
    r"abandon\w*|aban|hang|missed( call)?|unanswered|(no|not) ?answer\w*|no ?show|balk\w*|"
    r"reneg\w*|lwbs|(not |un)served"
)
PERHAPS_LOST = (
    r"hang ?up|hung ?up|lost|drop\w*|cancel\w*|left|busy|voice ?mail|phantom|block\w*|reject\w*|"
    r"time ?out|gave up|overflow\w*"
)
YES, NO = ("y", "yes", "true", "t", "1"), ("n", "no", "false", "f", "0")


def outcome_columns(columns: list[Column]) -> list[Column]:
    """List the columns that may say that a customer was never served."""
    found = []
    for column in columns:
        name, values = name_and_unit(column.heading)[0], {text.lower() for text in column.sample}
        flags = values - {""} <= {*YES, *NO} and re.fullmatch(f"{ANSWERED}|{LOST}", name)
        worded = re.search(OUTCOMES, name) or any(
            re.fullmatch(SURELY_LOST, x) for x in values if len(values) < 12
        )
        if flags or (kind_of(column) == "text" and worded):
            found.append(column)
    return found


def says_unserved(column: Column, text: str) -> tuple[float, int]:
    """Give 1 for a cell of an outcome column that says that its customer was never served."""
    name, text = name_and_unit(column.heading)[0], re.sub(r"[\W_]+", " ", text.lower()).strip()
    if text in (*YES, *NO) and re.fullmatch(f"{ANSWERED}|{LOST}", name):
        return float((text in NO) == bool(re.fullmatch(ANSWERED, name))), 0
    words = f"{SURELY_LOST}|{PERHAPS_LOST}" if re.search(OUTCOMES, name) else SURELY_LOST
    lost = re.search(rf"\b({words})\b", text) and not re.search(
        r"\b(agent|after|completed?)\b", text
    )
    return float(bool(lost)), 0
