"""The one type that every study returns and every output format reads."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, make_dataclass
from typing import TYPE_CHECKING, Any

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
NESTED = ("neighbours", "runs", "classes", "intervals")  # fields that hold further results
# The order of the arguments, the JSON keys and the CSV columns. A new field comes after these.
ORDER = (
    "inputs", "analytical", "approximation", "simulated", "counts", "observations", "settled",
    "given", "usual_range", "interval", "fits", "verdict", "arrivals_needed", "mistakes",
    "servers_needed", "decided_by", "neighbours", "notes", "few_events", "section", "suspects",
    "read_from", "unread", "folder", "runs", "read_as", "logged", "worst_hour", "states",
    "classes", "servers_scheduled", "steady_servers", "steady", "average_day_servers",
    "fell_short", "replayed", "intervals", "totals", "missing", "packaging",
)  # fmt: skip
if TYPE_CHECKING:
    Ordered = object
else:  # a dataclass keeps each field where it was first declared
    Ordered = make_dataclass("Ordered", ORDER, init=False, repr=False, eq=False)


@dataclass(init=False, repr=False, eq=False)
class Measured:
    """A model, and what theory and simulation say of it."""

    inputs: dict[str, Any]
    analytical: dict[str, float | None] = field(default_factory=dict)
    approximation: str | None = None
    simulated: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    observations: int | None = None
    settled: bool | None = None
    interval: dict[str, tuple[float, float]] = field(default_factory=dict)
    few_events: list[str] = field(default_factory=list)
    states: dict[str, list[float]] = field(default_factory=dict)
    classes: list[Result] = field(default_factory=list)
    transient: dict[str, float] = field(default_factory=dict)
    channels: list[dict[str, float]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(init=False, repr=False, eq=False)
class Judged:
    """Whether the simulated values could be right, and where to look if not."""

    usual_range: dict[str, tuple[float, float]] = field(default_factory=dict)
    fits: dict[str, bool] = field(default_factory=dict)
    verdict: str | None = None
    arrivals_needed: int | None = None
    mistakes: list[str] = field(default_factory=list)
    suspects: list[str] = field(default_factory=list)


@dataclass(init=False, repr=False, eq=False)
class Checked:
    """What was read from another program, and a submission's runs."""

    given: dict[str, float] = field(default_factory=dict)
    section: str | None = None
    read_from: dict[str, str] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    folder: str | None = None
    runs: list[Result] = field(default_factory=list)
    packaging: list[str] = field(default_factory=list)


@dataclass(init=False, repr=False, eq=False)
class Staffed:
    """How many channels are needed, and why."""

    servers_needed: int | None = None
    servers_scheduled: int | None = None
    decided_by: list[str] = field(default_factory=list)
    neighbours: list[Result] = field(default_factory=list)


@dataclass(init=False, repr=False, eq=False)
class Logged:
    """How a table was read, and what it records."""

    read_as: dict[str, Any] = field(default_factory=dict)
    logged: dict[str, float] = field(default_factory=dict)
    worst_hour: dict[str, Any] = field(default_factory=dict)


@dataclass(init=False, repr=False, eq=False)
class Planned:
    """A plan's intervals and totals, and an interval's other staffings."""

    steady_servers: int | None = None
    steady: dict[str, float] = field(default_factory=dict)
    average_day_servers: int | None = None
    fell_short: list[str] = field(default_factory=list)
    replayed: dict[str, float] = field(default_factory=dict)
    intervals: list[Result] = field(default_factory=list)
    totals: dict[str, Any] = field(default_factory=dict)
    servers_on_shift: int | None = None
    closed: bool | None = None
    shifts: list[dict[str, Any]] = field(default_factory=list)


@dataclass
class Result(Planned, Logged, Staffed, Checked, Judged, Measured, Ordered):
    """One scenario or sweep point. The fields of its parts are the keys of a JSON entry."""

    def nested(self) -> Result:
        """Move measures named like "present 3", "class 1 Wq" and "channel 1 rho" to their parts."""
        self._nest_channels()
        classes = [
            Result({"class": rank, "lambda": rate})
            for rank, rate in enumerate(self.inputs.get("priorities", ()), 1)
        ]
        for section in ("analytical", "simulated", "interval", "counts"):
            values = getattr(self, section)
            for key in [key for key in values if " " in key]:
                kind, place, *name = key.split()
                value = values.pop(key)
                if kind == "class":
                    getattr(classes[int(place) - 1], section)[name[0]] = value
                elif section != "interval":
                    self.states.setdefault(
                        section if kind == "present" else f"{section}_over", []
                    ).append(value)
        for own in classes:
            if list(own.analytical) == ["rho"]:  # no steady state
                own.analytical = {
                    key: own.analytical.get(key) for key in ("L", "W", "Lq", "Wq", "rho", "Pwait")
                }
            own.few_events = [
                key.split()[2]
                for key in self.few_events
                if key.startswith(f"class {own.inputs['class']} ")
            ]
        self.classes, self.few_events = (
            self.classes or classes,
            [key for key in self.few_events if " " not in key],
        )
        return self

    def _nest_channels(self) -> None:
        """Give each channel its `rho`: the simulated one, or else the analytical one."""
        found = {**self.analytical, **self.simulated}
        for key in [key for key in found if key.startswith("channel ")]:
            low, high = self.interval.pop(key, (None, None))
            own = {
                "channel": int(key.split()[1]),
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
