"""Chooses the formulas that apply to a station."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, inf

from .birth_death import Chain
from .erlang_c import erlang_c, fewest_stable_servers, offered_load


@dataclass(frozen=True)
class Theory:
    """What theory says of a station. `measures` holds only those it has a value for."""

    measures: dict[str, float]
    approximation: str | None = None  # the method's name, where the values are not exact
    stable: bool = True  # False: no steady state, and `measures` has only rho, the load

    @property
    def exact(self) -> bool:
        """Say whether the measures are exact steady-state values."""
        return self.stable and bool(self.measures) and self.approximation is None


def solve(
    arrival_rate: float,
    service_rate: float,
    servers: int = 1,
    *,
    capacity: int | None = None,
    patience: float | None = None,
    within: float | None = None,
    arrival_cv: float | None = None,
    service_cv: float | None = None,
    pause_at: int | None = None,
    other_sources: Sequence[tuple[float, int | None]] = (),
    population: int | None = None,
) -> Theory:
    """Compute a station's steady-state measures.

    `patience` is the mean time a waiting customer holds out, `within` the time that counts
    for the service level. A coefficient of variation (cv) of None means exponential; 1 means
    some other distribution with that spread. A source makes nothing while its `pause_at` or
    more are present; `other_sources` are Poisson, each given as (rate, pause_at). With a
    `population`, each of its members arrives at `arrival_rate` while it is not present.
    """
    sources = [(arrival_rate, pause_at), *other_sources]
    if not all(0 < x < inf for x in (service_rate, *(rate for rate, _ in sources))):
        raise ValueError("rates must be finite and above 0")
    levels = [x for x in (capacity, population, *(level for _, level in sources)) if x is not None]
    if not all(isinstance(x, int) and x >= 1 for x in (servers, *levels)):
        raise ValueError(
            "servers, capacity, population and pause_at must be whole numbers, 1 or more"
        )
    if capacity is not None and capacity < servers:
        raise ValueError("capacity counts those in service too, so it cannot be below servers")
    if patience == 0 or not all(0 <= (x or 0) < inf for x in (patience, within)):
        raise ValueError("patience must be above 0, within 0 or more, and both finite")
    if not all(0 <= (cv or 0) < inf for cv in (arrival_cv, service_cv)):
        raise ValueError("a coefficient of variation must be finite and 0 or more")
    if population and (pause_at or other_sources):
        raise ValueError("a population cannot go with pausing or other sources")

    steady = fsum(rate for rate, level in sources if level is None)
    if not (capacity or patience or population) and servers < fewest_stable_servers(
        steady, service_rate
    ):
        return Theory({"rho": float(offered_load(steady, service_rate) / servers)}, stable=False)
    # With no line, only the mean service time matters (Erlang B is insensitive).
    exponential = arrival_cv is None and (service_cv is None or capacity == servers)
    if levels or patience:
        if not exponential:
            return Theory({})
        from .bounded import measured, weigh_from_peak

        chain = Chain(sources, service_rate, servers, capacity, patience, population)
        return Theory(measured(chain, *weigh_from_peak(chain), chain.offered, within))
    if exponential:
        return Theory(erlang_c(steady, service_rate, servers, within))
    if arrival_cv is not None and other_sources:
        return Theory({})
    return _general(steady, service_rate, servers, arrival_cv, service_cv)


def _general(
    arrival_rate: float,
    service_rate: float,
    servers: int,
    arrival_cv: float | None,
    service_cv: float | None,
) -> Theory:
    """Scale M/M/c's line by the mean of the two squared coefficients of variation.

    For M/G/1 that is the Pollaczek-Khinchine formula, and Po and Pwait are M/M/1's. Elsewhere
    it is the Allen-Cunneen approximation, which says nothing of those two. Valid for load < 1.
    """
    factor = fsum(1 if cv is None else cv * cv for cv in (arrival_cv, service_cv)) / 2
    measures = erlang_c(arrival_rate, service_rate, servers)
    measures["Wq"] *= factor
    measures["Lq"] *= factor
    measures["W"] = measures["Wq"] + 1 / service_rate
    measures["L"] = measures["Lq"] + arrival_rate / service_rate
    if servers == 1 and arrival_cv is None:
        return Theory(measures)
    del measures["Po"], measures["Pwait"]
    return Theory(measures, approximation="Allen-Cunneen")
