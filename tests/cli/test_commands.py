import csv
import importlib.util
import json
import os
import shutil
import sys
from unittest.mock import Mock

import pytest

from tests.support import ROOT, program, words
from tools import PACKAGES
from waitline.cli.commands import NAMES, load
from waitline.core.outputs import tables
from waitline.core.outputs.files import replacing

RUN = "run -n 2000 --lambda 2 --mu 3 -M 2"
REPORTS = [
    RUN,
    "run -n 30 --lambda 1e-6 --mu 1e6 -M 1",
    "run -n 30 --lambda 1e12 --mu 1e-12 -M 1",
    "run -n 200 --lambda 3e-7 --mu 1e-7 -M 2 --capacity 9 --patience 1e7 --within 1e6",
    "run -n 300 --load 0.5 1.5 --mu 3 -M 1 2 --replications 3 --warmup 10",
    "run -n 50 --lambda 2 --mu 3 -M 2 --service exponential constant --capacity 2 4",
    "solve --lambda 2 --mu 3 -M 1:3 --patience 1 --capacity 9 --within 1",
    "solve --lambda 2 --mu 3 -M 2 --arrivals erlang:2",
    "packets --time 1 --buffer 5 10",
    "packets --time 1e-9 --load 0.5",
    "factory --departures 200",
    "pipeline 100 1 0 --interval 1 2",
    "check -n 2000 --lambda 2 --mu 3 -M 2 W=0.37 throughput=2",
    "staff --lambda 2 --mu 3 --max-wait 0.1",
    "staff --lambda 2 4 --mu 3 --max-pwait 0.1",
    "replay examples/log.csv -M 1:3",
    "run -n 99 --priorities 1/h 9/h --mu 9min -M 1 2 --preempt --states 2 --percentile 90% "
    "--replications 3",
    "run -n 300 --lambda 1 --mu 2 -M 2 --population 5 --over 1 --states 1 --server-cost 2",
    "staff --lambda 2 --mu 3 --server-cost 1 --waiting-cost 50 --shrinkage 10% --population 3",
]


@pytest.fixture(autouse=True)
def _in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.mark.parametrize("command", REPORTS)
def test_every_report_in_every_format(command, cli):
    text = cli(command)
    assert text.code == 0 and text.out.isascii() and max(map(len, text.out.splitlines())) <= 80
    document = json.loads(cli(command, "--format json").out, parse_constant=pytest.fail)
    assert (document["format"], document["command"]) == (1, command.split()[0])
    rows = list(csv.DictReader(cli(command, "--format csv").out.splitlines()))
    assert len(rows) == len(document["results"])
    for entry, row in zip(document["results"], rows):
        arrivals, *fates = entry.get("counts", {"arrivals": 0}).values()
        assert arrivals == sum(fates)
        for key, value in entry.get("simulated", {}).items():
            assert float(row[f"simulated_{key}"]) == value


@pytest.mark.needs("matplotlib")
@pytest.mark.parametrize("command", REPORTS[:13:2] + REPORTS[13:])
def test_plots(command, cli, tmp_path):
    assert cli(command, "--plot", tmp_path / "plot.svg") == cli(command)
    assert "Waitline: " in (tmp_path / "plot.svg").read_text()
    assert os.listdir(tmp_path) == ["plot.svg"]


@pytest.mark.needs("matplotlib")
def test_a_sweeps_plot_has_a_colour_per_buffer_and_a_run_shows_its_range(cli, tmp_path):
    for name, start in (("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")):
        cli("packets --time 1 --buffer 5 10 --plot", tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    assert all(label in (tmp_path / "a.svg").read_text() for label in ("K = 5", "K = 10", "P_loss"))
    cli(RUN, "--plot", tmp_path / "a.svg")
    assert "usual range" in (tmp_path / "a.svg").read_text()


def test_a_plot_that_cannot_be_made_is_refused_before_the_run(refusal, monkeypatch, tmp_path):
    endless = "run -n 1e12 --lambda 2 --mu 3 -M 2 --plot"
    assert ".png, .svg or .pdf" in refusal(endless, "a.jpg")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert 'pip install ".[plot]"' in refusal(endless, "a.png")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: True)
    assert "cannot write" in refusal(endless, tmp_path / "nowhere/a.png")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(str(tmp_path / "a")):
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == ["a"] and (tmp_path / "a").read_text() == "old"


def test_the_json_entry_of_a_run(entries):
    (entry,) = entries(RUN)
    assert entry["inputs"] == {
        "n": 2000,
        "lambda": 2,
        "mu": 3,
        "servers": 2,
        "load": 1 / 3,
        "seed": 1,
    }
    sections = "inputs analytical simulated counts usual_range verdict arrivals_needed notes"
    assert list(entry) == sections.split()


@pytest.mark.parametrize(("model", "fewest"), [("6 --mu 3 -M 2", 3), ("0.3 --mu 0.1 -M 3", 4)])
def test_an_overloaded_station_is_still_simulated(model, fewest, entries):
    (entry,) = entries("run -n 500 --lambda", model)
    assert {key: x for key, x in entry["analytical"].items() if x is not None} == {"rho": 1}
    assert entry["analytical"]["W"] is None and entry["simulated"]["W"] > 0
    assert f"The smallest stable M is {fewest}." in entry["notes"]


def test_other_ways_to_say_the_same_thing(cli):
    clean = cli(RUN, "--format json")
    assert (
        cli("--format=json run -n 2e3 --mean-interarrival 1/2 --mean-service 1/3 --servers 2")
        == clean
    )
    assert (
        cli("run -n 2,000 --rho 50% --mu 2 -M 2").out
        == cli("run -n 2000 --lambda 2 --mu 2 -M 2").out
    )
    assert cli("examples/answers.txt").out == cli(RUN.replace("2000", "5000")).out


def test_a_random_seed_is_printed_and_repeats_the_run(entries):
    (entry,) = entries(RUN, "--seed random")
    assert entries(RUN, f"--seed {entry['inputs']['seed']}") == [entry] != entries(RUN)


def test_a_sweep_runs_every_combination_on_the_same_customers(entries):
    swept = entries("run -n 2000 --lambda 1 2 --mu 3 -M 2:3")
    assert [(e["inputs"]["servers"], e["inputs"]["lambda"]) for e in swept] == [
        (2, 1),
        (2, 2),
        (3, 1),
        (3, 2),
    ]
    assert swept[1] == entries(RUN, "--engine fast")[0]


def test_an_approximation_is_labelled(cli, entries):
    (entry,) = entries(RUN, "--service constant")
    assert entry["approximation"] == "Allen-Cunneen" and "verdict" not in entry
    assert "approximate" in cli(RUN, "--service constant").out


def test_the_trace_stays_out_of_data(cli):
    ran = cli("run -n 3 --lambda 2 --mu 3 -M 2 --trace --format json")
    assert json.loads(ran.out) and ran.err.count("departure") == 3


def test_packets_defaults(entries):
    assert [e["inputs"]["load"] for e in entries("packets --time 0.1")] == [
        x / 100 for x in range(25, 96, 10)
    ]
    points = [
        (e["inputs"]["capacity"], e["inputs"]["load"])
        for e in entries("packets --time 0.1 --buffer 10 25")
    ]
    assert points == [(k, x / 10) for k in (10, 25) for x in range(5, 16)]


def test_packets_reports_what_the_observers_saw(entries):
    (entry,) = entries("packets --lambda 500 --buffer 10 --time 100")
    counts, seen = entry["counts"], entry["simulated"]
    assert entry["observations"] == pytest.approx(250_000, abs=4 * 500)
    assert seen["L"] * entry["observations"] == pytest.approx(
        round(seen["L"] * entry["observations"]), abs=1e-6
    )
    assert seen["L"] == pytest.approx(5, abs=0.3)  # four errors: the variance is 250 / 50,000
    assert (
        seen["Pblock"] == counts["blocked"] / counts["arrivals"] == pytest.approx(1 / 11, abs=0.015)
    )


def test_an_overloaded_link_says_how_its_line_grows(entries):
    (entry,) = entries("packets --load 1.2 --time 100")
    assert "5,000 packets" in entry["notes"][1] and entry["simulated"]["L"] == pytest.approx(
        5000, abs=800
    )


def test_settling(entries):
    calm, endless = entries("packets --load 0.5 1.2 --time 20 --settle")
    assert calm["settled"] and calm["inputs"]["time"] in range(40, 201, 20)
    assert not endless["settled"] and "did not settle" in endless["notes"][-1]
    (restless,) = entries("packets --load 0.99 --time 0.002 --settle")
    assert (restless["settled"], restless["inputs"]["time"]) == (False, 0.02)


def test_factory(entries):
    assert [e["inputs"]["load"] for e in entries("factory --departures 9")] == [
        x / 10 for x in range(1, 11)
    ]
    (entry,) = entries("factory --load 1")
    assert entry["counts"]["served"] == 100_000
    for key, exact in {
        "L": 2.527216,
        "W": 0.3633721,
        "Pblock": 0.2321429,
        "rho": 0.8693624,
    }.items():
        assert entry["analytical"][key] == pytest.approx(exact, rel=1e-6)
        assert entry["simulated"][key] == pytest.approx(exact, rel=0.03)  # Pblock's four errors


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("slove", "did you mean solve?"),
        ("solve --lamda 2", "did you mean --lambda?"),
        ("solve --lambda 2 --mu 3 -m 2", "did you mean -M?"),
        ("solve --lambda 2 --mu 3", "needs -M"),
        ("solve --lambda 2 --mu 3 -M 2 --seed 4", "does not go with solve"),
        ("solve --lambda", "expected at least one"),
        ("-n 5000", "it is for run"),
        ("missing.txt", "cannot read missing.txt"),
        ("docs", "is a folder"),
        ("replay docs -M 1", "is a folder"),
        ("replay -M 1", "one log file"),
        ("run 5000 --lambda 2 --mu 3 -M 2", "belongs to no option"),
        ("run --lambda 2 --mu 3 -M 2", "give -n"),
        (f"{RUN} --mean-service 2", "contradict"),
        (f"{RUN} --seed 1 --seed 2", "one value"),
        (f"{RUN} --seed x", "or random"),
        (f"{RUN} --capacity 1", "counts those in service"),
        (f"{RUN} --warmup 2000", "more arrivals"),
        (f"{RUN} --replications 1", "from 2"),
        (f"{RUN} --precision 1% --replications 5", "chooses"),
        (f"{RUN} --trace --engine fast", "events engine"),
        (f"{RUN} --service normal", "--service-sd"),
        (f"{RUN} --service gamma:99", "from 0.001 to 10"),
        (f"{RUN} --format xml", "text, json or csv"),
        (f"{RUN} --jobs 2 --scheduler x", "contradict"),
        ("solve --lambda 1,500 --mu 3 -M 2", "1500 or 1.5"),
        ("solve --lambda -2 --mu 3 -M 2", "above 0"),
        ("solve --lambda 2 --mu 3 -M 4:1", "rising"),
        ("solve --load 0.1:0.9 --mu 3 -M 1", "needs a step"),
        ("packets --load 1 --lambda 5", "contradict"),
        ("factory --capacity 1 -M 1", "2 or more"),
        ("pipeline 10 1 4", "INFO_LEVEL"),
        ("pipeline 10 1 --seed 2", "twice"),
        ("check --lambda 2 --mu 3 -M 2 W=1", "needs -n"),
        ("check -n 9 --lambda 2 --mu 3 -M 2:3 W=1", "one value"),
        # each limit, just past its edge
        ("run -n 1000000000001 --lambda 2 --mu 3 -M 2", "1e12"),
        ("run -n 1e12 --lambda 2 --mu 3 -M 2 --replications 2", "1e12"),
        ("solve --lambda 2 --mu 3 -M 1000001", "1,000,000"),
        ("solve --lambda 2 --mu 3 -M 1 --capacity 1000001", "1,000,000"),
        ("solve --lambda 1.000001e12 --mu 3 -M 1", "1e12"),
        ("solve --lambda 2 --mu 0.999e-12 -M 1", "1e-12"),
        ("solve --load 2 --mu 1e12 -M 1", "lambda comes to"),
        ("solve --lambda 2 --mu 3 -M 1:10001", "10,000"),
        ("solve --lambda 1:101 --mu 3 -M 1:100", "10,000"),
        ("run -n 40000010 --lambda 2 --mu 1 -M 1", "20,000,000"),
        ("run -n 1e9 --lambda 1 2 --mu 1.5 -M 1", "20,000,000"),
        ("packets --load 1.2 --time 200100", "20,000,000"),
        ("packets --time 1e10", "1e12"),
        ("pipeline 1e12 1 0 --interval 0.5", "1e12"),
    ],
)
def test_a_mistake_gets_a_helpful_line(command, cause, refusal):
    assert cause in refusal(command)


@pytest.mark.parametrize("name", ["", *NAMES])
def test_help_fits_the_screen_and_has_an_example(name, cli):
    ran = cli(name, "--help")
    assert ran.code == 0 and max(map(len, ran.out.splitlines())) <= 80
    assert load(name).example in words(ran.out.replace("\\", ""))
    assert cli(name, "--version").out.startswith("waitline 1.")


@pytest.mark.parametrize("name", ["", *NAMES])
def test_the_short_help_is_one_screen(name, cli):
    ran = cli(name, "-h")
    lines = ran.out.splitlines()
    assert ran.code == 0 and len(lines) <= 32 and max(map(len, lines)) <= 80
    assert load(name).example in words(ran.out.replace("\\", ""))
    assert all(f"\n  {flag} " in ran.out for flag in load(name).example.split() if "--" in flag)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.00002, "2.000e-05"), (0.0005802155, "0.0005802"), (1 / 12, "0.083333"),
     (20.229123, "20.22912"), (1234567.8, "1234568"), (1e15, "1.000e+15"), (None, "-")],
)  # fmt: skip
def test_a_value_keeps_its_digits(value, text):
    assert tables.number(value) == text


def test_a_command_is_one_file_and_a_name_in_the_list(tmp_path):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / package, ignore=lambda *_: ["__pycache__"])
    folder = tmp_path / "waitline/course"
    shutil.copy(folder / "solve.py", folder / "again.py")
    listing = tmp_path / "waitline/cli/commands.py"
    entry = '"again": ("course", "again"), "solve":'
    listing.write_text(listing.read_text().replace('"solve":', entry))
    module, model = [sys.executable, "-m", "waitline"], ["--lambda=2", "--mu=3", "-M2"]
    assert program("again", *model, command=module, cwd=tmp_path) == program("solve", *model)


def test_two_runs_that_agree_by_chance_are_not_called_settled(entries):
    (entry,) = entries("packets --load 0.99 --time 20 --settle --seed 8")
    # E[N] has the relative variance 2 (1 + rho) / (rho (1 - rho)^2) per arrival.
    needed = 2 * 1.99 / (0.99 * 0.01**2) * (1.96 / 0.05) ** 2 / 495
    assert entry["settled"] and "still too short" in entry["notes"][-1]
    assert f"about T = {round(needed, -4):,.0f} s" in entry["notes"][-1]


def test_the_pipelines_theory_counts_the_packet_in_service(entries):
    (entry,) = entries("pipeline 100 1 0 --queue-length 1")
    assert entry["analytical"]["Pblock"] == pytest.approx(0.25 / (1 + 0.5 + 0.25))  # M/M/1/2


def test_a_name_cannot_steer_the_terminal(refusal):
    assert "\\x1b[2J" in refusal("\x1b[2J.txt")


@pytest.mark.parametrize(
    ("error", "code", "text"),
    [(MemoryError(), 2, "--engine fast"), (KeyError("x"), 2, "KeyError")],
)
def test_exit_code_1_is_never_a_crash(error, code, text, cli, monkeypatch):
    monkeypatch.setenv("WAITLINE_DEBUG", "")
    monkeypatch.setattr("waitline.cli.main.execute", Mock(side_effect=error))
    ran = cli(RUN)
    assert ran.code == code and text in ran.err


@pytest.mark.needs("matplotlib")
def test_a_plot_ignores_the_users_settings(tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\n")
    env = {"MPLBACKEND": "module://matplotlib_inline.backend_inline", "MATPLOTLIBRC": str(tmp_path)}
    ran = program(*RUN.split(), "--plot", tmp_path / "a.png", env=env)
    assert (ran.code, ran.err) == (0, "") and (tmp_path / "a.png").exists()
