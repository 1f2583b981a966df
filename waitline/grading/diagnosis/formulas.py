"""Finds the fault in a program's formulas: the first wrong step, and the slip that gives it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from simulation import Station
from waitline.core.judging.verdict import Claims

SINGLE = 1e-6  # relative: a C++ float is no more exact than this
SUBTRACTED_FROM = {"Lq": "L", "Wq": "W"}  # so each has the rounding error of that larger value
Steps = dict[str, tuple[str, Callable[[float], float]]]  # each measure from the one before it
MOST_SERVERS = 20  # beyond it a factorial overflows 64 bits, and what is printed is anyone's guess
SLIP_ERROR = 1e-5  # relative: the error of a dozen steps in a C++ float
SHARP = 200  # a value this many times its rounding has three digits, which chance seldom matches
Factorial = Callable[[int], float]
right = math.factorial

WRONG_FACTORIALS: tuple[Factorial, ...] = (
    lambda k: right(max(0, k - 1)),  # the loop stops a step short
    lambda k: right(k + 1),  # or goes a step too far
    lambda k: k * right(k),  # it starts from k, and multiplies by k again
    lambda k: max(1, k * right(k)),
    lambda k: right(k) if k else 0,  # 0! is 0
    lambda k: 0,  # the loop starts from 0
    lambda k: 1,  # the product is lost
    lambda k: max(1, k),  # only the last factor is kept
    lambda k: max(1, k * (k - 1)),  # or the last two
    lambda k: max(1, k * (k + 1) // 2),  # the factors are added
    lambda k: 1 + k * (k + 1) // 2,
    lambda k: k**k,  # every factor is k
)


def _steps(station: Station, exact: dict[str, float]) -> Steps:
    """Give the assignment's formulas (2) to (5)."""
    rate, offered = station.arrival_rate, station.arrival_rate / station.service_rate
    if not (station.is_classic and exact["Po"]):
        return {}
    return {
        "L": ("Po", lambda po: exact["Lq"] * po / exact["Po"] + offered),
        "W": ("L", lambda present: present / rate),
        "Lq": ("L", lambda present: present - offered),
        "Wq": ("W", lambda stay: stay - 1 / station.service_rate),
    }


def _near(claims: Claims, key: str, value: float, exact: dict[str, float]) -> bool:
    """Say whether a claim is a value, but for its rounding and that of single precision."""
    size = exact.get(SUBTRACTED_FROM.get(key, key), value)
    error = SINGLE * size / (1.001 - exact["rho"])
    return abs(claims[key].value - value) <= claims[key].slack + error


def wrong_formulas(
    claims: Claims, station: Station, exact: dict[str, float]
) -> tuple[list[str], list[str]]:
    """List the wrong values, and the values that are right if a rounded one was carried on."""
    steps, wrong, carried = _steps(station, exact), [], []
    honest: dict[str, list[float]] = {}  # what each may be, from rounded values before it
    for key, value in exact.items():
        honest[key] = [value]
        if key in steps:
            before, formula = steps[key]
            honest[key] += map(formula, honest[before])
        if key == "Wq" and steps:  # also worked out as Lq / lambda
            honest[key] += [line / station.arrival_rate for line in honest["Lq"]]
        if key not in claims:
            continue
        if not any(_near(claims, key, each, exact) for each in honest[key]):
            wrong.append(key)
            continue
        if not _near(claims, key, value, exact):
            carried.append(key)
        if claims[key].slack < claims[key].value / 4:
            honest[key].append(claims[key].value)
    return wrong, carried


def first_wrong_steps(
    claims: Claims, station: Station, exact: dict[str, float], wrong: list[str]
) -> tuple[list[str], list[str]]:
    """Name the wrong values that do not follow from a wrong one before, with a note on them."""
    steps, suspects = _steps(station, exact), []
    own: dict[str, list[float]] = {}  # the least and the most that the program had for each step
    for key in exact:
        before, formula = steps.get(key, ("", float))
        expected = [formula(x) for x in own[before]] if before in own else []
        if key not in claims:
            own.update({key: expected} if expected else {})
            continue
        value, slack = claims[key]
        own[key] = [value - slack, value + slack]
        if key == "Wq" and "Lq" in own and steps:
            other = [line / station.arrival_rate for line in own["Lq"]]
            expected = other if _follows(claims, key, other, exact) else expected
        if key in wrong and not (expected and _follows(claims, key, expected, exact)):
            suspects.append(key)
    return suspects, [_blame(suspects, wrong)] if steps and suspects else []


def _blame(suspects: list[str], wrong: list[str]) -> str:
    """Say which steps are wrong in themselves, and which only follow."""
    note = f"{' and '.join(suspects)} {'is' if len(suspects) == 1 else 'are'} wrong"
    if following := [key for key in wrong if key not in suspects]:
        verb = "follows" if len(following) == 1 else "follow"
        note += f"; {', '.join(following)} only {verb} from that"
    return note + "."


def _follows(claims: Claims, key: str, ends: list[float], exact: dict[str, float]) -> bool:
    """Say whether a claim lies between two ends. Anything that is not finite begets the like."""
    if not all(map(math.isfinite, ends)):
        return not math.isfinite(claims[key].value)
    nearest = min(max(claims[key].value, min(ends)), max(ends))
    return _near(claims, key, nearest, {**exact, key: abs(nearest)})


def _never_reset(k: int) -> float:
    """Give 0! x 1! x ... x k!, which a product holds if it is not reset between terms."""
    return math.prod(float(right(each)) for each in range(k + 1))


def _truncated(k: int) -> float:
    """Give what k! amounts to when 1 / k! is an integer division, and so 0 from k = 2."""
    return 1 if k < 2 else math.inf


class Slip(NamedTuple):
    """One way of getting the formulas wrong."""

    name: str
    in_sum: Factorial = right  # k!, in Po
    in_last: Factorial = right  # M!, in Po
    in_line: Factorial = right  # (M - 1)!, in L
    whole: tuple[str, ...] = ()  # the quotients that lose their fractions

    def predicts(self, claims: Claims, station: Station) -> bool:
        """Say whether the formulas, with this slip, give every one of the claims."""
        values = self._values(station)
        if not _match({key: claims[key] for key in claims.keys() & {"Po"}}, values):
            return False
        if _match(claims, values):
            return True
        po, slack = claims.get("Po", (0.0, 1.0))
        return SHARP * slack <= po and _match(claims, self._values(station, po))

    def _values(self, station: Station, rounded_po: float | None = None) -> dict[str, float]:
        """Work the formulas out as C++ would, where dividing by zero gives inf or nan."""

        def over(top: float, bottom: float, name: str = "") -> float:
            """Divide, dropping the fraction if this slip drops that quotient's."""
            if not bottom:
                return top * math.inf
            return top // bottom if name in self.whole else top / bottom

        rate, speed, servers = station.arrival_rate, station.service_rate, station.servers
        offered, spare = over(rate, speed, "lambda/mu"), servers * speed - rate
        last = over(offered**servers, self.in_last(servers)) * over(servers * speed, spare, "tail")
        po = over(1, sum(over(offered**k, self.in_sum(k)) for k in range(servers)) + last, "Po")
        po = po if rounded_po is None else rounded_po  # it may be carried on as it was printed
        if "only in Po" in self.whole:
            offered = rate / speed
        line = over(rate * speed * offered**servers, self.in_line(servers - 1) * spare**2) * po
        present = line + offered
        line = present - over(rate, speed, "Lq") if "Lq" in self.whole else line
        return {
            "Po": po,
            "L": present,
            "W": present / rate,
            "Lq": line,
            "Wq": present / rate - 1 // speed if "Wq" in self.whole else line / rate,
            "rho": over(rate, servers * speed, "rho"),
            "Pwait": last * po,
        }


def _match(claims: Claims, values: dict[str, float]) -> bool:
    """Say whether every claim is its value, but for rounding."""
    for key, (printed, slack) in claims.items():
        if key not in values or math.isfinite(printed) != math.isfinite(values[key]):
            return False
        size = values[SUBTRACTED_FROM.get(key, key)]
        if abs(printed - values[key]) > slack + SLIP_ERROR * abs(size):
            return False
    return True


def slips(most_servers: int) -> Iterator[Slip]:
    """Yield each wrong factorial in each choice of places, and likewise each integer division."""
    for wrong in (*WRONG_FACTORIALS, _never_reset):
        for in_sum, in_last, in_line in product((wrong, right), repeat=3):
            # Up to M = 2, a wrong (M - 1)! alone only halves Lq or the like, as many slips do.
            if wrong in (in_sum, in_last) or (wrong is in_line and most_servers > 2):
                yield Slip("wrong_factorial", in_sum, in_last, in_line)
    ratios = ((), ("lambda/mu",), ("lambda/mu", "only in Po"))
    later = ((), ("Lq",), ("Wq",))
    for in_sum, in_last in product((_truncated, right), repeat=2):
        for parts in product(ratios, ((), ("tail",)), later, ((), ("rho",))):
            whole = tuple(name for part in parts for name in part)
            if whole or _truncated in (in_sum, in_last):
                yield Slip("integer_division", in_sum, in_last, whole=whole)
    yield Slip("integer_division", whole=("Po",))
