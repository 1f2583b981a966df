import csv
import json
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from benchmarks.grading import false_failures
from tests.cli.test_process import eventually, started
from tests.support import ROOT, words
from waitline.grading.running import launch

pytestmark = pytest.mark.skipif(not Path("/proc/self").exists(), reason="looks at /proc")
needs_c = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
RIGHT = f"cat {ROOT}/tests/canned/assignment.out"


def running():
    """Give the command lines of all processes."""
    return subprocess.getoutput("cat /proc/[0-9]*/cmdline | tr -c '[:alnum:]' ' '")


def written_in_c(folder, *faults):
    folder.mkdir()
    shutil.copy(Path(__file__).with_name("student.c"), folder)
    flags = " ".join(f"-D{fault}" for fault in faults)
    (folder / "Makefile").write_text(f"sim: student.c\n\tcc {flags} student.c -o sim -lm\n")
    return folder


def scripted(folder, script):
    folder.mkdir()
    (folder / "go.sh").write_text(script)
    (folder / "Makefile").write_text("all:\nrun:\n\tsh go.sh\n")
    return folder


@pytest.fixture
def graded(cli):
    def run(*words):
        ran = cli("grade", *words, "--format json")
        results = json.loads(ran.out)["results"]
        assert ran.code == any(entry["verdict"] != "consistent" for entry in results)
        return results

    return run


@needs_c
@pytest.mark.parametrize(
    ("faults", "verdict", "mistakes", "suspects"),
    [
        ("", "consistent", [], []),
        ("LITTLE", "consistent", [], []),
        ("DIVISION", "inconsistent", ["integer_division"], ["Po"]),
        ("FACTORIAL", "inconsistent", ["wrong_factorial"], ["Po"]),
        ("TERM", "inconsistent", [], ["Po"]),
        ("IDLE", "inconsistent", [], ["idle_time"]),
        ("CLOCK", "inconsistent", [], ["clock"]),
        ("WAITERS", "inconsistent", ["waiters_only"], ["waits"]),
        ("WAITERS IDLE", "inconsistent", ["waiters_only"], ["waits"]),
        ("COPIED", "inconsistent", ["copied_theory"], []),
        ("DIVISION CRASH", "failed", ["integer_division"], ["Po"]),
    ],
)
def test_each_fault_is_named(faults, verdict, mistakes, suspects, graded, tmp_path):
    (entry,) = graded(written_in_c(tmp_path / "a", *faults.split()))
    assert (entry["verdict"], entry["mistakes"]) == (verdict, mistakes)
    assert entry["suspects"][: len(suspects)] == suspects
    assert len(entry["runs"]) == (3 if "CRASH" in faults else 6)  # a fixed seed counts once


@needs_c
def test_answer_files_are_rewritten_in_the_copy_alone(graded, tmp_path):
    folder = written_in_c(tmp_path / "a", "FILES")
    for name in ("test1.txt", "test2.txt"):
        (folder / name).write_text("2\r\n3\r\n2\r\n1000\r\n")
    (folder / "sim").write_bytes(b"\xcf\xfa\xed\xfe built on a Mac")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    (entry,) = graded(folder)
    assert entry["verdict"] == "consistent" and len(entry["runs"]) == 9
    assert before == {path: path.read_bytes() for path in folder.iterdir()}


def test_no_failure_stops_the_class_or_outlives_it(graded, tmp_path, monkeypatch):
    monkeypatch.setattr(launch, "MOST_OUTPUT", 10**6)
    monkeypatch.setattr(launch, "MOST_MEMORY", 5 * 10**7)
    causes = {
        "setsid sleep 987 & sleep 987": "ran out of time",
        "yes": "printed over 1 MB",
        "tail /dev/zero": "of memory",
        "echo hello": "no simulated measures",
        "echo 'no such file' >&2; exit 3": "crashed (no such file)",
    }
    folders = [scripted(tmp_path / f"{i}", script) for i, script in enumerate(causes)]
    (scripted(tmp_path / "broken", "") / "Makefile").write_text("all:\n\tcc missing.c\n")
    (tmp_path / "empty").mkdir()
    *failed, right = graded(
        *folders, tmp_path / "broken", tmp_path / "empty", scripted(tmp_path / "right", RIGHT),
        "--timeout 4 --jobs 3 --answers", ROOT / "examples/answers.txt",
    )  # fmt: skip
    for entry, cause in zip(failed, [*causes.values(), "did not build", "no Makefile"]):
        assert entry["verdict"] == "failed" and cause in entry["notes"][0]
    assert right["verdict"] == "consistent"
    assert "sleep 987" not in running()


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_round_cleans_up(blow, tmp_path):
    folder = scripted(tmp_path / "a", f"pwd > {tmp_path}/here; sleep 98{blow:d}")
    with started(f"grade {folder} --timeout 100") as process:
        assert eventually(lambda: f"sleep 98{blow:d}" in running())
        process.send_signal(blow)
        assert process.wait(60) == 128 + blow
    copy = Path((tmp_path / "here").read_text().strip())
    assert Path(tempfile.gettempdir()).resolve() in copy.parents and not copy.exists()
    assert f"sleep 98{blow:d}" not in running()


def test_own_commands_order_and_a_gradebook(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scripted(tmp_path / "=x", f'read a; read b; read c; read d; [ "$a $d" = "2 5000" ] && {RIGHT}')
    how = [
        "=x --order lambda,mu,M,n --answers",
        ROOT / "examples/answers.txt",
        "--command",
        Path("sh go.sh"),
    ]
    (row,) = csv.DictReader(cli("grade", *how, "--format csv").out.splitlines())
    assert (row["folder"], row["verdict"]) == ("'=x", "consistent")
    assert "=x: consistent No fault was found" in words(cli("grade", *how).out)
    assert "no sandbox" in words(cli("grade --help").out)


def test_a_correct_program_is_seldom_failed():
    assert false_failures(40, 3, "plain") <= 1 / 40


def test_a_name_and_a_compilers_quotes_keep_their_letters(cli, tmp_path):
    complaint = "error: \u2018x\u2019 is unknown"
    folder = scripted(tmp_path / "Jos\xe9", "")
    (folder / "go.sh").write_text(f"echo {complaint}; exit 1", encoding="utf-8")
    ran = cli("grade", folder, "--feedback", tmp_path / "notes")
    feedback = (tmp_path / "notes/Jos\xe9.txt").read_text(encoding="utf-8")
    for text in (ran.out, feedback):
        assert "Jos\xe9: failed" in " ".join(text.split())
        assert "\u2018x\u2019" in text


@pytest.mark.parametrize("names", ["ann.py bob.py cy.py", "ann/main.py bob/report.pdf"])
def test_a_row_that_may_be_several_students_says_so_in_the_table(names, cli, tmp_path):
    for name in names.split():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("print(1)")
    ran = cli("grade", tmp_path, "--command true --runs 1")
    assert "MAY BE SEVERAL STUDENTS" in ran.out and "may be several students" in ran.err


def test_sections_of_two_are_taken_apart(cli, tmp_path):
    for name in ("a1/ann", "a1/bob", "a2/cy", "a2/dee", "a3/eve"):
        (tmp_path / name).mkdir(parents=True)
        (tmp_path / name / "main.py").write_text("print(1)")
    rows = json.loads(cli("grade", tmp_path, "--command true --runs 1 --format json").out)
    assert [x["folder"] for x in rows["results"]] == ["a1/ann", "a1/bob", "a2/cy", "a2/dee", "a3"]
