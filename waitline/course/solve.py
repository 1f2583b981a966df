"""`waitline solve`: what do the formulas say?"""

from __future__ import annotations

from collections.abc import Iterator

from simulation import Station
from waitline.core.command import Command
from waitline.core.options import MODEL_SWEEPS
from waitline.core.outputs import live
from waitline.core.outputs.report import Report
from waitline.core.result import Result
from waitline.core.textbook_options import Question
from waitline.core.theory import described, theory_of


def solve(station: Station) -> Result:
    """Give a station's analytical measures, with a note wherever they are not exact."""
    result = described(station, theory_of(station)).nested()
    if station.longest:
        result.notes.append("The longest wait grows with the run, so only run can give it.")
    return result


def adapter(options: Question) -> Iterator[Report]:
    """Evaluate the formulas."""
    options = options.in_one_unit()
    stations = [point.station() for point in options.points()]
    results = [solve(station) for station in live.counted(stations)]
    options.warn_of_units(stations)
    yield Report("solve", options.with_unit(results), options.swept())


COMMAND = Command(
    "the formulas alone",
    "waitline solve --lambda 2 --mu 3 -M 1:4",
    Question,
    adapter,
    MODEL_SWEEPS,
    main="--lambda --mean-interarrival --mu --mean-service -M --capacity --population "
    "--patience --service --states --over --format --plot",
)
