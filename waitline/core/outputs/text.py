"""The text report: the inputs, one table, notes and a closing line."""

from __future__ import annotations

from collections.abc import Callable

from waitline.core.result import Result

from .report import INPUTS, Parts, Report, setting
from .tables import difference, number, paragraph, span, table

VERDICTS = {
    "consistent": "consistent with theory",
    "inconsistent": "inconsistent with theory",
    "too_short": "too short to judge",
}
HIDDEN = {"pipeline": ("lambda", "mu", "servers", "capacity"), "staff": ("servers", "load")}


def as_text(report: Report) -> str:
    """Write a report."""
    parts = [[f"Waitline: {report.title()}"], *(report.write or usual_parts)(report)]
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"


def usual_parts(report: Report) -> Parts:
    """Give the parts that most reports have."""
    if report.swept:
        from .text_further import sweep_tables

        body = sweep_tables(report)
    else:
        body = [comparison(report), _counts(report)]
    return [header(report), *body, *further(report), notes(report), closing(report)]


def further(report: Report) -> Parts:
    """Give the tables of classes, channels, states and a sweep's transients, if there are any."""
    if not any(
        each.classes or each.states or each.channels or (each.transient and report.swept)
        for each in report.results
    ):
        return []
    from .text_further import further_tables

    return further_tables(report)


def header(report: Report, width: int = 0) -> list[str]:
    """Repeat the inputs that all the results share."""
    first, rows = report.results[0], []
    unit = first.inputs.get("unit")
    for key, (symbol, meaning) in INPUTS.items():
        values = {
            str(result.inputs[key]) if key in result.inputs else None for result in report.results
        }
        if len(values) == 1 and None not in values and key not in HIDDEN.get(report.command, ()):
            inverse = f"{1 / first.inputs[key]:.6g}" if "{0}" in meaning else ""
            if key == "lambda" and "population" in first.inputs:
                meaning = "arrivals per period of each member who is away (mean time away {0})"
            if key == "time" and report.command == "run":
                meaning = "periods until arrivals end"
            if key == "warmup" and "time" in first.inputs:
                meaning = "periods at the start are discarded"
            if unit and key != "unit":
                meaning = meaning.replace("{0}", "{0} " + unit).replace("period", unit[:-1])
            rows.append((symbol, setting(first, key), meaning.format(inverse)))
    left, middle = (
        max((len(row[c]) for row in rows if len(row[c]) < 36), default=0) for c in (0, 1)
    )
    left, lines = max(left, width), []
    for symbol, value, meaning in rows:
        if len(value) > middle:  # a long list
            lines += paragraph(f"{value}: {meaning}", f"{symbol:<{left}} = ")
        else:
            lines += paragraph(meaning, f"{symbol:<{left}} = {value:<{middle}}  ")
    return lines


def comparison(report: Report, width: int = 6) -> list[str]:
    """Set one result's values side by side, a row to a measure whose symbol gets `width`."""
    result, measures = report.results[0], report.measures()
    theory, simulated = result.analytical, result.simulated
    name = "approximate" if result.approximation else "analytical"
    columns: list[tuple[str, object, Callable[[str], str]]] = [
        (
            "given",
            result.given,
            lambda key: f"{result.given[key]:.9g}" if key in result.given else "-",
        ),
        (name, theory, lambda key: number(theory.get(key))),
        ("transient", result.transient, lambda key: number(result.transient.get(key))),
        ("simulated", simulated, lambda key: number(simulated.get(key))),
        (
            "diff.",
            simulated
            and theory.get("W")
            and not (report.command == "run" and "time" in result.inputs),
            lambda key: difference(simulated.get(key), theory.get(key)),
        ),
        ("usual range", result.usual_range, lambda key: span(result.usual_range.get(key))),
        ("95% interval", result.interval, lambda key: span(result.interval.get(key))),
        ("fits", result.given or result.fits, lambda key: _yes(result.fits.get(key))),
    ]
    shown = {heading: map(cell, measures) for heading, applies, cell in columns if applies}
    width = max([width, *(len(key) for key in measures if key.startswith(("W_", "Wq_")))])
    names = [f"{symbol:<{width}} {meaning}" for symbol, meaning in measures.values()]
    return table([["measure", *shown]], list(zip(names, *shown.values())), left=1) if names else []


def _counts(report: Report) -> list[str]:
    """Say what became of the customers, unless all were simply served."""
    result = report.results[0]
    counts = result.counts
    if report.command == "packets":
        from .text_further import PACKET_COUNTS, packet_counts

        counts = dict(zip(PACKET_COUNTS, packet_counts(result)))
    elif report.command == "pipeline":
        counts = {"packets delivered": counts["served"], "dropped": counts["blocked"]}
    elif not counts or counts["served"] == counts["arrivals"]:
        return []
    else:
        counts = {key: count for key, count in counts.items() if count}
    return paragraph(", ".join(f"{count} {name}" for name, count in counts.items()), "Counts: ")


def notes(report: Report) -> list[str]:
    """Write each note once; in a sweep, with the points it is about unless that is all."""
    about: dict[str, list[Result]] = {}
    for result in report.results:
        for note in result.notes:
            about.setdefault(note, []).append(result)
    lines = []
    for note, results in about.items():
        points = "; ".join(report.point(result, report.swept) for result in results)
        lines += paragraph(
            note if len(results) == len(report.results) else f"At {points}: {note}", "Note: "
        )
    return lines


def closing(report: Report, basis: str = "") -> list[str]:
    """Give the verdict, and for one run how many arrivals would bring Wq within 5%.

    `basis` ends the verdict's sentence, with what it rests on.
    """
    result = report.results[0]
    if report.swept:
        tally = [
            f"{count} {words}"
            for verdict, words in VERDICTS.items()
            if (count := sum(each.verdict == verdict for each in report.results))
        ]
        return paragraph(", ".join(tally) + ".", "Verdicts: ") if tally else []
    if not result.verdict:
        return []
    line, needed = f"Verdict: {VERDICTS[result.verdict]}{basis}.", result.arrivals_needed
    if needed and needed > 1e12:
        line += " Wq within 5% takes over 1e12 arrivals."
    elif needed:
        about = (
            f"{needed:,}" if needed < 1e7 else f"{needed:.1e}".replace("+0", "").replace("+", "")
        )
        line += f" Wq within 5% takes about {about} arrivals."
    legend = "Usual range: where 95% of correct runs of this length, started empty, land."
    return [legend, *paragraph(line)] if result.usual_range else paragraph(line)


def _yes(answer: bool | None) -> str:
    """Write yes, no or a dash."""
    return "-" if answer is None else "yes" if answer else "NO"
