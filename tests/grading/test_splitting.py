import csv
import json
from pathlib import Path

import pytest

from tests.grading.test_unpacking import MAIN, ONE, opened, zipped
from tests.support import words
from waitline.core.errors import InputError
from waitline.grading.grade import archives
from waitline.grading.grade.submissions import find_submissions
from waitline.grading.running.sources import files_in, mains

STAMP = "2024-03-01-13-00-00"
UUID = "0a1b2c3d-1111-4222-8333-444455556666"


def files(names):
    return {x: ONE if x.endswith(".zip") else MAIN for x in names.split("|")}


def laid_out(folder, contents):
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


@pytest.fixture(params=["class", "class.zip"])
def split(request, tmp_path, monkeypatch):
    """Split some files, given as a folder or as a zip. The names left out lose that beginning."""
    monkeypatch.chdir(tmp_path)

    def run(contents):
        if request.param == "class":
            laid_out(Path("class"), contents)
        else:
            Path("class.zip").write_bytes(zipped(contents))
        rows, left_out = find_submissions([request.param], tmp_path / "scratch")
        return rows, [x.partition("/")[2] for x in left_out]

    return run


@pytest.mark.parametrize(
    ("names", "students", "left_out"),
    [
        ("al_1_link.html|bo_LATE_2_text.html|4u_3_701_a.c", "4u=3|al=1|bo=2", ""),
        ("anon_aB3xZ_701_p.zip|LATE_anon_12345_702_a.c",
         "anon (12345)=12345|anon (aB3xZ)=aB3xZ", ""),
        ("al_1_701_p.zip|al_1_702_p-1.zip|李雷_2_703_a.c", "al=1|李雷=2", "al_1_701_p.zip"),
        (f"P_2_j_li_essai_{STAMP}_a.c|P_2_m_li_essai_{STAMP}_p.zip", "j_li=j_li|m_li=m_li", ""),
        (f"P 2_j_li_Versuch_{STAMP}_a.c|P 2_j_wu_Versuch_{STAMP}.txt", "j_li=j_li|j_wu=j_wu", ""),
        ("Team_assignsubmission_file/a.c|Al_7_assignsubmission_onlinetext/t.html", "Al=7|Team", ""),
        ("1-9 - Al - 1 mei 2024 1300/a.c|1-9 - Al - 2 mei 2024 900/a.c",
         "Al (1 mei 2024 1300)=1|Al (2 mei 2024 900)=1", ""),
        ("al/a.c|bo/src/a.c|cy/report.pdf|bin/a.c|docs/a.pdf", "al|bin|bo|cy", "docs/"),
        ("al.zip|bo/a.c|index.html|__MACOSX/._al.zip", "al|bo", "__MACOSX/|index.html"),
        ("al/a.c|bo/a.c|cy/a.c|mark.py", "al|bo|cy", "mark.py"),
        ("x/y/al/a.c|x/y/bo/a.c|x/list.csv", "al|bo", "x/list.csv"),
        ("am/al/a.c|am/bo/a.c|pm/al/a.c|pm/cy.zip", "am/al|am/bo|pm/cy|pm/al", ""),
        ("student1/a.c|student2/a.c", "student1|student2", ""),
        ("al/p.zip|bo/p.zip|bo/again.zip", "al|bo", ""),
        ("al/a.c|bo/heap/a.c|bo/sim/a.c", "al|bo", ""),
    ],
)  # fmt: skip
def test_every_file_is_in_a_row_or_left_out(names, students, left_out, split):
    rows, spare = split(files(names))
    assert "|".join(x.name + f"={x.student_id}" * bool(x.student_id) for x in rows) == students
    assert "|".join(spare) == left_out


@pytest.mark.parametrize(
    "names",
    ["src/a.c|tests/b.c|include/c.h", "part1/a.c|Part 2/a.c", "p/v1/a.c|p/v2/a.c", "a.c|lab/b.c"],
)
def test_one_project_stays_one(names, split):
    (only,), left_out = split(files(names))
    assert (only.name, only.notes, left_out) == ("class", (), [])


def test_folders_that_the_code_names_are_its_own(split):
    (only,), _ = split(files("heap/a.c|sim/a.c") | {"Makefile": "all:\n\tcc heap/a.c sim/a.c"})
    assert only.notes == ()


def test_modules_with_no_main_program_are_no_students(split):
    (only,), _ = split({"app/a.c": MAIN, "heap/h.c": "int h;", "fifo/f.c": "int f;"})
    assert only.name == "class"


@pytest.mark.parametrize("names", ["key.c|al/a.c|bo/a.c", "x/mark.py|x/al/a.c|x/bo/a.c"])
def test_a_doubt_is_asked(names, split):
    with pytest.raises(InputError, match=r"several students \(al, bo, \w+\.\w+\).*class/\*,"):
        split(files(names))


def test_one_students_doubt_does_not_stop_the_class(split):
    (al, bo), _ = split(files("al/a.c|bo/a.c|bo/heap/a.c|bo/fifo/a.c|bo/sim/a.c"))
    assert al.notes == () and "(fifo, heap, sim)" in bo.notes[0]


def test_a_possible_second_student_is_named(split):
    (only,), _ = split(files("al/a.c|bo/report.pdf"))
    assert "several students (al, bo)" in only.notes[0]


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("Feb 28, 2024 900 PM", "Mar 1, 2024 900 PM"),
        ("Mar 1, 2024 1149 AM", "Mar 1, 2024 310 PM"),
        ("Mar 1, 2024 110 PM", "Mar 1, 2024 200 PM"),
        ("Mar 1, 2024 1230 AM", "Mar 1, 2024 100 AM"),
        ("31 December 2024 2359", "01 January 2025 905"),
    ],
)
@pytest.mark.parametrize("joint", [" - ", "/"])
def test_the_latest_attempt_is_marked(earlier, later, joint, split):
    names = f"1-9 - Al - {earlier}{joint}old.c|1-9 - Al - {later}{joint}new.c"
    (only,), (left_out,) = split(files(names))
    assert list(only.parts) == ["new.c"] and earlier in left_out
    assert only.notes == (f"Of 2 attempts, the latest was marked: {later}.",)


def test_a_manual_sent_later_does_not_displace_the_program(split):
    names = "1-9 - Al - May 1, 2024 900 PM - p.zip|1-9 - Al - May 1, 2024 905 PM - m.pdf"
    (only,), left_out = split(files(names))
    assert (sorted(only.parts), left_out) == (["m.pdf", "p.zip"], [])


def test_only_a_sites_own_suffix_is_removed(tmp_path):
    download = files(f"al_1_701_a-{UUID}.c|al_1_702_b-1-2.h|Bo_2_assignsubmission_file_b-1.h")
    download["al_1_703_Makefile-1"] = "a: a.c b-1.h"
    assert opened(tmp_path, zipped(download)) == {
        "al": ["Makefile", "a.c", "b-1.h"],
        "Bo": ["b-1.h"],
    }


def test_a_main_program_in_a_header_is_found(tmp_path):
    laid_out(tmp_path, {"a.c": '#include "a.h"', "a.h": MAIN, "b.c": "int b;"})
    assert mains(files_in(tmp_path)) == [tmp_path / "a.c"]


def test_a_receipt_settles_a_user_name(split):
    start = f"P2_van_dam_attempt_{STAMP}"
    (only,), _ = split({f"{start}.txt": "Name: Al van Dam (van_dam)\r\n", f"{start}_a.c": MAIN})
    assert only.student_id == "van_dam"


def test_gradescope_names_groups_and_not_their_history(split):
    metadata = r"""---
submission_1:
  :history:
  - :submitters:
    - :name: Former Partner
  :submitters:
  - :sid: '007'
    :name: 'Al O''Day'
  - :name: "Zo\xEB 李"
    :sid: x8
submission_2:
  :submitters:
  - :name: Bo
    :sid:
    :email: bo@example.org
"""
    rows, _ = split(
        {"submission_metadata.yml": metadata} | files("submission_1/a.c|submission_3/a.c")
    )
    found = [(x.name, x.student_id, bool(x.parts)) for x in rows]
    assert found == [
        ("Al O'Day & Zoë 李", "007 x8", True),
        ("Bo", None, False),
        ("submission_3", None, True),
    ]


def test_utf8_names_in_a_zip_that_does_not_say_so(tmp_path):
    download = zipped(files("zoXX/a.c|al/a.c")).replace(b"zoXX", "zoë".encode())
    assert list(opened(tmp_path, download)) == ["al", "zoë"]


def test_several_downloads_at_once(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    laid_out(tmp_path, files("am/al/a.c|am/bo/a.c|pm/al/a.c|pm/cy/a.c"))
    laid_out(
        tmp_path, {f"all/{n}.zip": zipped(files(f"al_{n}_701_a.c|bo_9{n}_702_a.c")) for n in "12"}
    )
    rows, _ = find_submissions(["am", "pm", "all/1.zip", "all/2.zip"], tmp_path / "scratch")
    assert [x.name for x in rows] == [
        "am/al",
        "am/bo",
        "pm/al",
        "pm/cy",
        "al",
        "bo",
        "al (2)",
        "bo (2)",
    ]
    assert "from all/2.zip" in rows[-1].notes[0]
    rows, _ = find_submissions(["all"], tmp_path / "scratch")
    assert [x.student_id for x in rows] == ["1", "91", "2", "92"]


def test_too_many_files_are_refused_before_any_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MOST_FILES", 10)
    monkeypatch.setattr(archives, "_write", lambda *_: pytest.fail("a file was written"))
    download = zipped({"p/a.c": MAIN} | {f"p/{n}/a.txt": "" for n in range(10)})
    assert opened(tmp_path, download) == {"download": "It holds over 10 files."}


def test_each_format_has_the_id_and_the_report_what_is_left_out(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("d.zip").write_bytes(zipped(files("al_1_link.html|bo_2_701_p.zip|index.html")))
    document = json.loads(cli("grade d.zip --format json").out)
    assert [x["student_id"] for x in document["results"]] == ["1", "2"]
    assert document["read_as"]["left_out"] == ["d.zip/index.html"]
    rows = csv.DictReader(cli("grade d.zip --format csv").out.splitlines())
    assert [x["student_id"] for x in rows] == ["1", "2"]
    assert "no row: d.zip/index.html." in words(cli("grade d.zip").out)
