"""The options for what else a textbook asks of a station. The four prompts have none of them."""

from __future__ import annotations

from fractions import Fraction
from math import fsum
from typing import Any

from simulation import Station
from simulation.station import mixed_rate

from .command import choice, listed, option, switch
from .errors import InputError, refusing
from .inputs import numbers
from .inputs.distributions import rate_and_name, read_channel
from .inputs.numbers import CHANNELS, COST, FREQUENCY, SHARE, TIME
from .options import Model, Rates


def _services(names: tuple[str, ...]) -> tuple[tuple[float, str], ...]:
    """Give the rate and distribution of each channel's, or each class's, service."""
    return tuple(rate_and_name(name, 0.0, None, "service") for name in names)


class Textbook(Rates):
    """What else a textbook asks: a population, priorities, lines, distributions and costs."""

    heading = "customers, lines, further measures and costs"

    population: int | None = option(
        "--population N", CHANNELS, "members, each arriving at lambda while away", "population"
    )
    priorities: tuple[float, ...] = listed(
        option("--priorities X", FREQUENCY, "each class's lambda, the highest first", "lambda")
    )
    class_service: tuple[str, ...] = listed(
        option(
            "--class-service D",
            read_channel,
            "in place of mu: each class's mean service time, or its distribution with times",
            "mu",
        )
    )
    preempt: bool = switch("--preempt", "a higher class interrupts a lower one")
    join: tuple[float, ...] = listed(
        option(
            "--join P", SHARE, "the chance of joining with 0, 1, 2... present; the last holds on"
        )
    )
    lines: str | None = option(
        "--lines shortest|random", choice("shortest", "random"), "a line per channel", "lines"
    )
    states: int | None = option("--states K", numbers.STATES, "the chance of 0, 1, ... K present")
    over: float | None = option("--over T", TIME, "the share who wait, or stay, longer than T")
    percentiles: tuple[float, ...] = listed(
        option("--percentile P", SHARE, "of the wait and the stay: 90%")
    )
    server_cost: float | None = option("--server-cost X", COST, "per channel and period")
    waiting_cost: float | None = option("--waiting-cost X", COST, "per customer in line and period")
    system_cost: float | None = option("--system-cost X", COST, "per customer present and period")

    def rates(self) -> tuple[float, float]:
        """Give lambda, which may be that of all the classes, and mu, which may be too."""
        arrival_rate, service_rate = super().rates()
        if self.class_service:
            if self.service or self.service_sd is not None:
                raise InputError(
                    "--class-service gives the services; leave out --service and its sd"
                )
            with refusing():
                service_rate = mixed_rate(self.priorities, _services(self.class_service))
        return float(sum(Fraction(str(x)) for x in self.priorities)) or arrival_rate, service_rate

    def further(self) -> dict[str, Any]:
        """Give the station's fields that these options set. They have the same names."""
        if self.population and "load" in self.given:
            raise InputError("--population needs each member's --lambda, and cannot go with --load")
        given = {name: getattr(self, name) for name in vars(Textbook) if name in self.given}
        return {**given, "class_service": _services(self.class_service)}


class Question(Textbook, Model):
    """A whole station, and what a textbook may ask of it."""

    heading = "the station"

    servers: int | None = option(
        "-M --servers --channels M", numbers.CHANNELS_OR_INF, "channels, or inf", "servers", True
    )
    each_channel: tuple[str, ...] = listed(
        option(
            "--each-channel D",
            read_channel,
            "unequal channels, in place of -M and mu: each one's mean service time, or its "
            "distribution with times; the first that is free serves",
        )
    )
    longest: bool = switch("--longest", "each run's longest wait, stay and line")

    def optional(self) -> set[str]:
        """Let --each-channel stand for the channels and their service."""
        return super().optional() | ({"servers", "mu"} if self.each_channel else set())

    def station(self) -> Station:
        """Build the station. Unequal channels settle M and mu."""
        if self.servers == numbers.UNLIMITED and self.load:
            raise InputError("-M inf has no load, since it has no last channel; give --lambda")
        if not self.each_channel:
            return super().station()
        for name, spec in self.specs().items():
            if name in self.given and spec.sets in ("servers", "mu", "service", "service_sd"):
                raise InputError(
                    f"--each-channel gives the channels and service; leave out {spec.flags[0]}"
                )
        rates = [rate for rate, _ in _services(self.each_channel)]
        settled = {"servers": len(rates), "service_rate": fsum(rates) / len(rates)}
        return Model.station(type(self)(**{**vars(self), **settled}))

    def further(self) -> dict[str, Any]:
        """Give the station's fields that these options set."""
        return {
            **super().further(),
            "each_channel": _services(self.each_channel),
            "unlimited": self.servers == numbers.UNLIMITED,
            "longest": self.longest,
        }
