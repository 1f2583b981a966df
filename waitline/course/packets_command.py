"""The options and the adapter of `waitline packets`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from simulation import Stop
from simulation.station import expected_work
from waitline.core.command import Command, option, preset, switch
from waitline.core.inputs.numbers import CHANNELS, DURATION, FREQUENCY, LOAD, RATE
from waitline.core.limits import check_run
from waitline.core.options import Engine, Spread
from waitline.core.outputs.report import Report

from .packets import link, packets, reruns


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
)
