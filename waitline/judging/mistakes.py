"""The well-known mistakes. One fits if undoing it, or making it too, explains every number."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from analytical.moments import Moments
from simulation import Station
from simulation.separate import CHOICES, simulate_separate

from ..errors import InputError
from ..result import SHARES
from ..theory import theory_of
from .stats import sample_moments
from .tolerance import Band, from_moments, with_service
from .verdict import Claim, Claims, impossible, misfits

MISTAKES = {
    "waiters_only": "Wq averaged over only those who waited. Divide by all the customers.",
    "rho_not_divided": "rho not divided by M. It is the busy share of one channel.",
    "percentage": "a percentage given as a fraction, or the reverse. Write 16.2% or 0.162.",
    "swapped": "L and Lq, or W and Wq, swapped. Those with q are for the line alone.",
    "rates_as_means": "rates used as means. An interval is -(1/rate) * ln(f), not -rate * ln(f).",
    "separate_lines": "a separate line per channel. All the channels share one line.",
}
SHORT = 5000  # a run of this length can always be judged
Bands = Mapping[str, Band]


def diagnose(
    claims: Claims,
    station: Station,
    n: int | None,
    bands: Bands,
    bands_of: Callable[[Station, int | None], Bands],
) -> list[str]:
    """Name the mistakes that fit. `bands_of` judges another model; n is None for formulas."""

    def explained(values: Claims, by: Bands) -> bool:
        return values.keys() <= by.keys() and not impossible(values) and not misfits(values, by)

    found = [name for name, undone in _undone(claims, station) if explained(undone, bands)]
    rates = 1 / station.arrival_rate, 1 / station.service_rate
    for arrival_rate, service_rate in dict.fromkeys(
        [rates, (rates[0], station.service_rate), (station.arrival_rate, rates[1])]
    ):
        wrong = replace(station, arrival_rate=arrival_rate, service_rate=service_rate)
        with suppress(InputError):  # the mistaken model may be beyond the limits
            values, length = claims, n
            if n and n > SHORT and not theory_of(wrong).stable:
                values, length = _shortened(claims, SHORT / n), SHORT
            if wrong != station and explained(values, bands_of(wrong, length)):
                found.append("rates_as_means")
                break
    plain = Station(station.arrival_rate, station.service_rate, station.servers)
    if station.servers > 1 and station == plain:
        alone = replace(plain, arrival_rate=plain.arrival_rate / plain.servers, servers=1)
        if n:
            if any(explained(claims, by) for by in _separate(plain, n)):
                found.append("separate_lines")
        elif alone.arrival_rate >= 1e-12 and any(
            explained(values, bands_of(alone, None))
            for values in (claims, _scaled(claims, ("L", "Lq"), 1 / plain.servers))
        ):
            found.append("separate_lines")
    return list(dict.fromkeys(found))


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


def _separate(station: Station, n: int) -> Iterator[Bands]:
    """Yield the bands for each way of choosing among separate lines."""
    runs = 30
    for choice in CHOICES:
        # Finding the shortest line costs M steps for each customer.
        length = min(n, SHORT * 20 // max(10, station.servers if choice == "shortest" else 0))
        if length < max(station.servers, min(n, 20 * station.servers)):
            continue
        samples = [
            with_service(simulate_separate(station, length, choice, -1 - number).measures)
            for number in range(runs)
        ]
        bands = {}
        for key in samples[0]:
            mean, variance, third = sample_moments([sample[key] for sample in samples])
            # Longer runs scatter less, but their centre is known only so well.
            share = length / n + (1 / runs if length == n else 4 / runs)
            bands[key] = from_moments(key, Moments(mean, variance * share, third * share**2))
        yield bands
