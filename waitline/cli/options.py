"""Every option, and which commands take it."""

from __future__ import annotations

from collections.abc import Callable
from random import SystemRandom
from typing import Any, NamedTuple

from simulation.distributions import ACCEPTED, shape_of

from ..inputs import numbers
from ..inputs.answers import read_order
from ..inputs.numbers import CHANNELS, COUNT, LOAD, RATE, SHARE, TIME, Kind
from ..inputs.sheet import UNIT_WORDS
from ..inputs.text import plain


class Option(NamedTuple):
    """An option. With no reader it is a switch."""

    flags: str
    value: str
    read: Kind | Callable[[str], Any] | None
    help: str
    input: str = ""  # the key that it sets among a result's inputs, if it can be swept


def _choice(*choices: str) -> Callable[[str], str]:
    """Make a reader of one of a few words."""

    def read(text: str) -> str:
        if text.lower() not in choices:
            raise ValueError(f"must be {', '.join(choices[:-1])} or {choices[-1]}")
        return text.lower()

    return read


def _unit(text: str) -> str:
    """Read a unit of time."""
    return _choice("seconds", "minutes", "hours", "days")(UNIT_WORDS.get(text.lower(), text))


def read_seed(text: str) -> float:
    """Read a seed, or draw one."""
    if text.lower() == "random":
        return SystemRandom().randrange(10**9)
    if not numbers.succeeds(numbers.exact, text.replace(",", "")):
        raise ValueError(f"must be {numbers.SEED.accepted}")
    return numbers.SEED.read(text)


def _distribution(text: str) -> str:
    """Read a distribution, and give its name in the standard spelling."""
    name, colon, parameter = plain(text).lower().partition(":")
    if colon:
        name += f":{RATE.read(parameter):.12g}"
    shape_of(name)
    return name


OPTIONS = {
    "n": Option("-n", "N", COUNT, "arrivals to simulate", "n"),
    "arrival_rate": Option("--lambda", "X", RATE, "arrivals per period", "lambda"),
    "mean_interarrival": Option("--mean-interarrival", "T", RATE, "1 / lambda", "lambda"),
    "load": Option("--load --rho", "X", LOAD, "lambda / (M x mu)", "load"),
    "service_rate": Option("--mu", "X", RATE, "customers one channel serves per period", "mu"),
    "mean_service": Option("--mean-service", "T", RATE, "1 / mu", "mu"),
    "servers": Option("-M --servers", "M", CHANNELS, "channels", "servers"),
    "capacity": Option("--capacity", "K", CHANNELS, "places, those in service too", "capacity"),
    "patience": Option("--patience", "MEAN", RATE, "mean wait before giving up", "patience"),
    "within": Option("--within", "T", TIME, "the longest wait that is on time", "within"),
    "arrivals": Option("--arrivals", "D", _distribution, ACCEPTED, "arrivals"),
    "service": Option("--service", "D", _distribution, "the same, for service times", "service"),
    "warmup": Option("--warmup", "N", numbers.COUNT_OR_ZERO, "discard the first N of the n"),
    "replications": Option("--replications", "R", numbers.REPLICATIONS, "runs, for intervals"),
    "precision": Option("--precision", "P", SHARE, "run until W and Wq are this precise: 1%"),
    "trace": Option("--trace", "", None, "list every event"),
    "order": Option("--order", "NAMES", read_order, "the answers' order, as in lambda,mu,M,n"),
    "buffer": Option("--buffer", "K", CHANNELS, "packets held, the one sent too", "capacity"),
    "length": Option("--length", "BITS", RATE, "mean packet length", "length"),
    "link_rate": Option("--link-rate", "X", RATE, "bits per second", "link_rate"),
    "time": Option("--time", "T", RATE, "seconds to simulate", "time"),
    "observer_rate": Option(
        "--observer-rate", "X", RATE, "looks per second (default 5 x lambda)", "observer_rate"
    ),
    "settle": Option("--settle", "", None, "rerun for 2T, 3T, ... until results move under 5%"),
    "gamma": Option("--gamma", "X", RATE, "rate of machine 1", "gamma"),
    "departures": Option("--departures", "N", COUNT, "departures per run", "departures"),
    "interval": Option("--interval", "T", RATE, "mean time between packets", "interval"),
    "service_time": Option("--service-time", "T", RATE, "mean service time", "service_time"),
    "queue_length": Option("--queue-length", "N", numbers.PLACES, "waiting places", "queue_length"),
    "formulas": Option("--formulas", "", None, "the values are analytical ones; takes no -n"),
    "max_wait": Option("--max-wait", "T", TIME, "target: the longest mean wait, Wq"),
    "max_pwait": Option("--max-pwait", "P", SHARE, "target: the highest chance of waiting"),
    "service_level": Option("--service-level", "P", SHARE, "target: the least share on time"),
    "max_utilization": Option("--max-utilization", "P", SHARE, "target: the highest rho"),
    "max_abandon": Option("--max-abandon", "P", SHARE, "target: the highest share who give up"),
    "max_block": Option("--max-block", "P", SHARE, "target: the highest share turned away"),
    "no_queue": Option("--no-queue", "", None, "whoever finds every channel busy is lost"),
    "arrival_column": Option("--arrival-column", "NAME", str, "heading of the arrival times"),
    "service_column": Option("--service-column", "NAME", str, "heading of the service times"),
    "unit": Option("--unit", "UNIT", _unit, "seconds, minutes, hours or days: of plain numbers"),
    "date_order": Option("--date-order", "dmy|mdy", _choice("dmy", "mdy"), "day or month first"),
    "customers": Option("--customers", "OUT.csv", str, "write each customer's times and channel"),
    "seed": Option("--seed", "SEED", read_seed, "a whole number, or random"),
    "engine": Option("--engine", "events|fast", _choice("events", "fast"), "same results"),
    "format": Option("--format", "text|json|csv", _choice("text", "json", "csv"), "of the report"),
    "plot": Option("--plot", "FILE", str, "draw the results: .png, .svg or .pdf"),
    "jobs": Option("--jobs", "N", numbers.JOBS, "processes (default: all cores for a large job)"),
    "scheduler": Option("--scheduler", "ADDRESS", str, "run on this Dask cluster"),
}


class Command(NamedTuple):
    """A command. In `options`, a|b exclude each other and ! marks what must be given."""

    summary: str
    example: str
    options: str  # those that can be swept vary from the slowest to the fastest in this order
    positionals: str = ""
    defaults: tuple[tuple[str, Any], ...] = ()
    sweeps: bool = True


_VARIANT = "arrivals service within patience capacity"
_MODEL = f"{_VARIANT} !servers !service_rate|mean_service !arrival_rate|mean_interarrival|load"
_ESTIMATE = "warmup replications precision trace"
_OUTPUT = "format plot"
_BULK = f"seed engine {_OUTPUT} jobs|scheduler"

COMMANDS = {
    "": Command(
        "Ask for n, lambda, mu and M, or read them from files; print theory beside simulation.",
        "waitline answers.txt --seed 7",
        f"order {_VARIANT} {_ESTIMATE} {_BULK}",
        "[FILE ...]",
        sweeps=False,
    ),
    "run": Command(
        "simulate a queue and print theory beside it",
        "waitline run -n 5000 --lambda 2 --mu 3 -M 2",
        f"n {_MODEL} {_ESTIMATE} {_BULK}",
    ),
    "solve": Command(
        "the formulas alone", "waitline solve --lambda 2 --mu 3 -M 1:4", f"{_MODEL} {_OUTPUT}"
    ),
    "check": Command(
        "judge the numbers that another program printed",
        "waitline check -n 5000 --lambda 2 --mu 3 -M 2 W=0.371 Wq=0.040 Pwait=16.2%",
        f"n formulas {_MODEL} {_OUTPUT}",
        "KEY=VALUE ...",
        sweeps=False,
    ),
    "staff": Command(
        "find the fewest channels that meet your targets",
        "waitline staff --lambda 100/30 --mean-service 3 --service-level 80% --within 20/60",
        f"{_VARIANT} !service_rate|mean_service !arrival_rate|mean_interarrival max_wait max_pwait "
        f"service_level max_utilization max_abandon max_block no_queue {_BULK}",
    ),
    "replay": Command(
        "run a CSV log of real arrival and service times",
        "waitline replay log.csv -M 1:4",
        "within capacity !servers arrival_column service_column unit date_order customers "
        f"engine {_OUTPUT}",
        "FILE",
    ),
    "packets": Command(
        "a network link with a buffer (M/M/1 and M/M/1/K)",
        "waitline packets --buffer 10 25 50 --plot loss.png",
        f"time observer_rate link_rate length buffer load|arrival_rate settle {_BULK}",
        defaults=(("length", 2000.0), ("link_rate", 1e6), ("time", 1000.0)),
    ),
    "factory": Command(
        "two machines that feed a packing centre",
        "waitline factory --load 0.5 1 --capacity 6",
        f"departures gamma service_rate|mean_service capacity servers load {_BULK}",
        defaults=(
            ("gamma", 5.0),
            ("service_rate", 4.0),
            ("servers", 2),
            ("capacity", 4),
            ("departures", 100_000),
        ),
    ),
    "pipeline": Command(
        "Source, Fifo, Server and Sink, wired by ports",
        "waitline pipeline 100000 10 1",
        f"queue_length service_time interval seed {_OUTPUT} jobs|scheduler",
        "[STOP_TIME [SEED [INFO_LEVEL]]]",
        (("interval", 1.0), ("service_time", 0.5), ("queue_length", 100), ("seed", 10)),
    ),
}
