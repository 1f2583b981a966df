"""What a heading says of its column, and what kind of thing the column's cells are."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache

from ..text import plain
from ..units import UNIT_WORDS
from .dates import NO_DATE, date_first
from .table import Column, Table, joined

MILLISECONDS = ("ms", "msec", "millis", "millisecond", "milliseconds")
BLANKS = {"", "-", "--", "null", "none", "na", "n/a", "nan", "nat", "#n/a", "\\n"}
POINTS = ("number", "clock", "stamp", "length")  # the kinds of cell that can be a point in time
LENGTHS = ("number", "clock", "length")  # and a length of it
NOT_CALLS = (
    "answer|handle|acd|aban|lost|miss|time|dur|len|percent|id$|type|wait|queue|aht|asa$|agent|"
    "staff|fte|level|sl$|occup|shrink|accura|varia|error|diff"
)
# Each role's names, as patterns for the whole bare name. Earlier tiers go first.
ROLES = {
    "arrival": (
        "arrivals?|arrivaltimes?|arrived|arrivedat|arrive|arrivetime|arrivalat|timeofarrival"
        "|arrivaltimestamp|arrivaldatetime|arrtime|timein|checkin",
        "(?!.*(inter|between|since|rate|mode|type|id$|count|delay|sched|expect|plan|day$|hour$|random))"
        ".*(arriv|checkin|checkedin|entry|entered|joined|received|offered|submit|queued|enqueue"
        "|(^q|queue)(start|in$|enter|join)|regist|signin|opened|incoming|issued|requested"
        "|llegada|chegada|datang|ankunft).*|arr|intime",
        "timestamp|datetime|time|calltime|created|createdat",
        "(call|contact|chat|ticket|visit)(start|beg|init|date|time|creat).*|created.+|.*(datetime|timestamp).*"
        "|dateandtime|timeof(day|call)|(call)?tm|date|clock|ts|uhrzeit|hora|heure",
    ),
    "gap": (
        "interarrivals?|interarrivaltimes?|iat|gap|interval|timebetweenarrivals|timesincelastarrival",
        "(?!.*random).*(interarr|betweenarr|sincelast).*",
    ),
    "service": (
        "services?|servicetimes?|serviceduration|durations?|handletime|handlingtime|processingtime"
        "|callduration|timeinservice|totalhandle(time)?",
        "talktime|(call|chat|contact|session)?length|totaltalk(time)?|durationincall",
        "(?!.*(start|beg|end|exit|fini|level|type|id$|rate|wait|queue|hold|ring|ivr|vru|random|code|date))"
        "(.*(serv|svc|^ser|handl|talk|consult|treat|process|transact|conversation|burst|^run|exec)"
        ".*(time|dur|duration|len|length)|.*(aht|billsec)|aht.*|talk|handle|consult(ation)?|treatment|processing|(time|duration|length)of(service|call))",
        "(?!.*(wait|queue|hold|ring|ivr|vru|wrap|acw|stay|system|interval)).*duration.*|dur"
        "|(av(g|erage))?(handle|handling|talk|talking|svc|acd|serve)(time)?|dauer|bedienzeit|dur[aé](cion|ción|ção|e|si)",
    ),
    "start": (
        "(?!.*(^q|queue|vru|ivr|shift|wait|hold|wrap|break|speed|toanswer|sched))"
        "(.*(serv|svc|^ser|talk|consult|treat|exam).*(start|beg).*|.*(start|beg).*(serv|consult).*"
        "|.*(answer|pickup|pickedup|connect(?<!disconnect)|accepted).*|(time)?(served|seen|called)(at|time)?"
        "|seenby.*|.*(inicio|início|mulai|dilayani|d[eé]?but).*)",
        "(?!.*(^q|queue|vru|ivr|shift|wait|hold|wrap|break|sched)).*(start|begin|began).*",
    ),
    "end": (
        "(?!.*(^q|queue|vru|ivr|shift|wait|hold|wrap|break|sched|gender|weekend|spend|attend))"
        "(.*(serv|svc|^ser|talk|consult|treat|exam).*(end|exit|fini|stop|compl|done).*|.*(end|fini).*serv.*)",
        "(?!.*(^q|queue|vru|ivr|shift|wait|hold|wrap|break|sched|gender|weekend|spend|attend|pend))"
        "(.*(end|exit|fini|stop|complet|depart|leav|left|checkout|hangup|disconnect|closed|done|discharg).*|timeout|outtime"
        "|(hora|heure)?(de)?(fin|fim)(d[eou].*)?|.*(dropoff|salida|sa[ií]da|selesai).*)",
    ),
    "stay": (
        "total(call)?(time|duration)|durationtotal|.*(timeinsystem|systemtime|sojourn|lengthofstay).*",
    ),
    "wait": (
        "(?!.*(start|end|exit|system|number|count|queuelength|service|est))"
        "(.*(wait|delay|speedofanswer|timetoanswer|queue(time|dur)|timeinqueue).*|qtime|asa|ringing)",
    ),
    "calls": (
        f"(?!.*({NOT_CALLS}|rate)).*(offered|forecast|received|incoming|inbound).*",
        f"(?!.*({NOT_CALLS}|start|end))"
        "(.*(calls|volume|contacts|chats|demand|transactions|tickets|arrivals).*|callcount|nco|(arrival|call)?rate.*|lambda)",
        "(number|num|no|n|expected|predicted|avg|average|mean|total)?(of)?"
        "(customers|patients|visitors|people|count|vol)|n|predicted|yhat",
    ),
}
TIME = r"\d{1,6}:\d\d(:\d\d([.,]\d+)?)?|\d{1,2}\.\d\d\.\d\d|\d\d?h\d\d"
MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
DATE = (
    rf"([a-z]{{3,9}}\.?,? )?(\d{{1,4}}|{MONTH})[./ -] ?(\d\d?(st|nd|rd|th)?|{MONTH})"
    rf"[./, -] ?\d{{1,4}}"
    rf"|\d\d?{MONTH}\d{{2,4}}"
)
KINDS = {
    "clock": rf"{NO_DATE}({TIME}|\d{{1,2}}(\.\d\d)?(?= ?[ap]\.?m))( ?[ap](\.?m\.?)?| ?hrs?| uhr)?",
    "number": r"[+-]?(\d{1,3}([,. _']\d{3})+|\d*)[.,]?\d*(?<=[\d.])(e[+-]?\d+)?",
    "stamp": rf"({DATE}|\d{{8}})(t|,? +|[:_])\d{{1,2}}[:.]\d\d.*|\d{{8}}[t _]\d{{4,6}}z?",
    "date": DATE,
    "range": (
        r"(.*\d )?\d{1,2}[:.]?\d\d(:\d\d)? ?([ap]m)? ?(-|\u2013|to) ?\d{1,2}[:.]?\d\d(:\d\d)"
        r"? ?([ap]m)?|\d\d? ?([ap]m)? ?(-|\u2013|to) ?\d\d? ?([ap]m)?"
    ),
    "length": (
        r"p?t?(\d[\d.]* ?(d|days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?),? ?t?)"
        r"""+(\d+:\d\d:[\d.]+)?|\d+' ?\d\d?(''|")"""
    ),
}
_KINDS = {kind: re.compile(pattern, re.IGNORECASE | re.ASCII) for kind, pattern in KINDS.items()}


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """Split a heading such as `Service Time (min)` into a bare name and its unit, if any."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(heading)).casefold()
    spaced = re.sub(r"\b(h+|m+|min)([:.](m+|s+|sec))+\b|\by/n\b", " ", spaced)
    words = re.findall(r"[^\W_]+", spaced)
    if words[-2:-1] in (["per"], ["of"]):  # a rate, or the time of day
        return "".join(words), None
    if len(words) > 1 and (words[-1] in UNIT_WORDS or words[-1] in MILLISECONDS):
        name = "".join(words[:-2] if words[-2] == "in" and len(words) > 2 else words[:-1])
        return name, UNIT_WORDS.get(words[-1], "milliseconds")
    return "".join(words), "seconds" if words == ["billsec"] else None


def unit_of(column: Column) -> str | None:
    """Give the unit that the file states for a column."""
    return column.unit or name_and_unit(column.heading)[1]


def tier_of(heading: str, role: str) -> int | None:
    """Say how usual a heading is for a role: 0 is the most usual, and None not at all."""
    name = name_and_unit(heading)[0][:80]
    return next((i for i, tier in enumerate(ROLES[role]) if re.fullmatch(tier, name)), None)


def cell_kind(text: str) -> str:
    """Say what a cell looks like: one of KINDS, or "blank" or "text"."""
    if text.lower() in BLANKS:
        return "blank"
    text = date_first(text)
    kinds = (kind for kind, pattern in _KINDS.items() if len(text) < 60 and pattern.fullmatch(text))
    kind = next(kinds, "text")
    if kind == "clock" and text.count(".") == 2 and ":" not in text and "m" not in text.lower():
        return "dotted"  # 01.02.24 may be a date or a time
    if kind == "stamp" and re.search(r" \d\d?:\d\d ?(-|\u2013|to) ?\d\d?:\d\d$", text):
        return "range"
    return kind


@lru_cache(maxsize=256)
def kind_of(column: Column) -> str:
    """Say what most of a column's cells look like."""
    cells = Counter(column.sample)
    kinds: Counter[str] = Counter()
    for text, count in cells.items():
        kinds[cell_kind(text)] += count
    del kinds["blank"]
    if kinds["dotted"]:
        dated = (
            re.search("date|day", column.heading, re.IGNORECASE)
            or kinds["date"]
            or len(cells) < len(column.sample) / 2
        )
        kinds["date" if dated else "clock"] += kinds.pop("dotted")
    if any(
        cell_kind(x) == "stamp" and re.search("[1-9]", re.split(r"[ T](?=\d\d?[:.])", x)[-1])
        for x in cells
        if kinds["stamp"]
    ):
        kinds["stamp"] += kinds.pop("date", 0)  # a spreadsheet leaves out the time at midnight
    else:
        kinds["date"] += kinds.pop("stamp", 0)  # and adds it to a bare date
    kinds["text"] //= 2  # a few words among times are bad cells
    return (
        max(kinds, key=kinds.__getitem__)
        if +kinds
        else "text"
        if any(x.lower() not in BLANKS for x in cells)
        else "blank"
    )


def named(table: Table, name: str | None, role: str) -> Column | None:
    """Find the column that an option names, by its heading or its number."""
    if name is None:
        return None
    bare, wanted = name_and_unit(name)[0], " ".join(plain(name).split())
    for found in (
        [column for column in table.columns if column.heading == wanted],
        [column for column in table.columns if str(column.place + 1) == wanted],
        [column for column in table.columns if bare and name_and_unit(column.heading)[0] == bare],
    ):
        if found:
            return only(table, found, role, by_number=True)
    if "+" in name and role in ("service", "calls"):
        parts = tuple(filter(None, (named(table, part, role) for part in name.split("+"))))
        heading = " + ".join(part.heading or str(part) for part in parts)
        return Column(parts[0].place, heading, parts[0].sample, addends=parts)
    raise table.refusal(
        f"there is no column '{name}'", f"Give --{role}-column one of these, or its number"
    )


def usual(columns: list[Column], role: str, kinds: tuple[str, ...]) -> list[Column]:
    """List the columns of the right kinds whose headings are the most usual for a role."""
    tiers = {
        c: tier
        for c in columns
        if (tier := tier_of(c.heading, role)) is not None and kind_of(c) in kinds
    }
    return [column for column, tier in tiers.items() if tier == min(tiers.values())]


def hour_and_minute(columns: list[Column]) -> Column | None:
    """Join a column of hours and one of minutes into times of day."""

    def holding(word: str, most: int) -> list[Column]:
        pattern = rf"((arrival|call|start|interval)\W?_?)?({word})"
        return [
            column
            for column in columns
            if re.fullmatch(pattern, column.heading, re.IGNORECASE)
            and all(re.fullmatch("[0-9]{1,2}", x) and int(x) <= most for x in column.sample)
        ]

    hours, minutes = holding("hour|hr", 24), holding("minute|min", 59)
    seconds = holding("second|sec", 59)[:1]
    if not len(hours) == len(minutes) == 1:
        return None
    return joined([*hours, *minutes, *seconds], "{}:{:0>2}" + ":{:0>2}" * len(seconds))


def only(table: Table, found: list[Column], role: str, by_number: bool = False) -> Column | None:
    """Give the one column found for a role, or refuse to choose between several."""
    if len(found) > 1:
        same = by_number or found[0].heading == found[1].heading
        options = [f"--{role}-column {c.place + 1}" if same else c.option(role) for c in found]
        raise table.refusal(
            f"{' and '.join(map(str, found))} could each be the {role}",
            f"Choose with {' or '.join(options)}",
        )
    return found[0] if found else None
