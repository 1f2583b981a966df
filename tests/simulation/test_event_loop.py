import math
import random
from itertools import islice

import pytest

import waitline
from simulation import Station, Stop, draws, simulate
from simulation.fast import kernel
from simulation.general import simulate_log
from simulation.randomness import stream
from tests.support import TRACES, as_printed
from waitline.core.judging.stats import sample_moments

ENGINES = ["events", "fast"]


def traced(station, stop, seed=1):
    steps = []
    return simulate(station, stop, seed=seed, trace=steps.append), steps


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", TRACES, ids=lambda case: case["name"])
def test_hand_simulations(case, engine):
    outcome, starts = simulate_log(Station(1, 1), (case["arrivals"], case["services"]), engine)
    waits = [start - arrival for start, arrival in zip(starts, case["arrivals"])]
    assert waits == pytest.approx(list(map(float, case["waits"])))
    assert outcome.measures["Wq"] == as_printed(case["expect"]["Wq"])


@pytest.mark.parametrize("engine", ENGINES)
def test_every_measure_of_a_run_worked_by_hand(engine):
    # Two channels. Busy 1-4, 2-4, 4-5 (after waiting 1), 4-6 (arrives as one leaves), 8-10.
    outcome, _ = simulate_log(Station(1, 1, 2), ([1, 2, 3, 4, 8], [3, 2, 1, 2, 2]), engine)
    expected = {"Po": 0.3, "L": 1.1, "W": 2.2, "Lq": 0.1, "Wq": 0.2, "rho": 0.5, "Pwait": 0.2}
    assert outcome.measures == pytest.approx({**expected, "throughput": 0.5})


@pytest.mark.parametrize("engine", ENGINES)
def test_a_departure_makes_room_for_an_arrival_at_the_same_instant(engine):
    station = Station(1, 1, 1, capacity=1, arrivals="constant", service="constant")
    assert simulate(station, Stop(50), engine=engine).counts["blocked"] == 0


@pytest.mark.parametrize("engine", ENGINES)
def test_warmup_and_time_limit_worked_by_hand(engine):
    # Customer k arrives at k, starts at 2k - 1 and leaves at 2k + 1.
    station = Station(1, 0.5, arrivals="constant", service="constant")
    warm = simulate(station, Stop(6, warmup=2), engine=engine)
    assert warm.counts["arrivals"] == 4
    assert [warm.measures[key] for key in ("Wq", "L", "rho", "Po")] == [3.5, 2.5, 1, 0]
    cut = simulate(station, Stop(time=4.5), engine=engine)
    assert (cut.counts["served"], cut.counts["remaining"]) == (1, 3)
    assert [cut.measures[key] for key in ("Wq", "L", "Po")] == pytest.approx(
        [1.5, 6.5 / 4.5, 1 / 4.5]
    )


@pytest.mark.parametrize("servers", [1, 2, 150, 198, 199, 500])
@pytest.mark.parametrize("patience", [None, 1])
def test_the_priority_queue_is_bounded_and_refilled_at_m_plus_1(servers, patience):
    n, bound = 3000, 200 if servers <= 198 else servers + 2
    _, steps = traced(Station(1.2 * servers, 1, servers, patience=patience), Stop(n))
    assert steps[0].event == "refill" and max(step.queued for step in steps) == bound
    loaded = bound
    for before, step in zip(steps, steps[1:]):
        assert (step.event == "refill") == (before.queued <= servers + 1 and loaded < n)
        if step.event == "refill":
            loaded += step.queued - before.queued
            assert step.queued == bound or loaded == n
    assert loaded == n


@pytest.mark.parametrize("seed", range(40))
def test_properties_of_random_stations(seed):
    pick = random.Random(seed).choice
    servers, n = pick([1, 2, 5, 250]), pick([1, 3, 700])
    station = Station(
        pick([0.3, 0.9, 2]) * servers,
        1,
        servers,
        capacity=pick([None, servers, servers + 3]),
        patience=pick([None, 0.5]),
        service=pick(["exponential", "constant", "lognormal:2"]),
    )
    outcome, steps = traced(station, Stop(n), seed)
    assert [step.time for step in steps] == sorted(step.time for step in steps)
    came = [step.customer for step in steps if step.event in ("arrival", "refused")]
    left = [step.customer for step in steps if step.event in ("departure", "abandon", "refused")]
    assert came == sorted(left) == list(range(1, n + 1))  # everyone is accounted for
    assert all(step.busy == servers for step in steps if step.waiting)  # no idle channel

    # Replay the trace through a FIFO: only those it has let into service may depart.
    line, serving = [], set()
    for step in steps:
        if step.event == "arrival":
            line.append(step.customer)
        elif step.event == "abandon":
            line.remove(step.customer)
        elif step.event == "departure":
            serving.remove(step.customer)
        while line and len(serving) < servers:
            serving.add(line.pop(0))
        assert (len(serving), len(line)) == (step.busy, step.waiting)

    # Little's law: the area under the trace is the time that the customers spent.
    length, admitted = steps[-1].time, n - outcome.counts["blocked"]
    area = sum((a.busy + a.waiting) * (b.time - a.time) for a, b in zip(steps, steps[1:]))
    empty = sum(b.time - a.time for a, b in zip(steps, steps[1:]) if not a.busy)
    measured = [outcome.measures[key] for key in ("L", "W", "Po")]
    assert measured == pytest.approx([area / length, area / admitted, empty / length])


@pytest.mark.parametrize(
    "station",
    [
        Station(2, 3, 2, within=0.1),
        Station(3, 1, 2, capacity=6, within=1),
        Station(3, 1, 2, capacity=7, patience=2, within=0.5),
        Station(3, 4, 2, capacity=4, other_sources=((5, 2),), within=0.1),
        Station(3, 1, 2, pause_at=4, other_sources=((0.5, None),)),
        Station(0.6, 1, service="gamma:1.5"),
        Station(0.6, 1, service="lognormal:0.7"),
        Station(0.6, 1, service="erlang:3"),
        Station(3, 1, 3, capacity=3, service="constant"),
    ],
)
def test_simulation_converges_to_theory(station):
    result = waitline.run(station, 8000, warmup=300, replications=16, seed=2)
    for key, exact in result.analytical.items():
        half = result.interval[key][1] - result.simulated[key]
        assert abs(result.simulated[key] - exact) <= 2 * half + 1e-12, key  # about 4.3 errors
        assert half <= 0.1 * exact


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("stop", [Stop(4000), Stop(4000, warmup=10), Stop(departures=4000)])
def test_a_huge_clock_does_not_swallow_service_times(engine, stop):
    measures = simulate(Station(1e-6, 1e6), stop, engine=engine).measures
    assert measures["W"] == pytest.approx(1e-6, rel=4 / math.sqrt(4000))
    assert measures["rho"] == pytest.approx(1e-12, rel=6 / math.sqrt(4000), abs=0)


def test_more_channels_meet_the_same_customers():
    one, many = (simulate(Station(1, 2, servers), Stop(500)).measures for servers in (1, 400))
    assert one["W"] - one["Wq"] == pytest.approx(many["W"])


def test_streams_differ_by_seed_sign_purpose_and_replication():
    keys = [(5, "a", 0), (-5, "a", 0), (5, "b", 0), (5, "a", 1)]
    assert len({stream(*key).random() for key in keys}) == 4


def test_an_interval_is_the_prescribed_formula():
    values = [0.0, 0.25, 1 - 2**-53]
    kernel.exponential(values, 4.0, 1.0)
    assert values == [0, -(1 / 4) * math.log(0.75), -(1 / 4) * math.log(2**-53)]


@pytest.mark.parametrize(
    ("name", "cv", "skew"),
    [("exponential", 1, 2), ("erlang:4", 0.5, 1), ("gamma:2", 2, 4), ("lognormal:0.5", 0.5, 1.625)],
)
def test_distributions_have_their_moments(name, cv, skew):
    count = 60_000
    mean, variance, third = sample_moments(list(islice(draws(4, name), count)))
    assert mean == pytest.approx(0.25, rel=4 * cv / math.sqrt(count))
    assert math.sqrt(variance) / mean == pytest.approx(cv, rel=4 * skew / math.sqrt(count))
    assert third / variance**1.5 == pytest.approx(skew, rel=30 / math.sqrt(count))


def test_an_impatient_line_forgets_those_it_has_served():
    from simulation.customers import Customer
    from simulation.lines import ImpatientLine

    line = ImpatientLine()
    for number in range(1000):
        line.append(Customer(number, number, 1, 1e9, math.inf))
        assert line.popleft().number == number
    assert len(line._deadlines) < 20


@pytest.mark.parametrize(
    "build",
    [
        lambda: Station(0, 1),
        lambda: Station(1, math.inf),
        lambda: Station(1, 1, 1.5),
        lambda: Station(1, 1, 3, capacity=2),
        lambda: Station(1, 1, service="weibull:2"),
        lambda: Station(1, 1, service="erlang:1.5"),
        lambda: Stop(),
        lambda: Stop(5, time=1),
        lambda: Stop(5, warmup=5),
        lambda: Stop(time=5, warmup=1),
        lambda: simulate(Station(1, 1), Stop(1), engine="quick"),
    ],
)
def test_nonsense_is_refused(build):
    with pytest.raises(ValueError):
        build()
