"""Names the dates of a history whose calls are far from those of their like, as a holiday's are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from math import log, sqrt
from statistics import median, median_low

from .forms.dates import date_and_time
from .hints import Try
from .mapping.rows import matching_cells
from .profile import Profile, TableContext

DEVIATIONS = 5  # by which an odd date is off: of the dates' own scatter, and of Poisson counts
NEVER_ODD, ALWAYS_ODD = 2, 5  # factors, whatever that scatter: a few dates hardly show it
MOST_NAMED = 8


def note_odd_dates(
    context: TableContext, column: Profile, totals: Mapping[int, float], dates: Mapping[int, int]
) -> None:
    """Warn of them. `totals` has each date's calls, and `dates` each row's date, as ordinals."""
    alike = defaultdict(list)
    for day in totals:  # under three weeks, Monday to Friday must stand for one another
        alike[max((day - 1) % 7, 4 if max(totals) - min(totals) < 18 else 0)].append(day)
    like = {day: days for days in alike.values() if days[2:] for day in days}
    usual = {day: median(totals[x] for x in days) for day, days in like.items()}
    ratios = {day: abs(log((totals[day] + 1) / (usual[day] + 1))) for day in like}
    deviation = 1.48 * median_low(sorted(ratios.values())[len(alike) :] or [0])  # as if normal
    limit = min(max(log(NEVER_ODD), DEVIATIONS * deviation), log(ALWAYS_ODD))
    far = (day for day, ratio in ratios.items() if ratio > limit)
    odd = sorted(x for x in far if 2 * abs(sqrt(totals[x]) - sqrt(usual[x])) > DEVIATIONS)
    if not odd:
        return
    named = "; ".join(
        f"{date.fromordinal(x):%a %Y-%m-%d} has {totals[x]:,.0f} calls against {usual[x]:,.0f}"
        for x in odd[:MOST_NAMED]
    )
    text = f"The means take in {len(odd):,} date(s) far from the median of their like: {named}"
    wanted = {row: day not in odd for row, day in dates.items()}
    answers = _keeping(context.find(column.option, "date"), wanted)
    cure = f"{answers[0]} leaves them out." if answers else "Delete their rows to leave them out."
    context.warn(f"{text}{'; and more' if odd[MOST_NAMED:] else ''}. {cure}", *answers)


def _keeping(column: Profile, wanted: Mapping[int, bool]) -> list[Try]:
    """Give the --where that keeps just the wanted rows: by their dates, or else by whole cells."""
    cells = list(column.column.cells())
    whole = list(dict.fromkeys(cells[row] for row in wanted if not wanted[row]))
    days = (x[: len(date_and_time(x)[0]) + 1] + "*" if date_and_time(x)[1] else x for x in whole)
    for values in (list(dict.fromkeys(days)), whole):
        left_out = matching_cells(column, values)
        if all((cells[row] not in left_out) == kept for row, kept in wanted.items()):
            lists = values if "," in "".join(values) else [",".join(values)]
            return [Try({"where": tuple(f"{column.option}!={x}" for x in lists)})]
    return []
