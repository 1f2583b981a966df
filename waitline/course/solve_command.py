"""The options and the adapter of `waitline solve`."""

from __future__ import annotations

from collections.abc import Iterator

from waitline.core.command import Command
from waitline.core.options import MODEL_SWEEPS, Question
from waitline.core.outputs import live
from waitline.core.outputs.report import Report

from .solve import solve


def adapter(options: Question) -> Iterator[Report]:
    """Evaluate the formulas."""
    options = options.in_one_unit()
    stations = [point.station() for point in options.points()]
    results = [solve(station) for station in live.counted(stations)]
    options.warn_of_units(stations)
    yield Report("solve", options.with_unit(results), options.swept())


COMMAND = Command(
    "the formulas alone", "waitline solve --lambda 2 --mu 3 -M 1:4", Question, adapter, MODEL_SWEEPS
)
