"""One verdict for a program, from the verdicts on its runs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from waitline.core.judging.tolerance import ALARM
from waitline.core.result import Result
from waitline.grading.diagnosis.examining import MODEL, agree, model_in
from waitline.grading.diagnosis.notes import AdviceNote, CauseNote, RunNote
from waitline.grading.reading.labels import ANALYTICAL, SIMULATED
from waitline.grading.reading.measures import REQUIRED

FAR_OUT = 3  # widths of a usual range, from its middle: twelve standard errors
LITTLE = 1.6  # how much more W - Wq scatters at light load, when W holds the arrivals' noise too
SECTIONS = {ANALYTICAL: "formulas", SIMULATED: "simulation"}


class ForGrader(str):
    """A line of the report that a student's one screen of feedback leaves out."""


def conclude(result: Result, failures: list[str]) -> Result | None:
    """Give a program its verdict and its notes. Unless it failed, give the run that shows why."""
    wrong = convincing(result.runs)
    tested = [run for run in result.runs if run.section == SIMULATED and run.verdict != "too_short"]
    if not (tested or failures):
        failures = ["It printed no simulated measures with digits enough to judge."]
    result.verdict = "failed" if failures else "inconsistent" if wrong else "consistent"
    result.mistakes, result.suspects, result.notes = (
        [],
        [],
        [*failures[:1], *map(ForGrader, failures[1:])],
    )
    agree(result.runs)
    clearest: list[Result] = []
    for section in SECTIONS:
        if runs := [run for run in wrong if run.section == section]:
            clearest.append(_blame(result, section, runs, first=not clearest))
        elif not failures:
            result.notes.append(_no_fault_note(section, result.runs))
    return None if failures else (clearest or tested)[0]


def _blame(result: Result, section: str, runs: list[Result], first: bool) -> Result:
    """Add what a section's wrong runs show. The one that shows it best speaks for the others."""
    suspects = by_votes([run.suspects for run in runs])
    run = max(runs, key=lambda x: (x.suspects[:1] == suspects[:1], len(x.mistakes)))
    result.mistakes += [name for name in run.mistakes if name not in result.mistakes]
    result.suspects += suspects
    notes = [x for x in run.notes if not isinstance(x, RunNote) and x not in result.notes]
    causes = [x for x in notes if isinstance(x, CauseNote if run.mistakes else AdviceNote)]
    facts = [x for x in notes if not isinstance(x, (CauseNote, AdviceNote))]
    summary = _summary(SECTIONS[section], run)
    told = [summary, *causes[:1], *facts[: 1 if causes else 2]] if first else []
    result.notes += [note if note in told else ForGrader(note) for note in (summary, *notes)]
    return run


def _no_fault_note(section: str, runs: Sequence[Result]) -> str:
    """Say that a section has no fault, and how many of the required measures that rests on."""
    runs, required = [run for run in runs if run.section == section], REQUIRED[section]
    if not runs:
        return "It printed no analytical values."
    unjudged = [key for key in required if not any(key in run.fits for run in runs)]
    basis = f"{len(required) - len(unjudged)} of the {len(required)} required measures"
    lacks = f" (not judged: {', '.join(unjudged)})" if unjudged else ""
    return f"No fault was found in the {SECTIONS[section]}, on {basis}{lacks}."


def _summary(name: str, run: Result) -> str:
    """Say which values of a run are wrong, and what they should be."""
    faults = []
    for key in (key for key, fits in run.fits.items() if not fits):
        value = f"{run.given[key]:g}" if key in run.given else "no finite number"
        low, high = run.usual_range.get(key, (0.0, 0.0))
        theory = f"theory {run.analytical.get(key) or 0:g}"
        right = f"correct runs give {low:.3g} to {high:.3g}" if high else theory
        faults.append(f"{key} is {value} ({right})")
    model = MODEL.format(*model_in(run.inputs))
    return f"In the {name}, with {model}: {'; '.join(faults[:3]) or 'W - Wq is off'}."


def convincing(runs: Sequence[Result]) -> list[Result]:
    """Give the inconsistent runs that count against a program.

    Each simulation has its small chance of a false alarm, and there are many. So one counts only
    if most of its scenario's different runs are inconsistent too, or if it is far out indeed.
    """
    counted = []
    for run in (run for run in runs if run.verdict == "inconsistent"):
        alike = [each for each in runs if (each.section, each.inputs) == (run.section, run.inputs)]
        most = 2 * sum(each.verdict == "inconsistent" for each in alike) > len(alike)
        if run.section == ANALYTICAL or _far_out(run) or (most and not _by_littles_law(run, runs)):
            counted.append(run)
    return counted


def _by_littles_law(run: Result, runs: Sequence[Result]) -> bool:
    """Say whether a run's only fault, in W, may come from an L that it does not print.

    Service times that are really wrong would show on one channel too, where Po stands in for rho.
    """
    others_fit = all(fits for key, fits in run.fits.items() if key != "W")
    if not others_fit or run.given.keys() & {"W", "Wq", "L", "rho"} != {"W", "Wq"}:
        return False
    alone = [x for x in runs if x.section == SIMULATED and x.inputs["servers"] == 1]
    error = abs((run.given["W"] - run.given["Wq"]) * run.inputs["mu"] - 1)
    near = error < LITTLE * ALARM / math.sqrt(run.inputs["n"])
    return near and bool(alone) and all(x.verdict == "consistent" for x in alone)


def _far_out(run: Result) -> bool:
    """Say whether a run has a value that no bad luck could explain."""
    for key in (key for key, fits in run.fits.items() if not fits):
        low, high = run.usual_range.get(key, (0.0, float("inf")))
        if key not in run.given or run.given[key] < 0:
            return True
        if low and abs(run.given[key] - (low + high) / 2) > FAR_OUT * (high - low):
            return True
    return False


def by_votes(lists: Sequence[Sequence[str]]) -> list[str]:
    """Merge lists that each have the likeliest first."""
    votes: Counter[str] = Counter()
    for names in lists:
        for place, name in enumerate(names):
            votes[name] += 12 // (place + 1)
    return [name for name, _ in votes.most_common()]
