"""The `fast` engine: feeds blocks of customers to the kernel and collects its sums."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, MutableSequence
from itertools import chain, repeat
from math import fsum, inf, nan
from sys import maxsize

from ..customers import CustomerBlock, Feed
from ..outcome import Totals
from ..randomness import stream
from . import kernel


class FastRun:
    """The state that one run carries from block to block."""

    def __init__(
        self, feed: Feed, blocks: Iterator[CustomerBlock], starts: MutableSequence[float] | None
    ) -> None:
        """Begin a run. `starts`, if given, receives each customer's start of service."""
        station, stop, backend = feed.station, feed.stop, feed.backend
        self.station, self.stop, self.backend = station, stop, backend
        self.blocks, self.observers, self.starts = blocks, feed.observers(), starts
        refusing = station.capacity or station.pauses or station.join
        self.counting = bool(refusing or self.observers or not stop.includes_drain)
        paces = [station.service_rate / rate for rate, _ in station.each_channel]
        self.paces = backend.block(paces or ([1.0] * station.servers if station.lines else ()))
        self.join = backend.block(station.join)
        self.coins, self.routes = (
            backend.uniforms(stream(feed.seed, purpose, feed.replication)) if needed else None
            for purpose, needed in (("joining", station.join), ("routing", station.lines))
        )
        self.opened = len(self.paces)  # channels in `free`; others are added as customers come
        self.free = backend.heap(self.opened, 0.0)
        self.leaving, self.quitting = backend.heap(1, inf), backend.heap(1, inf)
        self.state = backend.filled(kernel.SHUTS + 1, 0.0)
        self.state[kernel.SHUTS] = stop.time or inf
        self.place = 0, 0  # the next customer and the next look in the block
        self.passed = 0  # customers in the blocks before this one
        self._next_block()

    def run(self) -> Totals:
        """Simulate to the end.

        The kernel adds each customer's whole wait and service as it arrives. The time
        averages therefore gain the backlog at their beginning and lose that at their end.
        """
        stop, state = self.stop, self.state
        opens = line_before = busy_before = line_after = busy_after = 0.0
        if stop.warmup or stop.warmup_time:
            opens = self._advance(stop.warmup) if stop.warmup else self._warm_up_by_time()
            line_before, busy_before = self._backlog(opens)
            state[: kernel.PRESENT] = [0.0] * kernel.PRESENT
        old_served, old_quit_later = self._fates(stop.time) if stop.time else (0, 0)
        ends = self._advance(stop.arrivals - stop.warmup if stop.arrivals else inf)
        arrivals, blocked, quit, waited, late = map(int, state[: kernel.WAIT])
        wait, service, idle = map(float, state[kernel.WAIT : kernel.LOOKS])
        observations, seen, seen_empty = map(int, state[kernel.LOOKS : kernel.PRESENT])
        busy_until = float(state[kernel.BUSY_UNTIL])
        if stop.includes_drain:
            ends = busy_until
        else:
            line_after, busy_after = self._backlog(ends)
        to_serve = arrivals - blocked - quit
        yet_to_quit = 0 if stop.arrivals else self._fates(ends)[1] - old_quit_later
        return Totals(
            arrivals=arrivals,
            blocked=blocked,
            served=to_serve if stop.arrivals else int(state[kernel.DEPARTED]) - old_served,
            abandoned=quit - yet_to_quit,
            waited=waited,
            on_time=to_serve - late,
            wait=wait,
            service=service,
            length=ends - opens,
            idle=idle + max(0.0, ends - busy_until),
            line_area=max(0.0, wait + line_before - line_after),
            busy_area=max(0.0, service + busy_before - busy_after),
            observations=observations,
            seen=seen,
            seen_empty=seen_empty,
            abandoned_later=yet_to_quit,
            carried_over=old_served,
        )

    def _warm_up_by_time(self) -> float:
        """Shut the station at the end of the warm-up, open it again, and give that time."""
        state = self.state
        shuts, state[kernel.SHUTS] = state[kernel.SHUTS], self.stop.warmup_time
        opens = self._advance(inf)
        self.place = ~self.place[0], self.place[1]
        state[kernel.SHUTS], state[kernel.DEPARTED] = shuts, 0.0
        state[kernel.BUSY_UNTIL] = max(state[kernel.BUSY_UNTIL], opens)  # idle time counts from now
        return opens

    def _fates(self, time: float) -> tuple[int, int]:
        """Count those present who will have been served by a time, and who give up after it."""
        gone = sum(leave <= time for leave in self.backend.items(self.leaving))
        quits = [leave for leave in self.backend.items(self.quitting) if leave < inf]
        later = sum(leave > time for leave in quits)
        return gone - (len(quits) - later), later

    def _advance(self, arrivals: float) -> float:
        """Go on until so many arrivals are counted or the station shuts, and give that time."""
        station = self.station
        rules = (
            float(station.capacity or inf),
            float(station.limit(station.within)),
            float(arrivals),
            float(self.stop.departures or inf),
        )
        while True:
            size = len(self.block[0])
            if self.counting:
                self.leaving = self.backend.with_room(self.leaving, size)
                self.quitting = self.backend.with_room(self.quitting, size)
            heaps = self.free, self.leaving, self.quitting
            starts = self.backend.filled(0 if self.starts is None else size, nan)
            self.place = self.backend.kernel.serve(
                self.block,
                self.place,
                heaps,
                rules,
                self.choices,
                self.counting,
                self.state,
                starts,
            )
            if self.starts is not None:
                self.starts[self.passed : self.passed + size] = array("d", starts)
            if self.place[0] < 0:
                return float(self.state[kernel.SHUTS])
            if self.state[kernel.ARRIVALS] == arrivals:
                return float(self.block[0][self.place[0] - 1])
            self.passed += size
            self._next_block()

    def _next_block(self) -> None:
        """Fetch the next customers, and the looks up to the last of them."""
        block, looks = next(self.blocks), self.backend.filled(1, inf)
        if self.observers:
            looks = self.backend.join(self.observers.until(block.times[-1]), looks)
        self.block, self.place = (*block, looks), (0, 0)
        size, none = len(block.times), self.backend.block(())
        coins, routes = (draw(size) if draw else none for draw in (self.coins, self.routes))
        self.choices = self.join, coins, self.paces, routes
        self._open_channels(self.passed + size)

    def _open_channels(self, customers: int) -> None:
        """See that so many customers could each have a channel, if the station has them."""
        most = maxsize if self.station.unlimited else self.station.servers
        if self.opened < min(most, customers):
            used = sorted(self.backend.items(self.free))  # a sorted list is a heap
            self.opened = min(most, 2 * customers)
            self.free = self.backend.heap(self.opened, 0.0)
            self.free[self.opened - len(used) : self.opened] = used

    def _backlog(self, time: float) -> tuple[float, float]:
        """Give the waiting and the service that those present at `time` still have ahead."""
        busy = [free for free in self.backend.items(self.free) if free > time]
        leaving = [leave for leave in self.backend.items(self.leaving) if time < leave < inf]
        # One exact sum, so that the line comes to exactly 0 when nobody is in it.
        waiting = repeat(-time, len(leaving) - len(busy))
        line = fsum(chain(leaving, (-free for free in busy), waiting))
        return line, fsum(free - time for free in busy)
