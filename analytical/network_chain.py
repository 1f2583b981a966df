"""The exact Markov chain of a network with capacities and exponential times.

A customer who is blocked after service keeps its channel and its destination. Those blocked
towards one station move on in the order in which they were blocked.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import ceil, fsum, log

from .markov import long_run
from .nodes import Measures, Node

MOST_STATES = 20_000
MOST_MOVES = 400_000  # between states
CUT_ERROR = 1e-8  # bounds the chance of being at a line's cut, times the cut squared

# The number at each station, and each blocked customer's (destination, station). Those with one
# destination stand together, the first to be blocked first.
State = tuple[tuple[int, ...], tuple[tuple[int, int], ...]]


class Overloaded(Exception):
    """The line at `place` grows without end: it is offered `load` times what it can pass on."""

    def __init__(self, place: int, load: float) -> None:
        super().__init__(place, load)
        self.place = place
        self.load = load


def solve_chain(nodes: Sequence[Node]) -> list[Measures]:
    """Give each station's measures, or raise Overloaded, or OverflowError if it is too large."""
    chain = _solved(tuple(nodes))
    return [chain.measures(place) for place in range(len(nodes))]


def chain_numbers_present(nodes: Sequence[Node], most: int) -> list[list[float]]:
    """Give the chances of 0 to `most` at each station, and then in the whole but for think time."""
    chain = _solved(tuple(nodes))
    found = [[0.0] * (most + 1) for _ in range(len(nodes) + 1)]
    for (counts, _), share in zip(chain.states, chain.shares):
        whole = sum(count for count, x in zip(counts, nodes) if x.servers or not x.population)
        for chances, count in zip(found, (*counts, whole)):
            if count <= most:
                chances[count] += share
    return found


@lru_cache(maxsize=1)  # the chances are asked for straight after the measures
def _solved(nodes: tuple[Node, ...]) -> _Chain:
    """Solve a network's chain."""
    population = sum(node.population for node in nodes)
    room = [node.capacity or population or 12 for node in nodes]
    chain = _Chain(nodes, room) if population else _cut_far_enough(nodes, room)
    if chain.endless:
        place = max(chain.endless, key=chain.load)
        raise Overloaded(place, max(chain.load(place), 1.0))
    return chain


def _cut_far_enough(nodes: Sequence[Node], room: list[int], endless: Sequence[int] = ()) -> _Chain:
    """Solve an open network, moving the cuts of its unlimited lines out until they do not matter.

    A line that is often at its cut is tried as endless. It stays so if it then gains on average.
    """
    lines = [at for at, node in enumerate(nodes) if not node.capacity and at not in endless]
    untried = set(lines)
    while True:
        chain = _Chain(nodes, room, endless)
        cuts = {place: chain.next_cut(place) for place in lines}
        if all(cut == room[place] for place, cut in cuts.items()):
            return chain
        for place in lines:
            servers, at_cut = nodes[place].servers, chain.chances(place)[-1]
            if not servers:  # a delay has no last channel: it is endless if some are always blocked
                if at_cut > 0.01 and chain.unblocked(place) < 1e-6:
                    chain.endless = [*endless, place]
                    return chain
            elif place in untried and at_cut * (room[place] - servers) > 0.5:
                untried.remove(place)
                trial = _cut_far_enough(nodes, room, [*endless, place])
                if trial.load(place) > 1 - 1e-9:
                    return trial
        room = [cuts.get(place, size) for place, size in enumerate(room)]


class _Chain:
    """A solved chain with `room` places at each station. An `endless` line never runs out."""

    def __init__(self, nodes: Sequence[Node], room: list[int], endless: Sequence[int] = ()) -> None:
        self.nodes, self.room, self.endless = nodes, room, endless
        self.exits = [node.leaving for node in nodes]
        self.states = [self._start()]
        numbers = {self.states[0]: 0}
        rates: list[dict[int, float]] = []
        moves = 0
        for state in self.states:  # grows as new states are found
            row: dict[int, float] = {}
            for rate, after in self._moves(state):
                number = numbers.setdefault(after, len(numbers))
                if number == len(self.states):
                    self.states.append(after)
                if number != len(rates):
                    row[number] = row.get(number, 0.0) + rate
            rates.append(row)
            moves += len(row)
            if len(numbers) > MOST_STATES:
                raise OverflowError(f"its Markov chain has over {MOST_STATES:,} states")
            if moves > MOST_MOVES:
                raise OverflowError(f"its Markov chain has over {MOST_MOVES:,} transitions")
        self.shares = long_run(rates)
        # For each station, the chance of each (number there, number of those who are blocked).
        self.seen: list[dict[tuple[int, int], float]] = [defaultdict(float) for _ in nodes]
        for (counts, blocked), share in zip(self.states, self.shares):
            held = [place for _, place in blocked]
            for place, count in enumerate(counts):
                self.seen[place][count, held.count(place)] += share
        self.serving = [
            fsum(share * (min(n, node.servers or n) - held) for (n, held), share in seen.items())
            for node, seen in zip(nodes, self.seen)
        ]

    def _start(self) -> State:
        counts = [(x.servers or 0) * (at in self.endless) for at, x in enumerate(self.nodes)]
        left = sum(node.population for node in self.nodes)
        for place in sorted(range(len(counts)), key=lambda at: not self.nodes[at].population):
            placed = min(left, self.room[place])
            counts[place] += placed
            left -= placed
        return tuple(counts), ()

    def _ending(self, state: State, place: int) -> float:
        """Give the rate at which services end at a station."""
        node, count = self.nodes[place], state[0][place]
        held = [at for _, at in state[1]].count(place)
        return (min(count, node.servers or count) - held) * node.service_rate

    def _moves(self, state: State) -> Iterator[tuple[float, State]]:
        counts, blocked = state
        for place, node in enumerate(self.nodes):
            if node.arrival_rate and counts[place] < self.room[place]:
                yield node.arrival_rate, self._after(state, None, place)
            rate = counts[place] and self._ending(state, place)
            if rate and self.exits[place]:
                yield rate * self.exits[place], self._after(state, place, None)
            for to, chance in node.routes if rate else ():
                if to == place or not chance:
                    continue
                if counts[to] < self.room[to]:
                    yield rate * chance, self._after(state, place, to)
                elif self.nodes[to].blocks and self.nodes[to].capacity:
                    waiting = sorted([*blocked, (to, place)], key=lambda pair: pair[0])
                    yield rate * chance, (counts, tuple(waiting))
                else:
                    yield rate * chance, self._after(state, place, None)

    def _after(self, state: State, source: int | None, to: int | None) -> State:
        """Move one customer, with None for outside. Whoever waits for its place takes it."""
        counts, blocked = list(state[0]), state[1]
        if to is not None and to not in self.endless:
            counts[to] += 1
        while blocked and source in (wanted := [place for place, _ in blocked]):
            first = wanted.index(source)
            source, blocked = blocked[first][1], blocked[:first] + blocked[first + 1 :]
        if source is not None and source not in self.endless:
            counts[source] -= 1
        return tuple(counts), blocked

    def chances(self, place: int) -> list[float]:
        """Give the chance of each number at a station, up to its room."""
        chances = [0.0] * (self.room[place] + 1)
        for (count, _), share in self.seen[place].items():
            chances[count] += share
        return chances

    def unblocked(self, place: int) -> float:
        """Give the chance that nobody at a station is blocked."""
        return fsum(share for (_, held), share in self.seen[place].items() if not held)

    def next_cut(self, place: int) -> int:
        """Say where to cut a line, going by how fast its chances fall."""
        chances, cut = self.chances(place), self.room[place]
        excess = chances[cut] * cut**2 / CUT_ERROR
        if excess <= 1:
            return cut
        near, far = cut // 2, cut * 3 // 4  # clear of both ends, which bend the fall
        if not chances[near] > chances[far] * 1.01 > 0:
            return 2 * cut
        fall = log(chances[near] / chances[far]) / (far - near)
        guess = cut + log(excess) / fall
        return min(ceil(guess + 2 * log(2 * guess / cut) / fall), 4 * cut)

    def _sent(self, place: int) -> list[float]:
        """Give the rate at which each station sends customers to this one."""
        return [
            serving * node.service_rate * dict(node.routes).get(place, 0.0)
            for node, serving in zip(self.nodes, self.serving)
        ]

    def load(self, place: int) -> float:
        """Give the rate at which customers come from elsewhere, over that at which they go."""
        node, sent = self.nodes[place], self._sent(place)
        going = self.serving[place] * node.service_rate - sent.pop(place)
        return fsum([node.arrival_rate, *sent]) / going

    def _lost(self, place: int) -> float:
        node = self.nodes[place]
        senders = [] if node.blocks else [at for at, rate in enumerate(self._sent(place)) if rate]
        chances = {at: dict(self.nodes[at].routes)[place] for at in senders if at != place}
        return fsum(
            share
            * fsum([node.arrival_rate, *(self._ending(state, at) * chances[at] for at in chances)])
            for state, share in zip(self.states, self.shares)
            if state[0][place] == node.capacity
        )

    def measures(self, place: int) -> Measures:
        """Give a station's measures."""
        node, seen = self.nodes[place], self.seen[place].items()
        has_room = fsum(share for (n, _), share in seen if n != node.capacity)
        found = {
            "L": fsum(share * n for (n, _), share in seen),
            "Lq": fsum(share * max(n - (node.servers or n), 0) for (n, _), share in seen),
            "throughput": self.serving[place] * node.service_rate,
            "admitted": node.arrival_rate * has_room,
            "offered": fsum([node.arrival_rate, *self._sent(place)]),
        }
        if node.capacity:
            found["Pblock"] = self._lost(place) / (found["offered"] or 1.0)
        if node.servers:
            found["rho"] = self.serving[place] / node.servers
            onward = [self.nodes[to] for to, _ in node.routes if to != place]
            if any(other.blocks and other.capacity for other in onward):
                found["blocked"] = fsum(share * held for (_, held), share in seen) / node.servers
        return found
