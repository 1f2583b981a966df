import json
import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import pytest

from simulation import Station

ROOT = Path(__file__).parent.parent
MAIN = [sys.executable, str(ROOT / "main.py")]
PUBLISHED = json.loads((ROOT / "tests/reference/published.json").read_text())
TRACES = json.loads((ROOT / "tests/reference/traces.json").read_text())
ANSWERS = b"5000\n2\n3\n2\n"


class Ran(NamedTuple):
    code: int
    out: str
    err: str


def program(*words, stdin=b"", env=None, command=MAIN, cwd=ROOT):
    """Run the real program through pipes, as if not under `make test`."""
    ours = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    done = subprocess.run(
        [*command, *map(str, words)],
        input=stdin,
        capture_output=True,
        env={**ours, **(env or {})},
        cwd=cwd,
        timeout=200,
    )
    return Ran(done.returncode, done.stdout.decode(), done.stderr.decode())


def as_printed(text):
    """Match a published figure to one unit in its last digit. A fraction is exact."""
    if "/" in text:
        return pytest.approx(float(Fraction(text)), rel=1e-9)
    value = Decimal(text.rstrip("%")) / (100 if "%" in text else 1)
    unit = 10.0 ** value.as_tuple().exponent if "." in text else 0
    return pytest.approx(float(value), rel=1e-9, abs=unit)


def published_station(case):
    extra = case["extra"]
    scv = extra.get("service_scv")
    return Station(
        case["lambda"],
        case["mu"],
        case["servers"] or 1,
        case["capacity"],
        patience=1 / extra["theta"] if "theta" in extra else None,
        within=extra.get("t"),
        service="exponential" if scv is None else f"gamma:{scv**0.5}" if scv else "constant",
    )


def words(text):
    """Undo line wrapping."""
    return " ".join(text.split())
