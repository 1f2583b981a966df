"""day.py's loop where nobody gives up, on plain numbers, with the same sums to the last bit.

Like kernel.py it is plain Python that numba may compile, so it calls nothing in another file.
"""

from __future__ import annotations

from heapq import heappop, heappush
from math import inf, log
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    Floats = list[float]  # a NumPy array when compiled

PRIME = 2**31 - 1
# An interval's sums stand in a row, in this order.
FIELDS = (
    "arrivals", "waited", "on_time", "abandoned", "wait", "service", "present_area", "line_area",
    "busy_area",
)  # fmt: skip
ARRIVALS, WAITED, ON_TIME, ABANDONED, WAIT, SERVICE, PRESENT, LINE, BUSY, ROW = range(10)


def leaving_order(number: int, a: int, b: int) -> int:
    """Give a customer's place in a random order. The channels of the last ones leave.

    Under another staffing the same customers keep their order, so the two differ less by chance.
    """
    x = (a * number + b) % PRIME
    square = x * x % PRIME
    return square * square % PRIME * x % PRIME


def arrive_in_turn(values: Floats, lengths: Floats, rates: Floats, sums: Floats) -> int:
    """Overwrite uniforms with arrival times, and count them; or give -1 if they are too few."""
    made = used = 0
    begins = 0.0
    for index, rate in enumerate(rates):
        now, ends, before = begins, begins + lengths[index], made
        while rate:
            if used + 1 >= len(values):
                return -1
            now += -(1.0 / rate) * log(1.0 - values[used])
            used += 1
            if now >= ends:
                break
            values[made] = now
            made += 1
        sums[index * ROW + ARRIVALS], begins = made - before, ends
    values[made] = inf
    return made


def serve_in_turn(
    times: Floats,
    services: Floats,
    intervals: tuple[Floats, Floats, Floats],
    uniforms: Floats,
    sums: Floats,
) -> None:
    """Add up the areas. Overwrite each time with the wait, and each service with its length."""
    lengths, means, staff = intervals
    departures, leaving = [(inf, -1)], [False] * len(services)
    came = head = present = on_duty = 0  # those from `head` up to `came` are in line
    ends = 0.0
    for index, length in enumerate(lengths):
        now, ends, mean, servers = ends, ends + length, means[index], int(staff[index])
        if on_duty > servers:
            a, b = int(uniforms[2 * index] * PRIME), int(uniforms[2 * index + 1] * PRIME)
            order = [
                (leaving_order(k + 1, a, b), k) for _, k in departures if k >= 0 and not leaving[k]
            ]
            for _, customer in sorted(order)[servers:]:
                leaving[customer] = True
            on_duty = servers
        everyone, line, busy = present * length, (came - head) * length, on_duty * length
        while True:
            while head < came and on_duty < servers:
                times[head], services[head] = now - times[head], services[head] * mean
                heappush(departures, (now + services[head], head))
                line, busy = line - (ends - now), busy + (ends - now)
                head, on_duty = head + 1, on_duty + 1
            now = times[came]
            if departures[0][0] <= now:
                if departures[0][0] >= ends:
                    break
                now, customer = heappop(departures)
                present, everyone = present - 1, everyone - (ends - now)
                if not leaving[customer]:
                    on_duty, busy = on_duty - 1, busy - (ends - now)
            elif now < ends:
                came, present = came + 1, present + 1
                everyone, line = everyone + (ends - now), line + (ends - now)
            else:
                break
        row = index * ROW
        sums[row + PRESENT], sums[row + LINE], sums[row + BUSY] = everyone, line, busy
    while head < came:  # the last staff clears the line
        now, customer = heappop(departures)
        if not leaving[customer]:
            times[head], services[head] = now - times[head], services[head] * means[-1]
            heappush(departures, (now + services[head], head))
            head += 1


def add_up(waits: Floats, services: Floats, within: float, sums: Floats) -> None:
    """Add each customer to the interval in which it arrived."""
    first = 0
    for row in range(0, len(sums), ROW):
        last = first + int(sums[row + ARRIVALS])
        waited = late = 0
        wait = service = 0.0
        for customer in range(first, last):
            service += services[customer]
            if waits[customer] > 0:
                waited, wait = waited + 1, wait + waits[customer]
                late += waits[customer] > within
        sums[row + WAITED], sums[row + ON_TIME] = waited, last - first - late
        sums[row + WAIT], sums[row + SERVICE], first = wait, service, last
