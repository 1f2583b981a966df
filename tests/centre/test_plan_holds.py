"""Where a plan says that an interval meets a target, an independent simulation agrees.

WAITLINE_ALL_DAYS=1 runs every combination of kinds of day, and simulates more days of each.
"""

import math
import os
from statistics import NormalDist

import pytest

from tests.centre import centre
from waitline import plan
from waitline.centre.plan import days_tried

ALL_DAYS = os.environ.get("WAITLINE_ALL_DAYS") == "1"
CASES, CALLS, LEAST_DAYS = (64, 4_000_000, 1000) if ALL_DAYS else (8, 200_000, 200)
# The chance that noise fails any case of a run, were every interval exactly on its target.
FALSE_ALARM = 0.01


@pytest.fixture(autouse=True)
def _fewer_days(monkeypatch):
    monkeypatch.setattr(days_tried, "CUSTOMERS", 1)  # the plan's own simulation decides nothing


def planned(case, folder, **options):
    path = folder / "day.csv"
    path.write_text(centre.as_csv(case))
    return plan(
        str(path),
        service_level=case.targets["service_level"],
        within=f"{case.within}s",
        max_wait=f"{case.targets['Wq']}s" if "Wq" in case.targets else None,
        max_abandon=case.targets.get("Pabandon"),
        patience=f"{case.patience}s" if case.patience else None,
        forecast_error=case.error,
        shifts=case.shifts,
        **options,
    )


def staff_of(result):
    return [interval.inputs["servers"] for interval in result.intervals]


def multiplier(comparisons):
    """Bonferroni's one-sided bound, with the first term of Student's correction."""
    z = NormalDist().inv_cdf(1 - FALSE_ALARM / comparisons)
    return z + (z**3 + z) / (4 * (centre.BATCHES - 1))


def broken_claims(case, result, found, cases=1):
    claims = [
        (i, measure)
        for i, interval in enumerate(result.intervals)
        for measure in case.targets
        if not interval.closed and interval.fits[measure]
    ]
    assert claims, "a plan that claims nothing would pass unchecked"
    allowed = multiplier(cases * len(claims))
    broken = {}
    for i, measure in claims:
        value, error = found[i][measure]
        excess = value - case.targets[measure]
        if (-excess if measure == "service_level" else excess) > allowed * error:
            broken[i, measure] = found[i][measure]
    return broken


def numbered(number):
    kinds = centre.kinds(number)
    marks = [pytest.mark.needs("highspy")] if "shifts" in kinds else []
    return pytest.param(number, id="-".join([str(number), *kinds]), marks=marks)


@pytest.mark.parametrize("number", [numbered(number) for number in range(CASES)])
def test_every_target_said_to_be_met_is_met(number, tmp_path):
    case = centre.random_case(number)
    result = planned(case, tmp_path)
    staff = staff_of(result)
    assert [bool(interval.closed) for interval in result.intervals] == [
        calls == 0 for calls in case.calls
    ]
    if case.shifts:
        assert centre.on_duty(case, result.shifts) == staff
    days = max(LEAST_DAYS, round(CALLS / sum(case.calls)))
    found = centre.simulate(case, staff, days, seed=number)
    assert not broken_claims(case, result, found, CASES), case


FLAT = centre.Case(0, 3600, [18] * 24, [1200] * 24, {"service_level": 0.8})


def test_a_channel_too_few_is_caught(tmp_path):
    result = planned(FLAT, tmp_path)
    staff = staff_of(result)
    staff[12] -= 1
    found = centre.simulate(FLAT, staff, 1000, seed=1)
    assert (12, "service_level") in broken_claims(FLAT, result, found)


def test_a_plan_that_forgets_the_night_before_is_caught(tmp_path):
    result = planned(FLAT, tmp_path, start="empty")
    found = centre.simulate(FLAT, staff_of(result), 500, seed=1)
    assert (0, "service_level") in broken_claims(FLAT, result, found)


def test_the_simulator_agrees_with_erlang_c():
    servers, aht = 9, FLAT.aht[0]
    load = FLAT.calls[0] * aht / FLAT.step
    all_busy = load**servers / math.factorial(servers) * servers / (servers - load)
    waits = all_busy / (all_busy + sum(load**k / math.factorial(k) for k in range(servers)))
    drain = (servers - load) / aht
    exact = {"service_level": 1 - waits * math.exp(-drain * FLAT.within), "Wq": waits / drain}
    # One interval for the whole day pools every call, which gives the sharper comparison.
    whole = FLAT._replace(step=centre.DAY, calls=[sum(FLAT.calls)], aht=[aht])
    for case in FLAT, whole:
        found = centre.simulate(case, [servers] * len(case.calls), 1000, seed=1)
        allowed = multiplier(2 * len(exact) * len(found))
        for interval in found:
            for measure, value in exact.items():
                assert abs(interval[measure].value - value) <= allowed * interval[measure].error
