"""The one type that every study returns and every output format reads."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from simulation.outcome import PartKey

MEANINGS = {
    "Po": "share of time empty",
    "L": "mean number in system",
    "W": "mean time in system",
    "Lq": "mean number in line",
    "Wq": "mean time in line",
    "rho": "channel utilization",
    "Pwait": "chance of waiting",
    "Pblock": "share turned away",
    "Pabandon": "share who give up",
    "throughput": "served per period",
    "service_level": "share on time",
}
FURTHER = {
    "Wq_over": "share who wait longer",
    "W_over": "share who stay longer",
    "cost": "cost per period",
    "Wq_max": "longest wait",
    "W_max": "longest stay",
    "Lq_max": "longest line",
}
SHARES = ("Po", "rho", "Pwait", "Pblock", "Pabandon", "service_level")  # these lie in 0..1
NESTED = ("neighbours", "runs", "classes", "intervals", "stations")  # these hold further results
CLASS_MEASURES = ("L", "W", "Lq", "Wq", "rho", "Pwait")


@dataclass
class Result:
    """One scenario or sweep point. Its fields are the keys of a JSON entry.

    Their order is that of the arguments, the keys and the CSV columns, so a new one goes last.
    """

    # The model, and what theory and simulation say of it.
    inputs: dict[str, Any]
    analytical: dict[str, float | None] = field(default_factory=dict)
    approximation: str | None = None
    simulated: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    observations: int | None = None
    settled: bool | None = None
    # Another program's values, whether values could be right, and where to look if not.
    given: dict[str, float] = field(default_factory=dict)
    usual_range: dict[str, tuple[float, float]] = field(default_factory=dict)
    interval: dict[str, tuple[float, float]] = field(default_factory=dict)
    fits: dict[str, bool] = field(default_factory=dict)
    verdict: str | None = None
    arrivals_needed: int | None = None
    mistakes: list[str] = field(default_factory=list)
    # How many channels are needed, and why.
    servers_needed: int | None = None
    decided_by: list[str] = field(default_factory=list)
    neighbours: list[Result] = field(default_factory=list)
    # Remarks, and the measures whose intervals are only bounds.
    notes: list[str] = field(default_factory=list)
    few_events: list[str] = field(default_factory=list)
    # How a program's output was read, and a submission's runs.
    section: str | None = None
    suspects: list[str] = field(default_factory=list)
    read_from: dict[str, str] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    folder: str | None = None
    runs: list[Result] = field(default_factory=list)
    # How a table was read, and what it records.
    read_as: dict[str, Any] = field(default_factory=dict)
    logged: dict[str, float] = field(default_factory=dict)
    worst_hour: dict[str, Any] = field(default_factory=dict)
    # The numbers present, and the priority classes.
    states: dict[str, list[float]] = field(default_factory=dict)
    classes: list[Result] = field(default_factory=list)
    # Staff to schedule, an interval's other staffings, and a plan's intervals and totals.
    servers_scheduled: int | None = None
    steady_servers: int | None = None
    steady: dict[str, float] = field(default_factory=dict)
    average_day_servers: int | None = None
    fell_short: list[str] = field(default_factory=list)
    replayed: dict[str, float] = field(default_factory=dict)
    intervals: list[Result] = field(default_factory=list)
    totals: dict[str, Any] = field(default_factory=dict)
    # What a submission lacks, in its output and in its zip.
    missing: list[str] = field(default_factory=list)
    packaging: list[str] = field(default_factory=list)
    # A timed run's exact means, and unequal channels.
    transient: dict[str, float] = field(default_factory=dict)
    channels: list[dict[str, float]] = field(default_factory=list)
    # A plan's shifts.
    servers_on_shift: int | None = None
    closed: bool | None = None
    shifts: list[dict[str, Any]] = field(default_factory=list)
    # A network's stations, the busiest one, and those that can lock one another.
    stations: list[Result] = field(default_factory=list)
    bottleneck: str | None = None
    deadlock: list[str] = field(default_factory=list)
    # A design's simulated values less those of the first that it is compared with.
    difference: dict[str, float] = field(default_factory=dict)
    difference_interval: dict[str, tuple[float, float]] = field(default_factory=dict)
    # The course site's own id for a submission's author.
    student_id: str | None = None
    # How many of each shift start in an interval of a plan.
    shifts_starting: dict[str, int] = field(default_factory=dict)

    def nested(self) -> Result:
        """Move the values under a PartKey to `states`, `classes` and `channels`."""
        self._nest_channels()
        classes = [
            Result({"class": rank, "lambda": rate})
            for rank, rate in enumerate(self.inputs.get("priorities", ()), 1)
        ]
        for section in ("analytical", "simulated", "interval", "counts"):
            values = getattr(self, section)
            for key in _part_keys(values):
                value = values.pop(key)
                if key.part == "class":
                    getattr(classes[key.place - 1], section)[key.measure] = value
                elif section != "interval":
                    column = section if key.part == "present" else f"{section}_over"
                    self.states.setdefault(column, []).append(value)
        for key in _part_keys(self.few_events):
            self.few_events.remove(key)
            if key.part == "class":
                classes[key.place - 1].few_events.append(key.measure)
        for own in classes:
            if list(own.analytical) == ["rho"]:  # no steady state
                own.analytical = {key: own.analytical.get(key) for key in CLASS_MEASURES}
        self.classes = self.classes or classes
        return self

    def _nest_channels(self) -> None:
        """Give each channel its `rho`: the simulated one, or else the analytical one."""
        found = {**self.analytical, **self.simulated}
        for key in (key for key in _part_keys(found) if key.part == "channel"):
            low, high = self.interval.pop(key, (None, None))
            own = {
                "channel": key.place,
                "rho": found[key],
                "analytical_rho": self.analytical.pop(key, None),
                "simulated_rho": self.simulated.pop(key, None),
                "interval_rho_low": low,
                "interval_rho_high": high,
            }
            self.channels.append({name: x for name, x in own.items() if x is not None})

    def as_dict(self) -> dict[str, Any]:
        """Give the JSON entry. Sections that do not apply are left out."""
        entry = {item.name: getattr(self, item.name) for item in fields(self)}
        for key in NESTED:
            entry[key] = [each.as_dict() for each in entry[key]]
        always = {"notes"}
        if self.section:
            always |= {"given", "mistakes", "suspects", "missing"}
        if self.folder:
            always |= {"mistakes", "suspects", "runs", "packaging"}
        return {key: x for key, x in entry.items() if key in always or x not in (None, {}, [])}


def _part_keys(keys: Iterable[str]) -> list[PartKey]:
    """Pick the keys of parts. A caller may have typed one as text, or loaded it from JSON."""
    found = []
    for key in keys:
        if isinstance(key, PartKey):
            found.append(key)
        elif " " in key:
            part, place, *measure = key.split()
            found.append(PartKey(part, int(place), *measure))
    return found
