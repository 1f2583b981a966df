"""Which measure or parameter a sentence names, as rules over the ideas in it."""

from __future__ import annotations

from typing import NamedTuple


class Meaning(NamedTuple):
    """What a label names. `key` is a measure, a parameter, "" for neither or "?" for a doubt."""

    key: str = ""
    sure: bool = True  # False: a bare label such as "idle time", which may be a total
    percent: bool = False  # it says percent, whatever its number is
    opposite: bool = False  # those who did not wait
    may_count: bool = False  # a whole number here is a count of customers


class Rule(NamedTuple):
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
    Rule("extreme", ""),  # longest wait
    Rule("total idle -mean -share -queueing -number", "Po", "share"),  # total idle time
    Rule("total -mean -share -waited", ""),  # total time in the system
    Rule("lost share", "Pblock"),  # chance of being blocked
    Rule("use", "rho", "-offered"),  # utilization; an intensity may be lambda / mu
    Rule("load", "?"),  # lambda / mu, or rho
    Rule("idle|nobody queueing|number", "?"),  # chance that the line is empty
    Rule("idle|nobody", "Po", "share"),  # percent idle time
    Rule("share not people -queueing number", "?"),  # share of a number not served
    Rule("share not people -queueing", "Po"),  # probability of no customers
    Rule("busy share all", "Pwait"),  # chance that all servers are busy
    Rule("busy share", "rho"),  # share of time busy
    Rule("busy", "?"),  # busy servers
    Rule("share queueing time|mean -waited", "?"),  # share of time in line
    Rule("share queueing", "Pwait"),  # probability of waiting
    Rule("share not service time|mean -waited", "?"),  # share of time not serving
    Rule("share not service", "Pwait"),  # chance of being served immediately
    Rule("wait waited|count -mean -time", "Pwait", "share", may_count=True),  # 812 had to wait
    Rule("share", "?"),
    Rule("who waited queueing", "?"),  # mean wait of those who waited
    Rule("system line -plus", "?"),  # time in the system's queue
    Rule("time|stay whole", "W", "mean"),  # time in the system
    Rule("time queueing", "Wq", "mean"),  # time in line
    Rule("people wait whole -number -waiting", "W", "mean"),  # customer wait in the bank
    Rule("people wait line -number -waiting", "Wq", "mean"),  # customer wait in line
    Rule("number|people whole", "L", "mean"),  # customers in the system
    Rule("number|people line|waiting", "Lq", "mean"),  # customers waiting
    Rule("number wait", "Lq", "mean"),  # number delayed
    Rule("mean wait whole", "W"),  # average wait in the system
    Rule("mean wait", "Wq"),  # average wait
    Rule("wait channel|service", "Pwait", "share"),  # waits for a teller
    Rule("mean -service -arrival -channel", "?"),  # average time
]
PARAMETERS = [
    Rule("time -rate", ""),  # time of the last arrival
    Rule("arrival rate|mean", "lambda"),  # average arrivals per period
    Rule("arrival number|verb|one_word", "n"),  # arrivals to simulate
    Rule("arrival", ""),
    Rule("service rate|mean", "mu"),  # average number served
    Rule("channel number|one_word|two_words", "M"),  # service channels
]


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
