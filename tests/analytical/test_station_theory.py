"""The formulas for stations beyond M/M/c, against hand results and small independent programs."""

from collections import Counter
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from math import exp, fsum, log
from random import Random
from statistics import fmean, stdev

import pytest
from pytest import approx

from analytical import solve
from analytical.any_arrivals import AnyArrivals
from analytical.gaps import GammaGaps, Gaps, density_points
from simulation import Station
from simulation.randomness import shape_of
from waitline.core.theory import described, theory_of, transient_of

WATCHED = {"within": 0.7, "states": 4, "over": 1.5, "percentiles": (0.9,)}
SERVICES = "table:1=0.1,2=0.2,3=0.3,4=0.25,5=0.1,6=0.05"
GROCERY = Station(1 / 4.5, 1 / 3.2, arrivals="table:1..8", service=SERVICES)


def measures(*basics, **features):
    """Give the theory of a station."""
    return theory_of(Station(*basics, **features)).measures


def notes(*basics, **features):
    """Give the notes on a station, as one text."""
    station = Station(*basics, **features)
    return " ".join(described(station, theory_of(station)).notes)


def unequal(arrival_rate, *rates, **features):
    """Make a station with exponential channels of these rates."""
    channels = tuple((rate, "exponential") for rate in rates)
    return Station(arrival_rate, fmean(rates), len(rates), each_channel=channels, **features)


def agree(found, expected, tolerance=1e-9):
    """Check that each expected measure was found."""
    assert {key: found[key] for key in expected} == approx(expected, rel=tolerance, abs=1e-12)


@pytest.mark.parametrize(
    ("station", "expected"),
    [
        (GROCERY, {"Wq": 1.44101, "Pwait": 0.43355}),
        (Station(0.5, 1, arrivals="constant"), {"Wq": 0.255001, "Pwait": 0.203188, "Po": 0.5}),
        (Station(1.5, 1, 2, arrivals="constant"), {"Wq": 0.47634, "Pwait": 0.43289}),
        (Station(1 / 12, 1 / 3, service="normal:3,2"), {"W": 3.72222}),
        (Station(0.08, 0.16, service="uniform:0,12.5"), {"Wq": 25 / 6}),
        (Station(15, 15, join=(1, 2 / 3, 1 / 3, 0)), {"L": 27 / 26, "Pblock": 9 / 26}),
        (Station(2, 1 / 8, unlimited=True), {"L": 16, "W": 8, "Po": exp(-16)}),
        (Station(1, 3, unlimited=True, population=8), {"L": 2, "Po": 0.75**8}),
        (Station(0.5, 0.2, 3, lines="random"), {"Wq": 25, "L": 15, "Po": 6**-3}),
        (Station(0.5, 0.2, 3, lines="random", states=1), {"present 1": 2.5 / 216}),
        (Station(1, 1, arrivals="constant", service="constant"), {"L": 1, "Wq": 0, "Po": 0}),
        # By hand, the sets none, first, second and both weigh 10, 4, 2 and 2; the line adds 1.
        (unequal(1, 2, 1), {"Po": 10 / 19, "channel 1 rho": 7 / 19, "channel 2 rho": 5 / 19}),
    ],
)
def test_known_values(station, expected):
    theory = theory_of(station)
    assert theory.exact
    agree(theory.measures, expected, 2e-5)


def test_no_formula_claims_an_unknown_feature():
    @dataclass(frozen=True)
    class Novel(Station):
        breaks: bool = False

    for features in ({}, {"join": (1, 0.5)}, {"arrivals": "constant"}, {"priorities": (0.2, 0.3)}):
        station = Novel(0.5, 1, breaks=True, **WATCHED, **features)
        assert theory_of(station).measures == transient_of(station, 10) == {}


@pytest.mark.parametrize(("rate", "servers"), [(0.5, 1), (2, 3), (0.01, 5), (190, 200)])
def test_any_arrivals_reduce_to_poisson(rate, servers):
    queue = AnyArrivals(GammaGaps(1, rate**-1), rate, 1, servers)
    expected = measures(rate, 1, servers, states=servers + 2, over=1.5)
    assert queue.measures == approx(solve(rate, 1, servers).measures, rel=1e-9, abs=1e-12)
    for key, found in zip(("present", "over"), queue.states(servers + 2)):
        assert found == approx([expected[f"{key} {k}"] for k in range(servers + 3)], abs=1e-11)
    assert queue.stay_over(1.5) == approx(expected["W_over"])


def test_a_density_gives_what_its_closed_form_does():
    erlang = Gaps(density_points(lambda t: t**3 * exp(-t), 0, 60), 1 / 35)
    found, closed = (AnyArrivals(gaps, 35, 1, 40) for gaps in (erlang, GammaGaps(0.5, 1 / 35)))
    assert found.chances == approx(closed.chances, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "draw"),
    [
        ("uniform:0.2,0.8", lambda u: 0.2 + 0.6 * u),
        ("triangular:0,0,1.5", lambda u: 1.5 * (1 - u**0.5)),
        ("table:0.25=0.75,1.25=0.25", lambda u: 0.25 if u < 0.75 else 1.25),
    ],
)
def test_one_channel_waits_by_the_root_of_its_equation(name, draw):
    gaps, root = [draw((k + 0.5) / 2000) for k in range(2000)], 0.0
    for _ in range(40):
        root = fmean(exp(-5 * (1 - root) * gap) for gap in gaps)
    assert measures(2, 5, arrivals=name)["Pwait"] == approx(root, rel=1e-4)


@pytest.mark.parametrize("name", ["normal:1,0.2", "normal:1,0.9", "lognormal:2"])
def test_the_points_of_a_distribution_have_its_spread(name):
    from waitline.core.theory.formulas import gaps_of

    points = gaps_of(Station(1, 1, arrivals=name)).points
    assert fsum(w * (x - 1) ** 2 for x, w in points) == approx(shape_of(name).cv ** 2, rel=1e-4)


def test_too_many_channels_or_too_fine_a_step_fall_back_and_say_so():
    assert "approximation" in notes(900, 1, 1000, arrivals="constant")
    assert "approximation" in notes(1 / 4.5, 1 / 3.14159, arrivals="table:1..8", service="constant")


def test_lindley_agrees_with_the_recursion_itself():
    waits, services = {0: 1.0}, shape_of(SERVICES).points
    for _ in range(200):
        stays, after = Counter(), Counter()
        for wait, chance in waits.items():
            for service, often in services:
                stays[wait + service] += chance * often
        for stay, chance in stays.items():
            for gap in range(1, 9):
                after[max(0, stay - gap)] += chance / 8
        waits = {wait: chance for wait, chance in after.items() if chance > 1e-13}

    def over(times, time):
        return fsum(chance for value, chance in times.items() if value > time)

    found = theory_of(replace(GROCERY, within=2, over=3, percentiles=(0.9,))).measures
    expected = {"Wq_over": over(waits, 3), "W_over": over(stays, 3)}
    agree(found, {**expected, "service_level": 1 - over(waits, 2)}, 1e-6)
    least = [min(t for t in range(99) if over(times, t) <= 0.1) for times in (waits, stays)]
    assert list(found.values())[-2:] == approx(least)


@pytest.mark.parametrize("features", [{}, {"patience": 2}, {"population": 7}])
def test_balking_for_certain_is_a_capacity(features):
    balking = measures(1.5, 1, 2, join=(1, 1, 1, 1, 1, 0), **features, **WATCHED)
    assert balking == approx(measures(1.5, 1, 2, capacity=5, **features, **WATCHED))


def test_a_steady_chance_of_joining_thins_the_arrivals():
    expected = measures(1.5, 1, 2, **WATCHED)
    expected.update(Pblock=0.5, service_level=expected["service_level"] / 2)
    assert measures(3, 1, 2, join=(0.5,), **WATCHED) == approx(expected)


@pytest.mark.parametrize("features", [{}, {"capacity": 5, "patience": 2}, {"population": 6}])
def test_unequal_channels_that_are_equal(features):
    found = theory_of(unequal(2, 1, 1, 1, within=0.7, states=5, **features)).measures
    agree(found, measures(2, 1, 3, within=0.7, states=5, **features))


def test_the_notes_on_stability():
    assert "stable M is 3." in notes(5, 1, join=(1, 0.5))
    assert not notes(5, 1, join=(1, 0, 1))
    assert "stable M is 3." in notes(3, 1, arrivals="constant", service="constant")
    assert "stable M is 4." in notes(3, 1, 3, arrivals="constant")
    assert theory_of(unequal(2.5, 2, 1, lines="shortest")).stable
    assert not theory_of(unequal(2.5, 2, 1, lines="random")).stable


def mean_wait_of_members(seed, absence, capacity, patience):
    """Simulate five members at one channel of rate 1, each away for a constant time."""
    random, free, leaving, waits = Random(seed).random, 0.0, [], []
    due = sorted(absence * random() for _ in range(5))
    while len(waits) < 4200:
        now = heappop(due)
        leaving = [time for time in leaving if time > now]
        leaves = now
        if len(leaving) < capacity:
            wait, holds = max(0.0, free - now), -patience * log(1 - random())
            waits.append(min(wait, holds))
            leaves += waits[-1]
            if wait <= holds:
                free = leaves = leaves - log(1 - random())
            leaving.append(leaves)
        heappush(due, leaves + absence)
    return fmean(waits[200:])


@pytest.mark.parametrize(("capacity", "patience"), [(5, 1e9), (2, 1e9), (5, 1.0), (3, 2.0)])
def test_only_the_mean_absence_matters(capacity, patience):
    runs = [mean_wait_of_members(seed, 4.0, capacity, patience) for seed in range(16)]
    found = measures(
        0.25, 1, population=5, arrivals="constant", capacity=capacity, patience=patience
    )
    assert found["Wq"] == approx(fmean(runs), abs=4 * stdev(runs) / len(runs) ** 0.5)


def test_means_from_empty():
    assert transient_of(Station(0.2, 0.25), 250)["Lq"] == approx(2.0365, abs=2e-4)
    busy = 2 / 5 * (1 - (1 - exp(-5)) / 5)  # one channel and no line: two states
    expected = {"L": busy, "Pblock": busy, "W": 1 / 3, "throughput": 3 * busy}
    agree(transient_of(Station(2, 3, capacity=1), 1), expected)
    agree(transient_of(Station(2, 1, unlimited=True), 3), {"L": 2 * (1 - (1 - exp(-3)) / 3)}, 1e-6)
    plain = Station(3, 1, 2, patience=2, within=0.5)
    agree(transient_of(replace(plain, capacity=40), 9), transient_of(plain, 9), 1e-6)
    assert transient_of(Station(2, 3, service="constant"), 1) == {}
