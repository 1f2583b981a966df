"""Uniform, triangular, normal and tabled times, and ties that rounding must not break."""

import math
import random
from dataclasses import replace
from itertools import islice
from statistics import NormalDist

import pytest

from simulation import Station, Stop, draws, simulate, ticks
from simulation.fast.backend import PLAIN
from simulation.general import load_compiled
from simulation.randomness import normal_fit, shape_of
from simulation.variates import RandomTimes
from waitline.core.parallel.workers import Workers, replicate

MOMENTS = {  # mean and variance, by hand
    "uniform:5,20": (12.5, 225 / 12),
    "triangular:1,2,6": (3, 21 / 18),
    "triangular:0,3,3": (2, 0.5),
    "normal:10,1": (10, 1),
    "normal:3,2": (3, 4),
    "normal:1,0.9": (1, 0.81),
    "normal:1,0.99": (1, 0.9801),
    "table:1..8": (4.5, 63 / 12),
    "table:2=0.5,0=0.25,2=0.25,9=0": (1.5, 0.75),
}


def station_of(arrivals, service, servers=1, **others):
    rates = [1 / shape_of(name).mean for name in (arrivals, service)]
    return Station(*rates, servers, arrivals=arrivals, service=service, **others)


@pytest.mark.parametrize("name", MOMENTS)
def test_draws_have_the_mean_and_deviation_of_their_name(name):
    (mean, variance), shape, count = MOMENTS[name], shape_of(name), 20_000
    assert (shape.mean, shape.cv) == pytest.approx((mean, math.sqrt(variance) / mean))
    times = [time / 2 for time in islice(draws(1 / (2 * mean), name), count)]  # at any scale
    squares = [(time - mean) ** 2 for time in times]
    assert min(times) >= 0
    for values, expected in ((times, mean), (squares, variance)):
        error = math.sqrt(math.fsum((x - expected) ** 2 for x in values)) / count
        assert abs(math.fsum(values) / count - expected) < 4 * error


@pytest.mark.parametrize("cv", [0.001, 0.3, 0.7, 0.9])
def test_the_fitted_normal_has_the_moments_asked_for(cv):
    bell = NormalDist(*normal_fit(cv))
    low, high = max(0, 1 - 30 * cv), 1 + 30 * cv
    grid = [low + (high - low) * (i + 0.5) / 5000 for i in range(5000)]
    total, first, second = (math.fsum(x**k * bell.pdf(x) for x in grid) for k in range(3))
    assert (first / total, math.sqrt(second / total - 1)) == pytest.approx((1, cv), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("table:1=0.5,2=0.4", "add up to 0.9;"),
        ("table:0=1", "above 0"),
        ("table:1.5..3", "whole numbers"),
        ("table:1..1e9", "at most"),
        ("table:1=2,2=-1", "0 or more"),
        ("table", "the form is"),
        ("uniform:3,3", "below B"),
        ("uniform:1,inf", "finite"),
        ("triangular:1,7,6", "MODE from A to B"),
        ("normal:3,3", "cut off at zero"),
        ("normal:3,0", "use constant"),
        ("normal:0,1", "above 0"),
    ],
)
def test_a_name_that_makes_no_sense_is_refused_with_the_reason(name, reason):
    with pytest.raises(ValueError, match=reason):
        shape_of(name)


@pytest.mark.needs("numba")
def test_compiled_draws_are_the_plain_ones_to_the_last_bit():
    compiled = load_compiled(cache=True)
    for name in MOMENTS:
        plain, arrays = (
            RandomTimes(random.Random(1), 0.3, name, each) for each in (PLAIN, compiled)
        )
        assert plain.take(3000) == [*arrays.take(7), *arrays.take(2993)], name


def in_unit(unit, **others):
    """Give one model full of ties, in any unit. A change of unit keeps 12 digits at least."""
    one, two, three, five = (f"{k * unit:.13g}" for k in (1, 2, 3, 5))
    arrivals, service = f"table:{one}=0.4,{two}=0.3,{three}=0.3", f"table:{two}=0.5,{five}=0.5"
    return station_of(arrivals, service, 2, capacity=4, within=2 * unit, **others)


def by_hand(length):
    """Simulate that model in whole numbers, on the same luck."""
    station, free, leaving, now, waits, blocked = in_unit(1), [0, 0], [], 0, [], 0
    gaps = draws(station.arrival_rate, station.arrivals, purpose="arrivals 0")
    for gap, service in zip(gaps, draws(station.service_rate, station.service, purpose="service")):
        now += int(gap)
        if now >= length:
            return waits, blocked
        leaving = [time for time in leaving if time > now]
        if len(leaving) == 4:
            blocked += 1
            continue
        start = max(now, min(free))
        free[free.index(min(free))] = start + int(service)
        leaving.append(start + int(service))
        waits.append(start - now)


def assert_as_by_hand(unit, engine):
    waits, blocked = by_hand(1500)
    found = simulate(in_unit(unit), Stop(time=1500 * unit), engine=engine).measures
    expected = {
        "Wq": unit * sum(waits) / len(waits),
        "Pwait": sum(wait > 0 for wait in waits) / len(waits),
        "Pblock": blocked / (blocked + len(waits)),
        "service_level": sum(wait <= 2 for wait in waits) / (blocked + len(waits)),
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("engine", ["events", "fast"])
@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3, 1 / 60, 49, 7e-5])
def test_ties_hold_in_any_unit(unit, engine):
    assert_as_by_hand(unit, engine)


def test_without_ticks_rounding_would_break_those_ties(monkeypatch):
    monkeypatch.setattr(ticks, "in_ticks", ticks.Ticked)
    with pytest.raises(AssertionError):
        assert_as_by_hand(0.1, "fast")


def test_every_measure_comes_back_in_the_unit_of_the_user():
    def measures(unit):
        watched = {"over": 5 * unit, "percentiles": (0.6, 0.9), "longest": True, "states": 2}
        rates = (0.5 / 1.9 / unit,) * 2
        station = in_unit(unit, priorities=rates, preempt=True, **watched)
        return simulate(station, Stop(500)).measures

    whole, tenths = measures(1), measures(0.1)
    for key, value in whole.items():
        name = key.split()[-1]
        factor = 0.1 if name[0] == "W" and "over" not in name else 10 if "put" in name else 1
        assert tenths[key] == pytest.approx(value * factor, rel=1e-10), key


def test_a_constant_that_ends_as_the_next_arrives_keeps_nobody_waiting():
    steps = []
    station = Station(10, 1 / 0.3, 3, arrivals="constant", service="constant")
    assert simulate(station, Stop(300), trace=steps.append).measures["Pwait"] == 0
    assert steps[-1].time == pytest.approx(30.3, rel=1e-12)


@pytest.mark.parametrize("engine", ["events", "fast"])
def test_an_arrival_at_the_very_end_does_not_come(engine):
    station = Station(10, 20, arrivals="constant")  # ten times 0.1 adds up to less than 1
    assert simulate(station, Stop(time=1), engine=engine).counts["arrivals"] == 9


def test_the_fast_engine_names_what_it_cannot_run_and_leaves_maxima_to_the_loop():
    station = Station(1, 2, 2)
    with pytest.raises(ValueError, match="cannot run join or lines"):
        simulate(replace(station, join=(1, 0.5), lines="random"), Stop(9), engine="fast")
    for engine in ("events", "fast"):
        assert "Wq_max" in simulate(replace(station, longest=True), Stop(9), engine=engine).measures


@pytest.mark.parametrize("engine", ["events", "fast"])
def test_short_replications_in_groups_are_those_run_singly(engine):
    station, stop = in_unit(0.1, server_cost=2), Stop(time=2)
    singly = [simulate(station, stop, replication=k, engine=engine) for k in range(3, 73)]
    assert replicate(station, stop, 1, range(3, 73), engine, Workers()) == singly
