"""The largest jobs Waitline takes on. They are checked before any work starts."""

from __future__ import annotations

from simulation.station import Station, Stop, expected_length

from .errors import InputError

CUSTOMERS = 10**12
SERVERS = 10**6  # and places: M and K
LEAST_RATE, MOST_RATE = 1e-12, 1e12
STATES, CLASSES = 100_000, 100
# Of a plan: its busiest interval's load and calls, its rows, and the sum of their loads.
AGENTS, CALLS, INTERVALS, AGENT_INTERVALS = 5000, 100_000, 3000, 500_000
STATIONS, POPULATION = 200, 10_000  # of a network
SWEEP_POINTS = 10_000
REPLICATIONS = 10_000
ANSWER_BYTES = 1_000_000
OUTPUT_BYTES = 100_000_000  # of another program
LINE_CHARACTERS = 10_000
LOG_ROWS = 10_000_000
TABLE_COLUMNS = 2000  # a grid with a column for each minute of the day fits
CELL_CHARACTERS = 32_767  # as in Excel
TABLE_LINE_CHARACTERS = 200_000  # a hundred for each column
SHEET_ROWS = 1_048_576  # as in Excel, so a higher number is damage
WORKBOOK_BYTES = 500_000_000  # unpacked: a full sheet of ten columns
GZIP_BYTES = 1_000_000_000  # expanded: a hundred for each row
JSON_BYTES = 50_000_000  # it is parsed whole, in ten times that memory; JSON Lines are not
JSON_DEPTH = 20  # exports nest three or four levels
LISTED = 1_000_000  # customers in a run's table: it is held whole, and fits a sheet
LINE = 20_000_000  # customers waiting at once
OPEN_ENDED = 10**9  # customers in a study that chooses its own length


def check_station(station: Station) -> None:
    """Refuse a station beyond the limits."""
    rates = {
        "lambda": station.arrival_rate,
        "mu": station.service_rate,
        "the mean patience": station.patience or 1.0,
    }
    for place, (rate, _) in enumerate(station.each_channel, 1):
        rates[f"channel {place}'s rate"] = rate
    for rank, (rate, _) in enumerate(station.class_service, 1):
        rates[f"class {rank}'s service rate"] = rate
    for name, rate in rates.items():
        if not LEAST_RATE <= rate <= MOST_RATE:
            raise InputError(f"{name} comes to {rate:g}; it must be from 1e-12 to 1e12")
    if (station.states or 0) > STATES or len(station.priorities) > CLASSES:
        raise InputError(f"the most is {STATES:,} states and {CLASSES} classes")
    counts = {
        "M": station.servers,
        "the capacity K": station.capacity,
        "the population": station.population,
    }
    for name, count in counts.items():
        if count and count > SERVERS:
            raise InputError(f"{name} comes to {count:,}; it must be {SERVERS:,} at most")


def check_run(station: Station, stop: Stop, replications: int = 1) -> None:
    """Refuse a run that would take too many customers or too long a line."""
    check_station(station)
    if not 1 <= replications <= REPLICATIONS:
        raise InputError(f"{replications} replications: the most is {REPLICATIONS:,}")
    length = expected_length(station, stop)
    arrivals = stop.arrivals or length * station.without_population().total_rate
    for name, count in (("arrivals", arrivals), ("looks", length * (station.observer_rate or 0))):
        if count * replications > CUSTOMERS:
            total = count * replications
            raise InputError(f"this would take {total:.13g} {name}; the most is 1e12")
    steady = sum(rate for rate, level in station.sources if level is None)
    steady *= station.join[-1] if station.join else 1
    if station.unlimited:
        present = min(arrivals, steady / station.service_rate)
        if present > LINE and not station.population:
            raise InputError(f"about {present:,.0f} would be present at once; the most is {LINE:,}")
        return
    excess = steady - station.servers * station.service_rate
    line = excess * min(length, station.patience or length) - station.servers
    if line > LINE and not (station.capacity or station.population):
        raise InputError(
            f"the station is overloaded and its line would grow to about {line:,.0f} customers; "
            f"the most is {LINE:,}: shorten the run, add channels or give a capacity"
        )
