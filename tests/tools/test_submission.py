import re
import sys
import zipfile

import pytest

from tests.support import ANSWERS, ROOT, program
from tools import submission
from tools.imports import modules
from tools.pdfs import MANUAL


def make(folder, *words, stdin=b""):
    return program(*words, f"PYTHON={sys.executable}", command=["make"], cwd=folder, stdin=stdin)


def test_make_run_prints_the_report_and_nothing_else():
    assert make(ROOT, "run", stdin=ANSWERS) == program(stdin=ANSWERS)
    with_options = make(ROOT, "run", "SEED=-7", "ARGS=--format csv", stdin=ANSWERS)
    assert with_options == program("--seed", "-7", "--format", "csv", stdin=ANSWERS)


def test_a_submission_needs_a_name():
    assert "NAME=lastname-f-p2" in make(ROOT, "submission").err


def test_the_whole_zip_works_on_its_own_in_a_path_with_a_space(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    submission.main("doe-j-p2", "--whole")
    with zipfile.ZipFile("doe-j-p2.zip") as archive:
        assert not [
            name
            for name in archive.namelist()
            if re.search(r"/\.|__pycache__|__MACOSX|\.zip", name)
        ]
        archive.extractall(tmp_path / "my files")
    (folder,) = (tmp_path / "my files").iterdir()
    assert folder.name == "doe-j-p2"
    assert {p.name for p in folder.iterdir() if p.is_dir()} == {
        "analytical",
        "examples",
        "simulation",
        "waitline",
    }
    files = {p.name for p in folder.iterdir() if p.is_file()}
    assert files >= {
        "main.py",
        "Makefile",
        "UsersManual.pdf",
        "FunctionalDecomposition.pdf",
        "answers.txt",
    }

    listed = make(folder)
    assert listed.code == 0 and re.findall(r"(?m)^make (\w+)", listed.out) == ["run", "clean"]
    ran = make(folder, "run", stdin=(folder / "answers.txt").read_bytes())
    assert ran == (0, (ROOT / "tests/canned/assignment.out").read_text(), "")
    for page in MANUAL.split():
        named = re.findall(r"examples/[\w./-]*\w", (ROOT / f"docs/{page}.md").read_text("utf-8"))
        assert all((folder / name).exists() for name in named)
    assert list(folder.rglob("*.pyc"))
    assert make(folder, "clean").code == 0 and not list(folder.rglob("*.pyc"))


@pytest.mark.parametrize("name", ["", "../up", "a b", ".hidden", "x.zip"])
def test_an_unfit_name_is_refused(name):
    with pytest.raises(SystemExit, match="NAME="):
        submission.main(name)


@pytest.fixture(scope="module")
def hand_in(tmp_path_factory):
    """The zip that `make submission` writes, and its folder once unpacked."""
    place = tmp_path_factory.mktemp("my files")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(place)
        submission.main("doe-j-p2")
    with zipfile.ZipFile(place / "doe-j-p2.zip") as archive:
        archive.extractall(place)
    return place / "doe-j-p2.zip", place / "doe-j-p2"


def test_the_hand_in_keeps_the_rules_and_is_graded_consistent(hand_in, entries):
    zipped, folder = hand_in
    with zipfile.ZipFile(zipped) as archive:
        names = archive.namelist()
    assert all(re.fullmatch(r"doe-j-p2/[^/]+", name) for name in names)
    assert not [name for name in names if re.search("grading|centre|network|_plot", name)]
    named = re.findall(r"[\w.]+\.(?:py|pdf|txt)", (folder / "README.txt").read_text())
    assert len(named) > 5 and all((folder / name).exists() for name in named)
    (entry,) = entries("grade", zipped, "--runs 1")
    assert (entry["verdict"], entry["packaging"]) == ("consistent", [])


@pytest.mark.parametrize(
    ("answers", "options"),
    [
        ("5000 2 3 2", ""),
        ("40 5 6 1\n3 2 3 5\n50 7 3 2\n30 1e-9 1e9 1", "--trace --seed 3"),
        ("? x 60 10/h 5min 1", "--format json --unit hours"),
        ("300 190 1 199", "--format csv"),
        ("20000 0.999 1 1", ""),
        ("", "labelled.txt rates-first.txt"),
        ("", "--sead 3"),
    ],
)
def test_the_hand_in_gives_the_checkouts_bytes(answers, options, hand_in):
    stdin = answers.replace(" ", "\n").encode()
    there = make(hand_in[1], "run", f"ARGS={options}", stdin=stdin)
    here = program(*options.split(), stdin=stdin, cwd=ROOT / "examples")
    assert there.out == here.out and there.err.startswith(here.err)
    assert bool(there.code) == bool(here.code) == ("--sead" in options)


@pytest.mark.parametrize("words", ["plan x.csv", "solve", "answers.txt --capacity 4"])
def test_the_hand_in_says_what_it_leaves_out(words, hand_in):
    ran = program(*words.split(), command=[sys.executable, "main.py"], cwd=hand_in[1])
    assert ran.code == 2 and "leaves out" in ran.err


def test_the_hand_in_lacks_nothing_that_its_modules_begin_by_importing(hand_in):
    assert submission.NOT_NEEDED.issubset(modules())
    script = f"import finder, {', '.join(submission.needed())}"
    assert program(command=[sys.executable, "-S", "-c", script], cwd=hand_in[1]) == (0, "", "")
