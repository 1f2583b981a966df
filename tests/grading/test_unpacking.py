import io
import stat
import tarfile
import zipfile

import pytest

from waitline.grading.grade import archives
from waitline.grading.grade.archives import UnpackError
from waitline.grading.grade.submissions import fetch, find_submissions
from waitline.grading.running.sources import files_in

MAIN = "int main() {}"


def zipped(files, compression=zipfile.ZIP_STORED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


ONE = zipped({"doe-j-p2/main.c": MAIN})


def opened(tmp_path, content, name="download.zip"):
    """Give each submission's file names, or why it has none."""
    (tmp_path / name).write_bytes(content)
    found = {}
    for index, each in enumerate(find_submissions([str(tmp_path / name)], tmp_path / "scratch")[0]):
        root, name = tmp_path / f"copy{index}", each.name.removeprefix(f"{tmp_path}/")
        try:
            fetch(each, root)
            found[name] = sorted(path.name for path in files_in(root))
        except UnpackError as error:
            found[name] = str(error)
    return found


BLACKBOARD = "Project 2_{}_attempt_2024-03-01-23-59-00"


@pytest.mark.parametrize(
    ("names", "students"),
    [
        ("doej_11_7001_p2.zip|roer_LATE_12_7002_p2-1.zip", "doej|roer"),
        ("doej_11_7001_p2.zip|doej_12_7002_p2.zip", "doej (11)|doej (12)"),
        ("doej_11_7001_p2.zip|doej_11_7002_p2-1.zip", "doej"),
        ("doej_11_7001_main-2.c|roer_12_7002_p2.zip|index.html", "doej|roer"),
        (f"{BLACKBOARD.format('jd1')}.txt|{BLACKBOARD.format('jd1')}_p2.zip", "jd1"),
        ("J Do_5_assignsubmission_file_/p2.zip|Ro_6_assignsubmission_file/main.c", "J Do|Ro"),
        ("12-34 - J Doe - Mar 1, 2024 1159 PM - p2.zip", "J Doe"),
        ("all/doe.zip|all/roe.zip|__MACOSX/all/._doe.zip", "doe|roe"),
        ("doe/main.c|roe/src/main.c", "doe|roe"),
        ("doe.zip|doe/main.c", "doe|doe (2)"),
        ("p2\\main.c", "download"),
    ],
)  # fmt: skip
def test_each_student_is_an_entry(names, students, tmp_path):
    download = zipped({x: ONE if x.endswith(".zip") else MAIN for x in names.split("|")})
    assert opened(tmp_path, download) == {name: ["main.c"] for name in students.split("|")}


@pytest.mark.parametrize(
    "names",
    [
        "src/a.c tests/b.c",
        "doe-j-p2/formulas/a.c doe-j-p2/events/b.c",
        "a.c run_2_5000_x.txt run_4_5000_x.txt run_1_5000_x.txt",
        "a.c spare.zip",
    ],
)
def test_one_project_is_not_taken_for_a_class(names, tmp_path):
    assert list(opened(tmp_path, zipped(dict.fromkeys(names.split(), MAIN)))) == ["download"]


def test_a_download_that_was_zipped_again_or_unzipped(tmp_path):
    inner = {"doe_1_701_p.zip": ONE, "roe_2_702_p.zip": ONE}
    assert list(opened(tmp_path, zipped({"all.zip": zipped(inner)}))) == ["doe", "roe"]
    (tmp_path / "b").mkdir()
    assert list(opened(tmp_path / "b", zipped(inner), "grades_2024_1234_P2.zip")) == ["doe", "roe"]
    zipfile.ZipFile(io.BytesIO(zipped(inner))).extractall(tmp_path / "all")
    assert [x.name for x in find_submissions([f"{tmp_path}/all"], tmp_path)[0]] == ["doe", "roe"]


def test_a_bad_archive_fails_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MOST_FILES", 10)
    locked = bytearray(ONE)
    locked[locked.index(b"PK\1\2") + 8] |= 1
    tar = io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("p2/main.c"))
    download = {
        "cut.zip": ONE[:40],
        "locked.zip": bytes(locked),
        "rar.rar": b"Rar!\x1a\x07",
        "many.zip": zipped({f"{i}.c": "" for i in range(11)}),
        "deep.zip": zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": ONE})})}),
        "flipped.zip": b"as it was sent",
        "tar.tar.gz": tar.getvalue(),
        "good.zip": zipped({"a.zip": zipped({"b.zip": ONE})}),
    }
    found = opened(tmp_path, zipped(download).replace(b"was sent", b"has come"))
    assert found.pop("good") == found.pop("tar") == ["main.c"]
    causes = {"cut": "damaged", "locked": "password", "rar": "RAR or 7z", "many": "over 10 files"}
    for name, cause in {**causes, "deep": "over 3 deep", "flipped": "CRC"}.items():
        assert cause in found[name]


def test_a_bomb_is_not_inflated(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MOST_BYTES", 10**6)
    found = opened(tmp_path, zipped({"a/main.c": MAIN, "b/main.c": MAIN, "b/x": bytes(10**6 + 1)}))
    assert found == {"a": ["main.c"], "b": "b/x could not be unpacked: it holds over 1 MB."}


def test_no_path_or_link_leads_out(tmp_path):
    outside = tmp_path / "outside"
    outside.mkdir()
    (outside / "private").write_text("")
    files = {"main.c": MAIN, "../../outside/a": "", f"{outside}/b": "", "out/c": ""}
    for name, to in {"out": outside, "far": outside, "near.h": "main.c"}.items():
        link = zipfile.ZipInfo(name)
        link.external_attr = (stat.S_IFLNK | 0o777) << 16
        files = {link: str(to), **files}
    assert opened(tmp_path, zipped(files)) == {"download": ["a", "b", "c", "main.c", "near.h"]}
    assert [path.name for path in outside.iterdir()] == ["private"]


def test_a_linked_source_folder_is_copied_and_a_loop_is_not(tmp_path):
    for name in ("a", "elsewhere"):
        (tmp_path / name).mkdir()
    (tmp_path / "elsewhere/main.c").write_text(MAIN)
    (tmp_path / "a/src").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "a/up").symlink_to(tmp_path)
    (only,) = find_submissions([f"{tmp_path}/a/"], tmp_path)[0]
    fetch(only, tmp_path / "copy")
    assert (only.name, files_in(tmp_path / "copy")) == (
        f"{tmp_path}/a/",
        [tmp_path / "copy/src/main.c"],
    )


def test_files_that_each_fit_are_capped_together(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MOST_BYTES", 10**6)
    parts = {f"part{number}": bytes(400_000) for number in range(3)}
    download = {
        "big.zip": zipped({"main.c": MAIN, **parts}, zipfile.ZIP_DEFLATED),
        "small.zip": ONE,
    }
    assert opened(tmp_path, zipped(download)) == {"big": "It holds over 1 MB.", "small": ["main.c"]}
