"""Open networks: Jackson's exact values, and the cases that the approximation must reduce to."""

import random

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


@pytest.mark.parametrize("cv", [0, 0.5, 1.5])
def test_one_channel_with_poisson_arrivals_is_pollaczek_khinchine(cv):
    (station,) = solve_two_moments([Node(5, 1, 4, service_cv=cv)])
    assert station["Lq"] == pytest.approx(0.8**2 * (1 + cv**2) / (2 * 0.2))


def test_immediate_feedback_is_takacs_exact_queue():
    # Visits of exactly 1, repeated with chance 1/2, add up to a mean of 2 and a mean square of 6.
    (station,) = solve_two_moments([Node(1, 1, 0.25, ((0, 0.5),), service_cv=0)])
    line = 0.25**2 * 6 / (2 * 0.5)
    assert station == pytest.approx({"L": line + 0.5, "Lq": line, "rho": 0.5, "throughput": 0.5})
