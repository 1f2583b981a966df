"""Known customers and intervals, in disguise. Each file must give the true answer or a doubt."""

import pytest

from tests.centre.tables.disguises import (
    command,
    disguised_forecast,
    disguised_log,
    tries,
    verdict,
    whole,
)

LOGS = range(150)
FORECASTS = range(50)
CASES = [(disguised_log, seed) for seed in LOGS] + [(disguised_forecast, x) for x in FORECASTS]
# Asking about every file would never be wrong. This share must need no question.
RIGHT_AT_ONCE = 0.4
NAMEABLE = ("arrival", "start", "end", "wait", "service")


@pytest.fixture
def read(tmp_path, cli):
    return lambda disguise, options="": cli(
        *command(disguise, tmp_path / "table.csv"), *whole(options)
    )


@pytest.mark.parametrize(
    ("make", "seeds"), [(disguised_log, LOGS), (disguised_forecast, FORECASTS)], ids=["log", "plan"]
)
def test_the_outcome_is_the_truth_or_a_doubt(make, seeds, read):
    verdicts = {seed: verdict(read(make(seed)), make(seed)) for seed in seeds}
    assert [seed for seed in seeds if verdicts[seed] == "wrong"] == []
    assert list(verdicts.values()).count("right") >= RIGHT_AT_ONCE * len(seeds)


@pytest.mark.parametrize(("make", "seed"), [case for case in CASES if case[1] % 8 == 0])
def test_every_try_line_gives_a_result_or_another_doubt(make, seed, read):
    disguise = make(seed)
    for line in tries(read(disguise)):
        ran = read(disguise, line)
        assert ran.code == 0 or (ran.code == 2 and tries(ran)), (line, ran.err)


@pytest.mark.parametrize("seed", [seed for seed in LOGS if seed % 8 == 0])
def test_naming_a_true_column_changes_no_other_role(seed, read):
    log = disguised_log(seed)
    allowed = ["right"] if verdict(read(log), log) == "right" else ["right", "doubt"]
    for number, role in enumerate(log.roles, 1):
        if role in NAMEABLE:
            assert verdict(read(log, f"--{role}-column {number}"), log) in allowed, role
