"""What a program's words ask for: one of the four values, a choice, a file or arguments."""

from __future__ import annotations

import re
from itertools import takewhile

from waitline.core.inputs.answers import ASKED_SYMBOLS, ORDER

N, LAMBDA, MU, SERVERS = ORDER
MENU_LINES = 12  # a menu stands just above its prompt


def _set(text: str) -> frozenset[str]:
    """Make a vocabulary."""
    return frozenset(text.split())


FILLERS = _set("please now next finally enter input type give provide the a an value of for in")
RATE = _set("average avg mean rate rates per period unit hour minute frequency")
PER_PERIOD = _set("average avg mean rate per")  # the part of RATE that outweighs TOTAL
TOTAL = re.compile(r"\b(total|to simulate|simulated|in the simulation)\b(?!.{0,200}\bper\b)")
ARRIVING = _set("arrival arrivals arrive arrives arriving interarrival incoming come")
SERVING = _set("served serve serves service serviced services departure departures processed")
CHANNELS = _set("server servers channel channels teller tellers cashiers counters windows lanes")
COUNTED = _set(
    "length arrivals customers people events simulate simulated simulations jobs clients"
)
# What follows one of these is a condition on a value, and may name the others.
CONDITION = re.compile(
    r"\b(must|should|less than|greater than|more than|at least|at most|such that|so that|given"
    r"|assuming|note|remember|keep|make sure|where|which|below|above|exceed)\b[^).:]*"
)
RANGES = {  # the assignment's own, which tell a value in any language
    N: re.compile(r"\b1,?000\D{1,6}5,?000\b"),
    SERVERS: re.compile(r"\b1[^\d.,]{1,6}10\b"),
}
NO_SYMBOLS = re.compile(r"\bm/m/\w+|\by(es)? ?(/|or) ?no?\b|'[a-z]\b(?!')")
MEAN_TIME = re.compile(r"time between|inter-? ?arrival time|service time|time to serve")
RECIPROCAL = re.compile(r"\b1 ?/ ?(lambda|mu)\b")
PAUSE = re.compile(r"\b(press|hit)\W+(the )?(enter|return|any key|a key)|\benter to (cont|exit)")
YES_NO = re.compile(
    r"\by(es)?\W{0,3}(/|or|,)\W{0,3}no?\b|\by\W+(for|to) |(^|[.!] +)(would you like|do you) "
)
OPTION = re.compile(r"(?:^|\s)[\[(]?(\d|[a-z])(?:[\]).:]| -| to| for) +([a-z](?:(?!\s\W?\d).)*)")
STARTING = _set("run start begin simulate simulation ready continue proceed both")
CONFIRMING = _set("correct right ok okay confirm sure accept")
BY_HAND = _set("manual manually keyboard own custom enter")
LEAVING = _set("quit exit stop end no")
REPEATING = _set("again another more new repeat rerun restart different")
CHOOSING = _set("choice choose select option selection menu")
FILE = _set("file files filename filepath path txt")
WRITTEN = _set("output save write log")
REFUSING = _set("invalid again error wrong incorrect sorry retry reenter re valid")


def words(text: str) -> list[str]:
    """Split a text, or a name in code such as numServers, into words in lower case."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())


def last_line(text: str) -> str:
    """Give the last line with words, in lower case."""
    return next((x.strip().lower() for x in reversed(text.splitlines()) if words(x)), "")


def value_in(phrase: str) -> str | None:
    """Name the value that a phrase is about. The first rule that applies decides."""
    phrase = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", phrase).lower()
    phrase = CONDITION.sub("", NO_SYMBOLS.sub("", phrase))
    said = [word for word in words(phrase) if word not in FILLERS]
    marked = re.findall(r"[(\[<'\",] ?(\w+) ?[)\]>'\",]", phrase)
    for word in said[:1] + marked:  # "Enter mu, the ...", or "... (mu)"
        if word in ASKED_SYMBOLS:
            return ASKED_SYMBOLS[word]
    return _described(phrase, said)


def _described(phrase: str, said: list[str]) -> str | None:
    """Name the value that a phrase describes: channels, a total, a rate, or a count."""
    greek = [ASKED_SYMBOLS[word] for word in said if ASKED_SYMBOLS.get(word) in (LAMBDA, MU)]
    if _counts_channels(said):
        return SERVERS
    if TOTAL.search(phrase) and COUNTED & set(said) and not (greek or PER_PERIOD & set(said[:3])):
        return N
    if RATE & set(said) or MEAN_TIME.search(phrase):
        flows = [LAMBDA if x in ARRIVING else MU for x in said if x in ARRIVING | SERVING]
        return next(iter(greek + flows), None)
    if COUNTED & set(said) and not greek:
        return MU if "served" in said else N
    return next((ASKED_SYMBOLS[word] for word in said if word in ASKED_SYMBOLS), None)


def _counts_channels(said: list[str]) -> bool:
    """Say whether channels are the subject, unlike in "server rate" or "for each server"."""
    at = next((index for index, word in enumerate(said) if word in CHANNELS), None)
    if at is None or (RATE | COUNTED | {"each", "one", "served"}) & set(said[:at]):
        return False
    return not {"rate", "per", "time"} & set(said[at + 1 : at + 3])


def value_asked(text: str) -> str | None:
    """Name the value that a question asks for. Its end counts most: a banner may come first."""
    sentences = re.split(r"\n|(?<=[a-z)][.!?]) +(?=[A-Z])", text)
    named = [(x, name) for x in sentences if (name := value_in(x))]
    last = [x for x in sentences if words(x)][-3:]  # a range or a hint may follow the request
    requests = [pair for pair in named if pair[0] in last and _is_request(pair[0])]
    if named and re.search(r"[:=>?]\s*$", named[-1][0]) and not requests:
        requests = named
    if named:
        return (requests or named)[-1][1]
    return next((name for name, usual in RANGES.items() if usual.search(text[-100:])), None)


def values_asked(texts: list[str]) -> list[str | None]:
    """Name the value that each question of a run asks for, where they leave no doubt together."""
    wanted = [value_asked(text) for text in texts]
    for index, text in enumerate(texts):  # reads with no prompt belong to the last prompt
        count = 1 + len(list(takewhile(lambda x: not x.strip(), texts[index + 1 :])))
        if count > 1 and text.strip():
            listed = values_listed(text)[-count:]
            wanted[index : index + count] = listed if len(listed) == count else [None] * count
    return [name if wanted.count(name) == 1 else None for name in wanted]


def _is_request(sentence: str) -> bool:
    """Say whether a sentence asks for something, as against a remark."""
    said = words(sentence)
    asking = {"enter", "input", "type", "how", "what"} & set(said)
    return bool(asking) or (len(said) == 1 and said[0] in ASKED_SYMBOLS)


def values_listed(text: str) -> list[str]:
    """Name the values that a text lists, in the order of their last mention."""
    names: list[str | None] = []
    for part in re.split(r"[,;:\n]|\band\b|[>\]] *[<\[]", CONDITION.sub("", text)):
        said = words(NO_SYMBOLS.sub("", part.lower()))
        symbols = [ASKED_SYMBOLS[word] for word in said if word in ASKED_SYMBOLS]
        names += symbols if len(symbols) > 1 else [value_in(part)]
    return [name for name in dict.fromkeys(reversed(names)) if name][::-1]


def options_listed(usage: str) -> list[str]:
    """Give each option of a usage text and the value that it takes, if it has all four."""
    pairs = re.findall(r"(?<![\w-])(--?[A-Za-z][\w-]*)[ =]<?([A-Za-z_]+)", usage)
    named = {value_in(flag) or value_in(value): flag for flag, value in reversed(pairs)}
    return [x for name in ORDER for x in (named[name], name)] if named.keys() >= {*ORDER} else []


def wants_mean_time(text: str) -> bool:
    """Say whether a question plainly asks for a mean time, and not for the rate."""
    line = last_line(text)
    if {"rate", "per", "number"} & set(words(line)):
        return False
    symbol = any(ASKED_SYMBOLS.get(word) in (LAMBDA, MU) for word in words(line))
    return bool(RECIPROCAL.search(line) or (MEAN_TIME.search(line) and not symbol))


def wants_file(text: str) -> bool:
    """Say whether a question asks for a file's name."""
    line = last_line(text)
    return bool(FILE & set(words(line))) and not YES_NO.search(line) and not value_in(line)


def choice(text: str, finished: bool, typed: list[str]) -> str | None:
    """Answer a pause, a menu, a yes or no, or a request for a seed; or give None."""
    line = last_line(text)
    if pause := PAUSE.search(line):  # but not "Type lambda and press Enter"
        before = line[: pause.start()]
        return "" if finished or not (value_in(before) or wants_file(before)) else None
    if option := _menu(text, finished, typed):
        return option
    if YES_NO.search(line) or (finished and REPEATING & set(words(line)) and "?" in line):
        word = "yes" if _agrees(set(words(line)), finished) else "no"
        if digit := re.search(rf"(\d)\W+(?:for |to )?{word}", line):
            return str(digit[1])
        if re.search(r"yes\W+(or\W+)?no", line):
            return word
        return word[0].upper() if re.search(r"\bY\b.*\bN\b", text) else word[0]
    return "1" if "seed" in words(line) and not value_in(line.partition("seed")[0]) else None


def _agrees(said: set[str], finished: bool) -> bool:
    """Say yes to what leads to one simulation of our values, and afterwards to leaving."""
    if {"quit", "exit"} & said and not (REPEATING | STARTING) & said:
        return finished
    if CONFIRMING & said and not (finished or REPEATING & said):
        return True
    return bool((STARTING | BY_HAND - {"enter"}) & said) and not (REPEATING | {"default"}) & said


def _menu(text: str, finished: bool, typed: list[str]) -> str | None:
    """Choose from a menu: the steps to a simulation, each once, and then to leave."""
    lines = text.lower().splitlines()[-MENU_LINES:]
    options = [(key, set(words(label))) for x in lines for key, label in OPTION.findall(x)]
    leaving = [key for key, label in options if LEAVING & label]
    if len(options) < 2 or not (leaving or CHOOSING & set(words(text))):
        return None
    if value_in(lines[-1]) and not OPTION.search(lines[-1]):
        return None  # a numbered list in a banner, and then a prompt
    if finished and leaving:
        return str(leaving[-1])
    going = [x for x in options if x[0] not in leaving and x[0] not in typed]
    wanted = (BY_HAND, {"both"}, STARTING, FILE)
    return next((key for vocabulary in wanted for key, label in going if vocabulary & label), None)
