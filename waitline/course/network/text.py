"""The text report of a network."""

from __future__ import annotations

import math
from typing import NamedTuple

from waitline.core.errors import printable
from waitline.core.outputs.report import Parts, Report, label, setting, symbol_of
from waitline.core.outputs.tables import number, paragraph, table
from waitline.core.outputs.text import comparison, notes
from waitline.core.outputs.text_further import layers_of, states_table, sweep_tables
from waitline.core.result import Result
from waitline.course.compare import difference_parts

MEANINGS = {
    "L": "mean number present",
    "Lq": "in line",
    "W": "mean time of a visit",
    "Wq": "in line",
    "rho": "share of a channel's time in service",
    "throughput": "visits that end per period",
    "Pblock": "share turned away and lost",
    "blocked": "share of a channel's time blocked",
}


class Demands(NamedTuple):
    """The service that one cycle of a closed network needs."""

    inside: float
    thinking: float
    busiest: float  # per channel, at the bottleneck


def demands_of(result: Result) -> Demands:
    """Add up a closed network's demands."""
    stations = [own.inputs for own in result.stations]
    times = [own["visits"] / own["mu"] for own in stations]
    thinking = sum(t for t, x in zip(times, stations) if "population" in x and not x["servers"])
    busiest = max(time / (own["servers"] or math.inf) for time, own in zip(times, stations))
    return Demands(math.fsum(times) - thinking, thinking, busiest)


def network_parts(report: Report) -> Parts:
    """Give the stations as they were read, their measures, the whole, and the bottleneck."""
    first = report.results[0]
    thinks = any("population" in x.inputs and not x.inputs["servers"] for x in first.stations)
    scope = ", less the population's delay (W is the response time)" if thinks else ""
    if report.swept:
        lead = paragraph(f"At {report.point(first, report.swept)}:")
        whole, *legend = sweep_tables(report)
        whole = [f"The whole network{scope}:", *whole]
        parts = [lead + _as_read(first), whole, *legend, _utilizations(report)]
    else:
        measured = first.simulated or any(first.analytical.values())
        whole = [f"The whole network{scope}:", *comparison(report, len("throughput"))]
        parts = [_as_read(first), *_stations(first), whole if measured else []]
    for result in report.results:
        point = f" at {report.point(result, report.swept)}" if report.swept else ""
        for own in (own for own in (*result.stations, result) if own.states):
            heading = paragraph(f"{own.inputs.get('name', 'The whole network')}{point}:")
            parts.append(heading + states_table(own))
    if any(result.difference for result in report.results):
        parts += difference_parts(report)
    return [*parts, notes(report), _run(report) + ([] if report.swept else _bottleneck(first))]


def _name(own: Result) -> str:
    """Give a station's name, short enough for a table."""
    name = printable(own.inputs["name"])
    return name if len(name) <= 24 else f"{name[:12]}..{name[-10:]}"


def _as_read(result: Result) -> list[str]:
    """List the stations, their routes, and the flow or the visits that each gets."""
    closed = "population" in result.inputs
    body, lines = [], []
    for own in result.stations:
        inputs = own.inputs
        room = f"{inputs['capacity']}, {inputs['when_full']}" if "capacity" in inputs else "-"
        start = inputs.get("population") or inputs.get("lambda")
        flow = inputs["visits" if closed else "flow"]
        cells = [f"{1 / inputs['mu']:.6g}", room, f"{start:.6g}" if start else "-", f"{flow:.6g}"]
        body.append([_name(own), setting(own, "servers"), *cells])
        routes = {**inputs.get("to", {})}
        routes["(leaves)"] = 1 - math.fsum(routes.values())
        ways = ", ".join(f"{to} {100 * x:.6g}%" for to, x in routes.items() if x > 1e-12)
        shapes = (
            f"; {key} {setting(own, key)}" for key in ("arrivals", "service") if key in inputs
        )
        lines += paragraph(ways + "".join(shapes), f"{_name(own)} -> ")
    ends = ["population", "visits"] if closed else ["lambda", "flow"]
    lost = ", if nobody is lost" * any("capacity" in own.inputs for own in result.stations)
    legend = "Visits: in one cycle." if closed else f"Flow: visits per period{lost}."
    if "unit" in result.inputs:
        legend += f" Every time and rate is in {result.inputs['unit']}."
    head = [["station", "M", "mean service", "capacity", *ends]]
    return [*table(head, body, left=1), *paragraph(legend), "", *lines]


def _stations(result: Result) -> Parts:
    """Give each station's theory, simulated values and intervals."""
    found = {key for own in result.stations for key in (*own.analytical, *own.simulated)}
    keys = [key for key in MEANINGS if key in found]
    if not (result.simulated or any(result.analytical.values())):
        return []
    body = []
    for own in result.stations:
        rows = layers_of(own, keys)
        shown = [(kind, cells) for kind, cells in rows.items() if set(cells) != {"-"}]
        body += [["" if k else _name(own), kind, *cells] for k, (kind, cells) in enumerate(shown)]
    legend = "; ".join(f"{key}: {MEANINGS[key]}" for key in keys) + "."
    if few := [f"{_name(x)} {key}" for x in result.stations for key in x.few_events]:
        named = ", ".join(few[:6]) + " and others" * (len(few) > 6)
        legend += f" Few events lie behind {named}: the interval is a cautious bound."
    return [table([["station", "", *keys]], body, keys=2, left=2), paragraph(legend)]


def _utilizations(report: Report) -> list[str]:
    """Give each station's rho, and the bottleneck, along a sweep."""
    body = []
    for result in report.results:
        busy = (own.analytical.get("rho", own.simulated.get("rho")) for own in result.stations)
        point = [label(result, key) for key in report.swept]
        body.append([*point, printable(result.bottleneck or "-"), *(number(x, 4) for x in busy)])
    first = report.results[0]
    head = [*(symbol_of(first, key) for key in report.swept), "bottleneck"]
    head += map(_name, first.stations)
    lead = "Each station's rho (--format csv has all of its measures):"
    return [lead, *table([head], body, keys=len(report.swept))]


def _run(report: Report) -> list[str]:
    """Say what was simulated."""
    runs = [result.inputs for result in report.results if "seed" in result.inputs]
    if not runs:
        return []
    inputs, count = runs[0], runs[0]["replications"]
    what = "cycles" if "population" in inputs else "arrivals"
    what = inputs.get("unit", "periods") if "time" in inputs else what
    length = f"{inputs.get('time') or inputs['n']:,.12g} {what}"
    start = f"the first {inputs['warmup']:,.12g} discarded" if inputs["warmup"] else "no warm-up"
    same = all(each.get("time") == inputs.get("time") for each in runs)
    how = f"of {length}, {start}" if same else "for each point, of a length chosen for it"
    return paragraph(f"{count} run{'s' * (count > 1)} {how}; seed {inputs['seed']}.", "Simulated: ")


def _bottleneck(result: Result) -> list[str]:
    """Name the busiest station, and say how far the load can grow."""
    own = next((x for x in result.stations if x.inputs["name"] == result.bottleneck), None)
    busy = own and own.analytical.get("rho", own.simulated.get("rho"))
    if not (own and busy):
        return paragraph(f"{result.bottleneck}.", "Bottleneck: ") if own else []
    limited = any("capacity" in each.inputs for each in result.stations)
    text = f"{result.bottleneck}, busy {100 * busy:.4g}% of the time."
    if None in result.analytical.values():
        text = f"{result.bottleneck}, at a load of {busy:.4g}."
    elif "population" in result.inputs:
        demands = demands_of(result)
        knee = (demands.inside + demands.thinking) / demands.busiest
        text += f" Throughput cannot pass {1 / demands.busiest:.6g}."
        if not limited:
            text += f" The knee is at a population of {knee:.3g}: beyond it, more mostly wait."
    elif any(each.inputs.get("when_full") == "block" for each in result.stations):
        text += f" Its own speed would allow {100 / busy - 100:.3g}% more, but blocking may allow"
        text += " far less: sweep a lambda with --set to see."
    elif limited:
        text += f" It can pass on {100 / busy - 100:.3g}% more at the very most."
    else:
        most = math.fsum(each.inputs.get("lambda", 0) for each in result.stations) / busy
        text += f" Arrivals can grow by {100 / busy - 100:.3g}%, to {most:.6g} in all, before its "
        text += "load is 1."
    return paragraph(text, "Bottleneck: ")
