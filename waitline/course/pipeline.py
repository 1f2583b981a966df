"""The component model: a Source, a Fifo, a Server and a Sink in a row."""

from __future__ import annotations

from collections.abc import Callable

from simulation import Component, Fifo, Network, Server, Sink, Source, Station, Stop, Timer
from waitline.core.limits import check_run
from waitline.core.parallel.workers import Workers
from waitline.core.result import Result
from waitline.core.theory import described, theory_of

from .exercise import Exercise

MEASURES = ("W", "rho", "Pblock", "throughput")


def line(interval: float, service_time: float, queue_length: int, stop_time: float) -> Exercise:
    """Describe the pipeline as the M/M/1/K station that theory sees: K counts the one served."""
    station = Station(1 / interval, 1 / service_time, 1, queue_length + 1)
    stop = Stop(time=stop_time)
    check_run(station, stop)
    inputs = {"interval": interval, "service_time": service_time, "queue_length": queue_length}
    return Exercise(station, stop, {**inputs, "stop_time": stop_time})


def pipeline(
    exercise: Exercise, seed: int, log: Callable[[float, str, str], None] | None, workers: Workers
) -> Result:
    """Wire the four components, run them and set theory beside what the Sink saw."""
    station, until = exercise.station, exercise.inputs["stop_time"]
    network = Network(seed, log)
    source = Source(network, "source", station.arrival_rate)
    fifo = Fifo(network, "fifo", exercise.inputs["queue_length"])
    server = Server(network, "server", station.service_rate)
    sink = Sink(network, "sink")
    network.connect(source.output, fifo.input)
    fifo.feed(server)
    network.connect(server.output, sink.input)
    if workers.progress:
        _Meter(network, until, workers.progress)
    network.run(until)

    result = described(station, theory_of(station))
    result.inputs.update(exercise.inputs, seed=seed)
    result.analytical = {key: result.analytical[key] for key in MEASURES}
    blocking = fifo.dropped / source.sent if source.sent else None
    values = sink.mean_delay, min(1.0, server.busy_time / until), blocking, sink.received / until
    result.simulated = {key: value for key, value in zip(MEASURES, values) if value is not None}
    result.counts = {
        "arrivals": source.sent,
        "served": sink.received,
        "blocked": fifo.dropped,
        "abandoned": 0,
        "remaining": source.sent - sink.received - fifo.dropped,
    }
    if not sink.received:
        result.notes.append("No packet reached the sink, so there is no delay; run for longer.")
    return result


class _Meter(Component):
    """Reports how far the clock has come."""

    def __init__(self, network: Network, until: float, progress: Callable[[float], None]) -> None:
        """Report a thousand times before `until`."""
        super().__init__(network, "meter")
        self._until, self._progress, self._timer = until, progress, Timer(self, self.start)

    def start(self) -> None:
        """Report, and set the timer for the next report."""
        self._progress(self.network.now / self._until)
        self._timer.set(self.network.now + self._until / 1000)
