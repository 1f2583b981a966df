"""Records what a release promises. Run it in a checkout of that release:

python3 PATH/TO/tests/released/record.py > PATH/TO/tests/released/COMMIT.json
"""

import hashlib
import importlib
import inspect
import json
import re
import subprocess
import sys

PACKAGES = ("analytical", "simulation", "waitline")
UNLISTED = (
    "simulation.events.Step",
    "simulation.outcome.Outcome",
    "analytical.network.NetworkTheory",
    "waitline.cli.main.main",
)
COMMANDS = ("", "run", "solve", "check", "staff", "replay", "packets", "factory", "pipeline")
DATA = """\
examples/answers.txt examples/rates-first.txt --seed 4
run -n 3000 --lambda 2 --mu 3 -M 2 --seed -7
run -n 3000 --lambda 2 --mu 3 -M 2 --engine fast
run -n 900 --lambda 260 --mu 1 -M 250 --seed 2
run -n 30 --lambda 1e-6 --mu 1e6 -M 1
run -n 9000 --lambda 3 --mu 1 -M 2 --capacity 5 --patience 2 --seed 3
run -n 2000 --lambda 2 --mu 3 -M 2 --service lognormal:2 --arrivals erlang:3 --within 0.1
run -n 500 --lambda 2 --mu 1 -M 3 --service gamma:2 --patience 1 --warmup 50
run -n 400 600 --load 0.5 0.7 --mu 3 4 -M 1 2 --replications 3 --warmup 10
run --lambda 2 --mu 3 -M 2 --precision 10% --seed 5
solve --lambda 2 7 --mu 3 -M 2 --capacity 4 9 --patience 1 --within 0.5 1
solve --mean-interarrival 0.5 --mean-service 1 -M 2:3 --service constant exponential
check -n 5000 --lambda 2 --mu 3 -M 2 P0=0.503 W=0.371 Wq=0.243 Pwait=16.2%
check --formulas --lambda 2 --mu 3 -M 2 Po=0.5 Lq=0.083 Wq=0.0417
staff --lambda 100/30 --mean-service 3 --service-level 80% --within 20/60
staff --lambda 3 --mu 1 --service lognormal:1.5 --max-wait 0.2 --seed 2
staff --lambda 10 --mu 1 --no-queue --max-block 1%
replay examples/log.csv -M 1:2 --capacity 3 --within 2
packets --time 2 --buffer 5 10 --load 0.5 1.2
packets --time 5 --load 0.5 --settle
factory --departures 500 --load 0.5 1 --mu 4 5 --capacity 4 5
pipeline 2000 3 0 --interval 1 0.5 --queue-length 3"""
# Answers to the four prompts, and the options beside them.
PROMPTS = [
    *((f"5000 {model}", "") for model in ("2 3 2", "5 6 4", "5 6 1", "9 10 1", "7 3 2")),
    ("1000 5 6 4", "--seed 9"),
    ("1000 2 3 2", "--trace"),
    ("3 2 3 5", "--trace"),
    ("700 190 1 199", "--trace --seed 2"),
    ("300 1e-9 1e9 1", "--trace"),
    ("40000 90 1 100", ""),
]


def waitline(words, answers=""):
    command = [sys.executable, "main.py", *words.split()]
    done = subprocess.run(command, input=answers.encode(), capture_output=True)
    return done.returncode, done.stdout.decode()


def named(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(module), name)


def parameters(function):
    """List a function's parameters as [name, kind, default]."""
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def signatures(thing):
    """Give the parameters of a function, or of a class and its public methods."""
    if not inspect.isclass(thing):
        return {"": parameters(thing)}
    found = {} if issubclass(thing, Exception) else {"": parameters(thing)}
    for name, member in inspect.getmembers(thing):
        if not name.startswith("_") and (inspect.isfunction(member) or type(member) is property):
            found[name] = parameters(getattr(member, "fget", member))
    return found


def flags(help_text):
    listed = re.findall(r"(?m)^  (-[\w-]+)(?:, (-[\w-]+))?", help_text)
    return sorted({flag for pair in listed for flag in pair if flag})


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()


def record():
    listed = [f"{p}.{name}" for p in PACKAGES for name in importlib.import_module(p).__all__]
    types = [thing for thing in map(named, listed) if inspect.isclass(thing)]
    homes = [f"{thing.__module__}.{thing.__name__}" for thing in types]
    data = {}
    for words in DATA.splitlines():
        code, document = waitline(f"{words} --format json")
        columns = waitline(f"{words} --format csv")[1].partition("\n")[0]
        data[words] = {"code": code, "json": json.loads(document), "columns": columns}
    return {
        "listed": listed,
        "signatures": {path: signatures(named(path)) for path in (*listed, *homes, *UNLISTED)},
        "flags": {name: flags(waitline(f"{name} --help")[1]) for name in COMMANDS},
        "data": data,
        "prompts": [[text, words, digest(waitline(words, text)[1])] for text, words in PROMPTS],
    }


if __name__ == "__main__":
    sys.path.insert(0, "")
    print(json.dumps(record(), separators=(",", ":")))
