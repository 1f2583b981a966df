"""Chooses the columns of a log's arrivals, starts and ends, by their order and their words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations, product
from statistics import median
from typing import NamedTuple

from ...units import DAY, HOUR
from ..doubt import Try
from ..profile import Profile, Survey
from . import checks
from .days import hour_and_minute
from .fields import Field, length_field
from .headings import LIKELY, SILENT, SURE, VAGUE, length_role, point_roles
from .points import on_twelve_hours, point_field

ROLES = ("arrival", "start", "end")
MOST_POINTS = 10  # columns of times that are weighed; the orders to try grow as its cube
COARSE = 0.5  # a column with under this share of another's different times is its hour, or its day


class Line(NamedTuple):
    """A choice of columns. Any may be missing."""

    arrival: Field | None
    start: Field | None
    end: Field | None

    def answer(self, meaning: str = "") -> Try:
        """Give the options that make this choice."""
        return Try({f"{r}_column": x.profile.option for r, x in zip(ROLES, self) if x}, meaning)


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
        timed = (
            "number",
            "clock",
            "stamp",
            "length",
            *(("text", "date") if survey.hints.time_format else ()),
        )
        likely = [x for x in free if x.kind in timed and point_roles(x)]
        clock = hour_and_minute(likely)
        if clock and all(x.kind == "number" for x in likely if "arrival" in point_roles(x)):
            likely = [clock, *(x for x in likely if x not in clock.parts)]
        likely.sort(key=lambda x: -point_roles(x).get("arrival", SILENT))
        fields = {x: point_field(survey, x) for x in dict.fromkeys([*named.values(), *likely])}
        self.named = {role: fields[profile] for role, profile in named.items()}
        points = self._points(
            [x for x in fields.values() if x.known or x.profile in named.values()]
        )
        self.points = self._distinct(points)
        self.lengths = [
            length_field(survey, x)
            for x in free
            if x.kind in ("number", "clock", "length")
            and not x.says("date")
            and not x.counts_up | any(x is point.profile for point in points)
        ]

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
            if len(kept) < MOST_POINTS:
                alike = (
                    x
                    for x in kept
                    if _firmest(field) < LIKELY
                    or point_roles(x.profile) == point_roles(field.profile)
                )
                if (
                    field in self.named.values()
                    or length_role(field.profile) == ("service", SURE)
                    or not any(self._repeats(field, x) for x in alike)
                ):
                    kept.append(field)
        return kept

    def _repeats(self, field: Field, other: Field) -> bool:
        """Say whether a column only gives another's times again, or their hour."""
        if not checks.comparable(field, other) or field.form.axis + other.form.axis == "datedclock":
            return False
        ahead = [x for x in self.spans(field, other) if x == x]
        coarse = len(set(field.known)) < COARSE * len(set(other.known)) and _firmest(field) < LIKELY
        return bool(ahead) and (not any(ahead) or coarse)

    def period(self, first: Field, second: Field) -> float:
        """Give the time in which the clock goes round between two columns, or 0 if it does not."""
        if "clock" not in (first.form.axis, second.form.axis):
            return 0
        if second.form.axis == "clock" and max(second.known, default=0) > DAY:
            return 0  # a stopwatch
        return (
            DAY / 2 if on_twelve_hours(second) and (first.note or on_twelve_hours(first)) else DAY
        )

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
        return self.in_order(first, second) >= checks.NEARLY_ALL and checks.keeps_pace(
            self.spans(first, second), second
        )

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
        options: list[Sequence[Field | None]] = [
            [self.named[role]]
            if role in self.named
            else [*(x for x in self.points if role in point_roles(x.profile)), None]
            for role in ROLES
        ]
        options[0] = [None] if self.gaps else options[0]
        scores = {
            line: score
            for each in product(*options)
            if (score := self._score(line := Line(*each))) is not None
        }
        top = max(scores.values(), default=0)
        best = [line for line, score in scores.items() if score == top]
        proofs = {line: self._proofs(line) for line in best} if best[1:] else {}
        best = [line for line in best if not proofs or proofs[line] == max(proofs.values())]
        vague = [
            x.arrival for x in best if x.arrival and self.firmness("arrival", x.arrival) == VAGUE
        ]
        later = {b for a, b in permutations(vague, 2) if a is not b and self.follows(a, b)}
        return [line for line in best if line.arrival not in later] or best

    def _score(self, line: Line) -> float | None:
        """Weigh a choice by its words, or give None if it cannot be."""
        roles = {role: field for role, field in zip(ROLES, line) if field}
        firm = {role: self.firmness(role, field) for role, field in roles.items()}
        score = sum(firm.values()) + len(roles) / 2
        for (early, first), (late, second) in zip(roles.items(), list(roles.items())[1:]):
            worded = min(firm[early], firm[late]) >= LIKELY
            if first is second:  # only the user can say that nobody waited
                if late != "start" or not worded or first not in self.named.values():
                    return None
            elif not checks.comparable(first, second) and not {early, late} <= self.named.keys():
                return None
            elif self.in_order(first, second) < checks.NEARLY_ALL:
                if not worded and not (
                    min(firm[early], firm[late]) and self.in_order(first, second) > 0.5
                ):
                    return None
                score -= 0.4 if self.in_order(first, second) > 0.5 else 1
            elif not min(firm[early], firm[late]) and not self._proved(line, first, second):
                return None
        if line.arrival is line.end is not None and "end" not in self.named:
            return None
        if len(roles) == 1 and not line.arrival and not max(firm.values()):
            return None
        plain = line.arrival and line.arrival.form.axis == "number"
        return score - 0.25 * bool(plain)  # a number beside a time of its name is derived from it

    def _proved(self, line: Line, first: Field, second: Field) -> bool:
        """Say whether the numbers tie two columns together, where a heading says nothing."""
        if all(line):
            return self.follows(first, second) or min(_firmest(first), _firmest(second)) >= VAGUE
        waits = self.worded("wait")
        lengths = waits if second is line.start else [x for x in self.lengths if x not in waits]
        enough = len(first.known) >= checks.ENOUGH_ROWS and first is line.arrival
        return enough and any(self.measured(x, first, second) for x in lengths)

    def _proofs(self, line: Line) -> int:
        """Count the named waits and services that a choice explains."""
        pairs = (
            (("wait",), line.arrival, line.start),
            (("service", "duration"), line.start, line.end),
        )
        return sum(
            any(self.measured(x, a, b) for x in self.worded(*roles))
            for roles, a, b in pairs
            if a and b
        )

    def in_any_order(self) -> Iterator[Line]:
        """Yield every three columns that are in order, under any headings; likeliest first."""
        lines = [
            x
            for x in permutations(self.points, 3)
            if min(map(self.in_order, x, x[1:])) > checks.MOST
        ]
        for three in sorted(lines, key=lambda x: -sum(checks.handovers(*x))):
            yield Line(*three)


def _named_gaps(survey: Survey) -> Field | None:
    """Give the column named for the arrivals, if it holds the times between them."""
    named, said = survey.named("arrival"), survey.hints.time_format
    if (
        not named
        or named.kind == "stamp"
        or (said != "gaps" and (said or length_role(named)[0] != "gap"))
    ):
        return None
    gaps = length_field(survey, named)
    return (
        None if not said and named.kind == "clock" and checks.runs_with_rows(gaps.known) else gaps
    )


def _firmest(field: Field) -> int:
    """Say how firmly a column's heading proposes any role."""
    return max(point_roles(field.profile).values(), default=SILENT)


def _is_point(field: Field) -> bool:
    """Say whether a column holds points in time, by its own cells and heading."""
    profile, axis = field.profile, field.form.axis
    halves = [text for text in profile.cells[:9] if text[-2:].lower() in ("am", "pm")]
    if profile.kind == "stamp" or any(
        not text.lower().lstrip("0").startswith("12:") for text in halves
    ):
        return True  # but a spreadsheet may show a length of 7 minutes as 12:07:00 AM
    if length_role(profile)[0] and not (
        length_role(profile) == ("service", VAGUE) and _firmest(field) >= LIKELY
    ):
        return (
            len(field.known) >= 2 * checks.ENOUGH_ROWS
            and not checks.steps_back(field.known)
            and checks.runs_with_rows(field.known)
        )
    by_day = profile.kind == "clock" and axis == "clock" and median(field.known) >= HOUR
    small = axis == "number" or (profile.kind == "clock" and not by_day)  # as lengths are
    testable = small and len(field.known) >= 2 * checks.ENOUGH_ROWS
    firm = point_roles(profile).get("arrival", SILENT) >= (
        SURE if testable and profile.has_few_values else LIKELY
    )
    if firm or (_firmest(field) and not (testable or profile.says("date"))):
        return True
    return by_day or (checks.runs_with_rows(field.known) and not profile.counts_up)
