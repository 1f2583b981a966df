"""The options and the adapter of `waitline network`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from waitline.core.command import Command, listed, option, switch
from waitline.core.errors import InputError
from waitline.core.inputs import numbers
from waitline.core.options import Spread, Unit
from waitline.core.outputs.report import Report
from waitline.course.compare import with_differences

from .file import read_sections, read_settings
from .model import build
from .plot import draw_network
from .study import ONE_PERIOD, VISITS, Request, length_of, refuse_deadlock, study, visits_in
from .text import network_parts


class NetworkOptions(Unit, Spread):
    """What to change in a network's file, and how to run it."""

    heading = "the network"
    formulas: bool = switch("--formulas", "theory alone")
    changes: tuple[str, ...] = listed(
        option("--set STATION.KEY=VALUE", str, "change a value; several, or a range, make a sweep")
    )
    compare: bool = switch("--compare", "pair --set's values as designs; show differences")
    n: int | None = option(
        "-n N", numbers.COUNT, "arrivals from outside, or if closed cycles of the population"
    )
    time: float | None = option("--time T", numbers.DURATION, "in place of -n: the run's time")
    warmup: float | None = option(
        "--warmup X", numbers.COUNT_OR_TIME, "discard so much of the n or the T"
    )
    replications: int | None = option("--replications R", numbers.REPLICATIONS, "independent runs")
    states: int | None = option("--states K", numbers.STATES, "the chance of 0, 1, ... K present")


def adapter(options: NetworkOptions) -> Iterator[Report]:
    """Solve and simulate a network, or a sweep of it."""
    if len(options.positionals) != 1:
        raise InputError(f"network takes one file, as in: {COMMAND.example}")
    sections = read_sections(options.positionals[0])
    settings = read_settings(options.changes, sections)
    names = [each.name for each in settings]
    points = [dict(zip(names, x)) for x in options.combined([each.values for each in settings])]
    models = [build(sections, point, options.unit) for point in points]
    if len(models) > 1:  # a swept time may have several units, and the report has one
        models = [build(sections, point, models[0].unit) for point in points]
    if options.compare and options.formulas:
        raise InputError("--compare pairs simulated runs; leave out --formulas")
    pace = max(visits_in(x.stations, ONE_PERIOD) for x in models) if options.compare else None
    request = Request(*(getattr(options, name) for name in Request._fields[:-1]))._replace(
        pace=pace
    )
    lengths = [length_of(model, request) for model in models]
    work = sum(visits_in(x.stations, y) if y else VISITS[0] for x, y in zip(models, lengths))
    tasks = [partial(study, model, request) for model in models]
    work *= 0 if options.formulas else 3  # a visit takes as long as three customers of `fast`
    designs = options.spread(tasks, work, "components", nested=bool(options.replications))
    results = with_differences(designs) if options.compare else [x.result for x in designs]
    if len(results) == 1:
        refuse_deadlock(results[0])
    for result, point in zip(results, points):
        result.inputs.update({name: _value(text) for name, text in point.items()})
    kind = "closed" if "population" in results[0].inputs else "open"
    size = len(results[0].stations)
    title = f"{kind} network of {size} station{'s' * (size > 1)}"
    swept = [each.name for each in settings if len(each.values) > 1]
    yield Report("network", results, swept, title, network_parts, draw=draw_network)


def _value(text: str) -> float | str:
    """Give a setting as a number, if it is a plain one."""
    if not numbers.succeeds(numbers.exact, text):
        return text
    value = numbers.exact(text)
    return int(value) if value.denominator == 1 else float(value)


COMMAND = Command(
    "stations in series, with feedback, closed, or blocking",
    "waitline network repair-shop.ini --set test.servers=1 2",
    NetworkOptions,
    adapter,
    positionals="FILE",
    remarks="FILE has a [section] for each station, with run's options as keys (lambda = 2, "
    "mean-service = 3min, servers = 2, capacity = 5) and to = a 70%, b 20%, population, visits "
    "and when-full = lose or block. With neither -n nor --time, the run's length is chosen.",
    main="--formulas --set --compare -n --time --warmup --replications --seed --format --plot",
)
