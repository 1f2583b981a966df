"""The four answers in every form, from a file and from a pipe."""

import json
import random
from fractions import Fraction

import pytest

from tests.support import ANSWERS, program, words
from waitline import InputError
from waitline.core.inputs import numbers
from waitline.core.inputs.answer_file import read_answers
from waitline.core.inputs.text import lines

CLEAN = {"n": 5000, "lambda": 2, "mu": 3, "M": 2}
FORMS = [
    b"5000\r\n2\r\n3\r\n2\r\n",
    b"5000\r2\r3\r2\r",
    b"5000\n2\n3\n2",
    b"\xef\xbb\xbf5000\n2\n3\n2\n",
    *("\ufeff5000\r\n2\r\n3\r\n2\r\n".encode(codec) for codec in ("utf-16-le", "utf-16-be")),
    "5000\n2\n3\n2\n".encode("utf-16-le"),
    b"# caf\xe9 \x85 7\n5000\n\xa02\n\xb5 = 3 # \x93rate\x94\n2\n",
    "\n\n 5000 \n\t2\u00a0\n\n3\n\uff12\n\n\x1a".encode(),
    *(gap.join(["5000", "2", "3", "2"]).encode() for gap in (" ", "\t", ",", ";", ", ", " , ")),
    b"5,000 2,0 3 2",
    b"5000;2,0;3,0;2",
    b"5000 2\n3 2\n",
    b"M = 2\nMU=3\nLambda: 2\nN = 5000\n",
    "n: 5000\n\u03bb: 2\n\u03bc: 3\nm: 2\n".encode(),
    b"n = 5000\nlambda (l) = 2\nmu (m) = 3\nM = 2\n",
    b"n=5,000, lambda=2, mu=3, M=2\n",
    b"arrival rate 2; service_rate = 3\n5000\n2\n",
    b"5e3\n2,0\n6 / 2\n2.0\n",
    "5\u00a0000\n6/3\n+3.\n2\n".encode(),
]


@pytest.fixture
def read(tmp_path):
    def from_file(data, order=None):
        (tmp_path / "a.txt").write_bytes(data)
        return read_answers(str(tmp_path / "a.txt"), order)

    return from_file


@pytest.fixture(scope="module")
def clean_run():
    return program(stdin=ANSWERS)


@pytest.mark.parametrize("data", FORMS)
def test_every_form_reads_as_the_clean_one(data, read, clean_run):
    assert read(data) == [(CLEAN, [])]
    assert program(stdin=data) == clean_run


@pytest.mark.parametrize("data", FORMS)
def test_lines_do_not_depend_on_where_a_read_ends(data):
    assert list(lines([bytes([byte]) for byte in data], "x")) == list(lines([data], "x"))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("5000\n1,500\n3\n2", "line 2: lambda = '1,500': could be 1500 or 1.5"),
        ("5.000\n2\n3\n2", "line 1: n = '5.000': could be 5000 or 5"),
        ("1 500\n2\n3\n2", "could be the one number 1500 or 2 values"),
        ("100,200,300,400", "or 4 values"),
        ("5000\n0\n3\n2", "line 2: lambda = '0': must be above 0"),
        ("5000\n2\n-3\n2", "line 3: mu"),
        ("nan\n2\n3\n2", "line 1: n = 'nan'"),
        ("5000\ninf\n3\n2", "line 2: lambda = 'inf'"),
        ("5000\n2\n3\n2.5", "line 4: M = '2.5': must be a whole number"),
        ("5000\n2\n1/0\n2", "divides by zero"),
        ("5000\n10\u00b2\n3\n2", "not a number"),
        ("5000\n20%\n3\n2", "percentage"),
        ("5000\n1e999999999\n3\n2", "too large"),
        ("1000000000001\n2\n3\n2", "1e12"),
        ("5000\n2\n3\n1000001", "1,000,000"),
        ("5000\n2\n", "mu and M are missing"),
        ("", "n, lambda, mu and M are missing"),
        ("lamda = 2\n5000\n3\n2", "line 1: 'lamda' is not a label"),
        ("n=1\nm=3\nM=2\nlambda=2", "line 3: M is given twice"),
        ("5000\n2\n3\n2\n7\n", "ends early"),
        ("#" + "x" * 10_000, "10,000 characters"),
        ("#\n" * 500_001, "1 MB"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_a_bad_file_is_refused_with_its_line(data, message, read):
    with pytest.raises(InputError) as caught:
        read(data.encode())
    assert message in str(caught.value) and "a.txt" in str(caught.value)


@pytest.mark.parametrize(
    "title", ["Queue input", "Test case 1", "Project 2: data", "2024 fall term"]
)
def test_a_title_is_skipped(title, read):
    assert read(title.encode() + b"\n" + ANSWERS) == [(CLEAN, [])]


def test_rates_first_is_recognised_in_a_file_and_can_be_overridden(read):
    ((values, notes),) = read(b"2\n3\n2\n5000")
    assert values == CLEAN and "lambda, mu, M, n" in notes[0]
    assert read(b"0.5 1 2 30")[0].values == {"lambda": 0.5, "mu": 1, "M": 2, "n": 30}
    assert read(b"mu,lambda,n,M\n3,2,5000,2") == [(CLEAN, [])]
    few = [({"n": 2, "lambda": 3, "mu": 2, "M": 5000}, [])]
    assert (
        read(b"2 3 2 5000", ("n", "lambda", "mu", "M"))
        == read(b"n=2 3 2 5000".replace(b" ", b"\n"))
        == few
    )
    assert read(b"3 2 3 5")[0].values["n"] == 3


def test_on_standard_input_the_prompts_order_holds_with_a_warning():
    ran = program("--format", "json", stdin=b"2\n3\n2\n5000")
    assert json.loads(ran.out)["results"][0]["inputs"]["servers"] == 5000
    assert "--order lambda,mu,M,n" in ran.err
    assert "--order lambda,mu,M,n" in program(stdin=b"0.5\n3\n2\n5000").err
    ordered = program("--order", "lambda,mu,M,n", "--format", "json", stdin=b"2\n3\n2\n5000")
    assert (
        ordered.out == program("--format", "json", stdin=ANSWERS).out and "Warn" not in ordered.err
    )


def test_a_bad_answer_is_asked_again(clean_run):
    ran = program(stdin=b"5000\n1,500\n2\n3\n2.5\n2\n")
    assert ran.out.count("(lambda): ") == ran.out.count("(M): ") == 2
    assert ran.code == 0 and ran.err.count("\n") == 2 and "1500 or 1.5" in ran.err
    assert ran.out.partition("Waitline")[2] == clean_run.out.partition("Waitline")[2]


def test_input_that_ends_early_says_what_is_missing():
    ran = program(stdin=b"5000\n2\n")
    assert ran.code == 2 and "mu and M are missing" in words(ran.err)


@pytest.mark.parametrize(
    ("tail", "lengths", "code"),
    [
        (b"2100 2 3 2\n", [5000, 2100], 0),
        (b"y\n2100\n2\n3\n2\nn\n7 7 7 7\n", [5000, 2100], 0),
        (b"\nQ\nanything", [5000], 0),
        (b"y\n", [5000], 0),
        (b"2100 2 3 2 2200 2 3 2", [5000, 2100, 2200], 0),
        (b"2100\n2\n", [5000], 2),
    ],
)
def test_further_groups_are_further_scenarios(tail, lengths, code):
    ran = program("--format", "json", stdin=ANSWERS + tail)
    assert [entry["inputs"]["n"] for entry in json.loads(ran.out)["results"]] == lengths
    assert ran.code == code


@pytest.mark.parametrize(
    ("text", "value"),
    [("0,500", "1/2"), ("1234,500", "2469/2"), ("1.500", "3/2"), ("1,234.5", "2469/2"),
     ("1.234,5", "2469/2"), ("1.000.000", "1000000"), ("1_000", "1000"), ("1e3/2.5", "400")],
)  # fmt: skip
def test_unambiguous_numbers(text, value):
    assert numbers.exact(text) == Fraction(value)


def test_ranges_are_inclusive_and_exact():
    assert numbers.LOAD.read_range("0.1:30%:0.1") == [0.1, 0.2, 0.3]
    assert numbers.CHANNELS.read_range("2:4") == [2, 3, 4]


def test_scrambled_files_give_a_result_or_a_clear_error(read):
    source, results = random.Random(1), 0
    for _ in range(1500):
        data = bytearray(source.choice(FORMS))
        for _ in range(source.randrange(1, 4)):
            place = source.randrange(len(data) + 1)
            data[place : place + source.randrange(2)] = source.choices(
                b"019,.;e/=#\n \0\xff-n", k=1
            )
        try:
            results += all(min(values.values()) > 0 for values, _ in read(bytes(data)))
        except InputError as error:
            assert "a.txt" in str(error) and "\n" not in str(error)
    assert results > 100
