"""`waitline network`. The published figures are named beside their files."""

import csv
import json
from fractions import Fraction

import pytest

from tests.support import ROOT, words
from waitline import InputError, Workers, network

SERIES = {"a": {"lambda": "1/6", "mean-service": 3, "to": "b"}, "b": {"mean-service": 4}}
NO_ROOM = {  # Ross, Introduction to Probability Models, chapter 8
    "A": {"lambda": 2, "mu": 4, "capacity": 1, "to": "B"},
    "B": {"mu": 2, "capacity": 1, "when-full": "lose"},
}
CHAIRS = {  # five states, solved by hand
    "one": {"lambda": 1, "mu": 1, "capacity": 1, "to": "two"},
    "two": {"mu": 2, "capacity": 1, "when-full": "block"},
}
TERMINALS = {  # Jain, The Art of Computer Systems Performance Analysis, p. 577
    "think": {"population": 20, "servers": "inf", "mean-service": 4},
    "cpu": {"mean-service": 0.125, "visits": 16},
    "diskA": {"mean-service": 0.3, "visits": 10},
    "diskB": {"mean-service": 0.2, "visits": 5},
}
BLOCK = {"when-full": "block"}
RING = {
    "a": {"population": 4, "mu": 1, "servers": 2, "capacity": 4, "to": "a 20%, b 80%", **BLOCK},
    "b": {"mu": 2, "capacity": 2, "to": "a 50%, c 50%", **BLOCK},
    "c": {"mu": 0.7, "capacity": 1, "to": "a", **BLOCK},
}
LOCKING = {
    "a": {"lambda": 1, "mu": 1, "capacity": 2, "to": "b", **BLOCK},
    "b": {"mu": 1, "capacity": 1, "to": "a 50%", **BLOCK},
}


@pytest.fixture
def file(tmp_path):
    def write(stations):
        lines = (
            f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
            for name, keys in stations.items()
        )
        (tmp_path / "net.ini").write_text("".join(lines), "utf-8")
        return tmp_path / "net.ini"

    return write


@pytest.mark.parametrize(
    ("stations", "whole", "bottleneck"),
    [
        (SERIES, (3, 18, 1 / 6), "b"),
        (NO_ROOM, (7 / 9, 7 / 12, 8 / 9), "B"),
        (CHAIRS, (28 / 37, 14 / 9, 18 / 37), "one"),
        (TERMINALS, (18.667014, 56.015632, 0.33324651), "diskA"),
    ],
)
def test_theory(stations, whole, bottleneck):
    result = network(stations, formulas=True)
    assert tuple(result.analytical.values()) == pytest.approx(whole, rel=1e-7)
    assert (result.bottleneck, result.approximation, result.simulated) == (bottleneck, None, {})


@pytest.mark.parametrize("stations", [SERIES, NO_ROOM, CHAIRS, TERMINALS, RING])
def test_every_simulated_measure_is_near_theory(stations):
    result = network(stations, n=6000 if stations is TERMINALS else 20_000, warmup=100, states=3)
    for own in (result, *result.stations):
        assert own.simulated.keys() == own.analytical.keys()
        for key, exact in own.analytical.items():
            low, high = own.interval[key]
            assert abs(own.simulated[key] - exact) <= high - low, (own.inputs, key)  # 4 errors
        # A share of time in runs of these lengths has a standard error of 0.008 at most.
        assert own.states["simulated"] == pytest.approx(own.states["analytical"], abs=0.032)


def test_the_chances_of_each_number_present():
    result = network(SERIES, formulas=True, states=1)
    assert result.stations[1].states["analytical"] == pytest.approx([1 / 3, 2 / 9])
    assert result.states["analytical"] == pytest.approx([1 / 6, 1 / 12 + 1 / 9])
    assert result.states["analytical_over"][0] == pytest.approx(5 / 6)


def test_with_no_options_the_length_is_chosen(entries):
    (entry,) = entries("network", ROOT / "examples/two-in-series.ini")
    low, high = entry["interval"]["W"]
    assert entry["settled"] and entry["inputs"]["warmup"] > 0 and not entry["notes"]
    assert abs(entry["simulated"]["W"] - 18) < high - low < 1


def test_a_short_run_says_so():
    heavy = {"a": {"lambda": 0.97, "mu": 1}}
    result = network(heavy, n=3000)
    assert result.settled is False and "too short" in result.notes[0]
    assert "too short" in network(SERIES, n=10).notes[0]
    assert "need not hold" in network(heavy, n=100, replications=5).notes[0]


def test_a_run_with_no_warm_up_follows_everyone_out():
    steady = {
        "a": {"arrivals": "constant:1", "service": "constant:2", "to": "b"},
        "b": {"service": "constant:0.5"},
    }
    for length in ({"n": 3}, {"time": 3.5}):  # they come at 1, 2 and 3, and wait 0, 1 and 2
        result = network(steady, **length)
        assert result.simulated["W"] == pytest.approx(3.5)
        assert result.stations[0].simulated["Wq"] == pytest.approx(1)
        assert result.counts == {"arrivals": 3, "served": 3, "blocked": 0}


def test_a_departure_goes_before_an_arrival_of_the_same_instant():
    full = {"service": "constant:0.3", "servers": 3, "capacity": 3}
    line = {
        "a": {"arrivals": "constant:0.1", "to": "b", **full},
        "b": {"when-full": "lose", **full},
    }
    assert network(line, n=5000).counts["blocked"] == 0


def test_changing_one_station_leaves_the_times_of_the_others_alone():
    other = {**SERIES, "b": {"service": "uniform:1,2", "servers": 2}}
    first, second = (network(x, time=900, warmup=9).stations for x in (SERIES, other))
    assert first[0].simulated == second[0].simulated and first[1].simulated != second[1].simulated


def test_workers_give_the_same_results():
    with Workers(2) as workers:
        spread = network(CHAIRS, n=200, replications=4, workers=workers)
    assert spread == network(CHAIRS, n=200, replications=4)


def test_an_overloaded_station_is_named_with_its_load(cli, file):
    path = file({"a": {"lambda": 0.3, "mu": 1, "to": "b"}, "b": {"mu": 0.5, "to": "a 50%"}})
    assert "No steady state: b has a load of 1.2." in words(cli("network", path).out)
    result = network(path, n=500)
    assert result.analytical == dict.fromkeys(("L", "W", "throughput")) and not result.interval


@pytest.mark.parametrize("service", ["exponential", "erlang:2"])
def test_blocking_can_overload_a_line(service):
    line = {**CHAIRS, "one": {"lambda": 0.9, "mu": 1, "service": service, "to": "two"}}
    line["two"] = {**CHAIRS["two"], "mu": 1}
    result = network(line)
    holding = 1.5 if service == "exponential" else 1 + 4 / 9  # the longer of the two services
    assert result.stations[0].analytical["rho"] == pytest.approx(0.9 * holding, rel=0.02)
    assert "No steady state" in str(result.notes) and not result.simulated


def test_loss_upstream_relieves_a_station():
    front = {"a": {"lambda": 2, "mu": 1, "capacity": 1, "to": "b"}, "b": {"mu": 1}}
    assert network(front, formulas=True).stations[1].analytical["rho"] == pytest.approx(2 / 3)


@pytest.mark.parametrize("options", ["", "--formulas", "-n 900 --replications 4 --jobs 2"])
def test_a_deadlock_is_named_and_is_no_result(options, refusal, file):
    said = refusal("network", file(LOCKING), options)
    assert "deadlock" in said and ("a, b" in said or "b, a" in said)


def test_a_deadlock_that_no_run_met_is_still_named():
    roomy = {name: {**keys, "capacity": 40, "mu": 9} for name, keys in LOCKING.items()}
    result = network(roomy, n=500)
    assert result.deadlock == ["a", "b"] and not result.analytical
    assert "no steady state" in result.notes[-1]


def test_a_sweep_keeps_the_points_that_do_not_lock(entries, file):
    ring = {
        "a": {"population": 1, "mu": 1, "capacity": 1, "to": "b", **BLOCK},
        "b": {"mu": 1, "capacity": 1, "to": "a", **BLOCK},
    }
    one, two = entries("network", file(ring), "--set a.population=1:2 -n 50")
    assert one["analytical"]["throughput"] == pytest.approx(0.5) and "deadlock" not in one
    assert sorted(two["deadlock"]) == ["a", "b"] and "simulated" not in two


def test_visits_with_other_times_get_a_note():
    closed = {**TERMINALS, "cpu": {**TERMINALS["cpu"], "service": "constant"}}
    assert "visits names no routes" in network(closed, formulas=True).notes[0]


def test_general_times_are_marked_approximate_or_have_no_theory():
    line = {**SERIES, "a": {**SERIES["a"], "service": "constant"}}
    result = network(line, formulas=True)
    assert result.stations[1].approximation and result.stations[0].analytical[
        "Wq"
    ] == pytest.approx(1.5)
    closed = {**TERMINALS, "cpu": {**TERMINALS["cpu"], "service": "constant"}}
    assert network(closed, formulas=True).analytical == {}
    thinking = {**TERMINALS, "think": {**TERMINALS["think"], "service": "constant"}}
    assert network(thinking, formulas=True).analytical["W"] == pytest.approx(56.015632)


def test_a_sweep_in_every_format(cli, file):
    command = "network", file(SERIES), "--set b.servers=1 2 --set a.mu=1/3 1 -n 200"
    assert max(map(len, cli(*command).out.splitlines())) <= 80
    rows = list(csv.DictReader(cli(*command, "--format csv").out.splitlines()))
    points = json.loads(cli(*command, "--format json").out)["results"]
    assert [x["inputs"]["b.servers"] for x in points] == [1, 1, 2, 2]
    assert [float(row["station1_analytical_L"]) for row in rows] == pytest.approx([1, 0.2] * 2)
    assert rows[0]["station1_to"] == "b 1.0"


def test_the_bottleneck_and_how_far_the_load_can_grow(cli, file):
    assert "can grow by 50%, to 0.25" in words(cli("network", file(SERIES), "--formulas").out)
    said = words(cli("network", file(TERMINALS), "--formulas").out)
    assert "cannot pass 0.333333" in said
    assert f"population of {float(Fraction(4 + 2 + 3 + 1, 3)):.3g}" in said


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-n 9 --time 9", "give one"),
        ("--warmup 9", "part of -n or --time"),
        ("-n 9 --warmup 9", "below 9"),
        ("-n 9 --warmup 1.5", "counts customers"),
        ("--time 8h", "--unit"),
        ("--formulas -n 9", "runs nothing"),
        ("-n 1e12", "the most is 1e12"),
    ],
)
def test_a_length_that_makes_no_sense(options, cause, refusal, file):
    assert cause in refusal("network", file(SERIES), options)


@pytest.mark.parametrize(
    ("keys", "cure"),
    [
        ({"service time": 4}, "did you mean mean-service"),
        ({"service": "4min"}, "mu or mean-service"),
        ({"mu": 4, "buffer": 2}, "did you mean capacity"),
        ({"mu": 4, "population": 2}, "servers = inf"),
    ],
)
def test_another_tools_way_of_saying_it_gets_the_cure(keys, cure):
    with pytest.raises(InputError, match=cure):
        network({"a": {"lambda": 1, **keys}})


def test_a_service_too_short_for_the_clock_is_not_reported_as_zero():
    with pytest.raises(InputError, match="too short to measure"):
        network({"a": {"lambda": 1e-6, "mu": 1e6}}, n=100)


def test_a_week_is_said_to_be_seven_days():
    result = network({"a": {"lambda": "3.5/week", "mean-service": "1day"}}, formulas=True)
    assert result.analytical["L"] == pytest.approx(1) and "seven days" in result.notes[0]


def test_from_python_a_time_may_have_a_unit():
    path = ROOT / "examples/two-in-series.ini"
    assert network(path, time="2h", warmup="30min").inputs["time"] == 120
    with pytest.raises(InputError, match="n = 0"):
        network(path, n=0)


@pytest.mark.needs("matplotlib")
@pytest.mark.parametrize(
    ("options", "shown"),
    [("-n 50", "mean number in line"), ("--set users.population=1:9 --formulas", "never idle")],
)
def test_the_plots(options, shown, cli, tmp_path):
    ran = cli("network", ROOT / "examples/terminals.ini", options, "--plot", tmp_path / "a.svg")
    assert ran.code == 0 and shown in (tmp_path / "a.svg").read_text()
