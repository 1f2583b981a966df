"""The standard components: Source, Fifo, Server, Router and Sink."""

from __future__ import annotations

from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import fsum

from ..randomness import stream
from ..variates import draws
from .components import Component, Input, Network, Output, Timer


@dataclass
class Packet:
    """What travels through a network."""

    sequence: int
    arrival: float
    departure: float | None = None  # set by the Sink
    # Time spent in Fifos and Servers, added up there: beside a huge clock, departure - arrival
    # is too coarse to show it.
    held: float = 0.0


class Source(Component):
    """Sends packets from `output` at random intervals."""

    def __init__(
        self, network: Network, name: str, rate: float, distribution: str = "exponential"
    ) -> None:
        """Make `rate` packets per unit of time on average."""
        super().__init__(network, name)
        self.output = Output(self, "output", Packet)
        self.sent = 0
        self._intervals = draws(rate, distribution, seed=network.seed, purpose=f"{name} arrivals")
        self._timer = Timer(self, self._send)

    def start(self) -> None:
        """Wait for the first packet."""
        self._timer.set(next(self._intervals))

    def _send(self) -> None:
        """Send a packet and wait for the next."""
        now = self.network.now
        self.sent += 1
        self.note("sends packet %d", self.sent)
        self.output.send(Packet(self.sent, now))
        self._timer.set(now + next(self._intervals))


class Server(Component):
    """Holds one packet at a time from `input`, passes it to `output`, then signals `free`."""

    def __init__(
        self, network: Network, name: str, rate: float, distribution: str = "exponential"
    ) -> None:
        """Serve `rate` packets per unit of busy time on average."""
        super().__init__(network, name)
        self.input = Input(self, "input", Packet, self._begin)
        self.output = Output(self, "output", Packet)
        self.free = Output(self, "free", str)  # sends the server's name
        self.busy_time = 0.0
        self._services = draws(rate, distribution, seed=network.seed, purpose=f"{name} service")
        self._timer = Timer(self, self._finish)
        self._job: tuple[Packet, float, float] | None = None  # (packet, start, service time)

    def stop(self) -> None:
        """Count the part of a service that was under way."""
        if self._job:
            self.busy_time += self.network.now - self._job[1]

    def _begin(self, packet: Packet) -> None:
        """Start serving a packet."""
        if self._job:
            raise ValueError(f"{self.name} got a packet while busy; put a Fifo in front of it")
        self.note("starts packet %d", packet.sequence)
        now, service = self.network.now, next(self._services)
        self._job = packet, now, service
        self._timer.set(now + service)

    def _finish(self) -> None:
        """Pass the packet on and ask for another."""
        assert self._job
        (packet, _, service), self._job = self._job, None
        self.busy_time += service
        packet.held += service
        self.output.send(packet)
        self.free.send(self.name)


class Fifo(Component):
    """Keeps packets from `input` in order until one of its servers signals that it is free."""

    def __init__(self, network: Network, name: str, length: int | None = None) -> None:
        """Drop a packet when `length` are waiting. Those in service do not count."""
        if length is not None and length < 0:
            raise ValueError(f"{name} has length {length}; it must be 0 or more")
        super().__init__(network, name)
        self.input = Input(self, "input", Packet, self._arrive)
        self.free = Input(self, "free", str, self._release)
        self.dropped = 0
        self._length = length
        self._waiting: deque[tuple[Packet, float]] = deque()
        self._outputs: dict[str, Output[Packet]] = {}
        self._idle: deque[str] = deque()

    def feed(self, *servers: Server) -> None:
        """Connect servers: a new output to each one's `input`, and its `free` to this one's."""
        for server in servers:
            self._outputs[server.name] = Output(self, f"to {server.name}", Packet)
            self.network.connect(self._outputs[server.name], server.input)
            self.network.connect(server.free, self.free)
            self._idle.append(server.name)

    def _arrive(self, packet: Packet) -> None:
        """Pass a packet on, keep it or drop it."""
        if self._idle:
            self._outputs[self._idle.popleft()].send(packet)
        elif len(self._waiting) == self._length:
            self.dropped += 1
            self.note("drops packet %d", packet.sequence)
        else:
            self._waiting.append((packet, self.network.now))
            self.note("keeps packet %d (%d waiting)", packet.sequence, len(self._waiting))

    def _release(self, server: str) -> None:
        """Give a server that has fallen free the packet at the head, if there is one."""
        if self._waiting:
            packet, since = self._waiting.popleft()
            packet.held += self.network.now - since
            self._outputs[server].send(packet)
        else:
            self._idle.append(server)


class Router(Component):
    """Sends each packet from `input` to one of its `outputs`, chosen at random."""

    def __init__(self, network: Network, name: str, chances: Sequence[float]) -> None:
        """Make an output for each of the `chances`, which must sum to 1."""
        if not abs(fsum(chances) - 1) < 1e-9 or min(chances) < 0:
            raise ValueError(f"the chances of {name} must be 0 or more and sum to 1")
        super().__init__(network, name)
        self.input = Input(self, "input", Packet, self._route)
        self.outputs = [Output(self, f"outputs[{i}]", Packet) for i in range(len(chances))]
        self._edges = list(accumulate(chances))[:-1]
        self._random = stream(network.seed, f"{name} routing").random

    def _route(self, packet: Packet) -> None:
        """Choose a way for a packet."""
        way = bisect_right(self._edges, self._random())
        self.note("routes packet %d to output %d", packet.sequence, way)
        self.outputs[way].send(packet)


class Sink(Component):
    """Takes packets from `input` out of the network and averages their delay."""

    def __init__(self, network: Network, name: str) -> None:
        """Start with none received."""
        super().__init__(network, name)
        self.input = Input(self, "input", Packet, self._receive)
        self.received = 0
        self._delays = 0.0

    @property
    def mean_delay(self) -> float | None:
        """Give the mean time from Source to Sink, or None before the first packet."""
        return self._delays / self.received if self.received else None

    def _receive(self, packet: Packet) -> None:
        """Stamp a packet's departure and count it."""
        now = packet.departure = self.network.now
        delay = now - packet.arrival
        if abs(delay - packet.held) < now * 1e-14:  # equal but for the clock's rounding
            delay = packet.held
        self.received += 1
        self._delays += delay
        self.note("gets packet %d after %.6g", packet.sequence, delay)
