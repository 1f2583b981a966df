"""A component of your own: a shuttle that takes everyone waiting, every ten periods."""

from simulation import Component, Input, Network, Output, Packet, Sink, Source, Timer


class Shuttle(Component):
    """Collects packets, and passes them all on at fixed times."""

    def __init__(self, network: Network, name: str, period: float) -> None:
        super().__init__(network, name)
        self.period = period
        self.waiting: list[Packet] = []
        self.input = Input(self, "input", Packet, self.waiting.append)
        self.output = Output(self, "output", Packet)
        self.timer = Timer(self, self.leave)

    def start(self) -> None:
        self.timer.set(self.period)

    def leave(self) -> None:
        while self.waiting:
            self.output.send(self.waiting.pop(0))
        self.timer.set(self.network.now + self.period)


network = Network(seed=1)
source, sink = Source(network, "source", rate=1), Sink(network, "sink")
shuttle = Shuttle(network, "shuttle", period=10)
network.connect(source.output, shuttle.input)
network.connect(shuttle.output, sink.input)
network.run(until=50_000)

print(f"wait: simulated {sink.mean_delay:.3f}, theory {shuttle.period / 2:.3f}")
