"""Lines that are more than a FIFO: with patience, with priorities, or one for each channel."""

from __future__ import annotations

from collections import OrderedDict, deque
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import Union

from .customers import Customer
from .station import Station


class ImpatientLine:
    """A first-in-first-out line that also knows who will give up next.

    The deadlines stay here, out of the priority queue.
    """

    def __init__(self) -> None:
        """Start empty."""
        self._waiting: OrderedDict[int, Customer] = OrderedDict()
        self._deadlines: list[tuple[float, int]] = []  # may still list those now in service

    def __len__(self) -> int:
        """Count those waiting."""
        return len(self._waiting)

    def append(self, customer: Customer) -> None:
        """Put a customer at the back."""
        if len(self._deadlines) > 2 * len(self._waiting) + 16:  # keeps memory with the line
            self._deadlines = [entry for entry in self._deadlines if entry[1] in self._waiting]
            heapify(self._deadlines)
        self._waiting[customer.number] = customer
        heappush(self._deadlines, (customer.arrival + customer.patience, customer.number))

    def popleft(self) -> Customer:
        """Take the customer at the head."""
        return self._waiting.popitem(last=False)[1]

    def deadline(self) -> float:
        """Give the time at which the next customer gives up. Someone must be waiting."""
        while self._deadlines[0][1] not in self._waiting:
            heappop(self._deadlines)
        return self._deadlines[0][0]

    def give_up(self) -> Customer:
        """Take out the customer whose time `deadline` has just given."""
        return self._waiting.pop(heappop(self._deadlines)[1])


class Lines:
    """Several lines, seen as one by whoever counts them or waits for a deadline."""

    def __init__(self, each: Sequence[Line]) -> None:
        """Take the lines, empty."""
        self.each = each
        self._impatient = [line for line in each if not isinstance(line, deque)]

    def __len__(self) -> int:
        """Count those waiting."""
        return sum(map(len, self.each))

    def deadline(self) -> float:
        """Give the time at which the next customer gives up. Someone must be waiting."""
        return min(line.deadline() for line in self._impatient if line)

    def give_up(self) -> Customer:
        """Take out the customer whose time `deadline` has just given."""
        return min(filter(None, self._impatient), key=lambda line: line.deadline()).give_up()


class RankedLine(Lines):
    """A line for each class. The head of the highest class that has anyone goes first."""

    def append(self, customer: Customer) -> None:
        """Put a customer at the back of its class."""
        self.each[customer.rank].append(customer)

    def put_back(self, customer: Customer) -> None:
        """Put an interrupted customer at the head of its class."""
        line = self.each[customer.rank]
        assert isinstance(line, deque)  # Station refuses preemption with patience
        line.appendleft(customer)

    def popleft(self) -> Customer:
        """Take the customer who is next."""
        return next(line for line in self.each if line).popleft()


Line = Union["deque[Customer]", ImpatientLine, RankedLine]


def line_for(station: Station) -> Line:
    """Give an empty line of the simplest kind that will do."""
    kind = ImpatientLine if station.patience else deque[Customer]
    return RankedLine([kind() for _ in station.priorities]) if station.priorities else kind()
