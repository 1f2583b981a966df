"""The tables of a sweep in the text report."""

from __future__ import annotations

from collections.abc import Sequence

from waitline.core.result import Result

from .report import Report, label, symbol_of
from .tables import number, paragraph, table

PACKET_COUNTS = ("arrivals", "departures", "drops", "observations")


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
