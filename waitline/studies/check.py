"""Judges the numbers that another program printed."""

from __future__ import annotations

from collections.abc import Mapping

from simulation import Station, Stop

from ..errors import InputError, quoted, refusing
from ..inputs.measures import measure_named, read_printed
from ..judging.mistakes import MISTAKES, diagnose
from ..judging.tolerance import SERVICE, Band
from ..judging.usual_ranges import ranges_for
from ..judging.verdict import (
    Claim,
    Claims,
    impossible,
    judge,
    misfits,
    too_coarse,
    with_service_claim,
)
from ..limits import check_run
from ..parallel.workers import Workers
from ..result import Result
from ..theory import described, measures_of, theory_of


def check(station: Station, values: Mapping[str, str | float], n: int | None = None) -> Result:
    """Judge values from a run of n arrivals, or without n against the exact formulas.

    Give a value as the text that was printed ("0.040", "16.2%"), so that its digits count.
    """
    claims = _read(values, station)
    theory = theory_of(station)
    result = described(station, theory)
    if not theory.exact and (theory.stable or n is None):
        raise InputError("there is no exact steady-state theory for this model to check against")
    if n is None:
        bands = _bands(station, None)
        if unknown := [key for key in claims if key not in bands]:
            raise InputError(f"there is no formula for {unknown[0]} in this model")
        far = misfits(claims, bands)
        result.verdict = "consistent" if claims.keys() - too_coarse(claims, bands) else "too_short"
        tested = set(bands)
    else:
        with refusing():
            stop = Stop(n)
        check_run(station, stop)
        ranges = ranges_for(station, stop, theory, Workers())
        bands, far = ranges.limits, judge(result, claims, ranges, theory)
        tested = set(ranges.bands)
        result.inputs = {"n": n, **result.inputs}

    faults = impossible(claims)
    result.given = {key: claim.value for key, claim in claims.items()}
    coarse = [key for key in too_coarse(claims, bands) if key in tested and key not in far]
    wrong = {*faults, *far}
    result.fits = {
        k: k not in wrong for k in claims if k in wrong or k in tested.difference(coarse)
    }
    if coarse:
        result.notes.append(f"Given to too few digits to count as evidence: {', '.join(coarse)}.")
    result.notes += dict.fromkeys(faults.values())
    if faults or far:
        result.verdict = "inconsistent"
        result.mistakes = diagnose(claims, station, n, bands, _bands)
        result.notes += [
            f"These numbers fit a known mistake: {MISTAKES[name]}" for name in result.mistakes
        ]
    if n and not result.mistakes:
        result.notes += _remarks(claims, bands, far)
    return result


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


def _bands(station: Station, n: int | None) -> dict[str, Band]:
    """Give the bands for runs of n arrivals, or with no n the exact values as bands."""
    theory = theory_of(station)
    if n is None:
        return {key: Band(x, x, x, x) for key, x in theory.measures.items() if theory.exact}
    return ranges_for(station, Stop(n), theory, Workers(), quick=True).bands


def _remarks(claims: Claims, bands: dict[str, Band], far: list[str]) -> list[str]:
    """Note what the table cannot show: the service time, and missing digits."""
    notes = []
    if SERVICE in far:
        band, value = bands[SERVICE], with_service_claim(claims)[SERVICE].value
        notes.append(
            f"W - Wq, the mean service time, is {value:.4g}, but correct runs give "
            f"{band.low:.4g} to {band.high:.4g}. Look at how service times are drawn and added."
        )
    every = with_service_claim(claims)
    widths = {key: bands[key].high - bands[key].low for key in every if key in bands}
    blunt = [key for key, width in widths.items() if every[key].slack > width > 0]
    if blunt := [key for key in blunt if key not in too_coarse(claims, bands)]:
        notes.append(f"Given to too few digits for a sharp test: {', '.join(blunt)}.")
    return notes
