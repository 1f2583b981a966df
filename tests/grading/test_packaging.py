import pytest

from tests.grading.test_unpacking import zipped
from waitline.grading.grade.submissions import fetch, find_submissions

FILES = ("main.c", "makefile", "Users Manual.docx", "FunctionalDecomposition.pdf")


@pytest.mark.parametrize(
    ("name", "top", "without", "extra", "broken"),
    [
        ("doe-j-p2", "doe-j-p2/", "", "", ""),
        ("doej_LATE_1_701_doe-j-p2-1", "doe-j-p2/", "", "", ""),
        ("doe-j-p2", "", "", "", "top_folder"),
        ("doe-j-p2", "project/", "", "", "top_folder"),
        ("project", "project/", "", "", "top_folder"),
        ("doe-j-p2", "doe-j-p2/", "", "doe-j-p2/src/a.c", "subfolders"),
        ("doe-j-p2", "doe-j-p2/", "", "__MACOSX/doe-j-p2/._main.c", "__MACOSX"),
        ("doe-j-p2", "doe-j-p2/", FILES[1], "", "no_makefile"),
        ("doe-j-p2", "doe-j-p2/", FILES[2], "doe-j-p2/UsersManual.txt", "no_UsersManual"),
        ("doe-j-p2", "doe-j-p2/", FILES[3], "", "no_FunctionalDecomposition"),
        ("doe-j-p2", "doe-j-p2/", "", "doe-j-p2/.idea/misc.xml", ""),
        ("doe-j-p2", "doe-j-p2/", "", "doe-j-p2/.vscode/tasks.json", ""),
        ("doe-j-p2", "doe-j-p2/", FILES[2], "doe-j-p2/User Manual.pdf", "misnamed_UsersManual"),
        (
            *("doe-j-p2", "doe-j-p2/", FILES[3], "doe-j-p2/functionalDecomp.pdf"),
            "misnamed_FunctionalDecomposition",
        ),
    ],
)
def test_each_rule_is_reported_alone(name, top, without, extra, broken, tmp_path):
    names = [top + file for file in FILES if file != without] + [extra] * bool(extra)
    (tmp_path / f"{name}.zip").write_bytes(zipped(dict.fromkeys(names, "")))
    (only,) = find_submissions([f"{tmp_path}/{name}.zip"], tmp_path / "scratch")[0]
    assert fetch(only, tmp_path / "copy") == broken.split()
