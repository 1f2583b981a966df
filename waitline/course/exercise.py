"""What the classic exercises share: a station, its stopping rule and the exercise's own inputs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from simulation import Station, Stop, simulate
from waitline.core.parallel.workers import Workers
from waitline.core.result import Result
from waitline.core.theory import described, theory_of


@dataclass(frozen=True)
class Exercise:
    """A station, when its run stops, and the exercise's own names for its inputs."""

    station: Station
    stop: Stop
    inputs: dict[str, Any]


def compare(exercise: Exercise, seed: int, engine: str, workers: Workers) -> Result:
    """Simulate an exercise and set theory beside it."""
    station = exercise.station
    result = described(station, theory_of(station))
    result.inputs.update(exercise.inputs, seed=seed)
    outcome = simulate(station, exercise.stop, seed=seed, engine=engine, progress=workers.progress)
    result.simulated, result.counts = outcome.measures, outcome.counts
    if station.observer_rate:  # L and Po are then what the observers saw, or nothing
        del result.simulated["L"], result.simulated["Po"]
        result.simulated = {**outcome.observed, **result.simulated}
        result.observations = outcome.observations
    return result
