import json
import os
import shutil

import pytest

from tests.support import ROOT, words
from waitline.grading.running.sources import files_in, stale

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")
OUTPUT = (ROOT / "tests/canned/assignment.out").read_text()
RIGHT = f"#!/bin/sh\ncat {ROOT}/tests/canned/assignment.out\n"
WRONG = "#!/bin/sh\nprintf 'Simulated\\nPo = 0.9000\\nW = 7.0000\\nWq = 6.0000\\n'\n"
QUIET = "#!/bin/sh\necho fine\n"
SHOW = f"#include <stdio.h>\nvoid show(void) {{ fputs({json.dumps(OUTPUT)}, stdout); }}\n"
JAVA = "package a.b; public class Go { public static void main(String[] x) { %s; } }"


def rule(name):
    return f"{name}: {name}.in\n\tinstall {name}.in {name} # -o {name}\n"


BOTH = "all: a b\n" + rule("a") + rule("b")


@pytest.fixture
def graded(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(files, *options):
        for name, text in files.items():
            (tmp_path / "doe" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "doe" / name).write_text(text)
        how = "grade doe --runs 1 --format json --answers", ROOT / "examples/answers.txt"
        (entry,) = json.loads(cli(*how, *options).out)["results"]
        return entry

    return run


@pytest.mark.parametrize(
    ("files", "command"),
    [
        ({"Makefile": BOTH, "a.in": QUIET, "b.in": RIGHT}, "./b"),
        ({"Makefile": rule("a") + rule("b"), "a.in": QUIET, "b.in": RIGHT}, "./b"),
        ({"a/makefile": rule("a"), "a/a.in": QUIET,
          "b/makefile": rule("b"), "b/b.in": RIGHT}, "./b"),
        ({"MakeFile": rule("b").replace("\n", "\r\n"), "b.in": RIGHT}, "./b"),
        ({"Makefile": "all: b\n\tfalse\n" + rule("b"), "b.in": RIGHT}, "./b"),
        ({"Makefile": rule("b") + "run:\n\techo 9 2 3 2 | ./b\n", "b.in": RIGHT}, "./b"),
        ({"Makefile": rule("b") + "run:\n\tb.exe\n", "b.in": RIGHT}, "./b"),
        ({"Makefile": "all:\ninclude x.mk\n", "x.mk": "run:\n\tsh b\n", "b": RIGHT}, "make -s run"),
        ({"go.py": "import text", "text.py": f"print({OUTPUT!r})"}, "python3 go.py"),
    ],
)  # fmt: skip
def test_the_program_is_the_one_that_prints_measures(files, command, graded):
    entry = graded(files)
    assert (entry["verdict"], entry["read_as"]["command"]) == ("consistent", command)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_project_from_windows_is_built_from_its_sources(graded):
    main = '#include "Inc\\Show.H"\nint main() { show(); }'
    files = {"main.c": main, "inc/show.h": "void show(void);", "show.c": SHOW}
    entry = graded({**files, "Makefile": "all:\n\tcl.exe main.c\n", "test.c": "int main() {}"})
    assert entry["verdict"] == "consistent" and "Its makefile failed" in entry["notes"][-1]


@pytest.mark.skipif(not shutil.which("javac"), reason="needs Java")
def test_a_java_package_needs_no_makefile(graded):
    entry = graded({"Go.java": JAVA % f"System.out.print({json.dumps(OUTPUT)})"})
    assert (entry["verdict"], entry["read_as"]["command"]) == ("consistent", "java -cp . a.b.Go")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"Makefile": BOTH, "a.in": RIGHT, "b.in": WRONG}, "differ"),
        ({"Makefile": "all: test b\n" + rule("test"), "test.in": RIGHT, "test.c": ""}, "not build"),
        ({"main.py": "1 / 0", "old/main.py": f"print({OUTPUT!r})"}, "ZeroDivisionError"),
    ],
)  # fmt: skip
def test_no_other_program_passes_in_its_place(files, cause, graded):
    entry = graded(files)
    assert entry["verdict"] == "failed" and cause in entry["notes"][0]


def test_only_what_has_a_source_is_stale(tmp_path):
    gone = {"a.o": "", "b.o": "\0a.cpp\0", "sim": "\x7fELF", "A$1.class": "", "Inner.class": ""}
    kept = {"a.cpp": "", "A.java": "class A {} class Inner {}", "c.o": "\x7fELF", "B.class": ""}
    for name, text in {**gone, **kept}.items():
        (tmp_path / name).write_text(text)
    assert {path.name for path in stale(files_in(tmp_path))} == set(gone)


def test_a_failure_of_ours_shows_settings_that_work(graded, tmp_path):
    files = {"Makefile": 'all:\n\t@echo "error in $(CURDIR)/x"; false\n', "go": RIGHT}
    notes = graded(files)["notes"]
    assert notes[0] == "It did not build: error in doe/x" and "may be our" in notes[1]
    assert notes[2:5] == ["[doe]", "build = make", "command = ./program"]
    lines = "\n".join(notes[2:]).replace("make", "").replace("./program", "sh go")
    (tmp_path / "own.ini").write_text(lines)
    assert graded({}, "--settings own.ini --feedback told")["verdict"] == "consistent"
    assert os.listdir("told") == ["doe.txt"]
    told = words((tmp_path / "told/doe.txt").read_text())
    assert told.startswith("doe: consistent") and "n = 5000: ran sh go" in told
    assert "The simulated values, as read with lambda = 2, mu = 3, M = 2: Po: line" in told


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("build = x", "no INI file"),
        ("[doe]\nrun = x", "'run' is not build"),
        ("[doe]\norder = n", "must name n, lambda"),
        ("[roe]\nbuild = x", "names none"),
    ],
)
def test_bad_settings_are_refused(text, cause, cli, tmp_path):
    (tmp_path / "doe").mkdir()
    (tmp_path / "own.ini").write_text(text)
    ran = cli("grade", tmp_path / "doe", "--settings", tmp_path / "own.ini")
    assert ran.code == 2 and cause in words(ran.err)
