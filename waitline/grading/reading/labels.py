"""What a label means: a symbol, or a sentence that is read by the ideas in its words."""

from __future__ import annotations

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from waitline.core.inputs.answers import ORDER, PRINTED_SYMBOLS

from .measures import NAMES, REQUIRED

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
    "lost": "loss lost blocked blocking dropped rejected",
    "busy": "busy occupied",
    "time": "time times duration spends spend spent hours minutes seconds",
    "stay": "response sojourn turnaround residence",
    "wait": "wait waits waited waiting delay delayed queued",
    "waiting": "waiting",
    "waited": "waited had having has have must need needs only",
    "number": "number num count amount length size many population",
    "people": "customer customers cust people persons person units jobs clients items one "
    "job packet packets patient patients request requests tasks",
    "line": "queue que q line fifo",
    "system": "system sys node bank store shop facility building population",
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
    "current last next between interarrival elapsed median percentile quantile sd stdev",
    "error": "error err diff difference differences discrepancy deviation range gaps",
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
# As words within a sentence these prove nothing; u is as often mu, and PQ a queue.
NO_SYMBOLS = {*MEANT, "u", "pq"}
ASKED_FOR = {*REQUIRED[ANALYTICAL], *REQUIRED[SIMULATED]}
SYMBOLS = {name: key for name, key in NAMES.items() if key in ASKED_FOR and name not in NO_SYMBOLS}
SYMBOLS.update(roh="rho", ro="rho", row="rho", pnot="Po", pnaught="Po")
SYMBOLS.update(ploss="Pblock", pblock="Pblock", pb="Pblock")
SYMBOLS.update(et="W", enq="Lq", elq="Lq", etq="Wq", ewq="Wq")  # E[T] and its like
SYMBOLS.update(ns="L", nq="Lq", tq="Wq")
MEMBER = "(?i:server|channel|teller|clerk|cashier|cpu|class|customer|client|job|packet|patient)"
ONE_MEMBER = re.compile(rf"(?<!per )\b{MEMBER}[ _]?[#\[]?\d+(?![\d.]\d)")  # server 2, job17
PROMPT = re.compile(r"(?i)\W*(please|enter)\b")
SUBSCRIPT = re.compile(r"\b([pwle]) ?[_(\[{ ]+ ?(\w+)[)\]}]?")
UNCLEAR = "?"  # the key of a label that may be a measure, but does not say which


class Meaning(NamedTuple):
    """What a label names. `key` is a measure, a parameter, "" for neither, or UNCLEAR."""

    key: str = ""
    sure: bool = True  # False: a bare label such as "idle time", which may be a total
    percent: bool = False  # it says percent, whatever its number is
    opposite: bool = False  # those who did not wait
    may_count: bool = False  # a whole number here is a count of customers

    @property
    def is_known(self) -> bool:
        """Say whether it names a measure or a parameter."""
        return self.key not in ("", UNCLEAR)

    @property
    def is_measure(self) -> bool:
        """Say whether it names a measure."""
        return self.is_known and self.key not in ORDER


class LabelRule(NamedTuple):
    """A label that meets `when` means `key`. In `when`, "a|b c -d" is (a or b) and c and not d."""

    when: str
    key: str
    sure_if: str = ""  # unless this is met too, the value must bear the label out
    may_count: bool = False


# Ideas that follow from others, in this order.
IMPLIED = [
    ("percent", "share"),
    ("wait|line", "queueing"),
    ("system|stay", "whole"),
    ("queueing service and|plus", "whole"),  # waiting and being served
    ("total -queueing", "whole"),
]
# The first rule that a label meets decides. The comments are labels that meet it.
MEASURES = [
    LabelRule("extreme", ""),  # longest wait
    LabelRule("total idle -mean -share -queueing -number", "Po", "share"),  # total idle time
    LabelRule("total -mean -share -waited", ""),  # total time in the system
    LabelRule("lost share", "Pblock"),  # chance of being blocked
    LabelRule("use", "rho", "-offered"),  # utilization; an intensity may be lambda / mu
    LabelRule("load", UNCLEAR),  # lambda / mu, or rho
    LabelRule("idle|nobody queueing|number", UNCLEAR),  # chance that the line is empty
    LabelRule("idle|nobody", "Po", "share"),  # percent idle time
    LabelRule("share not people -queueing number", UNCLEAR),  # share of a number not served
    LabelRule("share not people -queueing", "Po"),  # probability of no customers
    LabelRule("busy share all", "Pwait"),  # chance that all servers are busy
    LabelRule("busy share", "rho"),  # share of time busy
    LabelRule("busy", UNCLEAR),  # busy servers
    LabelRule("share queueing time|mean -waited", UNCLEAR),  # share of time in line
    LabelRule("share queueing", "Pwait"),  # probability of waiting
    LabelRule("share not service time|mean -waited", UNCLEAR),  # share of time not serving
    LabelRule("share not service", "Pwait"),  # chance of being served immediately
    LabelRule("wait waited|count -mean -time", "Pwait", "share", may_count=True),  # 812 had to wait
    LabelRule("share", UNCLEAR),
    LabelRule("who waited queueing", UNCLEAR),  # mean wait of those who waited
    LabelRule("system line -plus", UNCLEAR),  # time in the system's queue
    LabelRule("time|stay whole", "W", "mean"),  # time in the system
    LabelRule("time queueing", "Wq", "mean"),  # time in line
    LabelRule("people wait whole -number -waiting", "W", "mean"),  # customer wait in the bank
    LabelRule("people wait line -number -waiting", "Wq", "mean"),  # customer wait in line
    LabelRule("number|people whole", "L", "mean"),  # customers in the system
    LabelRule("number|people line|waiting", "Lq", "mean"),  # customers waiting
    LabelRule("number wait", "Lq", "mean"),  # number delayed
    LabelRule("mean wait whole", "W"),  # average wait in the system
    LabelRule("mean wait", "Wq"),  # average wait
    LabelRule("wait channel|service", "Pwait", "share"),  # waits for a teller
    LabelRule("mean -service -arrival -channel", UNCLEAR),  # average time
]
PARAMETERS = [
    LabelRule("time -rate", ""),  # time of the last arrival
    LabelRule("arrival rate|mean", "lambda"),  # average arrivals per period
    LabelRule("arrival number|verb|one_word", "n"),  # arrivals to simulate
    LabelRule("arrival", ""),
    LabelRule("service rate|mean", "mu"),  # average number served
    LabelRule("channel number|one_word|two_words", "M"),  # service channels
]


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
    if word in MEANT or not 4 <= len(word) <= 20:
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
    if heading and {ANALYTICAL, SIMULATED} <= ideas:
        return None  # "simulated analytics", "theory and simulation": the numbers must tell
    expected = words in (["expected"], ["computed"]) or (heading and "expected" in words)
    if ANALYTICAL in ideas or expected:
        return ANALYTICAL
    return SIMULATED if SIMULATED in ideas else None


@lru_cache(maxsize=4096)
def meaning_of(label: str) -> Meaning:
    """Read a label. A symbol outranks the words around it."""
    words, ideas = words_of(label), ideas_of(label)
    if "error" in ideas:
        return Meaning()
    if ONE_MEMBER.search(label):
        return Meaning(UNCLEAR)
    bracketed = [words_of(inside) for inside in re.findall(r"[(\[]([^()\[\]]*)[)\]]", label)]
    bare = [word for word in words if not _ideas_of_word(word) & {ANALYTICAL, SIMULATED, "mean"}]
    marked = [*bare[:1], *(each[0] for each in bracketed if len(each) == 1), *bare[-1:]]
    if bare == ["p"]:  # rho, as near as ASCII gets
        return Meaning("rho", sure=False)
    if bare == ["u"]:  # utilization, or mu
        return Meaning(UNCLEAR)
    if meaning := _by_symbol(label, marked) or _by_sentence(label):
        return meaning._replace(percent="percent" in ideas)
    named = [PRINTED_SYMBOLS[word] for word in marked if word in PRINTED_SYMBOLS]
    return Meaning(named[0] if named else parameter_of(ideas, len(words)))


def _by_symbol(label: str, marked: list[str]) -> Meaning | None:
    """Read a label by its symbol. The `marked` words are its first, its last and the bracketed."""
    ideas = ideas_of(label)
    symbols = [SYMBOLS[word] for word in (*marked, *words_of(label)) if word in SYMBOLS]
    if not symbols or "extreme" in ideas:
        return None
    if SYMBOLS.keys().isdisjoint(marked) and len(set(symbols)) > 1:
        return Meaning(UNCLEAR)
    key = symbols[0]
    if key == "L" and "arrival" in ideas and ideas.isdisjoint(("system", "line")):
        return None  # "arrival rate (L)" is lambda
    total = "total" in ideas and ideas.isdisjoint(("mean", "share", "percent"))
    doubtful = total or "offered" in ideas or (key == "Wq" and _of_waiters(ideas))
    sure = not doubtful and label.strip(" =:") != "l"  # a small l may be lambda
    return Meaning(key, sure, opposite=key == "Pwait" and "not" in ideas)


def _by_sentence(label: str) -> Meaning | None:
    """Read a label by its words, at first without a long remark in brackets."""
    if PROMPT.match(label):
        return None  # what is typed in is never a measure
    ideas = ideas_of(label)
    meaning = measure_of(ideas_of(re.sub(r"\([^()]{12,}\)", " ", label)))
    if not meaning or meaning.key == UNCLEAR or (meaning.key == "Wq" and _of_waiters(ideas)):
        return measure_of(ideas)
    return meaning


def _of_waiters(ideas: set[str]) -> bool:
    """Say whether a label speaks only of the customers who had to wait."""
    return {"who", "waited"} <= ideas and ideas.isdisjoint(("not", "plus"))


def measure_of(ideas: set[str]) -> Meaning | None:
    """Tell a measure from the ideas in its label, or give None if it is about none."""
    ideas = set(ideas)
    for when, idea in IMPLIED:
        if _meets(ideas, when):
            ideas.add(idea)
    for rule in MEASURES:
        if _meets(ideas, rule.when):
            opposite = rule.key == "Pwait" and "not" in ideas and "busy" not in ideas
            return Meaning(rule.key, _meets(ideas, rule.sure_if), False, opposite, rule.may_count)
    return None


def parameter_of(ideas: set[str], words: int) -> str:
    """Tell n, lambda, mu or M from the ideas in a label of so many words."""
    ideas = ideas | {{1: "one_word", 2: "two_words"}.get(words, "more_words")}
    return next((rule.key for rule in PARAMETERS if _meets(ideas, rule.when)), "")


def _meets(ideas: set[str], when: str) -> bool:
    """Say whether some ideas meet every term of a rule."""
    return all(
        term[1:] not in ideas if term[0] == "-" else not ideas.isdisjoint(term.split("|"))
        for term in when.split()
    )
