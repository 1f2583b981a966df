"""The tables that only some reports have: of a sweep, classes, channels and the number present."""

from __future__ import annotations

from collections.abc import Sequence

from waitline.core.result import MEANINGS, Result

from .report import Parts, Report, label, symbol_of
from .tables import number, paragraph, span, table

PACKET_COUNTS = ("arrivals", "departures", "drops", "observations")
STATES = {
    "analytical": ("exactly k", "analytical"),
    "simulated": ("exactly k", "simulated"),
    "analytical_over": ("more than k", "analytical"),
    "simulated_over": ("more than k", "simulated"),
}


def packet_counts(result: Result) -> list[int]:
    """Give the packet lab's four counts."""
    counts = [result.counts[key] for key in ("arrivals", "served", "blocked")]
    return [*counts, result.observations or 0]


def sweep_tables(report: Report) -> list[list[str]]:
    """Tabulate a sweep: theory and simulation side by side if they fit, else stacked."""
    results, measures = report.results, report.measures()
    heads = [symbol_of(results[0], key) for key in report.swept]
    points = [[label(result, key) for key in report.swept] for result in results]
    if report.command == "staff":
        heads.append("M needed")
        points = [[*point, str(r.servers_needed)] for point, r in zip(points, results)]
    if results[0].servers_scheduled:
        heads.append("scheduled")
        points = [[*point, str(r.servers_scheduled)] for point, r in zip(points, results)]
    symbols = [symbol.replace("service_level", "on time") for symbol, _ in measures.values()]
    layers = [layers_of(result, list(measures)) for result in results]

    kinds = {name for layer in layers for name in layer}
    if len(measures) <= 4 and kinds == {"theory", "sim."}:
        top = [*("" for _ in heads), *(name for symbol in symbols for name in (symbol, symbol))]
        head = [top, [*heads, *["theory", "sim."] * len(symbols)]]
        body = [
            [*point, *(cell for pair in zip(*layer.values()) for cell in pair)]
            for point, layer in zip(points, layers)
        ]
        tables = [table(head, body, keys=len(heads))]
    else:
        body = []
        for point, layer in zip(points, layers):
            for index, (name, cells) in enumerate(layer.items()):
                labels = [""] * len(point) if index else point
                body.append([*labels, "" if kinds == {"theory"} else name, *cells])
        tables = [table([[*heads, "", *symbols]], body, keys=len(heads) + 1)]
    if report.command == "packets":
        body = [[*point, *map(str, packet_counts(r))] for point, r in zip(points, results)]
        tables.append(table([[*heads, *PACKET_COUNTS]], body, keys=len(heads)))
    legend = "; ".join(
        f"{name}: {meaning}" for name, (_, meaning) in zip(symbols, measures.values())
    )
    return [*tables, paragraph(legend + ".") if measures else []]


def layers_of(result: Result, keys: Sequence[str]) -> dict[str, list[str]]:
    """Give a sweep point's rows of cells: theory, simulation and the interval's half-width."""
    name = "approx." if result.approximation else "theory"
    rows = {name: [number(result.analytical.get(key), 5) for key in keys]}
    halves = {
        key: max(high - result.simulated[key], result.simulated[key] - low)
        for key, (low, high) in result.interval.items()
    }
    if result.counts:
        rows["sim."] = [number(result.simulated.get(key), 5) for key in keys]
    if halves:
        rows["95% +/-"] = [f"{halves[key]:.2g}" if key in halves else "-" for key in keys]
    return rows


def further_tables(report: Report) -> Parts:
    """Give each result's tables, in a sweep under the name of its point."""
    parts = [_transients(report)] if report.swept else []
    for result in report.results:
        point = [f"At {report.point(result, report.swept)}:"] if report.swept else []
        parts += [
            point + lines
            for lines in (_classes(result), _channels(result), states_table(result))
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


def states_table(result: Result) -> list[str]:
    """Give the share of time with each number present."""
    shown = [key for key in STATES if key in result.states]
    if not shown:
        return []
    head = list(zip(("number", "present, k"), *(STATES[key] for key in shown)))
    rows = zip(*(result.states[key] for key in shown))
    return table(head, [[str(k), *map(number, row)] for k, row in enumerate(rows)])
