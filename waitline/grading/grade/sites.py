"""How course sites name what was handed in, and so whose each file of a download is."""

from __future__ import annotations

import glob
import re
from contextlib import suppress
from datetime import datetime
from itertools import product, takewhile
from pathlib import Path
from typing import NamedTuple

from waitline.core.inputs.text import file_chunks, lines

# Each source is a repository on GitHub. The first pattern that fits a name is taken.
SITES = {
    # kwurst/bb-file-cleanup, README.md: Project 2_jdoe_attempt_2024-03-01-23-59-00_p2.zip
    "Blackboard": r"(?!gradebook_)(?P<who>.+?_.+?)_[^_]+_(?P<attempt>\d{4}(-\d\d){5})"
    r"(_(?P<file>.+)|\.txt)?",
    # moodle/moodle, mod/assign/classes/downloader.php: Jane Doe_1234_assignsubmission_file_p2.zip
    "Moodle": r"(?P<who>.+?)(_(?P<id>\d+))?_assignsubmission_[a-z]+_?(?P<file>.+)?",
    # spider-z3r0/grader_helper, scan_multiple_submissions.py: 12-34 - Doe - 05 March 2026 612 PM
    "Brightspace": r"(?P<id>\d+)-\d+ - (?P<who>.+?) ?- (?P<time>[^-]*(?<!\d)20\d\d(?!\d).*?)"
    r"( - (?P<file>.+))?",
    # instructure/canvas-lms, lib/content_zipper.rb: doejane_LATE_1234_567890_p2.zip
    # Under anonymous grading: LATE_anon_aB3xZ_567890_p2.zip. With no file: doejane_1234_link.html
    "Canvas": r"(LATE_(?=anon_))?(?P<who>(anon(?=_[^\W_]{5}_))|.*?)_(LATE_)?(?P<id>(?(3)\w{5}|\d+))"
    r"_(\d{3,}_(?P<file>.+)|(link|text)\.html)",
}
# ucbds-infra/otter-grader, otter/metadata.py: this lists each folder's `:submitters:`.
GRADESCOPE = "submission_metadata.yml"
ENTRY = r"(?m)^(submission_\d+):.*\n(?=( +))((?: .*\n)+)"  # a folder, its indent and its lines
BROWSER_SUFFIX = r" ?\(\d+\)"
# instructure/canvas-lms, make_unique_filename in app/models/attachment.rb: -1 to -7, then a UUID.
CANVAS_SUFFIX = rf"{BROWSER_SUFFIX}|-[\da-f]{{8}}(-[\da-f]{{4}}){{3}}-[\da-f]{{12}}|-\d+"


class Label(NamedTuple):
    """What a site's name for a file or folder says."""

    site: str
    who: str = ""
    id: str = ""
    attempt: str = ""  # where each attempt has its own row
    time: str = ""  # where only the latest attempt is marked
    file: str = ""  # the student's name for it; a folder, receipt or link has none


def labels_of(paths: list[Path]) -> dict[Path, Label]:
    """Read the names of those among some files and folders that a site has named."""
    found: dict[Path, Label] = {}
    for path, (site, pattern) in product(paths, SITES.items()):
        match = re.fullmatch(pattern, path.name, re.I)
        if match and not (site == "Canvas" and path.is_dir()):  # Canvas makes no folders
            fields = {key: text for key, text in match.groupdict().items() if text}
            found.setdefault(path, Label(site, **fields))
    titled = {path: x.who for path, x in found.items() if x.site == "Blackboard"}
    for path, who in titled.items():
        user = _user_name(path, who, list(titled.values()))
        found[path] = found[path]._replace(who=user, id=user)
    for path in paths:
        if path.name == GRADESCOPE and path.is_file():
            found.update(_submitters(path))
    return found


def first_name(label: Label, code: str) -> str:
    """Undo a second upload's renaming, as to main-1.cpp, unless the `code` uses that name."""
    suffix = CANVAS_SUFFIX if label.site == "Canvas" else BROWSER_SUFFIX
    name, changed = label.file, 1
    while changed and name not in code:
        name, changed = re.subn(rf"(?<=[^.])({suffix})(?=(\.\w+)*$)", "", name)
    return name if name.strip(".") else "file"


def time_of(text: str) -> datetime | None:
    """Read Brightspace's "Mar 1, 2024 310 PM" or "01 March 2024 1510", if it is in English."""
    text = re.sub(r"(?<=[a-z]{3})[a-z]+|[,.:]", "", text.lower())
    text = re.sub(r"\b\d{3}\b", r"0\g<0>", text)  # or 110 would be read as 11:00
    for day, hour in product(("%b %d %Y", "%d %b %Y"), ("%I%M %p", "%H%M")):
        with suppress(ValueError):
            return datetime.strptime(text, f"{day} {hour}")
    return None


def _user_name(path: Path, titled: str, others: list[str]) -> str:
    """Take the assignment's title off Blackboard's title_user. Either may hold underscores."""
    for receipt in path.parent.glob(f"{glob.escape(titled)}_*-[0-9][0-9].txt"):
        with suppress(OSError), receipt.open(errors="replace") as file:
            named = re.search(r"\((\S+)\)$", file.readline(500))  # Name: Jane Doe (jdoe)
            if named and titled.endswith(f"_{named[1]}"):
                return named[1]
    first = titled.split("_")[0]
    columns = zip(*(x.split("_")[:-1] for x in others if x.startswith(f"{first}_")))
    title = "_".join(x[0] for x in takewhile(lambda words: len(set(words)) == 1, columns))
    title = re.sub(r"_[a-z]$", "", title)  # a lone small letter is an initial: j_lee
    return titled[len(title) + 1 :]


def _submitters(metadata: Path) -> dict[Path, Label]:
    """Read who handed in each of Gradescope's folders. Its history repeats them, further in."""
    text = "\n".join(lines(file_chunks(str(metadata)), metadata.name, clip=True)) + "\n"
    found = {}
    for folder, indent, entry in re.findall(ENTRY, re.sub(r"(?m)^\s*(#.*)?\n", "", text)):
        people = re.search(rf"(?m)^{indent}:submitters:.*\n({indent}[ -].*\n)*", entry)
        names, ids = (_values(key, people[0] if people else "") for key in ("name", "sid"))
        label = Label("Gradescope", " & ".join(names) or folder, " ".join(ids), folder)
        found[metadata.with_name(folder)] = label
    return found


def _values(key: str, text: str) -> list[str]:
    """Give a key's values in some YAML, without quotes or comments."""
    found = re.findall(rf"""(?m):{key}: +(?:'(.*)'|"(.*)"|([^!#\s].*?))(?: +#.*| *)$""", text)
    values = []
    for single, double, bare in found:
        unescaped = double.encode("latin-1", "backslashreplace").decode("unicode_escape", "replace")
        values.append(single.replace("''", "'") or unescaped or bare)
    return list(filter(None, values))
