"""What role a heading proposes for its column, and how firmly."""

from __future__ import annotations

from ..profile import Profile
from .words import UNKNOWN

# How firmly a heading proposes a role. A heading that rules the role out gives None.
SILENT, VAGUE, LIKELY, SURE = range(4)
NO_TIME = ("planned", "aside", "extra", "label")  # a time with such a heading is not what happened
TIME_WORDS = ("time", "duration", "milliseconds", "seconds", "minutes", "hours")


def point_roles(profile: Profile) -> dict[str, int]:
    """Give the roles that a column of points in time may have: arrival, start or end."""
    says = profile.says
    counted = (
        profile.kind == "number"
        and says("id", "calls", "people")
        and not says("arrival", *TIME_WORDS)
    )
    if says(*NO_TIME, "gap", "stay", "duration") or counted:
        return {}
    serving = says("service", "work")
    rules: tuple[tuple[bool, dict[str, int]], ...] = (
        (says("queue", "wait") and says("finish"), {"start": LIKELY}),
        (says("queue", "wait") and says("begin", "entry"), {"arrival": LIKELY}),
        (says("finish"), {"end": SURE if serving else LIKELY}),
        (says("arrival"), {"arrival": SURE}),
        (says("answer") or (serving and says("begin", "entry")), {"start": SURE}),
        (says("wait") or (says("queue") and profile.kind == "number"), {}),
        (says("entry", "queue"), {"arrival": LIKELY}),
        (says("begin") and says("case"), {"arrival": LIKELY, "start": VAGUE}),
        (says("begin"), {"arrival": VAGUE, "start": LIKELY}),
        (serving, {"start": VAGUE, "end": SILENT}),
        (says("time", "date"), {"arrival": VAGUE, "start": SILENT, "end": SILENT}),
    )
    unknown = dict.fromkeys(("arrival", "start", "end"), SILENT)
    return next((roles for holds, roles in rules if holds), unknown)


def length_role(profile: Profile) -> tuple[str, int]:
    """Give the role of a column of lengths: gap, wait, stay, service, "duration" or none ("")."""
    says, timed = profile.says, profile.says(*TIME_WORDS) or profile.kind != "number"
    if says(*NO_TIME, "begin", "finish") or (says("id", "calls", "people") and not timed):
        return "", SILENT
    if (
        says("entry", "arrival")
        and says("queue", "service")
        and not says("duration", "wait", "gap")
    ):
        return "", SILENT
    plain = timed or not says(UNKNOWN)  # "Service Charge" is no time
    rules = (
        (says("gap"), "gap", SURE),
        (says("interval") and not says(UNKNOWN, "duration"), "gap", LIKELY),
        (says("stay"), "stay", SURE),
        (says("wait") and not says("service"), "wait", SURE if plain else VAGUE),
        (says("queue") and timed, "wait", LIKELY),
        (says("service") and plain, "service", SURE),
        ((says("work") and plain) or (says("answer") and says("duration")), "service", LIKELY),
        (says("total") and timed and not says(UNKNOWN), "stay", LIKELY),
        (says("duration") and not says("interval"), "duration", VAGUE if says(UNKNOWN) else LIKELY),
    )
    return next(((role, firm) for holds, role, firm in rules if holds), ("", SILENT))


def calls_firmness(profile: Profile) -> int:
    """Say how firmly a heading proposes that its column counts the calls offered."""
    says = profile.says
    others = ("handled", "lost", "ended", "service", "work", "duration", "wait", "time", "desk")
    labelled = says("label") and not says("people", "rate")
    if profile.kind != "number" or labelled or says(*others, "weight", "gap", "outgoing", "extra"):
        return SILENT
    if says("offered"):
        return SURE
    return LIKELY if says("calls", "rate") else VAGUE if says("people") else SILENT
