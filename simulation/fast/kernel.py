"""Everything numba may compile: the variates, the `fast` engine's recursion and its heaps.

It is all plain Python and runs as such on lists. It stays in one file because numba's cache
notices a change only in the file of the function it compiled.
"""

from __future__ import annotations

from bisect import bisect_right
from heapq import heappop, heappush, heapreplace
from math import cos, exp, inf, log, pi, sqrt
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    Floats = list[float]  # a NumPy array when compiled
    Form = tuple[float, float, float]  # what a variate needs to know of its shape, at mean 1


# Each variate overwrites uniforms on [0, 1) with draws and returns how many it made. It uses
# a fixed number of uniforms per attempt, so the draws do not depend on where a block ends.


def exponential(values: Floats, rate: float, form: Form) -> int:
    """Turn each uniform into the interval -(1/rate) * ln(f), with f uniform on (0, 1]."""
    scale = -(1 / rate)
    for i, share in enumerate(values):
        values[i] = scale * log(1.0 - share)
    return len(values)


def lognormal(values: Floats, rate: float, form: Form) -> int:
    """Turn each two uniforms into a lognormal time, by way of a Box-Muller normal."""
    variance = log(1 + form[0] * form[0])  # the form is the CV
    for i in range(len(values) // 2):
        bell = sqrt(-2 * variance * log(1.0 - values[2 * i])) * cos(2 * pi * values[2 * i + 1])
        values[i] = exp(bell - variance / 2) / rate
    return len(values) // 2


def gamma(values: Floats, rate: float, form: Form) -> int:
    """Turn most sets of four uniforms into a gamma time, by Marsaglia and Tsang's method."""
    shape = 1 / (form[0] * form[0])  # the form is the CV
    centre = shape + 2 / 3  # draws with shape + 1, which the method allows for any shape
    width, made = sqrt(9 * centre), 0
    for i in range(0, len(values) - 3, 4):
        bell = sqrt(-2 * log(1.0 - values[i])) * cos(2 * pi * values[i + 1])
        root = 1 + bell / width
        cube, square, chance = root * root * root, bell * bell, 1.0 - values[i + 2]
        if cube > 0 and (
            chance < 1 - 0.0331 * square * square  # their shortcut, which implies the next line
            or log(chance) < square / 2 + centre * (1 - cube + log(cube))
        ):
            values[made] = centre * cube * exp(log(1.0 - values[i + 3]) / shape) / (shape * rate)
            made += 1
    return made


def uniform(values: Floats, rate: float, form: Form) -> int:
    """Stretch each uniform from the shortest time to the longest."""
    low, width = form[0] / rate, (form[1] - form[0]) / rate
    for i, share in enumerate(values):
        values[i] = low + width * share
    return len(values)


def triangular(values: Floats, rate: float, form: Form) -> int:
    """Turn each uniform into the time that has this share of the triangle to its left."""
    low, mode, high = form
    left, right = (high - low) * (mode - low), (high - low) * (high - mode)
    rising = (mode - low) / (high - low)
    for i, share in enumerate(values):
        time = low + sqrt(share * left) if share <= rising else high - sqrt((1 - share) * right)
        values[i] = time / rate
    return len(values)


def normal(values: Floats, rate: float, form: Form) -> int:
    """Turn most pairs of uniforms into a normal time above zero.

    Where the centre is below zero, too few Box-Muller normals would be kept. Robert's method
    (1995) then thins exponential times to the shape of the normal's tail.
    """
    centre, spread, _ = form
    cut = -centre / spread
    slope = (cut + sqrt(cut * cut + 4)) / 2
    made = 0
    for i in range(0, len(values) - 1, 2):
        drawn = -log(1.0 - values[i])
        if centre > 0:
            beyond = sqrt(2 * drawn) * cos(2 * pi * values[i + 1]) - cut
            kept = beyond > 0
        else:
            beyond = drawn / slope
            miss = cut + beyond - slope
            kept = values[i + 1] < exp(-miss * miss / 2)
        if kept:
            values[made] = beyond * spread / rate
            made += 1
    return made


def table(values: Floats, edges: Floats, times: Floats) -> None:
    """Turn each uniform into a table's time. `edges` are the running sums of its chances."""
    for i, share in enumerate(values):
        values[i] = times[bisect_right(edges, share)]


UNIFORMS_PER_DRAW = {
    "exponential": 1, "uniform": 1, "triangular": 1, "lognormal": 2, "normal": 2, "gamma": 4,
}  # fmt: skip

# Places in the state that `serve` carries from block to block. The sums come first.
ARRIVALS, BLOCKED, QUIT, WAITED, LATE, WAIT, SERVICE, IDLE, LOOKS, SEEN, SEEN_EMPTY = range(11)
PRESENT, DEPARTED, BUSY_UNTIL, SHUTS = range(11, 15)


def serve(
    block: tuple[Floats, Floats, Floats, Floats, Floats],
    place: tuple[int, int],
    heaps: tuple[Floats, Floats, Floats],
    rules: tuple[float, float, float, float],
    choices: tuple[Floats, Floats, Floats, Floats],
    counting: bool,
    state: Floats,
    starts: Floats,
) -> tuple[int, int]:
    """Take a block's customers one by one, and return the (customer, look) to go on from.

    This is the Kiefer-Wolfowitz recursion: under first come first served, a customer starts
    when it has arrived and the earliest channel is free, so its whole fate is known at once.
    `free` holds the times at which channels fall free. Only when the number present matters
    (`counting`) does `leaving` hold when each of those present will go, and `quitting` when
    those among them who give up will; both always hold an infinite time too.
    `choices` are empty but for a StandIn. Where it has `paces`, each channel's mean service over
    that of all, `free` is no heap: it lists the channels in order.
    Ends with the block, at `last_arrival`, or with the place ~i, below 0, if the station has shut
    before customer i.
    """
    times, services, patiences, pauses, looks = block
    first, look = place
    free, leaving, quitting = heaps
    capacity, within, last_arrival, last_departure = rules
    impatient, pausing, recording = len(patiences) > 0, len(pauses) > 0, len(starts) > 0
    join, coins, paces, routes = choices
    balking, numbered, routing, channel = len(join) > 0, len(paces) > 0, len(routes) > 0, 0
    arrivals, blocked, quit, waited, late, waits, work, idle = state[:LOOKS]
    looked, seen, seen_empty, present, departed, busy_until, shuts = state[LOOKS:]
    resume = len(times)
    for i in range(first, len(times)):
        now = times[i]
        if counting:
            while True:  # catch up with everyone who leaves, or looks, before this arrival
                leave = leaving[0]
                until = now if now < shuts else shuts
                edge = leave if leave < until else until
                if looks[look] < edge:
                    before = look
                    while looks[look] < edge:
                        look += 1
                    looked += look - before
                    seen += (look - before) * present
                    if present == 0.0:
                        seen_empty += look - before
                if leave > until:
                    break
                heappop(leaving)
                present -= 1.0
                if leave == quitting[0]:
                    heappop(quitting)
                else:
                    departed += 1.0
                    if departed == last_departure:
                        shuts = leave
            if now >= shuts:
                resume = ~i
                break
            if pausing and present >= pauses[i]:
                continue
        arrivals += 1.0
        if numbered:
            channel = int(routes[i] * len(paces)) if routing else 0
            for other in range(1, 0 if routing else len(paces)):  # the first that is free
                if free[channel] > now and free[other] < free[channel]:
                    channel = other
        start = free[channel]
        if present >= capacity or (balking and coins[i] >= join[min(int(present), len(join) - 1)]):
            blocked += 1.0
        elif impatient and start > now and now + patiences[i] <= start:
            quit += 1.0
            waited += 1.0
            waits += patiences[i]
            if counting:
                heappush(leaving, now + patiences[i])
                heappush(quitting, now + patiences[i])
                present += 1.0
        else:
            if start > now:
                waited += 1.0
                waits += start - now
                if start - now > within:
                    late += 1.0
            else:
                start = now
                if now > busy_until:
                    idle += now - busy_until
            if numbered:
                service = services[i] * paces[channel]
                free[channel] = departure = start + service
            else:
                service = services[i]
                departure = start + service
                heapreplace(free, departure)
            work += service
            if departure > busy_until:
                busy_until = departure
            if counting:
                heappush(leaving, departure)
                present += 1.0
            if recording:
                starts[i] = start
        if arrivals == last_arrival:
            resume = i + 1
            break
    sums = (arrivals, blocked, quit, waited, late, waits, work, idle, looked, seen, seen_empty)
    for index, value in enumerate((*sums, present, departed, busy_until, shuts)):
        state[index] = value
    return resume, look


# heapq's three operations for an array, which cannot grow: its last cell holds the heap's
# size, and the cells between are infinite. Compiled code calls these in heapq's place.


def array_replace(heap: Floats, item: float) -> None:
    """Replace the least item of an array heap."""
    size, hole, child = int(heap[-1]), 0, 1
    while child < size:
        child += heap[child + 1] < heap[child]  # no branch: it could not be predicted
        if heap[child] >= item:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = item


def array_push(heap: Floats, item: float) -> None:
    """Add an item to an array heap."""
    hole = int(heap[-1])
    heap[-1] += 1
    while hole > 0 and item < heap[(hole - 1) >> 1]:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole] = item


def array_pop(heap: Floats) -> None:
    """Remove the least item of an array heap that holds two or more."""
    heap[-1] -= 1
    item = heap[int(heap[-1])]
    heap[int(heap[-1])] = inf
    heapreplace(heap, item)


def array_bisect(edges: Floats, share: float) -> int:
    """Count the edges up to `share`, as bisect_right does. The last edge is beyond it."""
    first, size = 0, len(edges)
    while size > 1:
        half = size >> 1
        first += half * (edges[first + half - 1] <= share)  # no branch: it could not be predicted
        size -= half
    return first
