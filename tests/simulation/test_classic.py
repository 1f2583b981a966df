import math
import random
import sys

import pytest

from simulation import Station, Stop
from simulation.classic import Simulation, get_next_random_interval
from simulation.customers import Feed
from simulation.fast.backend import PLAIN
from simulation.general import run_feed
from tests.support import ROOT, program


@pytest.mark.parametrize("seed", range(30))
def test_the_general_loop_takes_the_same_steps_to_the_last_bit(seed):
    pick = random.Random(seed).choice
    servers, n, scale = pick([1, 2, 7, 198, 199, 300]), pick([1, 3, 200, 900]), pick([1, 1e-9])
    station = Station(pick([1e-9, 0.3, 0.9, 2]) * servers * scale, scale, servers)
    classic, general = [], []
    outcome = Simulation(station, n, seed, 2, classic.append).run()
    feed = Feed(station, Stop(n), seed, 2, PLAIN)
    assert outcome == run_feed(feed, "events", trace=general.append)
    assert classic == general


def test_the_interval():
    assert get_next_random_interval(4, lambda: 0.75) == pytest.approx(math.log(4) / 4)
    assert get_next_random_interval(4, lambda: 0.0) == 0


def test_it_fits_a_page():
    assert len((ROOT / "simulation/classic.py").read_text().splitlines()) <= 150


LOADED = """import sys, waitline.cli.main as cli
cli.main([])
print(*{module.__name__ for module in sys.modules.values()})"""


def loaded(answers):
    names = program(command=[sys.executable, "-c", LOADED], stdin=answers).out.splitlines()[-1]
    return [x for x in names.split() if x.split(".")[0] in ("analytical", "simulation", "waitline")]


def test_the_prompts_load_little():
    modules = loaded(b"5000 2 3 2")
    assert "simulation.classic" in modules and len(modules) <= 43
    assert sum(name.startswith("simulation") for name in modules) <= 6
