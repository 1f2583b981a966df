"""A cause is named for a program only if it predicts every number, in every scenario."""

import math
import random

import pytest

from waitline import Result, Station, check
from waitline.grading.grade.class_verdict import conclude

MODELS = ((2, 3, 2), (5, 6, 4), (5, 6, 1))
N = 5000
right = math.factorial


def simulated(rate, speed, servers, fault=None, seed=1):
    """Run a small simulator that shares no code with Waitline, and can be told to go wrong."""
    draw, free = random.Random(seed), [0.0] * servers
    now = waits = work = idle = waited = 0
    for number in range(N):
        gap = draw.expovariate(rate)
        now += {"even arrivals": 1 / rate, "uniform arrivals": 2 * draw.random() / rate}.get(
            fault, gap
        )
        idle += max(0, now - max(free))
        channel = {"in turn": number % servers, "one channel": 0}.get(fault, free.index(min(free)))
        wait, service = max(0, free[channel] - now), draw.expovariate(speed)
        service = {"even service": 1 / speed, "log2": service / math.log(2)}.get(fault, service)
        free[channel] = now + wait + service
        waited, work = waited + (wait > 0), work + service
        waits += {
            "service in wait": wait and wait + service,
            "waits twice": 2 * wait,
            "waits five times on two": 5.5 * wait if servers == 2 else wait,
            "gap in wait": wait and wait + gap,
        }.get(fault, wait)
    values = {"Po": idle / max(free), "W": (waits + work) / N, "Wq": waits / N}
    values |= {"rho": work / max(free) / servers, "Pwait": waited / N}
    return values | {
        "waiters": {"Wq": waits / max(1, waited)},
        "waiters in W": {"Wq": waits / max(1, waited), "W": waits / max(1, waited) + work / N},
        "W twice": {"Wq": values["W"]},
        "rho squared": {"rho": values["rho"] ** 2},
        "rho doubled": {"rho": values["rho"] * 2},
        "rho undivided": {"rho": values["rho"] * servers},
    }.get(fault, {})


def formulas(rate, speed, servers, in_sum=right, in_last=right, in_line=right, terms=0):
    """Work out the assignment's formulas with some factorials, and `terms` too many in the sum."""
    a, spare = rate / speed, servers * speed - rate
    last = a**servers / in_last(servers) * servers * speed / spare
    po = 1 / (sum(a**k / in_sum(k) for k in range(servers + terms)) + last)
    line = rate * speed * a**servers / (in_line(servers - 1) * spare**2) * po
    values = {"Po": po, "L": line + a, "W": (line + a) / rate, "Lq": line, "Wq": line / rate}
    return values | {"rho": a / servers}


def graded(section, program):
    """Conclude on a program, which is a function from a model to its values."""
    result = Result({}, folder="program")
    for model in MODELS:
        values = {key: f"{x:.6f}" for key, x in program(*model).items()}
        result.runs.append(check(Station(*model), values, N if section == "simulated" else None))
        result.runs[-1].section = section
    conclude(result, [])
    return result


@pytest.mark.parametrize(
    ("fault", "mistake"),
    [("waiters", "waiters_only"), ("waiters in W", "waiters_only"),
     ("in turn", "separate_lines"), ("rho undivided", "rho_not_divided")],
)  # fmt: skip
def test_a_known_mistake_is_named(fault, mistake):
    assert graded("simulated", lambda *model: simulated(*model, fault)).mistakes == [mistake]


UNKNOWN = ["even arrivals", "uniform arrivals", "one channel", "even service", "log2", "W twice",
           "service in wait", "waits twice", "waits five times on two", "gap in wait",
           "rho squared", "rho doubled"]  # fmt: skip


@pytest.mark.parametrize("fault", UNKNOWN)
def test_any_other_mistake_draws_only_a_suspect(fault):
    result = graded("simulated", lambda *model: simulated(*model, fault))
    assert (result.verdict, result.mistakes) == ("inconsistent", [])
    assert result.suspects and "No known mistake fits" in " ".join(result.notes)
    assert not any(run.mistakes or "likely cause" in " ".join(run.notes) for run in result.runs)


def short(k):
    return right(max(0, k - 1))


@pytest.mark.parametrize(
    ("slip", "mistakes"),
    [
        ({"in_sum": lambda k: math.prod(map(right, range(k + 1)))}, ["wrong_factorial"]),
        ({"in_sum": short, "in_last": short, "in_line": short}, ["wrong_factorial"]),
        ({"in_sum": short}, ["wrong_factorial"]),
        ({"in_last": short}, ["wrong_factorial"]),
        ({"in_line": lambda k: right(k + 1)}, ["wrong_factorial"]),
        ({"in_sum": lambda k: 1 if k < 2 else math.inf}, ["integer_division"]),
        ({"terms": 1}, []),
        ({"terms": -1}, []),
        ({"in_line": lambda k: 2 * right(k)}, []),
    ],
)
def test_slips_in_the_formulas(slip, mistakes):
    assert graded("analytical", lambda *model: formulas(*model, **slip)).mistakes == mistakes


def test_a_zero_factorial_of_zero_shows_on_one_channel():
    def program(rate, speed, servers):
        line = math.nan if servers == 1 else 0.0  # inf x 0
        return {"Po": 0.0, "L": line + rate / speed, "Lq": line, "rho": rate / speed / servers}

    assert graded("analytical", program).mistakes == ["wrong_factorial"]


@pytest.mark.parametrize(
    ("section", "program"), [("analytical", formulas), ("simulated", simulated)]
)
def test_fixed_text_is_named_as_that_alone(section, program):
    result = graded(section, lambda *_: program(2, 3, 2))
    assert (result.mistakes, result.suspects) == (["fixed_output"], [])


def test_a_consistent_verdict_says_what_it_rests_on():
    result = graded("simulated", lambda *model: {k: simulated(*model)[k] for k in ("W", "Wq")})
    assert result.verdict == "consistent"
    assert "2 of the 5 required measures (not judged: Po, rho, Pwait)" in result.notes[-1]


def test_no_note_speaks_of_an_l_that_was_not_printed():
    values = {"W": "1.0000", "Wq": "0.8100", "rho": "0.8400"}  # W - Wq is far from 1 / mu
    notes = " ".join(check(Station(5, 6, 1), values, N).notes)
    assert "Little's law" in notes and "L / lambda" not in notes


def test_a_consistent_scenario_can_refute_a_mistake():
    def program(*model):
        fault = "waiters in W" if model[2] == 2 else None
        return simulated(*model, fault)

    result = graded("simulated", program)
    assert (result.verdict, result.mistakes) == ("inconsistent", [])


def test_littles_law_is_recognised_from_po_on_one_channel():
    values = {"W": "1.0000", "Wq": "0.8100", "Po": "0.1600"}
    assert check(Station(5, 6, 1), values, N).verdict == "consistent"
