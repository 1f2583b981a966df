import json
import shutil
import tempfile
import threading
import time
from pathlib import Path

import pytest

from tests.grading.test_grade import RIGHT, needs_c, scripted, written_in_c
from tests.support import ROOT, words
from waitline.core.outputs.report import Report
from waitline.core.result import Result
from waitline.grading.grade import study
from waitline.grading.grade.text import grade_parts
from waitline.grading.running import launch

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")


@pytest.fixture
def grade(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *x: cli("grade", *x, "--runs 1 --answers", ROOT / "examples/answers.txt")


def launched(command, folder, seconds=20):
    return launch.launch(command, folder, folder, lambda *_: "\n", seconds, threading.Event())


@pytest.mark.parametrize("unit", [".", "error.", "==1==ERROR: LeakSanitizer\n"])
def test_a_long_output_is_gone_over_once(unit, tmp_path):
    text = "runtime error: x\n" + unit * (600_000 // len(unit)) + "!\n"
    (tmp_path / "text").write_text(text)
    ending = launched("cat text; exit 1", tmp_path)
    assert ending.complaint() == "runtime error: x"
    assert ending.output.read_text() == ("runtime error: x\n!\n" if "Leak" in unit else text)


def test_time_that_we_lose_is_not_the_programs(tmp_path, monkeypatch):
    attend, delays = launch._Terminal.attend, [1.2]

    def held_up(*arguments):
        time.sleep(delays.pop() if delays else 0)
        return attend(*arguments)

    monkeypatch.setattr(launch._Terminal, "attend", held_up)
    assert launched("read x", tmp_path, seconds=1)[:2] == (0, "")


def test_our_failure_and_deep_folders_cost_no_other_row(grade, tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    fetch = study.fetch
    monkeypatch.setattr(study, "fetch", lambda x, to: 1 / 0 if x.name == "odd" else fetch(x, to))
    scripted(tmp_path / "deep", f"mkdir -p {'d/' * 1200}; chmod 0 d/d; {RIGHT}")
    scripted(tmp_path / "odd", RIGHT)
    deep, odd = json.loads(grade("deep odd --format json").out)["results"]
    assert (deep["verdict"], odd["verdict"]) == ("consistent", "failed")
    assert "Waitline itself failed" in odd["notes"][0]
    assert not list((tmp_path / "scratch").iterdir())


@pytest.mark.parametrize("suffix", ["", ".zip"])
def test_feedback_replaces_only_its_own(suffix, grade, tmp_path):
    for section in "ab":
        (tmp_path / section).mkdir()
        for name in ("smith", "ann"):
            scripted(tmp_path / section / name, f"touch {tmp_path}/ran; {RIGHT}")
        shutil.make_archive(section, "zip", section)
    first, second = (f"{x}.zip" if suffix else f"{x}/smith" for x in "ab")
    assert [grade(first, "--feedback notes").code for _ in range(2)] == [0, 0]
    file = tmp_path / "notes/smith.txt"
    own = file.read_text()
    (tmp_path / "ran").unlink()
    for given, text in [(second, own), (first, "See me.\n" + own), (first, "smith: failed\n")]:
        file.write_text(text)
        ran = grade(given, "--feedback notes")
        assert ran.code == 2 and "smith.txt" in ran.err and "Move or delete" in words(ran.err)
        assert file.read_text() == text and not (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["Jose\u0301", "a [b] " + "long name " * 9 + "z"])
def test_suggested_settings_can_be_pasted(name, grade, tmp_path):
    (scripted(tmp_path / name, "") / "right.sh").write_text(RIGHT)
    lines = grade(Path(name), "--feedback notes").out.splitlines()
    assert "settings" not in next((tmp_path / "notes").iterdir()).read_text(encoding="utf-8")
    start = lines.index(f"[{name}]")
    pasted = "\n".join(lines[start : start + 4]).replace("make -s run", "sh right.sh")
    for accent in ("e\u0301", "\xe9", "e\\u0301"):
        text = "[nobody]\nbuild = x\n" + pasted.replace("e\u0301", accent)
        (tmp_path / "own.ini").write_text(text, encoding="utf-8")
        ran = grade(Path(name), "--settings own.ini")
        assert ran.code == 0 and "[nobody] matches no submission" in ran.err


@needs_c
@pytest.mark.parametrize(
    ("source", "needs", "quoted", "ours"),
    [
        ("int main() {\nreturn 0 0; }\nint x = ;", "", "a.c:2:", False),
        ('#include "gone.h"\nint main() {}', "", "gone.h", True),
        ("", "gone.o", "No rule to make target", True),
    ],
)
def test_a_failed_build_quotes_its_first_error(source, needs, quoted, ours, grade, tmp_path):
    folder = scripted(tmp_path / "doe", "")
    (folder / "a.c").write_text(source)
    rules = f"all: a.o {needs}\na.o:\n\tcc -fexceptions -c a.c -Werror\n"
    (folder / "Makefile").write_text(rules)
    notes = json.loads(grade("doe --format json").out)["results"][0]["notes"]
    assert quoted in notes[0] and ("may be our" in " ".join(notes)) == ours


@needs_c
def test_feedback_is_one_screen_with_one_scenario(cli, tmp_path):
    cli("grade", written_in_c(tmp_path / "doe", "FACTORIAL", "WAITERS"), "--feedback", tmp_path)
    text = (tmp_path / "doe.txt").read_text()
    assert text.startswith("doe: inconsistent") and len(text.splitlines()) <= 24
    assert "a wrong factorial" in text and "Po: line" in text and "wrong too" in text
    assert "M = 2" not in text and "M = 1" not in text
    assert text.count("typed") == 1 and "M = 4, n = 5000: ran" in text


def test_causes_are_cut_between_words():
    result = Result({}, folder="a", suspects=["Po", "rho", "clock", "waits", "service_times"])
    assert grade_parts(Report("grade", [result]))[0][-1].endswith("clock, waits, [...]")


def test_how_a_row_was_picked_is_told_to_the_grader_alone(grade, tmp_path):
    (tmp_path / "all").mkdir()
    for name in ("ann", "smith"):
        scripted(tmp_path / "all" / name, RIGHT)
    for section in "ab":
        shutil.make_archive(section, "zip", "all")
    assert "from b.zip" in words(grade("a.zip b.zip --feedback notes").out)
    files = list((tmp_path / "notes").iterdir())
    assert len(files) == 4 and not any("b.zip" in file.read_text() for file in files)
