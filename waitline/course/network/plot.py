"""The pictures of a network: its stations, or a sweep beside the bounds of a closed one."""

from __future__ import annotations

from typing import Any

from waitline.core.errors import InputError
from waitline.core.outputs.plot import panels
from waitline.core.outputs.report import Report
from waitline.core.result import Result

from .text import demands_of


def draw_network(figure: Any, report: Report) -> None:
    """Draw one model's stations, or the whole network's measures along a sweep."""
    if not report.swept:
        _stations(figure, report.results[0])
        return
    panels(figure, report)
    sizes = sorted({result.inputs.get("population", 0) for result in report.results})
    if len(report.swept) == 1 and len(sizes) > 1:
        _bounds(figure.axes[1], figure.axes[2], report.results[0], sizes)


def _bounds(response: Any, throughput: Any, result: Result, sizes: list[int]) -> None:
    """Draw what no waiting would give, and what the bottleneck allows."""
    inside, thinking, busiest = demands_of(result)
    free = [size / (inside + thinking) for size in sizes]
    bounds = [(response, [inside] * len(sizes), ":"), (throughput, free, ":")]
    if busiest:
        bounds += [(response, [size * busiest - thinking for size in sizes], "--")]
        bounds += [(throughput, [1 / busiest] * len(sizes), "--")]
    tops = {axes: axes.get_ylim()[1] for axes in (response, throughput)}
    for axes, values, style in bounds:
        name = "bound: nobody waits" if style == ":" else "bound: the bottleneck is never idle"
        axes.plot(sizes, values, style, color="C3", label=name)
    for axes, top in tops.items():
        axes.set_ylim(0, 1.35 * top)
        axes.legend(handles=axes.lines[-1 - bool(busiest) :], frameon=False, fontsize=8)


def _stations(figure: Any, result: Result) -> None:
    """Draw each station's utilization and line: theory as a bar, simulation as a point."""
    stations = result.stations
    if not any(own.analytical or own.simulated for own in stations):
        raise InputError("there is nothing to plot: this network has no formula; simulate it")
    figure.set_size_inches(9, min(40, 2 + 0.3 * len(stations)))
    theory = "approximation" if result.approximation else "theory"
    both = figure.subplots(1, 2, sharey=True)
    for axes, key, title in zip(both, ("rho", "Lq"), ("utilization", "mean number in line")):
        if any(own.analytical for own in stations):
            values = [own.analytical.get(key) or 0 for own in stations]
            axes.barh(range(len(stations)), values, 0.6, color="0.75", label=theory)
        for place, own in enumerate(stations):
            if key in own.simulated:
                axes.plot(own.simulated[key], place, "o", color="C0", label="simulation")
            if key in own.interval:
                axes.hlines(place, *own.interval[key], color="C0", label="95% interval")
        axes.set_xlabel(f"{key}: {title}")
        axes.set_xlim(0, max(axes.get_xlim()[1], key == "rho"))
        axes.spines[["top", "right"]].set_visible(False)
    both[0].set_yticks(range(len(stations)), [x.inputs["name"] for x in stations], parse_math=False)
    both[0].set_ylim(len(stations) - 0.5, -0.5)
    handles, labels = both[1].get_legend_handles_labels()
    legend = dict(zip(labels, handles))
    both[1].legend(
        legend.values(), legend.keys(), frameon=False, loc="upper left", bbox_to_anchor=(1, 1)
    )
