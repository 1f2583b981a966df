"""Finds the columns and the values that say that a customer was never served."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from ..doubt import Try
from ..forms.kinds import BLANKS
from ..profile import FEW, Profile, Survey
from ..source.table import tidy
from . import checks
from .recipes import LogMapping
from .rows import LEAST_GROUP, matching_cells, sample_times, values_of
from .words import UNKNOWN, meanings, says_only


def never_served(survey: Survey, mapping: LogMapping) -> dict[Profile, set[str]]:
    """Give the columns of outcomes, each with its cells that mean that nobody was served."""
    named, services, found = survey.named("outcome"), sample_times(mapping)[2], {}
    if survey.hints.served:
        return _all_but_served(survey, named)
    for profile in [named] if named else survey.profiles:
        if _is_flag(profile):
            meaning = "yes" if profile.says("lost", "ended") else "no"
            found[profile] = {x for x in set(profile.column.cells()) if says_only(x, meaning)}
        elif named or (profile.kind == "text" and profile.says("outcome")):
            found[profile] = _lost_outcomes(survey, profile, services)
        elif profile.kind == "text" and len(profile.counts) <= FEW:
            found[profile] = _lost_elsewhere(survey, profile, services)
    return {profile: cells for profile, cells in found.items() if cells}


def _all_but_served(survey: Survey, column: Profile | None) -> dict[Profile, set[str]]:
    """Give the cells that --served does not name, in the column that holds those that it does."""
    served, table = survey.hints.served, survey.table
    if not column:
        holders = [x for x in survey.profiles if len(x.counts) <= FEW and matching_cells(x, served)]
        if not holders:
            raise table.doubt(f"no column holds the outcome {' or '.join(served)}")
        column = survey.only([x for x in holders if x.says("outcome")] or holders, "outcome")
    if not (matching := matching_cells(column, served)):
        raise table.doubt(f"no outcome is {' or '.join(served)}; {values_of(column)}")
    return {column: set(column.column.cells()) - matching}


def _is_flag(profile: Profile) -> bool:
    """Say whether a column answers yes or no to "answered?" or "abandoned?"."""
    asks = profile.says("handled", "lost", "ended") and not profile.says(UNKNOWN, "planned", "time")
    return asks and all(not x or says_only(x, "yes", "no") for x in profile.counts)


def _means_served(text: str) -> bool:
    """Say whether an outcome is known to mean that the customer was served."""
    return says_only(text, "handled", "success", "yes")


def _means_lost(text: str) -> bool:
    """Say whether an outcome speaks of giving up: "Left" or "Short abandon", not "Left message"."""
    means = meanings(text)
    return says_only(text, "lost", "ended") or ("lost" in means and "success" not in means)


def _busy(profile: Profile, services: Sequence[float]) -> Counter[str]:
    """Count each value's rows that have some service."""
    return Counter(cell for cell, service in zip(profile.cells, services) if service > 0)


def _serving(profile: Profile, values: Iterable[str]) -> Try:
    """Give the options that say which outcomes are served."""
    return Try({"outcome_column": profile.option, "served": tuple(filter(None, values))})


def _lost_outcomes(survey: Survey, profile: Profile, services: Sequence[float]) -> set[str]:
    """Give the outcomes that are known to mean never served, or whose rows have no service."""
    busy = _busy(profile, services)
    idle = {x for x in profile.counts if busy and not busy[x] and not _means_served(x)}
    _note_unknown(survey, profile, busy)
    return {x for x in set(profile.column.cells()) if tidy(x) in idle or _means_lost(x)}


def _note_unknown(survey: Survey, profile: Profile, busy: Counter[str]) -> None:
    """Say how the outcomes were taken that have services but no sure meaning."""
    known = [x for x in busy if says_only(x, "lost") or _means_served(x) or x.lower() in BLANKS]
    if len(busy) > max(1, len(known)):
        doubtful = [x for x in busy if x not in known][:6]
        taken = (f"'{x}' as {'never served' if _means_lost(x) else 'served'}" for x in doubtful)
        surest = list(filter(_means_served, busy)) or [max(busy, key=busy.__getitem__)]
        text = f"{profile} has outcomes that are not known for sure: took {', '.join(taken)}."
        not_lost = [x for x in busy if not says_only(x, "lost")]
        survey.warn(text, _serving(profile, surest), _serving(profile, not_lost))


def _lost_elsewhere(survey: Survey, profile: Profile, services: Sequence[float]) -> set[str]:
    """Under any other heading, take only sure words; and point out values with no service."""
    if any(says_only(value, "lost") for value in profile.counts):
        return _lost_outcomes(survey, profile, services)
    busy = _busy(profile, services)
    zeros = Counter(
        x for x, service in zip(profile.cells, services) if service == 0 and not busy[x]
    )
    exact = all(count >= checks.NEARLY_ALL * profile.counts[x] for x, count in busy.items())
    if busy and exact and sum(zeros.values()) >= LEAST_GROUP * len(zeros) > 0:
        text = f"Where {profile} is '{next(iter(zeros))}' the service is zero"
        survey.warn(f"{text}; those rows were kept.", _serving(profile, busy))
    return set()
