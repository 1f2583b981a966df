"""Chooses the columns of a log's arrivals, starts and ends, by their order and their words."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import permutations, product
from math import isnan
from statistics import median
from typing import NamedTuple

from waitline.core.inputs.units import DAY, HOUR

from ..hints import Try
from ..profile import Profile, TableContext
from . import checks
from .checks import ENOUGH_ROWS, MAJORITY, NEARLY_ALL
from .days import hour_and_minute
from .fields import Field, length_field, other_lengths
from .headings import LIKELY, SILENT, SURE, VAGUE, is_timed, length_role, point_roles
from .points import on_twelve_hours, point_field

ROLES = ("arrival", "start", "end")
LONG_UNITS = ("long_unit", "week", "month", "year")
MOST_POINTS = 10  # columns of times that are weighed; the orders to try grow as its cube
MOST_COLUMNS = 50  # the likeliest that are read as times, and as lengths, in a very wide table
COARSE = 0.5  # a column with under this share of another's different times is its hour, or its day
# A choice scores the certainty of its headings. Each of these is worth at most one step of that.
FILLED = 0.5  # for each role that has a column
SLIPS, DISORDER = 0.4, 1  # off for two columns that are in order in most rows, or not even that
DERIVED = 0.25  # off for plain numbers: beside a time of their name, they are derived from it


class Choice(NamedTuple):
    """A choice of columns. Any may be missing."""

    arrival: Field | None = None
    start: Field | None = None
    end: Field | None = None

    def roles(self) -> list[tuple[str, Field]]:
        """List the roles that have a column, each with it."""
        return [(role, field) for role, field in zip(ROLES, self) if field]

    def answer(self, meaning: str = "") -> Try:
        """Give the options that make this choice."""
        return naming(meaning, **dict(self.roles()))


def naming(meaning: str = "", **roles: Field) -> Try:
    """Give the options that name a column for each of some roles."""
    return Try({f"{role}_column": x.profile.option for role, x in roles.items()}, meaning)


class Timeline:
    """A table's columns of points in time and of lengths, and how they stand to each other."""

    def __init__(self, context: TableContext) -> None:
        """Sort the columns into points and lengths."""
        self.context, self._spans = context, dict[tuple[Field, Field], Sequence[float]]()
        self.doubt, self.warn, self.note = context.doubt, context.warn, context.note
        self.other_forms = cache(partial(other_lengths, context))  # so that each is read once
        named = {role: found for role in ROLES if (found := context.named(role))}
        taken = [context.named(role) for role in ("service", "wait", "date", "outcome")]
        self.gaps = _named_gaps(context)
        if self.gaps:
            taken.append(named.pop("arrival"))
        free = [x for x in context.profiles if x not in taken and x.kind != "blank"]
        likely = _likely_points(context, free)
        fields = {x: point_field(context, x) for x in dict.fromkeys([*named.values(), *likely])}
        self.named = {role: fields[profile] for role, profile in named.items()}
        readable = [x for x in fields.values() if x.known or x.profile in named.values()]
        points = self._points(readable)
        self.points = self._distinct(points)
        self.lengths = _lengths(context, free, points)

    def _points(self, fields: list[Field]) -> list[Field]:
        """Keep the columns that behave as points in time, or that keep pace with one that does."""
        named = self.named.values()
        fields.sort(key=lambda x: (x not in named, -_top_certainty(x), -len(x.profile.counts)))
        sure = [x for x in fields if x in named or _is_point(x)][:MOST_POINTS]
        others = [x for x in fields if x not in sure and not x.profile.counts_up][: 3 * MOST_POINTS]
        return sure + [x for x in others if any(self.follows(first, x) for first in sure)]

    def _distinct(self, points: list[Field]) -> list[Field]:
        """Leave out the columns that only repeat a better named one."""
        kept: list[Field] = []
        for field in points:
            roles, vague = point_roles(field.profile), _top_certainty(field) < LIKELY
            alike = (x for x in kept if vague or point_roles(x.profile) == roles)
            needed = field in self.named.values() or length_role(field.profile) == ("service", SURE)
            if needed or not any(self._repeats(field, x) for x in alike):
                kept.append(field)
            if len(kept) == MOST_POINTS:
                break
        return kept

    def _repeats(self, field: Field, other: Field) -> bool:
        """Say whether a column only gives another's times again, or their hour: 9:00 for 9:42."""
        adds_date = field.form.axis == "dated" and other.form.axis == "clock"
        if adds_date or not checks.comparable(field, other):
            return False
        ahead = [x for x in self.spans(field, other) if not isnan(x)]
        few = len(set(field.known)) < COARSE * len(set(other.known))
        rounded = field.profile.kind == "number" or checks.rounding_step(field) == 60
        coarse = few and rounded and _top_certainty(field) < LIKELY
        return bool(ahead) and (not any(ahead) or coarse)

    def period(self, first: Field, second: Field) -> float:
        """Give the clock's round between columns: a day for 23:58 and 0:03, but 0 for dates."""
        if "clock" not in (first.form.axis, second.form.axis):
            return 0
        if second.form.axis == "clock" and max(second.known, default=0) > DAY:
            return 0  # a stopwatch
        twelve_hours = on_twelve_hours(second) and (first.note or on_twelve_hours(first))
        return DAY / 2 if twelve_hours else DAY

    def spans(self, first: Field, second: Field) -> Sequence[float]:
        """Give the sample's times from one column to another."""
        if (first, second) not in self._spans:
            self._spans[first, second] = checks.spans(first, second, self.period(first, second))
        return self._spans[first, second]

    def in_order(self, first: Field, second: Field, near: bool = True) -> float:
        """Give the share of rows in which the second column's time is at or after the first's."""
        if not checks.comparable(first, second):
            return 0
        return checks.in_order(self.spans(first, second), near and bool(self.period(first, second)))

    def follows(self, first: Field, second: Field) -> bool:
        """Say whether the numbers alone show one time shortly after another: 9:05 after 9:00."""
        ordered = self.in_order(first, second) >= NEARLY_ALL
        return ordered and checks.keeps_pace(self.spans(first, second), second)

    def keeps_pace(self, profile: Profile, arrival: Field) -> bool:
        """Say whether a column that was named as lengths holds times just after the arrivals."""
        if profile.parts or profile.kind not in ("number", "clock", "stamp"):
            return False
        return profile.kind == "stamp" or self.follows(arrival, point_field(self.context, profile))

    def measured(self, length: Field, first: Field, second: Field) -> Field | None:
        """Give a length in the form in which it is the time between two others: 5, 9:00, 9:05."""
        others = self.other_forms(length.profile)
        return checks.equal_as(length, others, self.spans(first, second), first, second)

    def length_between(self, first: Field, second: Field) -> Field | None:
        """Find a column that is the time between two others."""
        return next(
            filter(None, (self.measured(x, first, second) for x in self.unlabelled())), None
        )

    def worded(self, *roles: str) -> list[Field]:
        """List the columns of lengths whose headings propose some roles, the most certain first."""
        found = [x for x in self.lengths if length_role(x.profile)[0] in roles]
        return sorted(found, key=lambda x: -length_role(x.profile)[1])

    def unlabelled(self) -> list[Field]:
        """List the columns of lengths, but for those headed as identifiers or labels."""
        return [x for x in self.lengths if not x.profile.says("id", "label")]

    def certainty(self, role: str, field: Field | None) -> int:
        """Say how certainly the user or the heading gives a column a role."""
        if field and field is self.named.get(role):
            return SURE
        return point_roles(field.profile).get(role, SILENT) if field else SILENT

    def best_choices(self) -> list[Choice]:
        """List the choices that the words and the numbers support most. Several are a doubt."""
        choices = map(Choice._make, product(*map(self._candidates, ROLES)))
        best = _highest([choice for choice in choices if self._possible(choice)], self._score)
        best = _highest(best, self._proofs) if len(best) > 1 else best
        arrivals = filter(None, (choice.arrival for choice in best))
        vague = [x for x in arrivals if self.certainty("arrival", x) == VAGUE]
        later = {b for a, b in permutations(vague, 2) if a is not b and self.follows(a, b)}
        return [choice for choice in best if choice.arrival not in later] or best

    def _candidates(self, role: str) -> list[Field | None]:
        """List the columns that may have a role. None leaves the role empty."""
        if role in self.named:
            return [self.named[role]]
        if role == "arrival" and self.gaps:
            return [None]
        return [*(x for x in self.points if role in point_roles(x.profile)), None]

    def _possible(self, choice: Choice) -> bool:
        """Say whether the words and the numbers allow a choice."""
        roles = choice.roles()
        if choice.end and choice.end is choice.arrival and "end" not in self.named:
            return False
        if len(roles) == 1 and not choice.arrival:
            return self.certainty(*roles[0]) > SILENT
        return all(self._may_follow(choice, *pair) for pair in zip(roles, roles[1:]))

    def _may_follow(
        self, choice: Choice, before: tuple[str, Field], after: tuple[str, Field]
    ) -> bool:
        """Say whether one role's column may come next after another's."""
        (early, first), (late, second) = before, after
        level = min(self.certainty(early, first), self.certainty(late, second))
        if first is second:  # only the user can say that nobody waited
            return late == "start" and level >= LIKELY and first in self.named.values()
        if not checks.comparable(first, second):
            return early in self.named and late in self.named
        ordered = self.in_order(first, second)
        if level == SILENT:
            return ordered >= NEARLY_ALL and self._proved(choice, first, second)
        return level >= LIKELY or ordered > MAJORITY

    def _score(self, choice: Choice) -> float:
        """Weigh a choice by its words and its order."""
        fields = [field for field in choice if field]
        score = sum(self.certainty(role, field) + FILLED for role, field in choice.roles())
        for first, second in zip(fields, fields[1:]):
            if first is not second and (ordered := self.in_order(first, second)) < NEARLY_ALL:
                score -= SLIPS if ordered > MAJORITY else DISORDER
        return score - DERIVED if choice.arrival and choice.arrival.form.axis == "number" else score

    def _proved(self, choice: Choice, first: Field, second: Field) -> bool:
        """Say whether the numbers tie two columns together, where a heading says nothing."""
        if all(choice):
            headed = min(_top_certainty(first), _top_certainty(second)) >= VAGUE
            return self.follows(first, second) or headed
        waits = self.worded("wait")
        lengths = waits if second is choice.start else [x for x in self.lengths if x not in waits]
        enough = len(first.known) >= ENOUGH_ROWS and first is choice.arrival
        return enough and any(self.measured(x, first, second) for x in lengths)

    def _proofs(self, choice: Choice) -> int:
        """Count the named waits and services that a choice explains."""
        waits = (self.worded("wait"), choice.arrival, choice.start)
        services = (self.worded("service", "duration"), choice.start, choice.end)
        steps = [(lengths, a, b) for lengths, a, b in (waits, services) if a and b]
        return sum(any(self.measured(x, a, b) for x in lengths) for lengths, a, b in steps)

    def in_any_order(self) -> list[Choice]:
        """List every three columns that are in order, under any headings; best proved first."""
        pairs = {x for x in permutations(self.points, 2) if self.in_order(*x) > checks.MOST}
        threes = [x for x in permutations(self.points, 3) if x[:2] in pairs and x[1:] in pairs]
        timed = [x for x in self.unlabelled() if is_timed(x.profile)]
        timed = [x for x in timed if length_role(x.profile)[0] not in ("wait", "stay")]
        services = {x[1:] for x in threes}
        proved = {pair for pair in services if any(self.measured(x, *pair) for x in timed)}
        threes.sort(key=lambda x: (-sum(checks.handovers(*x)), x[1:] not in proved))
        return list(map(Choice._make, threes))


def _highest(choices: list[Choice], measure: Callable[[Choice], float]) -> list[Choice]:
    """Keep the choices that share the highest measure."""
    top = max(map(measure, choices), default=0)
    return [choice for choice in choices if measure(choice) == top]


def _likely_points(context: TableContext, free: list[Profile]) -> list[Profile]:
    """List the columns that may hold points in time, the likeliest arrival first."""
    kinds = ["number", "clock", "stamp", "length"]
    if context.hints.time_format:
        kinds += ["text", "date"]
    likely = [x for x in free if x.kind in kinds and point_roles(x)]
    clock = hour_and_minute(likely)
    if clock and all(x.kind == "number" for x in likely if "arrival" in point_roles(x)):
        likely = [clock, *(x for x in likely if x not in clock.parts)]
    ranked = sorted(likely, key=lambda x: (-max(point_roles(x).values()), x.kind == "number"))
    likely = [x for x in likely if x in ranked[:MOST_COLUMNS]]
    return sorted(likely, key=lambda x: -point_roles(x).get("arrival", SILENT))


def _lengths(context: TableContext, free: list[Profile], points: list[Field]) -> list[Field]:
    """Read as lengths the columns that are not points, dates or the numbers of rows."""
    taken = [point.profile for point in points]
    timed = [x for x in free if x.kind in ("number", "clock", "length") and x not in taken]
    timed = [x for x in timed if not x.says("date") and (length_role(x)[0] or not x.counts_up)]
    # Beside a clock, `Length of service (years)` is no service. A textbook may count all in weeks.
    if any(x.form.axis != "number" or x.profile.unit for x in points):
        timed = [x for x in timed if x.unit or x.kind != "number" or not x.says(*LONG_UNITS)]
    likeliest = sorted(timed, key=lambda x: (-length_role(x)[1], not is_timed(x)))[:MOST_COLUMNS]
    return [length_field(context, x) for x in timed if x in likeliest]


def _named_gaps(context: TableContext) -> Field | None:
    """Give the column named for the arrivals, if it holds the times between them: 3, 1, 4."""
    named, said = context.named("arrival"), context.hints.time_format
    if not named or named.kind == "stamp":
        return None
    if said or length_role(named)[0] != "gap":
        return length_field(context, named) if said == "gaps" else None
    gaps = length_field(context, named)
    return None if named.kind == "clock" and checks.runs_with_rows(gaps.known) else gaps


def _top_certainty(field: Field) -> int:
    """Say how certainly a column's heading proposes any role."""
    return max(point_roles(field.profile).values(), default=SILENT)


def _has_am_or_pm(profile: Profile) -> bool:
    """Look for AM or PM, but not at 12: a spreadsheet may show 7 minutes as 12:07:00 AM."""
    first_cells = (text.lower().lstrip("0") for text in profile.cells[:9])
    return any(x.endswith(("am", "pm")) and not x.startswith("12:") for x in first_cells)


def _is_point(field: Field) -> bool:
    """Say whether a column holds points in time, as 9:05 AM does, by its cells and heading."""
    profile, known = field.profile, field.known
    if profile.kind == "stamp" or _has_am_or_pm(profile):
        return True
    role, level = length_role(profile)
    may_be_either = (role, level) == ("service", VAGUE)  # as "Checkout Service Time" may
    if not role or (may_be_either and _top_certainty(field) >= LIKELY):
        return _passes_for_point(field)
    rising = len(known) >= checks.MANY_ROWS and not checks.steps_back(known)
    return rising and checks.runs_with_rows(known)


def _passes_for_point(field: Field) -> bool:
    """Say whether a column not headed as a length holds times: 9:05, 9:12, not 0:04, 0:02."""
    profile, axis = field.profile, field.form.axis
    if profile.kind == axis == "clock" and median(field.known) >= HOUR:
        return True
    small = axis == "number" or profile.kind == "clock"  # as lengths are
    testable = small and len(field.known) >= checks.MANY_ROWS
    needed = SURE if testable and profile.has_few_values else LIKELY
    if point_roles(profile).get("arrival", SILENT) >= needed:
        return True
    if _top_certainty(field) and not (testable or profile.says("date")):
        return True
    return checks.runs_with_rows(field.known) and not profile.counts_up
