"""--compare, for run and network."""

import csv

import pytest

from tests.support import ROOT, words

# Law, Simulation Modeling and Analysis, chapter 10: the first 100 customers wait 4.13 and 3.70.
LAW = "run -n 100 --lambda 1 -M 1 2 --mean-service 0.9 1.8 --compare"
SHOP = ROOT / "examples/repair-shop.ini"


def test_laws_example(entries, cli):
    first, second = entries(LAW, "--replications 100")
    assert [(x["inputs"]["servers"], x["inputs"]["load"]) for x in (first, second)] == [
        (1, pytest.approx(0.9)),
        (2, pytest.approx(0.9)),
    ]
    low, high = second["difference_interval"]["Wq"]
    assert second["difference"]["Wq"] == second["simulated"]["Wq"] - first["simulated"]["Wq"]
    assert low < 3.70 - 4.13 < high < low + 0.15 and "difference" not in first
    said = words(cli(LAW).out)
    assert "The difference is real: in runs like these, this design is lower in Po, Lq, Wq" in said


def test_the_same_design_twice_differs_by_nothing(entries, cli):
    command = "run -n 50 --lambda 1 --mu 2 -M 1 1 --compare --replications 9"
    assert entries(command)[1]["difference_interval"]["W"] == [0, 0]
    assert "No difference stands out" in cli(command).out


def test_timed_runs_and_classes(entries):
    command = "run --time 20 --lambda 1 --mu 1.5 1.6 -M 1 --compare --replications 400"
    first, second = entries(command)
    low, high = second["difference_interval"]["L"]
    exact = second["transient"]["L"] - first["transient"]["L"]
    assert abs(second["difference"]["L"] - exact) < high - low < 0.04
    _, second = entries("run -n 200 --priorities 1 1 --mu 3 -M 1 2 --compare --replications 9")
    assert all(own["difference_interval"]["Wq"][1] < 0 for own in second["classes"])


def test_networks(entries, cli):
    command = "network", SHOP, "--set test.servers=1 2 test.mean-service=0.2 0.4 --compare -n 9000"
    first, second = entries(*command)
    low, high = second["difference_interval"]["W"]
    exact = second["analytical"]["W"] - first["analytical"]["W"]
    assert abs(second["difference"]["W"] - exact) < high - low < exact
    assert second["stations"][1]["difference"]["W"] > 0
    rows = list(csv.DictReader(cli(*command, "--format csv").out.splitlines()))
    assert [row["difference_interval_W_low"] for row in rows] == ["", str(low)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-n 9 --mu 2 -M 1", "two values or more"),
        ("-n 9 --mu 2 3 -M 1 2 3", "the same number"),
        ("--precision 5% --mu 2 -M 1 2", "--replications"),
    ],
)
def test_what_cannot_be_paired(options, cause, refusal):
    assert cause in refusal("run --lambda 1 --compare", options)
