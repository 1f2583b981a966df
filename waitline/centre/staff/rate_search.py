"""The search for the highest lambda, or the lowest mu, with which M channels meet the targets."""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import cache

from simulation.randomness import shape_of
from waitline.core.errors import InputError
from waitline.core.result import Result

from .search import CROWD_HELPS, USUAL_WORK, Search, crowd_attracts, share_that_stays

# The features with which a heavier load is known to make every target harder to meet.
HANDLED = frozenset(
    {"capacity", "patience", "arrivals", "service", "population", "priorities", "preempt"}
    | {"join", "lines"}
)
# The search moves by levels. Each doubles the load, or its odds where there is a stable limit.
LIGHTEST = -30  # a load of 1e-9
HEAVIEST = 10  # a load of 1,024, where customers are lost: the formulas get slow beyond it
NEAREST = 30  # within 1e-9 of the stable limit, where there is one
EXACT_STEP = 2**-46  # finer than the 12 digits that an exact answer keeps
SIMULATED_STEP = 2**-8  # 0.3% of the rate at most, which is less than the runs can tell
TRIALS = 20  # about so many rates are simulated
BUDGET = 50_000_000  # customers for one of them, which makes 1e9 for all


class RateSearch:
    """One question about a rate, and the rates tried for it."""

    def __init__(self, search: Search, find: str) -> None:
        """Take the station, the targets and the way to simulate from a search over M."""
        _check(search, find)
        self.search, self.find, self.servers = search, find, search.station.servers
        self.staying = 0.0 if search.no_queue else share_that_stays(search.station)
        self.trial = cache(self._trial)

    def work(self) -> float:
        """Estimate the customers that the search will simulate, unless the load is near 1."""
        return USUAL_WORK * (1 if self.trial(self.rate(0)).exact else TRIALS)

    def rate(self, level: float) -> float:
        """Give the rate that loads the station to a level."""
        station, odds = self.search.station, 2.0**level
        load = odds / (1 + odds) / self.staying if self.staying else odds
        ratio = load * self.servers / (station.population or 1)  # lambda / mu
        rates = {"lambda": station.service_rate * ratio, "mu": station.arrival_rate / ratio}
        return float(f"{rates[self.find]:.12g}")

    def result(self, level: float) -> Result:
        """Give the measures at a level, and which targets they meet."""
        return self.trial(self.rate(level)).result(self.servers)

    def answer(self) -> tuple[Result, list[str]]:
        """Give the result at the last rate that meets the targets, and the measures that end it."""
        if result := self._at_load_one():
            return result, []
        good, bad = self._crossing(lambda level: all(self.result(level).fits.values()))
        result = deepcopy(self.result(good))
        if result.interval or self.result(bad).interval:
            for level in (good, bad):
                self.trial(self.rate(level)).require_evidence(self.servers)
            # The rates at which the runs can tell neither a pass nor a miss form the interval.
            sure = self._crossing(lambda level: self._meets_at(level, best_case=False), good)[0]
            hopeless = self._crossing(lambda level: self._meets_at(level, best_case=True), good)[1]
            low, high = sorted([self.rate(sure), self.rate(hopeless)])
            result.simulated[self.find], result.interval[self.find] = self.rate(good), (low, high)
        else:
            self.trial(self.rate(good)).confirm(result, note_margin=False)
        return result, [key for key, fits in self.result(bad).fits.items() if not fits]

    def _at_load_one(self) -> Result | None:
        """Give the result at the stable limit, if constant times meet the targets even there."""
        station, servers = self.search.station, self.servers
        rates = {"lambda": station.service_rate * servers, "mu": station.arrival_rate / servers}
        if self.staying != 1 or (trial := self.trial(rates[self.find])).in_step > servers:
            return None
        result = deepcopy(trial.result(servers))
        if not all(result.fits.values()):
            return None
        if not result.interval:
            trial.confirm(result, note_margin=False)
        return result

    def _trial(self, rate: float) -> Search:
        """Set up the station with one rate."""
        old, station = self.search, self.search.station
        if self.find == "lambda":
            station = replace(station, arrival_rate=rate)
        else:
            station = replace(station, service_rate=rate)
        return Search(station, old.bounds, old.no_queue, old.seed, old.engine, old.workers, BUDGET)

    def _meets_at(self, level: float, best_case: bool) -> bool:
        """Say whether a level meets the targets at one end of its intervals."""
        return self.trial(self.rate(level)).meets_at(self.servers, best_case)

    def _crossing(self, meets: Callable[[float], bool], near: float = 0) -> tuple[float, float]:
        """Find a level that meets the targets, and one just above it that does not."""
        good: float = near // 1
        while not meets(good):
            good -= 1
            if good < LIGHTEST:
                raise InputError(
                    f"the targets cannot be met at any {self.find}: they are missed even when "
                    "the channels are all but idle"
                )
        while meets(good + 1):
            good += 1
            if good >= (NEAREST if self.staying else HEAVIEST):
                where = "up to the stable limit" if self.staying else f"at a load of {2**good:,.0f}"
                raise InputError(
                    f"the targets set no limit to {self.find}: they may be met even {where}; "
                    "tighten them, or add one such as --max-utilization"
                )
        bad = good + 1
        while bad - good > (SIMULATED_STEP if self.result(good).interval else EXACT_STEP):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if meets(middle) else (good, middle)
        return good, bad


def _check(search: Search, find: str) -> None:
    """Refuse a question whose rate is already fixed, or that may have no single answer."""
    station, bounds = search.station, search.bounds.keys()
    if find not in ("lambda", "mu"):
        raise InputError(f"find is {find!r}; it must be lambda or mu")
    times = station.arrivals if find == "lambda" else station.service
    unknown = ", ".join(sorted(station.features - HANDLED))
    reasons = {
        f"{times}, whose mean fixes {find}; give a shape such as gamma:CV": shape_of(times).mean,
        "--priorities, whose rates fix lambda": find == "lambda" and station.priorities,
        "--class-service, whose times fix mu": station.class_service,
        "a waiting or system cost: nothing prices the rate": "cost" in search.deciding,
        "--max-time and --patience together: giving up shortens a stay, so W may fall as the "
        "load rises; use --max-wait": station.patience and "W" in bounds,
        "a target on Pblock or the service level while --join rises: a heavier load may then "
        "improve them": crowd_attracts(station) and bounds & CROWD_HELPS,
        f"{unknown}: the search does not allow for that": unknown,
    }
    for reason, applies in reasons.items():
        if applies:
            raise InputError(f"--find {find} cannot go with {reason}")
