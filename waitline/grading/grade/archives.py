"""Unpacks archives and copies folders, within limits and never outside the target."""

from __future__ import annotations

import lzma
import os
import shutil
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

# A project with its manuals and build products is a few MB, and a few hundred files.
MOST_BYTES = 500_000_000
MOST_FILES = 20_000
MOST_LEVELS = 40  # of folders in a path
TARS = (".tar.gz", ".tar.bz2", ".tar.xz", ".tgz", ".tar")
UNREADABLE = (".rar", ".7z")  # the standard library has no reader for these
ZIP_ENCRYPTED, ZIP_UTF8 = 0x1, 0x800  # among a member's flags
DAMAGE = (
    OSError, EOFError, ValueError, RuntimeError,
    zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError,
)  # fmt: skip


class UnpackError(Exception):
    """The files cannot be had. The message says why."""


@dataclass
class Allowance:
    """How much may be written, over all the archives and folders of one submission or download."""

    most_bytes: int
    most_files: int
    size: int = 0
    files: int = 0

    def spend(self, size: int) -> None:
        """Count one more file, before it is written."""
        self.size, self.files = self.size + size, self.files + 1
        if self.size > self.most_bytes:
            raise UnpackError(f"It holds over {self.most_bytes // 10**6:,} MB.")
        if self.files > self.most_files:
            raise UnpackError(f"It holds over {self.most_files:,} files.")


class Member(NamedTuple):
    """A file, folder or link in an archive. Neither reader gives more bytes than `size`."""

    name: str
    size: int
    mode: int  # its kind and rights, as in `stat`
    open: Callable[[], IO[bytes] | None]
    link: str = ""  # a zip keeps this as the content
    locked: bool = False  # by a password


def archive_stem(name: str) -> str | None:
    """Give an archive's name without its ending, or None if the name is no archive's."""
    endings = [end for end in (".zip", *TARS, *UNREADABLE) if name.lower().endswith(end)]
    return name[: -len(endings[0])] if endings else None


def is_archive(path: Path) -> bool:
    """Say whether a path is a file that is named as an archive."""
    return archive_stem(path.name) is not None and path.is_file()


def listing(archive: Path, allowance: Allowance) -> list[str]:
    """Name an archive's members, and refuse it if they are too many or too large."""
    names = []
    try:
        for member in _members(archive):
            allowance.spend(member.size if member.size <= MOST_BYTES else 0)
            names.append(member.name)
    except DAMAGE as error:
        raise UnpackError(f"{archive.name} is damaged, or is no archive ({error}).") from None
    return names


def unpack(archive: Path, target: Path, allowance: Allowance) -> dict[Path, str]:
    """Unpack an archive into a folder. Give the files that could not be read, and why."""
    target.mkdir(parents=True, exist_ok=True)
    damaged: dict[Path, str] = {}
    links: dict[Path, str] = {}
    listing(archive, allowance)  # so that it is refused before anything is written
    for member in _members(archive):
        path = _place(member.name, target)
        try:
            _write(member, path, links)
        except DAMAGE as error:
            cause = getattr(error, "strerror", None) or str(error)
            cause = "it needs a password" if member.locked else cause
            damaged[path] = f"{member.name} could not be unpacked: {cause}."
    _link(links, target)
    return damaged


def copy(source: Path, target: Path, allowance: Allowance, above: tuple[Path, ...] = ()) -> None:
    """Copy ordinary files, writable. What a link leads to is copied, so that none leads back."""
    if source.is_file():
        allowance.spend(source.stat().st_size)
        shutil.copyfile(source, target)
        target.chmod(source.stat().st_mode & 0o777 | stat.S_IRUSR | stat.S_IWUSR)
    elif source.is_dir():
        real = source.resolve()
        if len(above) > MOST_LEVELS or any(real in (seen, *seen.parents) for seen in above):
            return  # a link to a folder above would never end
        allowance.spend(0)
        target.mkdir(exist_ok=True)
        for path in source.iterdir():
            if path.name != ".git":
                copy(path, target / path.name, allowance, (*above, real))


def _members(archive: Path) -> Iterator[Member]:
    """List an archive, whose kind is told by its content since students rename them."""
    with archive.open("rb") as file:
        head = file.read(4)
    if head.startswith((b"Rar!", b"7z\xbc\xaf")):
        raise UnpackError(f"{archive.name} is a RAR or 7z archive; unpack it, or ask for a zip.")
    if head.startswith(b"PK") or not tarfile.is_tarfile(archive):
        with zipfile.ZipFile(archive) as zipped:
            for info in zipped.infolist():
                mode = stat.S_IFDIR if info.filename.endswith(("/", "\\")) else 0
                mode = mode or info.external_attr >> 16
                opener, locked = partial(zipped.open, info), bool(info.flag_bits & ZIP_ENCRYPTED)
                name = info.filename
                if not info.flag_bits & ZIP_UTF8:
                    with suppress(UnicodeError):  # many tools write UTF-8 and do not say so
                        name = name.encode("cp437").decode()
                yield Member(name, info.file_size, mode, opener, locked=locked)
        return
    with tarfile.open(archive) as tar:
        for item in tar:
            if item.size > MOST_BYTES:  # a tar cannot pass over a file without inflating it
                raise UnpackError(f"It holds over {MOST_BYTES // 10**6:,} MB.")
            kind = stat.S_IFLNK if item.issym() else 0 if item.isfile() else stat.S_IFDIR
            extract = partial(tar.extractfile, item)
            yield Member(item.name, item.size, kind | item.mode & 0o777, extract, item.linkname)


def _place(name: str, target: Path) -> Path:
    """Give a member's path, without the steps that could lead out of the target."""
    steps = [step for step in name.replace("\\", "/").split("/") if step not in ("", ".", "..")]
    if len(steps) > MOST_LEVELS:
        raise UnpackError(f"It has folders over {MOST_LEVELS} deep.")
    return target.joinpath(*steps)


def _write(member: Member, path: Path, links: dict[Path, str]) -> None:
    """Write a member. A link is only noted, so that nothing is ever written through one."""
    if stat.S_ISDIR(member.mode):
        path.mkdir(parents=True, exist_ok=True)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    if stat.S_ISLNK(member.mode):
        content = None if member.link else member.open()
        links[path] = os.fsdecode(content.read(4096)) if content else member.link
        return
    with path.open("wb") as file:  # even a damaged file is there, so that its owner is listed
        if member.size > MOST_BYTES:
            raise ValueError(f"it holds over {MOST_BYTES // 10**6:,} MB")
        if content := member.open():
            shutil.copyfileobj(content, file)
    path.chmod(0o755 if member.mode & stat.S_IXUSR else 0o644)


def _link(links: dict[Path, str], target: Path) -> None:
    """Make the links that stay inside the target. Their folders are all real ones by now."""
    made = []
    for path, to in links.items():
        with suppress(OSError, ValueError):
            path.symlink_to(to)
            made.append(path)
    top = target.resolve()
    for path in [path for path in made if top not in Path(os.path.realpath(path)).parents]:
        path.unlink()
