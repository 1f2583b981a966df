"""Which rows are this queue's customers: not other queues', job steps, or those never served."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import isfinite, nan
from operator import add

from ..doubt import Try
from ..hints import Hints
from ..profile import Profile, Survey
from ..source.table import Table
from . import checks
from .recipes import LogMapping
from .words import folded, says_only

OVERTAKEN = 0.1  # of the customers are overtaken in one file of several queues
OWN_ORDER = 0.2  # of that overtaking remains within the groups that are the queues
LEAST_GROUP = 3  # rows for each value of a column, on average, if it is to sort them into groups


def rows_wanted(table: Table, hints: Hints) -> Table:
    """Keep the rows that each --where asks for."""
    for condition in hints.where:
        name, sign, values = [*re.split("(!?=)", condition, maxsplit=1), "", ""][:3]
        if not sign:
            raise table.doubt(f"--where '{condition}' must be COLUMN=VALUE or COLUMN!=VALUE")
        profile = Survey(table, hints).find(name, "where")
        matching = matching_cells(profile, [values, *values.split(",")])
        kept = table.only(
            bytes((cell in matching) == (sign == "=") for cell in profile.column.cells())
        )
        if not kept:
            raise table.doubt(f"--where '{condition}' leaves no rows; {values_of(profile)}")
        kept.kept = [*table.kept, condition]
        table = kept
    return table


def matching_cells(profile: Profile, values: Iterable[str]) -> set[str]:
    """Give a column's cells that equal one of some values, in any case. * matches any text."""
    choices = (".*".join(map(re.escape, folded(value).split("*"))) for value in values)
    pattern = re.compile("|".join(choices), re.DOTALL)
    return {cell for cell in set(profile.column.cells()) if pattern.fullmatch(folded(cell))}


def values_of(profile: Profile) -> str:
    """List a column's commonest values."""
    return f"{profile} has " + ", ".join(
        f"'{value[:40]}'" for value, _ in profile.counts.most_common(12)
    )


def choosing(profile: Profile) -> list[Try]:
    """Give the options that pool a column's groups, or choose one of them."""
    name = profile.option if "=" not in profile.option else str(profile.column.place + 1)
    groups = (Try({"where": (f"{name}={value}",)}) for value, _ in profile.counts.most_common())
    return [Try({"pool": True}, "they share their channels"), *groups]


def sample_times(mapping: LogMapping) -> tuple[Sequence[float], Sequence[float], Sequence[float]]:
    """Give the sample's arrivals, waits and services, as far as the log has them."""
    arrival, start, end = mapping.arrival, mapping.start, mapping.end
    arrivals, day = arrival.sample, mapping.dates.get("arrival")
    waits: Sequence[float] = [nan] * len(arrivals)
    if start and start is not arrival and not mapping.gaps:
        waits = checks.spans(arrival, start, mapping.periods["start"])
    elif mapping.wait and bool(mapping.wait.size) == bool(arrival.size):
        waits = mapping.wait.sample
    services = checks.spans(start or arrival, end, mapping.periods["end"]) if end else ()
    arrivals = list(map(add, arrivals, day.sample)) if day else arrivals
    return arrivals, waits, mapping.service.sample if mapping.service else services


def check_customers(survey: Survey, mapping: LogMapping) -> None:
    """Ask about job steps, and point out several queues, outgoing calls and copied rows."""
    arrivals, waits, _ = sample_times(mapping)
    ids = [x for x in survey.profiles if x.says("id")]
    for profile in ids:
        _refuse_steps(survey, profile, arrivals)
    fields = (mapping.arrival, mapping.start, mapping.end, mapping.service, mapping.wait)
    used = [x.profile for x in fields if x]
    groups = [x for x in survey.profiles if x not in used and _sorts_into_groups(x)]
    if not survey.hints.pool:
        _note_queues(survey, groups, arrivals, waits)
    among = f"of the {len(arrivals):,} rows"
    if len(arrivals) < len(survey.table):
        among += " looked at"
    for profile in groups:
        _note_outgoing(survey, profile, among)
    if ids and (copies := len(arrivals) - len(set(zip(*(x.cells for x in survey.profiles))))):
        text = f"{copies:,} {among} repeat another in every cell, {ids[0]} too."
        survey.notes.append(f"{text} Each was replayed as a customer.")


def _sorts_into_groups(profile: Profile) -> bool:
    """Say whether a column has a few values, which are not days, hours or outcomes."""
    few = profile.has_few_values and profile.kind in ("text", "number")
    return few and not profile.says("day", "date", "week", "hour", "outcome")


def _note_queues(
    survey: Survey, groups: list[Profile], arrivals: Sequence[float], waits: Sequence[float]
) -> None:
    """Point out a column that may name separate queues, unless --where chose among them."""
    large = [x for x in groups if LEAST_GROUP * len(x.counts) <= len(x.cells)]
    queues = [x for x in large if _keeps_own_order(x, arrivals, waits)]
    queues += [x for x in groups if x.says("site") and x.kind == "text" and not x.says("desk")]
    chosen = " ".join(survey.hints.where).casefold()
    if queues := [x for x in queues if x.column.heading.casefold() not in chosen]:
        queue = min(queues, key=lambda x: (not x.says("site"), len(x.counts)))
        text = f"{queue} may name {len(queue.counts)} separate queues; they were replayed as one."
        survey.warn(text, *choosing(queue))


def _note_outgoing(survey: Survey, profile: Profile, among: str) -> None:
    """Point out the rows that a column marks as outgoing calls."""
    if out := [x for x in profile.counts if says_only(x, "outgoing")]:
        survey.warn(
            f"{profile} marks {sum(profile.counts[x] for x in out):,} {among} as outgoing. "
            "They keep a channel busy, and were replayed as customers like the rest.",
            Try({"where": (f"{profile.option}!={','.join(out)}",)}),
        )


def _refuse_steps(survey: Survey, profile: Profile, arrivals: Sequence[float]) -> None:
    """Ask about rows such as 123.batch, which begin within row 123 and are its steps."""
    begun = dict(zip(profile.cells, arrivals))
    parents = {x: x.rpartition(".")[0] for x in begun if "." in x}
    steps = [x for x, parent in parents.items() if begun[x] >= begun.get(parent, nan)]
    if steps and len(steps) >= checks.NEARLY_ALL * len(parents) and not survey.hints.pool:
        cause = f"{profile} shows that rows such as '{steps[0]}' are steps of '{parents[steps[0]]}'"
        without = Try({"where": (f"{profile.option}!=*.*",)})
        pooled = Try({"pool": True}, "count the steps too")
        raise survey.table.doubt(f"{cause}, and not customers", [without, pooled])


def _keeps_own_order(profile: Profile, arrivals: Sequence[float], waits: Sequence[float]) -> bool:
    """Say whether customers are often overtaken, but seldom by those of their own group."""
    groups = defaultdict(list)
    for value, arrival, wait in zip(profile.cells, arrivals, waits):
        if isfinite(arrival + wait) and wait >= 0:
            groups[value].append((arrival, arrival + wait))
    everyone = [pair for group in groups.values() for pair in group]
    pooled, own = checks.overtaken(everyone), sum(map(checks.overtaken, groups.values()))
    # Groups that are drawn by lot would keep about one part in their number.
    return pooled >= max(2, OVERTAKEN * len(everyone)) and own <= OWN_ORDER * pooled / len(groups)
