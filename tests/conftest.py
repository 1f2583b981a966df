import importlib.util
import io
import json
import os
from contextlib import redirect_stderr, redirect_stdout

import pytest

from tests.support import Ran
from waitline.cli.main import main

try:
    from hypothesis import HealthCheck, settings
except ImportError:
    pass
else:
    settings.register_profile(
        "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
    )
    settings.load_profile("seeded")


os.environ["WAITLINE_DEBUG"] = "1"  # a crash must fail a test, and not pass as a refusal


def pytest_runtest_setup(item):
    for mark in item.iter_markers("needs"):
        for module in mark.args:
            if not importlib.util.find_spec(module):
                (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {module}")


def _cli(*words):
    """Run a command in this process. A string is split at spaces; a path is one word."""
    argv = [
        part for word in words for part in (word.split() if isinstance(word, str) else [str(word)])
    ]
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            code = main(argv)
        except SystemExit as stop:
            code = stop.code
    return Ran(code, out.getvalue(), err.getvalue())


@pytest.fixture
def cli():
    return _cli


@pytest.fixture
def entries():
    """Run a command that succeeds, and give its JSON entries."""

    def run(*words):
        ran = _cli(*words, "--format json")
        assert ran.code == 0, ran.err
        return json.loads(ran.out)["results"]

    return run


@pytest.fixture
def refusal():
    """Run a command that must be refused with no output, and give its one line and `Try:` lines."""

    def run(*words):
        ran = _cli(*words)
        lines = ran.err.count("\n") - ran.err.count("\n  Try: ")
        assert (ran.code, ran.out, lines) == (2, "", 1), ran
        return ran.err

    return run
