"""The main study: simulate a station, set theory beside it and judge the gap."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from analytical import Theory
from simulation import Station, Stop, simulate
from simulation.outcome import Step

from ..errors import InputError, refusing
from ..judging.usual_ranges import ranges_for
from ..judging.verdict import Claim, judge
from ..limits import check_run
from ..parallel.workers import Workers, replicate
from ..result import Result
from ..theory import described, measures_of, theory_of

FIRST_LENGTH = 2000  # of a precision study's runs, unless n says otherwise


def run(
    station: Station,
    n: int | None = None,
    *,
    seed: int = 1,
    engine: str | None = None,
    warmup: int = 0,
    replications: int | None = None,
    precision: float | None = None,
    trace: Callable[[Step], None] | None = None,
    workers: Workers | None = None,
) -> Result:
    """Simulate n arrivals. One run gets a verdict; `replications` get intervals instead.

    `precision` (0.01 for 1%) chooses the warm-up, the length and the replications itself,
    starting from runs of n. The engine defaults to `events` for one run, else to `fast`.
    """
    stop = checked_stop(station, n, warmup, replications, precision)
    workers = workers or Workers()
    theory = theory_of(station)
    result = described(station, theory)
    options = {"warmup": warmup, "replications": replications, "precision": precision}
    chosen = {name: value for name, value in options.items() if value}
    result.inputs = {"n": stop.arrivals, **result.inputs, **chosen, "seed": seed}
    if trace and (replications or precision):
        raise InputError("a trace follows one run, so it cannot go with replications")
    if engine == "fast" and station.bare().needs_events:
        raise InputError("--engine fast cannot run a population or priorities; leave it out")
    if precision and theory.stable:
        from ..judging.precision import refine

        refine(result, station, precision, n or FIRST_LENGTH, seed, engine or "fast", workers)
    elif replications:
        from ..judging.intervals import few_events_note, summarise
        from ..judging.warmup import start_note

        numbers = range(replications)
        outcomes = replicate(station, stop, seed, numbers, engine or "fast", workers)
        summarise(result, station, outcomes)
        result.notes += few_events_note(result)
        if theory.stable:
            waiting = theory.measures.get("Pwait", result.simulated.get("Pwait", 0.0))
            result.notes += start_note(station, stop, replications, waiting)
    else:
        with refusing():
            outcome = simulate(
                station,
                stop,
                seed=seed,
                engine=engine or "events",
                trace=trace,
                progress=workers.progress,
            )
        result.simulated, result.counts = outcome.measures, outcome.counts
        if theory.exact:
            _judge(result, station, stop, theory, workers)
        if precision:
            result.notes.append(
                "No precision can be reached: in an overloaded system W and Wq grow with the "
                "length of the run. This is one run."
            )
    if theory.stable and (stop.arrivals or 0) <= station.servers and not precision:
        result.notes.append("With no more arrivals than channels, nobody can have to wait.")
    return result.nested()


def checked_stop(
    station: Station, n: int | None, warmup: int, replications: int | None, precision: float | None
) -> Stop:
    """Check a run against itself and the limits, and give its stopping rule."""
    if precision is not None and (warmup or replications):
        raise InputError("--precision chooses the warm-up and the replications itself; give one")
    if precision is not None and not 0 < precision < 1:
        raise InputError(f"the precision is {precision:g}; it must be above 0 and below 1 (100%)")
    if replications is not None and replications < 2:
        raise InputError(f"an interval needs 2 replications or more, not {replications}")
    if n is None and precision is None:
        raise InputError("the number of arrivals is missing; give -n, or --precision")
    with refusing():
        stop = Stop(FIRST_LENGTH if n is None else n, warmup=warmup)
    check_run(station, stop, replications or 1)
    if precision and theory_of(station).stable:
        from ..judging.precision import first_stage

        first_stage(station, precision, n or FIRST_LENGTH)
    return stop


def _judge(result: Result, station: Station, stop: Stop, theory: Theory, workers: Workers) -> None:
    """Add the usual ranges and the verdict to the result of one run."""
    # Serving by priority changes who waits, but not how many do or for how long in all.
    plain = replace(station.bare(), priorities=(), preempt=False)
    if station.priorities:
        if stop.warmup or (station.preempt and not plain.is_classic):
            return
        plain = replace(plain, within=None)
        theory = theory_of(plain)
    ranges = ranges_for(plain, stop, theory, workers)
    if station.population and not ranges.bands:
        return
    keys = [
        key
        for key in result.simulated
        if key in measures_of(plain) and not (station.preempt and key == "Pwait")
    ]
    far = judge(result, {key: Claim(result.simulated[key], 0.0) for key in keys}, ranges, theory)
    if far:
        result.notes.append(
            f"Far outside the usual range: {', '.join(far)}. Fewer than 2 correct runs in 100 "
            "stray so far; see whether another seed does too."
        )
