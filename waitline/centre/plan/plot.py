"""The picture of a day's plan: arrivals, both staffings, and what each achieves."""

from __future__ import annotations

import math
from typing import Any

from waitline.centre.options import TARGETS
from waitline.core.outputs.report import Report
from waitline.core.result import MEANINGS

from .text import shown_measures

STEADY = "steady-state staffing"


def draw_plan(figure: Any, report: Report) -> None:
    """Draw three panels over the intervals."""
    results, whole = report.results, report.whole
    assert whole
    key, edges = shown_measures(whole)[0], range(len(results) + 1)
    own = "plan" if results[0].servers_needed is not None else "roster"
    own = "on shift" if whole.shifts else own
    figure.set_size_inches(10, 7.5)
    arrivals, staff, achieved = figure.subplots(3, 1, sharex=True, height_ratios=[2, 3, 3])
    arrivals.stairs([r.inputs["calls"] for r in results], edges, fill=True, color="0.75")
    arrivals.set_ylabel("calls")

    def stairs(axes: Any, values: list[Any], **style: Any) -> None:
        if any(value is not None for value in values):
            heights = [math.nan if value is None else value for value in values]
            axes.stairs(heights, edges, baseline=None, linewidth=1.8, **style)

    if not (whole.shifts and "shrinkage" in whole.inputs):
        steady = [r.steady_servers for r in results]
        stairs(staff, steady, color="C1", label=STEADY)
    if whole.shifts:  # heads, so the need has its shrinkage too
        need = [r.servers_scheduled or r.servers_needed for r in results]
        staff.stairs(need, edges, fill=True, color="C0", alpha=0.25, label="need")
    working = [r.servers_on_shift or r.inputs["servers"] for r in results]
    stairs(staff, working, color="C0", label=own)
    staff.set_ylabel("heads" if whole.shifts else "channels")
    staff.set_ylim(bottom=0)
    stairs(achieved, [r.steady.get(key) for r in results], color="C1", label=STEADY)
    stairs(achieved, [r.analytical.get(key) for r in results], color="C0", label=own)
    middles = [index + 0.5 for index in range(len(results))]
    for section, mark in (("simulated", "."), ("replayed", "x")):
        if section in whole.totals:
            values = [getattr(r, section).get(key, math.nan) for r in results]
            achieved.plot(middles, values, mark, color="C0", label=f"{own}, {section}")
    for middle, result in zip(middles, results):
        if key in result.interval:
            achieved.vlines(middle, *result.interval[key], color="C0", linewidth=0.7)
    for name in (name for name in TARGETS if TARGETS[name] == key and name in whole.inputs):
        achieved.axhline(whole.inputs[name], color="0.3", linestyle=":", label="target")
    achieved.set_ylabel(f"{key}: {MEANINGS[key]}")
    ticks = edges[: -1 : math.ceil(len(results) / 12)]
    achieved.set_xticks(
        ticks, [results[i].inputs["start"].replace(" ", "\n") for i in ticks], fontsize=8.5
    )
    for axes in (arrivals, staff, achieved):
        axes.spines[["top", "right"]].set_visible(False)
    for axes in (staff, achieved):
        axes.legend(frameon=False, fontsize=9, ncol=5, loc="lower left", bbox_to_anchor=(0, 0.98))
