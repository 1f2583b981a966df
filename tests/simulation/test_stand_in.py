import math
from statistics import fmean, stdev

import pytest

from simulation import Station, Stop, simulate
from simulation.fast.backend import PLAIN
from simulation.fast.stand_in import stand_in
from simulation.general import Feed, load_compiled, run_feed
from waitline.core.theory import theory_of

UNEQUAL = Station(3, 2, 3, each_channel=[(rate, "exponential") for rate in (0.5, 4, 1.5)])
SAME_CUSTOMERS = [
    Station(5, 2, 2, join=(0.9, 1, 1, 0.6, 0.3)),
    Station(5, 2, 2, capacity=6, patience=1, within=0.2, join=(1, 0.5, 0.9)),
    Station(2.4, 1, 3, lines="random", service="gamma:2"),
    Station(3.5, 1, 3, lines="random", patience=2, within=1),
    Station(0.5, 1, lines="shortest"),
    Station(20, 1, unlimited=True, arrivals="gamma:3", service="constant"),
    Station(4, 1, unlimited=True, join=(1, 1, 0.5)),
]


@pytest.mark.parametrize("station", SAME_CUSTOMERS)
@pytest.mark.parametrize(
    "stop", [Stop(1200), Stop(300, warmup=70), Stop(time=60), Stop(time=60, warmup_time=9)]
)
def test_it_gives_what_the_event_loop_does(station, stop):
    quick = simulate(stand_in(station), stop, engine="fast")
    assert quick.measures == pytest.approx(simulate(station, stop).measures, rel=1e-9, abs=1e-12)


def test_unlimited_channels_take_a_burst_of_any_size():
    station = Station(5000, 1, unlimited=True, arrivals="table:0=0.9998,1=0.0002")
    run = simulate(stand_in(station), Stop(time=2.5), engine="fast")
    assert run.counts["arrivals"] > 4 * PLAIN.block_size and run.measures["Wq"] == 0


def test_unequal_channels_agree_with_their_chain():
    stop, exact = Stop(3000, warmup=200), theory_of(UNEQUAL).measures
    runs = [simulate(stand_in(UNEQUAL), stop, seed=s, engine="fast").measures for s in range(30)]
    for key in runs[0]:
        values = [run[key] for run in runs]
        assert fmean(values) == pytest.approx(exact[key], abs=4 * stdev(values) / math.sqrt(30))


@pytest.mark.needs("numba")
def test_compiled_it_is_the_same():
    compiled = load_compiled(cache=True)
    for station in map(stand_in, (UNEQUAL, *SAME_CUSTOMERS)):
        plain, other = (Feed(station, Stop(time=40), 1, 0, each) for each in (PLAIN, compiled))
        assert run_feed(plain, "fast") == run_feed(other, "fast")


def test_what_the_recursion_cannot_imitate_keeps_the_event_loop():
    assert stand_in(Station(1, 1, 2, lines="shortest")).needs_events
    assert stand_in(Station(1, 1, 2, each_channel=[(1, "constant"), (1, "gamma:2")])).needs_events
    assert stand_in(Station(1, 1, 2, join=(1, 0.5), population=5)).needs_events
