"""How often `check` calls a correct program inconsistent, however it lays its numbers out.

python3 -m benchmarks.layouts [RUNS [FIRST_SEED]]
"""

from __future__ import annotations

import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator

from simulation import Station, Stop, simulate
from waitline.core.theory import theory_of
from waitline.grading.check.study import check_output
from waitline.grading.reading.layout import read_output
from waitline.grading.reading.measures import REQUIRED

from .measure import goal

Printed = dict[str, str]
STATIONS = (Station(2, 3, 2), Station(5, 6, 4), Station(5, 6, 1))
ARRIVALS = 5000
DIGITS = (".2f", ".3f", ".4f", ".6f", ".6g", ".12f")
SENTENCES = {
    "Po": "Percent idle time",
    "L": "Average number in the system",
    "W": "Average time in the system",
    "Lq": "Average number in the queue",
    "Wq": "Average time in the queue",
    "rho": "Utilization factor",
    "Pwait": "Probability of waiting",
}


def listed(values: Printed, form: str = "{key} = {value}") -> str:
    """Write a value on each line."""
    return "".join(
        form.format(key=key, words=SENTENCES[key], value=x) + "\n" for key, x in values.items()
    )


def tabled(formulas: Printed, run: Printed) -> str:
    """Write a table with a title in its corner and a column of errors between the sides."""
    rows = [("Simulation results", "Analytical", "Error", "Simulated")]
    for key in SENTENCES:
        both = key in formulas and key in run
        error = f"{float(run[key]) - float(formulas[key]):.4f}" if both else "-"
        rows.append((key, formulas.get(key, "-"), error, run.get(key, "-")))
    return "".join("".join(f"{cell:<22}" for cell in row) + "\n" for row in rows)


# Each is given the six formulas, the run's five measures, and the run's own values of the six.
LAYOUTS: dict[str, Callable[[Printed, Printed, Printed], str]] = {
    "headings": lambda a, s, _: f"Analytical\n{listed(a)}\nSimulation\n{listed(s)}",
    "no headings": lambda a, s, _: listed(a) + listed(s),
    "sentences, run first": lambda a, s, _: "\n".join(
        listed(x, "{words}: {value}") for x in (s, a)
    ),
    "values first": lambda a, s, _: "\n".join(listed(x, "{value} [{words}]") for x in (a, s)),
    "table with errors": lambda a, s, _: tabled(a, s),
    "the six twice": lambda a, _, six: listed(a) + listed(six),
    "the six twice, run first": lambda a, _, six: listed(six) + listed(a),
    "run alone": lambda a, s, _: listed(s),
    "run alone, the six": lambda a, _, six: listed(six),
}


def outcomes(runs: int, first_seed: int = 1) -> Iterator[tuple[str, str]]:
    """Give each run's layout, and "inconsistent", "misread" (a side mistaken) or "right"."""
    for seed in range(first_seed, first_seed + runs):
        pick = random.Random(seed)
        station, digits = pick.choice(STATIONS), pick.choice(DIGITS)
        name = pick.choice(list(LAYOUTS))
        exact = theory_of(station).measures
        run = dict(simulate(station, Stop(ARRIVALS), seed=seed).measures)
        if pick.random() < 0.5:  # many programs take the lengths from Little's law
            run.update(L=station.arrival_rate * run["W"], Lq=station.arrival_rate * run["Wq"])
        formulas, five, six = (
            {key: format(values[key], digits) for key in REQUIRED[side]}
            for values, side in ((exact, "analytical"), (run, "simulated"), (run, "analytical"))
        )
        output = read_output([LAYOUTS[name](formulas, five, six).encode()], name)
        results = check_output(output, [(station, ARRIVALS)])
        sides = ["simulated"] if "alone" in name else ["analytical", "simulated"]
        if any(result.verdict == "inconsistent" for result in results):
            yield name, "inconsistent"
        else:
            yield name, "right" if [result.section for result in results] == sides else "misread"


def main(runs: int = 1000, first_seed: int = 1) -> int:
    """Print the tally of each layout, and give 1 if the goal is missed."""
    tally = Counter(outcomes(runs, first_seed))
    for name in LAYOUTS:
        counts = (f"{tally[name, x]:>5} {x}" for x in ("right", "misread", "inconsistent"))
        print(f"{name:<28}", *counts)
    alarms = sum(tally[name, "inconsistent"] for name in LAYOUTS)
    return int(
        not goal("percent of correct runs called inconsistent", 100 * alarms / runs, most=0.5)
    )


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
