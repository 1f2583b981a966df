"""The rate that M channels can bear, and staffing where the station is not M/M/c."""

import csv
import math

import pytest

from tests.support import words
from waitline import InputError, Station, solve, staff


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr("waitline.centre.staff.search.CONFIRMING", 0)
    monkeypatch.setattr("waitline.centre.staff.search.LEAST_LENGTH", 3000)


@pytest.mark.parametrize(
    ("station", "question", "expected"),
    [
        # On one channel Wq = lambda / (mu (mu - lambda)), and W = 1 / (mu - lambda).
        (Station(9, 2), {"find": "lambda", "max_wait": 0.5}, 1),
        (Station(3, 1), {"find": "mu", "max_time": 0.25}, 7),
        (Station(1, 1), {"find": "mu", "max_wait": 1}, (1 + math.sqrt(5)) / 2),
        # Pollaczek-Khinchine: Wq = lambda E[S^2] / (2 (1 - rho)), with E[S^2] = 13 / 3.
        (Station(1, 0.5, service="uniform:1,3"), {"find": "lambda", "max_wait": 2}, 12 / 37),
        # Erlang B on one channel is a / (1 + a), which allows a load above 1.
        (Station(1, 1), {"find": "lambda", "no_queue": True, "max_block": 0.75}, 3),
        # With a share of 0.25 always joining, it is M/M/1 at a quarter of the rate.
        (Station(1, 1, join=(0.25,)), {"find": "lambda", "max_wait": 1}, 2),
        (Station(1, 1, 3, lines="random"), {"find": "lambda", "max_wait": 1}, 1.5),
        # One of two members finds the other present with chance a / (1 + a).
        (Station(1, 1, population=2), {"find": "mu", "max_pwait": 0.2}, 4),
    ],
)
def test_exact_rates(station, question, expected):
    result = staff(station, **question)
    assert result.inputs[question["find"]] == pytest.approx(expected, rel=1e-10)
    assert question["find"] not in result.interval and len(result.decided_by) == 1


def test_a_simulated_rate_has_an_interval_that_holds_the_true_one():
    # Those who need not wait are 1 - rho on one channel, whatever the service: lambda is 0.4.
    result = staff(Station(1, 1, within=0, service="erlang:2"), find="lambda", service_level=0.6)
    low, high = result.interval["lambda"]
    assert low < result.inputs["lambda"] < high < low + 0.04
    assert abs(result.inputs["lambda"] - 0.4) < high - low  # about four standard errors


def test_the_three_formats_and_a_sweep(cli):
    booth = "staff --find lambda --mean-service 3min --max-wait 3min --unit hours -M 1"
    assert "Highest lambda: 10 per hour (mean gap 0.1 hours)" in cli(booth).out
    assert "At M = 1, lambda: 10 per hour" in words(cli(booth, "2").out)
    (row,) = csv.DictReader(cli(booth, "--format csv").out.splitlines())
    assert (row["find"], float(row["lambda"]), row["decided_by"]) == ("lambda", 10, "max_wait")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--find lambda --mu 1 --max-wait 1", "needs -M"),
        ("--lambda 1 --mu 1 -M 2 --max-wait 1", "--find"),
        ("--find lambda --lambda 1 --mu 1 -M 2 --max-wait 1", "leave out"),
        ("--find lambda -M 2 --max-wait 1", "--mu"),
        ("--find mu --lambda 1 -M 2 --service uniform:1,2 --max-wait 1", "fixes mu"),
        ("--find mu --lambda 1 -M 2 --service-sd 1 --max-wait 1", "gamma:CV"),
        ("--find lambda --mu 1 -M 1 --capacity 2 --max-wait 5", "no limit"),
        ("--find lambda --mu 1 -M 1 --join 0.5 0 --max-block 10%", "at any lambda"),
        ("--find lambda --mu 1 -M 1 --patience 1 --max-time 2", "W may fall"),
        ("--find lambda --mu 1 -M inf --max-wait 1", "nobody waits"),
        ("--lambda 1 --each-channel 1 2 --max-wait 1", "one more would be like"),
    ],
)
def test_refusals(options, cause, refusal):
    assert cause in refusal("staff", options)


@pytest.mark.parametrize(
    ("more", "name", "key", "bound"),
    [
        ({"join": (1, 0.5, 0.1)}, "max_wait", "Wq", 5),  # stable far below lambda / mu
        ({"join": (1, 1, 1, 0.9)}, "max_wait", "Wq", 50),
        ({"join": (0.9, 0.1, 0.1, 1, 1, 1, 0)}, "max_block", "Pblock", 0.7),  # at M = 2 alone
        ({"lines": "random"}, "max_pwait", "Pwait", 0.011),  # far above the square-root rule
    ],
)
def test_the_search_agrees_with_trying_every_m(more, name, key, bound):
    values = ((m, solve(Station(5, 1, m, **more)).analytical[key]) for m in range(1, 500))
    fewest = next(m for m, value in values if value is not None and value <= bound)
    assert staff(Station(5, 1, **more), **{name: bound}).servers_needed == fewest


def test_those_who_balk_at_any_m_cannot_be_staffed_away():
    with pytest.raises(InputError, match="cannot be met"):
        staff(Station(5, 1, join=(0.5,)), max_block=0.1)


@pytest.mark.parametrize("service", ["exponential", "erlang:2"])
def test_members_with_constant_absences_do_not_all_come_at_once(service, entries):
    (entry,) = entries(
        "staff --population 100 --lambda 0.005 --mu 1 --arrivals constant --max-pwait 20%",
        f"--service {service}",
    )
    assert entry["servers_needed"] == 2
