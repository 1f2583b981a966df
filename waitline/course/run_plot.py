"""The picture of a single run: what its table cannot show."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from simulation import Station, Stop
from waitline.core.judging.usual_ranges import arrivals_in
from waitline.core.outputs.plot import panels
from waitline.core.outputs.report import Report
from waitline.core.result import Result

from .run_history import History, history_of

THEORY = {"color": "C1", "linewidth": 1.8, "label": "theory"}


def drawing_of(station: Station, stop: Stop, seed: int) -> Callable[[Any, Report], None]:
    """Give the function that draws a single run."""
    n = arrivals_in(station, stop)
    return partial(draw_run, history_of(station, n, stop.warmup, seed, stop.time, stop.warmup_time))


def draw_run(history: History, figure: Any, report: Report) -> None:
    """Draw the number present and the wait: above as they went, below as distributions."""
    if len(report.results) > 1 or not history.customers:
        panels(figure, report)
        return
    result = report.results[0]
    unit = result.inputs.get("unit", "periods")
    figure.set_size_inches(10, 6.8)
    (course, running), (present, waits) = figure.subplots(2, 2)
    course.step(*zip(*history.path), where="post", linewidth=0.8, label="simulation")
    _level(course, result, "L")
    course.set(title="Number present, from the empty start", xlabel=f"time ({unit})")
    _running(running, history, result)
    running.set(title=f"Mean wait so far, Wq ({unit})", xlabel="customers", xscale="log")

    whole = history.customers >= result.counts["arrivals"]
    sample = "" if whole else f", first {history.customers:,} customers"
    _shares(present, history)
    present.set(title=f"Share of time with k present{sample}", xlabel="k")
    _tail(waits, history)
    waits.set(title=f"Share who wait longer than t{sample}", xlabel=f"t ({unit})")
    for axes in (course, running, present, waits):
        axes.spines[["top", "right"]].set_visible(False)
        axes.title.set_fontsize(10.5)
        axes.legend(frameon=False, fontsize=9)
    for axis in (course.yaxis, present.xaxis):
        axis.get_major_locator().set_params(integer=True)
    if None in result.analytical.values():
        figure.suptitle(f"Waitline: {report.title()}, overloaded: there is no steady state")


def _level(axes: Any, result: Result, key: str) -> None:
    """Draw a steady-state mean as a level line, if there is one."""
    if (value := result.analytical.get(key)) is not None:
        name = "approximation" if result.approximation else "theory"
        axes.axhline(value, **{**THEORY, "label": f"{name}: {key} = {value:.4g}"})


def _running(axes: Any, history: History, result: Result) -> None:
    """Draw the mean wait closing in on theory, up to the whole run's."""
    end = result.counts["arrivals"], result.simulated.get("Wq", 0.0)
    points = history.running or [end]
    axes.plot(*zip(*points), label="simulation")
    axes.plot(*zip(points[-1], end), ":", color="C0")
    axes.plot(*end, "o", color="C0", label=f"the whole run: {end[1]:.4g}")
    _level(axes, result, "Wq")
    if "Wq" in result.usual_range:
        axes.vlines(
            end[0],
            *result.usual_range["Wq"],
            color="C1",
            alpha=0.3,
            linewidth=8,
            label="usual range",
        )


def _shares(axes: Any, history: History) -> None:
    """Draw the distribution of the number present. A wide one is averaged over groups."""
    shares, exact = history.shares, history.exact_shares
    visible = max(shares) / 500
    first = next((k for k, share in enumerate(shares) if share > visible), 0)
    size = (len(shares) - first) // 120 + 1
    edges = range(first, len(shares), size)
    heights = [sum(shares[k : k + size]) / size for k in edges]
    axes.bar(
        [k + (size - 1) / 2 for k in edges],
        heights,
        0.85 if len(edges) < 40 else size,
        label="simulation",
    )
    if exact:
        axes.plot(
            range(first, len(exact)),
            exact[first:],
            "o-" if len(edges) < 40 else "-",
            markersize=4,
            **THEORY,
        )


def _tail(axes: Any, history: History) -> None:
    """Draw the distribution of the wait. On this scale an exponential tail is a straight line."""
    points = [(time, share) for time, share in history.tail if share > 0]
    if points:
        axes.step(*zip(*points), where="post", label="simulation")
    else:
        axes.plot([], [], label="simulation: nobody waited")
    if exact := [(time, share) for time, share in history.exact_tail if share > 0]:
        axes.plot(*zip(*exact), **THEORY)
    if exact or points:
        axes.set_yscale("log")
    if points:
        axes.set_ylim(bottom=0.3 / history.customers)
