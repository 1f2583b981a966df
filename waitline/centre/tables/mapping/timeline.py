"""Chooses the columns of a log's arrivals, starts and ends, by their order and their words."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations, product
from math import isnan
from statistics import median
from typing import NamedTuple

from waitline.core.inputs.units import DAY, HOUR

from ..doubt import Try
from ..profile import Profile, Survey
from . import checks
from .checks import ENOUGH_ROWS, MAJORITY, NEARLY_ALL
from .days import hour_and_minute
from .fields import Field, length_field
from .headings import LIKELY, SILENT, SURE, VAGUE, length_role, point_roles
from .points import on_twelve_hours, point_field

ROLES = ("arrival", "start", "end")
MOST_POINTS = 10  # columns of times that are weighed; the orders to try grow as its cube
COARSE = 0.5  # a column with under this share of another's different times is its hour, or its day
# A choice scores the firmness of its headings. Each of these is worth at most one step of that.
FILLED = 0.5  # for each role that has a column
SLIPS, DISORDER = 0.4, 1  # off for two columns that are in order in most rows, or not even that
DERIVED = 0.25  # off for plain numbers: beside a time of their name, they are derived from it


class Line(NamedTuple):
    """A choice of columns. Any may be missing."""

    arrival: Field | None
    start: Field | None
    end: Field | None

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

    def __init__(self, survey: Survey) -> None:
        """Sort the columns into points and lengths."""
        self.survey, self._spans = survey, dict[tuple[Field, Field], Sequence[float]]()
        named = {role: found for role in ROLES if (found := survey.named(role))}
        taken = [survey.named(role) for role in ("service", "wait", "date", "outcome")]
        self.gaps = _named_gaps(survey)
        if self.gaps:
            taken.append(named.pop("arrival"))
        free = [x for x in survey.profiles if x not in taken and x.kind != "blank"]
        likely = _likely_points(survey, free)
        fields = {x: point_field(survey, x) for x in dict.fromkeys([*named.values(), *likely])}
        self.named = {role: fields[profile] for role, profile in named.items()}
        readable = [x for x in fields.values() if x.known or x.profile in named.values()]
        points = self._points(readable)
        self.points = self._distinct(points)
        self.lengths = _lengths(survey, free, points)

    def _points(self, fields: list[Field]) -> list[Field]:
        """Keep the columns that behave as points in time, or that keep pace with one that does."""
        fields.sort(
            key=lambda x: (x not in self.named.values(), -_firmest(x), -len(x.profile.counts))
        )
        sure = [x for x in fields if x in self.named.values() or _is_point(x)][:MOST_POINTS]
        others = [x for x in fields if x not in sure and not x.profile.counts_up][: 3 * MOST_POINTS]
        return sure + [x for x in others if any(self.follows(first, x) for first in sure)]

    def _distinct(self, points: list[Field]) -> list[Field]:
        """Leave out the columns that only repeat a better named one."""
        kept: list[Field] = []
        for field in points:
            roles, vague = point_roles(field.profile), _firmest(field) < LIKELY
            alike = (x for x in kept if vague or point_roles(x.profile) == roles)
            needed = field in self.named.values() or length_role(field.profile) == ("service", SURE)
            if len(kept) < MOST_POINTS and (
                needed or not any(self._repeats(field, x) for x in alike)
            ):
                kept.append(field)
        return kept

    def _repeats(self, field: Field, other: Field) -> bool:
        """Say whether a column only gives another's times again, or their hour."""
        adds_date = field.form.axis == "dated" and other.form.axis == "clock"
        if adds_date or not checks.comparable(field, other):
            return False
        ahead = [x for x in self.spans(field, other) if not isnan(x)]
        coarse = len(set(field.known)) < COARSE * len(set(other.known)) and _firmest(field) < LIKELY
        return bool(ahead) and (not any(ahead) or coarse)

    def period(self, first: Field, second: Field) -> float:
        """Give the time in which the clock goes round between two columns, or 0 if it does not."""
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
        """Say whether the numbers alone show that one time comes shortly after another."""
        ordered = self.in_order(first, second) >= NEARLY_ALL
        return ordered and checks.keeps_pace(self.spans(first, second), second)

    def keeps_pace(self, profile: Profile, arrival: Field) -> bool:
        """Say whether a column that was named as lengths holds times just after the arrivals."""
        if profile.parts or profile.kind not in ("number", "clock", "stamp"):
            return False
        return profile.kind == "stamp" or self.follows(arrival, point_field(self.survey, profile))

    def measured(self, length: Field, first: Field, second: Field) -> Field | None:
        """Give a column of lengths in the form in which it is the time between two others."""
        return checks.equal_as(self.survey, length, self.spans(first, second), first, second)

    def worded(self, *roles: str) -> list[Field]:
        """List the columns of lengths whose headings propose some roles, the firmest first."""
        found = [x for x in self.lengths if length_role(x.profile)[0] in roles]
        return sorted(found, key=lambda x: -length_role(x.profile)[1])

    def firmness(self, role: str, field: Field | None) -> int:
        """Say how firmly the user or the heading gives a column a role."""
        if field and field is self.named.get(role):
            return SURE
        return point_roles(field.profile).get(role, SILENT) if field else SILENT

    def best_lines(self) -> list[Line]:
        """List the choices that the words and the numbers support most. Several are a doubt."""
        lines = map(Line._make, product(*map(self._candidates, ROLES)))
        best = _highest([line for line in lines if self._possible(line)], self._score)
        best = _highest(best, self._proofs) if len(best) > 1 else best
        arrivals = filter(None, (line.arrival for line in best))
        vague = [x for x in arrivals if self.firmness("arrival", x) == VAGUE]
        later = {b for a, b in permutations(vague, 2) if a is not b and self.follows(a, b)}
        return [line for line in best if line.arrival not in later] or best

    def _candidates(self, role: str) -> list[Field | None]:
        """List the columns that may have a role. None leaves the role empty."""
        if role in self.named:
            return [self.named[role]]
        if role == "arrival" and self.gaps:
            return [None]
        return [*(x for x in self.points if role in point_roles(x.profile)), None]

    def _possible(self, line: Line) -> bool:
        """Say whether the words and the numbers allow a choice."""
        roles = line.roles()
        if line.end and line.end is line.arrival and "end" not in self.named:
            return False
        if len(roles) == 1 and not line.arrival:
            return self.firmness(*roles[0]) > SILENT
        return all(self._may_follow(line, *pair) for pair in zip(roles, roles[1:]))

    def _may_follow(self, line: Line, before: tuple[str, Field], after: tuple[str, Field]) -> bool:
        """Say whether one role's column may come next after another's."""
        (early, first), (late, second) = before, after
        firm = min(self.firmness(early, first), self.firmness(late, second))
        if first is second:  # only the user can say that nobody waited
            return late == "start" and firm >= LIKELY and first in self.named.values()
        if not checks.comparable(first, second):
            return early in self.named and late in self.named
        ordered = self.in_order(first, second)
        if firm == SILENT:
            return ordered >= NEARLY_ALL and self._proved(line, first, second)
        return firm >= LIKELY or ordered > MAJORITY

    def _score(self, line: Line) -> float:
        """Weigh a choice by its words and its order."""
        fields = [field for field in line if field]
        score = sum(self.firmness(role, field) + FILLED for role, field in line.roles())
        for first, second in zip(fields, fields[1:]):
            if first is not second and (ordered := self.in_order(first, second)) < NEARLY_ALL:
                score -= SLIPS if ordered > MAJORITY else DISORDER
        return score - DERIVED if line.arrival and line.arrival.form.axis == "number" else score

    def _proved(self, line: Line, first: Field, second: Field) -> bool:
        """Say whether the numbers tie two columns together, where a heading says nothing."""
        if all(line):
            return self.follows(first, second) or min(_firmest(first), _firmest(second)) >= VAGUE
        waits = self.worded("wait")
        lengths = waits if second is line.start else [x for x in self.lengths if x not in waits]
        enough = len(first.known) >= ENOUGH_ROWS and first is line.arrival
        return enough and any(self.measured(x, first, second) for x in lengths)

    def _proofs(self, line: Line) -> int:
        """Count the named waits and services that a choice explains."""
        waits = (self.worded("wait"), line.arrival, line.start)
        services = (self.worded("service", "duration"), line.start, line.end)
        steps = [(lengths, a, b) for lengths, a, b in (waits, services) if a and b]
        return sum(any(self.measured(x, a, b) for x in lengths) for lengths, a, b in steps)

    def in_any_order(self) -> Iterator[Line]:
        """Yield every three columns that are in order, under any headings; likeliest first."""
        threes = permutations(self.points, 3)
        lines = [x for x in threes if min(map(self.in_order, x, x[1:])) > checks.MOST]
        for three in sorted(lines, key=lambda x: -sum(checks.handovers(*x))):
            yield Line(*three)


def _highest(lines: list[Line], measure: Callable[[Line], float]) -> list[Line]:
    """Keep the choices that share the highest measure."""
    top = max(map(measure, lines), default=0)
    return [line for line in lines if measure(line) == top]


def _likely_points(survey: Survey, free: list[Profile]) -> list[Profile]:
    """List the columns that may hold points in time, the likeliest arrival first."""
    kinds = ["number", "clock", "stamp", "length"]
    if survey.hints.time_format:
        kinds += ["text", "date"]
    likely = [x for x in free if x.kind in kinds and point_roles(x)]
    clock = hour_and_minute(likely)
    if clock and all(x.kind == "number" for x in likely if "arrival" in point_roles(x)):
        likely = [clock, *(x for x in likely if x not in clock.parts)]
    return sorted(likely, key=lambda x: -point_roles(x).get("arrival", SILENT))


def _lengths(survey: Survey, free: list[Profile], points: list[Field]) -> list[Field]:
    """Read as lengths the columns that are not points, dates or the numbers of rows."""
    taken = [point.profile for point in points]
    timed = [x for x in free if x.kind in ("number", "clock", "length") and x not in taken]
    return [length_field(survey, x) for x in timed if not (x.says("date") or x.counts_up)]


def _named_gaps(survey: Survey) -> Field | None:
    """Give the column named for the arrivals, if it holds the times between them."""
    named, said = survey.named("arrival"), survey.hints.time_format
    if not named or named.kind == "stamp":
        return None
    if said or length_role(named)[0] != "gap":
        return length_field(survey, named) if said == "gaps" else None
    gaps = length_field(survey, named)
    return None if named.kind == "clock" and checks.runs_with_rows(gaps.known) else gaps


def _firmest(field: Field) -> int:
    """Say how firmly a column's heading proposes any role."""
    return max(point_roles(field.profile).values(), default=SILENT)


def _has_am_or_pm(profile: Profile) -> bool:
    """Look for AM or PM, but not at 12: a spreadsheet may show 7 minutes as 12:07:00 AM."""
    first_cells = (text.lower().lstrip("0") for text in profile.cells[:9])
    return any(x.endswith(("am", "pm")) and not x.startswith("12:") for x in first_cells)


def _is_point(field: Field) -> bool:
    """Say whether a column holds points in time, by its own cells and heading."""
    profile, known = field.profile, field.known
    if profile.kind == "stamp" or _has_am_or_pm(profile):
        return True
    role, firm = length_role(profile)
    if not role or ((role, firm) == ("service", VAGUE) and _firmest(field) >= LIKELY):
        return _passes_for_point(field)
    rising = len(known) >= checks.MANY_ROWS and not checks.steps_back(known)
    return rising and checks.runs_with_rows(known)


def _passes_for_point(field: Field) -> bool:
    """Say whether a column that is not headed as a length holds points in time."""
    profile, axis = field.profile, field.form.axis
    if profile.kind == axis == "clock" and median(field.known) >= HOUR:
        return True
    small = axis == "number" or profile.kind == "clock"  # as lengths are
    testable = small and len(field.known) >= checks.MANY_ROWS
    needed = SURE if testable and profile.has_few_values else LIKELY
    if point_roles(profile).get("arrival", SILENT) >= needed:
        return True
    if _firmest(field) and not (testable or profile.says("date")):
        return True
    return checks.runs_with_rows(field.known) and not profile.counts_up
