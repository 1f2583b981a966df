"""A timed run's measures, worked out again from the list of its customers."""

from math import exp

import pytest

from analytical.from_empty import means_from_empty
from simulation import Station, Stop, simulate
from simulation.visits import customers_of
from waitline.core.theory.translating import chain_of

STATIONS = [
    Station(2, 0.4, 3, patience=4, within=1),
    Station(2, 0.5, 2, capacity=5, patience=3, within=1),
    Station(0.2, 1, 2, within=1),
    Station(2, 1, 1, pause_at=3, within=1),
    Station(1, 0.25, 2, arrivals="constant", service="constant", capacity=4, within=2),
    Station(2, 0.5, 2, join=(0.8, 0.6, 0.5), patience=2, within=1),
    Station(0.2, 0.4, 1, population=6, patience=3, within=1),
    Station(2, 0.4, 2, priorities=(1.5, 0.5), patience=4, within=1),
    Station(2, 0.5, 2, lines="shortest", patience=4, within=1),
]


def by_hand(station, stop, seed):
    opens, shuts = stop.warmup_time, stop.time
    everyone = list(customers_of(station, stop, seed))
    came = [x for x in everyone if x.arrival >= opens]
    admitted = [x for x in came if x.fate != "blocked"]
    served = [x for x in everyone if x.fate == "served"]

    def begins(x):
        return x.departure if x.start is None else x.start

    def average(spans):
        return sum(max(0, min(b, shuts) - max(a, opens)) for a, b in spans) / (shuts - opens)

    busy, reached = [], 0
    for x in served:
        busy.append((max(reached, x.arrival), x.departure))
        reached = max(reached, x.departure)
    measures = {
        "Po": 1 - average(busy),
        "L": average((x.arrival, x.departure) for x in everyone),
        "Lq": average((x.arrival, begins(x)) for x in everyone),
        "throughput": sum(opens < x.departure <= shuts for x in served) / (shuts - opens),
    }
    if admitted:
        measures["W"] = sum(x.departure - x.arrival for x in admitted) / len(admitted)
        measures["Wq"] = sum(begins(x) - x.arrival for x in admitted) / len(admitted)
        measures["Pwait"] = sum(begins(x) > x.arrival for x in admitted) / len(admitted)
        timely = [x for x in came if x.fate == "served" and x.start - x.arrival <= station.within]
        measures["service_level"] = len(timely) / len(came)
    if admitted and station.patience:
        measures["Pabandon"] = sum(x.fate == "abandoned" for x in admitted) / len(admitted)
    fates = [x.fate if x.departure <= shuts else "remaining" for x in came]
    counts = {fate: fates.count(fate) for fate in ("served", "blocked", "abandoned", "remaining")}
    return measures, {**counts, "arrivals": len(came)}


@pytest.mark.parametrize("warmup", [0, 6, 19])
@pytest.mark.parametrize("station", STATIONS)
def test_a_timed_run_measures_its_own_customers(station, warmup):
    stop = Stop(time=20, warmup_time=warmup)
    for seed in range(8):
        measures, counts = by_hand(station, stop, seed)
        for engine in ("events",) if station.needs_events else ("events", "fast"):
            outcome = simulate(station, stop, seed=seed, engine=engine)
            assert {key: outcome.measures[key] for key in measures} == pytest.approx(measures)
            assert {key: outcome.counts[key] for key in counts} == counts


def test_a_class_counts_those_who_give_up_after_closing():
    station = Station(5, 1e-6, 1, priorities=(2, 3), patience=100)  # only the first is ever served
    outcome = simulate(station, Stop(time=4))
    measures, counts = outcome.measures, outcome.counts
    quit = sum(measures[f"class {k} Pabandon"] * counts[f"class {k} arrivals"] for k in (1, 2))
    assert quit == pytest.approx(counts["arrivals"] - 1)


@pytest.mark.parametrize("engine", ["events", "fast"])
def test_observers_look_only_after_the_warm_up(engine):
    def looks(stop):
        return simulate(Station(1, 2, observer_rate=5), stop, engine=engine).observations

    assert looks(Stop(time=30, warmup_time=10)) == looks(Stop(time=30)) - looks(Stop(time=10))


def test_the_exact_share_who_give_up_includes_those_after_closing():
    station = Station(5, 1e-9, 1, patience=100)  # all give up but the first, if there is one
    exact = means_from_empty(chain_of(station), 4, None)
    assert exact["Pabandon"] == pytest.approx(1 - (1 - exp(-20)) / 20, rel=1e-4)


@pytest.mark.parametrize("capacity", [None, 40])  # each has its own solver
def test_the_exact_means_begin_after_the_warm_up(capacity):
    # With channels for all, 3 (1 - e^-t) are present at t.
    exact = means_from_empty(chain_of(Station(3, 1, 40, capacity)), 4, None, warmup=1)
    assert exact["L"] == pytest.approx(3 * (1 - (exp(-1) - exp(-4)) / 3), rel=1e-6)


@pytest.mark.parametrize("length", [{"time": 5}, {"arrivals": 50}])
def test_a_warm_up_time_needs_a_longer_time(length):
    with pytest.raises(ValueError, match="needs a longer time"):
        Stop(**length, warmup_time=5)
