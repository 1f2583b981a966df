"""What a label means: a symbol, or a sentence that may be misspelt."""

from __future__ import annotations

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from ..measures import NAMES

ANALYTICAL, SIMULATED, OTHER = "analytical", "simulated", "other"
# Each idea, and the words for it.
IDEAS = {
    "mean": "average averages avg ave mean expected",
    "share": "probability prob pr p chance likelihood fraction proportion share ratio odds",
    "percent": "percent percentage pct",
    "idle": "idle idleness empty",
    "use": "utilization utilisation utilized utilised util usage used occupancy intensity",
    "offered": "intensity offered",
    "load": "load",
    "busy": "busy occupied",
    "time": "time times duration spends spend spent",
    "stay": "response sojourn turnaround",
    "wait": "wait waits waited waiting delay delayed queued",
    "waiting": "waiting",
    "waited": "waited had having has have must need needs only",
    "number": "number num count amount length size many population",
    "people": "customer customers cust people persons person units jobs clients items one",
    "line": "queue que q line fifo",
    "system": "system sys bank store shop facility building population",
    "not": "no not non never without zero 0 didn don doesn immediately",
    "nobody": "nobody",
    "all": "all every",
    "count": "count cnt counter",
    "plus": "plus including includes",
    "and": "and",
    "who": "who that those given among only",
    "service": "service served serviced serves serve serving",
    "channel": "channel channels server servers teller tellers clerk clerks cashier cashiers",
    "arrival": "arrival arrivals arrive arriving",
    "rate": "rate per period",
    "total": "total sum cumulative",
    "extreme": "max maximum min minimum longest shortest largest variance std stddev deviation "
    "current last next between interarrival elapsed",
    "error": "error err diff difference differences discrepancy deviation range",
    ANALYTICAL: "analytical analytic analytics analytically analysis theory theoretical formula "
    "formulas predicted prediction calculated calc exact math mathematical anal ana",
    SIMULATED: "simulation simulations simulated sim actual observed measured experimental "
    "empirical simulator",
    "neutral": "measure measures",  # and no slip for "measured"
    "verb": "simulate simulating",  # as in a prompt, which is no heading
}
MEANT = {
    word: {i for i in IDEAS if word in IDEAS[i].split()}
    for word in " ".join(IDEAS.values()).split()
}
SYMBOLS = {
    name: key for name, key in NAMES.items() if key in ("Po", "L", "W", "Lq", "Wq", "rho", "Pwait")
}
# As words within a sentence these prove nothing; u is as often mu, and PQ a queue.
SYMBOLS = {name: key for name, key in SYMBOLS.items() if name not in (*MEANT, "u", "pq")}
SYMBOLS.update(roh="rho", ro="rho", row="rho", pnot="Po", pnaught="Po")
SYMBOLS.update(et="W", enq="Lq", elq="Lq", etq="Wq", ewq="Wq")  # E[T] and its like
PARAMETERS = {
    **dict.fromkeys(("lambda", "lamda", "\N{GREEK SMALL LETTER LAMDA}"), "lambda"),
    **dict.fromkeys(("mu", "\N{GREEK SMALL LETTER MU}"), "mu"),
    **dict.fromkeys(("m", "c"), "M"),
    "n": "n",
}
ONE_CHANNEL = re.compile(r"(?i)\b(server|channel|teller|clerk|cashier)[ _]?[#\[]?\d")
SUBSCRIPT = re.compile(r"\b([pwle]) ?[_(\[{ ]+ ?(\w+)[)\]}]?")


class Meaning(NamedTuple):
    """What a label names. `key` is a measure, a parameter, "" for neither or "?" for a doubt."""

    key: str = ""
    sure: bool = True  # False: a bare label such as "idle time", which may be a total
    percent: bool = False  # it says percent, whatever its number is
    opposite: bool = False  # those who did not wait
    may_count: bool = False  # a whole number here is a count of customers


def words_of(text: str) -> list[str]:
    """Split a label into lower-case words, with P(0), W_q and averageWait put right."""

    def joined(match: re.Match[str]) -> str:
        return f" {match[1]}{match[2]} " if match[1] + match[2] in SYMBOLS else match[0]

    text = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z])", " ", text).casefold()
    text = re.sub(r"\b(sim|theo|calc)(?=(?:p[o0w]|[lw]q?|rho)\b)", r"\1 ", text)
    text = re.sub(r"#|\bno(\.| (?=of\b))", " number ", text.replace("%", " percent "))
    return re.findall(r"[^\W_]+", SUBSCRIPT.sub(joined, text))


@lru_cache(maxsize=4096)
def _ideas_of_word(word: str) -> set[str]:
    """Give a word's ideas, forgiving a slip in a long one."""
    if word in MEANT or len(word) < 4:
        return MEANT.get(word, set())
    swapped = [word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in range(1, len(word) - 1)]
    close = [each for each in swapped if each in MEANT] or get_close_matches(
        word, [x for x in MEANT if len(x) > 4 and x[0] == word[0]], 1, 0.82
    )
    return MEANT[close[0]] if close else set()


def ideas_of(text: str) -> set[str]:
    """Give the ideas in a text."""
    return set().union(*map(_ideas_of_word, words_of(text)))


def side_of(text: str, heading: bool = False) -> str | None:
    """Say which side a text speaks of. "Expected" is one only as a heading or on its own."""
    ideas, words = ideas_of(text), words_of(text)
    if "error" in ideas:
        return OTHER
    if heading and {ANALYTICAL, SIMULATED} <= ideas and {"vs", "versus", "and"} & set(words):
        return None
    if ANALYTICAL in ideas or (
        words in (["expected"], ["computed"]) or (heading and "expected" in words)
    ):
        return ANALYTICAL
    return SIMULATED if SIMULATED in ideas else None


@lru_cache(maxsize=4096)
def meaning_of(label: str) -> Meaning:
    """Read a label. A symbol outranks the words around it."""
    words, ideas = words_of(label), ideas_of(label)
    if "error" in ideas:
        return Meaning()
    if ONE_CHANNEL.search(label):
        return Meaning("?")
    percent = "percent" in ideas
    of_waiters = {"who", "waited"} <= ideas and ideas.isdisjoint(("not", "plus"))
    bracketed = [words_of(inside) for inside in re.findall(r"[(\[]([^()\[\]]*)[)\]]", label)]
    bare = [word for word in words if not _ideas_of_word(word) & {ANALYTICAL, SIMULATED, "mean"}]
    marked = [*bare[:1], *(each[0] for each in bracketed if len(each) == 1), *bare[-1:]]
    symbols = [SYMBOLS[word] for word in (*marked, *words) if word in SYMBOLS]
    if symbols and not ideas & {"extreme"}:
        if set(marked) & SYMBOLS.keys() or len(set(symbols)) == 1:
            opposite = symbols[0] == "Pwait" and "not" in ideas
            doubtful = "offered" in ideas or (symbols[0] == "Wq" and of_waiters)
            sure = label.strip(" =:") != "l" and not doubtful
            return Meaning(symbols[0], sure, percent, opposite)
        return Meaning("?")
    if bare == ["p"]:  # rho, as near as ASCII gets
        return Meaning("rho", sure=False)
    if bare == ["u"]:  # utilization, or mu
        return Meaning("?")
    outside = ideas_of(re.sub(r"\([^()]{12,}\)", " ", label))  # a long remark only confuses
    meaning = _sentence(outside)
    if not meaning or meaning.key == "?" or (meaning.key == "Wq" and of_waiters):
        meaning = _sentence(ideas)
    if meaning:
        return meaning._replace(percent=percent)
    named = [PARAMETERS[word] for word in marked if word in PARAMETERS]
    return Meaning(named[0] if named else _parameter(ideas, len(words)))


def _sentence(ideas: set[str]) -> Meaning | None:
    """Tell a measure from the ideas in its label, or give None if it is about none."""

    def has(*any_of: str) -> bool:
        return not ideas.isdisjoint(any_of)

    share, mean = has("share", "percent"), has("mean")
    if has("extreme") or (has("total") and not (mean or share or has("waited"))):
        return Meaning()
    if has("use"):
        return Meaning("rho", sure=not has("offered"))  # an intensity may be lambda / mu
    if has("load"):  # lambda / mu, or rho
        return Meaning("?")
    waiting = has("wait", "line")
    if has("idle", "nobody") or (share and {"not", "people"} <= ideas and not waiting):
        return Meaning("?") if has("line", "wait", "number") else Meaning("Po", sure=share)
    if has("busy"):
        return Meaning(("Pwait" if has("all") else "rho") if share else "?")
    if share and (waiting or {"not", "service"} <= ideas):
        return (
            Meaning("?")
            if has("time", "mean") and not has("waited")
            else Meaning("Pwait", opposite=has("not"))
        )
    if has("wait") and has("waited", "count") and not (mean or has("time")):
        return Meaning("Pwait", sure=False, opposite=has("not"), may_count=True)
    if share or (has("who") and has("waited") and waiting):  # the mean for those who waited
        return Meaning("?")
    if has("system") and has("line") and not has("plus"):
        return Meaning("?")
    both = waiting and has("service") and has("and", "plus")  # "waiting and being served"
    whole = both or has("system", "stay") or (has("total") and not waiting)
    if has("time", "stay") and (whole or waiting):
        return Meaning("W" if whole else "Wq", sure=mean)
    if has("number", "people") and (
        whole or has("line") or has("waiting") or (waiting and has("number"))
    ):
        if has("wait") and not has("number", "waiting"):  # "average customer wait in line"
            return Meaning("W" if whole else "Wq", sure=mean)
        return Meaning("L" if whole else "Lq", sure=mean)
    if mean and has("wait"):
        return Meaning("W" if whole else "Wq")
    return Meaning("?") if mean and not has("service", "arrival", "channel") else None


def _parameter(ideas: set[str], words: int) -> str:
    """Tell n, lambda, mu or M from the ideas in its label."""
    if "time" in ideas and "rate" not in ideas:
        return ""
    if "arrival" in ideas:
        return (
            "lambda"
            if ideas & {"rate", "mean"}
            else "n"
            if ideas & {"number", "verb"} or words == 1
            else ""
        )
    if "service" in ideas and ideas & {"rate", "mean"}:
        return "mu"
    return "M" if "channel" in ideas and ("number" in ideas or words <= 2) else ""
