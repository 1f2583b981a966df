"""The real program: at a pseudo-terminal, through pipes, and interrupted."""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.support import ANSWERS, MAIN, ROOT, program

PLAIN = {**os.environ, "WAITLINE_NO_NUMBA": "1", "TERM": "xterm"}
ENDLESS = "run -n 1e10 --lambda 2 --mu 3 -M 2:5 --jobs 2"


def read_until(descriptor, text):
    seen = b""
    while text.encode() not in seen:
        assert select.select([descriptor], [], [], 60)[0], seen
        more = os.read(descriptor, 4096)
        assert more, seen
        seen += more
    return seen.decode(errors="replace")


@contextmanager
def started(command="", **streams):
    streams = streams or dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [*MAIN, *command.split()],
        env=PLAIN,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job ignores it
        **streams,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def terminal(command=""):
    ours, theirs = os.openpty()
    try:
        with started(command, stdin=theirs, stdout=theirs, stderr=theirs) as process:
            yield process, ours
    finally:
        os.close(ours)
        os.close(theirs)


def test_a_typed_run_with_a_slip_and_line_editing():
    with terminal() as (process, screen):
        for prompt, keys in [
            ("(n): ", "000\x015\n"),  # Ctrl-A goes back to type the 5
            ("(lambda): ", "two\n"),
            ("(lambda): ", "9\x7f2\n"),
            ("(mu): ", "3\n"),
            ("(M): ", "2\n"),
        ]:
            read_until(screen, prompt)
            os.write(screen, keys.encode())
        report = read_until(screen, "arrivals.\r\n").replace("\r", "")
        assert process.wait(60) == 0  # without asking again
    assert report.partition("Waitline")[2] == program(stdin=ANSWERS).out.partition("Waitline")[2]


def test_a_long_run_shows_progress_and_ctrl_c_ends_it():
    with terminal("run -n 1e10 --lambda 2 --mu 3 -M 2") as (process, screen):
        read_until(screen, "%")
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in read_until(screen, "Interrupted")
        assert process.wait(60) == 130


def test_each_prompt_is_flushed_before_reading_from_a_pipe():
    with started() as process:
        for prompt, answer in zip(("(n): ", "(lambda): ", "(mu): ", "(M): "), ANSWERS.split()):
            read_until(process.stdout.fileno(), prompt)
            os.write(process.stdin.fileno(), answer + b"\r")
        assert "Verdict" in read_until(process.stdout.fileno(), "arrivals.\n")
        process.stdin.close()
        assert process.wait(60) == 0


def test_a_closed_pipe_is_no_error():
    with started("run -n 1e6 --lambda 2 --mu 3 -M 2 --trace") as process:
        read_until(process.stdout.fileno(), "refill")
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)


def test_closed_standard_input_is_missing_input():
    ran = program(command=["sh", "-c", '"$0" "$1" <&-', *MAIN])
    assert ran.code == 2 and "missing" in ran.err


def test_python_dash_m_is_the_same_program_and_needs_only_the_standard_library():
    module = program(command=[sys.executable, "-S", "-m", "waitline"], stdin=ANSWERS)
    assert module == program(stdin=ANSWERS) and module.code == 0


def alive(group):
    """List the living processes of a group, its leader apart."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, its_group = path.read_text().rpartition(")")[2].split()[:3]
            if int(its_group) == group != int(path.parent.name) and state != "Z":
                found.append(int(path.parent.name))
    return sorted(found, reverse=True)


def eventually(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


@pytest.mark.skipif(not Path("/proc/self").exists(), reason="looks at /proc")
@pytest.mark.parametrize("blow", ["ctrl-c", "worker killed", "parent killed"])
def test_no_worker_outlives_the_program(blow):
    with started(ENDLESS) as process:
        assert eventually(lambda: len(alive(process.pid)) >= 2)
        time.sleep(0.5)
        if blow == "ctrl-c":
            os.killpg(process.pid, signal.SIGINT)
        else:
            os.kill(
                alive(process.pid)[0] if blow == "worker killed" else process.pid, signal.SIGKILL
            )
        out, err = process.communicate(timeout=60)
        code, text = {
            "ctrl-c": (130, b"Interrupted"),
            "worker killed": (2, b"worker process died"),
        }.get(blow, (-9, b""))
        assert (process.returncode, out) == (code, b"")
        assert text in err and b"Traceback" not in err
        assert eventually(lambda: not alive(process.pid))


@pytest.mark.parametrize("name", ["simulation.py", "analytical.py"])
def test_a_students_file_of_the_same_name_is_never_run(name, tmp_path):
    (tmp_path / name).write_text("print('theirs')")
    there = {"cwd": tmp_path, "env": {"PYTHONPATH": str(ROOT)}, "stdin": ANSWERS}
    assert program(command=[sys.executable, "-m", "waitline"], **there) == program(stdin=ANSWERS)
    ran = program(command=[sys.executable, "-c", "import waitline"], **there)
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert name in ran.err and "rename" in ran.err


def test_a_byte_that_is_not_utf_8_is_a_bad_answer_like_another(monkeypatch):
    monkeypatch.setitem(PLAIN, "PYTHONIOENCODING", "utf-8:strict")
    with terminal() as (_, screen):
        read_until(screen, "(n): ")
        os.write(screen, b"\xff\n")
        assert "not a number" in read_until(screen, "6/3")


def test_a_closed_pipe_on_windows_is_no_error():
    script = (
        "import errno, sys, unittest.mock as mock, waitline.cli.main as cli\n"
        "sys.platform = 'win32'\n"
        "cli.execute = mock.Mock(side_effect=OSError(errno.EINVAL, 'bad')); sys.exit(cli.main([]))"
    )
    assert program(command=[sys.executable, "-c", script]) == (0, "", "")


def test_help_explains_and_q_leaves_quietly():
    with terminal() as (process, screen):
        read_until(screen, "(n): ")
        os.write(screen, b"help\n")
        assert "Type q to leave" in read_until(screen, "(n): ")
        os.write(screen, b"q\n")
        assert process.wait(60) == 0


def test_a_unit_for_mu_alone_asks_for_that_of_lambda():
    with terminal() as (_, screen):
        for prompt, keys in [
            ("(n): ", "100"),
            ("(lambda): ", "6"),
            ("(mu): ", "5 min"),
            ("day)? ", "6/h"),
            ("(M): ", "1"),
        ]:
            read_until(screen, prompt)
            os.write(screen, f"{keys}\n".encode())
        assert "load   = 0.5 " in read_until(screen, "Verdict")
