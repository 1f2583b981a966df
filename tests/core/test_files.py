import os
import sys

import pytest

from tests.support import MAIN, program
from waitline.core.outputs.cells import csv_line, inert


def test_redirected_output_is_not_replaced(tmp_path):
    (tmp_path / "f").write_text("kept")
    script = f'"$0" "$1" replay examples/log.csv -M 1 --customers /dev/stdout >> {tmp_path}/f'
    ran = program(command=["sh", "-c", script, *MAIN])
    assert ran.code == 2 and (tmp_path / "f").read_text() == "kept"


def test_being_told_to_end_leaves_no_scratch_file(tmp_path):
    script = (
        "import os, sys, time; from waitline.core.outputs.files import replacing\n"
        "with replacing(sys.argv[1]): os.kill(os.getpid(), 15); time.sleep(60)"
    )
    assert program(tmp_path / "a", command=[sys.executable, "-c", script]).code == 143
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("start", ["=", "\uff1d", "\uff0b", "\uff0d", "\uff20", "\n", " @"])
def test_a_formula_becomes_text(start):
    assert inert(f"{start}A1") == f"'{start}A1"


def test_every_separator_is_quoted():
    assert csv_line(["a;=1+1;", "a\tb", 'x"', "-5"], "\n") == '"a;=1+1;","a\tb","x""",-5\n'
