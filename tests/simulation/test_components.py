import re
import sys

import pytest

from analytical import solve_network
from simulation import (
    Component,
    Fifo,
    Input,
    Network,
    Output,
    Packet,
    Router,
    Server,
    Sink,
    Source,
    Timer,
)
from tests.support import PUBLISHED, ROOT, program
from waitline.core.judging.stats import sample_moments


def line(network, length=None, servers=1):
    source = Source(network, "source", 1, "constant")
    fifo, sink = Fifo(network, "fifo", length), Sink(network, "sink")
    network.connect(source.output, fifo.input)
    for number in range(servers):
        server = Server(network, f"server {number}", 0.4, "constant")
        fifo.feed(server)
        network.connect(server.output, sink.input)
    return source, fifo, sink


def test_the_queue_length_counts_waiting_places_only():
    # Packets come at 1, 2, 3, ... and take 2.5: 1 is served, 2 waits, 3 is dropped, 4 waits.
    network = Network()
    source, fifo, sink = line(network, length=1)
    network.run(4.5)
    assert (source.sent, fifo.dropped, sink.received, sink.mean_delay) == (4, 1, 1, 2.5)


def test_several_servers_share_one_fifo():
    network = Network()
    _, _, sink = line(network, servers=3)
    network.run(100)
    assert (sink.received, sink.mean_delay) == (97, 2.5)


def test_life_cycle_timers_and_the_clock():
    seen = []

    class Probe(Component):
        def start(self):
            timers = [Timer(self, lambda k=k: seen.append((k, self.network.now))) for k in "abcde"]
            for timer, time in zip(timers, (2, 2, 1, 1, 9)):
                timer.set(time)
            timers[2].cancel()
            timers[3].set(3)

        def stop(self):
            seen.append(("stop", self.network.now))

    Probe(network := Network(), "probe")
    network.run(5)
    assert seen == [("a", 2), ("b", 2), ("d", 3), ("stop", 5)]


def test_the_sink_stamps_the_departure():
    network, packet = Network(), Packet(1, 0.5)
    owner, sink = Component(network, "owner"), Sink(network, "sink")
    network.connect(output := Output(owner, "out", Packet), sink.input)
    Timer(owner, lambda: output.send(packet)).set(2)
    network.run(3)
    assert (packet.departure, sink.mean_delay) == (2, 1.5)


def test_wiring_mistakes_are_named():
    network = Network()
    source, server, sink = Source(network, "s", 9), Server(network, "x", 1), Sink(network, "end")
    with pytest.raises(ValueError, match=r"not connected: s\.output, x\.input"):
        network.run(1)
    with pytest.raises(TypeError, match=r"x\.free sends str but end\.input takes Packet"):
        network.connect(server.free, sink.input)
    with pytest.raises(ValueError, match="already has a component"):
        Sink(network, "end")
    with pytest.raises(ValueError, match="s set a timer in the past"):
        Timer(source, print).set(-1)
    with pytest.raises(ValueError, match="sum to 1"):
        Router(network, "router", [0.5, 0.4])
    network.connect(source.output, server.input)
    with pytest.raises(ValueError, match="already connected"):
        network.connect(source.output, sink.input)
    with pytest.raises(TypeError, match="sends Packet, not int"):
        source.output.send(3)
    network.connect(server.output, sink.input)
    network.connect(server.free, Input(sink, "ignored", str, len))
    with pytest.raises(ValueError, match="put a Fifo in front"):
        network.run(100)
    with pytest.raises(ValueError, match="runs once"):
        network.run(100)


def simulate_network(case, seed):
    network, routing = Network(seed), case["extra"]["routing"]
    sink = Sink(network, "sink")
    fifos = [Fifo(network, f"fifo {i}") for i in range(len(routing))]
    servers = [Server(network, f"server {i}", rate) for i, rate in enumerate(case["mu"])]
    for i, row in enumerate(routing):
        if case["lambda"][i]:
            network.connect(
                Source(network, f"source {i}", case["lambda"][i]).output, fifos[i].input
            )
        router = Router(network, f"router {i}", [*row, 1 - sum(row)])
        fifos[i].feed(servers[i])
        network.connect(servers[i].output, router.input)
        for output, target in zip(router.outputs, [*fifos, sink]):
            network.connect(output, target.input)
    network.run(3000 / sum(case["lambda"]))
    return [sink.mean_delay, *(server.busy_time / network.now for server in servers)]


@pytest.mark.parametrize("case", [case for case in PUBLISHED if case["model"] == "jackson"])
def test_published_networks_simulate_as_they_solve(case):
    theory = solve_network(case["lambda"], case["mu"], case["extra"]["routing"])
    runs = [simulate_network(case, seed) for seed in range(20)]
    for exact, values in zip([theory.W, *map(float, case["expect"]["rho"])], zip(*runs)):
        mean, variance, _ = sample_moments(values)
        assert abs(mean - exact) < 4 * (variance / len(runs)) ** 0.5 < exact / 3


# Each tolerance is four times the spread of the first figure over seeds.
@pytest.mark.parametrize(
    ("name", "exact", "tolerance"),
    [("tandem", 2, 0.07), ("feedback", 3, 0.35), ("shuttle", 5, 0.06)],
)
def test_examples(name, exact, tolerance):
    ran = program(command=[sys.executable, "-m", f"examples.{name}"], cwd=ROOT)
    simulated, theory = map(float, re.findall(r"\d+\.\d+", ran.out)[:2])
    assert theory == exact and simulated == pytest.approx(exact, abs=tolerance)


def test_pipeline_command(entries):
    (entry,) = entries("pipeline 20000")
    assert entry["inputs"]["seed"] == 10 and entry["analytical"]["W"] == pytest.approx(1)
    assert entry["simulated"]["W"] == pytest.approx(1, abs=0.09)  # 4 x sqrt(9 / 20000)
    assert entries("pipeline 50 7") == entries("pipeline 50 --seed 7") != entries("pipeline 50")
    (entry,) = entries("pipeline 1e9 --interval 1e6 --service-time 1e-9")
    assert entry["simulated"]["W"] == pytest.approx(1e-9, rel=0.15, abs=0)


def test_info_levels(cli):
    quiet, warning, normal, every = (cli(f"pipeline 30 1 {k} --queue-length 0") for k in range(4))
    assert "waiting places only" in quiet.out and "average packet delay" in quiet.out
    assert quiet.out == warning.out == normal.out and every.out.endswith(quiet.out)
    assert quiet.err == "" and "dropped" in warning.err and len(normal.err) > len(warning.err)
    assert "fifo drops packet" in every.out and "sink gets packet 1" in every.out
