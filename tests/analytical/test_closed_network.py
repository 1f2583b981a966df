"""Closed networks against exact fractions, limits and published examples."""

import decimal
import random
from fractions import Fraction
from math import fsum

import pytest

from analytical.closed_network import solve_closed
from analytical.nodes import Node


def ring(population, *stations):
    """Make stations that are visited in turn, each given as (service rate, servers)."""
    return [
        Node(
            rate,
            servers,
            routes=(((i + 1) % len(stations), 1.0),),
            population=population * (i == 0),
        )
        for i, (rate, servers) in enumerate(stations)
    ]


def random_network(seed):
    """Give a network and its visits. Traffic made of closed tours is in balance everywhere."""
    draw = random.Random(seed)
    size = draw.randint(1, 6)
    tours = [draw.sample(range(size), size)]
    tours += [draw.sample(range(size), draw.randint(1, size)) for _ in range(3)]
    traffic = [[0] * size for _ in range(size)]
    for tour in tours:
        count = draw.choice([1, 2, 7, 1000])
        for here, there in zip(tour, tour[1:] + tour[:1]):
            traffic[here][there] += count
    home, population = draw.randrange(size), draw.choice([1, 2, 3, 8, 20, 40])
    nodes = [
        Node(
            draw.randint(1, 9) * 2.0 ** draw.randint(-10, 10),
            draw.choice([1, 1, 2, 3, 8, 19, 50, None]),
            routes=tuple((to, count / sum(row)) for to, count in enumerate(row) if count),
            population=population * (place == home),
        )
        for place, row in enumerate(traffic)
    ]
    return nodes, [sum(row) for row in traffic]


def in_fractions(nodes, visits):
    """Give each station's measures from the chances of its states, by the product form."""
    population = max(node.population for node in nodes)
    counts = range(population + 1)
    weights = []
    for node, visited in zip(nodes, visits):
        own = [Fraction(1)]
        for n in counts[1:]:
            own.append(own[-1] * visited / Fraction(node.service_rate) / min(n, node.servers or n))
        weights.append(own)
    for place, node in enumerate(nodes):
        rest = [1] + [0] * population
        for other in weights[:place] + weights[place + 1 :]:
            rest = [sum(rest[k] * other[n - k] for k in range(n + 1)) for n in counts]
        states = [weights[place][n] * rest[population - n] for n in counts]
        present = sum(n * states[n] for n in counts) / sum(states)
        busy = sum(min(n, node.servers or n) * states[n] for n in counts) / sum(states)
        exact = {
            "L": present,
            "Lq": present - busy,
            "throughput": busy * Fraction(node.service_rate),
        }
        if node.servers:
            exact["rho"] = busy / node.servers
        yield {key: float(value) for key, value in exact.items()}


@pytest.mark.parametrize("seed", range(60))
def test_random_networks_agree_with_exact_fractions(seed):
    nodes, visits = random_network(seed)
    for found, exact in zip(solve_closed(nodes), in_fractions(nodes, visits)):
        assert found == pytest.approx(exact, rel=1e-9, abs=0)


def test_many_users_on_many_channels_where_mean_value_analysis_breaks_down():
    think, app, database = solve_closed(ring(120, (0.2, None), (1, 16), (20, 1)))
    assert think["throughput"] == pytest.approx(15.959184, rel=1e-7)
    assert app["L"] == pytest.approx(36.331056, rel=1e-7)
    assert database["L"] == pytest.approx(3.8730224, rel=1e-7)


@pytest.mark.parametrize("rate", [1e-200, 1, 1e200])
def test_equal_stations_share_the_largest_population_equally(rate):
    for station in solve_closed(ring(10_000, *[(rate, 1)] * 4)):
        assert station["L"] == pytest.approx(2500, rel=1e-12)
        assert station["throughput"] / rate == pytest.approx(10_000 / 10_003, rel=1e-12)


def test_a_saturated_station_feeds_the_others_as_a_poisson_source():
    stations = solve_closed(ring(2000, (0.01, None), (0.01, 100), (1, 2), (4, 1), (0.004, 300)))
    assert stations[1]["rho"] == pytest.approx(1, rel=1e-12)
    assert stations[0]["L"] == pytest.approx(100, rel=1e-12)
    assert stations[2]["Lq"] == pytest.approx(1 / 3, rel=1e-12)  # M/M/2 at load 1/2
    assert stations[3]["Lq"] == pytest.approx(1 / 12, rel=1e-12)  # M/M/1 at load 1/4
    assert fsum(station["L"] for station in stations) == pytest.approx(2000, rel=1e-12)


def test_one_station_of_thousands_of_channels_is_solved():
    think, pool = solve_closed(ring(10_000, (1, None), (0.1, 5000)))
    assert think["L"] == pytest.approx(500, rel=1e-12)
    assert pool["Lq"] == pytest.approx(4500, rel=1e-12)


def test_too_much_work_is_refused():
    with pytest.raises(OverflowError, match="10,000 customers"):
        solve_closed(ring(10_000, *[(1, 500)] * 20))


def test_the_callers_decimal_context_plays_no_part():
    nodes = ring(50, (0.3, None), (1.1, 3), (7, 1))
    usual = solve_closed(nodes)
    with decimal.localcontext(decimal.Context(prec=2, traps=[decimal.FloatOperation])):
        assert solve_closed(nodes) == usual
