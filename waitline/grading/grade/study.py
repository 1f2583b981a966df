"""Which programs of a class are right, and what should the others' authors be told?"""

from __future__ import annotations

import hashlib
import os
import re
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from operator import attrgetter
from pathlib import Path

from simulation import Station
from waitline.core.errors import InputError
from waitline.core.inputs.answers import ORDER
from waitline.core.inputs.text import file_chunks
from waitline.core.parallel.signals import orderly_exit
from waitline.core.result import Result
from waitline.grading.check.study import check_scenario, echoed, model_of
from waitline.grading.diagnosis.examining import MODEL, model_in
from waitline.grading.diagnosis.sections import contradicts
from waitline.grading.reading.labels import SIMULATED
from waitline.grading.reading.layout import read_output
from waitline.grading.running.building import Builder, Program
from waitline.grading.running.driving import Driver
from waitline.grading.running.launch import Ending

from . import feedback
from .archives import UnpackError
from .class_verdict import ForGrader, conclude
from .settings import advice, read_settings
from .submissions import Submission, fetch, find_submissions

# Each shows bugs that the others hide: M = 4 those in Po's formula, and M = 1 those in idle time.
SCENARIOS = ((Station(2, 3, 2), 5000), (Station(5, 6, 4), 5000), (Station(5, 6, 1), 5000))
RUN_IDENTITY = attrgetter("inputs", "section", "given", "fits")  # runs alike in these count once
MOST_UNREAD = 20  # lines kept of a run: enough to show a student the kind
# A compiler's complaint about a line of source. A missing header is a "fatal error", maybe ours.
SOURCE_ERROR = re.compile(r":\d+: error: |\b(Syntax|Indentation|Tab)Error: ")
REMOVE = 'rm -rf "$0" || { chmod -R u+rwX "$0"; rm -rf "$0"; }'


@dataclass(frozen=True)
class GradingSetup:
    """How every submission is built and run. What is None is found out for each."""

    scenarios: Sequence[tuple[Station, int]] = SCENARIOS
    build: str | None = None
    command: str | None = None
    order: Sequence[str] | None = None
    runs: int = 3
    timeout: float = 10
    settings: str | None = None  # a file with single submissions' build, command and order
    feedback: str | None = None  # a folder for the students' files


@dataclass
class Attempt:
    """How one of a submission's programs fared."""

    program: Program | None
    result: Result = field(default_factory=lambda: Result({}))
    failures: list[str] = field(default_factory=list)
    ours: bool = False  # the failure may lie in how we built or drove it
    stopped: bool = False  # it crashed, or passed a limit
    example: Result | None = None  # the run to show its author

    def simulates(self) -> bool:
        """Say whether it printed simulated measures."""
        return any(run.section == SIMULATED for run in self.result.runs)


def grade(
    folders: Sequence[str],
    how: GradingSetup,
    jobs: int,
    progress: Callable[[float], None] | None = None,
) -> tuple[list[Result], list[str]]:
    """Build, run and judge each program, with the user's rights. Also name the files left out."""
    stop = threading.Event()
    with orderly_exit(), _scratch() as downloads:
        found, left_out = find_submissions(folders, downloads)
        names, origins = [x.name for x in found], [_origin(x, folders, downloads) for x in found]
        own = read_settings(how.settings, names) if how.settings else {}
        files = feedback.reserve(how.feedback, names, origins) if how.feedback else []
        pool = ThreadPoolExecutor(jobs)
        try:
            futures = [
                pool.submit(_grade_one, each, replace(how, **own.get(each.name, {})), stop)
                for each in found
            ]
            for done, _ in enumerate(as_completed(futures), 1):
                if progress:
                    progress(done / len(futures))
        finally:  # on Ctrl-C too: each thread then ends its program and removes its copy
            stop.set()
            pool.shutdown(cancel_futures=True)
    attempts = [future.result() for future in futures]
    for path, origin, attempt in zip(files, origins, attempts):
        feedback.write(path, origin, feedback.one_screen(attempt.result, attempt.example))
    return [attempt.result for attempt in attempts], left_out


@contextmanager
def _scratch() -> Iterator[Path]:
    """Lend a temporary folder. `rm` removes it, since Python cannot at every depth."""
    folder = Path(tempfile.mkdtemp(prefix="waitline-")).resolve()
    try:
        yield folder
    finally:
        subprocess.run(["sh", "-c", REMOVE, folder], stderr=subprocess.DEVNULL, check=False)


def _origin(submission: Submission, folders: Sequence[str], downloads: Path) -> str:
    """Tell a submission from its namesakes: by its own paths, or by its download and its name."""
    paths = sorted(os.path.realpath(path) for path in submission.parts.values())
    if paths and downloads not in Path(paths[0]).parents:
        return ascii(paths)
    return ascii((sorted(map(os.path.realpath, folders)), submission.name, submission.student_id))


def _grade_one(submission: Submission, how: GradingSetup, stop: threading.Event) -> Attempt:
    """Grade one submission. Whatever goes wrong is its result."""
    packaging: list[str] = []
    with _scratch() as scratch:
        root = scratch / "copy"
        try:
            packaging = fetch(submission, root)
            attempt = _search(root, how, stop)
        except UnpackError as error:
            attempt = _failed(str(error))
        except OSError as error:
            attempt = _failed(f"It could not be copied or run: {error}.")
        except Exception as error:  # a fault of ours must not cost the rest of the class
            attempt = _failed(f"Waitline itself failed on it, so it is not judged: {error!r:.200}.")
    result, program = attempt.result, attempt.program
    result.folder, result.packaging = submission.name, packaging
    result.student_id = submission.student_id
    result.notes += map(ForGrader, submission.notes)
    result.read_as.update({"in_doubt": True} if submission.in_doubt else {})
    if attempt.ours:
        build, command = (program.build, program.command) if program else ("make", "./program")
        result.notes += advice(submission.name, build, command)
    _in_own_paths(result, root, os.path.basename(submission.name.rstrip("/")))
    return attempt


def _in_own_paths(result: Result, root: Path, name: str) -> None:
    """Put the submission's name in place of our temporary folder's, wherever that is shown."""
    shown = [result.notes, result.read_as.get("input", [])]
    for lines in shown + [each.unread for each in (result, *result.runs)]:
        for index, line in enumerate(lines):
            lines[index] = type(line)(line.replace(str(root), name).replace(str(root.parent), name))


def _search(root: Path, how: GradingSetup, stop: threading.Event) -> Attempt:
    """Try a submission's programs, the likeliest first, until one prints measures."""
    driver = Driver(root, how.order, stop)
    first, building = _answers(*how.scenarios[0]), max(20, 10 * how.timeout)
    # Some makefiles run the program too, so a build gets answers.
    builder = Builder(root, lambda command, folder: driver.run(command, folder, first, building))
    tried: list[Attempt] = []
    for group in builder.programs(how.build, how.command):
        attempts = [_try(program, driver, how, stop) for program in group]
        if simulators := [attempt for attempt in attempts if attempt.simulates()]:
            return _with_build_note(_agreed(simulators), builder.failures)
        tried += attempts
        if stop.is_set() or any(attempt.result.runs or attempt.stopped for attempt in attempts):
            break  # that was the program, and no other may pass in its place
    proper = [x for x in tried if x.result.runs or not (x.program and x.program.is_test)]
    if builder.failures and not proper:
        in_source = [x for x in builder.failures if SOURCE_ERROR.search(x[1])]
        build, complaint = (in_source or builder.failures)[0]
        attempt = _failed(f"It did not build: {complaint}", ours=not in_source)
        attempt.result.read_as = {"build": build}
        return attempt
    if not tried:
        cause = "Its build made no program" if builder.makefiles else "It has no Makefile"
        return _failed(f"{cause}, and no main program in C, C++, Java or Python.", ours=True)
    return max(proper or tried, key=lambda attempt: (len(attempt.result.runs), attempt.stopped))


def _try(program: Program, driver: Driver, how: GradingSetup, stop: threading.Event) -> Attempt:
    """Run one program through the scenarios, and judge it."""
    attempt = Attempt(program)
    inputs, failed_with = [], []
    for station, n in how.scenarios:
        seen: set[bytes] = set()
        for _ in range(0 if stop.is_set() else how.runs):
            ending = driver.run(program.command, program.folder, _answers(station, n), how.timeout)
            if not seen:
                typed = " ".join(x.strip() or "<Enter>" for x in ending.typed)
                typed = typed or "nothing" + (
                    ", but rewrote its input files" if driver.files else ""
                )
                inputs.append((model_of(station), f"n = {n}: ran {ending.command}; typed {typed}"))
            printed = hashlib.sha256(ending.output.read_bytes()).digest()
            if printed in seen and not (ending.fault or ending.code):
                continue  # the same seed again, so there is nothing new to read
            seen.add(printed)
            if failure := _take(attempt.result, ending, station, n):
                attempt.failures.append(f"With {model_of(station)} it {failure}.")
                failed_with.append(model_of(station))
                explained = ending.fault or attempt.result.runs or SOURCE_ERROR.search(failure)
                attempt.ours |= ending.ours or not explained
                attempt.stopped |= bool(ending.fault) and not program.is_test
                break
        if program.is_test and not attempt.result.runs:
            break
    run = attempt.example = conclude(attempt.result, attempt.failures)
    shown = [MODEL.format(*model_in(run.inputs))] if run else failed_with[:1]
    lines = [(str if model in shown else ForGrader)(f"{model}, {rest}") for model, rest in inputs]
    attempt.result.read_as = {"build": program.build, "command": program.command, "input": lines}
    return attempt


def _agreed(attempts: list[Attempt]) -> Attempt:
    """Choose among programs that all print measures. If their verdicts differ, none is guessed."""
    if len({attempt.result.verdict for attempt in attempts}) == 1:
        return attempts[0]
    programs = [(each.program, each.result.verdict) for each in attempts if each.program]
    top = os.path.commonpath([program.folder for program, _ in programs])
    listed = "; ".join(
        f"{x.command} in {os.path.relpath(x.folder, top)}/ is {verdict}" for x, verdict in programs
    )
    attempt = _failed(f"Several programs print measures, and they differ: {listed}.", ours=True)
    attempt.program = attempts[0].program
    return attempt


def _with_build_note(attempt: Attempt, failures: list[tuple[str, str]]) -> Attempt:
    """Tell the author of a program that ran what was amiss with its build."""
    if attempt.program and attempt.program.note:
        attempt.result.notes.append(attempt.program.note)
    elif attempt.program and failures:
        build, complaint = failures[0]
        attempt.result.notes.append(f"`{build}` failed ({complaint}), but left a program to judge.")
    return attempt


def _failed(cause: str, ours: bool = False) -> Attempt:
    """Give the attempt of a submission with no program to judge."""
    attempt = Attempt(None, failures=[cause], ours=ours)
    conclude(attempt.result, attempt.failures)
    return attempt


def _answers(station: Station, n: int) -> dict[str, float]:
    """Give a scenario's four answers."""
    return dict(zip(ORDER, (n, station.arrival_rate, station.service_rate, station.servers)))


def _take(result: Result, ending: Ending, station: Station, n: int) -> str:
    """Add what a run printed to the result, unless it is there already. Say how the run failed."""
    chunks = file_chunks(str(ending.output))
    judged: list[Result] = []
    try:
        output = read_output(islice(chunks, 16) if ending.fault else chunks, "its output")
        blocks = output.blocks
        while blocks and len(judged) < 20:  # it may go through several answer files
            own = contradicts(blocks[0], station) and {"lambda", "mu", "M"} <= blocks[0].echo.keys()
            model, length = echoed(blocks[0]) if own and judged else (station, n)
            sections, blocks = check_scenario(blocks, model, length or n)
            judged += sections
    except InputError as error:
        return ending.fault or f"printed what could not be judged: {error}"
    (judged[-1] if judged else result).unread = list(output.unread[:MOST_UNREAD])
    for run in judged:
        if RUN_IDENTITY(run) not in map(RUN_IDENTITY, result.runs):
            result.runs.append(run)
    if ending.fault or any(run.section == SIMULATED for run in judged):
        return ending.fault
    if ending.code:
        return f"crashed ({ending.complaint()})"
    doubt = f" that could be read ({output.unread[0][:100]})" if output.unread else ""
    return f"printed no simulated measures{doubt}"
