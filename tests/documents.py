"""Finds and runs the examples in the README and docs/."""

import os
import re
import shlex
import shutil
import sys

from tests.support import ROOT, program
from waitline.course.prompts import QUESTIONS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text("utf-8"))


def transcript(block):
    """Split a console block into (command, shown output) pairs."""
    return re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block)


def sandbox(folder):
    """Make a folder in which the documented commands work as they do in a checkout."""
    for name in ("Makefile", "main.py", "analytical", "simulation", "waitline", "examples"):
        (folder / name).symlink_to(ROOT / name)
    (folder / "bin").mkdir()
    for name, script in (("python3", ""), ("waitline", "main.py")):
        (folder / "bin" / name).write_text(
            f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {script} "$@"\n'
        )
        (folder / "bin" / name).chmod(0o755)


def run_in(folder, command, shown=""):
    """Run a command, giving the answers that the shown output has after each question."""
    asked = "|".join(map(re.escape, QUESTIONS.values()))
    answers = "".join(re.findall(rf"(?:{asked})(.*\n)", shown))
    env = {"PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    return program(
        command=[shutil.which("sh"), "-c", command], stdin=answers.encode(), env=env, cwd=folder
    )
