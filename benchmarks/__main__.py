"""Runs benchmarks in turn and ends by naming each missed goal: python3 -m benchmarks NAME..."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .measure import MISSED_GOALS


def missed_by(module: str) -> list[str]:
    """Run a module in its own process, and list the goals that it misses."""
    with tempfile.TemporaryDirectory() as folder:
        listing = Path(folder, "missed")
        listing.touch()
        environment = {**os.environ, MISSED_GOALS: str(listing)}
        code = subprocess.call([sys.executable, "-m", module], env=environment)
        missed = listing.read_text().splitlines()
    return missed or ([f"ended with exit code {code}; see its output above"] if code else [])


if __name__ == "__main__":
    lines = [f"  {name}: {x}" for name in sys.argv[1:] for x in missed_by(f"benchmarks.{name}")]
    print("\nMissed:" if lines else "\nEvery goal is met.", *lines, sep="\n")
    sys.exit(bool(lines))
