"""`waitline check`."""

from __future__ import annotations

from collections.abc import Iterator

from ...errors import InputError, quoted
from ...inputs.numbers import COUNT
from ...outputs import live
from ...outputs.report import Report
from ...studies.check import check
from ..command import Command, option, switch
from ..options import Model


class CheckOptions(Model):
    """The model that the numbers are for."""

    n: int | None = option("-n N", COUNT, "arrivals that the program simulated", "n")
    formulas: bool = switch("--formulas", "the values are analytical ones; takes no -n")


def adapter(options: CheckOptions) -> Iterator[Report]:
    """Judge KEY=VALUE pairs."""
    if not (options.n or options.formulas):
        raise InputError("check needs -n, the run's arrivals, or --formulas for analytical values")
    if options.n and options.formulas:
        live.warn("-n plays no part with --formulas: the analytical values do not depend on it")
    values = {}
    for word in options.positionals:
        name, equals, value = word.partition("=")
        if not (name and equals and value) or name in values:
            fault = "is given twice" if name in values else "is not KEY=VALUE"
            raise InputError(f"{quoted(word)} {fault}; write each once, with no spaces: Wq=0.040")
        values[name] = value
    result = check(options.station(), values, None if options.formulas else options.n)
    failed = result.verdict == "inconsistent"
    yield Report("check", [result], heading="another program's numbers", failed=failed)


COMMAND = Command(
    "judge the numbers that another program printed",
    "waitline check -n 5000 --lambda 2 --mu 3 -M 2 W=0.371 Wq=0.040 Pwait=16.2%",
    CheckOptions,
    adapter,
    positionals="KEY=VALUE ...",
)
