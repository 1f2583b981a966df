"""Two stations in a row, the second with two servers, beside the exact answer."""

from analytical import solve_network
from simulation import Fifo, Network, Server, Sink, Source

network = Network(seed=1)
source, sink = Source(network, "source", rate=1), Sink(network, "sink")
first, second = Fifo(network, "first line"), Fifo(network, "second line")
cutter = Server(network, "cutter", rate=2.5)
painters = [Server(network, f"painter {number}", rate=1) for number in (1, 2)]

network.connect(source.output, first.input)
first.feed(cutter)
network.connect(cutter.output, second.input)
second.feed(*painters)
for painter in painters:
    network.connect(painter.output, sink.input)
network.run(until=50_000)

theory = solve_network([1, 0], [2.5, 1], routing=[[0, 1], [0, 0]], servers=[1, 2])
print(f"time in the network: simulated {sink.mean_delay:.3f}, theory {theory.W:.3f}")
