"""What would a log's real customers have met on so many channels, and does M/M/c agree?"""

from __future__ import annotations

import math
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from operator import add, le, mul, sub

from simulation import Station
from simulation.general import simulate_log
from waitline.centre.tables.log import Log
from waitline.core.errors import InputError, refusing
from waitline.core.inputs.units import HOUR, UNITS
from waitline.core.limits import LEAST_RATE, MOST_RATE, check_station
from waitline.core.result import Result
from waitline.core.theory import described, inputs_of, theory_of

from .opening_hours import by_time_of_day, gaps_of, open_stretches, ticks_per_second

MOST_HOURS = 200_000  # open hours; a longer log is not looked at hour by hour
SLIGHT = 1e-4  # of a log's span: a first gap this short moves no measure's third digit


class Replay:
    """A log, and what is known of it whatever the number of channels."""

    def __init__(self, log: Log) -> None:
        """Find the open hours, the rates over those, and how the log differs from M/M/c."""
        self.log, self.stretches = log, open_stretches(log)
        times, scale = log.arrivals, log.ticks_per_unit
        # On a clock from zero, the time before the first arrival is a gap like the others.
        self.open = times[0] + math.fsum(times[x[-1]] - times[x[0]] for x in self.stretches)
        work, gaps = math.fsum(log.services), len(times) - len(self.stretches) + (times[0] > 0)
        self.rates = (
            gaps * scale / self.open if self.open else 0.0,
            len(times) * scale / work if work else 0.0,
        )
        self.usable = all(LEAST_RATE <= rate <= MOST_RATE for rate in self.rates)
        self.read_as = {
            **log.read_as,
            "span": times[-1] / scale,
            "open": self.open / scale,
            "open_stretches": len(self.stretches),
            "mean_service": work / len(times) / scale,
        }
        self.hours = self._uneven_hours()
        self.notes = [*log.notes, *left_out(log), *self._cautions()]

    def station(self, servers: int, capacity: int | None, within: float | None = None) -> Station:
        """Give the M/M/c queue with the log's rates, or with stand-ins if it has none."""
        rates = self.rates if self.usable else (1.0, 1.0)
        with refusing():
            station = Station(*rates, servers, capacity, within=within)
        check_station(station)
        return station

    def on(
        self, servers: int, capacity: int | None, within: float | None, engine: str
    ) -> tuple[Result, array[float]]:
        """Replay the log on so many channels. Also give each customer's start, in its ticks."""
        log, scale = self.log, self.log.ticks_per_unit
        station = self.station(servers, capacity, within)
        if self.usable:
            result = described(station, theory_of(station))
        else:
            known = {
                k: v for k, v in inputs_of(station).items() if k not in ("lambda", "mu", "load")
            }
            result = Result(known, notes=["The log gives no usable rates, so there is no theory."])
        result.inputs = {"n": len(log.arrivals), **result.inputs}
        if log.unit:
            result.inputs["unit"] = log.unit

        # A wait of exactly `within` is on time, however that rounds.
        ticks = None if within is None else within * scale * (1 + 1e-14)
        in_ticks = Station(1, 1, servers, capacity, within=ticks)
        outcome, starts = simulate_log(in_ticks, (log.arrivals, log.services), engine)
        to_units = {"W": 1 / scale, "Wq": 1 / scale, "throughput": scale}
        measures = self._while_open(outcome.measures, starts, outcome.counts["served"])
        result.simulated = {key: x * to_units.get(key, 1) for key, x in measures.items()}
        result.counts, result.read_as = outcome.counts, self.read_as
        result.logged = _waits(log.waits, ticks, scale)
        result.notes += self.notes
        if self.hours:
            self._add_worst_hour(result, starts, ticks)
        return result, starts

    def _while_open(
        self, measures: dict[str, float], starts: array[float], served: int
    ) -> dict[str, float]:
        """Take the time averages over the open hours: up to each close's last departure."""
        log, closed, busy_until = self.log, 0.0, 0.0
        for stretch in self.stretches[:-1]:
            part = slice(stretch.start, stretch.stop)
            busy_until = max(chain([busy_until], map(add, starts[part], log.services[part])))
            closed += max(0.0, log.arrivals[stretch.stop] - busy_until)
        whole = served / measures["throughput"] if closed and measures.get("throughput") else 0.0
        if whole <= closed * (1 + 1e-12):
            return measures
        scaled = {
            key: measures[key] * whole / (whole - closed)
            for key in ("L", "Lq", "rho", "throughput")
        }
        empty = max(0.0, measures["Po"] * whole - closed) / (whole - closed)
        return {**measures, **scaled, "Po": empty, "rho": min(1.0, scaled["rho"])}

    def _uneven_hours(self) -> dict[int, tuple[float, list[range]]]:
        """Give each hour of the day's rate and customers, if the rate varies beyond chance."""
        second = ticks_per_second(self.log)
        if not second or not 0 < self.open / second / HOUR < MOST_HOURS:
            return {}
        pieces: dict[int, list[tuple[range, float]]] = {}
        for slot, rows, seconds in by_time_of_day(self.log, self.stretches, HOUR):
            pieces.setdefault(slot % 24, []).append((rows, seconds))
        size, hours, uneven = UNITS[self.log.unit or ""], {}, False
        open_for = {
            hour: math.fsum(seconds for _, seconds in each) for hour, each in pieces.items()
        }
        for hour, each in sorted(pieces.items()):
            if open_for[hour] >= max(open_for.values()) / 4:
                came = sum(len(rows) for rows, _ in each)
                even = self.rates[0] * open_for[hour] / size
                uneven |= abs(came - even) > max(even / 5, 3.5 * math.sqrt(even) + len(each))
                hours[hour] = came * size / open_for[hour], [rows for rows, _ in each]
        return hours if uneven and len(hours) > 1 else {}

    def _add_worst_hour(self, result: Result, starts: array[float], ticks: float | None) -> None:
        """Set the hour of the day with the longest waits beside the average."""
        times, found = self.log.arrivals, []
        for hour, (rate, pieces) in self.hours.items():
            parts = (slice(rows.start, rows.stop) for rows in pieces)
            waits = chain.from_iterable(map(sub, starts[part], times[part]) for part in parts)
            if measures := _waits(waits, ticks, self.log.ticks_per_unit):
                found.append((measures["Wq"], rate, hour, measures))
        if found:
            _, rate, hour, measures = max(found, key=lambda each: each[:2])
            result.worst_hour = {"start": self._hour(hour), "lambda": rate, **measures}

    def _hour(self, hour: int) -> str:
        """Name an hour."""
        return f"hour {hour + 1}" if self.log.opening is None else f"{hour:02}:00"

    def _cautions(self) -> list[str]:
        """Say in what ways the log is unlike the customers that M/M/c assumes."""
        log, n, notes = self.log, len(self.log.arrivals), []
        if n < 3 or not self.open or not any(log.services):
            return []
        gaps = chain.from_iterable(
            gaps_of(memoryview(log.arrivals)[x.start : x.stop]) for x in self.stretches
        )
        spreads = [_variability(array("d", gaps)), _variability(log.services)]
        if any(abs(cv - 1) > 0.25 for cv in spreads):
            notes.append(
                "M/M/c is a poor guide here: it assumes a variability (standard deviation / mean) "
                f"of 1, and the log has {spreads[0]:.2f} for arrivals and {spreads[1]:.2f} for "
                "service."
            )
        edges = [bisect_left(log.arrivals, self.open * tenth / 10) for tenth in range(10)]
        busiest, even = max(map(sub, [*edges[1:], n], edges)), n / 10
        steady = "M/M/c assumes a steady arrival rate, and"
        if self.hours:
            (least, _), *_, (most, hour) = sorted(
                (rate / self.rates[0], h) for h, (rate, _) in self.hours.items()
            )
            notes.append(
                f"{steady} here it varies over the day from {least:.2f} to {most:.2f} times the "
                f"average, the most at {self._hour(hour)}. Do not staff for the average: `waitline "
                "plan` staffs each half hour from this log."
            )
        elif len(self.stretches) == 1 and busiest > max(1.2 * even, even + 4 * math.sqrt(even)):
            notes.append(
                f"{steady} the busiest tenth of the log has {busiest / even:.1f} times the "
                "average; see `waitline plan`."
            )
        if n >= 20 and self.open < math.fsum(log.services) / n:
            notes.append("Everyone arrives within one service time. Are both columns in one unit?")
        return notes


def set_clock(log: Log, from_zero: bool) -> None:
    """Put a log's arrivals back on the file's own clock, or tell of a first gap that is lost."""
    if from_zero:
        if log.lead is None or log.lead < 0:
            what = "at times of day or dates, which have no 0" if log.lead is None else "before 0"
            raise InputError(f"--from-zero starts the clock at 0, but there are arrivals {what}")
        if not log.lead:
            log.notes.append("The first customer arrives at 0, so --from-zero changes nothing.")
        log.arrivals = array("d", map(add, log.arrivals, repeat(log.lead)))
    elif log.gaps and log.lead:
        gap = f"{log.lead / log.ticks_per_unit:.6g}"
        log.read_as["first_gap"] = f"{gap}, left out"
        if log.lead > SLIGHT * log.arrivals[-1]:
            log.notes.append(
                f"The first gap, {gap}, is left out: the clock starts at the first arrival. "
                "--from-zero starts it at 0, as a textbook's table does."
            )


def left_out(log: Log) -> list[str]:
    """Say what share of the customers were never served, or served in no time."""
    rows, lost, zero = (int(log.read_as[key]) for key in ("rows", "never_served", "zero_length"))
    notes = []
    if lost:
        notes.append(
            f"{lost:,} of {rows:,} customers ({lost / rows:.1%}) were never served, and are left "
            "out: the real demand was that much higher."
        )
    if zero:
        notes.append(
            f"{zero:,} service(s) ({zero / len(log.services):.1%}) have zero length, and are kept."
        )
    return notes


def _waits(waits: Iterable[float], on_time: float | None, scale: float) -> dict[str, float]:
    """Give the measures of some waits in ticks, leaving out those that are not known."""
    known = array("d", (wait for wait in waits if wait >= 0))
    if not known:
        return {}
    measures = {
        "Wq": math.fsum(known) / len(known) / scale,
        "Pwait": 1 - known.count(0) / len(known),
    }
    if on_time is not None:
        measures["service_level"] = sum(map(le, known, repeat(on_time))) / len(known)
    return measures


def _variability(values: Sequence[float]) -> float:
    """Give the standard deviation over the mean."""
    count, total = len(values), math.fsum(values)
    squares = math.fsum(map(mul, values, values)) - total * total / count
    return math.sqrt(max(0.0, squares) / max(1, count - 1)) * count / total
