"""Timing, peak memory and the table of goals that the benchmarks share."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

Key = TypeVar("Key")
ROOT = Path(__file__).parent.parent
RELEASE = "b1f1106"
MISSED_GOALS = "WAITLINE_MISSED_GOALS"  # names a file in which to list them, across processes


def best_times(jobs: Mapping[Key, Callable[[], object]], rounds: int) -> dict[Key, float]:
    """Time jobs in turn, round after round, so that a slow spell of the machine hits them all."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for key, job in jobs.items():
            began = time.perf_counter()
            job()
            best[key] = min(best[key], time.perf_counter() - began)
    return best


def peak_megabytes(code: str, plain: bool = False) -> float:
    """Run Python code in a process of its own, and give that process's peak memory (Linux)."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    environment = {**os.environ, "WAITLINE_NO_NUMBA": "1" if plain else ""}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or each run would compile numba's source
    printed = subprocess.check_output([sys.executable, "-c", f"{code}\n{report}"], env=environment)
    return int(printed.split()[-1]) / 1024


def command(words: str, plain: bool = False, folder: Path = ROOT) -> float:
    """Run a command of the Waitline in a folder, in its own process, and give its peak memory."""
    return peak_megabytes(
        f"import sys; sys.path.insert(0, {str(folder)!r})\n"
        f"from waitline.cli.main import main; assert not main({words.split()})",
        plain,
    )


def goal(name: str, value: float, least: float = 0.0, most: float = float("inf")) -> bool:
    """Print a ratio beside its goal, and say whether it meets it."""
    met = least <= value <= most
    bound = f">= {least:g}" if least else f"<= {most:g}"
    print(f"{name:<56}{value:9.2f}  {bound:<8}{'' if met else 'MISSED'}", flush=True)
    if not met and os.environ.get(MISSED_GOALS):
        with open(os.environ[MISSED_GOALS], "a") as missed:
            print(f"{name}: {value:.2f}, not {bound}", file=missed)
    return met


@contextmanager
def release() -> Iterator[Path]:
    """Unpack the released program from git history, to measure beside this one."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)


def program(folder: Path, scratch: Path, words: str) -> None:
    """Run the Waitline in a folder as a user would, with the assignment's answers to hand."""
    python = [sys.executable, "-X", f"pycache_prefix={scratch / 'cache'}"]
    command = [*python, str(folder / "main.py"), *words.split()]
    done = subprocess.run(command, input=b"5000 2 3 2", capture_output=True, env={})
    if done.returncode > 1:
        raise SystemExit(done.stderr.decode())
