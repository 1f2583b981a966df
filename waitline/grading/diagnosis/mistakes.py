"""The well-known mistakes. One fits if undoing it, or making it too, gives all the numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import combinations
from typing import NamedTuple

from analytical.moments import Moments
from simulation import Station, Stop, simulate
from simulation.station import CHOICES
from waitline.core.errors import InputError
from waitline.core.judging.stats import sample_moments
from waitline.core.judging.tolerance import SERVICE, Band, from_moments, with_service
from waitline.core.judging.verdict import Claim, Claims, impossible, misfits, with_service_claim
from waitline.core.result import SHARES
from waitline.core.theory import theory_of

from .formulas import MOST_SERVERS, SHARP, Slip, slips
from .notes import CauseNote
from .sections import exact_values
from .suspects import Bands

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
    "fixed_output": "values that do not follow the input. They are the same in every scenario.",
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
# A waiter waits at least for the next departure, 1 / (M mu) on average. The mean of even five such
# waits is under this share of that in only 1 run in 100.
LEAST_DELAY = 0.25
PWAIT_DOUBT = 0.2  # how far a run's own chance of waiting may be from theory, if it is not given
DELAY = "Wq/Pwait"  # the waiters' own mean wait, which scatters less than either


class Evidence(NamedTuple):
    """One run's numbers, and the bands of a correct program. n is None for formulas."""

    claims: Claims
    station: Station
    n: int | None
    bands: Bands

    def wrong(self) -> set[str]:
        """Give the claims that are impossible or misfit."""
        return {*misfits(self.claims, self.bands), *impossible(self.claims)}


class Cause(NamedTuple):
    """One exact way of making some mistakes, and the test of whether it gives a run's numbers."""

    names: tuple[str, ...]
    predicts: Callable[[Evidence], bool]


Correction = Callable[[Evidence], Claims]  # gives a run's claims with one slip undone


def diagnose(scenarios: Sequence[Sequence[Evidence]]) -> list[str]:
    """Name the mistakes that, made in one and the same way, predict most runs of each scenario.

    The fewest mistakes that do so are preferred. Where different ones do, the numbers do not tell
    which the program has, and none of those is named.
    """
    fitting = [
        cause.names
        for cause in _causes([runs[0] for runs in scenarios])
        if all(2 * sum(map(cause.predicts, runs)) >= len(runs) for runs in scenarios)
    ]
    fewest = min(fitting, key=len, default=())
    rivals = [names for names in fitting if len(names) == len(fewest)]
    return [name for name in fewest if all(name in names for names in rivals)]


def cause_notes(mistakes: Sequence[str]) -> list[str]:
    """Put some mistakes, or the lack of any, into sentences."""
    causes = [f"A likely cause: {MISTAKES[name]}" for name in mistakes]
    return list(map(CauseNote, causes or ["No known mistake fits all of these numbers."]))


def exact_bands(station: Station) -> dict[str, Band]:
    """Give the exact values as bands."""
    return {key: Band(x, x, x, x) for key, x in exact_values(station).items()}


def _causes(runs: Sequence[Evidence]) -> Iterator[Cause]:
    """Yield the causes that runs like these, one of each scenario, could tell from chance."""
    corrections = list(_corrections())
    for name, undo in corrections:
        yield Cause((name,), partial(_right_once_corrected, [undo]))
    for (name, undo), (other, also) in combinations(corrections, 2):
        if name != other and "rho_not_divided" in (name, other):  # other pairs fit by chance
            yield Cause((name, other), partial(_right_once_corrected, [undo, also]))
    yield Cause(("waiters_only",), _waiters_beside_rho)
    for inverted in ((True, True), (True, False), (False, True)):
        yield Cause(("rates_as_means",), partial(_rates_as_means, *inverted))
    if runs[0].n is None:
        yield Cause(("separate_lines",), _separate_formulas)
        if any(SHARP * slack <= abs(x) for run in runs for x, slack in run.claims.values()):
            most = max(run.station.servers for run in runs)
            yield from (Cause((slip.name,), partial(_slipped, slip)) for slip in slips(most))
    # In one scenario, long waits alone look just like waits that are added up wrongly.
    elif sum(bool(run.wrong()) for run in runs) > 1 or any(map(_many_wait, runs)):
        yield from (Cause(("separate_lines",), partial(_separate_lines, x)) for x in CHOICES)


def _many_wait(run: Evidence) -> bool:
    """Say whether more customers waited than is usual."""
    if "Pwait" not in run.claims.keys() & run.bands.keys():
        return False
    return run.claims["Pwait"].value - run.claims["Pwait"].slack > run.bands["Pwait"].high


def _explained(claims: Claims, bands: Bands) -> bool:
    """Say whether some bands explain every claim."""
    return claims.keys() <= bands.keys() and not (impossible(claims) or misfits(claims, bands))


def _narrowed(bands: Bands) -> Bands:
    """Halve the room beyond the usual ranges: a value barely allowed is no support for a cause."""
    return {
        key: Band((floor + low) / 2, low, high, (high + ceiling) / 2)
        for key, (floor, low, high, ceiling) in bands.items()
    }


def _corrections() -> Iterator[tuple[str, Correction]]:
    """Yield the ways of undoing a slip in the last lines of arithmetic."""
    yield "waiters_only", partial(_over_all_customers, False)
    yield "waiters_only", partial(_over_all_customers, True)
    yield "rho_not_divided", lambda run: _scaled(run.claims, ("rho",), 1 / run.station.servers)
    for factor in (0.01, 100):
        for keys in (SHARES, ("rho", "Pwait"), *((key,) for key in SHARES)):
            yield "percentage", partial(_rescaled, keys, factor)
    times, numbers = {"W": "Wq", "Wq": "W"}, {"L": "Lq", "Lq": "L"}
    for swap in (times, numbers, {**times, **numbers}):
        yield "swapped", partial(_swapped, swap)


def _rescaled(keys: tuple[str, ...], factor: float, run: Evidence) -> Claims:
    """Undo a factor."""
    return _scaled(run.claims, keys, factor)


def _swapped(swap: dict[str, str], run: Evidence) -> Claims:
    """Undo a swap."""
    return {swap.get(key, key): claim for key, claim in run.claims.items()}


def _right_once_corrected(corrections: Sequence[Correction], run: Evidence) -> bool:
    """Say whether a run is right once some slips are undone."""
    mended = run
    for undo in corrections:
        mended = mended._replace(claims=undo(mended))
    moved = {k: band for k, band in run.bands.items() if mended.claims.get(k) != run.claims.get(k)}
    return _explained(mended.claims, {**run.bands, **_narrowed(moved)})


def _over_all_customers(in_w_too: bool, run: Evidence) -> Claims:
    """Undo a Wq that is over the waiters only, and perhaps a W that is it plus a service time."""
    claims = dict(run.claims)
    if "Wq" not in claims or ("W" in claims and claims["W"].value == claims["Wq"].value):
        return claims  # W printed twice is another slip, though on one channel it looks alike
    pace = run.station.servers * run.station.service_rate
    if run.station.is_classic and claims["Wq"].value and sum(claims["Wq"]) < LEAST_DELAY / pace:
        return {**claims, "Wq": Claim(math.nan, 0.0)}  # too short to be the waiters' own: no fit
    usual = theory_of(run.station).measures.get("Pwait", 0.0)
    doubt = PWAIT_DOUBT * usual if run.n and "W" in claims and not in_w_too else 0.0
    wait, waiting = claims["Wq"], claims.get("Pwait", Claim(usual, doubt))
    slack = wait.slack * waiting.value + wait.value * waiting.slack
    claims["Wq"] = Claim(wait.value * waiting.value, slack)
    if in_w_too and "W" in claims:
        whole = claims["W"].value - wait.value + claims["Wq"].value
        claims["W"] = Claim(whole, claims["W"].slack + wait.slack + slack)
    return claims


def _waiters_beside_rho(run: Evidence) -> bool:
    """Say whether Wq is over the waiters only, in a run whose rho has a fault of its own.

    With Po and W right, the queue itself worked, and rho is a tally that nothing else reads.
    """
    rest = run._replace(claims={key: x for key, x in run.claims.items() if key != "rho"})
    if not (run.n and {"Po", "W"} <= rest.claims.keys()):
        return False
    undivided = _scaled(run.claims, ("rho",), 1 / run.station.servers)
    known = "rho" in run.wrong() - set(misfits(undivided, run.bands))
    return not known and _right_once_corrected([partial(_over_all_customers, False)], rest)


def _slipped(slip: Slip, run: Evidence) -> bool:
    """Say whether a slip in the formulas gives a run's numbers."""
    with suppress(OverflowError):
        known = run.station.is_classic and run.station.servers <= MOST_SERVERS
        return known and slip.predicts(run.claims, run.station)
    return False


def _rates_as_means(arrivals: bool, services: bool, run: Evidence) -> bool:
    """Say whether the claims are what the model gives with lambda, mu or both inverted."""
    claims, station, n, bands = run
    rate = 1 / station.arrival_rate if arrivals else station.arrival_rate
    speed = 1 / station.service_rate if services else station.service_rate
    try:
        mistaken = replace(station, arrival_rate=rate, service_rate=speed)
    except ValueError:  # its times are given as such, so there is no rate to mistake
        return False
    if mistaken == station:
        return _explained(claims, bands)
    rough = {SERVICE: 1 / speed, "rho": min(1.0, rate / speed / station.servers)}
    every = {} if station.capacity or station.patience else with_service_claim(claims)
    if impossible(claims) or any(  # what plainly denies it saves simulating
        abs(every[k].value - x) > every[k].slack + x / 5 for k, x in rough.items() if k in every
    ):
        return False
    with suppress(InputError):  # it may be beyond the limits
        if n is None:
            return _explained(claims, exact_bands(mistaken))
        if n > LENGTH and not theory_of(mistaken).stable:
            claims, n = _shortened(claims, LENGTH / n), LENGTH
        return _explained(claims, _bands_of(mistaken, None, min(n, LENGTH), n))
    return False


def _separate_formulas(run: Evidence) -> bool:
    """Say whether the claims are the formulas of one channel with its share of the arrivals."""
    claims, station = run.claims, run.station
    if not station.is_classic:
        return False
    alone = exact_bands(Station(station.arrival_rate / station.servers, station.service_rate))
    whole = _scaled(claims, ("L", "Lq"), 1 / station.servers)
    return _explained(claims, alone) or _explained(whole, alone)


def _separate_lines(choice: str, run: Evidence) -> bool:
    """Say whether the claims are what a line per channel gives."""
    claims, station, n, _ = run
    if station.servers == 1:
        return not run.wrong()
    if not (n and station.is_classic) or run.wrong() & {SERVICE, "rho"}:
        return False  # such lines change the waiting, and not the work
    # Finding the shortest line costs M steps for each customer.
    length = min(n, LENGTH * 20 // max(10, station.servers if choice == "shortest" else 0))
    long_enough = length >= max(station.servers, min(n, 20 * station.servers))
    if "Wq" in claims and "Pwait" in claims and claims["Pwait"].value > claims["Pwait"].slack:
        wait, (share, slack) = claims["Wq"], claims["Pwait"]
        most = (wait.value + wait.slack) / (share - slack)
        claims = {**claims, DELAY: Claim(wait.value / share, most - wait.value / share)}
    return long_enough and _explained(claims, _narrowed(_bands_of(station, choice, length, n)))


@lru_cache(maxsize=64)
def _bands_of(station: Station, choice: str | None, length: int, n: int) -> Bands:
    """Give rough bands for a mistaken model: separate lines, or with no choice a shared one."""
    station = replace(station, lines=choice or station.lines)
    engine = "events" if station.needs_events else "fast"
    once = partial(simulate, station, Stop(length), seed=0, engine=engine)
    samples = [with_service(once(replication=-1 - number).measures) for number in range(RUNS)]
    for sample in samples:
        sample.update({DELAY: sample["Wq"] / sample["Pwait"]} if sample.get("Pwait") else {})
    # Longer runs scatter less, but their centre is known only so well.
    share = length / n + (1 if length == n else 4) / RUNS
    bands = {}
    for key in (key for key in samples[0] if all(key in sample for sample in samples)):
        mean, variance, third = sample_moments([sample[key] for sample in samples])
        bands[key] = from_moments(key, Moments(mean, variance * share, third * share**2))
    return bands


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
