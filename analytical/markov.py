"""The long-run shares of time in the states of a Markov chain.

rates[i][j] leads from state i to j, and every state must be able to reach state 0. The work is
least when linked states have numbers that lie close together.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from math import fsum, sqrt
from operator import mul, sub

Rates = Sequence[Mapping[int, float]]
Move = tuple[int, int]  # from one state to another
Vector = list[float]

MOST_STEPS = 30_000_000  # of elimination; a wider chain is iterated
MOST_WORK = 25_000_000  # of iteration: cycles times moves, with a state counted as five moves
TINY = 1e-150  # stands for anything less, so that nothing is divided by 0


def stationary(rates: Rates) -> list[float]:
    """Give each state's weight beside that of state 0."""
    weights = _eliminate(rates)
    return [weight / weights[0] for weight in weights]


def long_run(rates: Rates) -> list[float]:
    """Give each state's share of time, or raise OverflowError if that is too much work."""
    return _scaled(_eliminate(rates)) if _steps(rates) <= MOST_STEPS else _iterate(rates)


def _scaled(weights: Sequence[float]) -> Vector:
    total = fsum(weights)
    return [weight / total for weight in weights]


def _band(rates: Rates) -> list[int]:
    """Give for each state the lowest one that is linked to it or to a higher state."""
    lowest = [min([state, *row]) for state, row in enumerate(rates)]
    for state in reversed(range(len(rates))):
        for to in rates[state]:
            if state < lowest[to]:
                lowest[to] = state
    for state in reversed(range(len(rates) - 1)):
        lowest[state] = min(lowest[state], lowest[state + 1])
    return lowest


def _steps(rates: Rates) -> int:
    return sum((state - low) ** 2 for state, low in enumerate(_band(rates)))


def _eliminate(rates: Rates) -> Vector:
    """Take the states out one by one, adding the ways through each to those that remain.

    Nothing is subtracted, so small weights keep their digits (Grassmann, Taksar and Heyman, 1985).
    """
    lowest = _band(rates)
    rows: dict[int, Vector] = {}  # a state's rates to those from its lowest to the last
    into = []
    for last in range(len(rates) - 1, 0, -1):
        low = lowest[last]
        for state in range(low, last + 1 - len(rows)):
            rows[state] = [rates[state].get(to, 0.0) for to in range(lowest[state], last + 1)]
        onward = rows.pop(last)[:-1]
        total = max(fsum(onward), TINY)
        shares = [rows[state].pop() / total for state in range(low, last)]
        for state, share in enumerate(shares, low):
            if share:
                row, start = rows[state], low - lowest[state]
                row[start:] = [old + share * rate for old, rate in zip(row[start:], onward)]
        into.append(shares)
    weights = [1.0]
    for shares in reversed(into):
        weights.append(fsum(map(mul, weights[len(weights) - len(shares) :], shares)))
        if weights[-1] > 1e120:  # an overloaded buffer's weights outgrow any float
            weights = [weight / weights[-1] for weight in weights]
    return weights


def _iterate(rows: Rates) -> Vector:
    """Improve a guess until it stops moving, and the flows into and out of the states balance."""
    moves = [(state, to) for state, row in enumerate(rows) for to in row]
    rates = [rate for row in rows for rate in row.values()]
    weights = _scaled([1.0] * len(rows))
    drift = 0.0  # how far the guess has moved since its states were lumped
    near = False  # shortcuts are safe only near the answer
    for cycle in range(MOST_WORK // (len(moves) + 5 * len(rows))):
        if drift > 1.5 or cycle % 70 == 0:  # the best lumps depend on the weights
            level, mixer, drift = _Level(moves, rates, weights), _Mixer(), 0.0
        better = level.improve(rates, weights, 0.2 if near else 0.0)
        change = list(map(sub, better, weights))
        size = fsum(map(abs, change))
        if size < 1e-11 and _imbalance(moves, rates, better) < 1e-11:
            return better
        weights = mixer.mix(better, change) if near else better
        drift += size
        near = size < 0.05 or (near and drift <= 1.5)
    raise OverflowError("its Markov chain takes too long to solve")


class _Mixer:
    """Mixes the last few guesses so that their changes nearly cancel (Anderson acceleration)."""

    def __init__(self) -> None:
        self.last: tuple[Vector, Vector] | None = None
        # Differences between guesses, each with that between their changes, kept orthonormal.
        self.history: deque[tuple[Vector, Vector]] = deque(maxlen=6)

    def mix(self, guess: Vector, change: Vector) -> Vector:
        """Give the next guess, whose weights stay above 0."""
        if self.last:
            step, turn = _less(guess, 1, self.last[0]), _less(change, 1, self.last[1])
            for old_step, old_turn in self.history:
                part = _dot(turn, old_turn)
                step, turn = _less(step, part, old_step), _less(turn, part, old_turn)
            size = sqrt(_dot(turn, turn)) or 1.0
            self.history.append(([x / size for x in step], [x / size for x in turn]))
        self.last = guess, change
        mixed = guess
        for step, turn in self.history:
            mixed = _less(mixed, _dot(change, turn), step)
        return _scaled([max(new, old / 10) for new, old in zip(mixed, guess)])


def _dot(values: Vector, others: Vector) -> float:
    total = 0.0  # added in order, so alike on every Python; fsum is slow on numbers far apart
    for product in map(mul, values, others):
        total += product
    return total


def _less(values: Vector, times: float, others: Vector) -> Vector:
    return [value - times * other for value, other in zip(values, others)]


class _Level:
    """A chain whose closely linked states are lumped into those of a smaller one, and so on down.

    Balancing each state against its neighbours mends the fine errors in a guess at the weights.
    The smaller chain mends the broad ones.
    """

    def __init__(self, moves: list[Move], rates: Vector, weights: Vector) -> None:
        self.moves = moves
        self.into: list[list[tuple[int, int]]] = [[] for _ in weights]  # (source, move's number)
        for number, (source, to) in enumerate(moves):
            self.into[to].append((source, number))
        self.lumps = lumps = _lumps(moves, rates, weights)
        self.between: dict[Move, int] = {}  # numbers the moves between lumps
        self.crossing = [
            (source, number, self.between.setdefault((lumps[source], lumps[to]), len(self.between)))
            for number, (source, to) in enumerate(moves)
            if lumps[source] != lumps[to]
        ]
        lumped, totals = self._lumped(rates, weights)
        wide = _steps(self._rows(lumped, totals)) > 300_000
        self.below = _Level(list(self.between), lumped, totals) if wide else None

    def _rows(self, lumped: Vector, totals: Vector) -> Rates:
        rows: list[dict[int, float]] = [{} for _ in totals]
        for (source, to), rate in zip(self.between, lumped):
            rows[source][to] = rate
        return rows

    def _lumped(self, rates: Vector, weights: Vector) -> tuple[Vector, Vector]:
        """Give the rates between the lumps, and their weights."""
        totals = [0.0] * (max(self.lumps) + 1)
        for lump, weight in zip(self.lumps, weights):
            totals[lump] += weight
        flows = [0.0] * len(self.between)
        for source, number, between in self.crossing:
            flows[between] += weights[source] * rates[number]
        return [flow / totals[lump] for flow, (lump, _) in zip(flows, self.between)], totals

    def _balanced(self, rates: Vector, leaving: Vector, weights: Vector, way: int) -> Vector:
        """Match each state's flow out to its flow in, going up (1) or down (-1) the states."""
        into, weights = self.into, list(weights)
        for state in range(len(weights))[::way]:
            flow = 0.0
            for source, number in into[state]:
                flow += weights[source] * rates[number]
            weights[state] = flow / leaving[state] + TINY
        return weights

    def improve(self, rates: Vector, weights: Vector, stretch: float) -> Vector:
        """Give a better guess at the weights."""
        leaving = [TINY] * len(weights)
        for (source, _), rate in zip(self.moves, rates):
            leaving[source] += rate
        weights = _scaled(self._balanced(rates, leaving, weights, 1))
        lumped, totals = self._lumped(rates, weights)
        if self.below:
            wanted = self.below.improve(lumped, totals, stretch)
        else:
            wanted = _scaled(_eliminate(self._rows(lumped, totals)))
        # Lumps make too little of a broad error, so small corrections are stretched.
        ratios = [new / old for new, old in zip(wanted, totals)]
        scales = [x * (1 + stretch * (x - 1)) if 0.5 < x < 2 else x for x in ratios]
        weights = [weight * scales[lump] for weight, lump in zip(weights, self.lumps)]
        return _scaled(self._balanced(rates, leaving, weights, -1))


def _imbalance(moves: list[Move], rates: Vector, weights: Vector) -> float:
    """Give the share of all flow by which the states' flows in and out differ."""
    flows = [weights[source] * rate for (source, _), rate in zip(moves, rates)]
    gains = [0.0] * len(weights)
    for (source, to), flow in zip(moves, flows):
        gains[source] -= flow
        gains[to] += flow
    return fsum(map(abs, gains)) / fsum(flows)


def _lumps(moves: list[Move], rates: Vector, weights: Vector) -> list[int]:
    """Let each state, the busiest first, gather the neighbours that it trades with most."""
    trade: list[dict[int, float]] = [{} for _ in weights]
    for (source, to), rate in zip(moves, rates):
        trade[source][to] = trade[to][source] = trade[to].get(source, 0.0) + weights[source] * rate
    heads: dict[int, int] = {}
    for state in sorted(range(len(trade)), key=lambda at: -max(trade[at].values())):
        if state not in heads:
            flows = trade[state]
            most = max(flows, key=flows.__getitem__)
            free = [at for at in flows if at not in heads and flows[at] >= flows[most] / 4]
            heads.update(dict.fromkeys([state, *free], state if free else heads[most]))
    numbers: dict[int, int] = {}
    return [numbers.setdefault(heads[state], len(numbers)) for state in range(len(trade))]
