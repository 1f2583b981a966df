"""The options and the adapter of `waitline grade`."""

from __future__ import annotations

import os
from collections.abc import Iterator

from ...errors import InputError
from ...inputs.answers import ORDER, read_order
from ...inputs.numbers import JOBS, RATE, RUNS
from ...outputs import live
from ...outputs.report import Report
from ...outputs.text_check import grade_parts
from ...parallel.workers import cores
from ..command import Command, Options, listed, option, preset
from ..options import Variant
from .check import scenarios_in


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
    runs: int = preset(3, option("--runs N", RUNS, "of each scenario"))
    timeout: float = preset(10.0, option("--timeout SECONDS", RATE, "for each run"))
    jobs: int | None = option("--jobs N", JOBS, "programs at once (default: one for each core)")


def adapter(options: GradeOptions) -> Iterator[Report]:
    """Grade each folder."""
    if os.name != "posix":
        raise InputError("grade needs make and a Unix shell; on Windows, run it under WSL")
    from ...studies.grade import SCENARIOS, Round, grade

    # --answers takes every word after it, so folders may be among them.
    files = tuple(word for word in options.answers if not os.path.isdir(word))
    folders = options.positionals + [word for word in options.answers if word not in files]
    if not folders or options.plot:
        raise InputError(f"grade takes folders and draws no plot, as in: {COMMAND.example}")
    scenarios = [(station, n or 0) for station, n in scenarios_in(files, None, Variant())]
    how = Round(
        scenarios or SCENARIOS,
        options.build,
        options.command,
        options.order or ORDER,
        options.runs,
        options.timeout,
    )
    with live.progress_bar() as progress:
        results = grade(folders, how, options.jobs or cores(), progress)
    failed = any(result.verdict != "consistent" for result in results)
    yield Report("grade", results, heading="programs graded", write=grade_parts, failed=failed)


COMMAND = Command(
    "build, run and judge each folder's program",
    "waitline grade class/*/ --format csv",
    GradeOptions,
    adapter,
    positionals="FOLDER ...",
    remarks="It runs the folders' code with your rights, and is no sandbox: use a spare account or "
    "a container for code that you do not trust. The folders themselves are not changed.",
)
