"""Decides which of a program's blocks are the formulas and the simulation of a scenario.

The numbers tell, with the heading as a hint. Formulas keep certain laws to the last digit. A run
misses them, but lands near theory. Each sign has a weight, the logarithm of the odds that it gives
for formulas, and the weights are added.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from simulation import Station
from waitline.core.judging.verdict import Claim, Claims
from waitline.core.result import MEANINGS, SHARES
from waitline.core.theory import measures_of, theory_of
from waitline.grading.reading.blocks import MeasureBlock, PrintedMeasure
from waitline.grading.reading.labels import ANALYTICAL, SIMULATED
from waitline.grading.reading.measures import read_printed

from .notes import RunNote

Readings = Mapping[str, PrintedMeasure]
Sections = dict[str, dict[str, PrintedMeasure]]  # by side, and then by measure
USUAL_N = 5000  # arrivals, where a run's length is not known
CLEARLY = 5.0  # log odds for formulas that no run reaches by luck
LIKELY = 2.0  # log odds below which a side is in doubt
TOTAL = 50  # times theory's mean: a sum over 1,000 customers or more is far beyond it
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


def contradicts(block: MeasureBlock, station: Station) -> bool:
    """Say whether a block was printed for other parameters."""
    wanted = {"lambda": station.arrival_rate, "mu": station.service_rate, "M": station.servers}
    echoed = wanted.keys() & block.echo.keys()
    return any(not math.isclose(block.echo[key], wanted[key], rel_tol=0.005) for key in echoed)


def find_sections(
    blocks: list[MeasureBlock], station: Station, n: int | None
) -> tuple[Sections, list[MeasureBlock], list[str], bool]:
    """Tell a scenario's sides. Also give the blocks left, notes, and if the first is in doubt."""
    candidates, notes = _candidates(blocks, station, n)
    length = n or int(candidates[0].echo.get("n", 0)) or USUAL_N
    full = [block for block in candidates if block.readings.keys() != {"Pwait"}] or candidates
    sided = _sided(full, station, length)
    sections = {}
    for side, block in sided.items():
        aside = _no_measures(block.readings, station, length)
        sections[side] = {key: x for key, x in block.readings.items() if key not in aside}
        notes += [f"Line {block.readings[k].number} is not judged: {x}." for k, x in aside.items()]
        if block.hint not in (None, side):
            line = min(reading.number for reading in block.readings.values())
            note = f"The values from line {line} on are headed {block.hint}, but read as {side}."
            notes.append(RunNote(note))
    strays = [b for b in candidates if b not in full and b.echo == full[0].echo]
    used = [*sided.values(), *_add_chance_of_waiting(sections, strays, station)]
    side, block = next(iter(sided.items()))
    odds = _formula_odds(block, station, length) * (1 if side == ANALYTICAL else -1)
    rest = [b for b in blocks if not any(b is each for each in used)]
    few = side == ANALYTICAL and len(block.readings) < 4  # too few for the laws to tell
    return sections, rest, notes, block.hint != side and odds < (CLEARLY if few else LIKELY)


def _candidates(
    blocks: list[MeasureBlock], station: Station, n: int | None
) -> tuple[list[MeasureBlock], list[str]]:
    """Give the blocks that were printed for a scenario, or else all of them and a note."""
    if matching := [block for block in blocks if not contradicts(block, station)]:
        return [block for block in matching if block.echo.get("n", n) == n] or matching, []
    echoed = ", ".join(f"{key} = {value:g}" for key, value in blocks[0].echo.items())
    return blocks, [f"The output speaks of {echoed}, which is not the model it is judged by."]


def _sided(blocks: list[MeasureBlock], station: Station, n: int) -> dict[str, MeasureBlock]:
    """Give the first block its side, and find the other side if it was printed."""
    first = blocks[0]
    for second in blocks[1:]:
        if second.echo == first.echo and _two_sides(first, second, station, n):
            pair = sorted((first, second), key=lambda block: -_formula_odds(block, station, n))
            return dict(zip((ANALYTICAL, SIMULATED), pair))
    needed = CLEARLY if first.hint == SIMULATED else 0
    formulas = _formula_odds(first, station, n) > needed and not _offered_as_run(first)
    return {ANALYTICAL if formulas else SIMULATED: first}


def _offered_as_run(block: MeasureBlock) -> bool:
    """Say whether a block is headed as a simulation and has its measures, copied or not."""
    return block.hint == SIMULATED and ("Pwait" in block.readings or "L" not in block.readings)


def _two_sides(first: MeasureBlock, second: MeasureBlock, station: Station, n: int) -> bool:
    """Say whether two blocks are the two sides of a scenario, and not one side twice."""
    odds = sorted(_formula_odds(block, station, n) for block in (first, second))
    if odds[0] > CLEARLY and SIMULATED not in (first.hint, second.hint):
        return "Pwait" in first.readings.keys() ^ second.readings.keys()
    headed_apart = second.hint not in (None, first.hint)
    one_of_each = odds[0] <= 0 < odds[1]
    return headed_apart or one_of_each or first.readings.keys() != second.readings.keys()


def _no_measures(readings: Readings, station: Station, n: int) -> dict[str, str]:
    """Give the readings that the model shows to be something else, each with the reason."""
    theory, claims = theory_of(station).measures, claims_of(readings, station, n)[0]
    aside = {k: f"this model has no {k}" for k in claims if k not in measures_of(station)}
    load = station.arrival_rate / station.service_rate / station.servers
    rho = claims.get("rho")
    if rho and station.capacity and equals(rho, load) and not equals(rho, theory.get("rho", load)):
        aside["rho"] = "it is the offered load"
    for key in ("W", "Wq"):
        vague = key in claims and not readings[key].meaning.sure
        if vague and TOTAL < claims[key].value / (theory.get(key) or math.inf) < n * TOTAL:
            aside[key] = "it is a total, and no mean"
    return aside if len(aside) < len(claims) else {}


def _add_chance_of_waiting(
    sections: Sections, strays: list[MeasureBlock], station: Station
) -> list[MeasureBlock]:
    """Give the simulation its Pwait, which is often printed apart. Give the blocks so used."""
    simulated, formulas = sections.get(SIMULATED), sections.get(ANALYTICAL, {})
    if simulated is None or "Pwait" in simulated:
        return []
    if stray := next((block for block in strays if block.hint != ANALYTICAL), None):
        simulated.update(stray.readings)
        return [stray]
    if "Pwait" in formulas:
        claim = claims_of(formulas, station, 1)[0]["Pwait"]
        if not equals(claim, theory_of(station).measures.get("Pwait", -1)):
            simulated["Pwait"] = formulas.pop("Pwait")
    return []


def claims_of(readings: Readings, station: Station, n: int) -> tuple[dict[str, Claim], list[str]]:
    """Turn readings into claims, in the order of the report, with notes on how."""
    theory, claims, notes = theory_of(station).measures, {}, []
    for key in (key for key in MEANINGS if key in readings):
        meaning, text = readings[key].meaning, readings[key].text
        count = text.replace(",", "")
        if meaning.may_count and count.isdigit() and not text.startswith("0,"):
            claim = Claim(int(count) / n, 0.0)
        else:
            claim = Claim(*read_printed(text, key))
        if key in SHARES and (meaning.percent or "%" in text):
            # "Percent" labels a fraction as often as not, and a % sign sometimes does.
            if "%" not in text and claim.value > 1:
                claim = claim.times(0.01)
            elif claim.value != 1 and not meaning.opposite:
                other = claim.times(100 if "%" in text else 0.01)
                if 0.6 < other.value / (theory.get(key) or math.inf) < 1.6 and other.value <= 1:
                    claim = other
                    notes.append(f"{key} is printed as {text}, and was read as {other.value:g}.")
        claims[key] = Claim(1 - claim.value, claim.slack) if meaning.opposite else claim
    return claims, notes


def _formula_odds(block: MeasureBlock, station: Station, n: int) -> float:
    """Weigh the signs that a block is formulas, above 0, or a run of n arrivals."""
    aside = _no_measures(block.readings, station, n)
    claims = claims_of({k: x for k, x in block.readings.items() if k not in aside}, station, n)[0]
    theory, weight = exact_values(station), HEADED[block.hint]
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


def exact_values(station: Station) -> dict[str, float]:
    """Give a station's exact values, if it has any."""
    theory = theory_of(station)
    return theory.measures if theory.exact else {}
