"""`waitline solve`."""

from __future__ import annotations

from collections.abc import Iterator

from ...outputs import live
from ...outputs.report import Report
from ...studies.solve import solve
from ..command import Command
from ..options import MODEL_SWEEPS, Model


def adapter(options: Model) -> Iterator[Report]:
    """Evaluate the formulas."""
    stations = [point.station() for point in options.points()]
    yield Report("solve", [solve(station) for station in live.counted(stations)], options.swept())


COMMAND = Command(
    "the formulas alone", "waitline solve --lambda 2 --mu 3 -M 1:4", Model, adapter, MODEL_SWEEPS
)
