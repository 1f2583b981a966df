"""`check`, fed by a simulator that shares no code with Waitline and can be told to go wrong."""

import json
import random

import pytest

from simulation import Stop, simulate
from tests.support import words
from waitline import Station, check

CHECK = "check -n 5000 --lambda 2 --mu 3 -M 2"


def student(rate, speed, servers, n, fault=None):
    draw = random.Random(7)
    if fault == "means":
        rate, speed = 1 / rate, 1 / speed
    free, lines = [0.0] * servers, [[] for _ in range(servers)]
    now = waits = work = idle = waited = 0
    for number in range(n):
        now += draw.expovariate(rate)
        idle += max(0, now - max(free))
        lines = (
            [[end for end in line if end > now] for line in lines] if fault == "shortest" else lines
        )
        channel = {
            "random": draw.randrange(servers),
            "turn": number % servers,
            "shortest": min(range(servers), key=lambda c: len(lines[c])),
        }.get(fault, free.index(min(free)))
        wait, service = max(0, free[channel] - now), draw.expovariate(speed)
        free[channel] = now + wait + service
        lines[channel].append(free[channel])
        waits, work, waited = waits + wait, work + service, waited + (wait > 0)
    end = max(free)
    out = {"Po": idle / end, "W": (waits + work) / n, "Wq": waits / n, "Pwait": waited / n}
    out |= {"L": (waits + work) / end, "Lq": waits / end, "rho": work / end / servers}
    out |= {
        "waiters": {"Wq": waits / waited},
        "waiters twice": {"Wq": waits / waited, "W": waits / waited + work / n},
        "rho": {"rho": work / end},
        "percent": {"Pwait": 100 * waited / n},
        "times": {"W": out["Wq"], "Wq": out["W"]},
        "numbers": {"L": out["Lq"], "Lq": out["L"]},
    }.get(fault, {})
    return {key: f"{value:.5g}" for key, value in out.items()}


@pytest.mark.parametrize(
    ("model", "n", "fault", "mistake"),
    [
        ((2, 3, 2), 2000, None, None),
        ((2, 3, 2), 2000, "waiters", "waiters_only"),
        ((2, 3, 2), 2000, "waiters twice", "waiters_only"),
        ((2, 3, 2), 2000, "rho", "rho_not_divided"),
        ((2, 3, 2), 2000, "percent", "percentage"),
        ((2, 3, 2), 2000, "times", "swapped"),
        ((2, 3, 2), 2000, "numbers", "swapped"),
        ((2, 3, 2), 2000, "means", "rates_as_means"),
        ((5, 6, 1), 20_000, "means", "rates_as_means"),  # the mistaken model is overloaded
        ((2, 3, 2), 2000, "random", "separate_lines"),
        ((2, 3, 2), 2000, "turn", "separate_lines"),
    ],
)
def test_each_mistake_is_named_and_no_other(model, n, fault, mistake):
    result = check(Station(*model), student(*model, n, fault), n)
    assert result.verdict == ("inconsistent" if fault else "consistent")
    assert result.mistakes == ([mistake] if fault else [])


def test_long_waits_alone_do_not_prove_separate_lines():
    result = check(Station(5, 6, 4), student(5, 6, 4, 20_000, "shortest"), 20_000)
    assert (result.verdict, result.mistakes) == ("inconsistent", [])
    assert "No known mistake fits" in result.notes[-1]


def test_slow_service_is_no_known_mistake_but_is_pointed_at():
    result = check(Station(2, 3, 2), student(2, 3 / 1.15, 2, 3000), 3000)
    assert (result.verdict, result.mistakes) == ("inconsistent", [])
    assert "mean service time" in " ".join(result.notes)


def test_the_table_and_exit_codes(cli):
    good = cli(CHECK, "P0=0.503 w=0.371 W_q=0.040 Utilization=0.331 pwait=16.2%")
    assert good.code == 0 and good.out.count(" yes") == 5
    bad = cli(CHECK, "Wq=0.25 Po=0.503 --format json")
    (entry,) = json.loads(bad.out)["results"]
    assert (bad.code, entry["fits"]) == (1, {"Po": True, "Wq": False})
    assert "waiters_only" in entry["mistakes"]


def test_the_digits_given_are_allowed_for():
    def fits(text):
        return check(Station(5, 6, 4), {"Wq": text}, 10**9).verdict == "consistent"

    assert fits("0.0006") and fits("6e-4") and not fits("0.000600")


@pytest.mark.parametrize(
    ("values", "reason"),
    [("Pwait=1.01", "above 1"), ("W=0.3 Wq=0.5", "cannot be less"), ("Wq=-0.001", "negative")],
)
def test_impossible_values_fail_even_when_the_run_is_too_short_to_judge(values, reason, cli):
    ran = cli("check -n 20000 --lambda 0.999 --mu 1 -M 1", values)
    assert ran.code == 1 and reason in words(ran.out)


@pytest.mark.parametrize(
    ("values", "code", "text"),
    [
        ("Po=0.5 L=0.75 W=0.375 Lq=0.083 Wq=0.0417 rho=33% Pwait=1/6", 0, "consistent"),
        ("W=0.38", 0, "consistent"),
        ("Wq=0.0416", 1, "inconsistent"),
        ("Wq=0.25", 1, "only those who waited"),
        ("W=0.5 Wq=0.1667 L=1.000", 1, "separate line"),
        ("Pwait=0.1667%", 1, "percentage"),
    ],
)
def test_formulas(values, code, text, cli):
    ran = cli("check --formulas --lambda 2 --mu 3 -M 2", values)
    assert ran.code == code and text in words(ran.out)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ("X=1", "not a measure"),
        ("W=abc", "not a number"),
        ("W=1 w=2", "twice"),
        ("W=5%", "percentage"),
        ("Pblock=0.1", "--capacity"),
        ("W=1 0.5", "not KEY=VALUE"),
        ("W=1 --service constant", "no exact"),
    ],
)
def test_refusals(values, cause, refusal):
    assert cause in refusal(CHECK, values)


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ("W=50 Wq=3 rho=0.2", 1),
        ("W=1.200 Wq=0.0001", 1),
        ("rho=0.2", 1),
        ("Wq=3", 1),
        ("W=1.001 Wq=0.0002 rho=0.78", 0),
    ],
)
def test_a_run_too_short_for_ranges_is_still_held_to_what_is_certain(values, code, cli):
    ran = cli("check -n 20000 --lambda 450 --mu 1 -M 500", values)
    assert ran.code == code and ("too short" in ran.out) == (code == 0)


@pytest.mark.parametrize("n", [5000, None])
@pytest.mark.parametrize(
    ("key", "text", "verdict"),
    [("Po", "0", "inconsistent"), ("Po", "1", "inconsistent"), ("Wq", "0", "inconsistent"),
     ("L", "1", "too_short"), ("Wq", "0.0", "too_short"), ("Po", "0.5", "consistent")],
)  # fmt: skip
def test_a_coarse_value_is_never_evidence(key, text, verdict, n):
    result = check(Station(2, 3, 2), {key: text}, n)
    assert (result.verdict, result.fits.get(key)) == (
        verdict,
        {"consistent": True, "inconsistent": False}.get(verdict),
    )


@pytest.mark.parametrize(
    ("model", "fault", "spoil", "mistakes", "suspects"),
    [
        ((2, 3, 2), None, {"Po": 0.5}, [], ["idle_time"]),
        ((2, 3, 2), None, {"rho": 0.7}, [], ["utilization"]),
        ((2, 3, 2), None, {"Pwait": 2.5}, [], ["waits"]),
        ((2, 3, 2), None, {"Wq": 0.1, "Lq": 0.1}, [], ["waits"]),
        ((2, 3, 2), "waiters", {"Po": 0.5}, [], ["idle_time", "waits"]),
        ((2, 3, 2), "waiters", {"rho": 0.7}, ["waiters_only"], ["waits", "utilization"]),
        ((2, 3, 2), "rho", {"Po": 0.5}, [], ["idle_time", "utilization"]),
        ((2, 3, 2), "waiters", {"rho": 2}, ["waiters_only", "rho_not_divided"], ["waits"]),
        ((5, 6, 1), None, {"Po": 0.8}, [], ["idle_time"]),  # in range, but Po + rho is not 1
    ],
)
def test_the_part_at_fault_is_named_and_hides_no_other(model, fault, spoil, mistakes, suspects):
    values = {
        k: f"{float(x) * spoil.get(k, 1):.6g}" for k, x in student(*model, 5000, fault).items()
    }
    result = check(Station(*model), values, 5000)
    assert (result.mistakes, result.suspects[: len(suspects)]) == (mistakes, suspects)


@pytest.mark.parametrize(("rate", "speed", "part"), [(2, 2.5, "service_times"), (3, 3, "clock")])
def test_wrong_rates_are_told_apart(rate, speed, part):
    assert check(Station(2, 3, 2), student(rate, speed, 2, 5000), 5000).suspects[0] == part


@pytest.mark.parametrize(
    ("values", "suspects"),
    [
        ("Po=0.40000 L=0.733333 W=0.366667 Lq=0.066667 Wq=0.033333", ["Po"]),
        ("Po=0.5 L=0.85000 W=0.42500 Lq=0.183333 Wq=0.091667", ["L"]),
        ("Po=0.40000 L=0.733333 W=0.366667 Wq=0.366667 rho=0.666667", ["Po", "Wq", "rho"]),
    ],
)
def test_the_first_wrong_step_of_the_formulas(values, suspects):
    given = dict(pair.split("=") for pair in values.split())
    assert check(Station(2, 3, 2), given).suspects == suspects


def test_a_rounded_po_carried_on_is_legitimate():
    result = check(Station(5, 6, 1), {"Po": "0.17", "L": "5.0833", "W": "1.0167", "Wq": "0.8500"})
    assert result.verdict == "consistent" and "carried into L, W, Wq" in result.notes[0]


@pytest.mark.parametrize("keys", ["Po L W Wq rho", "Po W Wq rho"])
def test_w_by_littles_law_is_legitimate(keys):
    for seed in range(25):  # W - Wq is then far from 1 / mu in about half of these
        run = simulate(Station(5, 6, 1), Stop(5000), seed=seed, engine="fast").measures
        values = {key: f"{run['L'] / 5 if key == 'W' else run[key]:g}" for key in keys.split()}
        assert check(Station(5, 6, 1), values, 5000).verdict == "consistent"


# rho / lambda is 0.178, which is 7% above 1 / mu. By Little's law, W = 0.178 + Wq x the run's
# arrival rate / lambda: that rate must be high too, or else the service is slow.
@pytest.mark.parametrize(
    ("stay", "verdict"),
    [("1.21800", "consistent"), ("1.17800", "consistent"), ("1.18100", "inconsistent")],
)
def test_littles_law_excuses_only_a_right_service_time(stay, verdict):
    values = {"W": stay, "Wq": "1.00000", "rho": "0.890000"}
    assert check(Station(5, 6, 1), values, 5000).verdict == verdict


def test_a_clock_that_ends_at_the_last_arrival_is_legitimate():
    result = check(Station(90, 1, 100), {"rho": "0.9041", "Po": "0"}, 2000)  # drained: about 0.73
    assert result.verdict == "consistent" and "legitimate" in " ".join(result.notes)
