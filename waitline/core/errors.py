"""The errors that a user can put right."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad or missing input. The message is one line that names the cause."""

    tries: tuple[str, ...] = ()  # options that would settle it, each tried and ready to type


@contextmanager
def refusing(where: str = "") -> Iterator[None]:
    """Turn a ValueError into an InputError, saying `where` the value stood."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{where}: {error}" if where else str(error)) from None


def missing_extra(what: str, extra: str) -> InputError:
    """Make the error for an optional package that is not installed."""
    return InputError(
        f'{what}; in the Waitline folder and a virtual environment, run: pip install ".[{extra}]" '
        "(the manual's Installing shows how)"
    )


def quoted(text: str) -> str:
    """Show a user's text in a message: on one line, and not at any length."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def printable(text: str) -> str:
    """Escape what a terminal would obey. Letters stay; a stream escapes those that it lacks."""
    return "".join(x if x.isprintable() else ascii(x)[1:-1] for x in text)
