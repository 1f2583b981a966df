"""The Markov chain of a network with capacities, against hand calculations and exact fractions."""

import pytest

from analytical.network_chain import Overloaded, solve_chain
from analytical.nodes import Node


def to(place):
    return ((place, 1.0),)


def assert_measures(found, **expected):
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-8, abs=1e-9)


def test_loss_between_two_stations():
    first, second = solve_chain([Node(4, 1, 2, to(1), 1), Node(2, capacity=1)])
    assert_measures(first, L=1 / 3, Pblock=1 / 3, admitted=4 / 3, offered=2)
    assert_measures(second, L=4 / 9, Pblock=1 / 3, throughput=8 / 9, offered=4 / 3)
    assert "blocked" not in first


def test_two_chairs():
    first, second = solve_chain([Node(1, 1, 1, to(1), 1), Node(2, capacity=1, blocks=True)])
    assert_measures(first, L=19 / 37, rho=18 / 37, blocked=1 / 37, Pblock=19 / 37, Lq=0)
    assert_measures(second, L=9 / 37, throughput=18 / 37, Pblock=0)


def test_a_closed_ring_with_blocking():
    shapes = [(1.5, 4, 10), (2, 5, 0), (1, 5, 0)]
    found = solve_chain(
        [
            Node(1 / mean, 1, 0, to((at + 1) % 3), size, True, n)
            for at, (mean, size, n) in enumerate(shapes)
        ]
    )
    assert [x["L"] for x in found] == pytest.approx([3.6838053, 3.9034585, 2.4127362])
    assert [x["blocked"] for x in found] == pytest.approx([0.28853539, 0.062937593, 0.5314688])


@pytest.mark.parametrize("rate, load", [(0.8, 1.2), (2 / 3, 1.0), (50, 75)])
def test_blocking_overloads_an_unlimited_line(rate, load):
    with pytest.raises(Overloaded) as caught:
        solve_chain([Node(1, 1, rate, to(1)), Node(1, capacity=1, blocks=True)])
    assert (caught.value.place, caught.value.load) == (0, pytest.approx(load))
