"""Decides which of a program's blocks are the formulas and the simulation of a scenario."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from simulation import Station

from ..inputs.measures import read_printed
from ..inputs.programs.blocks import Block, Reading
from ..inputs.programs.labels import ANALYTICAL, SIMULATED
from ..result import MEANINGS, SHARES
from ..theory import theory_of
from .verdict import Claim

Readings = Mapping[str, Reading]


class Found(NamedTuple):
    """A scenario's sections, and the blocks that are left for other scenarios."""

    sections: dict[str, dict[str, Reading]]
    rest: list[Block]
    notes: list[str]


def contradicts(block: Block, station: Station) -> bool:
    """Say whether a block was printed for other parameters."""
    wanted = {"lambda": station.arrival_rate, "mu": station.service_rate, "M": station.servers}
    echoed = wanted.keys() & block.echo.keys()
    return any(not math.isclose(block.echo[key], wanted[key], rel_tol=0.005) for key in echoed)


def find_sections(blocks: list[Block], station: Station, n: int | None) -> Found:
    """Take the first blocks that may belong to a scenario, and tell their sides."""
    matching = [block for block in blocks if not contradicts(block, station)]
    matching = [block for block in matching if block.echo.get("n", n) == n] or matching
    candidates, notes = matching or blocks, []
    if not matching:
        echoed = ", ".join(f"{key} = {value:g}" for key, value in blocks[0].echo.items())
        notes.append(f"The output speaks of {echoed}, which is not the model it is judged by.")
    full = [block for block in candidates if block.readings.keys() != {"Pwait"}] or candidates
    first = full[0]
    partners = (b for b in full[1:] if b.echo == first.echo and _other_side(first, b, station))
    pair = [first, *islice(partners, 1)]
    if len(pair) == 2:
        pair.sort(key=lambda block: -_lean(block, station))
        sides = [ANALYTICAL, SIMULATED]
    else:  # one that is headed as a simulation and has its measures is one, copied or not
        copied = first.hint == SIMULATED and (
            "Pwait" in first.readings or "L" not in first.readings
        )
        sides = [ANALYTICAL if _lean(first, station) > 0 and not copied else SIMULATED]
    sections = {side: dict(block.readings) for side, block in zip(sides, pair)}
    for side, block in zip(sides, pair):
        if block.hint not in (None, side):
            line = min(reading.number for reading in block.readings.values())
            notes.append(
                f"The values from line {line} on are headed {block.hint}, but read as {side}."
            )

    # The chance of waiting is often printed apart from the rest of the simulation.
    simulated, formulas = sections.get(SIMULATED), sections.get(ANALYTICAL, {})
    strays = [block for block in candidates if block not in full and block.hint != ANALYTICAL]
    if simulated is not None and "Pwait" not in simulated:
        if strays:
            simulated.update(strays[0].readings)
            pair.append(strays[0])
        elif "Pwait" in formulas and not _exact({"Pwait": formulas["Pwait"]}, station):
            simulated["Pwait"] = formulas.pop("Pwait")
    return Found(sections, [b for b in blocks if not any(b is each for each in pair)], notes)


def _other_side(first: Block, second: Block, station: Station) -> bool:
    """Say whether two blocks are the two sides of a scenario, and not one side twice."""
    if (first.hint, first.readings.keys()) != (second.hint, second.readings.keys()):
        return True
    return (_lean(first, station) > 0) != (_lean(second, station) > 0)


def _lean(block: Block, station: Station) -> int:
    """Weigh the signs that a block is analytical, above 0, or simulated. Values count most."""
    readings = block.readings
    lean = {ANALYTICAL: 3, SIMULATED: -3, None: 0}[block.hint]
    lean += -2 if "Pwait" in readings else 1 if "L" in readings or "Lq" in readings else -1
    exact = _exact(readings, station)
    if len(exact) >= 2:
        return lean + 6
    if "rho" in exact:
        return lean + 4
    return lean - 3 if "rho" in readings and block.hint != ANALYTICAL else lean


def _exact(readings: Readings, station: Station) -> list[str]:
    """List the measures that equal theory, to so many digits that a run seldom would."""
    theory = theory_of(station).measures
    claims = claims_of(readings, station, 1)[0]
    same = [k for k, (x, slack) in claims.items() if abs(x - theory.get(k, -1)) <= slack + x / 1e5]
    sharp = any(claims[key].slack < claims[key].value / 2000 for key in same)
    return same if sharp or len(same) == len(claims) >= 3 else []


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
