"""Runs one shell command on a terminal, within caps, and leaves no process behind.

The command runs under a shell of ours, the keeper, which adopts its orphans (on Linux) and stays
until they are ended. So the keeper's descendants are all that the command started.
"""

from __future__ import annotations

import os
import platform
import re
import select
import signal
import subprocess
import sys
import termios
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

MOST_OUTPUT = 50_000_000  # bytes printed
MOST_MEMORY = 2_000_000_000  # bytes, over all of a command's processes; seen only on Linux
MOST_FILE = 1_000_000  # blocks of 512 bytes, in any file that it writes
MOST_QUESTION = 8000  # bytes kept of what came before a read: several screens
MOST_SWEEPS = 500  # one process may fork while the others are being ended
SOONEST, POLL = 0.0002, 0.05  # seconds between looks: short after an answer, then doubling
QUIET = 0.2  # seconds of silence after a prompt that suggest a read, where we cannot see one
STARTING = 1.5  # the same before anything is printed or typed: Java may take that long to start
END_OF_INPUT = "\x04"
PR_SET_CHILD_SUBREAPER = 36
# Linux's numbers for the calls that read a file, and for those that wait on several (select, poll).
READS, POLLS = {
    "x86_64": (("0", "19"), ("7", "23", "232", "270", "271", "281", "441")),
    "aarch64": (("63", "65"), ("22", "72", "73", "441")),
}.get(platform.machine(), ((), ()))
# The keeper reports the exit code on its standard output, then waits on its standard input.
KEEPER = 'trap : TERM INT HUP; sh -c "$1" <&2 >&2; echo $?; read _'
# How a shell or make reports that a program was killed.
KILLED = re.compile(
    r"Segmentation fault|Aborted|Abort trap|Bus error|Floating point exception|Illegal instruction"
    r"|File size limit exceeded|Killed|Error 1[345]\d\b"
)
COMPILING = re.compile(r"\S*(\+\+|\bg?cc|clang|javac)(-\d+)? ")  # a command that make shows
# Lines that explain a failure, the best kind first: a compiler's or a linker's, any with a telling
# word (but not "error: 0.02"), and make's own where it says more than "Error 1".
TELLING = (
    re.compile(r": (fatal )?error: |undefined reference|multiple definition|^Undefined symbols"),
    re.compile(r"^(?!g?make).*(error\b(?!\W*\d+(\.\d+)?\W*$)|undefined|exception)", re.I),
    re.compile(
        r"\*\*\* (?!\[).{0,300}\.$|: (No such file or directory|(command )?not found)$", re.I
    ),
)
SANITIZER = rb"==\d+== ?(?:ERROR|WARNING): \w+Sanitizer"
# What tools print around a program, each with a word that makes the search worth its time. A search
# holds up every other student's run, so no pattern may go over the same text again and again.
NOISE = (
    (b"\x1b", rb"\x1b\[[0-9;?]*[A-Za-z]"),
    (b"make", rb"^g?make(\[\d+\])?: .*\n"),
    (b"not found", rb"\b(ba)?sh: (line )?(\d+: )?\S+ (command )?not found$"),
    (b"Picked up", rb"^Picked up \w{0,9}JAVA\w*: .*\n"),
    (b"Sanitizer", rb"^(=+\n)?%s.*\n((?!%s).*\n){0,20000}?SUMMARY: .*\n" % (SANITIZER, SANITIZER)),
    (b"==", rb"^==\d+==.*\n"),
    (b"runtime error", rb"(?<!\S)\S+:\d+:\d+: runtime error: .*\n?"),
    (b"warning: ", rb"^\S+:\d+:(\d+:)? (warning|note): .*\n( +\d* \|.*\n){0,100}"),
)
# Given what was printed since the last answer, and whether a read was seen: the keys to press.
Typist = Callable[[str, bool], str]


class HangUp(Exception):
    """A typist has no more to say. The message, if there is one, is the run's fault."""


class OutOfTime(HangUp):
    """The command has had all its time."""


class Ending(NamedTuple):
    """How a command ended. What it printed is in the files named."""

    code: int
    fault: str  # why it did not end by itself, if it did not
    output: Path  # standard output and error in the order printed, without the noise of tools
    errors: Path  # the same, with that noise
    command: str = ""
    typed: list[str] = []  # noqa: RUF012 - replaced, never changed
    ours: bool = False  # the failure may lie in how we drove it
    timed_out: bool = False
    crashed: bool = False

    def last_words(self) -> str:
        """Give the end of what was printed."""
        return tail(self.errors, MOST_QUESTION)

    def complaint(self) -> str:
        """Give the line that says most about a failure."""
        with self.output.open("rb") as file:  # here no warnings come before the first error
            text = file.read(100_000).decode(errors="replace") + "\n" + self.last_words()
        lines = [x.strip()[:1000] for x in text.splitlines() if x.strip()]
        lines = [x for x in lines if not COMPILING.match(x)] or [f"exit code {self.code}"]
        own = [line for line in lines if not line.startswith("make")] or lines
        best = next((x for kind in TELLING for x in lines if kind.search(x)), own[-1])
        return best if len(best) <= 200 else best[:200].rsplit(" ", 1)[0] + " ..."


def launch(
    command: str, folder: Path, files: Path, typist: Typist, seconds: float, stop: threading.Event
) -> Ending:
    """Run a command in a folder until it ends or `stop` is set. Its output is kept in `files`."""
    ending = Ending(0, "", files / "output", files / "errors", command)
    environment = {k: x for k, x in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}
    limits = f"ulimit -c 0; ulimit -f {MOST_FILE}; ulimit -t {int(seconds * 8) + 5}"
    with ExitStack() as cleanup:
        terminal = _Terminal(cleanup.enter_context(ending.errors.open("wb")), cleanup)
        keeper = subprocess.Popen(
            ["sh", "-c", KEEPER, "sh", f"{limits}\n{command}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=terminal.theirs,
            cwd=folder,
            env={**environment, "TERM": "dumb"},
            start_new_session=True,
            preexec_fn=_adopter(),  # one system call that takes no lock, so safe among threads
        )
        cleanup.enter_context(keeper)
        cleanup.callback(_kill, keeper.pid)
        try:
            ending = ending._replace(code=_watch(keeper, terminal, typist, seconds, stop))
        except HangUp as reason:
            code, late = -signal.SIGKILL if str(reason) else 0, isinstance(reason, OutOfTime)
            ending = ending._replace(code=code, fault=str(reason), timed_out=late)
    printed = ending.errors.read_bytes()
    for word, pattern in NOISE:
        if word in printed:
            printed = re.sub(pattern, b"", printed, flags=re.M)
    ending.output.write_bytes(printed)
    if not ending.fault and (cause := _crash(ending)):
        return ending._replace(fault=f"crashed ({cause})", crashed=True)
    return ending


def tail(path: Path, size: int) -> str:
    """Give the last bytes of a file, as text."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - size))
        return file.read().decode(errors="replace")


def _crash(ending: Ending) -> str:
    """Say which signal ended a program, if one did."""
    if ending.code and (killed := KILLED.search(ending.last_words()[-2000:])):
        return killed[0]
    return str(signal.strsignal(ending.code - 128)) if 128 < ending.code < 160 else ""


class _Terminal:
    """A program's keyboard and screen. On these it shows each line, and each prompt, at once."""

    def __init__(self, record: BinaryIO, cleanup: ExitStack) -> None:
        """Open a terminal that does not echo, and leaves the ends of lines alone."""
        self.ours, self.theirs = os.openpty()
        cleanup.callback(os.close, self.ours)
        cleanup.callback(os.close, self.theirs)
        modes = termios.tcgetattr(self.theirs)
        modes[1], modes[3] = 0, termios.ICANON
        termios.tcsetattr(self.theirs, termios.TCSANOW, modes)
        os.set_blocking(self.ours, False)
        self.record, self.question, self.changed = record, b"", time.monotonic()
        self.patience = STARTING

    def copy(self) -> bool:
        """Record some of what was printed. Say whether there was any."""
        try:
            printed = os.read(self.ours, 65536)
        except OSError:
            return False
        self.record.write(printed)
        self.patience = QUIET
        self.question, self.changed = (self.question + printed)[-MOST_QUESTION:], time.monotonic()
        if self.record.tell() > MOST_OUTPUT:
            raise HangUp(f"printed over {MOST_OUTPUT // 10**6} MB and was stopped")
        return bool(printed)

    def attend(self, keeper: int, typist: Typist) -> bool:
        """Let the typist answer if the program waits for input. Say whether keys were pressed."""
        poller = select.poll()
        poller.register(self.theirs, select.POLLIN)
        if any(events & select.POLLIN for _, events in poller.poll(0)):
            return False  # first, or the read that our last answer will end looks like a new one
        states = {_state(pid, self.theirs) for pid in _family(keeper)} or {"unknown"}
        quiet = time.monotonic() - self.changed > self.patience
        sure = "reading" in states and (quiet or "busy" not in states)  # `tee` may hold a prompt
        likely = quiet and "unknown" in states and "busy" not in states
        if not (sure or likely) or self.copy():
            return False
        keys = typist(self.question.decode(errors="replace"), sure)
        if self.question and not self.question.endswith(b"\n"):
            self.record.write(b"\n")  # as Enter does on a screen
        self.question, self.changed, self.patience = b"", time.monotonic(), QUIET
        os.write(self.ours, keys.encode())
        return True


def _watch(
    keeper: subprocess.Popen[bytes],
    terminal: _Terminal,
    typist: Typist,
    seconds: float,
    stop: threading.Event,
) -> int:
    """Attend to a command until it ends, and give its exit code. Hang up if it passes a cap."""
    assert keeper.stdout
    weighed, pause, spent = time.monotonic(), SOONEST, 0.0
    while spent < seconds and not stop.is_set():
        began, worked = time.monotonic(), time.thread_time()
        ready = select.select([terminal.ours, keeper.stdout.fileno()], [], [], pause)[0]
        if keeper.stdout.fileno() in ready:
            _kill(keeper.pid)
            while terminal.copy():
                pass
            return int(keeper.stdout.readline() or 128 + signal.SIGKILL)
        active = terminal.copy() if ready else terminal.attend(keeper.pid, typist)
        if time.monotonic() > weighed + POLL:
            weighed = time.monotonic()
            if sum(map(_memory, _family(keeper.pid))) > MOST_MEMORY:
                raise HangUp(f"took over {MOST_MEMORY // 10**6:,} MB of memory and was stopped")
        # Any time beyond our pause and our own work went on another student's output.
        spent += min(time.monotonic() - began, pause + time.thread_time() - worked)
        pause = SOONEST if active else min(2 * pause, POLL)
    raise OutOfTime(f"ran out of time after {seconds:g} s")


@cache
def _adopter() -> Callable[[], object] | None:
    """Give the call by which a process adopts its descendants' orphans, where there is one."""
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            return partial(ctypes.CDLL(None).prctl, PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    return None


def _proc(name: str) -> list[str]:
    """Give the words of a file in /proc after any process's name, or none if it is not there."""
    try:
        with open(f"/proc/{name}", "rb", buffering=0) as file:
            return file.read().rpartition(b")")[2].decode().split()
    except OSError:
        return []


def _listed(name: str) -> list[str]:
    """List the processes or threads in a folder of /proc."""
    try:
        return [entry for entry in os.listdir(f"/proc/{name}") if entry.isdigit()]
    except OSError:
        return []


def _family(parent: int) -> list[int]:
    """List a process's descendants."""
    family = [str(parent)]
    for pid in family:  # it grows as we go, to any depth
        if os.path.exists("/proc/thread-self/children"):
            threads = _listed(f"{pid}/task")
            family += [x for tid in threads for x in _proc(f"{pid}/task/{tid}/children")]
        else:  # slower, but not every kernel lists children
            family += [x for x in _listed("") if _proc(f"{x}/stat")[1:2] == [pid]]
    return list(map(int, family[1:]))


def _state(pid: int, terminal: int) -> str:
    """Say whether a process is "reading" from a terminal, "busy", "asleep" or "unknown"."""
    threads = [f"{pid}/task/{tid}" for tid in _listed(f"{pid}/task")]
    calls = [_proc(f"{thread}/syscall") for thread in threads]  # a number, then its arguments
    for call in (call for call in calls if call and call[0] in READS):
        with suppress(OSError):
            if os.readlink(f"/proc/{pid}/fd/{int(call[1], 16)}") == os.ttyname(terminal):
                return "reading"
    if any(_proc(f"{thread}/stat")[:1] in (["R"], ["D"]) for thread in threads):
        return "busy"
    return "asleep" if READS and all(call and call[0] not in POLLS for call in calls) else "unknown"


def _memory(pid: int) -> int:
    """Give the bytes that a process holds."""
    return sum(map(int, _proc(f"{pid}/statm")[1:2])) * os.sysconf("SC_PAGE_SIZE")


def _kill(keeper: int) -> None:
    """End all that a command started, and last the keeper, which gathers the orphans."""
    for _ in range(MOST_SWEEPS):
        living = [pid for pid in _family(keeper) if _proc(f"{pid}/stat")[:1] != ["Z"]]
        if not living:
            break
        for pid in living:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)
        time.sleep(SOONEST)
    with suppress(OSError):
        os.killpg(keeper, signal.SIGKILL)
