"""The search over numbers of channels, by formula where that is exact and else by simulation."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property, partial

from analytical.erlang_c import fewest_stable_servers
from simulation import Station, Stop
from simulation.randomness import shape_of
from waitline.core.errors import InputError
from waitline.core.judging.intervals import summarise
from waitline.core.judging.warmup import steady_run
from waitline.core.limits import MOST_RATE, OPEN_ENDED, SERVERS, check_station
from waitline.core.parallel.workers import Workers, replicate
from waitline.core.result import Result
from waitline.core.theory import described, theory_of
from waitline.core.theory.translating import servers_in_step

REPLICATIONS = 10
LEAST_LENGTH = 20_000  # customers measured in each
USUAL_WORK = REPLICATIONS * LEAST_LENGTH
CONFIRMING = 4_000_000  # the most customers spent on confirming an exact answer
CLOSE_CALL = 10_000_000  # runs are lengthened up to this many while a target is in doubt
# An impatient customer may leave sooner than one who is served, so more channels can raise these.
MAY_RISE = {"Pblock", "W"}
# Where a crowd attracts customers, more channels thin the crowd and so can worsen these.
CROWD_HELPS = {"Pblock", "service_level"}


class Search:
    """One staffing question, and the values of M tried for it."""

    def __init__(
        self,
        station: Station,
        bounds: dict[str, float],
        no_queue: bool,
        seed: int,
        engine: str,
        workers: Workers,
        budget: int | None = None,
    ) -> None:
        """Find the range of M to search. A `budget` of customers allows one simulation an M."""
        check_station(station)
        self.station, self.no_queue = station, no_queue
        self.seed, self.engine, self.workers = seed, engine, workers
        self.budget = budget
        self.bounds = bounds  # on measures: upper ones, but for the service level
        rate = station.without_population().total_rate
        self.stable = fewest_stable_servers(rate, station.service_rate)  # if everyone stayed
        self.guess = self.stable + math.isqrt(self.stable)  # the square-root staffing rule
        staying = 0.0 if no_queue else share_that_stays(station)
        self.in_step = servers_in_step(station)
        self.least = min(fewest_stable_servers(rate * staying, station.service_rate), self.in_step)
        self.most = station.capacity or SERVERS
        if self.least > self.most:
            raise InputError(f"the load needs {self.least:,} channels; the most is {SERVERS:,}")
        # With so many nobody ever waits, unless a customer may pick a busy channel's line.
        self.ample = self.stable + 40 * math.isqrt(self.stable) + 200
        if station.lines == "random":
            self.ample = self.most
        elif station.join:  # some balk at any M, and a search beyond this would be in vain
            self.most = min(self.most, self.ample)
        self.result = cache(self._evaluate)
        priced = station.waiting_cost or station.system_cost
        self.deciding = {*bounds, "cost"} if priced else {*bounds}

    @cached_property
    def exact(self) -> bool:
        """Say whether theory can decide, going by a light load, which is quickly solved."""
        station = self.sized(min(self.most, self.stable + 1))
        if shape_of(station.service).mean is None and not station.class_service:
            light = min(MOST_RATE, station.service_rate * self.stable)
            station = replace(station, service_rate=light)
        theory = theory_of(station)
        # rho is the load, exactly, even where the waits are only approximate.
        known = theory.measures.keys() if theory.exact else theory.measures.keys() & {"rho"}
        return self.deciding <= known

    def sized(self, servers: int) -> Station:
        """Give the station with so many channels."""
        capacity = servers if self.no_queue else self.station.capacity
        return replace(self.station, servers=servers, capacity=capacity)

    def work(self) -> float:
        """Estimate the customers that the search will simulate, and refuse a hopeless one."""
        if self.exact:
            return USUAL_WORK
        servers = min(self.most, self.guess)
        each = REPLICATIONS * (steady_run(self.sized(servers), LEAST_LENGTH).arrivals or 0)
        if each > OPEN_ENDED:
            raise _too_long(self.sized(servers))
        return each * (3 + math.log2(self.stable) / 2)

    def answer(self, near: int = 0) -> int:
        """Give the fewest channels that meet the targets. A number `near` it saves time."""
        may_worsen = self.bounds.keys() & (MAY_RISE if self.station.patience else set())
        may_worsen |= self.bounds.keys() & (CROWD_HELPS if crowd_attracts(self.station) else set())
        improving = partial(self._meets, self.bounds.keys() - may_worsen)
        guess, step = (near, 1) if near and self.exact else (self.guess, math.isqrt(self.stable))
        needed = first_good(improving, guess, step, self.least, self.most)
        if needed is None:
            self.require_evidence(self.most)
            limits = {self.ample: "where nobody waits", SERVERS: "the most that Waitline takes"}
            limit = "the capacity" if self.station.capacity == self.most else limits[self.most]
            raise InputError(f"the targets cannot be met even with {self.most:,} channels, {limit}")
        if not self._meets(self.bounds, needed):
            needed = self._first_for_all(needed, " and ".join(sorted(may_worsen)))
        self.require_evidence(needed)
        if needed > self.least:
            self.require_evidence(needed - 1)
        return needed

    def _first_for_all(self, fewest: int, may_worsen: str) -> int:
        """Go on from `fewest` to an M that also meets the targets that more channels may miss."""
        everything = partial(self._meets, self.bounds.keys())
        step = math.isqrt(self.stable)
        ample = min(self.most, max(fewest, self.stable + 10 * step + 10))
        # With exponential times and no more than patience, they only rise or only fall with M.
        if self.exact and not self.station.features & {"join", "lines"}:
            most = self.most if everything(ample) else ample
            needed = first_good(everything, fewest, step, fewest, most)
        else:
            needed = next(filter(everything, range(fewest, ample + 1)), None)
        if needed is not None:
            return needed
        if self.station.lines == "random" and ample < self.most:
            raise InputError(f"no M up to {ample:,} meets the targets on {may_worsen}; loosen them")
        raise InputError(
            f"the targets cannot be met together: those on {may_worsen} "
            f"fail at every M from {fewest:,} up, and the others below that"
            if fewest > 1
            else f"the targets on {may_worsen} cannot be met at any M"
        )

    def cheapest(self, fewest: int) -> int:
        """Give the cheapest M that meets the targets, from the fewest that does.

        The cost need not fall and then rise just once. But the customers' part of it only falls,
        or only rises, with M, so its values at the ends of a range bound all of that range.
        """
        price = self.station.server_cost or 0.0

        def cost(servers: int) -> float:
            result = self.result(servers)
            return {**result.simulated, **exact_values_of(result)}["cost"]

        def rank(servers: int) -> tuple[bool, float, int]:
            return not self._meets(self.bounds, servers), float(f"{cost(servers):.13g}"), servers

        best = min(fewest, min(self.most, max(fewest, self.guess)), key=rank)
        ample = max(fewest, self.ample)
        ranges = [(fewest, max(fewest, min(self.most, ample, math.ceil(cost(best) / price))))]
        while ranges:
            low, high = ranges.pop()
            best = min(best, low, high, key=rank)
            least = price * (low + 1) + min(cost(end) - price * end for end in (low, high))
            if high - low > 1 and least <= cost(best):
                ranges += [((low + high) // 2, high), (low, (low + high) // 2)]
        return best

    def require_evidence(self, servers: int) -> None:
        """Refuse to go by a simulation that saw too few events to tell a pass from a miss."""
        result = self.result(servers)
        for key in self._undecided(result) if self.in_doubt(result) else ():
            if key in result.few_events:
                low, high = result.interval[key]
                raise InputError(
                    f"simulation cannot resolve the target on {key}: with {servers:,} channels, "
                    f"{result.counts['arrivals']:,} customers show only that it is from {low:.6g} "
                    f"to {high:.6g}; set a looser one, or use exponential times, where the "
                    "formulas decide"
                )

    def confirm(self, result: Result, note_margin: bool = True) -> None:
        """Add a simulation of the answer, unless that would take far longer than the search.

        With `note_margin`, note one that the simulation alone could not have seen.
        """
        station = self.sized(result.inputs["servers"])
        if not self._simulate(result, station, LEAST_LENGTH, CONFIRMING):
            result.notes.append(
                "Not confirmed by simulation: a station this large or this near load 1 needs "
                "very long runs. The formulas are exact; `run --precision 5%` simulates it."
            )
        elif note_margin and not all(
            self._within(k, x) for k in self.bounds for x in result.interval[k]
        ):
            result.notes.append(
                "The margin is thin: the simulation's 95% interval reaches past a target. "
                "The exact formulas decided."
            )

    def in_doubt(self, result: Result) -> bool:
        """Say whether the intervals leave it open that an M meets every target."""
        exact, undecided = exact_values_of(result), self._undecided(result)
        values = {**result.simulated, **exact}
        decided = (key for key in self.bounds if key in values and key not in undecided)
        return bool(undecided) and all(self._within(key, values[key]) for key in decided)

    def meets_at(self, servers: int, best_case: bool) -> bool:
        """Say whether an M meets the targets at the better, or the worse, end of each interval."""
        result = self.result(servers)
        undecided = self._undecided(result)
        return all(best_case if key in undecided else fits for key, fits in result.fits.items())

    def _undecided(self, result: Result) -> list[str]:
        """List the simulated measures whose interval has the target inside it."""
        return [
            key
            for key in self.bounds
            if key in result.interval
            and key not in exact_values_of(result)
            and len({self._within(key, end) for end in result.interval[key]}) > 1
        ]

    def _meets(self, keys: Iterable[str], servers: int) -> bool:
        """Say whether an M meets the targets on some measures."""
        return all(self.result(servers).fits[key] for key in keys)

    def _evaluate(self, servers: int) -> Result:
        """Work out the measures for one M, and which targets they meet."""
        station = self.sized(servers)
        result = described(station, theory_of(station))
        stable = servers >= self.least
        exact = exact_values_of(result)
        if stable and not self.deciding <= exact.keys():
            if not self._simulate(result, station, LEAST_LENGTH, self.budget or OPEN_ENDED):
                raise _too_long(station, self.budget)
            while not self.budget and self.in_doubt(result):
                if not self._simulate(result, station, 4 * result.inputs["n"], CLOSE_CALL):
                    break
        values = {**result.simulated, **exact}
        result.fits = {
            k: stable and k in values and self._within(k, values[k]) for k in self.bounds
        }
        return result

    def _simulate(self, result: Result, station: Station, least: int, budget: int) -> bool:
        """Put replications of `least` customers or more into a result, if they are affordable."""
        stop = steady_run(station, least)
        if self.in_step <= station.servers < self.stable:  # constant times at a load of 1
            stop = Stop(
                least + 10 * self.in_step, warmup=10 * self.in_step
            )  # no line has to settle
        if REPLICATIONS * (stop.arrivals or 0) > budget:
            return False
        numbers = range(REPLICATIONS)  # the same customers for every M
        outcomes = replicate(station, stop, self.seed, numbers, self.engine, self.workers)
        summarise(result, station, outcomes)
        result.inputs.update(n=stop.arrivals, warmup=stop.warmup, replications=REPLICATIONS)
        return True

    def _within(self, key: str, value: float) -> bool:
        """Say whether a value meets its target."""
        return meets(key, value, self.bounds[key])


def exact_values_of(result: Result) -> dict[str, float]:
    """Give the analytical values that are exact. rho is, even where the waits are approximate."""
    known = {key: x for key, x in result.analytical.items() if x is not None}
    return {key: x for key, x in known.items() if key == "rho" or not result.approximation}


def share_that_stays(station: Station) -> float:
    """Give the share of the arrivals that would still add to a very long line."""
    if station.capacity or station.patience or station.population or 0 in station.join:
        return 0.0
    return station.join[-1] if station.join else 1.0


def crowd_attracts(station: Station) -> bool:
    """Say whether the chance of joining ever rises with the number present."""
    return any(fewer < more for fewer, more in zip(station.join, station.join[1:]))


def meets(key: str, value: float, bound: float) -> bool:
    """Say whether a measure is within a bound. Only a float's rounding is forgiven."""
    return value >= bound * (1 - 1e-13) if key == "service_level" else value <= bound * (1 + 1e-13)


def scheduled(servers: int, shrinkage: float | None) -> int:
    """Give how many to pay for, so that M are at a channel: M / (1 - shrinkage), rounded up."""
    return math.ceil(servers / _present(shrinkage)) if shrinkage else servers


def at_channels(heads: int, shrinkage: float | None) -> int:
    """Give the channels that so many heads keep open, rounded down."""
    return math.floor(heads * _present(shrinkage)) if shrinkage else heads


@cache
def _present(shrinkage: float) -> Fraction:
    """Give 1 - shrinkage as the fraction that was meant, so that 28 / 0.7 is 40 and no more."""
    if not 0 <= shrinkage < 1:
        raise InputError(f"--shrinkage is {shrinkage:g}; it must be below 100%")
    return 1 - Fraction(shrinkage).limit_denominator(10**9)


def _too_long(station: Station, budget: int | None = None) -> InputError:
    """Make the error for an M, or a rate with its `budget`, that is too long to simulate."""
    what = f"M = {station.servers:,}"
    if budget:
        what = f"lambda = {station.arrival_rate:g} with mu = {station.service_rate:g}"
    return InputError(
        f"settling {what} by simulation would take over {budget or OPEN_ENDED:,} "
        "customers; with exponential times the formulas decide at once"
    )


def first_good(
    good: Callable[[int], bool], guess: int, step: int, least: int, most: int
) -> int | None:
    """Find the first good number in least..most, given that all above it are good too."""
    low, high = least - 1, most + 1  # known to be bad and to be good
    trial = min(max(guess, least), most)
    while high - low > 1:
        if good(trial):
            high, trial = trial, trial - step
        else:
            low, trial = trial, trial + step
        step *= 2
        if not low < trial < high:
            trial = (low + high) // 2
    return high if high <= most else None
