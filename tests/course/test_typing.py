"""Times, distributions and options as people type them."""

import pytest

from tests.support import ANSWERS, program

RATES = "--lambda 2 --mu 3 -M 2"


class Quoted(str):
    """One word of a command line, spaces and all."""

    def split(self):
        return [str(self)]


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [("3m30s", 210), ("1h30min", 5400), (Quoted("3 min 30 s"), 210), ("1h2min3s", 3723)],
)
def test_parts_make_one_time(typed, seconds, entries):
    (entry,) = entries("solve --lambda 1/days -M 1 --unit seconds --mean-service", typed)
    assert 1 / entry["inputs"]["mu"] == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("typed", "other", "labels"),
    [("3:30min", "3min30s", ["3min", "30min"]), ("1h 30min", "1h30min", ["1h", "30min"])],
)
def test_a_sweep_that_looks_like_one_time_warns_and_keeps_its_labels(typed, other, labels, cli):
    ran = cli(f"solve --lambda 0.2/h -M 1 --mean-service {typed}")
    assert ran.code == 0 and f"for one time, write {other}" in ran.err
    assert set(labels) <= {line.split()[0] for line in ran.out.splitlines() if line}


def test_a_plain_sweep_does_not_warn(cli):
    assert not cli("solve --lambda 0.2/h -M 1 --mean-service 3min 4min").err


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("solve --arrival-rate 2 --service-rate 3 --channels 2", f"solve {RATES}"),
        (f"run --duration 50 {RATES}", f"run --time 50 {RATES}"),
        (f"solve {RATES} --server-cost $15", f"solve {RATES} --server-cost 15"),
        (f"solve {RATES} --server-cost 15€", f"solve {RATES} --server-cost 15"),
        (f"solve {RATES} --arrivals poisson", f"solve {RATES} --arrivals exponential"),
        (f"solve {RATES} --service fixed", f"solve {RATES} --service constant"),
        ("solve --lambda every 6 min --mu 20/h -M 1", "solve --lambda 10/h --mu 20/h -M 1"),
        (
            "solve --lambda 3/h --service uniform:300s,0.25h -M 1 --unit minutes",
            "solve --lambda 3/h --service uniform:5,15min -M 1",
        ),
        (
            "solve --lambda 0.1 --mean-service 4 --service-sd 2 -M 1",
            "solve --lambda 0.1 --mean-service 4 --service gamma:0.5 -M 1",
        ),
    ],
)
def test_other_spellings_give_the_same_numbers(typed, plain, entries):
    (got,), (wanted,) = entries(typed), entries(plain)
    assert got["analytical"] == pytest.approx(wanted["analytical"])
    assert got.get("simulated") == wanted.get("simulated")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve --lambda 1 --service table:1=0.5,2=0.4 -M 1", "add up to 0.9"),
        ("solve --lambda 1 --mu 2 --service uniform:1,2 -M 1", "its own mean, 1.5"),
        ("solve --lambda 1 --service uniform:1min,2 -M 1", "unit behind each"),
        ("solve --lambda 1 --each-channel 1 2 -M 2", "leave out -M"),
        ("run -n 5 --horizon 3", "did you mean --time?"),
        ("run -n 5 --tellers 3", "did you mean -M?"),
        ("run -n 5 --capacty 3", "did you mean --capacity?"),
        ("solve --duration 3", "it is for run"),
        ("solve --arrivals poisson:4 --mu 5 -M 1", "--lambda 4"),
        (f"solve {RATES} --over 1 2", "takes a single value"),
        ("5000 2 3 inf", "only -M of run and solve"),
    ],
)
def test_a_slip_is_named(command, cause, refusal):
    assert cause in refusal(command)


def test_a_comma_in_a_cv_may_have_been_two_numbers(cli):
    ran = cli(f"solve {RATES} --service lognormal:5,2")
    assert ran.code == 0 and "the CV 5.2" in ran.err and "--service-sd" in ran.err


def test_solve_says_that_it_has_no_longest_wait(entries):
    assert "only run" in entries(f"solve {RATES} --longest")[0]["notes"][-1]


def test_rates_with_units_among_four_answers_on_a_line(entries):
    assert entries("100 20/h 4min 2")[0]["inputs"]["load"] == pytest.approx(2 / 3)


def test_plain_times_make_exponential_channels(cli):
    assert "M/M/2 queue with unequal channels" in cli("solve --lambda 1 --each-channel 1 2").out


def test_the_four_answers_on_the_command_line(tmp_path):
    report = program(stdin=ANSWERS).out.partition("Waitline")[2]
    assert program(5000, 2, 3, 2, cwd=tmp_path).out.partition("Waitline")[2] == report
    for name in ("5000", "2", "3"):
        (tmp_path / name).write_text("100 1 2 1")
    assert program(5000, 2, 3, 2, cwd=tmp_path).out.count("M/M/1") == 4


def test_help_lists_the_commands_first_and_groups_long_lists(cli):
    top = cli("--help").out
    assert top.index("pipeline") < top.index("--capacity")
    assert "\nthe station:\n" in cli("run --help").out


def test_an_echoed_model_takes_the_other_options(cli, entries, tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("lambda = 1\nmu = 2\nM = 1\nW = 0.75\nWq = 0.25\n")  # M/D/1, by hand
    (entry,) = entries("check --formulas --service constant", path)
    assert entry["verdict"] == "consistent"
    assert cli("check --formulas", path).code == 1


@pytest.mark.parametrize(
    "command",
    [
        "solve --lambda 3.5/week --mu 1/day -M 1",
        "solve --lambda 0.5/day --service uniform:0,1wk -M 2 3",
        "run -n 10 --lambda 3.5 per week --mu 1/day -M 1 --replications 2",
    ],
)
def test_a_week_is_noted_as_seven_days(command, entries):
    for result in entries(command):
        assert result["inputs"]["lambda"] == 0.5 and "seven days" in result["notes"][-1]


def test_the_four_answers_get_the_week_as_a_warning(cli):
    weeks, days = cli("100 3.5/week 1/day 1"), cli("100 0.5/day 1/day 1")
    assert weeks.out == days.out and weeks.err.count("seven days") == 1 and not days.err
