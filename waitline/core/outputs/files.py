"""Output files, written whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from waitline.core.errors import InputError
from waitline.core.parallel.signals import orderly_exit


def check_writable(path: str, others: Iterable[str] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or is one of `others`."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"cannot write {path}: it is a folder or a device; give a file name")
    for descriptor in (0, 1, 2):  # /dev/stdout leads to a real file when output is redirected
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                raise InputError(
                    f"cannot write {path}: it is standard input or output; give another name"
                )
    for other in others:
        both = os.path.exists(path) and os.path.exists(other)
        if (
            os.path.samefile(path, other)
            if both
            else os.path.abspath(path) == os.path.abspath(other)
        ):
            raise InputError(f"writing {path} would overwrite {other}; give another name")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    with _scratch(path):
        pass


@contextmanager
def replacing(path: str) -> Iterator[str]:
    """Give a scratch file to write, and put it in the place of `path` only once it is whole."""
    with _scratch(path) as scratch:
        yield scratch
        with suppress(FileNotFoundError):
            os.chmod(scratch, os.stat(path).st_mode)
        os.replace(scratch, os.path.realpath(path))


@contextmanager
def _scratch(path: str) -> Iterator[str]:
    """Make an empty file beside `path`, and see that it is gone afterwards."""
    if not os.path.basename(path):
        raise InputError(f"cannot write {path!r}: give a file name")
    scratch = f"{os.path.realpath(path)}.{os.getpid()}.part"
    try:
        with orderly_exit():
            try:
                with open(scratch, "x"):
                    pass
                yield scratch
            finally:
                with suppress(FileNotFoundError):
                    os.remove(scratch)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
