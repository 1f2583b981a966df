"""The options and the adapter of `waitline staff`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from simulation import Station
from waitline.centre.options import Targets
from waitline.core.command import Command, choice, listed, option, switch
from waitline.core.errors import InputError
from waitline.core.inputs.numbers import CHANNELS_OR_INF, SHARE, UNLIMITED
from waitline.core.options import VARIANT_SWEEPS, Engine, Spread
from waitline.core.outputs import live
from waitline.core.outputs.report import Report
from waitline.core.parallel.workers import Workers
from waitline.core.textbook_options import Textbook

from .rate_search import RateSearch
from .study import UNEQUAL, search_for, staff
from .text import rate_parts, staff_parts


def _refuse_unequal(_: str) -> str:
    """Give a user of --each-channel the reason, which an unknown option would not."""
    raise ValueError(UNEQUAL)


class StaffOptions(Spread, Engine, Targets, Textbook):
    """A station without its M, and the targets."""

    heading = "the targets"

    max_block: float | None = option(
        "--max-block P", SHARE, "target: the highest share turned away"
    )
    no_queue: bool = switch("--no-queue", "whoever finds every channel busy is lost")
    find: str | None = option(
        "--find lambda|mu",
        choice("lambda", "mu"),
        "the highest lambda or lowest mu, for a given M",
    )
    servers: int | None = option(
        "-M --servers --channels M", CHANNELS_OR_INF, "channels, with --find", "servers"
    )
    each_channel: tuple[str, ...] = listed(
        option("--each-channel D", _refuse_unequal, "not here: compare unequal channels with run")
    )

    def optional(self) -> set[str]:
        """Let the rate that is to be found be left out."""
        return super().optional() | {self.find or ""}

    def further(self) -> dict[str, Any]:
        """Pass on -M inf, which the study refuses with its reason."""
        return {**super().further(), "unlimited": self.servers == UNLIMITED}

    def station(self) -> Station:
        """Build the station. What is to be found has a stand-in."""
        arrival_rate, service_rate = self.rates()
        rates = arrival_rate or service_rate, service_rate or arrival_rate
        return self.station_with(*rates, self.servers or 1)

    def check(self) -> None:
        """Refuse a command line that gives what is to be found, or lacks an M for --find."""
        if not self.find:
            if "servers" in self.given and self.servers != UNLIMITED:
                raise InputError(
                    "-M does not go with staff, which finds M, unless you add --find lambda or mu"
                )
            return
        if "servers" not in self.given:
            raise InputError(f"--find {self.find} needs -M, the number of channels")
        times = "arrivals" if self.find == "lambda" else "service"
        for name, spec in self.specs().items():
            if name in self.given and spec.sets == self.find:
                raise InputError(f"--find {self.find} works it out; leave out {spec.flags[0]}")
        if f"{times}_sd" in self.given:
            raise InputError(
                f"--find {self.find} scales the times, so --{times}-sd would not stay as given; "
                f"give a shape, such as --{times} gamma:CV"
            )


def adapter(options: StaffOptions) -> Iterator[Report]:
    """Find the fewest channels, or the rate that the given ones can bear."""
    options.check()
    options, engine, find = options.in_one_unit(), options.engine or "fast", options.find
    stations = [point.station() for point in options.points()]
    if options.engine == "fast" and (options.population or options.priorities):
        raise InputError("--engine fast cannot run a population or priorities; leave it out")
    if options.engine == "fast" and any(station.bare().needs_events for station in stations):
        raise InputError("--engine fast cannot run --join or --lines; leave it out")
    question = options.targets(), options.no_queue, options.seed, engine
    searches = [search_for(station, *question, Workers(), find) for station in stations]
    work = sum(RateSearch(each, find).work() if find else each.work() for each in searches)
    options.warn_of_units(stations, staffing=True)
    live.warn_if_long(work)
    how: dict[str, Any] = {x: getattr(options, x) for x in ("no_queue", "seed", "shrinkage")}
    study = partial(staff, engine=engine, find=find, **options.targets(), **how)
    tasks = [partial(study, station) for station in stations]
    results = options.with_unit(options.spread(tasks, work, engine, nested=True))
    if find:
        heading = "the highest lambda" if find == "lambda" else "the lowest mu"
        heading += " that meets the targets"
        yield Report("staff", results, options.swept(), heading, rate_parts, draw=_draw_rate)
    else:
        yield Report("staff", results, options.swept(), "how many channels are needed", staff_parts)


def _draw_rate(figure: Any, report: Report) -> None:
    """Draw the measures at the rate that was found, as those of a run are drawn."""
    from waitline.core.outputs.plot import panels

    panels(figure, report._replace(command="run"))


COMMAND = Command(
    "find the fewest channels that meet your targets, or the cheapest",
    "waitline staff --lambda 250/h --mean-service 330s --service-level 80% --within 30s",
    StaffOptions,
    adapter,
    sweeps=(*VARIANT_SWEEPS, "servers", "mu", "lambda"),
    main="--lambda --mu --mean-service --service-level --within --max-wait --max-pwait "
    "--max-abandon --patience --shrinkage --server-cost --waiting-cost --find --format",
)
