"""Judges a run's numbers, ours or another program's, against the bands of correct runs."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from analytical import Theory
from waitline.core.result import SHARES, Result

from .tolerance import SERVICE, Band
from .usual_ranges import Ranges


class Claim(NamedTuple):
    """A printed value, and how far rounding may have moved it."""

    value: float
    slack: float

    def times(self, factor: float) -> Claim:
        """Scale a claim."""
        return Claim(self.value * factor, self.slack * factor)


Claims = Mapping[str, Claim]


def with_service_claim(claims: Claims) -> Claims:
    """Add W - Wq to claims that have both."""
    if "W" not in claims or "Wq" not in claims:
        return claims
    whole, wait = claims["W"], claims["Wq"]
    slack = whole.slack + wait.slack + 1e-12 * abs(whole.value)
    return {**claims, SERVICE: Claim(whole.value - wait.value, slack)}


def impossible(claims: Claims) -> dict[str, str]:
    """Find the claims that no queue could produce, each with the reason."""
    faults = {}
    for key, (value, _) in claims.items():
        if not math.isfinite(value):
            faults[key] = f"{key} is {value}: look for a division by zero or an overflow."
        elif value < 0:
            faults[key] = f"{key} cannot be negative."
        elif key in SHARES and value > 1:
            faults[key] = f"{key} is a share, so it cannot be above 1."
    for whole, part in (("W", "Wq"), ("L", "Lq")):
        if whole in claims and part in claims and not faults.keys() & {whole, part}:
            most, least = sum(claims[whole]), claims[part].value - claims[part].slack
            if most <= least:
                faults[whole] = faults[part] = f"{whole} includes {part}, so it cannot be less."
    return faults


def misfits(claims: Claims, bands: Mapping[str, Band]) -> list[str]:
    """List the claims, W - Wq among them, that chance cannot explain."""
    return [
        key
        for key, claim in with_service_claim(claims).items()
        if key in bands and not bands[key].allows(*claim)
    ]


def too_coarse(claims: Claims, bands: Mapping[str, Band]) -> list[str]:
    """List the claims that have so few digits that nearly any run would fit them."""
    return [
        key
        for key, claim in claims.items()
        if key in bands
        and claim.slack > max(1e-6, (bands[key].high - bands[key].low) / 2, bands[key].high / 4)
    ]


def judge(
    result: Result, claims: Claims, ranges: Ranges, theory: Theory, unshown: Collection[str] = ()
) -> list[str]:
    """Put the usual ranges and the verdict into a result, and list the misfits.

    A measure that the report leaves `unshown` gets its range, but no say in the notes or verdict.
    """
    bands = {key: ranges.bands[key] for key in claims if key in ranges.bands}
    result.usual_range = {key: (band.low, band.high) for key, band in bands.items()}
    claims = {key: claim for key, claim in claims.items() if key not in unshown}
    bands = {key: band for key, band in bands.items() if key in claims}
    far = misfits(claims, ranges.limits)
    result.arrivals_needed = ranges.arrivals_needed(theory.measures.get("Wq", 0.0))
    tested = bands.keys() - too_coarse(claims, bands)
    result.verdict = "inconsistent" if far else "consistent" if tested else "too_short"
    odd = [key for key, band in bands.items() if not band.usual(*claims[key])]
    if odd and not far:
        result.notes.append(
            f"Outside the usual range, but by no more than chance: {', '.join(odd)}."
        )
    typical = (
        bands[key].usual(theory.measures[key], theory.measures[key] / 100)
        for key in bands.keys() & {"W", "rho"}
    )
    if theory.exact and "time" not in result.inputs and not all(typical):
        result.notes.append(
            "Theory describes a long run. One this short is shaped by its empty start and its "
            "drain, so correct runs land away from theory."
        )
    return far
