"""M/M/c: Poisson arrivals, exponential service, an unlimited line. Valid for load < 1."""

from __future__ import annotations

from math import expm1

from .birth_death import summed, weigh
from .load import offered_load


def erlang_c(
    arrival_rate: float, service_rate: float, servers: int, within: float | None = None
) -> dict[str, float]:
    """Compute the M/M/c measures.

    The textbook's terms (lambda/mu)^k / k! overflow from k = 144, so they come from the
    birth-death solver, all scaled by one factor that cancels below.
    """
    exact = offered_load(arrival_rate, service_rate)
    offered = float(exact)
    spare = float(1 - exact / servers)  # 1 - rho, without cancellation near load 1
    states, terms = weigh(lambda k: offered / (k + 1), servers)
    all_busy = terms.pop() / spare if servers in states else 0.0  # the geometric tail
    some_free = summed(terms)
    total = some_free + all_busy
    wait = all_busy / (servers * service_rate * spare) / total
    line = all_busy * offered / (servers * spare) / total
    measures = {
        "Po": terms[0] / total if 0 in states else 0.0,
        "L": line + offered,
        "W": wait + 1 / service_rate,
        "Lq": line,
        "Wq": wait,
        "rho": float(exact / servers),
        "Pwait": all_busy / total,
        "throughput": float(arrival_rate),
    }
    if within is not None:
        soon = -expm1(-servers * service_rate * spare * within)
        measures["service_level"] = (some_free + all_busy * soon) / total
    return measures
