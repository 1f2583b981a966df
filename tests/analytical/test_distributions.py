"""Distributions and priorities, against closed forms and a chain solved in another way."""

import math
import random

import pytest

from waitline import Station, solve


def test_one_channel_has_closed_forms():
    result = solve(Station(7 / 60, 1 / 5, states=5, over=10, percentiles=(0.3, 0.9)))
    load, gap = 7 / 12, 1 / 5 - 7 / 60
    assert result.states["analytical"] == pytest.approx([(1 - load) * load**k for k in range(6)])
    assert result.states["analytical_over"][5] == pytest.approx(0.0394, abs=5e-5)
    expected = {
        "Wq_over": load * math.exp(-10 * gap),
        "W_over": math.exp(-10 * gap),
        "Wq_p30": 0,
        "Wq_p90": math.log(10 * load) / gap,
        "W_p30": -math.log(0.7) / gap,
    }
    assert {key: result.analytical[key] for key in expected} == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("load", "servers"), [(1 - 1e-9, 1), (0.999, 10**6), (1e-6, 3)])
def test_far_tails_and_extreme_stations(load, servers):
    gap = servers * (1 - load)
    result = solve(Station(load * servers, 1, servers, over=200 / gap)).analytical
    assert result["Wq_over"] == pytest.approx(result["Pwait"] * math.exp(-200), rel=1e-4, abs=0)


def followed(station, time):
    """Give the states' chances, and P(Wq > time) and P(W > time) by following one customer."""
    quits, mu, servers = 1 / (station.patience or math.inf), station.service_rate, station.servers
    top = min(station.capacity or 150, station.population or 150)
    births = [
        station.arrival_rate * (station.population - k if station.population else 1)
        for k in range(top + 1)
    ]
    weights = [1.0]
    for k in range(1, top + 1):
        weights.append(
            weights[-1] * births[k - 1] / (min(k, servers) * mu + max(0, k - servers) * quits)
        )
    found = [weight * birth for weight, birth in zip(weights[:-1], births)]
    # Place 0 is in service, and place j is j-th in line. Uniformize, and step.
    places = [sum(found[:servers]), *found[servers:], 0.0]
    rate, waits, stays = servers * mu + top * quits + mu, 0.0, 0.0
    for step in range(int(2 * rate * time) + 60):
        chance = math.exp(step * math.log(rate * time) - rate * time - math.lgamma(step + 1))
        waits, stays = waits + chance * sum(places[1:]), stays + chance * sum(places)
        places = [
            here * (1 - (servers * mu + j * quits if j else mu) / rate)
            + behind * (servers * mu + j * quits) / rate
            for j, (here, behind) in enumerate(zip(places, [*places[1:], 0.0]))
        ]
    return [weight / sum(weights) for weight in weights], waits / sum(found), stays / sum(found)


@pytest.mark.parametrize("seed", range(40))
def test_every_exponential_model(seed):
    pick = random.Random(seed).choice
    servers, population, time = pick([1, 2, 7]), pick([None, None, 1, 6, 25]), pick([0.05, 1, 4])
    capacity, patience = pick([None, servers, servers + 9]), pick([None, 0.1, 3])
    load = pick([0.3, 0.75, 3]) if capacity or patience or population else 0.75
    rate = load * servers / (population or 1)
    options = {"population": population, "states": 5, "over": time, "percentiles": (0.95,)}
    station = Station(rate, 1, servers, capacity, patience, **options)
    result, (chances, waits, stays) = solve(station), followed(station, time)
    assert result.states["analytical"] == pytest.approx([*chances, *[0] * 5][:6], abs=1e-11)
    assert result.states["analytical_over"][2] == pytest.approx(sum(chances[3:]), abs=1e-11)
    assert (result.analytical["Wq_over"], result.analytical["W_over"]) == pytest.approx(
        (waits, stays), abs=1e-9
    )
    assert followed(station, result.analytical["W_p95"])[2] == pytest.approx(0.05, abs=1e-9)


def test_machine_repair_counts_the_arrivals_who_wait():
    measures = solve(Station(0.05, 0.5, population=6)).analytical
    assert (measures["Pwait"], measures["rho"]) == pytest.approx((0.436048, 0.515485), abs=1e-6)


def test_the_largest_population():
    measures = solve(Station(1, 1, 1000, population=10**6)).analytical
    assert measures["L"] == pytest.approx(10**6 - 1000)  # as many are away as are served


def test_classes_that_keep_up_keep_their_values_in_an_overload():
    top, rest = solve(Station(2, 1, priorities=(0.5, 1.5), preempt=True)).classes
    assert top.analytical["W"] == pytest.approx(2) and rest.analytical["W"] is None
    top, _ = solve(Station(2, 1, priorities=(0.5, 1.5))).classes
    assert top.analytical["Wq"] == pytest.approx(1 / (1 - 0.5))  # the channel is always busy


def test_the_wait_in_a_very_long_line_with_a_capacity(monkeypatch):
    # At load 1 each number present is as likely, so a wait is Erlang with 1 to K - 1 stages.
    # Far below K, its tail is the mean of (K - 1 - N)+ / K with N Poisson, which is linear.
    station = Station(1, 1, capacity=20_000, over=10_000)
    quick = solve(station).analytical
    assert quick["Wq_over"] == pytest.approx((20_000 - 1 - 10_000) / 20_000, rel=1e-4)
    monkeypatch.setattr("analytical.distributions.WIDE", math.inf)  # add every term
    assert quick == pytest.approx(solve(station).analytical, rel=1e-9)
