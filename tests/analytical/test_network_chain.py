"""The Markov chain of a network with capacities, against hand calculations and exact fractions."""

import random
from collections import Counter
from fractions import Fraction
from math import factorial, fsum

import pytest

from analytical import markov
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


def line(arrival_rate, rates, capacities):
    """Give single channels in series, with blocking."""
    routes = [to(place) for place in range(1, len(rates))] + [()]
    return [
        Node(rate, 1, 0 if place else arrival_rate, routes[place], capacities[place], True)
        for place, rate in enumerate(rates)
    ]


def test_the_overloaded_station_is_the_one_named():
    with pytest.raises(Overloaded) as caught:
        solve_chain(line(0.8, [4, 1, 1], [None, None, 1]))
    assert (caught.value.place, caught.value.load) == (1, pytest.approx(1.2))


def test_blocking_overloads_a_delay():
    with pytest.raises(Overloaded) as caught:
        solve_chain([Node(1, None, 3, ((1, 0.5),)), Node(1, capacity=1, blocks=True)])
    assert (caught.value.place, caught.value.load) == (0, pytest.approx(1.5, rel=1e-5))


def test_a_blocked_delay_is_the_line_of_the_next_station():
    delay, desk = solve_chain([Node(1, None, 0.5, to(1)), Node(1, capacity=1, blocks=True)])
    assert_measures(delay, L=0.5 + 0.5, Lq=0, throughput=0.5)  # M/M/inf, and M/M/1's Lq
    assert_measures(desk, L=0.5)
    assert not {"rho", "blocked", "Pblock"} & set(delay)


def test_loss_relieves_an_unlimited_station():
    """The desk passes on one for each two phases of rate 2, so the next station is E2/M/1."""
    _, second = solve_chain([Node(2, 1, 2, to(1), 1), Node(1.25)])
    root = (4.2 - (4.2**2 - 4 * 2.56) ** 0.5) / 2  # of x = (2 / (2 + 1.25 (1 - x)))^2
    assert_measures(second, L=0.8 / (1 - root), rho=0.8, offered=1)


@pytest.mark.parametrize(
    "rate, servers, size", [(3, 2, 7), (1, 1, 5000), (9, 3, 2000), (1e-4, 1, 99)]
)
def test_one_station_is_mmck(rate, servers, size):
    weights = [Fraction(1)]
    for count in range(1, size + 1):
        weights.append(weights[-1] * Fraction(str(rate)) / min(count, servers))
    total = sum(weights)
    (found,) = solve_chain([Node(1, servers, rate, capacity=size)])
    mean = sum(count * weight for count, weight in enumerate(weights)) / total
    assert_measures(found, L=float(mean), Pblock=float(weights[-1] / total))


def test_capacities_that_never_bind_give_the_product_form():
    think, desk = solve_chain([Node(1, None, 0, to(1), population=6), Node(4, 1, 0, to(0), 6)])
    weights = [4.0**-count / factorial(6 - count) for count in range(7)]
    assert_measures(desk, rho=1 - weights[0] / fsum(weights), Pblock=0)
    assert think["L"] + desk["L"] == pytest.approx(6)
    first, second = solve_chain([Node(4, 1, 1, to(1)), Node(5, 1, 0, ((0, 0.5),), 40, True)])
    assert_measures(first, L=1, throughput=2, blocked=0)
    assert_measures(second, L=2 / 3)


@pytest.mark.parametrize("rates", [[1, 1, 1], [1e4, 1, 1], [1, 1e4, 1e-2], [3, 2, 1]])
def test_iteration_agrees_with_elimination(rates, monkeypatch):
    nodes = line(1, rates, [9, 9, 9])
    eliminated = solve_chain(nodes)
    monkeypatch.setattr(markov, "MOST_STEPS", 0)
    for found, expected in zip(solve_chain(nodes), eliminated):
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-10)


def test_too_much_work_is_declined(monkeypatch):
    with pytest.raises(OverflowError, match="over 20,000 states"):
        solve_chain(line(1, [1] * 8, [50] * 8))
    monkeypatch.setattr(markov, "MOST_STEPS", 0)
    monkeypatch.setattr(markov, "MOST_WORK", 20_000)
    with pytest.raises(OverflowError, match="too long"):
        solve_chain(line(1, [1, 1, 1], [9, 9, 9]))


def random_network(seed):
    """Only stations further on block, so that nothing deadlocks."""
    pick = random.Random(seed)
    closed = seed % 3 == 0
    nodes = []
    for place in range(3):
        targets = [at for at in range(3) if at >= place or at == 0]
        routes = Counter([(place + 1) % 3, *pick.choices(targets, k=3 if closed else 2)])
        home = closed and not place
        nodes.append(
            Node(
                pick.randint(1, 4),
                pick.choice([1, 2, None] if home else [1, 1, 2]),
                0 if closed else pick.randint(not place, 2),
                tuple((at, Fraction(count, 4)) for at, count in routes.items()),
                None if home else pick.randint(1, 2),
                place > 0 and (closed or pick.random() < 0.7),
                4 * home,
            )
        )
    return nodes


def events(nodes, state):
    """Give (rate, next state, what is counted), where a state lists the blocked in one line."""
    counts, blocked = state

    def full(place):
        return counts[place] == nodes[place].capacity

    def moved(source, target):
        after, waiting = list(counts), list(blocked)
        while True:
            if target is not None:
                after[target] += 1
            if source is None:
                break
            after[source] -= 1
            follower = next((pair for pair in waiting if pair[1] == source), None)
            if follower is None:
                break
            waiting.remove(follower)
            source, target = follower
        return tuple(after), tuple(waiting)

    for at, node in enumerate(nodes):
        after, fate = (state, "lost") if full(at) else (moved(None, at), "admitted")
        yield node.arrival_rate, after, [(at, "offered"), (at, fate)]
        busy = min(counts[at], node.servers or 99) - sum(pair[0] == at for pair in blocked)
        for target, chance in [*node.routes, (None, 1 - sum(x for _, x in node.routes))]:
            counted = [(at, "throughput"), (target, "offered")]
            if target == at:
                after = state
            elif target is None or not full(target):
                after = moved(at, target)
            elif nodes[target].blocks:
                after = counts, (*blocked, (at, target))
            else:
                after, counted = moved(at, None), [*counted, (target, "lost")]
            yield busy * node.service_rate * chance, after, counted


def brute_force(nodes):
    """Solve the balance equations in fractions, and count what happens at each station."""
    states = [(tuple(node.population for node in nodes), ())]
    for state in states:
        for rate, after, _ in events(nodes, state):
            if rate and after not in states:
                states.append(after)
    rows = [[Fraction(0)] * (len(states) + 1) for _ in states]
    for number, state in enumerate(states):
        for rate, after, _ in events(nodes, state):
            if rate:
                rows[number][number] -= rate
                rows[states.index(after)][number] += rate
    rows[-1] = [Fraction(1)] * (len(states) + 1)
    for number, pivot in enumerate(rows):
        pivot[:] = [x / pivot[number] for x in pivot]
        for row in rows:
            if row is not pivot and row[number]:
                row[:] = [x - row[number] * y if y else x for x, y in zip(row, pivot)]
    totals = Counter()
    for state, row in zip(states, rows):
        for rate, _, counted in events(nodes, state):
            for key in counted:
                totals[key] += row[-1] * rate
        for at, (node, count) in enumerate(zip(nodes, state[0])):
            channels = node.servers or 99
            held = sum(pair[0] == at for pair in state[1])
            totals[at, "L"] += row[-1] * count
            totals[at, "Lq"] += row[-1] * max(count - channels, 0)
            totals[at, "rho"] += row[-1] * (min(count, channels) - held) / channels
            totals[at, "blocked"] += row[-1] * held / channels
    for at in range(len(nodes)):
        totals[at, "Pblock"] = totals[at, "lost"] / totals[at, "offered"]
    return totals


@pytest.mark.parametrize("seed", range(18))
def test_random_networks_against_exact_fractions(seed):
    nodes = random_network(seed)
    exact = brute_force(nodes)
    for place, found in enumerate(solve_chain(nodes)):
        assert found == pytest.approx({key: float(exact[place, key]) for key in found}, abs=1e-13)
