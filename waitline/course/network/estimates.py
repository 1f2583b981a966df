"""A network's simulated measures, with 95% intervals from batches of its runs."""

from __future__ import annotations

import math
from collections.abc import Sequence

from simulation.network.model import NetworkStation
from simulation.network.runs import Record, Slice
from simulation.network.service_point import Sums
from waitline.core.judging.pooling import ratio
from waitline.core.judging.stats import student_95
from waitline.core.result import Result

from .theory import measures_at, put_states

Fractions = dict[str, tuple[float, float]]  # each measure's numerator and denominator in a batch
SHARES = ("rho", "Pblock", "blocked")
FEW_SPELLS = 25  # a measure that rests on fewer is skewed, and gets the bounds of a rare count
SPELL = 3  # customers in a spell of waiting or loss, if the run saw too few to tell
ROUNDING = 4e-10  # of the clock, in proportion to a measure
CORRELATED = 0.4  # slices that are more alike than this are too short to forget the one before


def added(parts: Sequence[Sums]) -> Sums:
    """Add up some sums."""
    columns = zip(*(vars(part).values() for part in parts))
    return Sums(*map(math.fsum, columns))  # type: ignore[arg-type]


def batches_of(record: Record, count: int) -> list[Slice]:
    """Join a run's slices into so many batches."""
    edges = [len(record.slices) * k // count for k in range(count + 1)]
    groups = (record.slices[first:after] for first, after in zip(edges, edges[1:]) if after > first)
    return [
        Slice(math.fsum(x.time for x in group), list(map(added, zip(*(x.sums for x in group)))))
        for group in groups
    ]


def fractions_of(
    stations: Sequence[NetworkStation], record: Record, count: int
) -> list[list[Fractions]]:
    """Give for each of a run's batches the fractions of each station, and then of the whole.

    What follows the end of a timed run counts for the customers' times, but not for shares of time.
    """
    batches, found = batches_of(record, count), []
    for batch in batches:
        followed = batch.sums
        if batch is batches[-1]:
            followed = list(map(added, zip(batch.sums, record.drain)))
        own = [_station(*each, batch.time) for each in zip(stations, batch.sums, followed)]
        found.append([*own, _whole(stations, batch, followed)])
    return found


def _station(station: NetworkStation, sums: Sums, followed: Sums, time: float) -> Fractions:
    """Give one station's fractions."""
    channel_time = time * (station.servers or 1)
    return {
        "L": (sums.present, time),
        "Lq": (sums.waiting, time),
        "W": (followed.present, followed.visits),
        "Wq": (followed.waiting, followed.visits),
        "rho": (sums.present - sums.waiting - sums.blocked, channel_time),
        "throughput": (sums.visits, time),
        "Pblock": (followed.lost, followed.entered + followed.lost),
        "blocked": (sums.blocked, channel_time),
    }


def _whole(stations: Sequence[NetworkStation], batch: Slice, followed: list[Sums]) -> Fractions:
    """Give the whole network's fractions."""
    inside, stays = (
        math.fsum(own.present for x, own in zip(stations, sums) if not x.is_think_time)
        for sums in (batch.sums, followed)
    )
    cycles = sum(own.visits for x, own in zip(stations, batch.sums) if x.population)
    every = added(batch.sums)
    return {
        "L": (inside, batch.time),
        "W": (stays, cycles + every.admitted),
        "throughput": (cycles + every.finished, batch.time),
    }


def estimate(
    result: Result, stations: Sequence[NetworkStation], batches: Sequence[Sequence[Fractions]]
) -> None:
    """Put the simulated values and their intervals into a result and its stations."""
    for place, own in enumerate([*result.stations, result]):
        is_station = own is not result
        for key in measures_at(stations, place) if is_station else batches[0][place]:
            tops, bottoms = zip(*(batch[place][key] for batch in batches))
            if math.fsum(bottoms):
                least = _one_spell(stations, place, key) if is_station else 0.0
                _estimate(own, key, tops, bottoms, least)


def _one_spell(stations: Sequence[NetworkStation], place: int, key: str) -> float:
    """Give what a short spell adds to a measure's numerator, or 0 if there can be none."""
    station = stations[place]
    room = min(station.capacity or math.inf, sum(x.population for x in stations) or math.inf)
    if key in ("Lq", "Wq") and room <= (station.servers or math.inf):
        return 0.0
    if key == "Pblock":
        return SPELL if station.arrival_rate or not station.blocks else 0.0
    if key == "throughput":
        return 1.0
    return SPELL / station.service_rate / (station.servers or 1)


def _estimate(
    own: Result, key: str, tops: Sequence[float], bottoms: Sequence[float], spell: float
) -> None:
    """Estimate one measure. Near 0, or a share near 1, it is bounded as a count of spells is."""
    mean, error = ratio(tops, bottoms)
    top, size = 1.0 if key in SHARES else math.inf, spell / math.fsum(bottoms)
    mean = own.simulated[key] = 0.0 if mean < size / 1000 else min(mean, top)
    if len(tops) < 2:
        return
    half = student_95(len(tops) - 1) * error + ROUNDING * mean
    low, high = mean - half, mean + half
    rare = min(mean, top - mean)
    size = max(size, error**2 / rare if rare else 0.0)
    if spell and rare < FEW_SPELLS * size:
        root = math.sqrt(rare / size)
        least, most = size * max(0.0, root - 1.2) ** 2, size * (root + 1.7) ** 2
        low, high = (least, most) if rare == mean else (1 - most, 1 - least)
        own.few_events.append(key)
    own.interval[key] = max(0.0, low), min(top, high)


def add_counts(result: Result, records: Sequence[Record]) -> None:
    """Count the customers after the warm-up, and the shares of time with each number present."""
    rows = [sums for run in records for sums in (run.drain, *(x.sums for x in run.slices))]
    totals = list(map(added, zip(*rows)))
    for own, sums in zip(result.stations, totals):
        own.counts = _counts(sums.entered + sums.lost, sums.visits, sums.lost)
    every = added(totals)
    homes = [own.counts for own in result.stations if "population" in own.inputs]
    result.counts = dict(homes[0]) if homes else _counts(every.arrivals, every.finished, every.lost)
    for own, runs in zip((*result.stations, result), zip(*(run.time_with for run in records))):
        times = list(map(math.fsum, zip(*runs)))
        total = math.fsum(times) or 1.0
        put_states(own, "simulated", [time / total for time in times[:-1]])


def _counts(arrivals: float, served: float, lost: float) -> dict[str, int]:
    """Name three counts as a station's are named."""
    return {"arrivals": round(arrivals), "served": round(served), "blocked": round(lost)}


def unsettled(records: Sequence[Record]) -> list[int]:
    """List the stations at which the number present in a slice is too like that in the next."""
    found = []
    for place in range(len(records[0].drain)):
        runs = [[x.sums[place].present / (x.time or 1) for x in run.slices] for run in records]
        levels = [level for run in runs for level in run]
        mean = math.fsum(levels) / len(levels)
        spread = math.fsum((level - mean) ** 2 for level in levels) / len(levels)
        pairs = [(a - mean) * (b - mean) for run in runs for a, b in zip(run, run[1:])]
        varies = spread > (1e-6 * mean) ** 2
        if not pairs or (varies and math.fsum(pairs) / len(pairs) > CORRELATED * spread):
            found.append(place)
    return found


def overloaded(stations: Sequence[NetworkStation], batches: Sequence[Slice]) -> dict[int, float]:
    """Give the load of each unlimited line that was surely offered more than it could pass on."""
    loads = {}
    for place, station in enumerate(stations):
        sums = [batch.sums[place] for batch in batches]
        whole = added(sums)
        if station.servers and not station.capacity and whole.visits and len(sums) > 1:
            holding = (whole.present - whole.waiting) / whole.visits / station.servers
            load, error = ratio([x.entered * holding for x in sums], [x.time for x in batches])
            if load - 5 * error > 1.0001:
                loads[place] = load
    return loads
