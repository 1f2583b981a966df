"""Which rows are this queue's customers: not other queues', job steps, or those never served."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import isfinite, nan
from operator import add

from ..forms.kinds import BLANKS
from ..hints import Hints, Try, quoted
from ..profile import FEW, Profile, TableContext
from ..source.table import Table, tidy
from . import checks
from .recipes import LogMapping
from .words import UNKNOWN, folded, meanings, says_only

OVERTAKEN = 0.1  # of the customers are overtaken in one file of several queues
OWN_ORDER = 0.2  # of that overtaking remains within the groups that are the queues
LEAST_GROUP = 3  # rows for each value of a column, on average, if it is to sort them into groups


def rows_wanted(table: Table, hints: Hints) -> Table:
    """Keep the rows that each --where asks for."""
    for condition in hints.where:
        name, sign, values = _parts_of(condition)
        if not sign:
            raise table.doubt(f"--where {quoted(condition)} must be COLUMN=VALUE or COLUMN!=VALUE")
        profile = TableContext(table, hints).find(name, "where")
        matching = matching_cells(profile, [values, *values.split(",")])
        wanted = bytes((cell in matching) == (sign == "=") for cell in profile.column.cells())
        kept = table.only(wanted)
        if not kept:
            raise table.doubt(f"--where {quoted(condition)} leaves no rows; {values_of(profile)}")
        kept.kept = [*table.kept, condition]
        table = kept
    return table


def _parts_of(condition: str) -> list[str]:
    """Split `Branch!=North,South` into its column, its sign and its values."""
    return [*re.split("(!?=)", condition, maxsplit=1), "", ""][:3]


def matching_cells(profile: Profile, values: Iterable[str]) -> set[str]:
    """Give a column's cells that equal one of some values, in any case. * matches any text."""
    choices = (".*".join(map(re.escape, folded(value).split("*"))) for value in values)
    pattern = re.compile("|".join(choices), re.DOTALL)
    return {cell for cell in set(profile.column.cells()) if pattern.fullmatch(folded(cell))}


def values_of(profile: Profile) -> str:
    """List a column's commonest values."""
    values = (f"'{value[:40]}'" for value, _ in profile.counts.most_common(12))
    return f"{profile} has {', '.join(values)}"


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


def check_customers(context: TableContext, mapping: LogMapping) -> None:
    """Ask about job steps, and point out several queues, outgoing calls and copied rows."""
    arrivals, waits, _ = sample_times(mapping)
    ids = [x for x in context.profiles if x.says("id")]
    for profile in ids:
        _refuse_steps(context, profile, arrivals)
    fields = (mapping.arrival, mapping.start, mapping.end, mapping.service, mapping.wait)
    used = [x.profile for x in fields if x]
    others = [x for x in context.profiles if x not in used]
    groups = list(filter(_sorts_into_groups, others))
    if not context.hints.pool:
        large = [x for x in groups if LEAST_GROUP * len(x.counts) <= len(x.cells)]
        queues = [x for x in large if _keeps_own_order(x, arrivals, waits)]
        _note_queues(context, [*queues, *filter(_names_sites, others)])
    among = f"of the {len(arrivals):,} rows"
    if len(arrivals) < len(context.table):
        among += " looked at"
    for profile in groups:
        _note_outgoing(context, profile, among)
    if ids and (copies := len(arrivals) - len(set(zip(*(x.cells for x in ids + used))))):
        text = (
            f"{copies:,} {among} repeat another's times and its {ids[0]}, as items of one order do."
        )
        context.note(f"{text} Each was replayed as a customer; if it is none, take it out.")


def _sorts_into_groups(profile: Profile) -> bool:
    """Say whether a column has few values (North, South) that are no days, hours or outcomes."""
    few = profile.has_few_values and profile.kind in ("text", "number")
    return few and not profile.says("day", "date", "week", "hour", "outcome")


def _names_sites(profile: Profile) -> bool:
    """Say whether a column is headed as sites or queues: `Branch`, `Store ID`, not `Queue time`."""
    sites, rows = len(profile.counts), len(profile.cells)
    if not profile.says("site") or profile.says("desk", "day", "date", "week", "hour", "outcome"):
        return False
    if profile.kind == "number":
        numbered = profile.says("id") or says_only(profile.column.heading, "site")
        return numbered and 1 < sites <= rows / LEAST_GROUP
    return profile.kind == "text" and 1 < sites < rows


def _note_queues(context: TableContext, queues: list[Profile]) -> None:
    """Point out a column such as `Branch` that may name queues, unless --where chose by it."""
    chosen = " ".join(_parts_of(condition)[0] for condition in context.hints.where).casefold()
    # A choice by `branch_code` is one among the values of `branch` too.
    if queues := [x for x in queues if x.column.heading.casefold() not in chosen]:
        queue = min(queues, key=lambda x: (not x.says("site"), len(x.counts)))
        text = f"{queue} may name {len(queue.counts)} separate queues; they were replayed as one."
        context.warn(text, *choosing(queue))


def _note_outgoing(context: TableContext, profile: Profile, among: str) -> None:
    """Point out the rows that a column marks as outgoing, as `Outbound` beside `Inbound`."""
    if out := [x for x in profile.counts if says_only(x, "outgoing")]:
        context.warn(
            f"{profile} marks {sum(profile.counts[x] for x in out):,} {among} as outgoing. "
            "They keep a channel busy, and were replayed as customers like the rest.",
            Try({"where": (f"{profile.option}!={','.join(out)}",)}),
        )


def _refuse_steps(context: TableContext, profile: Profile, arrivals: Sequence[float]) -> None:
    """Ask about rows such as 123.batch, which begin within row 123 and are its steps."""
    begun = dict(zip(profile.cells, arrivals))
    parents = {x: x.rpartition(".")[0] for x in begun if "." in x}
    steps = [x for x, parent in parents.items() if begun[x] >= begun.get(parent, nan)]
    if steps and len(steps) >= checks.NEARLY_ALL * len(parents) and not context.hints.pool:
        cause = f"{profile} shows that rows such as '{steps[0]}' are steps of '{parents[steps[0]]}'"
        without = Try({"where": (f"{profile.option}!=*.*",)})
        pooled = Try({"pool": True}, "count the steps too")
        raise context.doubt(f"{cause}, and not customers", [without, pooled])


def _keeps_own_order(profile: Profile, arrivals: Sequence[float], waits: Sequence[float]) -> bool:
    """Say whether customers are often overtaken, but seldom in their own group.

    As (group, arrival, start): (A, 9:00, 9:10) is passed by (B, 9:01, 9:02), but by no A.
    """
    groups = defaultdict(list)
    for value, arrival, wait in zip(profile.cells, arrivals, waits):
        if isfinite(arrival + wait) and wait >= 0:
            groups[value].append((arrival, arrival + wait))
    everyone = [pair for group in groups.values() for pair in group]
    pooled, own = checks.overtaken(everyone), sum(map(checks.overtaken, groups.values()))
    # Groups that are drawn at random would keep about one part in their number.
    return pooled >= max(2, OVERTAKEN * len(everyone)) and own <= OWN_ORDER * pooled / len(groups)


def never_served(context: TableContext, mapping: LogMapping) -> dict[Profile, set[str]]:
    """Give the columns of outcomes, each with its cells that mean that nobody was served."""
    named, services, found = context.named("outcome"), sample_times(mapping)[2], {}
    if context.hints.served:
        return _all_but_served(context, named)
    for profile in [named] if named else context.profiles:
        if _is_flag(profile):
            meaning = "yes" if profile.says("lost", "ended") else "no"
            found[profile] = {x for x in set(profile.column.cells()) if says_only(x, meaning)}
        elif named or (profile.kind == "text" and profile.says("outcome")):
            found[profile] = _lost_outcomes(context, profile, services, mapping.has_end)
        elif profile.kind == "text" and len(profile.counts) <= FEW:
            if any(says_only(value, "lost") for value in profile.counts):  # as `Abandoned` is
                found[profile] = _lost_outcomes(context, profile, services, mapping.has_end)
            else:
                _note_zeros(context, profile, services)
    return {profile: cells for profile, cells in found.items() if cells}


def _all_but_served(context: TableContext, column: Profile | None) -> dict[Profile, set[str]]:
    """Give the cells that --served does not name, in the column that holds those that it does."""
    served, table = context.hints.served, context.table
    if not column:
        few = (x for x in context.profiles if len(x.counts) <= FEW)
        holders = [x for x in few if matching_cells(x, served)]
        if not holders:
            raise table.doubt(f"no column holds the outcome {' or '.join(served)}")
        column = context.only([x for x in holders if x.says("outcome")] or holders, "outcome")
    if not (matching := matching_cells(column, served)):
        raise table.doubt(f"no outcome is {' or '.join(served)}; {values_of(column)}")
    return {column: set(column.column.cells()) - matching}


def _is_flag(profile: Profile) -> bool:
    """Say whether a column such as `Answered` or `Abandoned` holds only yes and no."""
    asks = profile.says("handled", "lost", "ended") and not profile.says(UNKNOWN, "planned", "time")
    return asks and all(not x or says_only(x, "yes", "no") for x in profile.counts)


def _means_served(text: str) -> bool:
    """Say whether an outcome is known to mean that the customer was served."""
    return says_only(text, "handled", "success", "yes")


def _busy(profile: Profile, services: Sequence[float]) -> Counter[str]:
    """Count each value's rows that have some service."""
    return Counter(cell for cell, service in zip(profile.cells, services) if service > 0)


def _serving(profile: Profile, values: Iterable[str]) -> Try:
    """Give the options that say which outcomes are served."""
    return Try({"outcome_column": profile.option, "served": tuple(filter(None, values))})


def _lost_outcomes(
    context: TableContext, profile: Profile, services: Sequence[float], has_end: bool
) -> set[str]:
    """Give the outcomes that mean never served (`Abandoned`), or whose rows have no service.

    A service with a logged end outweighs a mere word, as in `Missed delivery rebooked`.
    """
    busy, cells = _busy(profile, services), set(profile.column.cells())
    idle = {x for x in profile.counts if busy and not busy[x] and not _means_served(x)}
    lost = {x for x in cells if tidy(x) in idle or says_only(x, "lost", "ended")}
    if not has_end:
        lost |= {x for x in cells if meanings(x) & {"lost", "success"} == {"lost"}}
    _note_unknown(context, profile, busy, set(map(tidy, lost)))
    return lost


def _note_unknown(
    context: TableContext, profile: Profile, busy: Counter[str], lost: set[str]
) -> None:
    """Say how outcomes with services but no sure meaning, such as `Code 7`, were taken."""
    known = [x for x in busy if says_only(x, "lost") or _means_served(x) or x.lower() in BLANKS]
    if len(busy) > max(1, len(known)):
        doubtful = [x for x in busy if x not in known][:6]
        taken = (f"'{x}' as {'never served' if x in lost else 'served'}" for x in doubtful)
        surest = list(filter(_means_served, busy)) or [max(busy, key=busy.__getitem__)]
        text = f"{profile} has outcomes that are not known for sure: took {', '.join(taken)}."
        not_lost = [x for x in busy if not says_only(x, "lost")]
        context.warn(text, _serving(profile, surest), _serving(profile, not_lost))


def _note_zeros(context: TableContext, profile: Profile, services: Sequence[float]) -> None:
    """Point out the values of a column that go with no service, under any heading."""
    busy = _busy(profile, services)
    rows = zip(profile.cells, services)
    zeros = Counter(x for x, service in rows if service == 0 and not busy[x])
    exact = all(count >= checks.NEARLY_ALL * profile.counts[x] for x, count in busy.items())
    if busy and exact and sum(zeros.values()) >= LEAST_GROUP * len(zeros) > 0:
        text = f"Where {profile} is '{next(iter(zeros))}' the service is zero"
        context.warn(f"{text}; those rows were kept.", _serving(profile, busy))
