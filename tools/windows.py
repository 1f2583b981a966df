"""Compares Waitline on a Windows Python, under wine, with Waitline here. windows.sh starts it."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from waitline.cli.commands import HOMES, load

from . import PACKAGES, ROOT

NAME = "\N{GREEK SMALL LETTER LAMDA} Łódź"


class Machines:
    """Runs a command in one folder, on either Python."""

    def __init__(self, folder: Path, windows_python: str) -> None:
        """Lay out the program, and the files that the examples name."""
        self.folder, self.windows = folder, ["wine", windows_python]
        shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
        shutil.copy(ROOT / "main.py", folder)
        for package in PACKAGES:
            shutil.copytree(ROOT / package, folder / package)
        (folder / "names.csv").write_text(f"arrival,{NAME}\n1,2\n2,2\n5,1\n", "utf-8")
        (folder / "zoned.csv").write_text(
            "arrival,service (min)\n"
            + "".join(f"2025-03-03 09:0{k}:00 Europe/Berlin,2\n" for k in range(5))
        )

    def run(self, python: list[str], words: str, answers: bytes = b"") -> tuple[int, bytes, str]:
        """Give the exit code, the output and the errors. Wine needs pipes for all three."""
        done = subprocess.run(
            [*python, "main.py", *shlex.split(words)],
            input=answers,
            capture_output=True,
            cwd=self.folder,
            timeout=200,
        )
        out = done.stdout.replace(b"\r\n", b"\n")
        return done.returncode, out, done.stderr.decode("cp1252", "replace")

    def agree(self, words: str, answers: bytes = b"") -> bool:
        """Say whether both Pythons print the same report."""
        here = self.run([sys.executable], words, answers)
        return here[0] < 2 and self.run(self.windows, words, answers)[:2] == here[:2]

    def refuses(self, words: str, cause: str) -> bool:
        """Say whether the Windows Python refuses a command, and names the cause."""
        code, _, errors = self.run(self.windows, words)
        return code == 2 and cause in errors


def main(windows_python: str) -> int:
    """Run every check, and give the exit code."""
    os.environ.pop("PYTHONIOENCODING", None)
    with tempfile.TemporaryDirectory() as scratch:
        both = Machines(Path(scratch), windows_python)
        report = both.run([sys.executable], "answers.txt")[1]
        passed = {"the four prompts": both.agree("", b"5000\r\n2\r\n3\r\n2\r\n")}
        for name in HOMES:
            # A bare Python has no matplotlib, and `check` is given our own report.
            words = load(name).example.partition("waitline ")[2].partition(" --plot")[0]
            # Under wine, Python's process pool can hang on the empty message that wakes it.
            words += " --jobs 1" if "jobs" in load(name).specs() else ""
            passed[words] = (
                both.refuses(words, "WSL") if name == "grade" else both.agree(words, report)
            )
        words = "replay names.csv -M 1 --service-column 2 --format csv"
        passed[words] = both.agree(words)
        words = "replay zoned.csv -M 1"
        passed[words] = both.refuses(words, "tzdata") or both.agree(words)
    for words, good in passed.items():
        print("ok    " if good else "FAILED", words)
    return not all(passed.values())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
