"""The main study: simulate a station, set theory beside it and judge the gap."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from analytical import Theory
from simulation import Station, Stop, simulate
from simulation.outcome import Outcome, Step
from simulation.station import FAST
from waitline.core.errors import InputError, refusing
from waitline.core.judging.tolerance import ROUNDING
from waitline.core.judging.usual_ranges import HANDLED, ranges_for
from waitline.core.judging.verdict import Claim, judge
from waitline.core.limits import check_run
from waitline.core.parallel.workers import Workers, replicate
from waitline.core.result import Result
from waitline.core.theory import described, measures_of, theory_of

FIRST_LENGTH = 2000  # of a precision study's runs, unless n says otherwise
EXACT_STEPS = 1e6  # so many additions to a clock lose less than ROUNDING of a step


def run(
    station: Station,
    n: int | None = None,
    *,
    seed: int = 1,
    engine: str | None = None,
    warmup: float = 0,
    replications: int | None = None,
    precision: float | None = None,
    trace: Callable[[Step], None] | None = None,
    workers: Workers | None = None,
    time: float | None = None,
    outcomes: list[Outcome] | None = None,
) -> Result:
    """Simulate n arrivals, or those up to a `time`. One run gets a verdict, and several intervals.

    `warmup` is the part of the n, or of the `time`, that is discarded.
    `precision` (0.01 for 1%) chooses the warm-up, the length and the replications itself,
    starting from runs of n. The engine defaults to `events` for one run, else to `fast`.
    The replications' own results are added to `outcomes`.
    """
    stop = checked_stop(station, n, warmup, replications, precision, time)
    workers = workers or Workers()
    theory = theory_of(station)
    result = described(station, theory)
    options = {
        "warmup": stop.warmup_time or stop.warmup,
        "replications": replications,
        "precision": precision,
    }
    chosen = {name: value for name, value in options.items() if value}
    length = {"time": float(time)} if time else {"n": stop.arrivals}
    result.inputs = {**length, **result.inputs, **chosen, "seed": seed}
    if trace and (replications or precision):
        raise InputError("a trace follows one run, so it cannot go with replications")
    if engine == "fast" and station.bare().needs_events:
        raise InputError(f"--engine fast cannot run {_beyond_fast(station)}; leave it out")
    if precision and theory.stable:
        from .precision import refine

        refine(result, station, precision, n or FIRST_LENGTH, seed, engine or "fast", workers)
    elif replications:
        outcomes = [] if outcomes is None else outcomes
        outcomes += replicate(station, stop, seed, range(replications), engine or "fast", workers)
        _summarise(result, station, stop, theory, outcomes)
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
        if theory.exact and "L" in theory.measures and not station.class_service:
            _judge(result, station, stop, theory, workers)
        if precision:
            result.notes.append(
                "No precision can be reached: in an overloaded system W and Wq grow with the "
                "length of the run. This is one run."
            )
    if time:
        _add_transient(result, station, time, stop.warmup_time)
    if not precision:
        result.notes += _start_notes(station, stop, theory)
    return result.nested()


def _beyond_fast(station: Station) -> str:
    """Name what only the event loop can run."""
    if station.population or station.priorities:
        return "a population or priorities"
    names = sorted(station.features - FAST) or ["longest"]
    flags = ("-M inf" if name == "unlimited" else f"--{name.replace('_', '-')}" for name in names)
    return " or ".join(flags)


def _summarise(
    result: Result, station: Station, stop: Stop, theory: Theory, outcomes: list[Outcome]
) -> None:
    """Put replications into a result, with what there is to say of their intervals."""
    from waitline.core.judging.intervals import few_events_note, rare_times_note, summarise
    from waitline.core.judging.warmup import start_note

    summarise(result, station, outcomes, timed=bool(stop.time))
    result.notes += few_events_note(result)
    result.notes += rare_times_note(station, result.counts["arrivals"], len(outcomes))
    if theory.stable and not stop.time:
        waiting = theory.measures.get("Pwait", result.simulated.get("Pwait", 0.0))
        result.notes += start_note(station, stop, len(outcomes), waiting)
    if station.longest:
        result.notes.append("The longest wait, stay and line are each run's, averaged over runs.")


def _add_transient(result: Result, station: Station, time: float, warmup: float) -> None:
    """Add the exact means of a timed run, and say how they differ from the long run's."""
    from waitline.core.theory import transient_of

    result.transient = transient_of(station, time, warmup)
    result.arrivals_needed = None
    note = "A run starts empty, arrivals end at T, and those present then are still served."
    if station.patience:
        note = f"{note[:-1]} or give up. The counts stop at T, but Pabandon does not."
    if None in result.analytical.values():
        note += " So it has an answer even when overloaded."
    elif result.analytical:
        note += " The formulas are for the long run, and need not match."
    if warmup:
        note += " Those who arrive in the warm-up are left out, and time averages begin at its end."
    if result.transient:
        note += f" The transient values are the exact means over {warmup:.12g}..T."
    nobody = "Nobody arrived between the warm-up and T." if warmup else "Nobody arrived by T."
    result.notes.append(note if result.counts["arrivals"] else nobody)


def _start_notes(station: Station, stop: Stop, theory: Theory) -> list[str]:
    """Point out a start that decides the result."""
    if station.population and not (stop.warmup or stop.warmup_time):
        from waitline.core.judging.warmup import starts_in_step

        if starts_in_step(station):
            return [
                "All members begin an absence at time 0, so they arrive in step at first. With "
                "-n and --warmup, or --precision, they start in their steady state."
            ]
    one_line = not (station.lines or station.unlimited)
    if theory.stable and one_line and stop.arrivals and stop.arrivals <= station.servers:
        return ["With no more arrivals than channels, nobody can have to wait."]
    return []


def checked_stop(
    station: Station,
    n: int | None,
    warmup: float,
    replications: int | None,
    precision: float | None,
    time: float | None = None,
) -> Stop:
    """Check a run against itself and the limits, and give its stopping rule."""
    if precision is not None and (warmup or replications):
        raise InputError("--precision chooses the warm-up and the replications itself; give one")
    if precision is not None and not 0 < precision < 1:
        raise InputError(f"the precision is {precision:g}; it must be above 0 and below 1 (100%)")
    if replications is not None and replications < 2:
        raise InputError(f"an interval needs 2 replications or more, not {replications}")
    if time is not None:
        _check_timed(n, precision)
    elif n is None and precision is None:
        raise InputError("the number of arrivals is missing; give -n, or --precision, or --time")
    with refusing():
        if time is not None:
            stop = Stop(time=time, warmup_time=float(warmup or 0))
        elif warmup and not isinstance(warmup, int):
            raise InputError("--warmup counts customers beside -n, so it must be a whole number")
        else:
            stop = Stop(FIRST_LENGTH if n is None else n, warmup=int(warmup or 0))
    check_run(station, stop, replications or 1)
    if precision and theory_of(station).stable:
        from .precision import first_stage

        first_stage(station, precision, n or FIRST_LENGTH)
    return stop


def _check_timed(n: int | None, precision: float | None) -> None:
    """Refuse what cannot go with a timed run."""
    if n is not None:
        raise InputError("-n and --time each say when arrivals end; give one")
    if precision:
        raise InputError(
            "--precision lengthens runs to find the steady state, so it cannot go with --time; "
            "give --replications, and four times as many to halve an interval"
        )


def _judge(result: Result, station: Station, stop: Stop, theory: Theory, workers: Workers) -> None:
    """Add the usual ranges and the verdict to the result of one run."""
    # Serving by priority changes who waits, but not how many do or for how long in all.
    plain = replace(station.bare(), priorities=(), preempt=False, longest=False)
    if not plain.features <= HANDLED:
        return
    if station.priorities:
        if stop.warmup or stop.time:  # who waits then decides how much of it is measured
            return
        if station.preempt and not plain.is_classic:  # only in M/M/c do interruptions cancel out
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
    # Where nothing is left to chance a range has no width, and the clock's rounding would show.
    blur = ROUNDING * max(1.0, result.counts["arrivals"] / EXACT_STEPS)
    sizes = {"W": 1 / station.service_rate, "Wq": 1 / station.service_rate, "throughput": 0.0}
    values = {key: result.simulated[key] for key in keys}
    claims = {key: Claim(x, blur * (x + sizes.get(key, 1.0))) for key, x in values.items()}
    loses = {"Pblock", "Pabandon"} & {*result.analytical, *result.simulated}
    far = judge(result, claims, ranges, theory, unshown=() if loses else ("throughput",))
    if far:
        result.notes.append(
            f"Far outside the usual range: {', '.join(far)}. Fewer than 2 correct runs in 100 "
            "stray so far; see whether another seed does too."
        )
