"""Notes the options that were given, but have no effect on how a table is read."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ..hints import flag_of
from ..profile import TableContext
from .fields import Field
from .points import fits

FOR_LOGS = ("wait_column", "outcome_column", "served", "id_column", "event_column", "events")


def note_unused(
    context: TableContext,
    points: Sequence[Field | None],
    lengths: Sequence[Field | None],
    reasons: Mapping[str, str],
) -> None:
    """Go through the options that the columns read leave idle, and those with other `reasons`."""
    reasons, pattern = dict(reasons), context.hints.time_format or ""
    times, spans = (list(filter(None, fields)) for fields in (points, lengths))
    if "%" in pattern:
        if not any(fits(pattern, x.profile) for x in times):
            reasons["time_format"] = f"the times in {times[0]} are not in that format"
    elif pattern != "gaps" and not any(x.profile.kind == "number" for x in times):
        reasons["time_format"] = f"the times in {times[0]} are no plain numbers"
    spans += [x for x in times if x.form.axis == "length" or pattern == "gaps"]
    if not any(re.search("[:.,]", cell) for x in spans for cell in x.profile.counts):
        reasons["duration_format"] = "no length is written as 4:30 or 4.30"
    if times[0].form.on_calendar:
        reasons["date_column"] = reasons["restarts"] = f"{times[0]} has its own dates"
    if not context.origin:
        reasons["date_order"] = "the rows have no dates"
    for name, reason in reasons.items():
        if getattr(context.hints, name):
            context.note(f"{flag_of(name)} has no effect: {reason}.")
