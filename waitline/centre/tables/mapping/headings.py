"""What role a heading proposes for its column, and how certainly."""

from __future__ import annotations

from ..profile import Profile
from .words import UNKNOWN, meanings, words_of

# How certainly a heading proposes a role.
SILENT, VAGUE, LIKELY, SURE = range(4)
TIME_WORDS = ("time", "duration", "milliseconds", "seconds", "minutes", "hours")


def point_roles(profile: Profile) -> dict[str, int]:
    """Give the roles that times may have: `Arrived` is the arrival, `Queue exit` the start."""
    says = profile.says
    counted = profile.kind == "number" and says("id", "calls", "people")
    if says("planned", "label", "gap", "stay"):
        return {}
    if not says("arrival") and (says("duration") or (counted and not says(*TIME_WORDS))):
        return {}
    if says("aside", "extra"):  # of some other stage, which may yet be the first
        return {"arrival": VAGUE} if says("arrival", "entry") else {}
    if says("booked") and not says("arrival"):  # it may be what was planned, or what happened
        roles = _proposed(profile) if says("entry", "begin", "finish") else {}
        return dict.fromkeys(roles, VAGUE)
    return _proposed(profile)


def _proposed(profile: Profile) -> dict[str, int]:
    """Follow the first rule that a time's heading meets."""
    says = profile.says
    serving, waiting = says("service", "work"), says("queue", "wait")
    rules: tuple[tuple[bool, dict[str, int]], ...] = (
        (waiting and says("finish"), {"start": LIKELY}),
        (waiting and says("begin", "entry"), {"arrival": LIKELY}),
        (says("finish"), {"end": SURE if serving else LIKELY}),
        (says("arrival"), {"arrival": SURE}),
        (says("answer") or (serving and says("begin", "entry")), {"start": SURE}),
        (says("wait") or (waiting and profile.kind == "number"), {}),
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
    says, timed = profile.says, is_timed(profile)
    moment = says("begin", "finish") or (says("entry", "arrival") and says("queue", "service"))
    if says("planned", "label"):
        return "", SILENT
    if moment and not says("duration", "gap"):  # "Checkout Service Time", if it is no time of day
        return ("service", VAGUE) if says("service") and says("time") else ("", SILENT)
    if says("id", "calls", "people") and not timed:
        return "", SILENT
    role, level = _length_proposed(profile, timed)
    if says("aside", "extra"):  # "Hold Time" is no service, but "Talk + Hold Time" is
        return (role, VAGUE) if role in ("service", "wait") else ("", SILENT)
    return role, level


def _length_proposed(profile: Profile, timed: bool) -> tuple[str, int]:
    """Follow the first rule that a length's heading meets."""
    says = profile.says
    plain = timed or not says(UNKNOWN)  # "Service Charge" is no time
    bare = not says(UNKNOWN, "total", "booked", "begin", "finish")
    rules = (
        (says("gap"), "gap", SURE),
        (says("stay"), "stay", SURE),
        (says("wait") and not says("service"), "wait", SURE if plain else VAGUE),
        (says("queue") and timed, "wait", LIKELY),
        (says("interval"), "gap" if bare and not says("duration") else "", LIKELY),
        (says("service") and plain, "service", SURE),
        ((says("work") and plain) or (says("answer") and says("duration")), "service", LIKELY),
        (says("duration"), "duration", LIKELY if bare else VAGUE),
        (says("total") and timed and not says(UNKNOWN), "stay", LIKELY),
    )
    return next(((role, level) for holds, role, level in rules if holds), ("", SILENT))


def is_timed(profile: Profile) -> bool:
    """Say whether a column's cells (0:04:30) or its heading (`Minutes`) show a time."""
    return profile.kind != "number" or profile.says(*TIME_WORDS)


def calls_certainty(profile: Profile) -> int:
    """Say how certainly a heading counts the calls: `Offered` more than `Calls`, `AHT` not."""
    says = profile.says
    others = ("handled", "lost", "ended", "service", "work", "duration", "wait", "time", "desk")
    each = map(meanings, words_of(profile.column.heading))
    labelled = any("label" in x and not x & {"people", "rate"} for x in each)
    labelled = labelled or (says("id") and not says("calls", "people"))
    if profile.kind != "number" or labelled or says(*others, "weight", "gap", "outgoing", "extra"):
        return SILENT
    if says("offered"):
        return SURE
    return LIKELY if says("calls", "rate") else VAGUE if says("people") else SILENT
