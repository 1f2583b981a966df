"""Tells formulas from a simulation by their numbers, with the heading as a hint.

Formulas keep certain laws to the last digit. A run misses them, but lands near theory. Each sign
has a weight, the logarithm of the odds that it gives for formulas, and the weights are added.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from waitline.core.judging.verdict import Claim, Claims
from waitline.grading.reading.labels import ANALYTICAL, SIMULATED

# "Simulation" is as often the whole program's title, so it says less than "Analytical".
HEADED = {ANALYTICAL: 11.0, SIMULATED: -2.0, None: 0.0}
# The assignment asks only the simulation for Pwait, and only the formulas for L and Lq.
WITH_PWAIT, WITH_LENGTHS, WITHOUT_LENGTHS = -3.0, 3.0, -1.0
# Values that miss theory narrowly are nearly always a run's; wide misses are either side's.
NARROW_MISS, WIDE_MISS = -6.0, 1.0
NARROW = 0.6  # of theory's value: a run of a few thousand arrivals stays within it
STEADY = ("Po", "L", "W", "rho")  # Lq and Wq vary far more when few customers wait
BEYOND_LUCK = 12  # times a run's own spread: no correct run breaks a law by so much
SINGLE_PRECISION = 1e-5  # relative error of formulas worked in `float`


class Law(NamedTuple):
    """Equations that formulas keep, each a pair of measures or one measure alone."""

    equations: tuple[tuple[str, ...], ...]
    derived: float  # the share of simulations that keep it too, by printing a formula
    broken: float  # the weight when it does not hold: even wrong formulas mostly keep the first 3


LITTLE = Law((("L", "W"), ("Lq", "Wq")), 0.3, -2.3)
LAWS = (
    LITTLE,
    Law((("W", "Wq"), ("L", "Lq")), 0.04, -1.9),  # they differ by the service
    Law((("rho",),), 0.1, -1.9),
    Law((("Po",),), 0.001, 0.0),
    Law((("L",), ("W",), ("Lq",), ("Wq",)), 0.001, 0.0),
)


def formula_odds(claims: Claims, hint: str | None, theory: Mapping[str, float], n: int) -> float:
    """Weigh the signs that some values are formulas, above 0, or a run of n arrivals."""
    weight = HEADED[hint]
    if "Pwait" in claims:
        weight += WITH_PWAIT
    else:
        weight += WITH_LENGTHS if claims.keys() & {"L", "Lq"} else WITHOUT_LENGTHS
    known = {key: claim for key, claim in claims.items() if key in theory}
    finite = {key: claim for key, claim in known.items() if math.isfinite(claim.value)}
    laws = [_weight(law, finite, theory, n) for law in LAWS]
    if not all(equals(claim, theory[key]) for key, claim in known.items()):
        steady = known.keys() & STEADY
        narrow = all(abs(known[k].value - theory[k]) <= NARROW * theory[k] for k in steady)
        weight += NARROW_MISS if narrow and None not in laws else WIDE_MISS
    return weight + sum(filter(None, laws))


def equals(claim: Claim, value: float, slack: float = 0.0) -> bool:
    """Say whether a printed number is a value, but for its rounding and the value's `slack`."""
    return abs(claim.value - value) <= claim.slack + slack + abs(value) * SINGLE_PRECISION


def _weight(law: Law, claims: Claims, theory: Mapping[str, float], n: int) -> float | None:
    """Weigh one law. The more digits it holds to, the less likely a run kept it by luck.

    Give None if it is broken by more than a run's luck: that is a fault, on either side.
    """
    luck, kept = 1.0, True
    for keys in law.equations:
        if not all(key in claims and theory[key] for key in keys):
            continue
        claim, right = claims[keys[0]], theory[keys[0]]
        size = right
        if keys[1:]:  # what the first should be, given the second as it was printed
            other, its_theory = claims[keys[1]], theory[keys[1]]
            factor = right / its_theory if law is LITTLE else 1.0
            size = right if law is LITTLE else right - its_theory
            right += factor * (other.value - its_theory)
            claim = Claim(claim.value, claim.slack + factor * other.slack)
        spread = size / math.sqrt(n)  # by about this much a run is off
        if law.broken and abs(claim.value - right) > claim.slack + BEYOND_LUCK * spread:
            return None
        luck, kept = min(luck, claim.slack / spread), kept and equals(claim, right)
    return -math.log(max(luck, law.derived)) if kept else law.broken
