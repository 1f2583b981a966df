"""The options and the adapter of `waitline grade`."""

from __future__ import annotations

import os
from collections.abc import Iterator

from waitline.core.command import Command, Options, listed, option, preset
from waitline.core.errors import InputError
from waitline.core.inputs.answers import read_order
from waitline.core.inputs.numbers import JOBS, RATE, RUNS
from waitline.core.options import Variant
from waitline.core.outputs import live
from waitline.core.outputs.report import Report
from waitline.core.parallel.workers import cores
from waitline.core.result import Result
from waitline.grading.check.command import scenarios_in

from .text import grade_parts


class GradeOptions(Options):
    """How the programs are built and run."""

    build: str | None = option("--build COMMAND", str, "builds a program (default: make)")
    command: str | None = option(
        "--command COMMAND", str, "runs it (default: make run, or the executable)"
    )
    answers: tuple[str, ...] = listed(
        option("--answers FILE", str, "scenarios, in place of the usual three")
    )
    order: tuple[str, ...] | None = option(
        "--order NAMES", read_order, "in which a program asks, as in lambda,mu,M,n"
    )
    settings: str | None = option(
        "--settings FILE", str, "single submissions' own build, command or order"
    )
    feedback: str | None = option("--feedback FOLDER", str, "write a text file for each student")
    runs: int = preset(3, option("--runs N", RUNS, "of each scenario"))
    timeout: float = preset(10.0, option("--timeout SECONDS", RATE, "for each run"))
    jobs: int | None = option("--jobs N", JOBS, "programs at once (default: one for each core)")


def adapter(options: GradeOptions) -> Iterator[Report]:
    """Grade each submission."""
    if os.name != "posix":
        raise InputError("grade needs make and a Unix shell; on Windows, run it under WSL")
    from .archives import archive_stem
    from .study import SCENARIOS, GradingSetup, grade

    # --answers takes every word after it, so folders and zips may be among them.
    files = tuple(x for x in options.answers if not (os.path.isdir(x) or archive_stem(x)))
    folders = options.positionals + [word for word in options.answers if word not in files]
    if not folders or options.plot:
        raise InputError(f"grade takes zips or folders and draws no plot, as in: {COMMAND.example}")
    scenarios = [(station, n or 0) for station, n in scenarios_in(files, None, Variant())]
    how = GradingSetup(
        scenarios or SCENARIOS,
        options.build,
        options.command,
        options.order,
        options.runs,
        options.timeout,
        options.settings,
        options.feedback,
    )
    with live.progress_bar() as progress:
        results, left_out = grade(folders, how, options.jobs or cores(), progress)
    for result in (each for each in results if each.read_as.get("in_doubt")):
        live.warn(f"{result.folder} was graded as one, but may be several students; see its notes")
    failed = any(result.verdict != "consistent" for result in results)
    notes = [f"Left out, as part of no row: {'; '.join(left_out)}."] if left_out else []
    whole = Result({}, read_as={"left_out": left_out}, notes=notes)
    yield Report("grade", results, (), "programs graded", grade_parts, failed, whole)


COMMAND = Command(
    "build, run and judge each student's program",
    "waitline grade download.zip --feedback notes",
    GradeOptions,
    adapter,
    positionals="ZIP|FOLDER ...",
    remarks="It runs the students' code with your rights, and is no sandbox: use a spare account "
    "or a container for code that you do not trust. The originals are not changed.",
    main="--feedback --answers --settings --build --command --order --timeout --format",
)
