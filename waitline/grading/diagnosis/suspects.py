"""Reasons from what must hold within one run: what is honest, and which part is at fault."""

from __future__ import annotations

import math
from collections.abc import Mapping

from simulation import Station
from waitline.core.judging.tolerance import ALARM, SERVICE, Band
from waitline.core.judging.verdict import Claim, Claims, misfits, with_service_claim

from .sections import equals, exact_values

PARTS = {
    "idle_time": "the idle time, or the total time that it is divided by. It grows only while "
    "nobody at all is present",
    "utilization": "rho. It is the total service time / (M x the total time)",
    "service_times": "how service times are drawn and added up",
    "waits": "how waits are added up or counted. A wait is the start of service less the arrival, "
    "and W, Wq and the chance of waiting are over all the customers",
    "clock": "the arrival clock, the order of events in the priority queue, and whether a channel "
    "is freed at each departure",
}
# The values that each part adds up.
TALLIES = {
    "idle_time": {"Po"},
    "waits": {"W", "Wq", "Pwait", SERVICE},
    "utilization": {"rho"},
    "service_times": {SERVICE},
}
Bands = Mapping[str, Band]


def honest_limits(
    claims: Claims, limits: Bands, station: Station, n: int
) -> tuple[dict[str, Band], list[str]]:
    """Widen the limits for the honest ways of measuring that explain a misfit, and name those."""
    wider, exact = dict(limits), exact_values(station)
    notes: list[str] = []
    far = set(misfits(claims, limits))
    if not (far and exact and station.is_classic):
        return wider, notes
    rate, noise = station.arrival_rate, ALARM / math.sqrt(n)
    if far & {"W", "Wq", SERVICE} and _by_littles_law(claims, limits, station, noise):
        for time, number in (("W", "L"), ("Wq", "Lq")):
            if time in limits and number in limits:
                floor, _, _, ceiling = limits[number]
                wider[time] = limits[time].widened(floor / rate, ceiling / rate)
        if SERVICE in limits and "W" in claims:  # the run's own arrival rate is not quite lambda
            mean = 1 / station.service_rate
            reach = 1.2 * noise * math.hypot(claims["W"].value, mean)
            wider[SERVICE] = limits[SERVICE].widened(mean - reach, mean + reach)
        source = "as L / lambda" if "L" in claims else "by Little's law"
        notes.append(f"W seems to be worked out {source}, which is legitimate.")
    # A clock that ends at the last arrival leaves out the drain, and one that begins at the
    # first leaves out a stretch of idle time.
    for key in far & {"L", "Lq", "rho", "throughput"}:
        shift = max(0.0, exact[key] - (limits[key].low + limits[key].high) / 2)
        ceiling = limits[key].ceiling + min(2 * shift, exact[key])
        wider[key] = limits[key].widened(limits[key].floor, ceiling)
    if "Po" in far:
        wider["Po"] = limits["Po"].widened(limits["Po"].floor - 3 / n, limits["Po"].ceiling)
    if (far - set(misfits(claims, wider))) - {"W", "Wq", SERVICE}:
        notes.append(
            "These fit a clock that runs from the first arrival to the last, which is legitimate."
        )
    return wider, notes


def _by_littles_law(claims: Claims, limits: Bands, station: Station, noise: float) -> bool:
    """Say whether W is L / lambda, from L if it is given and else from rho or Po."""
    rate = station.arrival_rate
    if "W" in claims and "L" in claims:
        return equals(claims["W"], claims["L"].value / rate, claims["L"].slack / rate)
    if station.servers == 1 and "Po" in claims:  # one channel is busy whenever it is not idle
        claims = {"rho": Claim(1 - claims["Po"].value, claims["Po"].slack), **claims}
    if not {"W", "Wq", "rho"} <= claims.keys() or misfits({"rho": claims["rho"]}, limits):
        return False
    # L is Lq + M rho, and Lq is Wq times an arrival rate that is close to lambda.
    busy, wait = claims["rho"].times(station.servers / rate), claims["Wq"]
    total, slack = wait.value + busy.value, wait.slack + busy.slack
    if equals(claims["W"], total, slack):  # Wq is Lq / lambda as well
        return True
    if not equals(claims["W"], total, slack + noise * wait.value):
        return False
    # Slow service also keeps W near that total. But what is left over shows how far the run's
    # arrival rate was from lambda, and `busy` is off the mean service time by just that share.
    left_over = abs(claims["W"].value - total) + claims["W"].slack + slack
    drift = left_over / wait.value if left_over < noise * wait.value else noise
    return not misfits({SERVICE: Claim(busy.value, busy.slack + drift * busy.value)}, limits)


def unbalanced(claims: Claims, station: Station, n: int) -> bool:
    """Say whether Po + rho is not 1 on one channel, which is either idle or busy."""
    one_channel, exact = station.is_classic and station.servers == 1, exact_values(station)
    if not (one_channel and exact and {"Po", "rho"} <= claims.keys()):
        return False
    every, (rho, slack) = with_service_claim(claims), claims["rho"]
    rate = station.arrival_rate
    # These ways of working one of them out are not tied to the clock.
    from_service = SERVICE in every and equals(claims["rho"], *every[SERVICE].times(rate))
    if from_service or equals(claims["rho"], exact["rho"]):
        return False
    if "Pwait" in claims and equals(claims["Po"], 1 - claims["Pwait"].value, claims["Pwait"].slack):
        return False
    return not equals(claims["Po"], 1 - rho, slack + 12 * (1 + exact["L"]) / n)


def copied(claims: Claims, formulas: Mapping[str, float], bands: Bands) -> list[str]:
    """List simulated values that equal the formulas', if chance cannot explain so many."""
    same = [
        key
        for key, (value, slack) in claims.items()
        if key in formulas and key in bands and abs(value - formulas[key]) <= slack
    ]
    chance = 1.0
    for key in same:  # the density in the middle of a usual range is about 1.6 / its width
        width = bands[key].high - bands[key].low
        chance *= min(1.0, 3.2 * claims[key].slack / width) if bands[key].low else 1.0
    # On one channel Po and rho are one piece of luck, as W and Wq nearly are on any number.
    return same if chance < 1e-6 and len(same) >= 2 and set(same) != {"Po", "rho"} else []


def parts_at_fault(claims: Claims, wrong: set[str], station: Station) -> list[str]:
    """Name the parts of a simulation that explain its wrong values, the likeliest first."""
    every = {k: claim.value for k, claim in with_service_claim(claims).items()}
    if _service_is_off(every, wrong, station):
        idle_too = station.servers > 1 and "Po" in wrong and not wrong & {"Pwait", "Wq"}
        return ["service_times", "idle_time"] if idle_too else ["service_times"]
    # Waits that are negative, or twenty times a whole stay, come from a clock that ran away.
    wait = every.get("Wq", 0)
    runaway = wait < 0 or wait > 20 * exact_values(station).get("W", math.inf)
    parts = ["clock"] if runaway else []
    parts += _shared_fault(every, wrong, runaway)
    parts += [part for part, keys in TALLIES.items() if wrong & keys]
    if wrong & {"Pwait", "Wq"} or not parts:
        parts.append("clock")
    return list(dict.fromkeys(parts))


def _service_is_off(every: dict[str, float], wrong: set[str], station: Station) -> bool:
    """Say whether the mean service time is wrong, and rho is what that one would give."""
    load = min(1.0, every.get(SERVICE, -1) * station.arrival_rate / station.servers)
    rho_follows = math.isclose(every.get("rho", load), load, rel_tol=0.08) and load > 0
    return SERVICE in wrong and rho_follows and (bool(wrong & {"rho", "Wq"}) or "rho" not in every)


def _shared_fault(every: dict[str, float], wrong: set[str], runaway: bool) -> list[str]:
    """Name the parts that would put several tallies off at once."""
    waits_wrong = bool(wrong & {"W", "Wq", "L", "Lq"})
    pwait_right = "Pwait" in every.keys() - wrong
    if waits_wrong and not pwait_right and (runaway or wrong & {"Pwait", "Po", "rho"}):
        # More waiting, or less, and more of those who wait: the queue itself behaves wrongly.
        return ["clock"] if wrong & {"Wq", "Lq"} or "Wq" not in every else ["waits"]
    if {"Pwait", "Po"} <= wrong and (every["Pwait"] > 0 or "rho" in wrong):
        # Two tallies that share nothing are off together, so they saw the wrong events.
        return ["clock"]
    return ["idle_time", "utilization"] if {"Po", "rho"} <= wrong and not waits_wrong else []
