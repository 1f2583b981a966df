"""Open networks: Jackson's exact values, and the cases that the approximation must reduce to."""

import random
from math import exp, sqrt

import pytest

from analytical import solve_network
from analytical.nodes import Node
from analytical.open_network import solve_jackson, solve_two_moments


def random_network(seed):
    draw = random.Random(seed)
    size = draw.randint(1, 6)
    return [
        Node(
            draw.uniform(25, 40),
            draw.choice([1, 1, 2, 5]),
            draw.uniform(0.1, 1),
            tuple((to, draw.uniform(0, 0.75 / size)) for to in range(size)),
        )
        for _ in range(size)
    ]


@pytest.mark.parametrize("solve", [solve_jackson, solve_two_moments])
@pytest.mark.parametrize("seed", range(20))
def test_exponential_networks_agree_with_the_solution_in_fractions(solve, seed):
    nodes = random_network(seed)
    exact = solve_network(
        [node.arrival_rate for node in nodes],
        [node.service_rate for node in nodes],
        [[chance for _, chance in node.routes] for node in nodes],
        [node.servers for node in nodes],
    )
    for found, station in zip(solve(nodes), exact.stations):
        expected = {key: station[key] for key in ("L", "Lq", "rho", "throughput")}
        assert found == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("solve", [solve_jackson, solve_two_moments])
def test_only_the_mean_of_a_delay_matters(solve):
    delay = Node(0.25, None, 1, ((1, 1.0),), service_cv=0)
    away, desk = solve([delay, Node(4, routes=((0, 0.5),))])
    assert away == pytest.approx({"L": 8, "Lq": 0, "throughput": 2})
    assert desk == pytest.approx({"L": 1, "Lq": 0.5, "rho": 0.5, "throughput": 2})


@pytest.mark.parametrize("cv", [0, 0.5, 1.5, 5])
def test_one_channel_with_poisson_arrivals_is_pollaczek_khinchine(cv):
    (station,) = solve_two_moments([Node(5, 1, 4, service_cv=cv)])
    assert station["Lq"] == pytest.approx(0.8**2 * (1 + cv**2) / (2 * 0.2))


def test_immediate_feedback_is_takacs_exact_queue():
    # Visits of exactly 1, repeated with chance 1/2, add up to a mean of 2 and a mean square of 6.
    (station,) = solve_two_moments([Node(1, 1, 0.25, ((0, 0.5),), service_cv=0)])
    line = 0.25**2 * 6 / (2 * 0.5)
    assert station == pytest.approx({"L": line + 0.5, "Lq": line, "rho": 0.5, "throughput": 0.5})


def test_a_busy_station_passes_on_the_spread_of_its_service():
    # Departures: 1 + 0.5^2 (4 - 1) / sqrt(4) = 11/8. Of those, 80% go on: 0.8 x 11/8 + 0.2 = 1.3.
    first, second = solve_two_moments([Node(0.5, 4, 1, ((1, 0.8),), service_cv=2), Node(1.6)])
    assert first["Lq"] == pytest.approx((1 + 4) / 2 * 4 / 23)  # M/M/4 at load 1/2 has 4/23
    assert second["Lq"] == pytest.approx((1.3 + 1) / 2 * 0.5)


def test_regular_arrivals_shorten_a_line_by_kraemer_and_langenbach_belz():
    (station,) = solve_two_moments([Node(2, 1, 1, arrival_cv=0)])
    assert station["Lq"] == pytest.approx(0.5 * 0.5 * exp(-2 / 3))


def test_nobody_waits_where_gaps_and_services_are_constant():
    (station,) = solve_two_moments([Node(1, 1, 0.95, arrival_cv=0, service_cv=0)])
    assert station["Lq"] == 0


def test_a_loop_agrees_with_the_equations_solved_by_hand():
    # Both loads are 1/2. Constant service counts as a spread of 0.2, so b's arrivals have
    # 0.75 a + 0.05. Half of b's departures return, with 0.5 (0.75 b + 0.25) + 0.5, and meet as many
    # from outside, with 3. Two equal streams at load 1/2 keep half of their mean spread:
    # a = 0.5 + 0.25 (3 + 0.375 b + 0.625), so a = 1.4109375 / 0.9296875 and b is above 1 too.
    a = 1.4109375 / 0.9296875
    nodes = [Node(4, 1, 1, ((1, 1.0),), arrival_cv=sqrt(3), service_cv=0)]
    first, second = solve_two_moments([*nodes, Node(4, routes=((0, 0.5),))])
    assert first["Lq"] == pytest.approx(a / 2 * 0.5)
    assert second["Lq"] == pytest.approx((0.75 * a + 0.05 + 1) / 2 * 0.5)


@pytest.mark.parametrize(
    ("first", "second", "fit"),
    [
        ({"arrival_cv": 2}, {}, True),
        ({"arrival_cv": 2.1}, {}, False),
        ({"service_cv": 2}, {}, True),
        ({"service_cv": 2.1}, {}, False),
        ({"service_cv": 5, "servers": None}, {}, True),
        ({}, {"service_cv": 5}, True),
        ({}, {"service_cv": 5, "servers": 2}, False),
        ({"service_cv": 0}, {"service_cv": 0, "service_rate": 1.25}, True),
        ({"service_cv": 0}, {"service_cv": 0}, False),
        ({"service_cv": 0}, {"service_cv": 0.4}, True),
    ],
)
def test_where_the_method_is_unfit_only_exact_measures_are_given(first, second, fit):
    nodes = [
        Node(1.1, arrival_rate=1, routes=((1, 1.0),), **first),
        Node(**{"service_rate": 1.1, **second}),
    ]
    for node, station in zip(nodes, solve_two_moments(nodes)):
        exact = {"throughput": 1}
        if node.servers:
            exact["rho"] = 1 / (node.service_rate * node.servers)
        assert set(station) == {*exact, *(["L", "Lq"] if fit else [])}
        assert {key: station[key] for key in exact} == pytest.approx(exact)
