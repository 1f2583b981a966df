"""Judges another program's numbers and says where to look: in one run, and over all of them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from operator import itemgetter

from simulation import Station, Stop
from waitline.core.errors import InputError, refusing
from waitline.core.judging.tolerance import SERVICE, Band
from waitline.core.judging.usual_ranges import Ranges, ranges_for
from waitline.core.judging.verdict import (
    Claim,
    Claims,
    impossible,
    judge,
    too_coarse,
    with_service_claim,
)
from waitline.core.limits import check_run
from waitline.core.parallel.workers import Workers
from waitline.core.result import Result
from waitline.core.theory import described, theory_of
from waitline.grading.reading.labels import ANALYTICAL, SIMULATED
from waitline.grading.reading.measures import read_printed

from .formulas import first_wrong_steps, wrong_formulas
from .mistakes import MADE_IN, Evidence, cause_notes, diagnose, exact_bands
from .notes import AdviceNote, CauseNote, RunNote
from .sections import exact_values
from .suspects import PARTS, copied, honest_limits, parts_at_fault, unbalanced

model_in = itemgetter("lambda", "mu", "servers")  # of a result's inputs
MODEL = "lambda = {:g}, mu = {:g}, M = {}"


def examine(
    station: Station, claims: Claims, n: int | None, printed: Mapping[str, float] | None = None
) -> Result:
    """Judge the claims of a run of n arrivals, or with no n those of the formulas.

    `printed` is given for a whole output: the analytical values that stood beside the claims.
    """
    theory = theory_of(station)
    result = described(station, theory)
    if not theory.exact and (theory.stable or (n is None and printed is None)):
        raise InputError("there is no exact steady-state theory for this model to check against")
    if n is not None:
        bands, wrong = _simulation(result, station, claims, n, printed)
    elif theory.exact:
        bands, wrong = _formulas(result, station, claims)
    else:  # whatever it printed, the formulas do not apply
        bands, wrong = {}, set()
        result.verdict = "too_short"
    coarse = [key for key in too_coarse(claims, bands) if key not in wrong]
    result.given = {key: x for key, (x, _) in claims.items() if math.isfinite(x)}
    result.fits = {
        k: k not in wrong for k in claims if k in wrong or (k in bands and k not in coarse)
    }
    if coarse:
        result.notes.append(f"Given to too few digits to count as evidence: {', '.join(coarse)}.")
    if wrong:
        result.verdict = "inconsistent"
        causes = cause_notes(result.mistakes)
        result.notes = causes + result.notes if n and result.mistakes else result.notes + causes
    return result


def _formulas(result: Result, station: Station, claims: Claims) -> tuple[dict[str, Band], set[str]]:
    """Judge analytical values. Give the bands, and the wrong values."""
    bands, exact = exact_bands(station), exact_values(station)
    if unknown := [key for key in claims if key not in bands]:
        raise InputError(f"there is no formula for {unknown[0]} in this model")
    wrong, carried = wrong_formulas(claims, station, exact)
    result.verdict = "consistent" if claims.keys() - too_coarse(claims, bands) else "too_short"
    if carried:
        result.notes.append(
            f"A rounded value was carried into {', '.join(carried)}, which is legitimate."
        )
    if wrong:
        result.suspects, notes = first_wrong_steps(claims, station, exact, wrong)
        faults = impossible(claims)
        result.notes += [*notes, *dict.fromkeys(faults[k] for k in result.suspects if k in faults)]
        result.mistakes = diagnose([[Evidence(claims, station, None, bands)]])
    return bands, set(wrong)


def _simulation(
    result: Result, station: Station, claims: Claims, n: int, printed: Mapping[str, float] | None
) -> tuple[dict[str, Band], set[str]]:
    """Judge simulated values. Give the usual ranges, and the wrong values."""
    ranges, theory, exact = _ranges(station, n), theory_of(station), exact_values(station)
    limits, honest = honest_limits(claims, ranges.limits, station, n)
    earlier = len(result.notes)
    far, faults = judge(result, claims, ranges._replace(limits=limits), theory), impossible(claims)
    result.notes[earlier:] = map(RunNote, result.notes[earlier:])
    result.inputs = {"n": n, **result.inputs}
    wrong = {*far, *faults}
    result.notes += dict.fromkeys(faults.values()) if wrong else honest
    if wrong:
        run = Evidence(claims, station, n, limits)
        result.mistakes = diagnose([[run]])
        result.suspects, notes = where_to_look(run, result.mistakes)
        result.notes += notes
    elif unbalanced(claims, station, n):
        wrong, result.suspects = {"Po", "rho"}, ["idle_time", "utilization"]
        result.notes.append("One channel is either idle or busy, so Po + rho must be 1.")
        result.notes += _advice(claims, limits, result.suspects, set())
    else:
        result.notes += _rounding_notes(claims, ranges.bands)
    for formulas in () if printed is None else (exact, printed):
        if same := copied(claims, formulas, ranges.bands):
            result.notes.append(f"{', '.join(same)} equal the formulas' values, as no run's do.")
            result.mistakes = ["copied_theory"] if wrong <= {*same, SERVICE} else []
            wrong |= set(same)
            break
    return ranges.bands, wrong


def evidence_of(run: Result) -> Evidence:
    """Recover what a run of `grade` was judged on. A value's digits show its rounding."""
    station = Station(*model_in(run.inputs))
    claims = {key: Claim(math.nan, 0.0) for key in run.fits}
    claims |= {key: Claim(*read_printed(f"{x:.12g}", key)) for key, x in run.given.items()}
    if (n := run.inputs.get("n")) is None:
        return Evidence(claims, station, None, exact_bands(station))
    limits = honest_limits(claims, _ranges(station, n).limits, station, n)[0]
    return Evidence(claims, station, n, limits)


def where_to_look(run: Evidence, mistakes: list[str]) -> tuple[list[str], list[str]]:
    """Name the parts of a simulation in which its mistakes are made, or else the suspects."""
    parts = [part for name in mistakes for part in MADE_IN.get(name, ())]
    wrong = run.wrong()
    if mistakes == ["waiters_only"] and "rho" in wrong:
        note = AdviceNote(f"That does not explain rho. Look at {PARTS['utilization']}.")
        return [*parts, "utilization"], [note]
    if mistakes:
        return parts, []
    parts = parts_at_fault(run.claims, wrong, run.station)
    return parts, _advice(run.claims, run.bands, parts, wrong)


@lru_cache(maxsize=64)
def _ranges(station: Station, n: int) -> Ranges:
    """Give a scenario's ranges. A class has many runs of each."""
    with refusing():
        stop = Stop(n)
    check_run(station, stop)
    return ranges_for(station, stop, theory_of(station), Workers())


def _advice(
    claims: Claims, bands: Mapping[str, Band], parts: list[str], wrong: set[str]
) -> list[str]:
    """Note what the table cannot show: the service time, and where to look."""
    notes = []
    if SERVICE in wrong and math.isfinite(value := with_service_claim(claims)[SERVICE].value):
        notes.append(
            f"W - Wq, the mean service time, is {value:.4g}, but correct runs give "
            f"{bands[SERVICE].low:.4g} to {bands[SERVICE].high:.4g}."
        )
    notes += [f"{verb} at {PARTS[part]}." for verb, part in zip(("Look", "Then look"), parts)]
    return list(map(AdviceNote, notes))


def _rounding_notes(claims: Claims, bands: Mapping[str, Band]) -> list[str]:
    """Note the values whose rounding is wider than their usual range."""
    every, coarse = with_service_claim(claims), too_coarse(claims, bands)
    widths = {k: bands[k].high - bands[k].low for k in every if k in bands and k not in coarse}
    rough = [key for key, width in widths.items() if every[key].slack > width > 0]
    return [f"Given to too few digits for a sharp test: {', '.join(rough)}."] if rough else []


def agree(runs: Sequence[Result]) -> None:
    """Leave on each wrong run the mistakes that predict its section in every scenario.

    The runs are of the assignment's model, which has only lambda, mu and M.
    """
    for section in (ANALYTICAL, SIMULATED):
        judged = [run for run in runs if run.section == section and run.fits]
        wrong = [run for run in judged if run.verdict == "inconsistent"]
        if not wrong or len(_scenarios(runs)) < 2:
            continue
        if all(_same_everywhere(run, runs) for run in wrong):
            mistakes = ["fixed_output"]
        elif any("copied_theory" in run.mistakes for run in wrong):
            mistakes = ["copied_theory"] if all(map(_may_be_copied, judged)) else []
        else:  # a wrong run comes first, since it rules most causes out
            groups = _scenarios(sorted(judged, key=lambda run: run.verdict != "inconsistent"))
            mistakes = diagnose([[evidence_of(run) for run in group] for group in groups])
        for run in wrong:
            _set_mistakes(run, mistakes)


def _scenarios(runs: Sequence[Result]) -> list[list[Result]]:
    """Group runs by their model."""
    groups: dict[tuple[float, ...], list[Result]] = {}
    for run in runs:
        groups.setdefault(model_in(run.inputs), []).append(run)
    return list(groups.values())


def _same_everywhere(run: Result, runs: Sequence[Result]) -> bool:
    """Say whether a run's values came out in every scenario. One value alone may be a stuck 0."""
    everywhere = (any(each.given == run.given for each in group) for group in _scenarios(runs))
    return len(run.given) > 1 and all(everywhere)


def _may_be_copied(run: Result) -> bool:
    """Say whether a run shows the formulas' values, if only to too few digits to prove it."""
    if run.verdict == "inconsistent":
        return "copied_theory" in run.mistakes
    claims = evidence_of(run).claims.items()
    return sum(abs(x - (run.analytical.get(k) or 0)) <= slack for k, (x, slack) in claims) > 1


def _set_mistakes(run: Result, mistakes: list[str]) -> None:
    """Give a run other mistakes, with the suspects and the notes that go with them."""
    if mistakes == run.mistakes:
        return
    run.mistakes = list(mistakes)
    notes = [note for note in run.notes if not isinstance(note, CauseNote)]
    if mistakes == ["fixed_output"]:  # no formula and no part of a simulation made these values
        run.suspects, notes = [], []
    elif run.section == SIMULATED and (evidence := evidence_of(run)).wrong():
        run.suspects, advice = where_to_look(evidence, mistakes)
        notes = [note for note in notes if not isinstance(note, AdviceNote)] + advice
    run.notes = notes + cause_notes(mistakes)
