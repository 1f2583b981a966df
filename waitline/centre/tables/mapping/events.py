"""Logs with a row per event: notices them, and makes a row per customer of them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, groupby, product
from math import isnan
from operator import add

from ..hints import Doubt, Hints, Try
from ..profile import Profile, TableContext
from ..source.table import CHUNK, Table, tidy
from . import checks
from .days import date_column, day_field
from .fields import Field
from .headings import length_role, point_roles
from .timeline import Timeline
from .words import folded, meanings

MOST_EVENTS = 30  # to a customer, on average; a column that repeats more names agents or queues
PAIRS_TRIED = 40  # of an identifier and an event, so that a wide table is looked through quickly
REPEATING = 0.75  # identifiers to a row; with more, too few repeat for the rows to be events
OFTEN = 0.25  # of the identifiers have both of two events, if those are stages of a visit


def events_doubt(context: TableContext) -> Doubt | None:
    """Ask about an identifier that repeats with events in order: `7,joined`, `7,called`."""
    found = [pair for pair in _pairs(context)[:PAIRS_TRIED] if _keep_order(_visits(*pair))]
    if not found:
        return None
    clocks = Timeline(context).points[:2]
    way = -1 if clocks and 2 * checks.steps_back(clocks[0].known) > len(clocks[0].sample) else 1
    names = ("id_column", "event_column", "events", "arrival_column")
    answers = (
        Try(dict(zip(names, (who.option, what.option, events, clock.profile.option))))
        for who, what in found[:2]
        if all(events := _stages([visit[::way] for visit in _visits(who, what)]))
        for clock in clocks
    )
    cause = "{} repeats and {} changes, so a row is an event and not a customer".format(*found[0])
    return context.doubt(cause, answers)


def _pairs(context: TableContext) -> list[tuple[Profile, Profile]]:
    """Pair the columns that may be identifiers with those that may be events, likeliest first."""
    rows = len(context.profiles[0].cells)
    ids = [x for x in context.profiles if x.kind in ("text", "number") and not length_role(x)[0]]
    ids = [x for x in ids if rows / MOST_EVENTS < len(x.counts) < REPEATING * rows]
    pairs = product(ids, filter(_may_be_events, context.profiles))
    likelihood = {
        (who, what): (what.says("event"), not what.says("label"), who.says("id", "case"))
        for who, what in pairs
        if who is not what and (what.says("event") or len(who.counts) >= checks.ENOUGH_ROWS)
    }
    return sorted(likelihood, key=likelihood.__getitem__, reverse=True)


def _may_be_events(profile: Profile) -> bool:
    """Say whether a few words take turns, as in, out, in do. Days come in blocks."""
    few_words = profile.kind == "text" and profile.has_few_values
    return few_words and sum(1 for _ in groupby(profile.cells)) > len(profile.counts)


def _visits(who: Profile, what: Profile) -> list[list[str]]:
    """List each identifier's events, in the order of the rows."""
    visits = defaultdict(list)
    for name, event in zip(who.cells, what.cells):
        visits[name].append(event)
    return list(visits.values())


def _keep_order(visits: list[list[str]]) -> bool:
    """Say whether two events often share an identifier, in one order: `joined`, then `left`."""
    pairs = Counter(pair for visit in visits for pair in combinations(dict.fromkeys(visit), 2))
    for pair, count in pairs.most_common(3):
        both = [[x for x in visit if x in pair] for visit in visits if {*pair} <= {*visit}]
        in_turn = [all(x == pair[i % 2] for i, x in enumerate(visit)) for visit in both]
        often = count >= max(checks.MANY_ROWS, OFTEN * len(visits)) or count == len(visits)
        if often and checks.share(in_turn) >= checks.NEARLY_ALL:
            return True
    return False


def _stages(visits: list[list[str]]) -> tuple[str, str, str]:
    """Give the events of arrival, start and end by their places, as in joined, called, left."""
    firsts = Counter(visit[0] for visit in visits if len(set(visit)) > 1)
    arrival = min(firsts, key=lambda x: (not meanings(x) & {"arrival", "entry"}, -firsts[x]))
    own = [visit for visit in visits if visit[0] == arrival and visit[1:]]
    middles = Counter(event for visit in own for event in set(visit[1:-1]) - {arrival})
    once = {x for x in middles if all(visit.count(x) <= visit.count(arrival) for visit in own)}
    ranked = sorted(middles, key=lambda x: (_begins_no_service(x), x not in once, -middles[x]))
    start = ranked[0] if ranked else arrival
    return arrival, start, ",".join(_ends_after(start, own))


def _ends_after(start: str, visits: list[list[str]]) -> list[str]:
    """List the events next after a start if they say "end", as `Hangup` does; else the last."""
    begun = [(visit, visit.index(start) + 1) for visit in visits if start in visit]
    early = {event for visit, place in begun for event in visit[:place]}
    nexts = Counter(x for visit, place in begun for x in visit[place:][:1] if x not in early)
    lasts = Counter(visit[-1] for visit, _ in begun if visit[-1] not in early)
    worded = nexts and all("finish" in meanings(event) for event in nexts)
    return [event for event, _ in (nexts if worded and lasts else lasts).most_common()]


def _begins_no_service(event: str) -> bool:
    """Say whether an event's name is unlike `Answered`, as `Hold` and `Wait start` are."""
    means = meanings(event)
    return not means & {"begin", "answer"} or bool(means & {"wait", "queue", "lost"})


def customers_of(context: TableContext) -> tuple[Table, Hints]:
    """Give a table with a row per arrival, and the hints that name its three times."""
    hints, table = context.hints, context.table
    who, what = context.named("id"), context.named("event")
    if not (who and what and len(hints.events) == 3):
        doubt = events_doubt(context)
        cause = "a row per event needs --id-column, --event-column and --events ARRIVAL START END"
        raise table.doubt(cause, doubt.answers if doubt else ())
    chosen, clock = _time_of_events(context)
    day = date_column(context) if clock.form.axis != "dated" else None
    customers = _stage_rows(context, who, what, _in_order(context, clock, day))
    sites = [x for x in context.profiles if x.says("site") and x.kind == "text"]
    kept = [chosen, who, *filter(None, [day]), *sites]
    made = _table_of(table, kept, customers)
    made.kept = [*table.kept, f"{what} gives {chosen} as {', then '.join(hints.events)}"]
    hints = replace(hints, service_column=None, wait_column=None, date_column="3" if day else None)
    start, end = str(len(kept) + 1), str(len(kept) + 2)
    return made, replace(hints, arrival_column="1", start_column=start, end_column=end)


def _time_of_events(context: TableContext) -> tuple[Profile, Field]:
    """Find the column that says when each event happened."""
    times = Timeline(context)
    found = [x for x in times.points if "arrival" in point_roles(x.profile)] or times.points
    if not found:
        cure = "Name it with --arrival-column"
        raise context.which_column("found no column of the events' times", cure)
    chosen = context.named("arrival") or context.only([x.profile for x in found], "arrival")
    return chosen, times.named.get("arrival") or found[0]


def _table_of(table: Table, kept: list[Profile], customers: list[list[int]]) -> Table:
    """Copy some cells of each arrival's row, the time first, and add its start and its end."""
    cells = [list(profile.column.cells()) for profile in kept]
    header = ["arrival", *(x.column.heading for x in kept[1:]), "start", "end"]
    made = Table(table.path, header, table.delimiter)
    made.sheet, made.notes = table.sheet, table.notes
    for first in range(0, len(customers), CHUNK):
        part = customers[first : first + CHUNK]
        copied = [[column[rows[0]] for rows in part] for column in cells]
        later = [[cells[0][rows[i]] if rows[i:] else "" for rows in part] for i in (1, 2)]
        made.extend([table.numbers[rows[0]] for rows in part], copied + later)
    return made


def _in_order(context: TableContext, clock: Field, day: Profile | None) -> Sequence[int]:
    """Give the rows in order of time. Times of day with no date keep the order of the file."""
    times = clock.used(context).read()[0]
    keys = list(map(add, times, day_field(context, day).read()[0])) if day else times
    rows = range(len(times))[:: -1 if 2 * checks.steps_back(keys) > len(times) else 1]
    if clock.form.axis == "clock" and not day:
        return rows
    return sorted(rows, key=lambda row: float("-inf") if isnan(keys[row]) else keys[row])


def _stage_rows(
    context: TableContext, who: Profile, what: Profile, order: Sequence[int]
) -> list[list[int]]:
    """Give the rows of each customer's arrival and, as far as it has them, its start and end."""
    stages = [set(map(folded, (each, *each.split(",")))) for each in context.hints.events]
    names, events = list(map(tidy, who.column.cells())), [folded(x) for x in what.column.cells()]
    for given, stage in zip(context.hints.events, stages):
        if stage.isdisjoint(events):
            raise context.doubt(f"{what} has no event '{given}'; it has {', '.join(what.counts)}")
    customers: list[list[int]] = []
    present: dict[str, list[int]] = {}
    for row in order:
        rows = present.get(names[row])
        if rows and len(rows) < len(stages) and events[row] in stages[len(rows)]:
            rows.append(row)
        elif events[row] in stages[0]:  # an identifier may come again, as a ticket's number does
            present[names[row]] = [row, row] if events[row] in stages[1] else [row]
            customers.append(present[names[row]])
    return sorted(customers)
