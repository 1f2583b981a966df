"""The one type that every study returns and every output format reads."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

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
}
SHARES = ("Po", "rho", "Pwait", "Pblock", "Pabandon", "service_level")  # these lie in 0..1
NESTED = ("neighbours", "runs", "classes", "intervals")  # fields that hold further results


@dataclass
class Result:
    """One scenario or sweep point. The fields are the keys of a JSON entry."""

    inputs: dict[str, Any]
    analytical: dict[str, float | None] = field(default_factory=dict)
    approximation: str | None = None
    simulated: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    observations: int | None = None
    settled: bool | None = None
    given: dict[str, float] = field(default_factory=dict)
    usual_range: dict[str, tuple[float, float]] = field(default_factory=dict)
    interval: dict[str, tuple[float, float]] = field(default_factory=dict)
    fits: dict[str, bool] = field(default_factory=dict)
    verdict: str | None = None
    arrivals_needed: int | None = None
    mistakes: list[str] = field(default_factory=list)
    servers_needed: int | None = None
    decided_by: list[str] = field(default_factory=list)
    neighbours: list[Result] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    few_events: list[str] = field(default_factory=list)
    section: str | None = None
    suspects: list[str] = field(default_factory=list)
    read_from: dict[str, str] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    folder: str | None = None
    runs: list[Result] = field(default_factory=list)
    read_as: dict[str, Any] = field(default_factory=dict)
    logged: dict[str, float] = field(default_factory=dict)
    worst_hour: dict[str, Any] = field(default_factory=dict)
    states: dict[str, list[float]] = field(default_factory=dict)
    classes: list[Result] = field(default_factory=list)
    servers_scheduled: int | None = None
    steady_servers: int | None = None
    steady: dict[str, float] = field(default_factory=dict)
    average_day_servers: int | None = None
    fell_short: list[str] = field(default_factory=list)
    replayed: dict[str, float] = field(default_factory=dict)
    intervals: list[Result] = field(default_factory=list)
    totals: dict[str, Any] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    packaging: list[str] = field(default_factory=list)

    def nested(self) -> Result:
        """Move the measures named like "present 3" and "class 1 Wq" to `states` and `classes`."""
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
