"""Programs' output in many layouts. All hold the same numbers, for lambda = 2, mu = 3, M = 2."""

import json

import pytest

from tests.support import ROOT, program, words
from waitline import Station
from waitline.grading.check.study import check_output
from waitline.grading.reading.labels import meaning_of
from waitline.grading.reading.layout import read_output

THEORY = {"Po": 0.5, "L": 0.75, "W": 0.375, "Lq": 0.083333, "Wq": 0.041667, "rho": 0.333333}
RUN = {"Po": 0.4912, "W": 0.3709, "Wq": 0.0391, "rho": 0.3384, "Pwait": 0.1624}
MODEL = "-n 5000 --lambda 2 --mu 3 -M 2"


def listing(values, form="{} = {}\n", labels=None):
    return "".join(form.format(*pair) for pair in zip(labels or values, values.values()))


A, S = listing(THEORY), listing(RUN)
FOUR = S.partition("Pwait")[0]
SENTENCES = [
    "The percent idle time",
    "The averge number of people in the system",
    "The average time a customer spends in the system",
    "The average number of customers in the queue",
    "The average time a custmer spends waiting in the queue",
    "The utilisation factor for the system",
]
SIMULATED = [
    SENTENCES[0],
    SENTENCES[2],
    SENTENCES[4],
    SENTENCES[5],
    "The probabilty of having to wait for service",
]
ROWS = [(key, THEORY.get(key, ""), RUN.get(key, "")) for key in {**THEORY, **RUN}]
USUAL = [(Station(2, 3, 2), 5000)]
LAYOUTS = [
    A + S,
    S + A,
    f"Simulation\n{A}\nSimulation\n{S}",
    f"Analytical results for simulation 1:\n{A}Running the simulation...\n{S}",
    f"Enter the arrivals to simulate (1000-5000): Enter lambda: Enter mu: Enter M: {A}{S}",
    f"Enter a number between 1000 and 5000: M? == Expected ==\n{A}== Actual ==\n{S}",
    "\x1b[1;32m" + (A + S).replace("= ", "=\x1b[0m ").replace("\n", "\r\n"),
    (A + S)
    .replace("\n", "\n\n")
    .replace("Po", "P(0)")
    .replace("rho", "\u03c1")
    .replace("Wq", "W_q"),
    A.replace("\n", ", ") + "\n" + S.replace("\n", " | "),
    *(
        listing(THEORY, form) + listing(RUN, form)
        for form in ("{} {}\n", "{}-{}\n", "{}.....{}\n", "{}:\n  {}\n")
    ),
    *(
        listing(THEORY, form, SENTENCES) + listing(RUN, form, SIMULATED)
        for form in ("{} is {}.\n", "1) {} - {}\n", "{} was {} units\n", "\t{}:{}\n")
    ),
    listing(THEORY, labels=[f"{s} ({k})" for s, k in zip(SENTENCES, THEORY)]) + S,
    listing(THEORY, labels=[f"{k}: {s}" for s, k in zip(SENTENCES, THEORY)]) + S,
    A.replace("Wq =", "Wq = W - 1/mu =").replace("W = 0", "W = L / lambda = 0") + S,
    A + FOUR + "Customers who had to wait: 812\n",
    A + FOUR + "812 customers waited\n",
    A + FOUR + "Queue size: 0\nCustomer wait count: 812\n",
    A + FOUR + "Number of customers that waited: 812 out of 5000\n",
    A + FOUR + "Probability of not having to wait: 0.8376\n",
    A + FOUR + "Chance of no wait: 0.8376\nChance of waiting: 16.24%\n",
    A + "\nPercent who waited: 16.24\n" + FOUR,
    A + "Simulation\nIdle time: 1228.4\nTotal wait time: 195.5\nAverage service time: 0.33\n" + S,
    f"{A}{S}Percent error:\nPo = 1.8\nW = 1.1\n",
    f"{A}{S}Error in W: 0.0041\nMaximum time in the queue: 2.2\n",
    "".join(
        f"Theoretical {k}: {a}\n" * bool(a) + f"Simulated {k}: {s}\n" * bool(s) for k, a, s in ROWS
    ),
    "".join(
        f"{k}:" + f" analytical = {a}" * bool(a) + f"  simulated = {s}" * bool(s) + "\n"
        for k, a, s in ROWS
    ),
    "".join(
        f"{k} =" + f" {a} (theory)" * bool(a) + f" {s} (sim)" * bool(s) + "\n" for k, a, s in ROWS
    ),
    "Metric | Simulation | Analytical | Error\n"
    + "".join(f"{k} | {s or 'N/A'} | {a or 'N/A'} | 1.5%\n" for k, a, s in ROWS),
    "\tAnalytical\tSimulated\n" + "".join(f"{k}\t{a:<8}\t{s}\n" for k, a, s in ROWS),
    "measure,theory,simulation\n" + "".join(f"{k},{a or '--'},{s or '--'}\n" for k, a, s in ROWS),
    "Po L W Lq Wq rho\n" + listing(THEORY, "{1} ") + "\nPo W Wq rho Pwait\n" + listing(RUN, "{1} "),
    "model  Po  L  W  Lq  Wq  rho  Pwait\nTheory "
    + listing(THEORY, "{1} ")
    + " --\nSimulation "
    + " ".join(str(s or "--") for *_, s in ROWS),
    A
    + "".join(f"Customer {i} wait time: {i / 7}\nqueue size = {i}\n{i}\n" for i in range(3000))
    + S,
    "".join(f"{k} = {x}\n" for k, *pair in ROWS for x in pair if x),
    "".join(
        f"{k}:\n" + f"  Expected: {a}\n" * bool(a) + f"  Actual: {s}\n" * bool(s)
        for k, a, s in ROWS
    ),
    "".join(f"{k} (theory/sim): {a or '-'} / {s or '-'}\n" for k, a, s in ROWS),
    "".join(
        f"{name:<12}" + "".join(f"{row[i]:<10}" for row in ROWS) + "\n"
        for i, name in enumerate(["", "Theory", "Simulation"])
    ),
    A + "PQ: 200\n" + S,
    A + "7 " * 50_000 + "\n" + S,
    # Values that are run together, come first, or have remarks after them.
    listing(THEORY, "{}{}\n") + listing(RUN, "{}{}\n"),
    listing(THEORY, "{}: {}") + "\n" + listing(RUN, "{}: {}"),
    listing(THEORY, "{1} = {0}\n") + listing(RUN, "{1} <- {0}\n"),
    A + listing(RUN, "{} = {} : as simulated\n"),
    A + listing(RUN, "'{}': np.float64({}), "),
    A + listing(RUN, "{} = {} +/- 0.012\n"),
    A + listing(RUN, "{} = {} [0.011, 0.912]\n"),
    (A + S).replace("q =", " sub q =").replace("Po", "P sub 0").replace("Pwait", "P(W > 0)"),
    A + S.replace("rho", "simrho").replace("Wq", "avgTimeInQ").replace("W =", "avgTimeInSys ="),
    A + FOUR + "812 of 5000 customers had to wait\n",
    A + S.replace("rho = 0.3384", "The servers were busy 33.84% of the time."),
    A + S.replace("W = 0.3709", "On average a customer spent 0.3709 periods in the system."),
    # Numbers that look like a measure and are not.
    "a.cpp:4:9: warning: unused variable 'W'\n    4 |     float W = 0.0;\n  double rho = 0;\n"
    + A
    + S,
    A.replace("L =", "P1 = 0.333333\nP(2) = 0.111111\nP(n > 2) = 0.055556\nL =") + S,
    "Traffic intensity: 0.666667\n" + A + S,
    A + "Simulation\nServer 1 utilization: 0.42\nServer 2 utilization: 0.26\n" + S,
    A + "Simulation\n" + S.replace("Wq", "Wq of those who waited = 0.2408\nWq"),
    A + "Simulation\n" + S.replace("Wq", "W in minutes = 22.254\nWq"),
    A + "".join(f"After {i}000 customers: average wait = 0.03{i}\n" for i in range(1, 5)) + S,
    # More tables.
    "\u2551 Metric \u2551 Simulation \u2551 Analytical \u2551\n"
    + "".join(f"\u2551 {k} \u2551 {s} \u2551 {a} \u2551\n" for k, a, s in ROWS),
    "measure,simulated,analytical,error\n" + "".join(f"{k},{s},{a},\n" for k, a, s in ROWS),
    "".join(
        ",".join(map(str, [*lead, *(row[i] for row in ROWS)])) + "\n"
        for i, lead in enumerate([("", "n", "M"), ("theory", 5000, 2), ("simulation", 5000, 2)])
    ),
    "Measure  Analytical  Simulation  Percent\n  Model  Result  Difference\n"
    + "".join(f"{k}  {a or 'NaN'}  {s or 'NaN'}  1.5\n" for k, a, s in ROWS),
    "".join(
        f"{k}:\n" + f" analytical = {a}," * bool(a) + f" simulated = {s}" * bool(s) + "\n"
        for k, a, s in ROWS
    ),
    "Analytical L = 0.75\nAnalytical Lq = 0.083333\n"
    + "".join(f"Simulated {k}: {s}" + f" (expected {a})" * bool(a) + "\n" for k, a, s in ROWS if s),
]


def judged(text, scenarios=USUAL):
    return check_output(read_output([text.encode()], "test"), scenarios)


@pytest.mark.parametrize("text", LAYOUTS, ids=range(len(LAYOUTS)))
def test_every_layout_reads_alike(text):
    formulas, run = judged(text)
    assert (formulas.section, formulas.given) == ("analytical", pytest.approx(THEORY))
    assert (run.section, run.given) == ("simulated", pytest.approx(RUN))
    assert formulas.verdict == run.verdict == "consistent"


@pytest.mark.parametrize(
    ("label", "key"),
    [
        ("Probability of 0 customers in the system", "Po"),
        ("Probability that there are no units in the system", "Po"),
        ("Proportion of time all channels are idle", "Po"),
        ("Percent of time the servers are busy", "rho"),
        ("Probability that all servers are busy", "Pwait"),
        ("Probability an arrival must wait", "Pwait"),
        ("Percentage of customers who waited", "Pwait"),
        ("Perecent idel time", "Po"),
        ("Average time in system including time in queue", "W"),
        ("Average queue length", "Lq"),
        ("Average customers waiting", "Lq"),
        ("Average customer wait in line", "Wq"),
        ("Average customer waiting time", "Wq"),
        ("Average time waiting for service", "Wq"),
        ("avgWaitTime", "Wq"),
        ("Average wait time in system", "W"),
        ("Mean response time", "W"),
        ("Average total time in system", "W"),
        ("Average time waiting in line and being served", "W"),
        ("Mean no. in queue", "Lq"),
        ("Average number of customers in the bank", "L"),
        ("P(customer waits)", "Pwait"),
        ("E[Tq]", "Wq"),
        ("Average wait (waiting customers only)", "?"),
        ("Utilization of server 2", "?"),
        ("Average wait of those who waited", "?"),
        ("Average time", "?"),
        ("Load factor", "?"),
        ("Average service time", ""),
        ("Average time between arrivals", ""),
        ("Total time in the system", ""),
        ("Average arrivals in a time period", "lambda"),
        ("Average number served in a time period", "mu"),
        ("Number of service channels", "M"),
        ("Number of arrivals to simulate", "n"),
    ],
)
def test_sentences(label, key):
    assert meaning_of(label).key == key


def test_a_doubtful_line_is_listed_and_never_guessed():
    (run,) = judged("Simulation\nW = 0.3709\nAverage time: 0.04\nIdle time: 1228\nWq = ???\n")
    assert run.given == {"W": 0.3709} and [x[:6] for x in run.unread] == [
        "line 3",
        "line 4",
        "line 5",
    ]


def test_two_wordings_of_one_measure_that_disagree_are_both_listed():
    (run,) = judged("Simulation\nW = 0.3709\nWq (first) = 0.0391\nWq (second) = 0.24\n")
    assert run.given == {"W": 0.3709} and [x[:6] for x in run.unread] == ["line 3", "line 4"]


@pytest.mark.parametrize("text", ["inf", "-nan", "nan(ind)", "1.#INF", "Infinity"])
def test_what_is_not_finite_is_a_wrong_answer(text, cli):
    (formulas,) = judged(A.replace("0.5", text))
    assert (formulas.verdict, formulas.suspects[0]) == ("inconsistent", "Po")
    assert cli("check", MODEL, f"W={text}").code == 1


OTHER = "Po = 0.166667\nL = 5\nW = 1\nLq = 4.16667\nWq = 0.833333\nrho = 0.833333\n"
BOTH = [(Station(5, 6, 1), 5000), (Station(2, 3, 2), 5000)]


def test_scenarios_are_matched_by_their_echo_or_else_in_order():
    echoing = (
        f"lambda = 5, mu = 6, M = 1, n = 5000\n{OTHER}lambda = 2, mu = 3, M = 2, n = 5000\n{A}{S}"
    )
    assert [r.given["Po"] for r in judged(echoing)] == [0.5, 0.4912]
    for text, scenarios in ((echoing, []), (echoing, BOTH[::-1]), (A + S + OTHER, BOTH[::-1])):
        assert [r.verdict for r in judged(text, scenarios)] == ["consistent"] * 3
    assert "were not judged" in " ".join(judged(A + S + OTHER)[-1].notes)


def test_a_measure_that_begins_with_time_is_no_progress_line():
    first, second = ((formulas + S).replace("Wq =", "Time in queue:") for formulas in (A, OTHER))
    found = judged(first + second, BOTH[::-1])
    assert [each.given["Wq"] for each in found] == [0.041667, 0.0391, 0.833333, 0.0391]


def test_our_own_report_reads_from_a_pipe():
    report = (ROOT / "tests/canned/assignment.out").read_bytes()
    ran = program("check", "--format", "json", stdin=report)
    formulas, run = json.loads(ran.out)["results"]
    assert ran.code == 0 and "unread" not in run and len(formulas["given"]) == 7
    assert (run["given"]["Wq"], run["inputs"]["n"]) == (0.044336, 5000)


def test_the_report_shows_each_line_and_nothing_understood_is_an_error(cli, refusal, tmp_path):
    (tmp_path / "out").write_text(A + S)
    text = words(cli("check --answers", ROOT / "examples/answers.txt", "--", tmp_path / "out").out)
    assert "Wq line 9: Wq = 0.0391" in text and "sharper test" in text
    (tmp_path / "out").write_text("Segmentation fault\n")
    assert "nothing to check" in refusal("check", MODEL, tmp_path / "out")
