"""What the release promised still holds. Things may be added; nothing may change or go."""

import importlib
import json
from pathlib import Path

import pytest

from tests.released.record import digest, flags, named, signatures
from tests.support import ROOT, program

RELEASE = json.loads(Path(__file__).with_name("f558202.json").read_text())
# Wrong results that have been put right. Po's interval rests on some ten events, so it is a bound.
CORRECTED = {
    "staff --lambda 100/30 --mean-service 3 --service-level 80% --within 20/60": [
        ".results.0.interval.Po.1"
    ],
    "staff --lambda 10 --mu 1 --no-queue --max-block 1%": [".results.0.interval.Po.1"],
}


def test_the_listed_names():
    for path in RELEASE["listed"]:
        package, name = path.split(".")
        assert name in importlib.import_module(package).__all__


@pytest.mark.parametrize("path", RELEASE["signatures"])
def test_import_paths_and_signatures(path):
    now = signatures(named(path))
    for method, released in RELEASE["signatures"][path].items():
        by_place = [each for each in released if each[1] != "KEYWORD_ONLY"]
        assert now[method][: len(by_place)] == by_place
        assert all(each in now[method] for each in released)
        assert all(each[2] is not None for each in now[method] if each not in released)


@pytest.mark.parametrize("command", RELEASE["flags"])
def test_flags(command, cli):
    assert set(RELEASE["flags"][command]) <= set(flags(cli(command, "--help").out))


def changes(released, now, path=""):
    """List where `now` lacks or alters a released value. The wording of notes is free."""
    if isinstance(released, dict):
        pairs = [(key, x, now.get(key, {})) for key, x in released.items() if key != "notes"]
    elif isinstance(released, list) and len(released) == len(now):
        pairs = [(index, *pair) for index, pair in enumerate(zip(released, now))]
    else:
        return [] if released == now else [(path, released, now)]
    return [each for key, old, new in pairs for each in changes(old, new, f"{path}.{key}")]


@pytest.mark.parametrize("words", RELEASE["data"])
def test_exit_codes_numbers_keys_and_columns(words, cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    released, ran = RELEASE["data"][words], cli(words, "--format json")
    assert ran.code == released["code"]
    changed = changes(released["json"], json.loads(ran.out))
    assert [path for path, *_ in changed] == CORRECTED.get(words, []), changed
    columns = cli(words, "--format csv").out.partition("\n")[0].split(",")
    promised = released["columns"].split(",")
    assert [column for column in columns if column in promised] == promised


@pytest.mark.parametrize(("answers", "words", "released"), RELEASE["prompts"])
def test_the_four_prompt_report_and_its_trace_keep_their_bytes(answers, words, released):
    assert digest(program(*words.split(), stdin=answers.encode()).out) == released
