"""`waitline packets`: how full is a network link, and how many packets does it drop?"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import inf

from analytical.moments import RunMoments
from simulation import Station, Stop
from simulation.station import expected_work
from waitline.core.command import Command, option, preset, switch
from waitline.core.errors import refusing
from waitline.core.inputs.numbers import CHANNELS, DURATION, FREQUENCY, LOAD, RATE
from waitline.core.judging.stats import Z95
from waitline.core.limits import check_run
from waitline.core.options import Engine, Spread
from waitline.core.outputs.report import Report
from waitline.core.parallel.workers import Workers
from waitline.core.result import SHARES, Result
from waitline.core.theory import theory_of
from waitline.core.theory.translating import chain_of

from .exercise import Exercise, compare
from .solve import solve

MOST_RERUNS = 10
SETTLED = 0.05
RARE = 0.001  # a smaller share rests on too few events to settle to 5% of itself


def link(
    length: float,
    link_rate: float,
    time: float,
    load: float | None = None,
    arrival_rate: float | None = None,
    buffer: int | None = None,
    observer_rate: float | None = None,
) -> Exercise:
    """Set up packets of mean `length` bits on a link, given the load or the arrival rate."""
    arrival_rate = arrival_rate or (load or 0) * link_rate / length
    observer_rate = observer_rate or 5 * arrival_rate
    with refusing():
        station = Station(arrival_rate, link_rate / length, 1, buffer, observer_rate=observer_rate)
        stop = Stop(time=time)
    check_run(station, stop)
    inputs = {
        "length": length,
        "link_rate": link_rate,
        "time": time,
        "observer_rate": observer_rate,
    }
    return Exercise(station, stop, {**inputs, "load": load} if load else inputs)


def packets(exercise: Exercise, seed: int, engine: str, settle: bool, workers: Workers) -> Result:
    """Run a link. With `settle`, rerun it for 2T, 3T, ... until the results stop moving."""
    station, time = exercise.station, exercise.stop.time or 0.0
    result = compare(exercise, seed, engine, workers)
    stable = result.analytical["L"] is not None
    if settle:
        result.settled = False
        for multiple in range(2, reruns(station) + 1):
            inputs = {**exercise.inputs, "time": multiple * time}
            longer = Exercise(station, Stop(time=multiple * time), inputs)
            before, result = result, compare(longer, seed, engine, workers)
            result.settled = stable and _alike(before.simulated, result.simulated)
            if result.settled:
                break
        result.notes.append(_settling_note(station, result))
    result.analytical.setdefault("Pblock", 0.0 if stable else None)
    if result.counts["arrivals"]:
        result.simulated.setdefault("Pblock", 0.0)
    if not stable:
        growth = (station.arrival_rate - station.service_rate) * result.inputs["time"] / 2
        size = f"about (lambda - mu) x T / 2 = {growth:,.0f} packets on average"
        result.notes = [
            "No steady state: with no buffer limit the line grows without end.",
            f"Expect {size}." if growth >= 1 else "At load 1 it grows as the square root of T.",
            *(note for note in result.notes if note not in solve(station).notes),
        ]
    if not result.observations:
        result.notes.append("No observer came, so there is no E[N] or P_idle; run for longer.")
    return result


def _settling_note(station: Station, result: Result) -> str:
    """Say whether the results settled. Two runs can agree by chance, so ask theory as well."""
    time = result.inputs["time"]
    needed = time_needed(station) if theory_of(station).stable else 0.0
    takes = f"it takes about T = {float(f'{needed:.2g}'):,.12g} s for 95% of runs to land within 5%"
    if not result.settled:
        return f"The results did not settle by T = {time:g} s" + (
            f"; {takes}." if needed > time else "."
        )
    if needed > time:
        return f"The 5% rule was met at T = {time:g} s, but T is still too short: {takes}."
    return f"The results settled by T = {time:g} s."


def time_needed(station: Station) -> float:
    """Give the T at which 95% of runs have E[N], P_idle and P_loss within 5% of theory."""
    exact = theory_of(station).measures
    try:
        chain = RunMoments(chain_of(station), 50_000)
        keys = [key for key in ("L", "Po", "Pblock") if key == "L" or exact.get(key, 0) >= RARE]
        scatter = max(chain.scatter(key) / exact[key] ** 2 for key in keys)
    except OverflowError:  # the line wanders like a random walk over so many states
        scatter = 4 * min(exact["L"], (station.capacity or inf) - exact["L"] + 1) ** 2
    looks = 1 / (exact["L"] * (station.observer_rate or inf))  # the observers' own noise
    return (Z95 / SETTLED) ** 2 * (scatter / station.arrival_rate + looks)


def reruns(station: Station) -> int:
    """Give the greatest multiple of T to try. A line that grows without end cannot settle."""
    return MOST_RERUNS if theory_of(station).stable else 2


def _alike(before: dict[str, float], after: dict[str, float]) -> bool:
    """Say whether E[N], P_idle and P_loss have all moved by less than 5%."""
    if "L" not in before:
        return False
    pairs = ((key, before.get(key, 0.0), after.get(key, 0.0)) for key in ("L", "Po", "Pblock"))
    return all(
        abs(new - old) < SETTLED * old or (key in SHARES and max(old, new) < RARE)
        for key, old, new in pairs
    )


class PacketOptions(Spread, Engine):
    """The link and its traffic."""

    unit = "seconds"
    load: float | None = option("--load --rho X", LOAD, "lambda x length / link rate", "lambda")
    arrival_rate: float | None = option("--lambda X", FREQUENCY, "packets per second", "lambda")
    buffer: int | None = option(
        "--buffer K", CHANNELS, "packets held, the one sent too", "capacity"
    )
    length: float = preset(2000.0, option("--length BITS", RATE, "mean packet length", "length"))
    link_rate: float = preset(1e6, option("--link-rate X", RATE, "bits per second", "link_rate"))
    time: float = preset(1000.0, option("--time T", DURATION, "seconds to simulate", "time"))
    observer_rate: float | None = option(
        "--observer-rate X", FREQUENCY, "looks per second (default 5 x lambda)", "observer_rate"
    )
    settle: bool = switch("--settle", "rerun for 2T, 3T, ... until results move under 5%")


def adapter(options: PacketOptions) -> Iterator[Report]:
    """Run the packet link."""
    options = options.in_one_unit()
    if not (options.load or options.arrival_rate):
        loads = "0.5:1.5:0.1" if options.buffer else "0.25:0.95:0.1"
        options.sweeps["load"] = LOAD.read_range(loads)
    links = [
        link(p.length, p.link_rate, p.time, p.load, p.arrival_rate, p.buffer, p.observer_rate)
        for p in options.points()
    ]
    swept, engine = options.swept(), options.engine or "fast"
    if options.settle:
        for each in links:
            check_run(each.station, Stop(time=reruns(each.station) * each.inputs["time"]))
        if swept and "time" not in swept:
            swept.append("time")
    tasks = [partial(packets, each, options.seed, engine, options.settle) for each in links]
    work = sum(expected_work(each.station, each.stop) for each in links)
    yield Report("packets", options.spread(tasks, work, engine), swept, "packets on a link")


COMMAND = Command(
    "a network link with a buffer (M/M/1 and M/M/1/K)",
    "waitline packets --buffer 10 25 50 --plot loss.png",
    PacketOptions,
    adapter,
    sweeps=("time", "observer_rate", "link_rate", "length", "capacity", "lambda"),
    main="--load --lambda --buffer --length --link-rate --time --settle --seed --format --plot",
)
