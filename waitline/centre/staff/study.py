"""Finds the fewest channels that meet a set of targets, or the rate that M channels can bear."""

from __future__ import annotations

import math
from copy import deepcopy
from dataclasses import replace

from simulation import Station
from waitline.centre.options import TARGETS
from waitline.core.errors import InputError
from waitline.core.judging.intervals import few_events_note
from waitline.core.parallel.workers import Workers
from waitline.core.result import Result
from waitline.core.theory.translating import cv_of

from .rate_search import RateSearch
from .search import Search, meets, scheduled

FLAGS = {name: "--" + name.replace("_", "-") for name in TARGETS}
UNEQUAL = (
    "staff cannot size unequal channels, since nothing says what one more would be like; "
    "compare them with run"
)


def staff(
    station: Station,
    *,
    max_wait: float | None = None,
    max_pwait: float | None = None,
    service_level: float | None = None,
    max_utilization: float | None = None,
    max_abandon: float | None = None,
    max_block: float | None = None,
    max_time: float | None = None,
    shrinkage: float | None = None,
    no_queue: bool = False,
    seed: int = 1,
    engine: str = "fast",
    workers: Workers | None = None,
    find: str | None = None,
) -> Result:
    """Find the fewest channels that meet every target given; `station.servers` is not used.

    If the station has costs, find the cheapest instead. `shrinkage` is the share of paid time
    that is not spent at a channel. With `no_queue`, a customer who finds every channel busy is
    lost. Exact theory decides where there is some for every target, and simulation elsewhere.

    With `find`, keep the station's channels and give, among the result's inputs, the highest
    "lambda" or the lowest "mu" that meets the targets. The station's own value of it is not used.
    """
    bounds = max_wait, max_pwait, service_level, max_utilization, max_abandon, max_block, max_time
    targets = {name: bound for name, bound in zip(TARGETS, bounds) if bound is not None}
    search = search_for(station, targets, no_queue, seed, engine, workers or Workers(), find)
    if find:
        if shrinkage is not None:
            raise InputError("--shrinkage turns an M that was found into staff; --find is given M")
        return _rate_found(RateSearch(search, find), targets)
    scheduled(1, shrinkage)
    fewest = search.answer()
    needed = search.cheapest(fewest) if "cost" in search.deciding else fewest
    nearby = [m for m in range(needed - 2, needed + 3) if 1 <= m <= search.most]
    if not search.exact:
        nearby = [m for m in nearby if abs(m - needed) <= 1]
    neighbours = [search.result(m) for m in nearby]

    result = replace(deepcopy(search.result(needed)), neighbours=neighbours, servers_needed=needed)
    result.inputs = {**result.inputs, **targets, "seed": seed}
    if shrinkage is not None:
        result.inputs["shrinkage"] = shrinkage
        result.servers_scheduled = scheduled(needed, shrinkage)
    if needed > fewest:
        result.decided_by = ["cost"]
    elif needed > 1:
        fewer = search.result(needed - 1)
        missed = [name for name in targets if not fewer.fits[TARGETS[name]]]
        result.decided_by = missed if needed > search.least else ["stability"]
    deciders = [near for near in neighbours if near.inputs["servers"] <= needed and near.interval]
    if deciders:
        result.notes.append("No exact formula covers these targets, so simulation settled M.")
    if any(map(search.in_doubt, deciders)):
        result.notes.append("It is a close call: a target lies within a 95% interval.")
    if not result.interval:
        search.confirm(result)
    result.notes += few_events_note(result) + _cost_notes(station, search, result)
    result.neighbours = [deepcopy(near).nested() for near in neighbours]
    return result.nested()


def _rate_found(search: RateSearch, targets: dict[str, float]) -> Result:
    """Answer a question about a rate."""
    result, missed = search.answer()
    result.inputs.update(targets, find=search.find, seed=search.search.seed)
    result.decided_by = [name for name in targets if TARGETS[name] in missed] or ["stability"]
    result.fits = {}  # every target is met, by construction
    if search.find in result.interval:
        result.notes.append(
            f"No exact formula covers these targets, so simulation settled {search.find}."
        )
    result.notes += few_events_note(result)
    return result.nested()


def _cost_notes(station: Station, search: Search, result: Result) -> list[str]:
    """Say what a choice by cost leaves out, or leaves in doubt."""
    if "cost" not in search.deciding:
        return []
    notes = []
    if (station.capacity or station.patience or search.no_queue) and not search.bounds:
        notes.append(
            "Customers who are lost cost nothing here; --max-block or --max-abandon bounds them."
        )
    rivals = [
        near
        for near in result.neighbours
        if near.inputs["servers"] != result.servers_needed and all(near.fits.values())
    ]
    if not search.exact and any(
        near.interval["cost"][0] < result.interval["cost"][1] for near in rivals if near.interval
    ):
        notes.append("It is a close call: a neighbour's cost cannot be told from this one's.")
    return notes


def search_for(
    station: Station,
    targets: dict[str, float],
    no_queue: bool,
    seed: int,
    engine: str,
    workers: Workers,
    find: str | None = None,
) -> Search:
    """Check a question, and set up its search."""
    if station.unlimited:
        raise InputError("staff cannot go with -M inf: nobody waits there; use solve")
    if station.each_channel:
        raise InputError(UNEQUAL)
    _check_targets(station, targets)
    _check_fit(station, targets, no_queue, find)
    on_measures = {TARGETS[name]: bound for name, bound in targets.items()}
    return Search(station, on_measures, no_queue, seed, engine, workers)


def _check_targets(station: Station, targets: dict[str, float]) -> None:
    """Refuse targets that are missing, out of range or perfect."""
    weighed = station.waiting_cost or station.system_cost
    if not (targets or weighed):
        raise InputError(
            f"no target; give one or more of {', '.join(FLAGS.values())}, or --server-cost with "
            "--waiting-cost or --system-cost"
        )
    if weighed and not station.server_cost:
        raise InputError("--server-cost must be above 0, or more channels are always cheaper")
    for name, bound in targets.items():
        if not 0 <= bound <= (math.inf if name in ("max_wait", "max_time") else 1):
            raise InputError(f"{FLAGS[name]} is {bound:g}, which is out of range")
        perfect = 1 if name == "service_level" else 0
        if bound == perfect:
            raise InputError(
                f"{FLAGS[name]} {bound:g} cannot be met: with random arrivals no number of "
                "channels is perfect; allow a small margin"
                if station.arrivals == "exponential"
                else f"{FLAGS[name]} {bound:g} cannot be met for certain: no simulation shows "
                "that a thing never happens; allow a small margin"
            )


def _check_fit(
    station: Station, targets: dict[str, float], no_queue: bool, find: str | None
) -> None:
    """Refuse targets that do not fit the model."""
    all_served = not (station.patience or station.population or no_queue or station.capacity)
    longest, service = targets.get("max_time", math.inf), 1 / station.service_rate
    constant = cv_of(station.arrivals) == cv_of(station.service) == 0  # then nobody need wait
    too_short = not meets("W", service, longest) if constant else longest <= service
    if all_served and find != "mu" and too_short:
        raise InputError(
            f"--max-time cannot be met: the service alone takes {service:g} on average"
        )
    waiting = targets.keys() - {"max_block", "max_utilization"}
    if no_queue and (waiting or station.capacity or station.patience or station.within is not None):
        raise InputError(
            "with --no-queue nobody waits, so it goes only with --max-block and "
            "--max-utilization, and with no --capacity, --patience or --within"
        )
    loses = station.capacity or no_queue or station.join
    for name, present, option in (
        ("service_level", station.within is not None, "--within, the wait that is on time"),
        ("max_abandon", station.patience, "--patience, or nobody gives up"),
        ("max_block", loses, "--capacity or --no-queue, or nobody is lost"),
    ):
        if name in targets and not present:
            raise InputError(f"{FLAGS[name]} needs {option}")
