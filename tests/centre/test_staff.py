import random
from dataclasses import replace

import pytest

from analytical import solve
from tests.support import PUBLISHED, published_station, words
from waitline import InputError, Station, Workers, staff
from waitline.centre.staff.search import first_good
from waitline.centre.staff.study import TARGETS, search_for
from waitline.core.theory import theory_of

NAMES = {
    "service_level_min": "service_level",
    "rho_max": "max_utilization",
    "Pblock_max": "max_block",
    "Pabandon_max": "max_abandon",
    "Wq_max": "max_wait",
}


@pytest.mark.parametrize("case", [case for case in PUBLISHED if "target" in case["extra"]])
def test_published_answers(case):
    targets = {NAMES[name]: value for name, value in case["extra"]["target"].items()}
    result = staff(published_station(case), no_queue=case["model"] == "M/M/c/c", **targets)
    assert result.servers_needed == int(case["expect"]["servers_needed"])


@pytest.mark.parametrize(
    ("options", "needed", "decided"),
    [
        ("--lambda 36/60 --mean-service 1 --service-level 80% --within 3", 1, None),
        ("--lambda 10 --mu 1 --no-queue --max-block 1%", 18, ["max_block"]),
        ("--lambda 8 --mu 1 --max-utilization 80% --max-wait 9", 10, ["max_utilization"]),
        ("--lambda 2.5 --mu 1 --max-wait 100", 3, ["stability"]),
        ("--lambda 0.8 --mu 1 --max-wait 2.1 --service constant", 1, None),
    ],
)
def test_answers_and_what_decided(options, needed, decided, entries):
    (entry,) = entries("staff", options)
    assert (entry["servers_needed"], entry.get("decided_by")) == (needed, decided)
    # 200,000 customers give rho to about 0.3%.
    assert entry["simulated"]["rho"] == pytest.approx(entry["analytical"]["rho"], rel=0.012)


def test_a_near_miss_does_not_round_up_to_a_pass(cli):
    out = words(
        cli("staff --lambda 100/30 --mean-service 3 --service-level 80% --within 20/60").out
    )
    assert "0.795595 no: service_level" in out and "0.888350 yes" in out
    assert "Channels needed: 14. Decided by service_level >= 0.8." in out and "95% interval" in out


def test_the_largest_load_is_answered_by_formula_and_says_it_is_not_simulated():
    result = staff(Station(990_000, 1), max_pwait=0.01)
    before, at = (solve(990_000, 1, result.servers_needed - k).measures["Pwait"] for k in (1, 0))
    assert before > 0.01 >= at and "Not confirmed by simulation" in result.notes[0]


def test_simulation_overrules_the_approximation():
    # Allen-Cunneen gives Wq = 0.212 on 14 channels; long runs give about 0.17.
    station = Station(100 / 30, 1 / 3, service="lognormal:1.5")
    result = staff(station, max_wait=0.205)
    assert result.servers_needed == 14 and result.analytical["Wq"] > 0.205 > result.simulated["Wq"]
    assert result.approximation and result.verdict is None


def test_the_search_finds_the_first_good_number_from_any_guess():
    for answer in range(1, 23):
        for guess in range(25):
            expected = max(3, answer) if answer <= 20 else None
            assert first_good(answer.__le__, guess, 2, 3, 20) == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "no target"),
        ("--max-wait 0", "cannot be met"),
        ("--service-level 100% --within 1", "cannot be met"),
        ("--service-level 80 --within 1", "percentage such as 80%"),
        ("--service-level 80%", "--within"),
        ("--max-abandon 1%", "--patience"),
        ("--max-block 1%", "--no-queue"),
        ("--no-queue --max-wait 1", "nobody waits"),
        ("--capacity 12 --max-block 1%", "even with 12 channels"),
        ("--max-utilization 1e-6", "even with 1,000,000 channels"),
        ("--max-wait 1 -M 3", "does not go with staff"),
    ],
)
def test_refusals(options, cause, refusal):
    assert cause in refusal("staff --lambda 10 --mu 1", options)


def test_a_measure_that_rises_with_m_does_not_hide_the_answer():
    station = Station(10, 1, capacity=16, patience=0.2)
    assert staff(station, max_block=0.01, max_abandon=0.2).servers_needed == 10


def test_the_search_agrees_with_trying_every_m():
    draw, answered = random.Random(1), 0
    for _ in range(600):
        capacity, patience = draw.randint(1, 30), draw.choice([0.05, 0.2, 0.9, 1, 4])
        station = Station(
            draw.uniform(0.2, 25), 1, 1, capacity, patience, within=draw.choice([0, 0.1, 1])
        )
        table = [theory_of(replace(station, servers=m)).measures for m in range(1, capacity + 1)]
        near = draw.choice(table)  # targets near some M's values are the hard ones
        targets = {
            name: min(0.999, max(1e-9, near[TARGETS[name]] * draw.uniform(0.8, 1.3)))
            for name in draw.sample(sorted(TARGETS), draw.randint(1, 3))
        }
        good = [
            m
            for m, measures in enumerate(table, 1)
            if all(
                (measures[TARGETS[k]] <= x) != (k == "service_level") for k, x in targets.items()
            )
        ]
        search = search_for(station, targets, False, 1, "fast", Workers())
        if good:
            assert search.answer() == good[0], (station, targets)
            answered += 1
        else:
            with pytest.raises(InputError, match="cannot be met"):
                search.answer()
    assert 300 < answered < 590


def test_seeing_no_event_is_not_proof(monkeypatch):
    monkeypatch.setattr("waitline.centre.staff.search.CLOSE_CALL", 300_000)
    station = Station(10, 1, service="constant")
    with pytest.raises(InputError, match="cannot resolve the target on Pwait"):
        staff(station, max_pwait=1e-6)
    assert staff(station, max_pwait=0.01, max_utilization=0.25).servers_needed == 40


def test_a_target_inside_an_interval_gets_longer_runs_and_a_note(monkeypatch):
    monkeypatch.setattr("waitline.centre.staff.search.CLOSE_CALL", 1_000_000)
    station = Station(0.5, 1, service="erlang:2", within=0)  # on one channel, half are on time
    result = staff(station, service_level=0.5)
    (one,) = (near for near in result.neighbours if near.inputs["servers"] == 1)
    assert one.inputs["n"] > 80_000 and "close call" in " ".join(result.notes)


@pytest.mark.parametrize(("bound", "thin"), [(0.5, True), (0.6, False)])
def test_a_thin_margin_is_noted(bound, thin):
    result = staff(Station(0.5, 1), max_pwait=bound)
    assert result.servers_needed == 1 and ("margin is thin" in " ".join(result.notes)) == thin


def test_a_long_search_says_how_long_before_it_starts(cli, monkeypatch):
    monkeypatch.setattr("waitline.centre.staff.search.replicate", lambda *_: Station(0, 0))
    monkeypatch.setenv("WAITLINE_DEBUG", "")
    ran = cli("staff --lambda 100000 --mu 1 --service lognormal:2 --max-wait 0.001")
    assert "roughly" in ran.err and " on one core" in ran.err


CONSTANT = "--arrivals constant:1 --service constant:2"


@pytest.mark.parametrize(
    "more", ["", "--join 1 1 0.5 1", "--join 1 0.5 1", "--lines shortest", "--max-time 2"]
)
def test_constant_times_need_no_channel_to_spare(more, entries):
    (result,) = entries("staff --max-wait 0.1", CONSTANT, more)
    assert result["servers_needed"] == 2 and result["simulated"]["Wq"] == 0


def test_a_state_that_is_never_reached_overloads_nothing(entries):
    (result,) = entries("solve -M 2 --join 1 1 0.5 1", CONSTANT)
    assert [result["analytical"][key] for key in ("L", "Wq", "Pblock")] == [2, 0, 0]
    for by_chance in ("-M 2 --lines random", "-M 1 --join 1 1 0.5 1"):
        assert "No steady state" in entries("solve", CONSTANT, by_chance)[0]["notes"][0]


def test_constant_times_bear_a_load_of_exactly_one(entries):
    question = "staff --max-wait 0.1 -M 2 --arrivals constant"
    (result,) = entries(question, "--find lambda --service constant:3")
    assert result["inputs"]["lambda"] == 2 / 3 and result["decided_by"] == ["stability"]
    assert entries(question, "--find mu --service constant --lambda 5")[0]["inputs"]["mu"] == 2.5
    (result,) = entries(question, "--find lambda --service constant:3 --max-utilization 0.75")
    assert result["inputs"]["lambda"] == pytest.approx(0.5)


def test_balking_from_constant_times_is_run_beside_the_waits_alone(entries):
    (result,) = entries("run -n 100 -M 2 --join 1 0.5 1", CONSTANT)
    assert result["analytical"] == {"W": 2, "Lq": 0, "Wq": 0, "Pwait": 0}
    assert result["simulated"]["W"] == 2 and result["simulated"]["Pblock"] > 0
