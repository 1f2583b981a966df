"""`waitline` with no command: the four questions, or files of answers."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from functools import partial

from simulation import Station, Stop
from waitline.core.command import Command, option
from waitline.core.inputs.answers import Scenario, are_values, read_order
from waitline.core.options import Estimate, Variant
from waitline.core.outputs.report import Report

from .prompts import Dialogue
from .run import checked_stop, run


class PromptOptions(Estimate, Variant):
    """The options that may stand beside the four answers."""

    order: tuple[str, ...] | None = option(
        "--order NAMES", read_order, "the answers' order, as in lambda,mu,M,n"
    )


def prompts(options: PromptOptions) -> Iterator[Report]:
    """Simulate each set of four answers, from the files or else from standard input."""
    engine = options.chosen_engine()  # a contradiction is refused before any question
    for scenario in _scenarios(options):
        if not options.positionals and options.format == "text":
            print()
        station, n, unit = _checked(options, scenario)
        if not unit:
            options.warn_of_units([station])
        with options.tracer() as trace:
            study = partial(
                run,
                station,
                n,
                seed=options.seed,
                engine=engine,
                warmup=options.warmup or 0,
                replications=options.replications,
                precision=options.precision,
                trace=trace,
            )
            (result,) = options.spread([study], n, engine, options.repeats(), options.trace)
        result.notes = scenario.notes + result.notes
        result.inputs.update({"unit": unit} if unit else {})
        draw = None
        if options.plot and not options.repeats():
            from .run_plot import drawing_of

            draw = drawing_of(station, Stop(n, warmup=int(options.warmup or 0)), options.seed)
        yield Report("run", [result], draw=draw)


def _scenarios(options: PromptOptions) -> Iterable[Scenario]:
    """Ask for the answers, or read and check every file's before any work starts."""
    if not options.positionals:
        return Dialogue(options.order, options.commentary(), options.unit).scenarios()
    from waitline.core.inputs.answer_file import read_answers, read_words

    words = options.positionals
    if are_values(words) and not any(map(os.path.exists, words)):
        scenarios = read_words(words, options.order)
    else:
        scenarios = [each for path in words for each in read_answers(path, options.order)]
    for scenario in scenarios:
        _checked(options, scenario)
    return scenarios


def _checked(options: PromptOptions, scenario: Scenario) -> tuple[Station, int, str | None]:
    """Give the station, n and unit of a set of answers, if they are within the limits."""
    (station, unit), n = options.answered(scenario.values), int(scenario.values["n"])
    checked_stop(station, n, options.warmup or 0, options.replications, options.precision)
    return station, n, unit


COMMAND = Command(
    "ask for n, lambda, mu and M, or read them from files; print theory beside simulation.",
    "waitline answers.txt --seed 7",
    PromptOptions,
    prompts,
    positionals="[FILE ...]",
    main="--seed --trace --order --format",
)
