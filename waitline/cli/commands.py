"""The list of commands. Each lives in its audience's wing, which is loaded only on use."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec

from waitline.core.command import Command
from waitline.core.errors import InputError

# Each command's wing, and the module there that has its COMMAND. The four prompts have no name.
HOMES = {
    "": ("course", "prompts_command"),
    "run": ("course", "run_command"),
    "solve": ("course", "solve"),
    "network": ("course", "network.command"),
    "packets": ("course", "packets"),
    "factory": ("course", "factory"),
    "pipeline": ("course", "pipeline"),
    "check": ("grading", "check.command"),
    "grade": ("grading", "grade.command"),
    "staff": ("centre", "staff.command"),
    "replay": ("centre", "replay.command"),
    "plan": ("centre", "plan.command"),
}
NAMES = tuple(name for name in HOMES if name)


def is_here(name: str) -> bool:
    """Say whether this copy has a command. A wing can be deleted, and a hand-in has only one."""
    wing, module = HOMES[name]
    try:
        return find_spec(f"waitline.{wing}.{module}") is not None
    except ModuleNotFoundError:
        return False


def load(name: str) -> Command:
    """Load a command, and no other."""
    wing, module = HOMES[name]
    if not is_here(name):
        raise InputError(
            f"{name or 'asking the four questions'} is in waitline/{wing}, which this copy of "
            "Waitline leaves out; use a whole copy"
        )
    command: Command = import_module(f"waitline.{wing}.{module}").COMMAND
    return command
