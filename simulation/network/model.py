"""A network of stations, as it is described."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class NetworkStation:
    """One station of a network. Rates and distributions are as in a Station."""

    name: str  # its random streams are derived from it
    service_rate: float
    service: str = "exponential"
    servers: int | None = 1  # None: one for everyone, so a pure delay
    arrival_rate: float = 0.0  # from outside
    arrivals: str = "exponential"
    routes: tuple[tuple[int, float], ...] = ()  # each next station's place, and its chance
    capacity: int | None = None  # places, those in service too
    blocks: bool = False  # whoever comes from another station and finds it full waits there
    population: int = 0  # above 0 at one station of a closed network

    @property
    def is_think_time(self) -> bool:
        """Say whether it is a delay with the population, which the network's L and W leave out."""
        return bool(self.population) and self.servers is None
