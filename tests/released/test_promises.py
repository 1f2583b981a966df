"""What each release promised still holds. Things may be added; nothing may change or go."""

import importlib
import json
import re

import pytest

from tests.released.record import arguments, attributes, digest, flags, load, named, signatures
from tests.support import ROOT, program

RELEASES = {name: load(name) for name in ("f558202", "b1f1106", "412f970")}
# Wrong results that have been put right since each release. No recorded command is among the
# models whose theory became exact: G/M/c, constant times at both ends (stable at load 1 too), and
# a population with exponential service and any absences.
CORRECTED = {
    "f558202": {  # Po's interval rests on some ten events, so it is a bound
        "staff --lambda 100/30 --mean-service 3 --service-level 80% --within 20/60": [
            ".results.0.interval.Po.1"
        ],
        "staff --lambda 10 --mu 1 --no-queue --max-block 1%": [".results.0.interval.Po.1"],
    },
    "b1f1106": {},
    "412f970": {  # timed runs' intervals were too short at the upper end
        "run --time 60 --arrivals table:1..8 --service uniform:2,6 -M 1 --replications 4 "
        "--longest": [
            f".results.0.interval.{key}.1" for key in ("L", "W", "Lq", "Wq", "Wq_max", "W_max")
        ],
        "run --duration 100 --lambda 2 --mu 3 -M 1 --capacity 4 --replications 3": [
            f".results.0.interval.{key}.1" for key in ("L", "W", "Lq", "Wq")
        ],
    },
}
# For a four-prompt report: the text that stands now, and what the release had in its place.
CORRECTED_REPORTS = {
    "3 2 3 5": (  # a note named a measure that the table does not show
        "\n\nNote: ",
        "\n\nNote: Outside the usual range, but by no more than chance: throughput.\nNote: ",
    ),
}
# A plan's computed values, for its own roster and for the steady-state one, may move by 1e-6.
INTEGRATED = {"analytical", "steady"}
# Usual ranges are estimates. Only plain M/M/c's are promised; any other may move by a tenth.
PLAIN_FLAGS = {"-n", "--lambda", "--mu", "-M", "--seed", "--engine"}


def promised(part):
    """List (release, item) for every item in one part of the records."""
    return [(name, item) for name, record in RELEASES.items() for item in record.get(part, ())]


def test_the_listed_names():
    for _, path in promised("listed"):
        package, name = path.split(".")
        assert name in importlib.import_module(package).__all__


@pytest.mark.parametrize(("release", "path"), promised("signatures"))
def test_import_paths_and_signatures(release, path):
    now = signatures(named(path))
    for method, released in RELEASES[release]["signatures"][path].items():
        by_place = [each for each in released if each[1] not in ("KEYWORD_ONLY", "VAR_KEYWORD")]
        assert now[method][: len(by_place)] == by_place
        assert all(each in now[method] for each in released)
        assert all(each[2] is not None for each in now[method] if each not in released)


@pytest.mark.parametrize(("release", "path"), promised("attributes"))
def test_public_attributes(release, path):
    assert set(RELEASES[release]["attributes"][path]) <= set(attributes(named(path)))


@pytest.mark.parametrize(("release", "command"), promised("flags"))
def test_flags(release, command, cli):
    assert set(RELEASES[release]["flags"][command]) <= set(flags(cli(command, "--help").out))


def changes(released, now, plan, path=""):
    """List where `now` lacks or alters a released value. The wording of notes is free."""
    if isinstance(released, dict):
        pairs = [(key, x, now.get(key, {})) for key, x in released.items() if key != "notes"]
    elif isinstance(released, list) and len(released) == len(now):
        pairs = [(index, *pair) for index, pair in enumerate(zip(released, now))]
    else:
        return [] if holds(released, now, plan, set(path.split("."))) else [(path, released, now)]
    return [each for key, old, new in pairs for each in changes(old, new, plan, f"{path}.{key}")]


def holds(released, now, plan, keys):
    """Say whether one value, found under these keys, is as promised."""
    if isinstance(released, str) and "read_as" in keys:  # its wording is free too
        return isinstance(now, str)
    if isinstance(released, float) and plan and keys & INTEGRATED:
        return now == pytest.approx(released, rel=1e-6, abs=1e-6)
    return released == now


def is_moved_range(words, path, released, now):
    """Say whether a change is a small move of a usual range that is not plain M/M/c's."""
    plain = set(re.findall(r" (--?[A-Za-z][\w-]*)", words)) <= PLAIN_FLAGS
    return ".usual_range." in path and not plain and now == pytest.approx(released, rel=0.1)


@pytest.mark.parametrize("words", dict.fromkeys(words for _, words in promised("data")))
def test_exit_codes_numbers_keys_and_columns(words, cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    ran = cli(*arguments(words), "--format json")
    columns = cli(*arguments(words), "--format csv").out.partition("\n")[0].split(",")
    for release in (name for name, each in promised("data") if each == words):
        released = RELEASES[release]["data"][words]
        assert ran.code == released["code"], release
        changed = changes(released["json"], json.loads(ran.out), words.startswith("plan "))
        changed = [each for each in changed if not is_moved_range(words, *each)]
        corrected = CORRECTED[release].get(words, [])
        assert [path for path, *_ in changed] == corrected, (release, changed)
        kept = released["columns"].split(",")
        assert [column for column in columns if column in kept] == kept, release


@pytest.mark.parametrize(("answers", "words", "released"), [x for _, x in promised("prompts")])
def test_the_four_prompt_report_and_its_trace_keep_their_bytes(answers, words, released):
    report = program(*words.split(), stdin=answers.encode()).out
    if answers in CORRECTED_REPORTS:
        report = report.replace(*CORRECTED_REPORTS[answers])
    assert digest(report) == released
