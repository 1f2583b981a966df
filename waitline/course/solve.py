"""`waitline solve`: what do the formulas say?"""

from __future__ import annotations

from collections.abc import Iterator

from simulation import Station
from waitline.core.command import Command, switch
from waitline.core.errors import InputError
from waitline.core.options import MODEL_SWEEPS
from waitline.core.outputs import live
from waitline.core.outputs.report import Parts, Report
from waitline.core.outputs.text import usual_parts
from waitline.core.result import Result
from waitline.core.textbook_options import Question
from waitline.core.theory import described, theory_of

from .steps import steps


class SolveOptions(Question):
    """A station, and whether to show the working."""

    steps: bool = switch("--steps", "M/M/c's six formulas, with the numbers put in")


def solve(station: Station) -> Result:
    """Give a station's analytical measures, with a note wherever they are not exact."""
    result = described(station, theory_of(station)).nested()
    if station.longest:
        result.notes.append("The longest wait grows with the run, so only run can give it.")
    return result


def adapter(options: SolveOptions) -> Iterator[Report]:
    """Evaluate the formulas."""
    options = options.in_one_unit()
    stations = [point.station() for point in options.points()]
    if options.steps and (others := {name for each in stations for name in each.features}):
        flags = (f"--{name.replace('_', '-')}".replace("--unlimited", "-M inf") for name in others)
        raise InputError(
            "--steps works the six formulas of M/M/c, which do not hold with "
            f"{' or '.join(sorted(flags))}; leave out --steps for this model's values"
        )
    results = [solve(station) for station in live.counted(stations)]
    options.warn_of_units(stations)
    report = Report("solve", options.with_unit(results), options.swept())
    if options.steps and options.format != "text":
        print(*map("\n".join, _worked(report)), sep="\n\n", file=options.commentary())
    yield report._replace(write=_with_steps) if options.steps else report


def _with_steps(report: Report) -> Parts:
    """Put the working between the inputs and the table."""
    inputs, *rest = usual_parts(report)
    return [inputs, *_worked(report), *rest]


def _worked(report: Report) -> Parts:
    """Give each result's steps, in a sweep under the name of its point."""
    return [
        [f"At {report.point(result, report.swept)}:"] * bool(report.swept) + steps(result)
        for result in live.counted(report.results)
    ]


COMMAND = Command(
    "the formulas alone",
    "waitline solve --lambda 2 --mu 3 -M 1:4",
    SolveOptions,
    adapter,
    MODEL_SWEEPS,
    main="--lambda --mean-interarrival --mu --mean-service -M --capacity --population "
    "--patience --service --states --over --steps --format --plot",
)
