"""The program: reads the command line, runs the command, prints, and picks the exit code."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from ..errors import InputError
from ..outputs.data import as_csv, as_json
from ..outputs.files import check_writable
from ..outputs.plot import check_plot, write_plot
from ..outputs.report import Report
from ..outputs.text import as_text
from . import commands, exercises
from .parser import parse

DONE, INCONSISTENT, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
ADAPTERS = {
    "": commands.prompts_command,
    "run": commands.run_command,
    "solve": commands.solve_command,
    "check": commands.check_command,
    "staff": commands.staff_command,
    "replay": commands.replay_command,
    "packets": exercises.packets_command,
    "factory": exercises.factory_command,
    "pipeline": exercises.pipeline_command,
}


def main(words: Sequence[str] | None = None) -> int:
    """Run Waitline and give its exit code."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # started with it closed
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    try:
        try:
            return execute(sys.argv[1:] if words is None else words)
        finally:
            sys.stdout.flush()
    except InputError as error:
        return _fail(str(error))
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        return INTERRUPTED
    except MemoryError:
        return _fail("out of memory; try a shorter run, a lower load or a smaller log")
    except OSError as error:
        # Python flushes once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE if isinstance(error, BrokenPipeError) else _fail(error.strerror or str(error))


def execute(words: Sequence[str]) -> int:
    """Run a command line. Text is printed report by report, JSON and CSV once at the end."""
    args = parse(words)
    if args.plot:
        check_plot(args.plot)
        check_writable(args.plot, args.positionals)
    if args.customers:
        check_writable(args.customers, [*args.positionals, *filter(None, [args.plot])])
    reports: list[Report] = []
    try:
        for report in ADAPTERS[args.command](args):
            if args.format == "text":
                print(
                    "\n" * bool(reports and args.positionals) + as_text(report), end="", flush=True
                )
            reports.append(report)
    finally:  # scenarios that were finished before a bad one are not lost
        results = [result for report in reports for result in report.results]
        if reports and args.format != "text":
            whole = reports[0]._replace(results=results)
            sys.stdout.write(as_json(whole) if args.format == "json" else as_csv(whole))
    if args.plot:
        write_plot(args.plot, reports[0]._replace(results=results))
    failed = args.command == "check" and results[0].verdict == "inconsistent"
    return INCONSISTENT if failed else DONE


def _fail(message: str) -> int:
    """Print an error on one line."""
    with suppress(OSError):
        print("Error:", " ".join(message.splitlines()), file=sys.stderr)
    return BAD_INPUT
