"""Files of answers: groups of four, perhaps under a title, perhaps with the rates first."""

from __future__ import annotations

import re
from collections.abc import Sequence

from waitline.core.errors import InputError, refusing
from waitline.core.limits import ANSWER_BYTES

from . import answers
from .answers import ORDER, RATES_FIRST, Item, Scenario
from .numbers import FREQUENCY, exact, succeeds
from .text import at_most, file_chunks, lines
from .units import compound

Group = dict[str, tuple[str, Item]]  # each answer's name, where it stood, and what stood there


def read_answers(path: str, order: Sequence[str] | None = None) -> list[Scenario]:
    """Read every group of four answers in a file. With no `order`, it is worked out."""
    chunks = at_most(file_chunks(path), ANSWER_BYTES, path)
    numbered = enumerate(map(answers.content, lines(chunks, path)), 1)
    rows = [(f"{path}, line {number}", text) for number, text in numbered if text]
    if rows and _is_title(rows[0][1]) and not succeeds(answers.read_order, rows[0][1]):
        try:
            return _scenarios(path, rows[1:], order)
        except _OneShortError:  # then the first line was no title but a bad value, and says so
            pass
    return _scenarios(path, rows, order)


def read_words(words: Sequence[str], order: Sequence[str] | None = None) -> list[Scenario]:
    """Read answers that stand on the command line, as in `waitline 5000 2 3 2`."""
    where = "the command line"
    whole = [word.replace(" ", "") if compound(word) else word for word in words]
    return _scenarios(where, [(where, answers.content("\t".join(whole)))], order)


class _OneShortError(InputError):
    """The file ends with one answer missing."""


def _is_title(text: str) -> bool:
    """Say whether a line has words and is neither answers nor a try at a labelled one."""
    if not re.search(r"[^\W\d_]{2}", text) or re.fullmatch(r"\w+\s*=.*", text):
        return False
    try:
        items = answers.split_line(text)
    except InputError:
        return True
    return 2 * sum(
        bool(name) or succeeds(FREQUENCY.read, value) or succeeds(exact, value)
        for name, value in items
    ) < len(items)


def _scenarios(
    path: str, rows: Sequence[tuple[str, str]], order: Sequence[str] | None
) -> list[Scenario]:
    """Gather lines into groups of four and read them."""
    if rows and succeeds(answers.read_order, rows[0][1]):  # a header that names the order
        order, rows = order or answers.read_order(rows[0][1]), rows[1:]
    scenarios: list[Scenario] = []
    group: Group = {}
    for index, (where, text) in enumerate(rows):
        last = index == len(rows) - 1
        fillers = answers.AGAIN + answers.DONE if last else answers.AGAIN
        if scenarios and not group and text.casefold() in fillers:
            continue
        with refusing(where):
            items = answers.split_line(text)
        for item in items:
            with refusing(where):
                group[answers.place(item, group, order or ORDER)] = where, item
            if len(group) == len(ORDER):
                scenarios.append(_scenario(group, may_reorder=not order))
                group = {}
    if group or not scenarios:
        for name, (where, (_, text)) in group.items():
            if not (
                succeeds(exact, text) or succeeds(FREQUENCY.read, text)
            ):  # a word among the values is the likelier cause
                with refusing(where):
                    answers.value_of(name, text)
        error = _OneShortError if len(group) == len(ORDER) - 1 else InputError
        raise error(f"{path} ends early: {answers.missing(group, order or ORDER)} missing")
    return scenarios


def _scenario(group: Group, may_reorder: bool) -> Scenario:
    """Read a whole group, with the rates first if only that makes sense."""
    notes = []
    labels, texts = zip(*(item for _, item in group.values()))
    if may_reorder and not any(labels) and answers.looks_rates_first(texts):
        group = dict(zip(RATES_FIRST, group.values()))
        notes.append(
            "Read in the order lambda, mu, M, n: the prompts' order would mean far more "
            "channels than customers. --order n,lambda,mu,M overrides this."
        )
    values = {}
    for name, (where, (_, text)) in group.items():
        with refusing(where):
            values[name] = answers.value_of(name, text)
    return Scenario(values, notes)
