"""The well-known mistakes. One fits if undoing it, or making it too, explains the numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from analytical.moments import Moments
from simulation import Station, Stop, simulate
from simulation.outcome import Outcome
from simulation.separate import CHOICES, simulate_separate

from ..errors import InputError
from ..result import SHARES
from ..theory import theory_of
from .stats import sample_moments
from .tolerance import SERVICE, Band, from_moments, with_service
from .verdict import Claim, Claims, impossible, misfits, with_service_claim

MISTAKES = {
    "waiters_only": "Wq averaged over only those who waited. Divide by all the customers.",
    "rho_not_divided": "rho not divided by M. It is the busy share of one channel.",
    "percentage": "a percentage given as a fraction, or the reverse. Write 16.2% or 0.162.",
    "swapped": "L and Lq, or W and Wq, swapped. Those with q are for the line alone.",
    "rates_as_means": "rates used as means. An interval is -(1/rate) * ln(f), not -rate * ln(f).",
    "separate_lines": "a separate line per channel. All the channels share one line.",
    "integer_division": "integer division. In C++, 1 / factorial(k) is 0 from k = 2; write 1.0.",
    "wrong_factorial": "a wrong factorial. Check that 0! is 1, 3! is 6 and 4! is 24.",
    "copied_theory": "the formulas' values printed as simulated ones. No run lands on them.",
}
# The part of a simulation in which each of its mistakes is made.
MADE_IN = {
    "waiters_only": ["waits"],
    "rho_not_divided": ["utilization"],
    "swapped": ["waits"],
    "rates_as_means": ["service_times", "clock"],
    "separate_lines": ["clock"],
}
RUNS, LENGTH = 12, 2000  # of a mistaken model: enough to recognise it, and quick
Bands = Mapping[str, Band]


def diagnose(
    claims: Claims, station: Station, n: int | None, bands: Bands
) -> tuple[list[str], Claims]:
    """Name the mistakes that fit, and give the claims that they leave to be explained.

    n is None for formulas.
    """
    found = [name for name, undone in _undone(claims, station) if _explained(undone, bands)]
    if all(math.isfinite(claim.value) for claim in claims.values()):
        if any(_fits_model(claims, wrong, n) for wrong in _with_means(claims, station)):
            found.append("rates_as_means")
        if (
            station.servers > 1
            and station.is_classic
            and _separate_lines(claims, station, n, bands)
        ):
            found.append("separate_lines")
    if found:
        return list(dict.fromkeys(found)), {}
    # A second bug must not hide a known one.
    while step := next(_partly_undone(claims, station, n, bands, found), None):
        found.append(step[0])
        claims = step[1]
    return found, claims


def _partly_undone(
    claims: Claims, station: Station, n: int | None, bands: Bands, known: list[str]
) -> Iterator[tuple[str, Claims]]:
    """Yield each further mistake whose undoing mends all that it touches, with the result."""
    for name, undone in _undone(claims, station):
        touched = {key for key in (*claims, *undone) if undone.get(key) is not claims.get(key)}
        before, after = (_wrong(each, bands) for each in (claims, undone))
        if name == "waiters_only" and n:
            touched |= {"Pwait"} if "Pwait" in claims else {SERVICE} & before or {"Po", "rho"}
            mended = bool(before & {"Wq", SERVICE}) and not after & (touched - {SERVICE})
            mended &= "Wq" in before or SERVICE not in after
        else:
            mended = bool(touched) and touched <= before and not after & touched
        if name == "percentage":  # beside another fault, a factor of 100 may be chance
            mended &= touched <= impossible(claims).keys()
        if mended and len(after) <= len(before) and name not in known:
            yield name, undone


def _wrong(claims: Claims, bands: Bands) -> set[str]:
    """Give the claims that are impossible or misfit."""
    return {*misfits(claims, bands), *impossible(claims)}


def _explained(claims: Claims, bands: Bands) -> bool:
    """Say whether some bands explain every claim."""
    return claims.keys() <= bands.keys() and not _wrong(claims, bands)


def exact_bands(station: Station) -> dict[str, Band]:
    """Give the exact values as bands."""
    theory = theory_of(station)
    return {key: Band(x, x, x, x) for key, x in theory.measures.items() if theory.exact}


def _with_means(claims: Claims, station: Station) -> Iterator[Station]:
    """Yield the stations with lambda, mu or both inverted that the claims do not plainly deny."""
    rate, speed, every = station.arrival_rate, station.service_rate, with_service_claim(claims)
    for rates in dict.fromkeys([(1 / rate, 1 / speed), (1 / rate, speed), (rate, 1 / speed)]):
        rough = {SERVICE: 1 / rates[1], "rho": min(1.0, rates[0] / rates[1] / station.servers)}
        if station.capacity or station.patience:
            rough = {}
        denied = any(
            k in every and abs(every[k].value - x) > every[k].slack + x / 5
            for k, x in rough.items()
        )
        if rates != (rate, speed) and not denied:
            yield replace(station, arrival_rate=rates[0], service_rate=rates[1])


def _fits_model(claims: Claims, station: Station, n: int | None) -> bool:
    """Say whether the claims are what another model gives."""
    with suppress(InputError):  # it may be beyond the limits
        if n is None:
            return _explained(claims, exact_bands(station))
        length = min(n, LENGTH)
        if n > length and not theory_of(station).stable:
            claims, n = _shortened(claims, length / n), length

        def once(number: int) -> Outcome:
            return simulate(station, Stop(length), seed=0, replication=number, engine="fast")

        return _explained(claims, _sampled(once, length / n))
    return False


def _separate_lines(claims: Claims, station: Station, n: int | None, bands: Bands) -> bool:
    """Say whether the claims are what a line per channel gives."""
    if n is None:
        alone = Station(station.arrival_rate / station.servers, station.service_rate)
        whole = _scaled(claims, ("L", "Lq"), 1 / station.servers)
        return any(_fits_model(values, alone, None) for values in (claims, whole))
    wrong = _wrong(claims, bands)
    if SERVICE in wrong or "rho" in wrong or not wrong - {"Po"}:
        return False  # such lines change the waiting, and not the work
    for choice in CHOICES:
        # Finding the shortest line costs M steps for each customer.
        length = min(n, LENGTH * 20 // max(10, station.servers if choice == "shortest" else 0))
        once = partial(simulate_separate, station, length, choice)
        long_enough = length >= max(station.servers, min(n, 20 * station.servers))
        if long_enough and _explained(claims, _sampled(once, length / n)):
            return True
    return False


def _undone(claims: Claims, station: Station) -> Iterator[tuple[str, Claims]]:
    """Yield what the numbers would have been without each slip in their arithmetic."""
    waiting = claims.get("Pwait", Claim(theory_of(station).measures.get("Pwait", 0.0), 0.0))
    if "Wq" in claims:
        wait = claims["Wq"]
        slack = wait.slack * waiting.value + wait.value * waiting.slack
        right = {**claims, "Wq": Claim(wait.value * waiting.value, slack)}
        if "Pwait" not in claims:  # the run's own Pwait is unknown; allow it 20% either way
            right["Wq"] = Claim(right["Wq"].value, slack + right["Wq"].value / 5)
        yield "waiters_only", right
        if "W" in claims:  # and W worked out as the wrong Wq plus a service time
            whole = claims["W"].value - wait.value + right["Wq"].value
            slack = claims["W"].slack + wait.slack + right["Wq"].slack
            yield "waiters_only", {**right, "W": Claim(whole, slack)}
    yield "rho_not_divided", _scaled(claims, ("rho",), 1 / station.servers)
    for factor in (0.01, 100):
        for keys in (SHARES, *((key,) for key in SHARES)):
            yield "percentage", _scaled(claims, keys, factor)
        yield "percentage", _scaled(claims, ("rho", "Pwait"), factor)
    times, numbers = {"W": "Wq", "Wq": "W"}, {"L": "Lq", "Lq": "L"}
    for swap in (times, numbers, {**times, **numbers}):
        yield "swapped", {swap.get(key, key): claim for key, claim in claims.items()}


def _scaled(claims: Claims, keys: tuple[str, ...], factor: float) -> Claims:
    """Multiply some of the claims by a factor."""
    return {key: claim.times(factor) if key in keys else claim for key, claim in claims.items()}


def _shortened(claims: Claims, share: float) -> Claims:
    """Scale an overloaded run's numbers to a shorter run: its line grows in step with n."""
    shorter = _scaled(claims, ("L", "Lq", "W", "Wq"), share)
    # The start weighs more in the shorter run, so the match is only rough.
    return {
        key: Claim(x, slack + abs(x) / 50) for key, (x, slack) in shorter.items() if key != "Po"
    }


def _sampled(once: Callable[[int], Outcome], share: float) -> Bands:
    """Make rough bands from a few runs that are a `share` of the length."""
    samples = [with_service(once(-1 - number).measures) for number in range(RUNS)]
    # Longer runs scatter less, but their centre is known only so well.
    share += 1 / RUNS if share == 1 else 4 / RUNS
    bands = {}
    for key in (key for key in samples[0] if all(key in sample for sample in samples)):
        mean, variance, third = sample_moments([sample[key] for sample in samples])
        bands[key] = from_moments(key, Moments(mean, variance * share, third * share**2))
    return bands
