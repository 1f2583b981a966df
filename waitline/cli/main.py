"""The program: reads the command line, runs the command, prints, and picks the exit code."""

from __future__ import annotations

import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from waitline.core.command import Command, Options
from waitline.core.errors import InputError, printable
from waitline.core.outputs.report import Report
from waitline.core.outputs.text import as_text

from .commands import load

DONE, INCONSISTENT, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
PACKAGES = ("analytical.", "simulation.", "waitline.")


def main(words: Sequence[str] | None = None) -> int:
    """Run Waitline and give its exit code."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # started with it closed
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    _set_stdout(errors="backslashreplace")  # a Windows pipe has few letters beyond ASCII
    try:
        try:
            return execute(words)
        finally:
            sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), error.tries)
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        return INTERRUPTED
    except MemoryError:
        return _fail(
            "out of memory; for a long line use --engine fast, which does not hold it, or else "
            "try a shorter run or a smaller log"
        )
    except OSError as error:
        # Python flushes once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        closed = errno.EINVAL if sys.platform == "win32" else errno.EPIPE
        return DONE if error.errno in (closed, errno.EPIPE) else _fail(error.strerror or str(error))
    except Exception as error:  # Python's own exit code, 1, would read as "inconsistent"
        if isinstance(error, ModuleNotFoundError) and str(error.name).startswith(PACKAGES):
            return _fail(f"this copy of Waitline leaves out {error.name}; use a whole copy")
        if os.environ.get("WAITLINE_DEBUG"):
            raise
        return _fail(f"Waitline failed with {error!r}; WAITLINE_DEBUG=1 shows where")


def execute(words: Sequence[str] | None) -> int:
    """Run a command line. Text is printed report by report, JSON and CSV once at the end."""
    command, options = _understand(sys.argv[1:] if words is None else words)
    if words is None:  # the process is ours, and what is loaded by now will never be garbage
        gc.freeze()
        gc.enable()
    if options.plot and getattr(options, "dry_run", False):
        raise InputError("--dry-run gives nothing to draw; leave out --plot")
    if options.plot:
        from waitline.core.outputs import files, plot

        plot.check_plot(options.plot)
        files.check_writable(options.plot, options.positionals)
    reports: list[Report] = []
    try:
        for report in command.adapter(options):
            if options.format == "text":
                if reports and options.positionals:
                    print()
                print(as_text(report), end="", flush=True)
            for note in (report.whole or report.results[0]).notes if report.results else ():
                if tries := getattr(note, "tries", ()):
                    _tell("Warning:", note, tries)
            reports.append(report)
    finally:  # scenarios that were finished before a bad one are not lost
        results = [result for report in reports for result in report.results]
        if reports and options.format != "text":
            from waitline.core.outputs.data import as_csv, as_json

            whole = reports[0]._replace(results=results)
            _set_stdout(encoding="utf-8")
            sys.stdout.write(as_json(whole) if options.format == "json" else as_csv(whole))
    if options.plot:
        plot.write_plot(options.plot, reports[0]._replace(results=results))
    return INCONSISTENT if any(report.failed for report in reports) else DONE


def _set_stdout(**settings: Any) -> None:
    """Change how standard output is encoded, unless a caller has put text in its place."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(**settings)


def _understand(words: Sequence[str]) -> tuple[Command, Options]:
    """Give the command and its options. With no words there is nothing to parse."""
    if not words:
        return load(""), load("").options()
    from .parser import parse

    return parse(words)


def _fail(message: str, tries: Sequence[str] = ()) -> int:
    """Print an error."""
    _tell("Error:", message, tries)
    return BAD_INPUT


def _tell(label: str, message: str, tries: Sequence[str]) -> None:
    """Print a message on one line, and below it the options that would settle it."""
    lines = [f"{label} {' '.join(message.splitlines())}", *(f"  Try: {each}" for each in tries)]
    with suppress(OSError):
        print(*map(printable, lines), sep="\n", file=sys.stderr)
