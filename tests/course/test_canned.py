"""Each tests/canned/NAME.in is piped to the program, which must print NAME.out."""

import json

import pytest

from tests.support import ROOT, program

INPUTS = sorted((ROOT / "tests/canned").glob("*.in"))
each_input = pytest.mark.parametrize("path", INPUTS, ids=lambda path: path.stem)


@each_input
def test_output(path):
    ran = program(stdin=path.read_bytes(), env={"LC_ALL": "C", "PYTHONHASHSEED": "random"})
    assert (ran.code, ran.out) == (0, path.with_suffix(".out").read_text())


@each_input
def test_the_canned_runs_agree_with_theory(path):
    for entry in json.loads(program("--format", "json", stdin=path.read_bytes()).out)["results"]:
        overloaded = entry["inputs"]["load"] >= 1
        assert entry.get("verdict") == (None if overloaded else "consistent")
