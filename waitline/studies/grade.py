"""Which programs of a class are right, and what should the others' authors be told?"""

from __future__ import annotations

import os
import tempfile
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from simulation import Station

from ..errors import InputError
from ..grading.launch import Ending
from ..grading.workspace import BuildError, Workspace
from ..inputs.answers import ORDER
from ..inputs.programs.labels import ANALYTICAL, SIMULATED
from ..inputs.programs.layout import read_output
from ..inputs.text import file_chunks
from ..judging.class_verdict import by_votes, convincing
from ..judging.sections import contradicts
from ..result import Result
from ..signals import orderly_exit
from .check import check_scenario, echoed, model_of

# Each shows bugs that the others hide: M = 4 those in Po's formula, and M = 1 those in idle time.
SCENARIOS = ((Station(2, 3, 2), 5000), (Station(5, 6, 4), 5000), (Station(5, 6, 1), 5000))
SILENT = ("Outside the usual", "Theory describes", "The values from line")  # notes of no use here


@dataclass(frozen=True)
class Round:
    """How every folder is built and run."""

    scenarios: Sequence[tuple[Station, int]] = SCENARIOS
    build: str | None = None
    command: str | None = None
    order: Sequence[str] = ORDER
    runs: int = 3
    timeout: float = 10


def grade(
    folders: Sequence[str], how: Round, jobs: int, progress: Callable[[float], None] | None = None
) -> list[Result]:
    """Build, run and judge each folder's program. It runs with the user's rights."""
    for folder in folders:
        if not os.path.isdir(folder):
            raise InputError(
                f"{folder} is not a folder; give each program's folder, as in class/*/"
            )
    stop = threading.Event()
    with orderly_exit(), ThreadPoolExecutor(jobs) as pool:
        futures = [pool.submit(_grade_one, folder, how, stop) for folder in folders]
        try:
            for done, _ in enumerate(as_completed(futures), 1):
                if progress:
                    progress(done / len(futures))
        finally:  # on Ctrl-C too: each thread then ends its program and removes its copy
            stop.set()
            pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]


def _grade_one(folder: str, how: Round, stop: threading.Event) -> Result:
    """Grade one folder. Whatever goes wrong is its result."""
    result, failures = Result({}, folder=folder), []
    try:
        with tempfile.TemporaryDirectory(prefix="waitline-") as scratch:
            workspace = Workspace(Path(folder), Path(scratch), how.order, stop)
            first, building = _answers(*how.scenarios[0]), max(20, 10 * how.timeout)
            command = workspace.prepare(how.build, how.command, first, building)
            for station, n in how.scenarios:
                for _ in range(0 if stop.is_set() else how.runs):
                    ending = workspace.run(command, _answers(station, n), how.timeout)
                    if failure := _take(result.runs, ending, station, n):
                        failures.append(f"With {model_of(station)} it {failure}.")
                        break
    except BuildError as error:
        failures.append(str(error))
    except OSError as error:
        failures.append(f"It could not be copied or run: {error}.")
    _conclude(result, failures)
    return result


def _answers(station: Station, n: int) -> dict[str, float]:
    """Give a scenario's four answers."""
    return dict(zip(ORDER, (n, station.arrival_rate, station.service_rate, station.servers)))


def _take(runs: list[Result], ending: Ending, station: Station, n: int) -> str:
    """Add what a run printed to `runs`, unless it is there already. Say how the run failed."""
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
    for run in judged:
        if not any(
            (run.inputs, run.section, run.given, run.fits) == (x.inputs, x.section, x.given, x.fits)
            for x in runs
        ):
            runs.append(run)
    if ending.fault or any(run.section == SIMULATED for run in judged):
        return ending.fault
    if ending.code:
        return f"crashed ({ending.complaint()})"
    doubt = f" that could be read ({output.unread[0][:100]})" if output.unread else ""
    return f"printed no simulated measures{doubt}"


def _conclude(result: Result, failures: list[str]) -> None:
    """Give a folder its verdict, and the sentences for its author."""
    wrong = convincing(result.runs)
    tested = [run for run in result.runs if run.section == SIMULATED and run.verdict != "too_short"]
    if not (tested or failures):
        failures = ["It printed no simulated measures with digits enough to judge."]
    result.verdict = "failed" if failures else "inconsistent" if wrong else "consistent"
    result.mistakes = by_votes([run.mistakes for run in wrong])
    result.notes = list(failures)
    for section, name in ((ANALYTICAL, "formulas"), (SIMULATED, "simulation")):
        runs = [run for run in wrong if run.section == section]
        suspects = by_votes([run.suspects for run in runs])
        result.suspects += suspects
        if runs:  # the run that best shows the likeliest cause speaks for the others
            run = max(runs, key=lambda x: (x.suspects[:1] == suspects[:1], len(x.mistakes)))
            result.notes += [
                _summary(name, run),
                *(x for x in run.notes if not x.startswith(SILENT)),
            ]
        elif not failures and any(run.section == section for run in result.runs):
            result.notes.append(f"No fault was found in the {name}.")
        elif not failures:
            result.notes.append("It printed no analytical values.")


def _summary(name: str, run: Result) -> str:
    """Say which values of a run are wrong, and what they should be."""
    faults = []
    for key in (key for key, fits in run.fits.items() if not fits):
        value = f"{run.given[key]:g}" if key in run.given else "no finite number"
        low, high = run.usual_range.get(key, (0.0, 0.0))
        right = (
            f"correct runs give {low:.3g} to {high:.3g}"
            if high
            else f"theory {run.analytical[key] or 0:g}"
        )
        faults.append(f"{key} is {value} ({right})")
    model = model_of(Station(run.inputs["lambda"], run.inputs["mu"], run.inputs["servers"]))
    return f"In the {name}, with {model}: {'; '.join(faults[:3]) or 'W - Wq is off'}."
