"""One verdict for a program, from the verdicts on its runs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ..inputs.programs.labels import ANALYTICAL
from ..result import Result

GROSS = 3  # widths of a usual range, from its middle: twelve standard errors


def convincing(runs: Sequence[Result]) -> list[Result]:
    """Give the inconsistent runs that count against a program.

    Each simulation has its small chance of a false alarm, and there are many. So one counts only
    if most of its scenario's different runs are inconsistent too, or if it is far out indeed.
    """
    counted = []
    for run in (run for run in runs if run.verdict == "inconsistent"):
        alike = [each for each in runs if (each.section, each.inputs) == (run.section, run.inputs)]
        most = 2 * sum(each.verdict == "inconsistent" for each in alike) > len(alike)
        if run.section == ANALYTICAL or most or _gross(run):
            counted.append(run)
    return counted


def _gross(run: Result) -> bool:
    """Say whether a run has a value that no bad luck could explain."""
    for key in (key for key, fits in run.fits.items() if not fits):
        low, high = run.usual_range.get(key, (0.0, float("inf")))
        if key not in run.given or run.given[key] < 0:
            return True
        if low and abs(run.given[key] - (low + high) / 2) > GROSS * (high - low):
            return True
    return False


def by_votes(lists: Sequence[Sequence[str]]) -> list[str]:
    """Merge lists that each have the likeliest first."""
    votes: Counter[str] = Counter()
    for names in lists:
        for place, name in enumerate(names):
            votes[name] += 12 // (place + 1)
    return [name for name, _ in votes.most_common()]
