"""What a command is made of: options as typed fields, and an adapter that calls a study."""

from __future__ import annotations

import itertools
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, TextIO, TypeVar, cast, overload

from .errors import InputError, refusing
from .inputs.numbers import Kind, Number
from .inputs.units import Timed, common_unit, in_unit, times_in
from .limits import SWEEP_POINTS
from .outputs.report import AsGiven, Report
from .result import Result

Value = TypeVar("Value")
Self = TypeVar("Self", bound="Options")
# The report is in the service's unit: that of the first of these options to be given.
SERVICE_FLAGS = (
    "--service", "--mean-service", "--mu", "--each-channel", "--service-sd", "--service-time",
    "--class-service",
)  # fmt: skip
MEANS = {"lambda": "mean gap", "mu": "mean service"}  # a sweep's heading, if times were given


class Spec(NamedTuple):
    """How an option is written and read."""

    flags: list[str]
    value: str  # its placeholder in the help
    read: Any  # a Kind or a function of the text; None for a switch
    help: str
    sets: str = (
        ""  # the input that it sets; of options that set the same one, only one may be given
    )
    required: bool = False  # it, or another that sets the same input, must be given
    default: Any = None
    takes_many: bool = False  # its value is a list of all the words that follow it


@overload
def option(
    usage: str, read: Kind[Number], help: str, sets: str = "", required: bool = False
) -> Number | None: ...
@overload
def option(
    usage: str, read: Callable[[str], Value], help: str, sets: str = "", required: bool = False
) -> Value | None: ...
def option(usage: str, read: Any, help: str, sets: str = "", required: bool = False) -> Any:
    """Declare a field that is None unless given. `usage` is the flags and a placeholder."""
    *flags, value = usage.split()
    return Spec(flags, value, read, help, sets, required)


def preset(default: Value, declared: Value | None) -> Value:
    """Give an `option` a default."""
    return cast(Value, cast(Spec, declared)._replace(default=default))


def listed(declared: Value | None) -> tuple[Value, ...]:
    """Make an `option` take one value or more."""
    spec = cast(Spec, declared)
    return cast("tuple[Value, ...]", spec._replace(takes_many=True, default=()))


def switch(flag: str, help: str) -> bool:
    """Declare a field that is True if its flag is given."""
    return cast(bool, Spec([flag], "", None, help, default=False))


def choice(*choices: str) -> Callable[[str], str]:
    """Make a reader of one of a few words."""

    def read(text: str) -> str:
        if text.lower() not in choices:
            raise ValueError(f"must be {', '.join(choices[:-1])} or {choices[-1]}")
        return text.lower()

    return read


class Options:
    """What every command line has. Each command adds fields of its own.

    On the class a field is its Spec, and on an instance its value, as in a dataclass. Real
    dataclasses would take a tenth of the four prompts' time to set up.
    """

    heading = "other options"  # under which --help lists those that a class declares
    compare: bool = False  # an option of the commands that can pair designs
    unit: str | None = None  # of the rates and times; most commands make it an option
    format: str = preset(
        "text", option("--format text|json|csv", choice("text", "json", "csv"), "of the report")
    )
    plot: str | None = option("--plot FILE", str, "draw the results: .png, .svg or .pdf")

    def __init__(self, **values: Any) -> None:
        """Take the defaults, and then the values given."""
        self.positionals: list[str] = []
        self.given: set[str] = set()  # the fields that were on the command line
        self.sweeps: dict[str, list[Any]] = {}  # fields with several values, the slowest first
        self.labels: dict[str, list[tuple[str, str]]] = {}  # a swept field's heading and texts
        vars(self).update({name: spec.default for name, spec in self.specs().items()}, **values)

    @classmethod
    @cache
    def specs(cls) -> dict[str, Spec]:
        """Give each option's Spec by the name of its field, those of base classes first."""
        members = (each for base in reversed(cls.__mro__) for each in vars(base).items())
        return {name: spec for name, spec in members if isinstance(spec, Spec)}

    def optional(self) -> set[str]:
        """Name the required inputs, such as "mu", that this command line may leave out."""
        return set()

    def values_of(self, name: str) -> Sequence[Any]:
        """List all the values of a field that may be swept, or may take many."""
        value = getattr(self, name)
        return self.sweeps.get(name) or (value if isinstance(value, tuple) else [value])

    def points(self: Self) -> list[Self]:
        """Give a copy of the options for every combination of the swept values."""
        return [
            type(self)(**{**vars(self), **dict(zip(self.sweeps, values))})
            for values in self.combined(list(self.sweeps.values()))
        ]

    def combined(self, lists: Sequence[Sequence[Value]]) -> list[tuple[Value, ...]]:
        """Cross some options' values, or with --compare pair them in order."""
        if not self.compare:
            if (count := math.prod(map(len, lists))) > SWEEP_POINTS:
                raise InputError(f"this sweep has {count:,} points; the most is {SWEEP_POINTS:,}")
            return list(itertools.product(*lists))
        counts = [len(values) for values in lists if len(values) > 1]
        if not counts:
            raise InputError("--compare needs designs: give an option two values or more")
        if len(set(counts)) > 1:
            raise InputError(
                "--compare pairs values in order, so each option needs one value or the same "
                f"number as the others; they have {' and '.join(map(str, counts))}"
            )
        return [tuple(values[k % len(values)] for values in lists) for k in range(counts[0])]

    def swept(self) -> list[str]:
        """Name the inputs that vary."""
        specs = self.specs()  # a load stands in for lambda, but is shown as itself
        return [name if name == "load" else specs[name].sets for name in self.sweeps]

    def in_one_unit(self: Self, **more: float) -> Self:
        """Give the options, and `more` of them, with every rate and time as a plain number."""
        options = type(self)(**{**vars(self), **more})
        fields = vars(options)
        values: dict[str, Sequence[float]] = {}
        costs: dict[str, Sequence[float]] = {}
        for name, spec in self.specs().items():
            timed = getattr(spec.read, "timed", "")
            if timed and (name in self.given or name in more):
                (costs if timed == "cost" else values)[spec.flags[0]] = options.values_of(name)
            elif inside := times_in(options.values_of(name)):
                values[spec.flags[0]] = inside
        values = {flag: values[flag] for flag in (*SERVICE_FLAGS, *values) if flag in values}
        with refusing():  # plain costs are per period
            timed_costs = common_unit(costs, self.unit)
            options.unit = common_unit({**values, **costs} if timed_costs else values, self.unit)
        for name, value in fields.items():
            fields[name] = in_unit(value, options.unit)
        options.sweeps = {
            name: list(in_unit(tuple(x), options.unit)) for name, x in self.sweeps.items()
        }
        options.labels = {name: self._labels(name) for name in self.sweeps}
        return options

    def _labels(self, name: str) -> list[tuple[str, str]]:
        """Give each swept value's heading and text, where the report's own would differ."""
        spec, values = self.specs()[name], self.sweeps[name]
        kind = getattr(spec.read, "timed", "")
        texts = [x.text if isinstance(x, Timed) else "" for x in values]
        if spec.sets in MEANS and kind == "time":
            return [(MEANS[spec.sets], text or f"{x:.6g}") for text, x in zip(texts, values)]
        as_times = all(text and "/" not in text for text in texts)
        return [(MEANS.get(spec.sets, "") if as_times else "", text) for text in texts]

    def with_unit(self, results: list[Result]) -> list[Result]:
        """Put the unit among the inputs of each point's result, and swept values as given."""
        for result, labels in zip(results, self.combined(list(self.labels.values()))):
            for key, (heading, text) in zip(self.swept(), labels):
                if text and key in result.inputs:
                    result.inputs[key] = AsGiven.of(result.inputs[key], heading, text)
        for result in results if self.unit else ():
            result.inputs["unit"] = self.unit
        return results

    def commentary(self) -> TextIO:
        """Give the stream for prompts and traces: beside a text report, but never inside data."""
        return sys.stdout if self.format == "text" else sys.stderr


class Command(NamedTuple):
    """A command. Its module calls it COMMAND, and is listed in cli/commands.py."""

    summary: str
    example: str
    options: type[Options]
    adapter: Callable[[Any], Iterator[Report]]  # takes an instance of `options`
    sweeps: tuple[str, ...] = ()  # the inputs that may have several values, the slowest first
    positionals: str = ""  # as the usage line shows them
    remarks: str = ""  # for the end of the help
    lenient: bool = False  # the required options may be left out, if they all are
    main: str = ""  # the flags that -h shows, if that is not all of them

    def specs(self) -> Mapping[str, Spec]:
        """Give the options in the order of the help: those that all commands have come last."""
        specs, common = self.options.specs(), Options.specs()
        return {name: specs[name] for name in sorted(specs, key=common.__contains__)}
