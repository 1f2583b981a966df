"""A feature that is only half added gets no formula and the general loop, never a wrong number."""

from dataclasses import dataclass

import pytest

from simulation import Station, Stop, simulate
from waitline import InputError, run, solve


@dataclass(frozen=True)
class Odd(Station):
    retries: int = 0


def test_the_features_are_what_differs_from_the_assignment_and_not_what_is_watched():
    assert Station(2, 3, 2, within=1, states=4).features == set()
    assert Odd(2, 3, 2, capacity=4, retries=1).features == {"capacity", "retries"}


def test_nothing_claims_to_handle_an_unknown_feature():
    station = Odd(2, 3, 2, states=2, within=1, retries=1)
    assert not solve(station).analytical and not solve(station).states
    result = run(station, 500)
    assert result.simulated and result.verdict is None and not result.usual_range
    with pytest.raises(ValueError, match="fast"):
        simulate(station, Stop(10), engine="fast")
    with pytest.raises(InputError, match="fast"):
        run(station, 10, engine="fast")
