"""Waitline beside SimPy, Ciw and Cimba: customers per second, ratios and peak memory."""

from __future__ import annotations

import math
import sys
from functools import partial

from analytical import solve
from analytical.moments import Chain

from .contenders import CONTENDERS, Model
from .measure import best_times, goal, peak_megabytes

MODELS: list[Model] = [(0.9, 1, 1), (2, 3, 2), (9, 1, 10)]
GOALS = [
    ("events", "SimPy", 5),
    ("plain fast", "SimPy", 15),
    ("compiled fast", "SimPy", 200),
    ("compiled fast", "Cimba", 5),
]


def compare(model: Model) -> bool:
    """Measure every contender on one model, and say whether all the goals are met."""
    field = {name: entry for name, entry in CONTENDERS.items() if name != "Cimba" or model[2] == 1}
    exact = solve(*model).measures["W"]
    scatter = Chain(*model, None, None, most_states=10_000).scatter("W")
    answers = {name: run(model, n) for name, (run, n) in field.items()}  # and start-up is over
    seconds = best_times({name: partial(run, model, n) for name, (run, n) in field.items()}, 7)
    speed = {name: n / seconds[name] for name, (_, n) in field.items()}
    print(f"\nlambda, mu, M = {model}; theory has W = {exact:.4f}")
    print(f"{'':<14}{'customers':>11}{'W':>9}{'per second':>13}{'x SimPy':>9}{'peak MB':>9}")
    for name, (_, n) in field.items():
        if abs(answers[name] - exact) > 4.5 * math.sqrt(scatter / n):
            raise SystemExit(f"{name} gives W = {answers[name]}, too far from theory")
        code = (
            f"from benchmarks.contenders import CONTENDERS; CONTENDERS[{name!r}][0]({model}, {n})"
        )
        print(
            f"{name:<14}{n:>11,}{answers[name]:>9.4f}{speed[name]:>13,.0f}"
            f"{speed[name] / speed['SimPy']:>9.1f}{peak_megabytes(code):>9.0f}"
        )
    met = [goal(f"{a} / {b}", speed[a] / speed[b], least) for a, b, least in GOALS if b in field]
    return all(met)


if __name__ == "__main__":
    sys.exit(not all(list(map(compare, MODELS))))
