"""One file for each command. To add one, write its file and list it here."""

from importlib import import_module

from ..command import Command

NAMES = (
    "run",
    "solve",
    "check",
    "grade",
    "staff",
    "replay",
    "plan",
    "packets",
    "factory",
    "pipeline",
)


def load(name: str) -> Command:
    """Load a command, and no other. With no name it is the four prompts."""
    command: Command = import_module(f".{name or 'prompts'}", __name__).COMMAND
    return command
