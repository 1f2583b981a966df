"""Records what a release promises. Run it in a checkout of that release:

python3 PATH/TO/tests/released/record.py > PATH/TO/tests/released/COMMIT.json

Whatever the records in EARLIER already hold, unchanged, is left out.
"""

import hashlib
import importlib
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
EARLIER = ("f558202", "b1f1106")
PACKAGES = ("analytical", "simulation", "waitline")
UNLISTED = (
    "simulation.events.Step",
    "simulation.outcome.Outcome",
    "analytical.network.NetworkTheory",
    "waitline.cli.main.main",
)
WITH_ATTRIBUTES = ("waitline.Result", "waitline.Station")
COMMANDS = (
    *("", "run", "solve", "check", "staff", "replay", "packets", "factory", "pipeline"),
    *("grade", "plan"),
)
# HERE/ stands for this folder, whose files the release's checkout may lack.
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
pipeline 2000 3 0 --interval 1 0.5 --queue-length 3
solve --lambda 7/h --mean-service 5min -M 1 --over 5min --states 2 --percentile 90%
run -n 500 --lambda 20/h --mean-service 150s -M 2 --within 30s --unit minutes
run -n 500 --lambda 2 --mu 3 -M 1 --states 2 --over 0.5 --percentile 50% 90%
solve --population 6 --lambda 20h --mean-service 2h -M 1
run -n 500 --population 6 --lambda 0.2 --mu 1 -M 2
solve --priorities 1/h 3/h --mean-service 12min -M 1
run -n 500 --priorities 1 2 --mu 2 -M 2
run -n 500 --priorities 1 2 --mu 4 -M 1 --preempt
run -n 500 --lambda 2 --mu 3 -M 2 --server-cost 4 --waiting-cost 9
staff --lambda 9/h --mean-service 15min --server-cost 40/h --system-cost 60/h --unit hours
staff --lambda 3 --mu 1 --max-wait 0.2 --shrinkage 30%
check -n 5000 --lambda 5 --mu 6 -M 4 examples/output.txt
replay examples/log.csv -M 2 --arrival-column arrival --service-column 3 --unit minutes
plan HERE/forecast.csv --service-level 80% --within 1min --shrinkage 30%
run -n 300 --arrival-rate 2 --service-rate 3 -M 1 --arrivals-sd 0.2 --service-sd 0.5
run --time 60 --arrivals table:1..8 --service uniform:2,6 -M 1 --replications 4 --longest
run --duration 100 --lambda 2 --mu 3 -M 1 --capacity 4 --replications 3
run -n 300 --lambda 1 --service triangular:0,1,2 --arrivals normal:1,0.2 -M 2 --replications 2
run -n 300 --lambda 5 --mu 2 -M 2 --join 1 1 1 60% 30% --replications 2
run -n 300 --lambda 3 --mu 2 -M 2 --lines shortest random --replications 2
run -n 300 --lambda 1 --each-channel 1 2 constant:3 --states 2 --replications 2
run -n 300 --priorities 1 2 --mu 2 -M 2 --states 1 --replications 3
run -n 300 --lambda 4 --mu 1 -M inf --replications 2
solve --lambda 1 --each-channel 1 2 3 --longest
solve --arrivals constant:1 --mu 2 -M 1 --percentile 90%
staff --find lambda --mu 3 -M 2 --max-wait 0.1
staff --lambda 5 --mu 2 --join 1 1 50% --max-wait 0.2
replay examples/log.csv --dry-run
replay examples/export.csv -M 2 --where Sucursal=Centro --outcome-column Estado --served Atendido \
--arrival-column Aviso --start-column Módulo --end-column Libera --from 2025-03-17 --to 2025-03-18
plan examples/history.csv --average day --mean-service 1min --max-wait 20s --start empty
plan HERE/forecast.csv --service-level 80% --within 1min --forecast-error 10%"""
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


def arguments(words):
    """Split a command into words, of which those in this folder become paths."""
    return [HERE / x[len("HERE/") :] if x.startswith("HERE/") else x for x in words.split()]


def load(release):
    return json.loads((HERE / f"{release}.json").read_text())


def waitline(words, answers=""):
    command = [sys.executable, "main.py", *arguments(words)]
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


def attributes(kind):
    """List a dataclass's public fields, properties and methods."""
    return sorted(name for name in {*dir(kind), *kind.__dataclass_fields__} if name[0] != "_")


def flags(help_text):
    listed = re.findall(r"(?m)^  (-[\w-]+)(?:, (-[\w-]+))?", help_text)
    return sorted({flag for pair in listed for flag in pair if flag})


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()


def unworded(entry):
    """Drop a JSON object's notes, whose wording is free."""
    return {key: value for key, value in entry.items() if key != "notes"}


def beyond(found, earlier):
    """Leave out of one part of a record what the same part of an earlier one holds."""
    if isinstance(found, list):
        return [each for each in found if each not in earlier]
    earlier = json.loads(json.dumps(earlier), object_hook=unworded)
    return {key: value for key, value in found.items() if earlier.get(key) != value}


def record():
    listed = [f"{p}.{name}" for p in PACKAGES for name in importlib.import_module(p).__all__]
    types = [thing for thing in map(named, listed) if inspect.isclass(thing)]
    homes = [f"{thing.__module__}.{thing.__name__}" for thing in types]
    data = {}
    for words in DATA.splitlines():
        code, document = waitline(f"{words} --format json")
        columns = waitline(f"{words} --format csv")[1].partition("\n")[0]
        data[words] = {
            "code": code,
            "json": json.loads(document, object_hook=unworded),
            "columns": columns,
        }
    return {
        "listed": listed,
        "signatures": {path: signatures(named(path)) for path in (*listed, *homes, *UNLISTED)},
        "attributes": {path: attributes(named(path)) for path in WITH_ATTRIBUTES},
        "flags": {name: flags(waitline(f"{name} --help")[1]) for name in COMMANDS},
        "data": data,
        "prompts": [[text, words, digest(waitline(words, text)[1])] for text, words in PROMPTS],
    }


if __name__ == "__main__":
    sys.path.insert(0, "")
    promises = record()
    for held in map(load, EARLIER):
        promises = {part: beyond(found, held.get(part, {})) for part, found in promises.items()}
    print(json.dumps(promises, separators=(",", ":")))
