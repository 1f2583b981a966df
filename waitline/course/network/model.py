"""From a network's sections to its stations, checked as a whole."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import fsum
from typing import Any, NamedTuple

from simulation.network.model import NetworkStation
from waitline.core.errors import InputError, quoted, refusing
from waitline.core.inputs.distributions import BY_DEVIATION, carries_mean, rate_and_name
from waitline.core.inputs.units import WEEK_NOTE, common_unit, in_unit, in_weeks, times_in

from .file import Entry, Section, Sections, names_of, read_value
from .routes import ROUNDING, Routes, folded, read_routes

# The keys that give a station's times: their distribution, mean, rate and deviation.
SERVICE = ("service", "mean-service", "mu", "service-sd")
ARRIVALS = ("arrivals", "mean-interarrival", "lambda", "arrivals-sd")


class NetworkModel(NamedTuple):
    """A network that is ready to solve or simulate."""

    stations: tuple[NetworkStation, ...]
    unit: str | None  # of every rate and time
    notes: list[str]  # on how it was read


def build(sections: Sections, changes: Mapping[str, str], unit: str | None) -> NetworkModel:
    """Make the stations. `changes` gives a text for each Setting's name, and `unit` is --unit."""
    written = _changed(sections, changes)
    unit = _unit(written, unit)
    home = _home(written)
    by_visits = any("visits" in section.entries for section in written)
    if by_visits:
        routes = _routes_for_visits(written, home)
    else:
        names = names_of(sections)
        routes = [_routes(section, names) for section in written]
    stations = tuple(_station(section, own, unit) for section, own in zip(written, routes))
    _check_paths(written, stations, home)
    _check_room(written, stations, home)
    times = (
        x.entries[key].text for x in written for key in x.entries.keys() & {*SERVICE, *ARRIVALS}
    )
    notes = [WEEK_NOTE] if unit and any(map(in_weeks, times)) else []
    if by_visits and any(x.capacity or x.service != "exponential" for x in stations):
        notes.append(
            "visits names no routes, so each next station is drawn at random. With capacities or "
            "times that are not exponential, other routes may give other values; to sets them."
        )
    return NetworkModel(stations, unit, notes)


def _error(section: Section, key: str, message: str) -> InputError:
    """Make an error at a key's line, or at the station's if it has no such key."""
    return InputError(f"{section.entries.get(key, section).where}: {message}")


def _value(section: Section, key: str, default: Any = None) -> Any:
    """Read a key's value."""
    if key not in section.entries:
        return default
    text, where = section.entries[key]
    try:
        return read_value(key, text)
    except ValueError as error:
        raise InputError(f"{where}: {key} {quoted(text)}: {error}") from None


def _changed(sections: Sections, changes: Mapping[str, str]) -> list[Section]:
    """Put the settings in place of the file's keys for the same things."""
    changed = dict(sections)
    for name, text in changes.items():
        station, _, key = name.rpartition(".")
        section = changed[folded(station)]
        gone = [x for x in _replaced_by(key, text) if f"{station}.{x}" not in changes]
        entries = {x: entry for x, entry in section.entries.items() if x not in gone}
        entries[key] = Entry(text, f"--set {name}")
        changed[folded(station)] = section._replace(entries=entries)
    return list(changed.values())


def _replaced_by(key: str, text: str) -> Sequence[str]:
    """List the keys that a setting leaves no place for."""
    shape, mean, rate, deviation = SERVICE if key in SERVICE else ARRIVALS
    if key in (mean, rate):
        return [mean, rate]
    if key != shape or read_value(key, text) in BY_DEVIATION:
        return []
    return [mean, rate, deviation] if carries_mean(read_value(key, text)) else [deviation]


def _unit(sections: Sequence[Section], stated: str | None) -> str | None:
    """Give the report's unit: the one stated, or else that of the first service."""
    times = {}
    for keys in (SERVICE, ARRIVALS):
        for section in sections:
            for key in filter(section.entries.__contains__, keys):
                value = _value(section, key)
                name = f"{section.entries[key].where}: {key}"
                times[name] = times_in(value) if isinstance(value, str) else [value]
    with refusing():
        return common_unit(times, stated)


def _home(sections: Sequence[Section]) -> int | None:
    """Give the place of the station with the population, or None in an open network."""
    homes = [place for place, section in enumerate(sections) if "population" in section.entries]
    entered = [(each, key) for each in sections for key in ARRIVALS if _value(each, key)]
    if not homes and not entered:
        cure = "give a station its lambda, or a population for a closed network"
        raise _error(sections[0], "", f"nobody enters the network; {cure}")
    if len(homes) > 1:
        message = f"[{sections[homes[0]].name}] has a population too; give it all to one station"
        raise _error(sections[homes[1]], "population", message)
    if homes and entered:
        section, key = entered[0]
        closed = f"the population of [{sections[homes[0]].name}] makes the network closed"
        cure = "keep one (for time away between visits, give servers = inf and its mean-service)"
        raise _error(section, key, f"{key} brings arrivals from outside, but {closed}; {cure}")
    return homes[0] if homes else None


def _routes(section: Section, names: tuple[str, ...]) -> Routes:
    """Read a station's `to`."""
    if "to" not in section.entries:
        return ()
    with refusing(f"{section.entries['to'].where}: to"):
        return read_routes(section.entries["to"].text, names)


def _routes_for_visits(sections: Sequence[Section], home: int | None) -> list[Routes]:
    """Make routes that give each station its visits, for each one to the population's station."""
    if home is None:
        section = next(each for each in sections if "visits" in each.entries)
        raise _error(section, "visits", "visits needs a population; in an open network, write to")
    for place, section in enumerate(sections):
        if "to" in section.entries:
            raise _error(section, "to", "visits stands in place of every to; use one or the other")
        if place != home and "visits" not in section.entries:
            raise _error(section, "", f"[{section.name}] has no visits; give it some, as others do")
    if _value(sections[home], "visits", 1) != 1:
        message = "visits are counted for each one to this station; divide them all by its own"
        raise _error(sections[home], "visits", message)
    visits = {place: _value(each, "visits") for place, each in enumerate(sections) if place != home}
    total = fsum(visits.values())
    if total < 1 - ROUNDING:
        first, later = [*visits.items(), (home, 1 - total)], [(home, 1.0)]
    else:
        first = [(place, count / total) for place, count in visits.items()]
        back = 1 / total if total > 1 + ROUNDING else 1.0
        later = [*((place, (1 - back) * share) for place, share in first if back < 1), (home, back)]
    return [tuple(first if place == home else later) for place in range(len(sections))]


def _timing(section: Section, keys: Sequence[str], unit: str | None) -> tuple[float, str]:
    """Give the rate and the distribution of the SERVICE or the ARRIVALS. No arrivals are 0."""
    name, mean, rate, deviation = (in_unit(_value(section, key), unit) for key in keys)
    if rate == 0 and name:
        raise _error(section, "lambda", f"[{section.name}] has arrivals, so lambda cannot be 0")
    try:
        rate, shape = rate_and_name(
            name or "", 1 / mean if mean else rate or 0.0, deviation, keys[0]
        )
    except ValueError as error:  # it names the options of `run`, which are these keys with dashes
        key = keys[0] if name else keys[3]
        raise _error(section, key, str(error).replace("--", "")) from None
    if not rate and (keys == SERVICE or name or deviation is not None):
        cure = f"give it {keys[1]} or {keys[2]}"
        raise _error(section, keys[0], f"[{section.name}] has no mean for its {keys[0]}; {cure}")
    return rate, shape


def _station(section: Section, routes: Routes, unit: str | None) -> NetworkStation:
    """Make one station."""
    service_rate, service = _timing(section, SERVICE, unit)
    arrival_rate, arrivals = _timing(section, ARRIVALS, unit)
    servers, capacity = _value(section, "servers", 1) or None, _value(section, "capacity") or None
    if capacity and not servers:
        cure = f"for {capacity} places and no line, write servers = {capacity}"
        raise _error(section, "capacity", f"servers = inf has room for everyone; {cure}")
    if capacity and servers and capacity < servers:
        message = f"the capacity counts those in service too, so it must be {servers} or more"
        raise _error(section, "capacity", f"[{section.name}] has {servers} servers; {message}")
    if "when-full" in section.entries and "capacity" not in section.entries:
        cure = "give it a capacity, or leave when-full out"
        raise _error(section, "when-full", f"[{section.name}] is never full; {cure}")
    return NetworkStation(
        name=section.name,
        service_rate=service_rate,
        service=service,
        servers=servers,
        arrival_rate=arrival_rate,
        arrivals=arrivals,
        routes=routes,
        capacity=capacity,
        blocks=_value(section, "when-full") == "block" and capacity is not None,
        population=_value(section, "population", 0),
    )


def _reached(starts: Iterable[int], links: Sequence[Sequence[int]]) -> set[int]:
    """Find the stations that links lead to from some others, those included."""
    found = set(starts)
    unexplored = list(found)
    while unexplored:
        new = set(links[unexplored.pop()]) - found
        found |= new
        unexplored += new
    return found


def _check_paths(
    sections: Sequence[Section], stations: Sequence[NetworkStation], home: int | None
) -> None:
    """Refuse a station that nobody reaches or leaves, and a closed network that leaks."""
    onward = [[place for place, _ in station.routes] for station in stations]
    backward: list[list[int]] = [[] for _ in stations]
    for place, targets in enumerate(onward):
        for target in targets:
            backward[target].append(place)
    totals = [fsum(chance for _, chance in station.routes) for station in stations]
    exits = [place for place, total in enumerate(totals) if total < 1 - ROUNDING]
    if home is not None and exits:
        section, total = sections[exits[0]], totals[exits[0]]
        cure = "make them 100% (write 1/3 for 33%)" if total else "give it a to"
        message = f"the routes from [{section.name}] add up to {total * 100:.10g}%"
        raise _error(section, "to", f"{message}, but nobody leaves a closed network; {cure}")
    starts = [place for place, x in enumerate(stations) if x.arrival_rate or x.population]
    reached = _reached(starts, onward)
    for place, section in enumerate(sections):
        if place not in reached:
            cure = "name it in the to of a station that has customers"
            raise _error(section, "", f"nobody reaches [{section.name}]; {cure}")
    free = _reached(exits if home is None else [home], backward)
    if trapped := [section for place, section in enumerate(sections) if place not in free]:
        if home is None:
            fault = "can ever leave the network; let some station's to add up to less than 100%"
        else:
            fault = f"has a way back to [{sections[home].name}]; add a route that leads there"
        raise _error(trapped[-1], "to", f"nobody at [{trapped[-1].name}] {fault}")


def _check_room(
    sections: Sequence[Section], stations: Sequence[NetworkStation], home: int | None
) -> None:
    """Refuse a capacity that leaves open what becomes of those who find no room."""
    fed = {to for place, each in enumerate(stations) for to, _ in each.routes if to != place}
    for place, section in enumerate(sections):
        rule = _value(section, "when-full")
        if home is not None and rule == "lose":
            raise _error(section, "when-full", "a closed network loses nobody; write block")
        if stations[place].capacity and place in fed and not rule:
            cure = "add when-full = block" + (" or when-full = lose" if home is None else "")
            message = f"those who come from another station may find [{section.name}] full"
            raise _error(section, "capacity", f"{message}; {cure}")
    if home is not None and all(station.capacity for station in stations):
        room = sum(station.capacity or 0 for station in stations)
        if stations[home].population > room:
            message = f"the population does not fit in the stations' {room:,} places"
            raise _error(sections[home], "population", f"{message}; lower it, or raise a capacity")
