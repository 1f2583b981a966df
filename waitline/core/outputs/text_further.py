"""The text report's tables of priority classes, of unequal channels and of the number present."""

from __future__ import annotations

from waitline.core.result import MEANINGS, Result

from .report import Parts, Report, label, symbol_of
from .tables import number, span, table
from .text_sweep import layers_of

STATES = {
    "analytical": ("exactly k", "analytical"),
    "simulated": ("exactly k", "simulated"),
    "analytical_over": ("more than k", "analytical"),
    "simulated_over": ("more than k", "simulated"),
}


def further_tables(report: Report) -> Parts:
    """Give each result's tables, in a sweep under the name of its point."""
    parts = [_transients(report)] if report.swept else []
    for result in report.results:
        point = [f"At {report.point(result, report.swept)}:"] if report.swept else []
        parts += [
            point + lines
            for lines in (_classes(result), _channels(result), _states(result))
            if lines
        ]
    return parts


def _transients(report: Report) -> list[str]:
    """Give the exact means of a sweep of timed runs."""
    results = [result for result in report.results if result.transient]
    if not results:
        return []
    keys = [key for key in report.measures() if any(key in each.transient for each in results)]
    body = [
        [label(each, key) for key in report.swept]
        + [number(each.transient.get(key), 5) for key in keys]
        for each in results
    ]
    head = [*(symbol_of(results[0], key) for key in report.swept), *keys]
    return ["Transient values:", *table([head], body, keys=len(report.swept))]


def _classes(result: Result) -> list[str]:
    """Give a row for each class and one for the whole."""
    found = {key for own in result.classes for key in (*own.analytical, *own.simulated)}
    keys = [key for key in MEANINGS if key in found]
    body = []
    for own in (*result.classes, result) if keys else ():
        labels = [str(own.inputs.get("class", "all")), f"{own.inputs['lambda']:.6g}"]
        for name, cells in layers_of(own, keys).items():
            body.append([*labels, name, *cells])
            labels = ["", ""]
    return table([["class", "lambda", "", *keys]], body, keys=3) if body else []


def _channels(result: Result) -> list[str]:
    """Give each channel's utilization."""
    if not result.channels:
        return []
    columns = {"channel": [f"{own['channel']:.0f}" for own in result.channels]}
    for name in ("analytical", "simulated"):
        if f"{name}_rho" in result.channels[0]:
            columns[f"{name} rho"] = [number(own[f"{name}_rho"]) for own in result.channels]
    if "interval_rho_low" in result.channels[0]:
        ends = ((own["interval_rho_low"], own["interval_rho_high"]) for own in result.channels)
        columns["95% interval"] = [span(each) for each in ends]
    return table([list(columns)], list(zip(*columns.values())))


def _states(result: Result) -> list[str]:
    """Give the share of time with each number present."""
    shown = [key for key in STATES if key in result.states]
    if not shown:
        return []
    head = list(zip(("number", "present, k"), *(STATES[key] for key in shown)))
    rows = zip(*(result.states[key] for key in shown))
    return table(head, [[str(k), *map(number, row)] for k, row in enumerate(rows)])
