"""Runs one shell command with caps on time, memory and output, and leaves no process behind."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import threading
import time
import tty
import uuid
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

MOST_OUTPUT = 50_000_000  # bytes printed
MOST_MEMORY = 2_000_000_000  # bytes, over all of a command's processes; seen only on Linux
MOST_FILE = 1_000_000  # blocks of 512 bytes, in any file that it writes
POLL = 0.05
# How a shell or make reports that a program was killed.
KILLED = re.compile(
    r"Segmentation fault|Aborted|Abort trap|Bus error|Floating point exception|Illegal instruction"
    r"|File size limit exceeded|Killed|Error 1[345]\d\b"
)


class Ending(NamedTuple):
    """How a command ended. What it printed is in the files named."""

    code: int
    fault: str  # why it did not end by itself, if it did not
    output: Path
    errors: Path

    def complaint(self) -> str:
        """Give the line of standard error that says most about a failure."""
        with self.errors.open("rb") as file:
            lines = [x.strip() for x in file.read(100_000).decode(errors="replace").splitlines()]
        own = [line for line in lines if line and not line.startswith("make")]
        telling = [line for line in own if re.search(r"error\b|undefined|exception", line, re.I)]
        return (telling[:1] or own[-1:] or lines[-1:] or [f"exit code {self.code}"])[0][:200]


def launch(command: str, folder: Path, typed: str, seconds: float, stop: threading.Event) -> Ending:
    """Run a command in a folder with `typed` as its input, until it ends or `stop` is set."""
    given, output, errors = (folder.parent / name for name in ("input", "output", "errors"))
    given.write_text(typed)
    mark = uuid.uuid4().hex  # inherited, so that even a daemon can be found
    environment = {k: x for k, x in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}
    environment.update(WAITLINE_RUN=mark, TERM="dumb")
    limits = f"ulimit -c 0; ulimit -f {MOST_FILE}; ulimit -t {int(seconds * 8) + 5}"
    with ExitStack() as cleanup:
        # On a terminal a program prints line by line, so a crash does not swallow its output.
        ours, theirs = os.openpty()
        tty.setraw(theirs)
        with open(ours, "rb") as screen, open(theirs, "wb") as terminal, output.open("wb") as file:
            copier = subprocess.Popen(["cat"], stdin=screen, stdout=file, stderr=subprocess.DEVNULL)
            cleanup.callback(_finish, copier)
            with given.open("rb") as stdin, errors.open("wb") as stderr:
                process = subprocess.Popen(
                    ["sh", "-c", f"{limits}\n{command}"],
                    stdin=stdin,
                    stdout=terminal,
                    stderr=stderr,
                    cwd=folder,
                    env=environment,
                    start_new_session=True,
                )
        cleanup.callback(_kill, process, mark)
        fault = _watch(process, mark, [output, errors], time.monotonic() + seconds, stop)
    ending = Ending(process.returncode, fault.format(seconds), output, errors)
    with errors.open("rb") as file:
        file.seek(max(0, errors.stat().st_size - 2000))
        killed = KILLED.search(file.read().decode(errors="replace")) if ending.code else None
    number = -ending.code if ending.code < 0 else ending.code - 128
    if not fault and (killed or 0 < number < 32):
        return ending._replace(
            fault=f"crashed ({killed[0] if killed else signal.strsignal(number)})"
        )
    return ending


def _watch(
    process: subprocess.Popen[bytes],
    mark: str,
    files: list[Path],
    due: float,
    stop: threading.Event,
) -> str:
    """Wait for a command to end, or give the cap that it has passed."""
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(POLL)
        if sum(path.stat().st_size for path in files) > MOST_OUTPUT:
            return f"printed over {MOST_OUTPUT // 10**6} MB and was stopped"
        if process.returncode is not None:
            return ""
        if time.monotonic() > due or stop.is_set():
            return "ran out of time after {:g} s"
        if sum(_family(process.pid, mark).values()) > MOST_MEMORY:
            return f"took over {MOST_MEMORY // 10**6:,} MB of memory and was stopped"


def _family(session: int, mark: str) -> dict[int, int]:
    """Give each living process of a session, or with its mark, and the bytes that it holds."""
    found = {}
    for path in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            fields = (path / "stat").read_bytes().rpartition(b")")[2].split()
            ours = int(fields[3]) == session or mark.encode() in (path / "environ").read_bytes()
            if ours and fields[0] != b"Z":
                found[int(path.name)] = int(fields[21]) * os.sysconf("SC_PAGE_SIZE")
    return found


def _kill(process: subprocess.Popen[bytes], mark: str) -> None:
    """End a command and all that it started."""
    with suppress(OSError):
        os.killpg(process.pid, signal.SIGKILL)
    for _ in range(100):  # one may fork while the others are being ended
        if not (family := _family(process.pid, mark)):
            break
        for pid in family:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)
    process.wait()


def _finish(copier: subprocess.Popen[bytes]) -> None:
    """Let the last of the output reach its file."""
    with suppress(subprocess.TimeoutExpired):
        copier.wait(2)
    copier.kill()
    copier.wait()
