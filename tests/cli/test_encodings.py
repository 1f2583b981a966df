"""Names beyond ASCII, on streams that can and cannot carry them."""

import json

import pytest

from tests.support import program
from waitline.core.outputs.tables import table

NAME = "\N{GREEK SMALL LETTER LAMDA} Łódź"


@pytest.fixture
def replayed(tmp_path):
    (tmp_path / "log.csv").write_text(f"arrival,{NAME}\n1,2\n2,2\n5,1\n", "utf-8")

    def run(encoding, *words):
        command = "replay", tmp_path / "log.csv", "-M1", "--service-column", "2", *words
        ran = program(*command, env={"PYTHONIOENCODING": encoding})
        assert ran.code == 0, ran.err
        return ran.out

    return run


def test_csv_and_json_are_utf_8_on_any_stream(replayed):
    assert NAME in replayed("cp1252", "--format=csv")
    assert NAME in str(json.loads(replayed("utf-16", "--format=json")))


def test_text_shows_a_name_as_typed_where_it_can(replayed):
    assert NAME in replayed("utf-8")
    assert "\\u03bb \\u0141\\xf3d\\u017a" in replayed("ascii")


def test_an_error_shows_a_value_as_typed(refusal):
    assert "'José'" in refusal("solve --lambda José --mu 3 -M 1")


def test_wide_letters_keep_a_table_straight():
    assert table([["name", "n"]], [["李明", "1"], ["Jose\u0301", "2"]], left=1)[2:] == [
        "李明  1",
        "Jose\u0301  2",
    ]
