"""The groups of options that several commands share, and what each group builds."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from functools import partial
from random import SystemRandom
from typing import Any

from simulation import Station
from simulation.outcome import Step
from simulation.randomness import ACCEPTED, shape_of

from ..errors import InputError, refusing
from ..inputs import numbers
from ..inputs.numbers import CHANNELS, COST, DURATION, FREQUENCY, LOAD, RATE, SHARE, TIME
from ..inputs.text import plain
from ..inputs.units import read_unit
from ..limits import check_station
from ..outputs import live
from ..outputs.report import Report
from ..parallel.workers import Task, Workers
from ..result import Result
from .command import Options, choice, listed, option, preset, switch

VARIANT_SWEEPS = ("arrivals", "service", "within", "patience", "capacity", "population")
MODEL_SWEEPS = (*VARIANT_SWEEPS, "servers", "mu", "lambda")
ABSURD_LOAD, ABSURD_STAFF = 20, 2000  # beyond these, a slip in the units is likelier than not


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


class Unit(Options):
    """The unit of time."""

    unit: str | None = option(
        "--unit UNIT",
        read_unit,
        "seconds, minutes, hours or days: of the report and of plain values",
    )


class Variant(Unit):
    """The ways in which a station may differ from the assignment's."""

    capacity: int | None = option(
        "--capacity K", CHANNELS, "places, those in service too", "capacity"
    )
    patience: float | None = option(
        "--patience MEAN", DURATION, "mean wait before giving up", "patience"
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
                **self.further(),
            )
        check_station(station)
        return station

    def answered(self, answers: Mapping[str, float]) -> tuple[Station, str | None]:
        """Build the station for a set of four answers, and give its unit too."""
        whole = Model(**vars(self)).in_one_unit(
            arrival_rate=answers["lambda"], service_rate=answers["mu"]
        )
        whole.servers = int(answers["M"])
        return whole.station(), whole.unit

    def further(self) -> dict[str, Any]:
        """Give the station's other fields, for the commands that have options for them."""
        return {}

    def warn_of_units(self, stations: Sequence[Station], staffing: bool = False) -> None:
        """Warn if plain rates make a load so odd that they may be in different units."""
        if self.unit or "load" in self.given:
            return
        loads = [s.without_population().total_rate / s.service_rate / s.servers for s in stations]
        if min(loads) > (ABSURD_STAFF if staffing else ABSURD_LOAD) or max(loads) < 1e-4:
            live.warn(
                f"lambda / {'mu' if staffing else '(M x mu)'} is {loads[0]:,.6g}, so the two may "
                "be in different units; write them with units, as in 250/h and 330s"
            )


class Rates(Options):
    """Lambda and mu, each as a rate or as a mean time."""

    arrival_rate: float | None = option(
        "--lambda X", FREQUENCY, "arrivals per period", "lambda", True
    )
    mean_interarrival: float | None = option(
        "--mean-interarrival T", DURATION, "1 / lambda", "lambda"
    )
    service_rate: float | None = option(
        "--mu X", FREQUENCY, "customers one channel serves per period", "mu", True
    )
    mean_service: float | None = option("--mean-service T", DURATION, "1 / mu", "mu")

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


class Textbook(Variant, Rates):
    """What else a textbook asks: a population, priorities, distributions and costs."""

    population: int | None = option(
        "--population N", CHANNELS, "members, each arriving at lambda while away", "population"
    )
    priorities: tuple[float, ...] = listed(
        option("--priorities X", FREQUENCY, "each class's lambda, the highest first", "lambda")
    )
    preempt: bool = switch("--preempt", "a higher class interrupts a lower one")
    states: int | None = option("--states K", numbers.STATES, "the chance of 0, 1, ... K present")
    over: float | None = option("--over T", TIME, "the share who wait, or stay, longer than T")
    percentiles: tuple[float, ...] = listed(
        option("--percentile P", SHARE, "of the wait and the stay: 90%")
    )
    server_cost: float | None = option("--server-cost X", COST, "per channel and period")
    waiting_cost: float | None = option("--waiting-cost X", COST, "per customer in line and period")
    system_cost: float | None = option("--system-cost X", COST, "per customer present and period")

    def rates(self) -> tuple[float, float]:
        """Give lambda, which may be that of all the classes, and mu."""
        arrival_rate, service_rate = super().rates()
        return arrival_rate or float(sum(Fraction(str(x)) for x in self.priorities)), service_rate

    def further(self) -> dict[str, Any]:
        """Give the station's fields that these options set. They have the same names."""
        if self.population and "load" in self.given:
            raise InputError("--population needs each member's --lambda, and cannot go with --load")
        return {name: getattr(self, name) for name in vars(Textbook) if name in self.given}


class Question(Textbook, Model):
    """A whole station, and what a textbook may ask of it."""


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

    def chosen_engine(self, needs_events: bool = False) -> str:
        """Choose the engine: the event loop, unless the work is in bulk and `fast` can do it."""
        bulk = self.repeats() or self.sweeps
        engine = self.engine or ("fast" if bulk and not needs_events else "events")
        if self.trace and (bulk or engine == "fast"):
            raise InputError(
                "--trace follows one run of the events engine; it cannot go with a sweep, "
                "--replications, --precision or --engine fast"
            )
        return engine

    def portrait(self, station: Station, n: int | None) -> Callable[[Any, Report], None] | None:
        """Give the function that draws a single run, if one is to be drawn."""
        if not (self.plot and n) or self.repeats():
            return None
        from ..outputs.plot_run import draw_run
        from ..studies.portrait import portrait_of

        return partial(draw_run, portrait_of(station, n, self.warmup or 0, self.seed))

    def tracer(self) -> AbstractContextManager[Callable[[Step], None] | None]:
        """Give the function that lists the events, if they are wanted."""
        return live.tracer(self.commentary()) if self.trace else nullcontext()
