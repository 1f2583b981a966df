"""Whose files are whose: from a course site's download to one scratch copy for each student."""

from __future__ import annotations

import os
import re
import shutil
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from waitline.core.errors import InputError
from waitline.grading.running.sources import (
    TEST_WORDS,
    entries,
    files_in,
    innermost,
    is_code,
    is_makefile,
    mains,
)

from . import archives
from .archives import Allowance, UnpackError, archive_stem, copy, unpack
from .packaging import NAME, RESUBMITTED, broken_rules

DOWNLOAD_BYTES = 4_000_000_000  # a few hundred students with 10 MB each
DOWNLOAD_FILES = 200_000
MOST_NESTING = 3  # archives within one another, in one submission
# How each site names what was handed in. `key` tells namesakes, or attempts, apart.
SITES = [
    re.compile(pattern, re.I)
    for pattern in (
        # Blackboard: Project 2_jdoe_attempt_2024-03-01-23-59-00_doe-j-p2.zip
        r".+?_(?P<who>[^_]+)_attempt_(?P<key>\d{4}(-\d\d){5})(_(?P<file>.+)|\.txt)?",
        # Moodle: Jane Doe_1234_assignsubmission_file_, as a folder or before a file's name
        r"(?P<who>.+?)_(?P<key>\d+)_assignsubmission_[a-z]+_?(?P<file>.+)?",
        # Brightspace: 1234-5678 - Jane Doe - Mar 1, 2024 1159 PM - doe-j-p2.zip
        r"(?P<key>\d+-\d+) - (?P<who>.+?) ?- \w+ \d+, \d{4} [\w ]+?( - (?P<file>.+))?",
        # Canvas: doejane_LATE_1234_567890_doe-j-p2-1.zip
        r"(?P<who>\D.*?)_(LATE_)?(?P<key>\d+)_\d{3,}_(?P<file>.+)",
    )
]
PROJECT_FOLDERS = {"src", "source", "include", "lib", "bin", "build", "old", "backup", *TEST_WORDS}


class Submission(NamedTuple):
    """What one student handed in."""

    name: str
    parts: dict[str, Path]  # each file under the student's name for it, and a folder under ""
    problem: str = ""  # why it cannot be had
    student_id: str | None = None
    notes: tuple[str, ...] = ()  # on how it was picked


def find_submissions(paths: Sequence[str], scratch: Path) -> tuple[list[Submission], list[str]]:
    """List the submissions, and the files that are in none. Downloads are unpacked in `scratch`."""
    found = []
    for index, given in enumerate(paths):
        path = Path(given)
        if path.is_dir():
            found += _in_folder(given, len(paths) == 1)
        elif _is_archive(path):
            allowance = Allowance(DOWNLOAD_BYTES, DOWNLOAD_FILES)
            label = archive_stem(given) or given
            found += _in_archive(path, label, scratch / str(index), allowance)
        else:
            raise InputError(
                f"{given} is not a folder or a zip; give the course site's download, "
                "or each program's folder, as in class/*/"
            )
    seen: Counter[str] = Counter()
    for index, each in enumerate(found):
        seen[each.name] += 1
        if seen[each.name] > 1 and each.name not in paths:
            found[index] = each._replace(name=f"{each.name} ({seen[each.name]})")
    return found, []


def fetch(submission: Submission, root: Path) -> list[str]:
    """Put a submission's files, unpacked, in a new folder. Name the hand-in rules it breaks."""
    if submission.problem:
        raise UnpackError(submission.problem)
    allowance = Allowance(archives.MOST_BYTES, archives.MOST_FILES)
    root.mkdir()
    for name, path in submission.parts.items():
        copy(path, root / name, allowance)
    handed_in, zip_stem = root, None
    for depth in range(MOST_NESTING + 1):
        files = files_in(root)
        packed = list(filter(_is_archive, files))
        if not packed or mains(files):  # beside a program, an archive is only a spare copy
            break
        if depth == MOST_NESTING:
            raise UnpackError(f"It has archives over {MOST_NESTING} deep.")
        opened = [_open_in_place(path, allowance) for path in packed]
        if not depth:
            handed_in = max(opened, key=lambda folder: any(map(is_code, files_in(folder))))
            zip_stem = archive_stem(handed_in.name)
    return broken_rules(handed_in, zip_stem)


def _open_in_place(archive: Path, allowance: Allowance) -> Path:
    """Replace an archive by a folder of the same name."""
    folder = archive.with_name(f".{os.getpid()}.unpacked")
    if folder.is_symlink() or folder.exists():
        raise UnpackError(f"{archive.name} could not be unpacked: {folder.name} is in the way.")
    if damaged := unpack(archive, folder, allowance):
        raise UnpackError(next(iter(damaged.values())))
    archive.unlink()
    return folder.rename(archive)


def _in_folder(given: str, only: bool) -> list[Submission]:
    """Take a folder as one submission, unless it is plainly a download that has been unzipped."""
    folder = Path(given)
    try:
        from_site = any(map(_site_name, entries(folder)))
        packed = only and not any(map(is_code, files_in(folder)))
        students = _students(folder) if (from_site or packed) and not _site_name(folder) else []
    except OSError:
        students = []  # copying it will say what is wrong
    return students if len(students) > 1 else [Submission(given, {"": folder})]


def _in_archive(
    path: Path, label: str, target: Path, allowance: Allowance, depth: int = 1
) -> list[Submission]:
    """Take an archive as a class, or else as one student's, who is called `label`."""
    site = _site_name(path)
    name = (site and site["file"]) or path.name
    alone = Submission(site["who"] if site else label, {name: path})
    try:
        damaged = unpack(path, target, allowance)
    except UnpackError as error:
        return [alone._replace(problem=str(error))]
    folder = target
    while not (students := _students(folder)) and innermost(folder) != folder:
        folder = entries(folder)[0]
    if not students:
        shutil.rmtree(target)
        return [alone]
    first, *others = (part for each in students for part in each.parts.values() or [folder])
    zipped_again = _is_archive(first) and not (others or _site_name(first))  # all.zip in a zip
    if zipped_again and not damaged and depth < MOST_NESTING:
        again = target.with_name(f"{target.name}+")
        return _in_archive(first, students[0].name, again, allowance, depth + 1)
    return [each._replace(problem=_damage_to(each, damaged)) for each in students]


def _damage_to(submission: Submission, damaged: dict[Path, str]) -> str:
    """Say why a file of a submission did not come out of the download, if one did not."""
    own = set(submission.parts.values())
    return next((why for path, why in damaged.items() if own & {path, *path.parents}), "")


def _site_name(path: Path) -> re.Match[str] | None:
    """Read the name that a course site gave to a file or folder."""
    sites = SITES[:-1] if path.is_dir() else SITES  # Canvas makes no folders
    return next(filter(None, (site.fullmatch(path.name) for site in sites)), None)


def _students(folder: Path) -> list[Submission]:
    """List the submissions that lie side by side in a folder. One project has none."""
    inside = entries(folder)
    from_site = list(filter(_site_name, inside))
    plain = [path for path in inside if path not in from_site and not path.name.startswith(".")]
    # A project's data files may be named as a site would name them; its sources are not.
    site_sent_code = any(x.is_dir() or is_code(x) or _is_archive(x) for x in from_site)
    if not (site_sent_code or _is_class(folder)):
        return []
    packed = [
        Submission(archive_stem(x.name) or "", {x.name: x}) for x in filter(_is_archive, plain)
    ]
    folders = [
        Submission(x.name, {"": x}) for x in plain if x.is_dir() and not _is_project_folder(x)
    ]
    return _from_site(from_site) + packed + folders


def _is_class(folder: Path) -> bool:
    """Say whether a folder's archives and inner folders are submissions, with no site to say so."""
    inside = entries(folder)
    code, packed = list(filter(is_code, inside)), list(filter(_is_archive, inside))
    if NAME.fullmatch(folder.name) or any(map(is_makefile, code)):
        return False
    if code:
        return len(packed) > len(code) + 1  # a grader's script among the students' zips
    if len(packed) + sum(_holds_program(path) for path in inside if path.is_dir()) > 1:
        return True
    return len(packed) == len(inside) == 1


def _is_archive(path: Path) -> bool:
    """Say whether a path is a file that is named as an archive."""
    return path.is_file() and archive_stem(path.name) is not None


def _is_project_folder(folder: Path) -> bool:
    """Say whether a folder is named as a part of a project is, and not for a student."""
    return folder.name.lower() in {*PROJECT_FOLDERS, "doc", "docs"}


def _holds_program(folder: Path) -> bool:
    """Say whether a folder could be a whole submission."""
    files = files_in(folder)
    whole = any(is_makefile(x) or archive_stem(x.name) for x in files) or bool(mains(files))
    return whole and not (_is_project_folder(folder) or folder.name.startswith("."))


def _from_site(paths: list[Path]) -> list[Submission]:
    """Gather each student's files. Blackboard's receipts only show who handed something in."""
    groups: dict[tuple[str, str], dict[str, Path]] = {}
    for path in sorted(paths, key=lambda x: [x.zfill(20) for x in re.findall(r"\d+", x.name)]):
        if site := _site_name(path):
            parts = groups.setdefault((site["who"], site["key"]), {})
            if path.is_dir():
                parts["" if "" not in parts else path.name] = path
            elif site["file"]:  # a later upload of a file replaces the earlier
                parts[_first_name(site["file"])] = path
    namesakes = Counter(who for who, _ in groups)
    return [
        Submission(who if namesakes[who] == 1 else f"{who} ({key})", parts)
        for (who, key), parts in sorted(groups.items())
    ]


def _first_name(name: str) -> str:
    """Give a file the name it had before it was handed in again: main-1.cpp was main.cpp."""
    stem, dot, ending = name.partition(".")
    first = (RESUBMITTED.sub("", stem) or stem) + dot + ending
    return first if first.strip(".") else "file"
