"""The parts of the text report that answer a staffing question."""

from __future__ import annotations

from waitline.centre.options import TARGETS
from waitline.core.outputs.report import Parts, Report, setting
from waitline.core.outputs.tables import number, paragraph, table
from waitline.core.outputs.text import comparison, further, header, notes
from waitline.core.outputs.text_further import sweep_tables
from waitline.core.result import Result

REASONS = {"stability": "stability (a load below 1)", "cost": "cost: it is the cheapest"}


def staff_parts(report: Report) -> Parts:
    """Give the inputs and targets, the answer among its neighbours, and its confirmation."""
    first = report.results[0]
    inputs = with_targets(report)
    if report.swept:
        return [inputs, *sweep_tables(report), *further(report), notes(report)]
    answer = [neighbours(first), decision(first), comparison(report)]
    return [inputs, *answer, *further(report), notes(report)]


def rate_parts(report: Report) -> Parts:
    """Give the inputs and targets, the rate that was found, and the measures at that rate."""
    first, report = report.results[0], report._replace(command="run")  # M is an input here
    find, inputs = first.inputs["find"], with_targets(report)
    if report.swept:
        answers = [
            line
            for result in report.results
            for line in paragraph(rate_found(result), f"At {report.point(result, report.swept)}, ")
        ]
        return [inputs, answers, *sweep_tables(report), *further(report), notes(report)]
    answer = paragraph(f"{'Highest' if find == 'lambda' else 'Lowest'} {rate_found(first)}")
    return [inputs, answer, comparison(report), *further(report), notes(report)]


def rate_found(result: Result) -> str:
    """State a rate, its mean time, its precision if it was simulated, and what limits it."""
    find, unit = result.inputs["find"], result.inputs.get("unit", "periods")
    rate, digits = result.inputs[find], 4 if find in result.interval else 6
    mean = "mean service time" if find == "mu" else "mean gap"
    text = f"{find}: {rate:.{digits}g} per {unit[:-1]} ({mean} {1 / rate:.{digits}g} {unit})"
    if find in result.interval:
        text += ", 95% interval {:.4g}..{:.4g}".format(*result.interval[find])
    return f"{text}. {_decided_by(result)}"


def _decided_by(result: Result) -> str:
    """Say what ruled out one channel fewer, or a heavier load."""
    causes = [target(result, x) if x in TARGETS else REASONS[x] for x in result.decided_by]
    if result.decided_by == ["stability"] and abs(result.inputs["load"] - 1) < 1e-15:
        causes = ["stability (with constant times, a load of 1 at most)"]
    return f"Decided by {' and '.join(causes)}." if causes else "One meets every target."


def with_targets(report: Report) -> list[str]:
    """Give a report's header, with its targets."""
    result, inputs = report.results[0], header(report, len("targets"))
    targets = [target(result, name) for name in TARGETS if name in result.inputs]
    width = inputs[0].index(" = ") if inputs else 0
    return inputs + paragraph(", ".join(targets), f"{'targets':<{width}} = ") if targets else inputs


def neighbours(result: Result) -> list[str]:
    """Tabulate the numbers of channels around a staffing answer."""
    keys = [key for key in ("Pwait", "Wq", "rho") if key not in result.fits] + list(result.fits)
    if result.inputs.get("capacity") == result.servers_needed and "Pblock" in result.fits:
        keys = [key for key in keys if key in ("rho", *result.fits)]
    if "cost" in result.analytical or "cost" in result.simulated:
        keys.append("cost")
    body = []
    for near in result.neighbours:
        exact = {k: x for k, x in near.analytical.items() if k == "rho" or not near.approximation}
        values = {**near.analytical, **near.simulated, **exact}
        missed = [key for key, fits in near.fits.items() if not fits]
        stable = None not in near.analytical.values()
        status = "overloaded" if not stable else f"no: {', '.join(missed)}" if missed else "yes"
        body.append([str(near.inputs["servers"]), *(number(values.get(k)) for k in keys), status])
    return table([["M", *keys, "meets the targets"]], body)


def decision(result: Result) -> list[str]:
    """State a staffing answer, and what ruled out one channel fewer."""
    needed, why = result.servers_needed or 0, _decided_by(result)
    if result.servers_scheduled:
        why += f" With shrinkage, schedule {result.servers_scheduled}."
    return paragraph(f"Channels needed: {needed}. {why}")


def target(result: Result, name: str) -> str:
    """Write a target as an inequality."""
    return f"{TARGETS[name]} {'>=' if name == 'service_level' else '<='} {setting(result, name)}"
