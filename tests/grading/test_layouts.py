"""The numbers decide what an output's words leave open. Mostly for lambda = 2, mu = 3, M = 2."""

import json
from itertools import product

import pytest

from benchmarks.layouts import outcomes
from tests.grading.test_programs import MODEL, RUN, THEORY, USUAL, A, S, judged, listing
from tests.support import words
from waitline import Station
from waitline.core.errors import InputError
from waitline.grading.check.study import check_output
from waitline.grading.reading.layout import read_output

BOTH = [pytest.approx(THEORY), pytest.approx(RUN)]


def test_correct_programs_are_not_called_inconsistent():
    assert {outcome for _, outcome in outcomes(40)} == {"right"}


@pytest.mark.parametrize(
    "text",
    [
        "Po = 0.5040\nL = 0.7573\nW = 0.3762\nLq = 0.0936\nWq = 0.0465\n",
        "Po = 0.5040\nL = 0.7524\nW = 0.3762\nLq = 0.0930\nWq = 0.0465\nrho = 0.3291\n",
        "Po = 0.5040\nW = 0.3762\nWq = 0.0465\nrho = 0.3333\nPwait = 0.171\n",
        "Simulated analytics\n" + S,
    ],
)
def test_a_run_with_no_heading_is_a_run(text):
    assert [(x.section, x.verdict) for x in judged(text)] == [("simulated", "consistent")]


@pytest.mark.parametrize(
    "values",
    [
        (0.529412, 0.754902, 0.377451, 0.088235, 0.044118, 0.333333),  # a wrong Po, carried on
        (0.5, 0.708333, 0.354167, 0.041667, 0.020833, 0.333333),  # a wrong L
        (0.5, 0.75, 0.375, 0.75, 0.375, 0),  # lambda / mu and 1 / mu as integers
        (0.5, 0.75, 0.25, 0.08, 0.04, 0.33),  # W = L / mu, to two digits
        (1, 0, 0, 0, 0, 0),
    ],
)
def test_wrong_formulas_with_no_heading_are_no_run(values):
    found = judged(listing(dict(zip(THEORY, values))))
    assert [(x.section, x.verdict) for x in found] == [("analytical", "inconsistent")]


def test_formulas_printed_twice_are_no_run():
    assert [x.section for x in judged(f"Analytical\n{A}\n{A.partition('rho')[0]}")] == [
        "analytical"
    ]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Simulation summary  Analytical  Simulated  Error (%)", "{k}  {a}  {s}  2.2"),
        ("Theory check | Simulated | Analytical", "{k} | {s} | {a}"),
        ("Error report  Analytical  Simulated", "{k}  {a}  {s}"),
        ("Measure  Analytical  Delta  Simulated", "{k}  {a}  0.01  {s}"),
        ("Measure  Analytical  Sim/Theory  Simulated", "{k}  {a}  0.98  {s}"),
        ("Simulation results,theory,error,simulation", "{k},{a},0.01,{s}"),
    ],
)
def test_a_corner_title_or_a_column_of_errors_shifts_nothing(head, row):
    rows = (row.format(k=k, a=THEORY.get(k, "--"), s=RUN.get(k, "--")) for k in {**THEORY, **RUN})
    assert [x.given for x in judged("\n".join([head, *rows]))] == BOTH


@pytest.mark.parametrize("title", ["Value", "Simulated"])
def test_errors_beside_one_side_are_not_the_other_side(title):
    (run,) = judged(f"Measure  {title}  Std error\n" + listing(RUN, "{}  {}  0.0051\n"))
    assert (run.section, run.given) == ("simulated", RUN)


@pytest.mark.parametrize("form", ["{1} [{0}]\n", "{1} {0}\n", "{1}\t({0})\n", "{1} -> {0}\n"])
def test_a_value_may_come_before_its_label(form):
    assert [x.given for x in judged(listing(THEORY, form) + listing(RUN, form))] == BOTH


@pytest.mark.parametrize(
    "span",
    ["from 1 to 10", "between 1 and 10", "1-10", "[1 - 10]", "up to 10", "(M), min = 1, max = 10"],
)
@pytest.mark.parametrize("typed", ["", ": 2"])
def test_a_range_in_a_prompt_is_no_echo(span, typed):
    text = (
        f"Enter the average number served in the system, mu: 3\nNumber of channels {span}{typed}\n"
    )
    (block,) = read_output([(text + A).encode()], "test").blocks
    assert block.echo == ({"mu": 3, "M": 2} if typed else {"mu": 3})


def test_no_line_of_results_is_dropped_silently():
    (run,) = judged("Trial 1\nGizmos: 0.25\n" + S.replace("rho", "Zeal") + "Total wait: 195.5\n")
    assert run.unread == [
        "line 2: Gizmos: 0.25",
        "line 6: Zeal = 0.3384",
        "line 8: Total wait: 195.5",
    ]
    assert run.missing == ["rho"]


@pytest.mark.parametrize("line", ["Time in the system: 1854.5", "Total time (W): 1854.5"])
def test_a_total_is_no_measure(line):
    (run,) = judged(S.replace("W = 0.3709", line))
    assert (run.verdict, run.missing) == ("consistent", ["W"])
    assert "Line 2 is not judged: it is a total, and no mean." in run.notes


def test_counts_alone_are_no_simulation():
    output = read_output([b"Customers who waited: 812\nIdle time: 0\n"], "test")
    assert not output.blocks and len(output.unread) == 2


def test_values_ahead_of_their_model_stay_with_it():
    first = f"Pwait = 0.1624\nlambda = 2, mu = 3, M = 2\nSimulation\n{S.partition('Pwait')[0]}"
    second = "Pwait = 0.8382\nlambda = 5, mu = 6, M = 1\nSimulation\nW = 0.948\nrho = 0.841\n"
    found = check_output(read_output([f"{first}\n{second}".encode()], "test"), [], arrivals=5000)
    assert [(x.inputs["servers"], x.given["Pwait"]) for x in found] == [(2, 0.1624), (1, 0.8382)]


def test_a_loss_is_read_and_the_offered_load_is_no_utilization():
    text = "utilization = 1.2\nP_idle = 0.0301\nP_loss = 0.1902\n"
    (run,) = judged(text, [(Station(12, 10, 1, capacity=10), 5000)])
    assert (run.given, run.verdict) == ({"Po": 0.0301, "Pblock": 0.1902}, "consistent")


def test_the_verdict_says_what_it_rests_on(cli, tmp_path):
    (tmp_path / "out").write_text("lambda = 2, mu = 3, M = 2\n" + A + S.partition("rho")[0])
    text = words(cli("check", MODEL, tmp_path / "out").out)
    assert "theory, on 6 of the 6 required measures." in text
    assert "theory, on 3 of the 5 required measures (missing: rho, Pwait)." in text
    formulas, run = json.loads(cli("check -n 4000 --format json", tmp_path / "out").out)["results"]
    assert (formulas["missing"], run["missing"], run["inputs"]["n"]) == ([], ["rho", "Pwait"], 4000)


def test_typed_answers_are_no_measures():
    typed = "Enter n (1000-5000): 5000\nArrival rate (L): 2\nEnter W: 7\nmu? 3\nEnter M: 2\n"
    found = judged(typed + A + S + "Again? n\n", [])
    assert [x.given for x in found] == BOTH and not found[-1].unread


def test_a_head_in_words_of_its_own_still_has_two_sides():
    rows = (f"{k}  {THEORY[k]}  {RUN[k]}  1.2%\n" for k in ("Po", "W", "Wq", "rho"))
    formulas, run = judged("        Mine     Yours       Error\n" + "".join(rows))
    assert (formulas.given["Wq"], run.given["Wq"]) == (THEORY["Wq"], RUN["Wq"])


def test_values_within_sentences():
    formulas, run = judged(
        "By the formulas, the shop is empty 50.00% of the time.\n"
        "The line has 0.0833 customers on average, and each waits in line for 0.0417 hours.\n\n"
        "In the simulation, the shop was empty 49.12% of the time.\n"
        "A customer waited in line for 0.0391 hours on average.\n"
    )
    assert formulas.given == {"Po": 0.5, "Lq": 0.0833, "Wq": 0.0417}
    assert run.given == pytest.approx({"Po": 0.4912, "Wq": 0.0391})


@pytest.mark.parametrize(("count", "is_debugging"), [(60, False), (61, True)])
def test_a_line_that_comes_over_sixty_times_is_debugging(count, is_debugging):
    trace = "".join(f"Wq = 0.{number:04}\n" for number in range(1, count + 1))
    output = read_output([trace.encode()], "output")
    assert (output.unread == ["many lines like: Wq = 0.0061"]) == is_debugging
    assert (not output.blocks) == is_debugging


SUMMARY = "Mean time in system: 0.3709\nMean wait: 0.0391\n"


@pytest.mark.parametrize(
    ("extra", "listed"),
    [
        ("Teller number: 0\nUtilization: 0.43\nTeller number: 1\nUtilization: 0.25\n", [2, 4]),
        ("-- Server A --\nMean wait: 0.021\n-- Server B --\nMean wait: 0.061\n", [2, 4]),
        ("Server 1: served 30, mean wait = 0.021\nServer 2: served 20, mean wait = 0.06\n", [1, 2]),
        ("Server  Utilization  Mean wait  W\n1  0.43  0.02  0.35\n2  0.25  0.06  0.39\n", [2, 3]),
        ("job61 is done, service time = 0.176s, time in system = 0.254s\n", [1]),
        ("t=0.31 departure, time in queue=0.00, time in system=0.21\n", [1]),
        ("Median time in system: 0.26\n", [1]),
        ("Gizmos: 0.25\n\n", [1]),
        ("".join(f"{i}  0.{i}1  0.{i}2\n" for i in range(1, 7)), range(1, 7)),
    ],
)
def test_what_is_no_result_is_listed_and_displaces_none(extra, listed):
    (run,) = judged(extra + SUMMARY)
    assert (run.section, run.given) == ("simulated", {"W": 0.3709, "Wq": 0.0391})
    assert {f"line {number}" for number in listed} <= {x.split(":")[0] for x in run.unread}


@pytest.mark.parametrize(
    "text",
    [
        "Mean residence time: 0.3709\nTq: 0.0391\n",
        "0.3709 mean time in system, 0.0391 mean time in queue\n",
        "0.3709 mean time in system (theory 0.375)\n0.0391 mean wait against theory: 0.04167\n",
        "    count  min  mean  max\nW  5000  0.001  0.3709  3.2\nWq  5000  0.0  0.0391  1.9\n",
    ],
)
def test_other_courses_layouts(text):
    found = judged(text)
    assert found[-1].given == {"W": 0.3709, "Wq": 0.0391} and not found[-1].unread
    assert {each.verdict for each in found} == {"consistent"}


def test_a_wait_beside_a_delay_may_be_the_whole_stay():
    (run,) = judged("Simulated\naverage wait = 0.3709\naverage delay = 0.0391\nNs: 0.74\nNq: 0.078")
    assert run.given == {"L": 0.74, "Lq": 0.078, "Wq": 0.0391}
    assert run.unread == ["line 2: average wait = 0.3709"]


@pytest.mark.parametrize("rest", [", zork = 3", " (Wq = 0.0391)", ", longest wait = 2.2"])
def test_a_number_left_on_a_line_that_was_read_is_listed(rest):
    (run,) = judged(f"Simulation\nW = 0.3709{rest}\nrho = 0.3384 +/- 0.01\n")
    assert run.unread == [f"line 2, in part: W = 0.3709{rest}"]


@pytest.mark.parametrize("key", ["Pwait", "Po"])
@pytest.mark.parametrize("form", ["Analytical\n{}Simulation\n{}", "Simulation\n{1}Theory\n{0}"])
def test_a_measure_ahead_of_the_headings_belongs_to_their_scenario(key, form):
    values = [RUN[key], RUN[key] + 0.0125]
    found = judged("".join(f"{key} = {x}\n" + form.format(A, SUMMARY) for x in values), USUAL * 2)
    assert [each.given for each in found[::2]] == [THEORY, THEORY]
    assert [each.given[key] for each in found[1::2]] == values


def test_a_wrong_run_is_not_blamed_on_formulas_that_were_never_printed():
    wrong = "Utilization: 0.64635\nMean number in system: 1.82985\n"
    (headed,), (bare,) = judged("Simulated\n" + wrong), judged(wrong)
    assert (headed.section, headed.verdict) == ("simulated", "inconsistent")
    assert (bare.verdict, bare.suspects, bare.mistakes) == ("inconsistent", [], [])
    assert "may be formulas or a run" in bare.notes[0]


def test_a_second_run_is_not_taken_for_wrong_formulas():
    (run,) = judged(SUMMARY + "\nW = 0.3762\nL = 0.7573\nWq = 0.0465\n")
    assert run.verdict == "consistent"
    assert "line 4 on may be formulas or a run, and are not judged" in run.notes[0]


def test_too_many_blocks_are_refused():
    names = ("".join(letters) for letters in product("bcdfghjk", repeat=4))
    with pytest.raises(InputError, match="over 500 blocks"):
        read_output(["".join(f"W {name} = 0.3\n\n" for name in names).encode()], "test")


def test_a_file_over_the_limit_is_refused_before_it_is_read(refusal, tmp_path):
    with open(tmp_path / "out", "wb") as file:
        file.write(b"%PDF")  # to read this would give another error
        file.truncate(101_000_000)
    assert "larger than the limit of 100 MB" in refusal("check", MODEL, tmp_path / "out")
