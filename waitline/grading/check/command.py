"""The options and the adapter of `waitline check`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator

from waitline.core.command import Command, listed, option, switch
from waitline.core.errors import InputError, quoted
from waitline.core.inputs.answer_file import read_answers
from waitline.core.inputs.answers import read_order
from waitline.core.inputs.numbers import COUNT
from waitline.core.inputs.text import check_size, file_chunks
from waitline.core.limits import OUTPUT_BYTES
from waitline.core.options import Model, Variant
from waitline.core.outputs import live
from waitline.core.outputs.report import Report
from waitline.core.result import Result
from waitline.grading.reading.blocks import ProgramOutput
from waitline.grading.reading.layout import read_output

from .study import Case, check, check_output
from .text import output_parts

HEADING = "another program's numbers"


class CheckOptions(Model):
    """The model that the numbers are for."""

    heading = "the program's run"
    n: int | None = option("-n N", COUNT, "arrivals that the program simulated", "n")
    formulas: bool = switch("--formulas", "judge analytical values only; takes no -n")
    answers: tuple[str, ...] = listed(
        option("--answers FILE", str, "the program's answer files, in place of the model")
    )
    order: tuple[str, ...] | None = option("--order NAMES", read_order, "the order in those files")


def scenarios_in(
    paths: tuple[str, ...], order: tuple[str, ...] | None, variant: Variant
) -> list[Case]:
    """Read the scenarios of some answer files."""
    answers = [each.values for path in paths for each in read_answers(path, order)]
    return [(variant.answered(x)[0], int(x["n"])) for x in answers]


def adapter(options: CheckOptions) -> Iterator[Report]:
    """Judge a program's output, or KEY=VALUE pairs."""
    if options.n and options.formulas:
        live.warn("-n plays no part with --formulas: the analytical values do not depend on it")
    if options.answers and (options.servers or options.n):
        raise InputError("--answers and the model options contradict each other; give one")
    scenarios = scenarios_in(options.answers, options.order, options)
    if options.servers:
        options = options.in_one_unit()
        scenarios = [(options.station(), options.n)]
    words = options.positionals
    if len(words) > 1 or (words and "=" in words[0] and not os.path.exists(words[0])):
        results, write = [_pairs(words, scenarios, options.formulas)], None
    else:
        results = check_output(_output(words), scenarios, options.formulas, options.n, options)
        write = output_parts
    failed = any(result.verdict == "inconsistent" for result in results)
    yield Report("check", options.with_unit(results), heading=HEADING, write=write, failed=failed)


def _output(words: list[str]) -> ProgramOutput:
    """Read a program's output from a file, a pipe or the terminal."""
    if words and words != ["-"]:
        if os.path.isfile(words[0]):
            check_size(os.path.getsize(words[0]), OUTPUT_BYTES, words[0])
        return read_output(file_chunks(words[0]), words[0])
    if sys.stdin.isatty():
        ends = "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"
        print(f"Paste the program's output, and then press {ends}.", file=sys.stderr)
    check_size(os.fstat(sys.stdin.fileno()).st_size, OUTPUT_BYTES, "standard input")
    return read_output(iter(lambda: os.read(sys.stdin.fileno(), 1 << 16), b""), "standard input")


def _pairs(words: list[str], scenarios: list[Case], formulas: bool) -> Result:
    """Judge KEY=VALUE pairs."""
    if len(scenarios) != 1:
        raise InputError(f"check needs one model: --lambda, --mu and -M, as in: {COMMAND.example}")
    station, n = scenarios[0]
    if not (n or formulas):
        raise InputError("check needs -n, the run's arrivals, or --formulas for analytical values")
    values = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not (name and equals and value) or name in values:
            fault = "is given twice" if name in values else "is not KEY=VALUE"
            raise InputError(f"{quoted(word)} {fault}; write each once, with no spaces: Wq=0.040")
        values[name] = value
    return check(station, values, None if formulas else n)


COMMAND = Command(
    "judge what another program printed, and say where to look",
    "./sim < test.txt | waitline check -n 5000 --lambda 2 --mu 3 -M 2",
    CheckOptions,
    adapter,
    positionals="[FILE | KEY=VALUE ...]",
    remarks="It reads the program's output from FILE or standard input, or takes values such as "
    "W=0.371 Pwait=16.2%. The model may be left out if the output repeats it.",
    lenient=True,
    main="-n --lambda --mu -M --formulas --answers --order --format",
)
