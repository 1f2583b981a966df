"""The keys of a class, a channel or a number present are text to a caller, and structure to us."""

import copy
import json
import pickle

import pytest

from simulation import Station, Stop, simulate
from simulation.outcome import PartKey
from waitline import Result


def test_an_outcome_is_read_by_the_released_text():
    outcome = simulate(Station(3, 2, 2, priorities=(1, 2), states=3), Stop(200))
    assert {"class 1 Wq", "present 3", "over 3"} <= outcome.measures.keys()
    assert outcome.counts["class 1 served"] + outcome.counts["class 2 served"] == 200


@pytest.mark.parametrize("carry", [copy.deepcopy, lambda key: pickle.loads(pickle.dumps(key))])
def test_a_key_keeps_its_fields_when_carried(carry):
    key = carry(PartKey("class", 2, "Wq"))
    assert (key, key.part, key.place, key.measure) == ("class 2 Wq", "class", 2, "Wq")


@pytest.mark.parametrize("carry", [dict, lambda values: json.loads(json.dumps(values))])
def test_nested_takes_keys_or_their_text(carry):
    keys = "W", PartKey("class", 2, "Wq"), PartKey("over", 0), PartKey("channel", 1, "rho")
    result = Result({"priorities": [1, 2]}, simulated=carry(dict(zip(keys, (4, 3, 0.5, 0.25)))))
    result.nested()
    assert result.simulated == {"W": 4}
    assert [own.simulated for own in result.classes] == [{}, {"Wq": 3}]
    assert result.states == {"simulated_over": [0.5]}
    assert result.channels == [{"channel": 1, "rho": 0.25, "simulated_rho": 0.25}]
