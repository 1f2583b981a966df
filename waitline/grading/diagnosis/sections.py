"""Decides which of a program's blocks are the formulas and the simulation of a scenario."""

from __future__ import annotations

import math
from collections.abc import Mapping

from simulation import Station
from waitline.core.judging.verdict import Claim
from waitline.core.result import MEANINGS, SHARES
from waitline.core.theory import measures_of, theory_of
from waitline.grading.reading.blocks import MeasureBlock, PrintedMeasure
from waitline.grading.reading.labels import ANALYTICAL, SIMULATED
from waitline.grading.reading.measures import read_printed

from .notes import RunNote
from .sides import equals, formula_odds

Readings = Mapping[str, PrintedMeasure]
Sections = dict[str, dict[str, PrintedMeasure]]  # by side, and then by measure
USUAL_N = 5000  # arrivals, where a run's length is not known
CLEARLY = 5.0  # log odds for formulas that no run reaches by luck
TOTAL = 50  # times theory's mean: a sum over 1,000 customers or more is far beyond it


def contradicts(block: MeasureBlock, station: Station) -> bool:
    """Say whether a block was printed for other parameters."""
    wanted = {"lambda": station.arrival_rate, "mu": station.service_rate, "M": station.servers}
    echoed = wanted.keys() & block.echo.keys()
    return any(not math.isclose(block.echo[key], wanted[key], rel_tol=0.005) for key in echoed)


def find_sections(
    blocks: list[MeasureBlock], station: Station, n: int | None
) -> tuple[Sections, list[MeasureBlock], list[str]]:
    """Tell the sides of a scenario's first blocks. Also give the blocks left, and notes."""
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
    return sections, [b for b in blocks if not any(b is each for each in used)], notes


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
            pair = sorted((first, second), key=lambda block: -_block_odds(block, station, n))
            return dict(zip((ANALYTICAL, SIMULATED), pair))
    formulas = _block_odds(first, station, n) > 0 and not _offered_as_run(first)
    return {ANALYTICAL if formulas else SIMULATED: first}


def _offered_as_run(block: MeasureBlock) -> bool:
    """Say whether a block is headed as a simulation and has its measures, copied or not."""
    return block.hint == SIMULATED and ("Pwait" in block.readings or "L" not in block.readings)


def _two_sides(first: MeasureBlock, second: MeasureBlock, station: Station, n: int) -> bool:
    """Say whether two blocks are the two sides of a scenario, and not one side twice."""
    odds = sorted(_block_odds(block, station, n) for block in (first, second))
    if odds[0] > CLEARLY and SIMULATED not in (first.hint, second.hint):
        return "Pwait" in first.readings.keys() ^ second.readings.keys()
    headed_apart = second.hint not in (None, first.hint)
    one_of_each = odds[0] <= 0 < odds[1]
    return headed_apart or one_of_each or first.readings.keys() != second.readings.keys()


def _block_odds(block: MeasureBlock, station: Station, n: int) -> float:
    """Weigh the signs that a block is formulas, above 0, or a simulation."""
    aside = _no_measures(block.readings, station, n)
    claims = claims_of({k: x for k, x in block.readings.items() if k not in aside}, station, n)[0]
    theory = theory_of(station)
    return formula_odds(claims, block.hint, theory.measures if theory.exact else {}, n)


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
