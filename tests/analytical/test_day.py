"""A day's theory, against the steady state, the infinite-server law and matrix exponentials."""

import math

import pytest

from analytical import solve
from analytical.day import FINE, PRECISE, ROUGH, Day
from analytical.evolution import POLES_AND_RESIDUES


def measured(intervals, staff, patience=None, within=None):
    return [stage.measures(staff) for stage in Day(intervals, patience, within).stages(staff)]


@pytest.mark.parametrize("z", [0, -0.3, -2, -1e9])
def test_the_rational_function_is_the_exponential(z):
    value = sum(2 * (residue / (z - pole)).real for pole, residue in POLES_AND_RESIDUES)
    assert value == pytest.approx(math.exp(z), abs=1e-11 if z > -9 else 1e-8)


@pytest.mark.parametrize(
    ("rate", "servers", "patience", "within"),
    [
        (10, 14, None, 0.1),
        (90, 100, None, 0.1),
        (12, 10, 2, 0.5),
        (0.5, 1, None, 45),
        (950, 1000, 1, 0),
    ],
)
def test_a_steady_day_settles_to_the_formulas(rate, servers, patience, within):
    late = measured([(30, rate, 1)] * 12, [servers] * 12, patience, within)[-2]
    exact = solve(rate, 1, servers, patience=patience, within=within).measures
    assert late == pytest.approx({key: exact[key] for key in late}, rel=1e-7) and len(late) >= 7


def test_with_ample_channels_the_mean_present_follows_its_equation():
    rates, mean, present = [5, 40, 0, 12], 2, 0.0
    for rate, result in zip(rates, measured([(3, rate, mean) for rate in rates], [200] * 4)):
        level, decay = rate * mean, math.exp(-3 / mean)
        assert result["L"] == pytest.approx(
            level + (present - level) * (1 - decay) * mean / 3, rel=1e-9
        )
        present = level + (present - level) * decay


@pytest.mark.parametrize(("accuracy", "error"), [(FINE, 1e-6), (ROUGH, 1e-4)])
@pytest.mark.parametrize("length", [1.5, 10])
def test_unchecked_steps_keep_their_accuracy(accuracy, error, length):
    # Calm intervals, a cut in staff, and a surge that carries the distribution far.
    intervals = [(length, rate, 1) for rate in (50, 52, 51, 150, 140, 40)]
    staff = [56, 58, 53, 150, 152, 45]
    days = (Day(intervals, None, 0.1, accuracy=each) for each in (PRECISE, accuracy))
    exact, quick = ([stage.service_level(staff) for stage in day.stages(staff)] for day in days)
    assert quick == pytest.approx(exact, abs=error)


def by_matrices(rates, staff, quits, within, size=22):
    """Give the first two intervals' measures, each of length 1 with mu = 1."""
    import numpy

    def exponential(matrix, time):  # scaling and squaring, in extended precision
        scaled = matrix.astype(numpy.longdouble) * time / 4096
        result = term = numpy.eye(len(matrix), dtype=numpy.longdouble)
        for k in range(1, 12):
            term = term @ scaled / k
            result = result + term
        return numpy.linalg.matrix_power(result, 4096)

    def chain(i):
        q = numpy.zeros((size, size))
        for k in range(size - 1):
            q[k, k + 1], q[k + 1, k] = (
                rates[i],
                min(k + 1, staff[i]) + max(0, k + 1 - staff[i]) * quits,
            )
        return q - numpy.diag(q.sum(axis=1))

    def follow(i, now, time):
        """From each place in line: the chance of having started within a time, and the wait."""
        moved = numpy.eye(size + 1)  # place 0 has started, and the last column adds up the wait
        while time > 0:
            step = time if i == len(staff) - 1 else min(time, i + 1 - now)
            q = numpy.zeros((size + 1, size + 1))
            for j in range(1, size):
                q[j, j - 1], q[j, j], q[j, size] = (
                    staff[i] + (j - 1) * quits,
                    -staff[i] - j * quits,
                    1,
                )
            moved, time, now, i = moved @ exponential(q, step), time - step, i + 1, i + 1
            if time > 0:
                places = [max(0, j - max(0, staff[i] - staff[i - 1])) for j in range(size)]
                moved = moved @ numpy.eye(size + 1)[[*places, size]]
        return moved[:size, 0], moved[:size, size]

    start, found = numpy.eye(size)[0], []
    points, weights = numpy.polynomial.legendre.leggauss(12)
    for i in range(2):
        totals, cut = numpy.zeros(3), 1 - within % 1
        for low, high in ((0, cut), (cut, 1)):
            for point, weight in zip(
                low + (high - low) * (points + 1) / 2, weights * (high - low) / 2
            ):
                chances, place = (
                    start @ exponential(chain(i), point),
                    numpy.maximum(0, numpy.arange(size) - staff[i] + 1),
                )
                place = numpy.minimum(place, size - 1)
                parts = (
                    follow(i, i + point, within)[0][place],
                    follow(i, i + point, 60)[1][place],
                    place > 0,
                )
                totals = totals + weight * (numpy.array(parts) @ chances)
        found.append(dict(zip(("service_level", "Wq", "Pwait"), map(float, totals))))
        stay = [k - max(0, min(k, staff[i]) - staff[i + 1]) for k in range(size)]
        start = start @ exponential(chain(i), 1) @ numpy.eye(size)[stay]
    return found


@pytest.mark.needs("numpy")
@pytest.mark.parametrize(
    ("staff", "patience", "within"),
    [
        ([3, 1, 4, 2], None, 0.3),
        ([1, 4, 0, 2], 0.8, 0.4),
        ([2, 0, 1, 3], None, 1.6),
        ([4, 1, 2, 3], 2, 1.25),
    ],
)
def test_small_days_agree_with_matrix_exponentials(staff, patience, within):
    rates = [2, 1.5, 1, 0.5]
    ours = measured([(1, rate, 1) for rate in rates], staff, patience, within)
    for mine, exact in zip(ours, by_matrices(rates, staff, 1 / (patience or math.inf), within)):
        assert {key: mine[key] for key in exact} == pytest.approx(exact, abs=1e-9)
