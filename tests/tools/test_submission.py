import re
import sys
import zipfile

import pytest

from tests.support import ANSWERS, ROOT, program
from tools import submission
from tools.pdfs import MANUAL


def make(folder, *words, stdin=b""):
    return program(*words, f"PYTHON={sys.executable}", command=["make"], cwd=folder, stdin=stdin)


def test_make_run_prints_the_report_and_nothing_else():
    assert make(ROOT, "run", stdin=ANSWERS) == program(stdin=ANSWERS)
    with_options = make(ROOT, "run", "SEED=-7", "ARGS=--format csv", stdin=ANSWERS)
    assert with_options == program("--seed", "-7", "--format", "csv", stdin=ANSWERS)


def test_a_submission_needs_a_name():
    assert "NAME=lastname-f-p2" in make(ROOT, "submission").err


def test_the_zip_works_on_its_own_in_a_path_with_a_space(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    submission.main("doe-j-p2")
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
