"""Runs a program as a person would: reads what it asks, answers, and tries again if it is told to.

A `_RunPlan` says how to run a command, and a `_Conversation` is one run by that plan. When a run
shows that the plan was wrong, `_next_plans` proposes others. One that works is kept for later runs.
"""

from __future__ import annotations

import os
import re
import shlex
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from waitline.core.inputs.answers import ORDER, RATES_FIRST

from . import answer_files, prompts
from .launch import END_OF_INPUT, Ending, HangUp, launch, tail

MOST_TRIES = 4  # plans for one run: the first, arguments, another order, and a guess
MOST_ANSWERS = 30  # far more than any dialogue that is getting somewhere
MOST_REPEATS = 2  # of a question after the results: it may want each of the course's two files
MOST_QUOTED = 120  # characters of a question, in a message
RESULTS_BYTES = 100_000  # at the end of the output, in which results are sought
FEWEST_RESULTS = 3  # decimal numbers that tell results from a banner or a prompt
RESULT_FILES = (".txt", ".out", ".log", ".csv", ".dat")
DECIMAL = re.compile(r"\d\.\d")
MEASURE = re.compile(r"\b(wq|w_q|rho|utili[sz]ation|wait\w*)\b.{0,200}\d\.\d", re.I)
NONSENSE = re.compile(r"\b(nan|inf|infinity)\b", re.I)
USAGE = re.compile(r"\b(?:usage|syntax|run as)\b:?\s*((?:java|python3?) +\S+|\S+)(.{0,500})", re.I)
NO_INPUT = re.compile(
    r"(not|n't|unable to|failed to|error) (be )?(open|read|find)|no such file|file ?not ?found"
    r"|(no|missing|provide|specify)\b.{0,20}\b(file|argument)|arguments|argv|from null|null not"
    r"|not exist|index 0 out of bounds for length 0",
    re.I,
)
FILE_NAME = re.compile(r"(?<![\w./-])[\w./-]+\.(?:txt|dat|in)\b")
BUILDS = re.compile(r"^(g?make|cmake|cc|gcc|clang|javac|mvn|ant)\b|^(g|c|clang)\+\+|[|&;<>]")


@dataclass(frozen=True)
class _RunPlan:
    """How to run a command."""

    order: tuple[str, ...] | None = None  # of the values typed; None to follow the prompts
    program: str = ""  # in place of the command
    arguments: tuple[str, ...] = ()  # each a value's name, "file", or an option's flag
    one_line: bool | None = None  # whether the four go on one line; None to follow the prompts
    mean_times: bool = True  # whether to believe a prompt that asks for one
    file_order: tuple[str, ...] = RATES_FIRST  # in a file of ours, as in the course's
    missing: tuple[Path, ...] = ()  # answer files that it looked for in vain
    blind: bool = False  # type the four values and nothing else, whatever is printed
    hang_up: bool = False  # end it at a question after its results, as it cannot bear no answer
    reads_files: bool = False  # its results are in a file that it writes
    guessed: bool = False  # nothing asked for this plan, so its failure says nothing


class _Conversation:
    """What one run has asked, and what to say next."""

    def __init__(self, plan: _RunPlan, answers: Mapping[str, float], files: Sequence[str]) -> None:
        """Start with nothing said. `files` are the names to give when asked for one."""
        self.plan, self.answers, self.files = plan, answers, files
        self.typed: list[str] = []
        self.chosen: list[str] = []  # the part of that which answered menus and the like
        self.asked: dict[str, str] = {}  # each value given, and the question that it answered
        self.supplied = bool(plan.arguments)  # the values went by another way than the keyboard
        self.finished = self.ours = self.one_line = self.gave_mean = self.gave_file = False
        self.left_waiting = False  # after its results it asked, and met the end of input
        self.turns = 0
        self.doubt = ""  # a question that may have had the wrong value for an answer
        self.unanswered = ""  # a question that had only the end of input for an answer
        self.closing: list[str] = []  # the questions since the results, pauses apart

    def __call__(self, text: str, sure: bool) -> str:
        """Give the keys to press after `text`. Unless `sure`, the program may not be waiting."""
        self.turns += sure
        if self.turns > MOST_ANSWERS:
            raise self._give_up("kept asking", text)
        complete = self.supplied or len(self.asked) == len(ORDER)
        self._note_results(text, complete)
        line = None if self.plan.blind else self._aside(text)
        if line is None and not complete:
            line = self._value(text)
        elif line is None and sure:
            line = self._afterwards(text)
        if line is None:
            return END_OF_INPUT
        if self.finished and line:
            self.closing.append(prompts.last_line(text))
            if self.closing.count(self.closing[-1]) > MOST_REPEATS:
                raise HangUp
        self.typed.append(line)
        return line + "\n"

    def _note_results(self, text: str, complete: bool) -> None:
        """Notice that results have been printed, perhaps from a file and before any question."""
        results = len(DECIMAL.findall(text)) >= FEWEST_RESULTS
        if complete:
            self.finished |= results
        else:  # an example in a banner can look the same, so a request for a value undoes it
            self.finished |= results and bool(MEASURE.search(text))
            self.finished &= not (self.asked or prompts.value_asked(prompts.last_line(text)))

    def _aside(self, text: str) -> str | None:
        """Answer a question that is not for one of the four values."""
        line = prompts.choice(text, self.finished, self.chosen)
        if line is not None:
            self.chosen.append(line)
        elif prompts.wants_file(text):
            if prompts.WRITTEN & set(prompts.words(prompts.last_line(text))):
                return "waitline-output.log"
            self.supplied = self.gave_file = True
            return next((x for x in self.files if x in text), self.files[0])
        return line

    def _value(self, text: str) -> str:
        """Give the value asked for, or else the next in order."""
        if self._refused(text):
            return self._second_offer(text)
        left = [name for name in self.plan.order or ORDER if name not in self.asked]
        listed = prompts.values_listed(prompts.last_line(text))
        together = len(listed) == len(ORDER)
        if not self.asked and (together if self.plan.one_line is None else self.plan.one_line):
            names = listed if together and not self.plan.order else left
            self.one_line, self.asked = True, dict.fromkeys(names, "")
            return " ".join(f"{self.answers[name]:.15g}" for name in names)
        wanted = None if self.plan.order else prompts.value_asked(text)
        name = wanted if wanted and wanted in left else left[0]
        self.asked[name] = text
        is_rate = name in (prompts.LAMBDA, prompts.MU)
        if is_rate and self.plan.mean_times and prompts.wants_mean_time(text):
            self.gave_mean = True
            return f"{1 / self.answers[name]:.15g}"
        return f"{self.answers[name]:.15g}"

    def _refused(self, text: str) -> bool:
        """Say whether a text turns down the last value."""
        if not self.asked or self.finished or self.plan.blind:
            return False
        name, question = list(self.asked.items())[-1]
        wanted = prompts.value_asked(text)
        repeated = wanted == name and prompts.last_line(text) == prompts.last_line(question)
        refusing = bool(prompts.REFUSING & set(prompts.words(text)))
        return repeated or (refusing and wanted in (None, *self.asked))

    def _second_offer(self, text: str) -> str:
        """Offer one customer fewer, in case a range leaves out its end. No other value can bend."""
        fewer = f"{self.answers[prompts.N] - 1:.15g}"
        if list(self.asked)[-1] == prompts.N and fewer not in self.typed:
            return fewer
        raise self._give_up(f"refused {self.typed[-1]} and asked", text)

    def _afterwards(self, text: str) -> str | None:
        """Meet a read that comes after all the values. None is the end of input."""
        if self.plan.blind and not self.finished:
            raise self._give_up("went on to ask", text)
        if self._refused(text):
            return self._second_offer(text)
        starts_over = prompts.value_asked(prompts.last_line(text))
        if self.finished and (starts_over or self.plan.hang_up):
            raise HangUp  # it may never notice the end of input
        self.left_waiting = self.finished
        if not self.finished and re.search(r"[:?>]\s*$", text):
            self.ours, self.unanswered = True, prompts.last_line(text)
        return None

    def _give_up(self, what: str, text: str) -> HangUp:
        """Give the reason to end a run that we cannot take further."""
        self.ours = not self.finished
        quoted = " ".join(text.split())[-MOST_QUOTED:] or self.unanswered
        return HangUp(f'{what} "{quoted}"' if self.ours else "")

    def better_order(self) -> tuple[str, ...] | None:
        """Give the order that the questions show when taken together, if we typed another."""
        texts = list(self.asked.values())
        known = prompts.values_asked(texts)
        fitting = (x for x in (ORDER, RATES_FIRST) if all(a in (None, b) for a, b in zip(known, x)))
        usual = next(fitting, None)
        if usual is None and known.count(None) > 1:  # a guess could wrong a correct program
            self.doubt = prompts.last_line(texts[known.index(None)]) or prompts.last_line(texts[0])
            return None
        spare = (name for name in usual or ORDER if name not in known)
        order = (*(name or next(spare) for name in known), *spare)
        return None if self.one_line or order[: len(texts)] == tuple(self.asked) else order


class Driver:
    """Runs the commands of one submission."""

    def __init__(self, root: Path, order: Sequence[str] | None, stop: threading.Event) -> None:
        """Find the answer files in a scratch copy. `order` is the user's, if one was given."""
        self.root, self.stop = root, stop
        self.first = _RunPlan(tuple(order), file_order=tuple(order)) if order else _RunPlan()
        self.files = answer_files.find(root)
        self.plans: dict[tuple[str, Path], _RunPlan] = {}
        self.before: dict[Path, int] = {}  # when each file was last changed, before the last run

    def run(
        self, command: str, folder: Path, answers: Mapping[str, float], seconds: float
    ) -> Ending:
        """Run a command with a scenario's values, given in whatever way it takes them."""
        known = self.plans.get((command, folder))
        plan: _RunPlan | None = known or self.first
        tried: list[_RunPlan] = []
        while plan and len(tried) < MOST_TRIES:
            ending, dialogue = self._try(plan, command, folder, answers, seconds)
            tried.append(plan)
            if known or self.stop.is_set():
                break
            others = self._next_plans(dialogue, ending, folder)
            plan = next((other for other in others if other not in tried), None)
        if _worked(ending) and not dialogue.doubt:
            self.plans[command, folder] = tried[-1]
            return ending._replace(ours=ending.ours and bool(ending.fault))
        if tried[-1].guessed and not known:  # show the failure that it meets when run as it asks
            plan = [x for x in tried if not x.guessed][-1]
            ending, dialogue = self._try(plan, command, folder, answers, seconds)
        return _blamed(ending, dialogue)

    def _try(
        self,
        plan: _RunPlan,
        command: str,
        folder: Path,
        answers: Mapping[str, float],
        seconds: float,
    ) -> tuple[Ending, _Conversation]:
        """Run a command once, by a plan."""
        ours = {self.root.parent / "input.txt": answer_files.plain(plan.file_order)}
        files = dict(self.files) or ours
        names = [os.path.relpath(path, folder) for path in files]
        names.sort(key=lambda name: name.count("/"))
        files.update(dict.fromkeys(plan.missing, next(iter(files.values()))))
        answer_files.write(files, answers)
        values = {name: f"{value:.15g}" for name, value in answers.items()}
        arguments = [
            names[index % len(names)] if name == "file" else values.get(name, name)
            for index, name in enumerate(plan.arguments)
        ]
        command = " ".join([plan.program or command, *map(shlex.quote, arguments)])
        dialogue = _Conversation(plan, answers, names)
        self.before = _changed_at(folder)
        ending = launch(command, folder, self.root.parent, dialogue, seconds, self.stop)
        for path in list(self._written(folder)) if plan.reads_files else ():
            with ending.output.open("ab") as output:
                output.write(b"\n" + path.read_bytes())
            path.unlink()  # or a program that appends would show this run's results again
        return ending._replace(typed=dialogue.typed, ours=dialogue.ours), dialogue

    def _written(self, folder: Path) -> Iterator[Path]:
        """Yield the files in which the last run wrote measures."""
        for path, changed in _changed_at(folder).items():
            if changed != self.before.get(path) and path.stat().st_size < RESULTS_BYTES:
                text = path.read_bytes().decode(errors="replace")
                if "\0" not in text and MEASURE.search(text):
                    yield path

    def _next_plans(
        self, dialogue: _Conversation, ending: Ending, folder: Path
    ) -> Iterator[_RunPlan]:
        """Propose the plans that a run suggests, the likeliest first."""
        plan, printed, worked = dialogue.plan, ending.last_words(), _worked(ending)
        if not plan.order and (order := dialogue.better_order()):
            yield replace(plan, order=order)
        if dialogue.left_waiting and (ending.fault or ending.code):
            yield replace(plan, hang_up=True)
        if (worked and not NONSENSE.search(printed)) or ending.timed_out:
            return
        if not (worked or ending.code) and (written := list(self._written(folder))):
            for path in written:
                path.unlink()
            yield replace(plan, reads_files=True)
        if dialogue.gave_mean:
            yield replace(plan, mean_times=False)
        if not (worked or dialogue.asked):
            yield from self._other_inputs(plan, ending, folder)
        if not self.files and (dialogue.gave_file or plan.missing or "file" in plan.arguments):
            yield replace(plan, file_order=self.first.order or ORDER)
        if not worked:
            yield from self._guesses(dialogue)

    def _guesses(self, dialogue: _Conversation) -> Iterator[_RunPlan]:
        """Propose other ways to type, in case we misread a program that gave no results."""
        if len(dialogue.typed) == 1 and dialogue.asked:
            yield replace(dialogue.plan, one_line=not dialogue.one_line, guessed=True)
        usual = self.first.order or ORDER
        misread = dialogue.ours or dialogue.chosen or dialogue.gave_file
        if misread and tuple(dialogue.asked) == usual[: len(dialogue.asked)]:
            yield _RunPlan(usual, one_line=False, mean_times=False, blind=True, guessed=True)

    def _other_inputs(self, plan: _RunPlan, ending: Ending, folder: Path) -> Iterator[_RunPlan]:
        """Propose arguments or files for a program that ended without asking for a value."""
        printed, usage = ending.last_words(), USAGE.search(ending.last_words())
        if options := prompts.options_listed(printed) if usage else []:
            program = usage[1] if usage and BUILDS.search(ending.command) else ""
            yield replace(plan, program=program, arguments=tuple(options))
        elif usage and not plan.arguments:
            listed = prompts.values_listed(usage[2])
            files = len(
                re.findall(
                    r"<[^>]{0,99}>|\[[^\]]{0,99}\]|\S+", re.sub(r"\[-[^\]]{0,99}\]", "", usage[2])
                )
            )
            values = self.first.order or (listed if len(listed) == len(ORDER) else ORDER)
            arguments = tuple(values) if len(listed) > 2 else ("file",) * files
            if not BUILDS.search(ending.command):
                yield replace(plan, arguments=arguments)
            elif re.fullmatch(r"g?make .*run", ending.command):  # make passes no arguments on
                yield replace(plan, program=usage[1], arguments=arguments)
        elif NO_INPUT.search(printed) or ending.crashed:
            named = ((folder / name).resolve() for name in FILE_NAME.findall(printed))
            missing = [x for x in named if self.root.resolve() in x.parents and not x.exists()]
            if missing:
                yield replace(plan, missing=(*plan.missing, *missing))
            if not plan.arguments and not BUILDS.search(ending.command):
                files = 2 if len(self.files) > 1 else 1
                yield replace(plan, arguments=("file",) * files, guessed=True)


def _changed_at(folder: Path) -> dict[Path, int]:
    """Give the time of the last change to each text file that may hold results."""
    files = (path for path in folder.glob("*") if path.suffix in RESULT_FILES and path.is_file())
    return {path: path.stat().st_mtime_ns for path in files}


def _worked(ending: Ending) -> bool:
    """Say whether a run got as far as results."""
    return len(DECIMAL.findall(tail(ending.output, RESULTS_BYTES))) >= FEWEST_RESULTS


def _blamed(ending: Ending, dialogue: _Conversation) -> Ending:
    """Mark the ending of a run that gave no sure results, if our driving may be the cause."""
    if question := dialogue.doubt or dialogue.unanswered:
        fault = f'asked "{question[-MOST_QUOTED:]}", which was not understood'
        return ending._replace(fault=fault, ours=True)
    printed = ending.last_words()
    wanting = USAGE.search(printed) or NO_INPUT.search(printed) or dialogue.supplied
    building = BUILDS.search(ending.command) and not ending.command.endswith("run")
    return ending._replace(ours=ending.ours or bool(wanting and not building))
