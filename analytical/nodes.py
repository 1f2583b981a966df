"""A network's stations as the formulas see them, and the flow through each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum

from .markov import stationary

Measures = dict[str, float]  # of one station


@dataclass(frozen=True)
class Node:
    """One station. A coefficient of variation (cv) of None means exponential times."""

    service_rate: float
    servers: int | None = 1  # None: one for everyone, so a pure delay
    arrival_rate: float = 0.0  # from outside
    routes: tuple[tuple[int, float], ...] = ()  # each next station's place, and its chance
    capacity: int | None = None  # places, those in service too
    blocks: bool = False  # whoever comes from another station and finds it full waits there
    population: int = 0  # above 0 at one station of a closed network
    arrival_cv: float | None = None
    service_cv: float | None = None

    @property
    def leaving(self) -> float:
        """Give the chance of leaving the network after a visit. Thirds add up to 1."""
        rest = 1 - fsum(chance for _, chance in self.routes)
        return rest if rest > 1e-14 else 0.0


def flows_of(nodes: Sequence[Node]) -> list[float]:
    """Give each station's visits per period if nobody is lost, or in a closed network per cycle.

    Outside counts as one more station, which sends the arrivals and takes those who leave. A cycle
    is one visit to the station with the population.
    """
    home = next((place for place, node in enumerate(nodes) if node.population), None)
    routes = [{**{to + 1: chance for to, chance in x.routes}, 0: x.leaving} for x in nodes]
    if home is None:
        return stationary([dict(enumerate((x.arrival_rate for x in nodes), 1)), *routes])[1:]
    weights = stationary([dict(node.routes) for node in nodes])
    return [weight / weights[home] for weight in weights]
