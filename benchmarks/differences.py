"""How often --compare's intervals hold the exact difference, on random pairs of designs."""

from __future__ import annotations

import io
import json
import sys
import tempfile
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from random import Random

from waitline.cli.main import main as waitline

from .measure import goal


def stations(random: Random, timed: bool) -> str:
    """Give the words for two designs of one station."""
    servers = [random.randint(1, 3), random.randint(1, 3)]
    means = [f"{count * random.uniform(0.4, 0.8):.3f}" for count in servers]
    more = random.choice(["", "", "--capacity 5", "--capacity 4 6", "--patience 3"])
    length = f"--time {random.choice([20, 60, 200])}" if timed else "-n 1200 --warmup 200"
    model = f"--lambda 1 -M {servers[0]} {servers[1]} --mean-service {' '.join(means)} {more}"
    return f"run {model} {length} --replications {random.choice([10, 30, 100])}"


def networks(random: Random, path: Path) -> str:
    """Write a line with rework, and give the words for two designs of its second station."""
    back = random.uniform(0, 0.3)
    first, one, two = (random.uniform(0.3, 0.8) * (1 - back) for _ in range(3))
    path.write_text(f"[a]\nlambda=1\nmean-service={first}\nto=b\n[b]\nmu=1\nto=a {back:.3f}\n")
    servers = random.randint(1, 3)
    designs = f"b.servers=1 {servers} b.mean-service={one:.4f} {two * servers:.4f}"
    return f"network {path} --set {designs} -n 22000 --warmup 2000"


def held(words: str, seed: int, truth: str) -> Iterator[bool]:
    """Run a comparison, and say of each interval that has a width whether it holds the truth."""
    with redirect_stdout(io.StringIO()) as printed:
        waitline(f"{words} --compare --seed {seed} --jobs 1 --format json".split())
    first, second = json.loads(printed.getvalue())["results"]
    for key, (low, high) in second["difference_interval"].items():
        if high > low and key in second[truth]:
            yield low <= second[truth][key] - first[truth][key] <= high


def main(count: int = 300, first: int = 1) -> bool:
    """Measure each kind on so many pairs."""
    met = []
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("steady", "timed", "network"):
            found: list[bool] = []
            for seed in range(first, first + count):
                random, timed = Random(f"{kind} {seed}"), kind == "timed"
                path = Path(folder, "line.ini")
                words = networks(random, path) if kind == "network" else stations(random, timed)
                found += held(words, seed, "transient" if timed else "analytical")
            name = f"{kind}: % of {len(found)} intervals that hold, up to 97"
            met.append(goal(name, 100 * sum(found) / len(found), 93, 97))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
