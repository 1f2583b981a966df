"""Could these numbers come from a correct program, and if not, where is the fault?"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from simulation import Station
from waitline.core.errors import InputError, quoted, refusing
from waitline.core.judging.verdict import Claim, Claims
from waitline.core.options import Variant
from waitline.core.result import Result
from waitline.core.theory import measures_of
from waitline.grading.diagnosis.examining import MODEL, agree, examine
from waitline.grading.diagnosis.notes import RunNote
from waitline.grading.diagnosis.sections import Sections, claims_of, contradicts, find_sections
from waitline.grading.reading.blocks import MeasureBlock, ProgramOutput
from waitline.grading.reading.labels import ANALYTICAL, SIMULATED
from waitline.grading.reading.measures import REQUIRED, measure_named, read_printed

Case = tuple[Station, "int | None"]  # a scenario's model, and its n if that is known
MOST_LISTED = 10  # lines that were not understood


def check(station: Station, values: Mapping[str, str | float], n: int | None = None) -> Result:
    """Judge values from a run of n arrivals, or without n against the exact formulas.

    Give a value as the text that was printed ("0.040", "16.2%"), so that its digits count.
    """
    return examine(station, _read(values, station), n)


def check_output(
    output: ProgramOutput,
    scenarios: Sequence[Case],
    formulas_only: bool = False,
    arrivals: int | None = None,
    variant: Variant | None = None,
) -> list[Result]:
    """Judge what a program printed for some scenarios, or with none for those that it echoes.

    `arrivals` is then the length of each run, whatever the output says of it, and `variant` has the
    options that it cannot echo.
    """
    if not output.blocks:
        doubts = f"; not understood: {' | '.join(output.unread[:3])}" if output.unread else ""
        raise InputError(
            f"there is nothing to check: no measure was found in the output{doubts}; "
            "values can also be given as W=0.371 Wq=0.040"
        )
    results: list[Result] = []
    blocks, echoes = output.blocks, not scenarios
    wanted, missing = list(scenarios), []
    while wanted or (echoes and blocks):
        station, n = wanted.pop(0) if wanted else echoed(blocks[0], variant)
        if not blocks or (len(scenarios) > 1 and all(contradicts(b, station) for b in blocks)):
            if all(contradicts(block, other) for block in output.blocks for other, _ in scenarios):
                raise InputError(f"the output has nothing for {model_of(station)}")
            missing.append(f"The output has nothing for {model_of(station)}.")
            continue
        judged, blocks = check_scenario(blocks, station, arrivals or n, formulas_only)
        results += judged
    if blocks:
        line = min(reading.number for reading in blocks[0].readings.values())
        results[-1].notes.append(
            f"The output has more results, as at line {line}, which were not judged. For several "
            "scenarios, give their answer files with --answers."
        )
    if classic := all(station.is_classic for station, _ in scenarios):
        agree(results)
    results[-1].notes += missing
    results[-1].unread = output.unread[:MOST_LISTED]
    if more := output.unread[MOST_LISTED:]:
        results[-1].unread.append(f"and {len(more)} more, from {more[0]}")
    if classic and all(result.verdict == "consistent" for result in results):
        results[-1].notes += _further_tests({result.inputs["servers"] for result in results})
    return results


def check_scenario(
    blocks: list[MeasureBlock], station: Station, n: int | None, formulas_only: bool = False
) -> tuple[list[Result], list[MeasureBlock]]:
    """Judge the sections of one scenario, and give the blocks that are left."""
    sections, rest, notes, in_doubt = find_sections(blocks, station, n)
    if formulas_only:
        sections = {ANALYTICAL: sections.get(ANALYTICAL) or sections[SIMULATED]}
    first = next(block for block in blocks if not any(block is other for other in rest))
    n = n or int(first.echo.get("n", 0))
    if SIMULATED in sections and not n:
        raise InputError("check needs -n, the run's arrivals, or --formulas for analytical values")
    doubted = next(iter(sections.values()))
    doubt = _doubt(sections, station, n) if in_doubt and n and not formulas_only else []
    notes += doubt
    results: list[Result] = []
    printed: dict[str, float] = {}
    for section, readings in sections.items():
        claims, how = claims_of(readings, station, n or 1)
        result = examine(station, claims, n if section == SIMULATED else None, printed)
        if doubt and readings is doubted and result.verdict == "inconsistent":
            result.suspects, result.mistakes, result.notes = [], [], []
        printed = {key: x for key, (x, _) in claims.items() if math.isfinite(x)}
        result.section, result.notes = section, [*notes, *how, *result.notes]
        result.read_from = {k: f"line {readings[k].number}: {readings[k].line}" for k in claims}
        result.missing = [key for key in REQUIRED[section] if key not in claims]
        results.append(result)
        notes = []
    return results, rest


def _doubt(sections: Sections, station: Station, n: int) -> list[str]:
    """Say that the first section may be either side. If it passes as a run, it is no formulas."""
    side, readings = next(iter(sections.items()))
    claims = claims_of(readings, station, n)[0]
    as_read = examine(station, claims, None if side == ANALYTICAL else n, {})
    if as_read.mistakes:
        return []  # a known mistake gives just these values, and so shows their side
    accused = side == ANALYTICAL and as_read.verdict == "inconsistent"
    if accused and examine(station, claims, n, {}).verdict != "inconsistent":
        sections.setdefault(SIMULATED, sections.pop(ANALYTICAL))
    line = min(reading.number for reading in readings.values())
    taken = next((f"read as {k}" for k, x in sections.items() if x is readings), "not judged")
    return [RunNote(f"The values from line {line} on may be formulas or a run, and are {taken}.")]


def model_of(station: Station) -> str:
    """Write a station's three parameters."""
    return MODEL.format(station.arrival_rate, station.service_rate, station.servers)


def echoed(block: MeasureBlock, variant: Variant | None = None) -> Case:
    """Give the scenario that a block says it is for."""
    echo = block.echo
    if not {"lambda", "mu", "M"} <= echo.keys():
        raise InputError(
            "check needs the model, as in -n 5000 --lambda 2 --mu 3 -M 2, or --answers FILE: "
            "the output does not give it"
        )
    with refusing("the model in the output"):
        model = echo["lambda"], echo["mu"], int(echo["M"])
        station = variant.answered(echo)[0] if variant else Station(*model)
        return station, int(echo.get("n", 0)) or None


def _further_tests(channels: set[int]) -> list[str]:
    """Suggest the scenarios that show the bugs that these numbers of channels hide."""
    tips = []
    if max(channels) < 4:
        tips.append("lambda = 5, mu = 6, M = 4, which shows a wrong factorial or division in Po")
    if 1 not in channels:
        tips.append("lambda = 5, mu = 6, M = 1, which shows faults in the idle time and the line")
    return [f"All of this fits. For a sharper test try {'; and '.join(tips)}."] if tips else []


def _read(values: Mapping[str, str | float], station: Station) -> Claims:
    """Read the names and the values, and put them in the order of the report."""
    known = measures_of(station)
    claims = {}
    for name, text in values.items():
        with refusing(quoted(f"{name}={text}")):
            key = measure_named(name)
            if key in claims:
                raise ValueError(f"{key} is given twice")
            if key not in known:
                raise ValueError(f"{key} needs a model with --capacity, --patience or --within")
            claims[key] = Claim(*read_printed(str(text), key))
    if not claims:
        raise InputError("there is nothing to check; give values such as W=0.371 Wq=0.040")
    return {key: claims[key] for key in known if key in claims}
