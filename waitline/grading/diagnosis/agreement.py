"""Holds the causes named for a program's runs against all of its scenarios."""

from __future__ import annotations

from collections.abc import Sequence

from waitline.core.result import Result
from waitline.grading.reading.labels import ANALYTICAL, SIMULATED

from .examining import evidence_of, where_to_look
from .mistakes import LIKELY, NONE_FITS, cause_notes, diagnose

# The notes that go with a run's causes, and are written again when those change.
ADVICE = ("Look at", "Then look at", "That does not explain", "W - Wq, the mean")


def agree(runs: Sequence[Result]) -> None:
    """Leave on each wrong run the mistakes that predict its section in every scenario.

    The runs are of the assignment's model, which has only lambda, mu and M.
    """
    for section in (ANALYTICAL, SIMULATED):
        judged = [run for run in runs if run.section == section and run.fits]
        wrong = [run for run in judged if run.verdict == "inconsistent"]
        if not wrong or len(_scenarios(runs)) < 2:
            continue
        if all(_fixed(run, runs) for run in wrong):
            mistakes = ["fixed_output"]
        elif any("copied_theory" in run.mistakes for run in wrong):
            mistakes = ["copied_theory"] if all(map(_may_be_copied, judged)) else []
        else:  # a wrong run comes first, since it rules most causes out
            groups = _scenarios(sorted(judged, key=lambda run: run.verdict != "inconsistent"))
            mistakes = diagnose([[evidence_of(run) for run in group] for group in groups])
        for run in wrong:
            _rename(run, mistakes)


def _scenarios(runs: Sequence[Result]) -> list[list[Result]]:
    """Group runs by their model."""
    groups: dict[tuple[float, ...], list[Result]] = {}
    for run in runs:
        model = tuple(run.inputs[key] for key in ("lambda", "mu", "servers"))
        groups.setdefault(model, []).append(run)
    return list(groups.values())


def _fixed(run: Result, runs: Sequence[Result]) -> bool:
    """Say whether a run's values came out in every scenario. One value alone may be a stuck 0."""
    everywhere = (any(each.given == run.given for each in group) for group in _scenarios(runs))
    return len(run.given) > 1 and all(everywhere)


def _may_be_copied(run: Result) -> bool:
    """Say whether a run shows the formulas' values, if only to too few digits to prove it."""
    if run.verdict == "inconsistent":
        return "copied_theory" in run.mistakes
    claims = evidence_of(run).claims.items()
    return sum(abs(x - (run.analytical.get(k) or 0)) <= slack for k, (x, slack) in claims) > 1


def _rename(run: Result, mistakes: list[str]) -> None:
    """Give a run other mistakes, with the suspects and the notes that go with them."""
    if mistakes == run.mistakes:
        return
    run.mistakes = list(mistakes)
    notes = [note for note in run.notes if not note.startswith((LIKELY, NONE_FITS))]
    if mistakes == ["fixed_output"]:  # no formula and no part of a simulation made these values
        run.suspects, notes = [], []
    elif run.section == SIMULATED and (evidence := evidence_of(run)).wrong():
        run.suspects, advice = where_to_look(evidence, mistakes)
        notes = [note for note in notes if not note.startswith(ADVICE)] + advice
    run.notes = notes + cause_notes(mistakes)
