"""Bytes to lines of text, however they were saved. Every reader starts here."""

from __future__ import annotations

import codecs
import os
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from waitline.core.errors import InputError
from waitline.core.limits import LINE_CHARACTERS

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Look-alikes that word processors and legacy code pages leave. Not Unicode's NFKC, which
# would turn a superscript or a half into plain digits and so change the number.
PLAIN = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width ASCII
    **dict.fromkeys([0xA0, 0xDCA0, 0x202F, 0x3000, *range(0x2000, 0x200B)], " "),
    **dict.fromkeys([0, 0x1A, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF], ""),
    0xDCB5: "\N{MICRO SIGN}",
    0x2212: "-",
}


def plain(text: str) -> str:
    """Replace look-alike characters with the plain ones, and trim."""
    return (text if text.isascii() and text.isprintable() else text.translate(PLAIN)).strip()


def file_chunks(path: str) -> Iterator[bytes]:
    """Yield a file's bytes, or raise an InputError that says why they cannot be read."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder; give a file")
    try:
        with open(path, "rb") as file:
            yield from iter(partial(file.read, 1 << 16), b"")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def decoded(chunks: Iterable[bytes], name: str) -> Iterator[str]:
    """Decode bytes as they come. Those of a legacy code page are kept as escapes, unguessed."""
    stream, head = iter(chunks), b""
    for chunk in stream:
        head += chunk
        if len(head) >= 4 or (head.isascii() and b"\0" not in head and head[-1:] in b"\r\n"):
            break
    if head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf", b"\x1f\x8b")):
        raise InputError(f"{name} is a document, workbook or archive; save it as plain text or CSV")
    encoding = next((codec for mark, codec in MARKS.items() if head.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head[:4].count(0) == 2:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[0] else "utf-16-be"
    errors = "surrogateescape" if encoding.startswith("utf-8") else "strict"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    try:
        yield decoder.decode(head)
        yield from map(decoder.decode, stream)
        yield decoder.decode(b"", final=True)
    except UnicodeError:
        raise InputError(f"{name} begins as {encoding.upper()} but is cut off or damaged") from None


def lines(
    chunks: Iterable[bytes], name: str, clip: bool = False, longest: int = LINE_CHARACTERS
) -> Iterator[str]:
    """Give each line as soon as it is whole, without its end: LF, CRLF or CR.

    A line of over `longest` characters is an error, unless `clip` says to keep just the end of it.
    """
    return chain.from_iterable(_line_blocks(chunks, name, clip, longest))


def _line_blocks(
    chunks: Iterable[bytes], name: str, clip: bool, longest: int
) -> Iterator[list[str]]:
    """Yield the lines that each chunk completes."""
    rest, after_return, done = "", False, 0
    for text in filter(None, decoded(chunks, name)):
        joined = rest + (text.removeprefix("\n") if after_return else text)
        *whole, rest = joined.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        after_return = text.endswith("\r")
        if clip:
            rest = rest[-longest:]
        elif max(map(len, (*whole, rest))) > longest:
            long = next(i for i, line in enumerate((*whole, rest)) if len(line) > longest)
            yield whole[:long]
            raise InputError(
                f"{name}, line {done + long + 1}: over the limit of {longest:,} characters"
            )
        done += len(whole)
        yield whole
    if rest:
        yield [rest]


def at_most(chunks: Iterable[bytes], size: int, name: str) -> Iterator[bytes]:
    """Pass bytes on, up to a limit."""
    passed = 0
    for chunk in chunks:
        passed += len(chunk)
        check_size(passed, size, name)
        yield chunk


def check_size(size: int, limit: int, name: str) -> None:
    """Refuse an input of more bytes than its limit."""
    if size > limit:
        raise InputError(f"{name} is larger than the limit of {limit // 10**6} MB")
