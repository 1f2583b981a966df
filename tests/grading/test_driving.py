"""Tiny programs are asked to show the values that they were given."""

from __future__ import annotations

import sys
import threading
from pathlib import Path

import pytest

from waitline.core.inputs.answers import ORDER
from waitline.grading.running import prompts
from waitline.grading.running.driving import Driver
from waitline.grading.running.launch import Ending

N, LAMBDA, MU, M = ORDER
ANSWERS = dict(zip(ORDER, (5000, 2, 4, 3)))
SHOW = 'echo "got $n $l $u $m 0.1 0.2 0.3"'
RIGHT = "got 5000 2 4 3 0.1 0.2 0.3"
USUAL = "ask n: n; ask lambda: l; ask mu: u; ask M: m"
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


def drive(folder: Path, script: str, order: tuple[str, ...] | None = None) -> Ending:
    """Run a shell script, in which `ask PROMPT NAME` reads a value."""
    root = folder / "copy"
    root.mkdir(exist_ok=True)
    (root / "p.sh").write_text('ask() { printf "$1" >&2; shift; read "$@"; }\n' + script)
    return Driver(root, order, threading.Event()).run("sh p.sh", root, ANSWERS, 20)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("How many arrivals should be simulated (1000 to 5000)? ", N),
        ("Average number of arrivals per time unit: ", LAMBDA),
        ("Number of arrivals to simulate in this time period: ", N),
        ("Customers served in a time period\n", MU),
        ("Service rate of each of the M servers: ", MU),
        ("Number of service channels (must keep lambda below M * mu): ", M),
        ("Enter the arrival rate. It must be less than M * mu: ", LAMBDA),
        ("M/M/c queue\nn is the arrivals\nM is the channels\nEnter n: ", N),
        ("Enter the number of tellers\n(1-10)\n", M),
        ("Welcome to the M/M/c queue!\n> ", None),
    ],
)
def test_a_prompt_names_its_value(text: str, name: str | None) -> None:
    assert prompts.value_asked(text) == name


@linux
@pytest.mark.parametrize(
    "script",
    [
        "read n; read l; read u; read m",
        "echo Version 1.0, 2.5 of 3.1; read n; read l; read u; read m",
        f"{USUAL}; {SHOW}; ask 'Otra vez?' x || kill -ABRT $$",
        "ask lambda: l; ask mu: u; ask Uno: m; ask Dos: n",
        "echo Loading; sleep 0.4; ask M: m; ask mu: u; ask lambda: l; ask n: n",
        "ask 'Type mu, then press Enter' u; ask M: m; ask lambda: l; ask n: n",
        f"{USUAL}; ask '0.1 0.2 0.3\\nRun the simulation (y/n)?' x; [ $x = y ] || exit",
        "ask Servers: m; ask 'Service rate:' u; ask 'Arrival rate:' l; ask Customers: n",
        "ask 'First thing:' l; ask mu: u; ask M: m; ask n: n",
        "ask 'Enter lambda, mu, M and n: ' l u m n",
        "printf 'Give these\\nM\\nmu\\nlambda\\nn\\n'; read m; read u; read l; read n",
        'read n l u m; [ -n "$m" ] || exit 1',
        "set -- $(cat); n=$1 l=$2 u=$3 m=$4",
        f"sleep 0.1; ask 'Press Enter to start' x; ask Seed: s; {USUAL}",
        f"ask '1. Quit\\n2. Run simulation\\nChoice: ' x; [ $x = 2 ] || exit; {USUAL}",
        "ask 'Input file: ' f; set -- $(cat $f); l=$1 u=$2 m=$3 n=$4",
        "[ $1 ] || { echo 'Usage: p <mu> <M> <n> <lambda>'; exit 1; }; u=$1 m=$2 n=$3 l=$4",
        "[ $2 ] || { echo 'Usage: p <file1> <file2>'; exit; }; set -- $(cat $2); "
        "l=$1 u=$2 m=$3 n=$4",
        "[ -f a.txt ] || { echo Cannot open a.txt; exit; }; set -- $(cat a.txt); "
        "l=$1 u=$2 m=$3 n=$4",
        f"while :; do {USUAL}; {SHOW}; done",
        f"{USUAL}; {SHOW}; until [ \"$x\" = N ]; do ask 'Again (Y/N)? ' x; done",
    ],
)
def test_the_values_arrive(tmp_path: Path, script: str) -> None:
    ending = drive(tmp_path, f"{script}\n{SHOW}")
    assert RIGHT in ending.output.read_text().splitlines()
    assert (ending.code, ending.fault, ending.ours) == (0, "", False)


def test_the_users_order_overrides_the_prompts(tmp_path: Path) -> None:
    assert drive(tmp_path, f"{USUAL}; {SHOW}", (M, MU, LAMBDA, N)).typed == ["3", "4", "2", "5000"]


def test_a_mean_time_is_given_only_when_plainly_asked_for(tmp_path: Path) -> None:
    asks = "ask n: n; ask 'Mean time between arrivals:' l; ask 'Service time (mu):' u; ask M: m"
    assert drive(tmp_path, f"{asks}; {SHOW}").typed == ["5000", "0.5", "4", "3"]


def test_an_answer_file_keeps_its_layout(tmp_path: Path) -> None:
    (tmp_path / "copy").mkdir()
    (tmp_path / "copy/t.txt").write_text("5 6 4 1000\n")
    assert drive(tmp_path, "ask File: f; cat $f").output.read_text() == "File:\n2 4 3 5000\n"


@linux
def test_a_refusal_is_quoted_and_may_be_our_fault(tmp_path: Path) -> None:
    ending = drive(tmp_path, "ask n: n; ask lambda: l; while :; do ask 'Invalid, again:' l; done")
    assert (ending.fault, ending.ours) == ('refused 2 and asked "Invalid, again:"', True)


def test_noise_is_left_out_and_a_crash_is_named(tmp_path: Path) -> None:
    ending = drive(tmp_path, f"{USUAL}; echo 'make: note 1' >&2; {SHOW}; kill -SEGV $$")
    assert ending.output.read_text().startswith(f"n:\nlambda:\nmu:\nM:\n{RIGHT}\n")
    assert (ending.fault, ending.ours) == ("crashed (Segmentation fault)", False)


@linux
def test_a_detached_child_does_not_outlive_the_run(tmp_path: Path) -> None:
    child = "(setsid env -i /bin/sh -c 'echo $$ > pid; exec /bin/sleep 20' &)"
    drive(tmp_path, f"{child}; until [ -s pid ]; do :; done")
    status = Path("/proc", (tmp_path / "copy/pid").read_text().strip(), "stat")
    assert not status.exists() or status.read_text().split()[2] == "Z"


def test_an_order_that_cannot_be_told_is_not_guessed(tmp_path: Path) -> None:
    ending = drive(tmp_path, f"ask M: m; ask Uno: u; ask Dos: l; ask n: n; {SHOW}")
    assert (ending.fault, ending.ours) == ('asked "uno:", which was not understood', True)


def test_values_are_confirmed(tmp_path):
    script = f'{USUAL}; ask "Are these values correct? (y/n) " ok; [ $ok = y ] && {SHOW}'
    assert RIGHT in drive(tmp_path, script).output.read_text()


def test_a_usage_with_named_options_gets_them(tmp_path):
    script = (
        '[ $# = 8 ] || { echo "usage: p [-h] --servers S -n N --lambda L --mu MU"; exit 2; }\n'
        "while [ $# -gt 0 ]; do case $1 in -n) n=$2;; --lambda) l=$2;; --mu) u=$2;; "
        f"--servers) m=$2;; esac; shift 2; done; {SHOW}"
    )
    assert RIGHT in drive(tmp_path, script).output.read_text()


def test_results_that_go_to_a_file_are_read_once(tmp_path):
    script = f'{USUAL}; echo "Wq 0.5" >> results.txt; {SHOW} >> results.txt'
    assert drive(tmp_path, script).output.read_text().count(RIGHT) == 1
