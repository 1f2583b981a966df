"""A small kernel for simulations built from components. It knows nothing of queues."""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Generic, TypeVar

Message = TypeVar("Message")


class Network:
    """Components, the clock they share and the timers they have set."""

    def __init__(self, seed: int = 1, log: Callable[[float, str, str], None] | None = None) -> None:
        """Start empty. `log` is given the time, the component and the text of every note."""
        self.seed, self.log, self.now = seed, log, 0.0
        self._components: dict[str, Component] = {}
        self._ports: list[_Port] = []
        self._agenda: list[tuple[float, int, Timer]] = []
        self._tickets = count()  # timers set for the same time go off in the order they were set
        self._has_run = False

    def connect(self, output: Output[Message], to: Input[Message]) -> None:
        """Wire an output to an input. An input may have many outputs, an output one input."""
        if output.connected:
            raise ValueError(f"{output} is already connected")
        if output.owner.network is not self or to.owner.network is not self:
            raise ValueError(f"{output} and {to} are not both in this network")
        if not issubclass(output.kind, to.kind):
            raise TypeError(
                f"{output} sends {output.kind.__name__} but {to} takes {to.kind.__name__}"
            )
        output._deliver = to._receive
        output.connected = to.connected = True

    def run(self, until: float) -> None:
        """Start every component, let timers go off up to the time `until`, and stop them."""
        if self._has_run:
            raise ValueError("a network runs once; build another for a second run")
        if not 0 <= until < inf:
            raise ValueError(f"the stop time is {until}; it must be finite and 0 or more")
        loose = [str(port) for port in self._ports if not port.connected]
        if loose:
            raise ValueError(f"not connected: {', '.join(loose)}")
        self._has_run = True
        for component in self._components.values():
            component.start()
        agenda = self._agenda
        while agenda and agenda[0][0] <= until:
            self.now, ticket, timer = heappop(agenda)
            if ticket == timer._ticket:  # else it was cancelled or set again
                timer._action()
        self.now = until
        for component in self._components.values():
            component.stop()


class Component:
    """A part of a network. It makes its ports and timers when built and acts only through them."""

    def __init__(self, network: Network, name: str) -> None:
        """Join a network. The name must be unique, because random streams are derived from it."""
        if name in network._components:
            raise ValueError(f"the network already has a component named {name!r}")
        self.network, self.name = network, name
        network._components[name] = self

    def start(self) -> None:
        """Act at time 0, with every port connected. Does nothing unless overridden."""

    def stop(self) -> None:
        """Act at the stop time. Does nothing unless overridden."""

    def note(self, text: str, *values: object) -> None:
        """Tell the network's log, if it has one; only then is `text` %-formatted."""
        if self.network.log:
            self.network.log(self.network.now, self.name, text % values if values else text)


class _Port:
    """What inputs and outputs share."""

    def __init__(self, owner: Component, name: str, kind: type) -> None:
        """Declare a port for messages of the type `kind`."""
        self.owner, self.name, self.kind, self.connected = owner, name, kind, False
        owner.network._ports.append(self)

    def __str__(self) -> str:
        """Name the port as component.port."""
        return f"{self.owner.name}.{self.name}"


class Input(_Port, Generic[Message]):
    """Where a component receives messages."""

    def __init__(
        self, owner: Component, name: str, kind: type[Message], receive: Callable[[Message], None]
    ) -> None:
        """Declare an input; `receive` is called with each message."""
        super().__init__(owner, name, kind)
        self._receive = receive


class Output(_Port, Generic[Message]):
    """Where a component sends messages."""

    _deliver: Callable[[Message], None]

    def __init__(self, owner: Component, name: str, kind: type[Message]) -> None:
        """Declare an output."""
        super().__init__(owner, name, kind)

    def send(self, message: Message) -> None:
        """Deliver a message at this instant; the receiver has dealt with it on return."""
        if not self.connected:
            raise ValueError(f"not connected: {self}")
        if not isinstance(message, self.kind):
            raise TypeError(f"{self} sends {self.kind.__name__}, not {type(message).__name__}")
        self._deliver(message)


class Timer:
    """Calls a component back at a time of its choosing."""

    def __init__(self, owner: Component, action: Callable[[], None]) -> None:
        """Declare a timer, not yet set."""
        self._owner, self._action, self._ticket = owner, action, -1

    def set(self, time: float) -> None:
        """Go off at `time` on the network's clock, in place of any earlier setting."""
        network = self._owner.network
        if not time >= network.now:
            raise ValueError(
                f"{self._owner.name} set a timer in the past: for {time}, at {network.now}"
            )
        self._ticket = next(network._tickets)
        heappush(network._agenda, (time, self._ticket, self))

    def cancel(self) -> None:
        """Do not go off."""
        self._ticket = -1
