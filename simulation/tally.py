"""The general loop's bookkeeping for a run of n arrivals who are all let in."""

from __future__ import annotations

from .customers import Customer
from .outcome import Totals


class Tally(Totals):
    """Is told of every event of a run, in order, and adds up its Totals."""

    def __init__(self) -> None:
        """Begin with nobody present."""
        super().__init__()
        self.open = True  # whether arrivals are still taken
        self.present = 0
        self.last_departure = 0.0

    def arrival(self, customer: Customer, now: float) -> bool:
        """Count an arrival and say whether it is admitted."""
        if not self.present:
            self.idle += now - self.last_departure
        self.present += 1
        self.arrivals += 1
        return True

    def departure(self, customer: Customer, start: float, now: float) -> None:
        """Add up a customer whose service began at `start`."""
        self.present -= 1
        self.last_departure = now
        self.served += 1
        self.service += customer.service
        if start > customer.arrival:
            self.waited += 1
            self.wait += start - customer.arrival

    def abandonment(self, customer: Customer, now: float) -> None:
        """Add up a customer who has given up."""
        self.present -= 1
        self.abandoned += 1
        self.waited += 1
        self.wait += customer.patience

    def close(self) -> Totals:
        """Finish the sums once everyone has left. The run lasts until then."""
        self.length = self.last_departure
        self.line_area, self.busy_area = self.wait, self.service
        return self
