"""Textbook questions: published answers, units, costs, and simulation beside each formula."""

import json
import random
from dataclasses import replace

import pytest

from simulation import Stop, simulate
from simulation.watching import Histogram
from tests.support import ROOT, as_printed, program, words
from waitline import Station, Workers, run, solve
from waitline.centre.staff.study import search_for

QUESTIONS = [
    case
    for name in ("questions", "models")
    for case in json.loads((ROOT / f"tests/reference/{name}.json").read_text())
]


@pytest.mark.parametrize("case", QUESTIONS, ids=lambda case: case["args"])
def test_published_answers(case, entries):
    (entry,) = entries(case["args"])
    for path, text in case["expect"].items():
        value = entry
        for key in path.split("."):
            value = value[int(key) if key.isdigit() else key]
        tolerance = case.get("tolerance", {}).get(path)
        assert value == (
            pytest.approx(float(text), abs=tolerance) if tolerance else as_printed(text)
        )


@pytest.mark.parametrize(
    "model",
    [
        "--lambda 20/h --mu 2.5min --patience 0.05hours",
        "--lambda 20 per hour --mean-service 2.5 min --patience 180s",
        "--lambda 10/30min --mu 24/h --patience 3 --unit minutes",
        "--lambda 3min --mean-service 150s --patience 3m --unit min",
        "--mean-interarrival 180s --mu 0.4/min --patience 180000ms",
        "--lambda 3360/week --mu 2/5min --patience 1/20h",
    ],
)
def test_units(model, entries):
    (plain,) = entries("solve --lambda 1/3 --mu 0.4 --patience 3 -M 1")
    (entry,) = entries("solve -M 1", model)
    assert entry["inputs"] == pytest.approx({**plain["inputs"], "unit": "minutes"})


def test_ranges_costs_and_other_commands_take_units(entries):
    swept = entries(
        "solve --lambda 10:20:5/h --mu 2min -M 1 --server-cost 30/h --system-cost 1/min"
    )
    assert [60 * entry["inputs"]["lambda"] for entry in swept] == pytest.approx([10, 15, 20])
    assert swept[1]["analytical"]["cost"] == pytest.approx(0.5 + 1)
    assert entries("packets --load 0.5 --time 0.05min") == entries("packets --load 0.5 --time 3")
    (entry,) = entries("replay -M 1 --within 120s --unit min", ROOT / "examples/log.csv")
    assert entry["simulated"]["service_level"] == 3 / 8


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--lambda 20/h --mu 3", "--mu has no unit"),
        ("--lambda 20/h --mean-service 3/h", "a time is wanted"),
        ("--lambda 20/fortnight --mu 3", "not a unit"),
        ("--lambda 0/h --mu 3/h", "above 0"),
        ("--lambda 2 --mu 3 --server-cost 2/h", "has no unit"),
        ("--lambda 2 --mu 3 --waiting-cost 2", "server cost"),
        ("--lambda 2 --mu 3 --percentile 100%", "below 100%"),
        ("--lambda 2 --mu 3 --preempt", "needs priorities"),
        ("--lambda 2 --mu 3 --priorities 1 1", "contradict"),
        ("--priorities 1 1 --mu 3 --population 4", "population cannot go with priorities"),
        ("--priorities 1 1 --mu 3 --preempt --patience 1", "cannot go with patience"),
        ("--priorities 1 1 --mu 3 --engine fast", "--engine fast cannot"),
        ("--load 0.5 --mu 3 --population 4", "--load"),
    ],
)
def test_refusals(options, cause, refusal):
    assert cause in refusal("run -n 9 -M 1", options)


def test_the_prompts_take_units_explain_themselves_and_name_the_question():
    ran = program(stdin=b"5000\n?\n10 per fortnight\n10 calls per hour\n12\n5 min\n2\n")
    help_text, fortnight, twelve = ran.err.replace("unit\n", "unit ").splitlines()
    assert "how many customers arrive" in help_text
    assert fortnight.startswith("lambda = ") and twelve.startswith("mu = ")
    assert "0.166667 arrivals per minute (mean time between them 6 minutes)" in words(ran.out)


@pytest.mark.parametrize(
    "text",
    ["5000\n10 per hour\n5 min\n2", "10/h, 12/h, 2, 5000", "n 5000 mu 5min m 2 lambda: 6 min"],
)
def test_answer_files_take_units(text, entries, tmp_path):
    (tmp_path / "a").write_text(text)
    (entry,) = entries(tmp_path / "a")
    assert (entry["inputs"]["load"], entry["inputs"]["n"]) == (pytest.approx(5 / 12), 5000)


def test_staffing_in_the_questions_own_units(cli, entries):
    question = "staff --lambda 250{} --mean-service 330{} --service-level 80% --within 30{}"
    (entry,) = entries(question.format("/h", "s", "s"), "--shrinkage 30%")
    assert (entry["servers_needed"], entry["servers_scheduled"]) == (28, 40)
    assert "different units" in cli(question.format("", "", "")).err
    (entry,) = entries("staff --lambda 45/h --mean-service 4min --max-time 5min")
    assert (entry["servers_needed"], entry["decided_by"]) == (5, ["max_time"])


def test_the_cheapest_agrees_with_trying_every_m():
    draw = random.Random(2)
    for _ in range(300):
        capacity, population = draw.choice([None, 25]), draw.choice([None, None, 20])
        costs = {
            "server_cost": draw.uniform(0.1, 3),
            draw.choice(["waiting_cost", "system_cost"]): draw.uniform(0.1, 9),
        }
        rate, patience = draw.uniform(0.5, 15) / (population or 1), draw.choice([None, 0.2, 4])
        station = Station(rate, 1, 1, capacity, patience, population=population, **costs)
        targets = draw.choice([{}, {"max_utilization": 0.7}])
        table = [
            solve(replace(station, servers=m)).analytical for m in range(1, (capacity or 45) + 1)
        ]
        allowed = [
            x["cost"] for x in table if x["cost"] and x["rho"] <= targets.get("max_utilization", 1)
        ]
        search = search_for(station, targets, False, 1, "fast", Workers())
        assert table[search.cheapest(search.answer()) - 1]["cost"] == pytest.approx(min(allowed))


WATCHED = {"states": 3, "over": 0.5, "percentiles": (0.9,), "server_cost": 1, "system_cost": 2}


@pytest.mark.parametrize(
    "station",
    [
        Station(3, 1, 2, 6, patience=1, **WATCHED),
        Station(0.3, 1, 2, 5, patience=2, within=0.2, population=9, **WATCHED),
        Station(2, 1, 3, priorities=(0.5, 1, 0.5), states=2),
        Station(2, 1, 3, priorities=(0.5, 1, 0.5), preempt=True),
        Station(0.6, 1, priorities=(0.3, 0.3), service="erlang:2"),
        Station(0.6, 1, priorities=(0.3, 0.3), preempt=True, service="constant"),
        Station(3, 1, 2, priorities=(1, 2)),
        Station(3, 1, 2, 7, patience=2, priorities=(1, 2)),
    ],
)
def test_simulation_agrees_with_theory(station):
    result, compared = run(station, 4000, warmup=200, replications=12), 0
    for own in (result, *result.classes):
        for key, exact in own.analytical.items() if own.analytical.get("W") else ():
            low, high = own.interval[key]  # twice its half-width is 4.4 standard errors
            assert own.simulated[key] == pytest.approx(exact, abs=high - low + exact / 400), key
            compared += 1
    assert compared >= 6
    for key in ("", "_over") if result.states else ():
        assert result.states[f"simulated{key}"] == pytest.approx(
            result.states[f"analytical{key}"], abs=0.02
        )


def test_preemption_worked_by_hand(monkeypatch):
    # Arrivals at 1, 2 and 3 need 1.5 each. The second outranks the others: it is served from 2 to
    # 3.5, the first from 1 to 2 and 3.5 to 4, and the third from 4.
    monkeypatch.setattr("simulation.customers.Feed.ranks", lambda _: iter([1, 0, 1]))
    shapes = {"arrivals": "constant", "service": "constant"}
    measures = simulate(
        Station(1, 1 / 1.5, priorities=(0.5, 0.5), preempt=True, **shapes), Stop(3)
    ).measures
    assert [measures[key] for key in ("class 1 Wq", "class 2 Wq", "class 2 Pwait")] == [
        0,
        1.25,
        0.5,
    ]


def test_asking_for_more_changes_no_number():
    plain, more = (run(Station(2, 3, 2, **options), 3000) for options in ({}, WATCHED))
    assert (
        plain.simulated.items() <= more.simulated.items() and plain.usual_range == more.usual_range
    )


def test_percentiles_are_good_to_one_percent_in_flat_memory():
    histogram, times = Histogram(None), [(i / 50_000) ** 3 for i in range(1, 50_001)]
    for time in times:
        histogram.add(time)
    assert [histogram.percentile(p) for p in (0.1, 0.9)] == pytest.approx([0.001, 0.729], rel=0.003)
    assert len(histogram.bins) < 5000


def test_no_formula_is_said_and_still_simulated(entries):
    (entry,) = entries("run -n 99 --lambda 1 --mu 2 -M 1 --service constant --states 1 --over 1")
    assert (
        list(entry["states"]) == ["simulated", "simulated_over"] and "W_over" in entry["simulated"]
    )
    assert sum("no formula" in note for note in entry["notes"]) == 2
