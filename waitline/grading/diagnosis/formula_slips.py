"""The assignment's formulas, worked out with each known slip in their arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from simulation import Station
from waitline.core.judging.verdict import Claims

MOST_SERVERS = 20  # beyond it a factorial overflows 64 bits, and what is printed is anyone's guess
SINGLE = 1e-5  # relative: the error of a dozen steps in a C++ float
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
        size = values[{"Lq": "L", "Wq": "W"}.get(key, key)]  # those two come by subtraction
        if abs(printed - values[key]) > slack + SINGLE * abs(size):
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
