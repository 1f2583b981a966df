"""What one command has to say, and the names it says it with."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from waitline.core.result import FURTHER, MEANINGS, Result

Parts = list[list[str]]  # a text report: blocks of lines
# Each input's symbol and meaning. {0} is the reciprocal, since people mix up rates and means.
INPUTS = {
    "n": ("n", "arrivals"),
    "lambda": ("lambda", "arrivals per period (mean time between them {0})"),
    "mu": ("mu", "served per period by one channel (mean service time {0})"),
    "servers": ("M", "channels"),
    "load": ("load", "lambda / (M x mu)"),
    "capacity": ("K", "places, counting those in service"),
    "patience": ("patience", "mean time before a waiting customer gives up"),
    "within": ("within", "the longest wait that is on time"),
    "arrivals": ("arrivals", "distribution of the time between arrivals"),
    "service": ("service", "distribution of the service time"),
    "arrivals_sd": ("arrivals sd", "standard deviation of the time between arrivals"),
    "service_sd": ("service sd", "standard deviation of the service time"),
    "each_channel": ("channels", "each one's service time; the first that is free serves"),
    "lines": ("lines", "how a customer picks a channel's line, and then stays in it"),
    "join": ("join", "the chance of joining with 0, 1, 2... present; the last holds on"),
    "population": ("population", "members"),
    "priorities": ("priorities", "each class's arrivals per period, the highest first"),
    "class_service": ("services", "each class's service time; mu is for all of them together"),
    "preempt": ("preempt", "a higher class interrupts a lower one, which resumes later"),
    "over": ("over", "the time that Wq_over and W_over are about"),
    "server_cost": ("server cost", "per period, of a channel"),
    "waiting_cost": ("waiting cost", "per period, of a customer in line"),
    "system_cost": ("system cost", "per period, of a customer present"),
    "shrinkage": ("shrinkage", "share of paid time not at a channel"),
    "forecast_error": ("forecast error", "CV of the factor on each day's calls"),
    "shifts": ("shifts", "on offer; a middle part is an unpaid break"),
    "other_shifts": ("other shifts", "the largest share that are not the first one"),
    "unit": ("unit", "the period: every time and rate is in this unit"),
    "length": ("length", "bits in a packet, on average"),
    "link_rate": ("link rate", "bits per second"),
    "time": ("T", "seconds simulated"),
    "observer_rate": ("observers", "looks per second"),
    "gamma": ("gamma", "rate of machine 1, which pauses while 2 or more are present"),
    "departures": ("departures", "end a run"),
    "interval": ("interval", "mean time between packets"),
    "service_time": ("service time", "mean time to serve one"),
    "queue_length": ("queue length", "waiting places only; the packet in service is extra"),
    "stop_time": ("stop time", "periods simulated"),
    "warmup": ("warm-up", "of the arrivals are discarded"),
    "replications": ("replications", "independent runs"),
    "seed": ("seed", "change it with --seed N or --seed random"),
}
EXTRAS = {  # what Kendall's notation cannot say
    "priorities": "priorities",
    "join": "balking",
    "lines": "a line per channel",
    "each_channel": "unequal channels",
}
# The exercises' own measures, under their own names.
EXERCISES = {
    "packets": {
        "L": ("E[N]", "mean number present"),
        "Po": ("P_idle", "share of looks idle"),
        "Pblock": ("P_loss", "share dropped"),
    },
    "factory": {key: (key, MEANINGS[key]) for key in ("L", "W", "Pblock", "rho")},
    "network": {key: (key, MEANINGS[key]) for key in ("L", "W", "throughput")},
    "pipeline": {
        "W": ("W", "average packet delay"),
        "rho": ("rho", "server utilization"),
        "Pblock": ("Pblock", "share dropped"),
    },
}


class AsGiven(float):
    """A swept input, with the words in which it was given: mu may be a mean service of 3min."""

    heading: str  # in place of the input's symbol, unless empty
    text: str

    @classmethod
    def of(cls, value: float, heading: str, text: str) -> AsGiven:
        """Make one."""
        made = cls(value)
        made.heading, made.text = heading, text
        return made


class Report(NamedTuple):
    """A command's results. `swept` names the inputs that it varied, the slowest first."""

    command: str
    results: Sequence[Result]
    swept: Sequence[str] = ()
    heading: str = ""  # the title, unless it is the model's name
    write: Callable[[Report], Parts] | None = None  # the text, unless it is the usual one
    failed: bool = False  # something was judged and found wrong, so the exit code is 1
    whole: Result | None = None  # what is known of all the results together
    draw: Callable[[Any, Report], None] | None = None  # the plot, unless it is the usual one

    def title(self) -> str:
        """Name the system, in Kendall's notation where it has no other name."""
        if self.heading:
            return self.heading
        inputs = self.results[0].inputs
        parts = [self._letter("arrivals"), self._letter("service")]
        for key, letter in (("servers", "c"), ("capacity", "K")):
            if key in inputs:
                parts.append(letter if key in self.swept else setting(self.results[0], key))
        if "population" in inputs:
            size = "N" if "population" in self.swept else str(inputs["population"])
            parts += [size] if "capacity" in inputs else ["", size]
        extras = " and ".join(words for key, words in EXTRAS.items() if key in inputs)
        kind = f" queue with {extras}" if extras else " queue"
        return "/".join(parts) + ("+M" if "patience" in inputs else "") + kind

    def _letter(self, key: str) -> str:
        """Give Kendall's letter for the arrivals or the service."""
        names = {result.inputs.get(key, "exponential") for result in self.results}
        inputs = self.results[0].inputs
        if key == "service" and (own := inputs.get("each_channel") or inputs.get("class_service")):
            families = (name.partition(":")[0] for name in own)
            names = {name if name.isalpha() else "exponential" for name in families}  # a plain time
        mixed = key == "service" and len(set(inputs.get("class_service", ()))) > 1
        if key in self.swept or len(names) > 1 or mixed:
            return "G"
        return {"exponential": "M", "constant": "D"}.get(names.pop(), "G")

    def measures(self) -> dict[str, tuple[str, str]]:
        """Choose the measures to show, each with its symbol and meaning."""
        if self.command in EXERCISES:
            return EXERCISES[self.command]
        keys = {
            key
            for result in self.results
            for key in (
                given(result)
                if self.command == "check"
                else [*result.analytical, *result.simulated]
            )
        }
        if not keys & {"Pblock", "Pabandon"} and self.command != "check":
            keys.discard("throughput")  # it only repeats lambda when nobody is lost
        meanings = {**MEANINGS, **FURTHER}
        for key in (
            key
            for first in self.results
            for key in (*first.analytical, *first.simulated)
            if "_p" in key
        ):
            measure, _, share = key.partition("_p")
            meanings[key] = f"{share}% {'wait' if measure == 'Wq' else 'stay'} no longer"
        return {key: (key, meaning) for key, meaning in meanings.items() if key in keys}

    def point(self, result: Result, keys: Sequence[str]) -> str:
        """Label a sweep point by some of its inputs."""
        return ", ".join(f"{symbol_of(result, key)} = {label(result, key)}" for key in keys)


def symbol_of(result: Result, key: str) -> str:
    """Name a swept input as it was given."""
    return getattr(result.inputs.get(key), "heading", "") or INPUTS.get(key, (key,))[0]


def label(result: Result, key: str) -> str:
    """Write a swept input's value as it was given."""
    return getattr(result.inputs.get(key), "text", "") or setting(result, key)


def given(result: Result) -> list[str]:
    """List the measures that another program gave, those that are not finite too."""
    return [*result.given, *result.fits]


def setting(result: Result, key: str) -> str:
    """Write an input's value. Only a distribution can be swept and yet left out."""
    value: Any = result.inputs.get(key, "exponential")
    if isinstance(value, list):
        return " ".join(_short(x) if isinstance(x, str) else f"{x:.6g}" for x in value)
    if value is None:  # the channels, where there is one for everyone
        return "inf"
    if isinstance(value, str):
        return _short(value)
    if value is True:
        return "yes"
    if not isinstance(value, float):
        return str(value)
    short = f"{value:.12g}"  # in full, unless it is a quotient that goes on and on
    return short if len(short) <= 12 and float(short) == float(f"{value:.15g}") else f"{value:.6g}"


def _short(name: str) -> str:
    """Round the quotients that go on and on in a distribution's name."""
    return re.sub(r"[0-9]+\.[0-9]{10,}", lambda match: f"{float(match[0]):.6g}", name)
