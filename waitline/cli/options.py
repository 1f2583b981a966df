"""The groups of options that several commands share, and what each group builds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from random import SystemRandom

from simulation import Station
from simulation.outcome import Step
from simulation.randomness import ACCEPTED, shape_of

from ..errors import InputError, refusing
from ..inputs import numbers
from ..inputs.numbers import CHANNELS, LOAD, RATE, SHARE, TIME
from ..inputs.text import plain
from ..limits import check_station
from ..outputs import live
from ..parallel.workers import Task, Workers
from ..result import Result
from .command import Options, choice, option, preset, switch

VARIANT_SWEEPS = ("arrivals", "service", "within", "patience", "capacity")
MODEL_SWEEPS = (*VARIANT_SWEEPS, "servers", "mu", "lambda")


def read_seed(text: str) -> int:
    """Read a seed, or draw one."""
    if text.lower() == "random":
        return SystemRandom().randrange(10**9)
    if not numbers.succeeds(numbers.exact, text.replace(",", "")):
        raise ValueError(f"must be {numbers.SEED.accepted}")
    return numbers.SEED.read(text)


def read_distribution(text: str) -> str:
    """Read a distribution, and give its name in the standard spelling."""
    name, colon, parameter = plain(text).lower().partition(":")
    if colon:
        name += f":{RATE.read(parameter):.12g}"
    shape_of(name)
    return name


class Variant(Options):
    """The ways in which a station may differ from the assignment's."""

    capacity: int | None = option(
        "--capacity K", CHANNELS, "places, those in service too", "capacity"
    )
    patience: float | None = option(
        "--patience MEAN", RATE, "mean wait before giving up", "patience"
    )
    within: float | None = option("--within T", TIME, "the longest wait that is on time", "within")
    arrivals: str | None = option("--arrivals D", read_distribution, ACCEPTED, "arrivals")
    service: str | None = option(
        "--service D", read_distribution, "the same, for service times", "service"
    )

    def station_with(self, arrival_rate: float, service_rate: float, servers: int) -> Station:
        """Build this variant of a station."""
        with refusing():
            station = Station(
                arrival_rate,
                service_rate,
                servers,
                self.capacity,
                self.patience,
                self.within,
                self.arrivals or "exponential",
                self.service or "exponential",
            )
        check_station(station)
        return station


class Rates(Options):
    """Lambda and mu, each as a rate or as a mean time."""

    arrival_rate: float | None = option("--lambda X", RATE, "arrivals per period", "lambda", True)
    mean_interarrival: float | None = option("--mean-interarrival T", RATE, "1 / lambda", "lambda")
    service_rate: float | None = option(
        "--mu X", RATE, "customers one channel serves per period", "mu", True
    )
    mean_service: float | None = option("--mean-service T", RATE, "1 / mu", "mu")

    def rates(self) -> tuple[float, float]:
        """Give lambda and mu, however they were given."""
        return (
            1 / self.mean_interarrival if self.mean_interarrival else self.arrival_rate or 0.0,
            1 / self.mean_service if self.mean_service else self.service_rate or 0.0,
        )


class Size(Rates):
    """The rates and the channels."""

    servers: int | None = option("-M --servers M", CHANNELS, "channels", "servers", True)
    load: float | None = option("--load --rho X", LOAD, "lambda / (M x mu), for lambda", "lambda")


class Model(Variant, Size):
    """A whole station."""

    def station(self) -> Station:
        """Build the station."""
        (arrival_rate, service_rate), servers = self.rates(), self.servers or 1
        if self.load:  # in decimals, so that 0.1 x 3 x 1 is 0.3
            arrival_rate = float(Fraction(str(self.load)) * servers * Fraction(str(service_rate)))
        return self.station_with(arrival_rate, service_rate, servers)


class Spread(Options):
    """The seed of a simulation, and where it runs."""

    seed: int = preset(1, option("--seed SEED", read_seed, "a whole number, or random"))
    jobs: int | None = option(
        "--jobs N", numbers.JOBS, "processes (default: all cores for a large job)", "workers"
    )
    scheduler: str | None = option(
        "--scheduler ADDRESS", str, "run on this Dask cluster", "workers"
    )

    def spread(
        self,
        tasks: Sequence[Task],
        work: float,
        engine: str,
        nested: bool = False,
        traced: bool = False,
    ) -> list[Result]:
        """Run a command's tasks. If few and `nested`, their replications are spread instead."""
        if ((self.jobs or 1) > 1 or self.scheduler) and len(tasks) == 1 and not nested:
            live.warn("--jobs and --scheduler spread sweeps and replications; this is one run")
        with (
            live.progress_bar(not traced) as progress,
            Workers(self.jobs, self.scheduler, progress) as workers,
        ):
            if nested and len(tasks) < 8:
                return [task(workers=workers) for task in tasks]
            return workers.map(tasks, work, engine)


class Engine(Options):
    """The choice of engine."""

    engine: str | None = option("--engine events|fast", choice("events", "fast"), "same results")


class Estimate(Spread, Engine):
    """How a station's measures are estimated: by one run, or by many."""

    warmup: int | None = option("--warmup N", numbers.COUNT_OR_ZERO, "discard the first N of the n")
    replications: int | None = option(
        "--replications R", numbers.REPLICATIONS, "runs, for intervals"
    )
    precision: float | None = option(
        "--precision P", SHARE, "run until W and Wq are this precise: 1%"
    )
    trace: bool = switch("--trace", "list every event")

    def repeats(self) -> bool:
        """Say whether each station is run many times."""
        return bool(self.replications or self.precision)

    def chosen_engine(self) -> str:
        """Choose the engine: the event loop, unless the work is in bulk."""
        bulk = self.repeats() or self.sweeps
        engine = self.engine or ("fast" if bulk else "events")
        if self.trace and (bulk or engine == "fast"):
            raise InputError(
                "--trace follows one run of the events engine; it cannot go with a sweep, "
                "--replications, --precision or --engine fast"
            )
        return engine

    def tracer(self) -> AbstractContextManager[Callable[[Step], None] | None]:
        """Give the function that lists the events, if they are wanted."""
        return live.tracer(self.commentary()) if self.trace else nullcontext()
