import json
import math
import re

import pytest

from tests.support import words


def test_the_steps_are_those_of_a_hand_calculation(cli):
    page = words(cli("solve --steps --lambda 4/h --mean-service 30min -M 3 --unit hours").out)
    for step in (
        "a = lambda / mu = 4 / 2 = 2",
        "= 2^0/0! + 2^1/1! + 2^2/2! = 1 + 2 + 2 = 5",
        "= 8 / 6 x 6 / 2 = 4 Po = 1 / (5 + 4) = 0.1111111",
        "= 64 / 8 x 0.1111111 + 2 = 0.8888889 + 2 = 2.888889",
        "(5) Wq = W - 1 / mu = 0.7222222 - 1 / 2 = 0.2222222",
        "(6) rho = lambda / (M mu) = 4 / (3 x 2) = 0.6666667",
    ):
        assert step in page


@pytest.mark.parametrize("model", ["1 2 1", "7.7 1 8", "7.7 1 9", "0.01 1 20", "4990.5 1 5000"])
def test_the_steps_fit_the_screen_and_agree_with_the_table(model, cli):
    ran = cli("solve --steps --format json --lambda {} --mu {} -M {}".format(*model.split()))
    exact = json.loads(ran.out)["results"][0]["analytical"]
    assert max(map(len, ran.err.splitlines())) <= 80
    assert ("..." in ran.err) == (int(model.split()[2]) > 8)
    values = [float(step.split()[-1]) for step in re.split(r"(?m)^\(\d\)", ran.err)[1:]]
    wanted = [exact[key] for key in ("Po", "L", "W", "Lq", "Wq", "rho")]
    assert all(math.isclose(a, b, rel_tol=1e-6) for a, b in zip(values, wanted))
    assert len(values) == 6


def test_each_point_of_a_sweep_is_worked_and_an_overloaded_one_says_why_not(cli):
    _, overloaded, steady = cli("solve --steps --lambda 0.3 --mu 0.1 -M 3 4").out.split("At M")[:3]
    assert "3 x 0.1 is not above 0.3" in overloaded and "(2) L" not in overloaded
    assert "(2) L" in steady


def test_other_models_have_no_steps(refusal):
    assert "not hold with --capacity" in refusal(
        "solve --steps --lambda 1 --mu 2 -M 1 --capacity 3"
    )
    assert "-M inf" in refusal("solve --steps --lambda 1 --mu 2 -M 1 inf")
