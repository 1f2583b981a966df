"""Balking, lines, unequal and unlimited channels, and the measures that watch every event."""

import math
import random
from collections import Counter
from dataclasses import replace
from statistics import fmean, stdev

import pytest

from simulation import Station, Stop, simulate
from simulation.customers import Feed
from simulation.fast.backend import PLAIN
from simulation.variants import first_arrivals, loop_for
from simulation.visits import customers_of
from simulation.watching import percentile

RUNS = 12
ERRORS = 4.5  # Student's t with 11 degrees of freedom is beyond this once in 1,100 times


def agrees(station, expected, n=1500):
    stop = Stop(n, warmup=n // 10)
    runs = [simulate(station, stop, replication=k).measures for k in range(RUNS)]
    for key, exact in expected.items():
        values = [run[key] for run in runs]
        allowed = ERRORS * stdev(values) / math.sqrt(RUNS)
        assert abs(fmean(values) - exact) <= allowed < 0.35 * exact, key


def unequal(arrival_rate, *channels, **others):
    rate = fmean(rate for rate, _ in channels)
    return Station(arrival_rate, rate, len(channels), each_channel=channels, **others)


@pytest.mark.parametrize("preempt", [False, True])
def test_each_class_has_its_own_service(preempt):
    # Loads 0.2 and 0.4; of a service under way, 0.2 x 1/4 and 0.4 x 2 remain on average.
    services = (2, "constant"), (0.5, "exponential")
    station = Station(0.6, 1, priorities=(0.4, 0.2), preempt=preempt, class_service=services)
    waits = (0.05 / 0.8, 0.85 / 0.32 + 0.5) if preempt else (0.85 / 0.8, 0.85 / 0.32)
    expected = {"class 1 Wq": waits[0], "class 2 Wq": waits[1], "class 2 rho": 0.4}
    agrees(station, expected, n=3000)


def test_constant_services_of_classes_keep_their_ties():
    services = (10, "constant"), (1 / 0.3, "constant")
    station = Station(10, 5, 3, arrivals="constant", priorities=(5, 5), class_service=services)
    visits = list(customers_of(station, Stop(300), 1))
    assert all(visit.start == visit.arrival for visit in visits)
    assert {round(visit.service, 9) for visit in visits} == {0.1, 0.3}


def test_balking_agrees_with_birth_and_death():
    # The states weigh 1, 1, 2/3 and 2/9.
    agrees(Station(1, 1, join=(1, 2 / 3, 1 / 3, 0)), {"L": 27 / 26, "Pblock": 9 / 26, "Po": 9 / 26})
    agrees(Station(1, 1, join=(0.5,)), {"L": 1, "Pblock": 0.5, "Po": 0.5})


def test_random_lines_are_so_many_single_channels():
    agrees(Station(1.2, 1, 3, lines="random"), {"Wq": 2 / 3, "Pwait": 0.4, "Po": 0.6**3})


def test_the_shortest_line_agrees_with_its_chain():
    # With room for 3, the states 0+0, 1+0, 1+1, 2+0 and 2+1 weigh 1, 1, 3/7, 1/7 and 2/7.
    station = Station(1, 1, 2, capacity=3, lines="shortest")
    agrees(station, {"Po": 7 / 20, "Lq": 3 / 20, "Pblock": 2 / 20})


def test_equally_short_lines_are_chosen_alike():
    visits = customers_of(Station(0.1, 1, 3, lines="shortest"), Stop(900), 1)
    counts = Counter(visit.channel for visit in visits)
    assert all(abs(counts[k] - 300) < 4 * math.sqrt(900 * 2 / 9) for k in (1, 2, 3))


def test_unequal_channels_agree_with_their_chain():
    # With no line, the states none, first, second and both busy weigh 5, 2, 1 and 1.
    station = unequal(1, (2, "exponential"), (1, "exponential"), capacity=2)
    agrees(station, {"channel 1 rho": 3 / 9, "channel 2 rho": 2 / 9, "Pblock": 1 / 9})


def test_of_two_channels_that_fall_free_together_the_first_serves():
    station = unequal(1, (1 / 2, "constant"), (1 / 5, "constant"), arrivals="constant")
    # At 7, customer 2 leaves the second channel and customer 4 the first.
    visits = list(customers_of(station, Stop(5), 1))
    assert [(round(v.start, 9), v.channel) for v in visits] == [
        (1, 1),
        (2, 2),
        (3, 1),
        (5, 1),
        (7, 1),
    ]


def test_unlimited_channels_hold_a_poisson_number():
    station = Station(2, 1, unlimited=True, service="gamma:0.5", states=2)
    agrees(station, {"L": 2, "Po": math.exp(-2), "present 2": 2 * math.exp(-2)})
    crowd = simulate(Station(500, 1, unlimited=True), Stop(2000)).measures
    assert "rho" not in crowd and crowd["Wq"] == 0
    assert crowd["L"] == pytest.approx(simulate(Station(500, 1, 2000), Stop(2000)).measures["L"])


def random_station(pick):
    given = {
        "capacity": pick([None, 5]),
        "patience": pick([None, 1.0]),
        "join": pick([(), (0.7, 1, 0.5)]),
        "lines": pick([None, "shortest", "random"]),
        **pick([{}, {"population": 6}, {"priorities": (1, 2)}, {"pause_at": 4}]),
    }
    kind = pick(["equal", "unequal", "unequal", "unlimited", "preempt"])
    if kind == "unequal":
        return unequal(3, (2, "gamma:0.5"), (0.5, "exponential"), **given)
    if kind == "unlimited":
        return Station(3, 1, unlimited=True, join=given["join"], population=given.get("population"))
    if kind == "preempt":
        station = Station(3, 1, 2, 6, priorities=(1, 2), preempt=True, join=given["join"])
        return replace(station, class_service=pick([(), ((0.5, "gamma:2"), (2, "exponential"))]))
    return Station(3, 1, 3, **given)


@pytest.mark.parametrize("seed", range(90))
def test_every_measure_can_be_worked_out_from_the_table_of_customers(seed):
    pick = random.Random(seed).choice
    plain, stop = random_station(pick), pick([Stop(120), Stop(120, warmup=30), Stop(time=30)])
    station = replace(plain, within=0.3, over=1.0, states=2, percentiles=(0.9,), longest=True)
    steps, visits = [], list(customers_of(plain, stop, seed))
    outcome = simulate(station, stop, seed=seed, trace=steps.append)
    assert [step.time for step in steps] == sorted(step.time for step in steps)
    assert [visit.number for visit in visits] == list(range(1, (stop.arrivals or len(visits)) + 1))

    opens = visits[stop.warmup - 1].arrival if stop.warmup else 0
    shuts = stop.time or (visits[-1].arrival if stop.warmup else max(v.departure for v in visits))

    def part(begin, end):
        return max(0, min(end, shuts) - max(begin, opens)) / (shuts - opens)

    counted = visits[stop.warmup :]
    came = [v for v in counted if v.fate != "blocked"]
    stays = [v.departure - v.arrival for v in came]
    waits = [stay - v.service * (v.fate == "served") for stay, v in zip(stays, came)]
    spans = [(a, part(a.time, b.time)) for a, b in zip(steps, steps[1:])]
    prompt = [v for v in came if v.fate == "served" and v.start - v.arrival <= 0.3]
    expected = {
        "W": fmean(stays),
        "Wq": fmean(waits),
        "W_max": max(stays),
        "Wq_max": max(waits),
        "W_over": fmean(stay > 1 for stay in stays),
        "service_level": len(prompt) / len(counted),
        "L": sum(part(v.arrival, v.departure) for v in visits),
        "Lq": sum(step.waiting * share for step, share in spans),
        "Lq_max": max(step.waiting for step, share in spans if share),
        "Po": 1 - sum(share for step, share in spans if step.busy),
        "present 2": sum(share for step, share in spans if step.busy + step.waiting == 2),
    }
    if station.preempt and stop.warmup:
        del expected["Lq"]  # at the ends of the stretch, an interrupted service counts as unbroken
    if station.join:
        expected["Pblock"] = 1 - len(came) / len(counted)
    for k in range(1, len(station.each_channel) + 1):
        busy = sum(part(v.start, v.departure) for v in visits if v.channel == k)
        expected[f"channel {k} rho"] = busy
    assert {key: outcome.measures[key] for key in expected} == pytest.approx(expected, abs=1e-9)
    ninth = sorted(stays)[math.ceil(0.9 * len(stays) - 1e-9) - 1]
    assert percentile(outcome.histograms["W"], 0.9) == pytest.approx(ninth, rel=0.0021)

    served = sorted((v.channel, v.start, v.departure) for v in visits if v.channel)
    overlaps = [a for a, b in zip(served, served[1:]) if a[0] == b[0] and a[2] > b[1]]
    assert station.preempt or not overlaps


def test_preemption_interrupts_the_lowest_class():
    feed = Feed(
        Station(3, 1, 2, priorities=(1, 1, 1), preempt=True),
        Stop(3), 1, 0, PLAIN, ([1, 2, 3], [10, 10, 1]),
    )  # fmt: skip
    for ranks, lowest in (((2, 1, 0), 1), ((1, 2, 0), 2), ((2, 2, 1), 2)):
        steps = []
        feed.ranks = lambda ranks=ranks: iter(ranks)
        loop_for(feed, feed.blocks(), trace=steps.append).run()
        assert [step.customer for step in steps if step.event == "preempted"] == [lowest]


def test_states_and_the_longest_line_leave_out_the_warmup_and_the_drain():
    # Customer k arrives at k and leaves at 2k + 1. From 2 to 6 there are 2, 2, 3 and 3 present.
    station = Station(1, 0.5, arrivals="constant", service="constant", states=3, longest=True)
    measures = simulate(station, Stop(6, warmup=2)).measures
    assert [measures[f"present {k}"] for k in range(4)] == [0, 0, 0.5, 0.5]
    assert [measures[key] for key in ("Wq_max", "W_max", "Lq_max")] == [5, 7, 2]


@pytest.mark.parametrize("time", [49, 49 / 60])
def test_a_stay_that_equals_the_threshold_is_not_over_it(time):
    # In floats, 1 / (1 / 49) is above 49.
    station = Station(0.2 / time, 1 / time, service="constant", over=time, percentiles=(0.5,))
    measures = simulate(station, Stop(2000)).measures
    assert measures["W_over"] == measures["Pwait"]
    assert measures["W_p50"] == pytest.approx(time, rel=1e-8)


def test_ties_with_a_threshold_do_not_depend_on_the_unit():
    def measured(unit):
        station = Station(
            1 / (4 * unit), 1 / (3 * unit), arrivals="constant", within=2 * unit, over=2 * unit,
            service=f"table:{2 * unit}=0.75,{6 * unit}=0.25", percentiles=(0.9,),
        )  # fmt: skip
        found = simulate(station, Stop(1000)).measures
        return [found["service_level"], found["Wq_over"], found["W_over"], found["Wq_p90"] / unit]

    assert measured(0.7) == pytest.approx(measured(1), rel=1e-8)


@pytest.mark.parametrize(
    ("arrivals", "cv"),
    [("constant", 0), ("gamma:2", 2), ("lognormal:0.5", 0.5), ("uniform:0,20", 3**-0.5),
     ("table:5=0.8,30=0.2", 1)],
)  # fmt: skip
def test_after_a_warmup_is_asked_for_members_start_part_way_through_an_absence(arrivals, cv):
    feed = Feed(Station(0.1, 1, arrivals=arrivals, population=3000), Stop(9, warmup=1), 1, 0, PLAIN)
    firsts = list(first_arrivals(feed, feed.absences()))
    # The mean of what is left of a renewal interval. The factor allows for the pool's own error.
    assert abs(fmean(firsts) - 5 * (1 + cv**2)) < 5 * stdev(firsts) / math.sqrt(3000)


def test_a_large_population_is_in_its_steady_state_from_the_start():
    # Only the mean absence matters, and so many members are nearly a Poisson stream of rate 0.5.
    agrees(Station(0.00025, 1, arrivals="gamma:2", population=2000), {"rho": 0.5, "Wq": 1})


def test_a_rough_station_can_stand_in_for_any_population():
    assert Station(0.1, 1, arrivals="uniform:5,15", population=11).without_population().patience
    assert Station(0.1, 1, unlimited=True, population=11).without_population().arrival_rate == 1


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"join": (1, 1.5)}, "from 0 to 1"),
        ({"join": (0, 1)}, "nobody ever joins"),
        ({"lines": "longest"}, "shortest or random"),
        ({"lines": "random", "priorities": (1,), "preempt": True}, "line per channel"),
        ({"each_channel": ((1, "constant"),) * 2}, "lists 2 channels"),
        ({"each_channel": ((2, "constant"),)}, "takes the place"),
        ({"each_channel": ((1, "constant"),), "priorities": (1,), "preempt": True}, "unequal"),
        ({"unlimited": True, "capacity": 3}, "capacity"),
        ({"unlimited": True, "patience": 3}, "nobody waits"),
        ({"unlimited": True, "server_cost": 3}, "no end"),
        ({"service": "uniform:5,20"}, "mean of 12.5"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_the_reason(given, reason):
    with pytest.raises(ValueError, match=reason):
        Station(1, 1, **given)
