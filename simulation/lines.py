"""A FIFO whose customers give up. Their deadlines stay here, out of the priority queue."""

from __future__ import annotations

from collections import OrderedDict
from heapq import heapify, heappop, heappush

from .customers import Customer


class ImpatientLine:
    """A first-in-first-out line that also knows who will give up next."""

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
