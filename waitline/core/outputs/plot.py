"""Pictures of a report, drawn with matplotlib: a panel for each measure."""

from __future__ import annotations

import importlib.util
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

from waitline.core.errors import InputError, missing_extra
from waitline.core.result import Result

from .files import replacing
from .report import INPUTS, Report
from .tables import number

# Each format, with the metadata that would make two runs' files differ switched off.
FORMATS: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
MOST_IN_LEGEND = 12


def check_plot(path: str) -> str:
    """Give a plot file's format, or refuse a plot that cannot be drawn."""
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in FORMATS:
        raise InputError(f"--plot {path}: the name must end in .png, .svg or .pdf")
    if not importlib.util.find_spec("matplotlib"):
        raise missing_extra("--plot needs matplotlib", "plot")
    return kind


def write_plot(path: str, report: Report) -> None:
    """Draw a report, in the same way whatever the user's matplotlib settings are."""
    kind = check_plot(path)
    # Drawing to a file needs no back end, and matplotlib refuses one that is not installed.
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        from matplotlib import rc_context, rcdefaults
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra("--plot needs matplotlib", "plot") from None
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    with rc_context():
        rcdefaults()
        with rc_context({"svg.hashsalt": "waitline"}), replacing(path) as scratch:
            figure = Figure(layout="constrained")
            figure.suptitle(f"Waitline: {report.title()}")
            (report.draw or panels)(figure, report)
            figure.savefig(scratch, format=kind, dpi=110, metadata=FORMATS[kind])


def panels(figure: Any, report: Report) -> None:
    """Draw a sweep as curves, and a single result as theory beside simulation."""
    if report.command == "staff" and not report.swept:
        answer = report.results[0]
        near = [
            answer if r.inputs["servers"] == answer.servers_needed else r for r in answer.neighbours
        ]
        report = report._replace(results=near, swept=["servers"])
    measures = report.measures()
    if not measures:
        raise InputError("there is nothing to plot: this model has no formula; use run")
    count = len(measures)
    columns = count if count <= 3 else 2 if count == 4 else 4
    rows = math.ceil(count / columns)
    width = 4 if len(report.results) > 1 or columns < 4 else 2.9
    height = 3.1 * rows + 0.9
    figure.set_size_inches(max(6, width * columns), height)
    legend: dict[str, Any] = {}
    for place, (key, (symbol, meaning)) in enumerate(measures.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        axes.set_ylabel(f"{symbol}: {meaning}")
        axes.spines[["top", "right"]].set_visible(False)
        if len(report.results) > 1:
            _curves(axes, report, key)
        else:
            _bars(axes, report.results[0], key)
        handles, labels = axes.get_legend_handles_labels()
        legend.update(zip(labels, handles))
    if legend:
        figure.legend(legend.values(), legend.keys(), loc="lower center", ncol=6, frameon=False)
        room = (0.15 + 0.22 * math.ceil(len(legend) / 6)) / height
        figure.get_layout_engine().set(rect=(0, room, 1, 1 - room))


def _bars(axes: Any, result: Result, key: str) -> None:
    """Draw one result's values of a measure as bars, with its range or interval."""
    theory = "approximate" if result.approximation else "theory"
    sections: dict[str, Mapping[str, float | None]]
    sections = {theory: result.analytical, "transient": result.transient}
    sections.update(simulated=result.simulated, given=result.given)
    values = {name: x for name, part in sections.items() if (x := part.get(key)) is not None}
    names = [f"{name}\n{number(value, 5)}" for name, value in values.items()]
    axes.bar(
        names,
        list(values.values()),
        0.6,
        color=["0.7" if n in (theory, "transient") else "C0" for n in values],
    )
    for label, ends in (("usual range", result.usual_range), ("95% interval", result.interval)):
        if key in ends:
            low, high = ends[key]
            style = {"fmt": "none", "color": "black", "capsize": 6, "label": label}
            axes.errorbar(len(values) - 1, (low + high) / 2, (high - low) / 2, **style)


def _curves(axes: Any, report: Report, key: str) -> None:
    """Draw a measure along the sweep: theory as lines, simulation as points."""
    swept = [name for name in report.swept if name != "time" or report.command != "packets"]
    *others, along = swept or report.swept or [""]
    groups: dict[str, list[tuple[Any, Result]]] = {}
    for index, result in enumerate(report.results, 1):
        x = result.inputs.get(along, "exponential") if along else index
        groups.setdefault(report.point(result, others), []).append((x, result))
    for index, (label, points) in enumerate(groups.items()):
        if any(x is None for x, _ in points):  # -M inf has no place on a scale
            points.sort(key=lambda point: point[0] or math.inf)
            points = [(str(x or "inf"), result) for x, result in points]
        elif not isinstance(points[0][0], str):
            points.sort(key=lambda point: point[0])
        xs, results = zip(*points)
        _series(axes, xs, results, key, f"C{index}", label if len(groups) <= MOST_IN_LEGEND else "")
    _legend(axes, report)
    symbol, meaning = INPUTS.get(along, (along or "scenario", ""))
    if along == "time" and report.command == "run":
        meaning = "when arrivals end"
    axes.set_xlabel(f"{symbol}: {meaning.partition(' (mean')[0]}"[:46].rstrip(": "))
    whole = all(isinstance(result.inputs.get(along, 1), int) for result in report.results)
    if whole and along not in ("arrivals", "service"):
        axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.3)


def _legend(axes: Any, report: Report) -> None:
    """Name the kinds of line and point in a sweep's panel."""
    if any(result.transient for result in report.results):
        axes.plot([], [], "--", color="0.3", label="transient")
    if any(result.analytical for result in report.results):
        approximate = any(result.approximation for result in report.results)
        axes.plot([], [], color="0.3", label="approximation" if approximate else "theory")
    if any(result.simulated for result in report.results):
        bars = " with 95% interval" if any(result.interval for result in report.results) else ""
        axes.plot([], [], "o", color="0.3", markersize=4, label="simulation" + bars)
    if any(result.usual_range for result in report.results):
        axes.plot([], [], color="0.3", alpha=0.25, linewidth=7, label="usual range")


def _series(
    axes: Any, xs: Sequence[Any], results: Sequence[Result], key: str, colour: str, label: str
) -> None:
    """Draw one colour of a panel."""
    # An overloaded point's rho is its load, which is no utilization.
    theory = [r.analytical.get(key) if r.analytical.get("W") else None for r in results]
    lone = sum(value is not None for value in theory) == 1
    axes.plot(
        xs,
        [math.nan if y is None else y for y in theory],
        "_-" if lone else "-",
        color=colour,
        label=label,
    )
    axes.plot(
        xs, [r.simulated.get(key, math.nan) for r in results], "o", color=colour, markersize=4
    )
    if any(key in result.transient for result in results):
        axes.plot(xs, [r.transient.get(key, math.nan) for r in results], "--", color=colour)
    for x, result in zip(xs, results):
        if key in result.usual_range:
            axes.vlines(x, *result.usual_range[key], color=colour, alpha=0.25, linewidth=7)
        if key in result.interval:
            axes.vlines(x, *result.interval[key], color=colour)
