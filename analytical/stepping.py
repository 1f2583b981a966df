"""One step in time of the number present at a station, for evolution.py.

Over a step h the distribution is multiplied by exp(Q h). That is replaced by a rational function
of order 15, which takes four tridiagonal solves however many events the step holds.
Uniformization needs a pass for each event, and a large centre has thousands in a half hour.

This is plain Python that numba may compile, so it calls nothing in another file. In the loops a
complex number stands first, since Python would otherwise try the float's arithmetic and fail.
"""

from __future__ import annotations

from collections.abc import Sequence

# exp(z) is nearly the sum of 2 Re(residue / (z - pole)): its (7, 8) Pade approximant.
POLES_AND_RESIDUES = (
    (10.169446006657514 + 1.6492017968222277j, 2612.6208468682107 - 13549.06014743892j),
    (9.40637121369074 + 4.969217287623294j, -3848.544415437437 + 5690.315433804313j),
    (7.738688146830548 + 8.370879306237983j, 1334.8647374600173 - 702.4310104980137j),
    (4.685494632821197 + 12.01057859981379j, -94.9411688907913 - 25.47666248176777j),
)


def step_on(
    start: Sequence[float],
    first: int,
    rates: tuple[float, int, float, float],
    time: float,
    steps: int,
    checked: bool,
) -> tuple[list[float], list[float], float]:
    """Give the chances after a time, the time spent in each state, and a bound on the error.

    The states run from `first`, and turn back at both ends. The time is cut into equal `steps`.
    If they are `checked`, the error is how far one whole step lands from them.
    """
    birth, servers, speed, quit_rate = rates
    chances = list(start)
    deaths = [
        k * speed if k < servers else servers * speed + (k - servers) * quit_rate
        for k in range(first, first + len(start))
    ]
    deaths[0] = 0.0
    spent, error = [0.0] * len(start), 0.0
    end = jump(chances, birth, deaths, time / steps, steps, spent)
    if checked:
        for one, several in zip(jump(chances, birth, deaths, time, 1, spent[:0]), end):
            error += abs(one - several)
    return end, spent, error


def jump(
    start: list[float],
    birth: float,
    deaths: list[float],
    step: float,
    steps: int,
    spent: list[float],
) -> list[float]:
    """Take some equal steps and give the end. Add the time in each state to `spent`, if any."""
    up, downs = birth * step, [death * step for death in deaths]
    factors = [factorise(pole, up, downs) for pole, _ in POLES_AND_RESIDUES]
    w, x, y, z = [-2 * residue for _, residue in POLES_AND_RESIDUES]
    p, q, r, s = [-2 * step * residue / pole for pole, residue in POLES_AND_RESIDUES]
    for _ in range(steps):
        a, b, c, d = [solve(start, up, pivots, ratios) for pivots, ratios in factors]
        start = [(w * i + x * j + y * k + z * m).real for i, j, k, m in zip(a, b, c, d)]
        spent[:] = [
            time + (p * i + q * j + r * k + s * m).real
            for time, i, j, k, m in zip(spent, a, b, c, d)
        ]
    return start


def factorise(pole: complex, up: float, downs: list[float]) -> tuple[list[complex], list[complex]]:
    """Eliminate upwards in pole - Q h. Give the pivots' reciprocals, and the ratios left over."""
    pivots = []
    ratios = []
    ratio, shifted = 0j, pole + up
    for down, above in zip(downs, downs[1:]):
        pivot = (1 + 0j) / (shifted + down - ratio * up)
        ratio = pivot * above
        pivots.append(pivot)
        ratios.append(ratio)
    pivots.append(1 / (pole + downs[-1] - up * ratio))  # nobody arrives in the last state
    ratios.append(0j)
    return pivots, ratios


def solve(
    start: list[float], up: float, pivots: list[complex], ratios: list[complex]
) -> list[complex]:
    """Solve (pole - Q h) x = start: substitute upwards, and then downwards."""
    values = []
    value = 0j
    for chance, pivot in zip(start, pivots):
        value = (value * up + chance) * pivot
        values.append(value)
    solved = []
    value = 0j
    for own, ratio in zip(values[::-1], ratios[::-1]):
        value = own + ratio * value
        solved.append(value)
    return solved[::-1]
