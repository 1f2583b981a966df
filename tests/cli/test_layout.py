"""The rules that keep the wings apart."""

import re
import shutil
import sys
from graphlib import TopologicalSorter

import pytest

from tests.support import ANSWERS, ROOT, program
from tools import PACKAGES, source_files
from tools.imports import imports
from waitline.cli.commands import HOMES

WINGS = ("course", "grading", "centre")
BASE = {"analytical", "simulation", "core"}
MAY_IMPORT = {
    "analytical": {"analytical"},
    "simulation": {"simulation"},
    "core": BASE,
    **{wing: {wing, *BASE} for wing in WINGS},
    "cli": {"cli", "waitline", *BASE},
}


def part_of(module):
    return module.removeprefix("waitline.").partition(".")[0]


def test_each_part_imports_only_what_lies_below_it():
    for module, imported in imports(for_types_too=True).items():
        if module != "waitline":  # it names the wings, and loads them on use
            allowed = MAY_IMPORT.get(part_of(module), {"cli", "core", "waitline"})
            assert {part_of(each) for each in imported} <= allowed, module


def test_no_imports_go_round_in_a_circle():
    graph = imports(for_types_too=True)
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph) > 100


@pytest.mark.parametrize("kept", WINGS)
def test_a_wing_works_with_the_others_deleted(kept, tmp_path):
    gone = [wing for wing in WINGS if wing != kept]
    for package in PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / package, ignore=lambda *_: gone)
    shutil.copy(ROOT / "main.py", tmp_path)
    there = {"command": [sys.executable, "-S", "main.py"], "cwd": tmp_path, "stdin": ANSWERS}
    commands = {
        "course": ["", "run -n 2000 --lambda 2 --mu 3 -M 2"],
        "grading": ["check --formulas --lambda 2 --mu 3 -M 2 Po=0.5"],
        "centre": ["staff --lambda 2 --mu 3 --max-wait 0.1 --format csv"],
    }
    for words in commands[kept]:
        assert program(*words.split(), **there) == program(*words.split(), stdin=ANSWERS)
    listed = program("--help", **there).out
    for name, (wing, _) in HOMES.items():
        assert not name or (f"\n  {name} " in listed) == (wing == kept)
    for wing in gone:
        ran = program(*commands[wing][-1].split(), **there)
        assert ran.code == 2 and f"waitline/{wing}" in ran.err


def test_a_name_stands_for_one_class():
    texts = (path.read_text("utf-8") for path in source_files())
    names = [name for text in texts for name in re.findall(r"(?m)^class (\w+)", text)]
    assert len(names) > 100 and [name for name in names if names.count(name) > 1] == []
