"""A station that sends a third of its work round again, beside the exact answer."""

from analytical import solve_network
from simulation import Fifo, Network, Router, Server, Sink, Source

network = Network(seed=1)
source, sink = Source(network, "source", rate=1), Sink(network, "sink")
fifo, server = Fifo(network, "line"), Server(network, "server", rate=2)
inspector = Router(network, "inspector", chances=[1 / 3, 2 / 3])

network.connect(source.output, fifo.input)
fifo.feed(server)
network.connect(server.output, inspector.input)
network.connect(inspector.outputs[0], fifo.input)
network.connect(inspector.outputs[1], sink.input)
network.run(until=50_000)

theory = solve_network([1], [2], routing=[[1 / 3]])
rho = server.busy_time / network.now
print(f"time in the network: simulated {sink.mean_delay:.3f}, theory {theory.W:.3f}")
print(f"utilization: simulated {rho:.3f}, theory {theory.stations[0]['rho']:.3f}")
