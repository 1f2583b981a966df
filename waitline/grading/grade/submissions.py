"""Whose files are whose: from a course site's download to one scratch copy for each student."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from waitline.core.errors import InputError
from waitline.grading.running import sources
from waitline.grading.running.sources import entries, files_in, is_code, is_part, mains

from . import archives
from .archives import Allowance, UnpackError, archive_stem, copy, is_archive, listing, unpack
from .packaging import NAME, broken_rules
from .sites import Label, first_name, labels_of, time_of

DOWNLOAD_BYTES = 4_000_000_000  # a few hundred students with 10 MB each
DOWNLOAD_FILES = 200_000
MOST_NESTING = 3  # archives within one another, in one submission
MOST_WRAPPERS = 8  # folders and archives around a student's
DOUBT = (
    "{} may be one project or several students ({}). Give each student a folder or a zip and "
    "name them singly, as in class/*, or put one project in a folder named as lastname-f-p2"
)


class Submission(NamedTuple):
    """What one student handed in."""

    name: str
    parts: dict[str, Path]  # each file under the student's name for it, and a folder under ""
    problem: str = ""  # why it cannot be had
    student_id: str | None = None
    notes: tuple[str, ...] = ()  # on how it was picked
    in_doubt: bool = False  # it may be several students'


def find_submissions(paths: Sequence[str], scratch: Path) -> tuple[list[Submission], list[str]]:
    """List the submissions, and the files that are in none. Downloads are unpacked in `scratch`."""
    scratch.mkdir(exist_ok=True)
    found, splitter = [], Splitter(scratch, may_ask=len(paths) == 1)
    seen: Counter[str] = Counter()
    labels = labels_of(list(map(Path, paths)))
    fewest = _fewest([Path(x) for x in paths if os.path.isdir(x)])
    for given in paths:
        path = Path(given)
        if not (path.is_dir() or is_archive(path)):
            raise InputError(
                f"{given} is not a folder or a zip; give the course site's download, "
                "or each program's folder, as in class/*"
            )
        alone = _alone(path, given)
        if path in labels:
            (own,) = _from_site({path: labels[path]})[0]
            alone = alone._replace(student_id=own.student_id) if path.is_dir() else own
        splitter.allowance = Allowance(DOWNLOAD_BYTES, DOWNLOAD_FILES)
        for each in splitter.split(alone, path, path, fewest):
            if path.is_dir() and len(paths) > 1 and not (each.student_id or each.name == given):
                each = each._replace(name=str(path / each.name))
            seen[each.name] += 1
            if seen[each.name] > 1 and each.name not in paths:
                notes = (*each.notes, f"An earlier row has this name. This one is from {given}.")
                each = each._replace(name=f"{each.name} ({seen[each.name]})", notes=notes)
            found.append(each)
    return found, splitter.left_out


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
        packed = list(filter(is_archive, files))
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


@dataclass
class Splitter:
    """Takes folders and archives apart where they hold a class, and lists what no row gets."""

    scratch: Path
    may_ask: bool  # only about the whole input: one student's doubt must not stop a class
    allowance: Allowance = field(init=False)
    left_out: list[str] = field(default_factory=list)

    def split(
        self, alone: Submission, path: Path, shown: Path, fewest: int, depth: int = 0
    ) -> list[Submission]:
        """Give the rows of a class of at least `fewest` programs, or else just `alone`."""
        if depth > MOST_WRAPPERS or (depth and path.is_symlink()):
            return [alone]
        try:
            how = self._in_folder if path.is_dir() else self._in_archive
            return how(alone, path, shown, fewest, depth)
        except (OSError, UnpackError) as error:
            return [alone._replace(problem=str(error))]

    def _in_archive(
        self, alone: Submission, path: Path, shown: Path, fewest: int, depth: int
    ) -> list[Submission]:
        """Unpack an archive to look inside, unless it is one program with too many files."""
        names = list(map(Path, listing(path, replace(self.allowance))))
        programs = {x.parent for x in names if is_code(x) and not is_part(x.parent.name)}
        packed = any(archive_stem(x.name) for x in names)
        if len(names) > archives.MOST_FILES and len(programs) < 2 and not packed:
            return [alone]
        target, unspent = Path(tempfile.mkdtemp(dir=self.scratch)), replace(self.allowance)
        damaged = unpack(path, target, self.allowance)
        rows = self._in_folder(alone, target, shown, fewest, depth)
        if rows[0].parts is alone.parts:
            shutil.rmtree(target)
            self.allowance = unspent
        return [each._replace(problem=_damage_to(each, damaged) or each.problem) for each in rows]

    def _in_folder(
        self, alone: Submission, folder: Path, shown: Path, fewest: int, depth: int
    ) -> list[Submission]:
        """Take a folder as a site's download, a wrapper, a plain class or one project."""
        inside = entries(folder)
        labels = _site_labels(inside)
        if NAME.fullmatch(folder.resolve().name) and not labels:
            return [alone]
        plain = sorted((x for x in inside if x not in labels and _may_be_row(x)), key=Path.is_dir)
        code = [x for x in inside + files_in(folder / "src") if is_code(x) and x not in labels]
        used = set(re.findall(r"[\w-]+", sources.code_in(code)))  # a project names its own folders
        named = [x for x in plain if not (is_part(x.name) or x.name in used)]
        programs = list(filter(_holds_program, named))
        rows, taken = _from_site(labels)
        if not (labels or code) and (len(programs) == 1 or len(inside) == len(plain) == 1):
            (inner,) = programs or plain  # the folder only wraps this
            if inside == [inner] and inner.is_file() and shown.is_file():
                alone = _alone(inner, inner.name)  # a download of one student's zip
            fewest += is_part(inner.name)
            rows, taken = self.split(alone, inner, shown / inner.name, fewest, depth + 1), [inner]
            if rows[0].parts is alone.parts:
                return [_in_doubt(rows[0], shown, named)]
        elif not labels:
            halves = shown.is_dir() and [x.name.lower() for x in programs] == ["a", "b"]
            if len(programs) < fewest or halves:
                has_makefile = any(map(sources.is_makefile, inside))
                loose = [] if has_makefile else mains([x for x in inside if is_code(x)])
                parts = programs + loose if len(loose) > 1 else programs
                return [_in_doubt(alone, shown, parts if code else named)]
            # A few scripts among many programs are the grader's own.
            if any(x.suffix != ".py" for x in code) or len(programs) <= len(code) + 1:
                if self.may_ask:
                    raise InputError(DOUBT.format(shown, _some(programs + code)))
                return [_in_doubt(alone, shown, programs)]
        self.may_ask, fewest = False, _fewest([*programs, *labels])
        for path in (x for x in plain if x not in taken):
            own = _alone(path, path.name)
            for each in self.split(own, path, shown / path.name, fewest, depth + 1):
                in_section = not (each.student_id or each.parts is own.parts)
                rows.append(each._replace(name=f"{own.name}/{each.name}") if in_section else each)
        spare = sorted(set(folder.iterdir()) - {*taken, *plain})
        self.left_out += [str(shown / x.name) + "/" * x.is_dir() for x in spare]
        return rows


def _site_labels(inside: list[Path]) -> dict[Path, Label]:
    """Read a site's names in a folder, unless they are a project's data, as run_2_5000_x.txt is."""
    labels = labels_of(inside)
    sent = sum(x.is_dir() or is_code(x) or is_archive(x) for x in labels)
    own = sum(is_code(x) for x in inside if x not in labels)
    return labels if sent > own or len(labels) == len(inside) else {}


def _alone(path: Path, name: str) -> Submission:
    """Take a folder or an archive as one submission."""
    if path.is_dir():
        return Submission(name, {"": path})
    return Submission(archive_stem(name) or name, {path.name: path})


def _in_doubt(one: Submission, shown: Path, parts: list[Path]) -> Submission:
    """Say so in a submission's row if several of its parts could be students."""
    note = f"It was graded as one, but {DOUBT.format(shown, _some(parts))}."
    return one._replace(notes=(note,), in_doubt=True) if len(parts) > 1 else one


def _some(paths: list[Path]) -> str:
    """Name the first few paths."""
    return ", ".join(x.name for x in paths[:3]) + ", ..." * (len(paths) > 3)


def _fewest(siblings: list[Path]) -> int:
    """Say how many programs make a class. Unless most folders hold two, two are drafts."""
    counts = (
        sum(_holds_program(x) for x in each.glob("*") if not is_part(x.name)) for each in siblings
    )
    return 3 if len(siblings) > 1 and 2 * sum(count < 2 for count in counts) >= len(siblings) else 2


def _damage_to(submission: Submission, damaged: dict[Path, str]) -> str:
    """Say why a file of a submission did not come out of the download, if one did not."""
    own = set(submission.parts.values())
    return next((why for path, why in damaged.items() if own & {path, *path.parents}), "")


def _may_be_row(path: Path) -> bool:
    """Say whether an entry of a class would get a row. A student may be called Bin."""
    if path.name.startswith(".") or not (path.is_dir() or is_archive(path)):
        return False
    return not is_part(path.name) or _holds_program(path)


def _holds_program(path: Path) -> bool:
    """Say whether an entry is an archive, or a folder that could be a whole submission."""
    try:
        files = files_in(path)
        whole = any(map(sources.is_makefile, files)) or any(map(is_archive, [path, *files]))
        return whole or bool(mains(files))
    except (OSError, RecursionError):
        return True  # its own row will say what is wrong


def _from_site(labels: dict[Path, Label]) -> tuple[list[Submission], list[Path]]:
    """Give each student's row, and the files that belong to one."""
    groups: dict[tuple[str, str, str], list[Path]] = {}
    undated = {(x.who, x.id) for x in labels.values() if not time_of(x.time)}
    for path, x in labels.items():  # attempts that cannot be put in order get a row each
        attempt = x.attempt or x.time * ((x.who, x.id) in undated)
        groups.setdefault((x.who, x.id, attempt), []).append(path)
    namesakes = Counter(who for who, _, _ in groups)
    rows, taken = [], []
    for (who, own_id, attempt), paths in sorted(groups.items()):
        name = (who or own_id) if namesakes[who] == 1 else f"{who} ({attempt or own_id})"
        parts, notes = _latest({x: labels[x] for x in paths})
        problem = "" if parts else "No file was handed in: at most a link or a text."
        rows.append(Submission(name, parts, problem, own_id or None, notes))
        kept = {step for x in parts.values() for step in (x, x.parent)}
        taken += [x for x in paths if x in kept or not (labels[x].file or labels[x].time)]
    return rows, taken


def _latest(labels: dict[Path, Label]) -> tuple[dict[str, Path], tuple[str, ...]]:
    """Gather a student's latest files, going back an attempt while they hold no program."""
    times = sorted({x.time for x in labels.values()}, key=lambda x: str(time_of(x)), reverse=True)
    uploads = sorted(labels, key=lambda x: [x.zfill(20) for x in re.findall(r"\d+", x.name)])
    code = sources.code_in(uploads)
    parts: dict[str, Path] = {}
    marked = []
    for time in times:
        marked.append(time)
        for path in (x for x in reversed(uploads) if labels[x].time == time):
            if path.is_dir():
                parts = {x.name: x for x in path.iterdir() if x.name != ".git"} | parts
            elif labels[path].file:  # a later upload of a file replaces the earlier
                parts.setdefault(first_name(labels[path], code), path)
        files = [x for part in parts.values() for x in files_in(part) or [part] if x.is_file()]
        if any(map(is_archive, files)) or mains(files):
            break
    note = f"Of {len(times)} attempts, the latest was marked: {', with files of '.join(marked)}."
    return parts, (note,) if len(times) > 1 else ()
