"""What someone may have meant by an option or a command that does not exist."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import get_close_matches

from waitline.core.errors import quoted

from .commands import HOMES, is_here, load

ALIKE = 0.75  # of the letters; at difflib's usual 0.6, --duration passes for --population
# What people call a thing, and the options that mean it. A command's first such one is suggested.
MEANINGS = {
    "duration time length horizon until minutes hours sim-time run-time run-length end-time": (
        "--time --stop-time -n --departures --timeout"
    ),
    "customers num-customers count samples number jobs-count": "-n --departures",
    "lambda rate arrival arrival-rate demand calls": "--lambda --interval --load",
    "interarrival interarrival-time inter-arrival arrival-time gap interval every": (
        "--mean-interarrival --interval --step"
    ),
    "mu service-rate speed": "--mu --service-time --mean-service",
    "service-time handle-time handling-time aht": "--mean-service --service-time --service-column",
    "c s servers channels agents tellers cashiers counters workers staff": "-M --staff-column",
    "k capacity buffer queue-size queue-length max-queue queue-limit room limit": (
        "--capacity --buffer --queue-length"
    ),
    "runs reps repeat repeats trials iterations days replications": "--replications --runs",
    "balk balking": "--join",
    "renege reneging abandon abandonment impatience": "--patience",
    "sd std stdev stddev sigma deviation variance": "--service-sd",
    "distribution dist service-dist service-distribution": "--service",
    "arrival-dist arrival-distribution": "--arrivals",
    "utilization utilisation occupancy traffic intensity": "--load --max-utilization",
    "max maximum worst longest-wait max-wait": "--longest",
    "queues separate jsq": "--lines",
    "machines sources finite": "--population",
    "sla sl target": "--service-level --within",
    "quantile": "--percentile",
    "cost wage": "--server-cost",
    "burn-in burnin discard": "--warmup",
    "random-seed rng": "--seed",
    "json csv output": "--format",
    "graph chart figure": "--plot",
    "verbose debug": "--trace",
    "table": "--customers",
    "threads cores processes parallel": "--jobs",
}


def unknown_option(flag: str, command: str) -> str:
    """Word the error for an option that a command does not have."""
    flags = {
        name: [each for spec in load(name).specs().values() for each in spec.flags]
        for name in HOMES
        if is_here(name)
    }
    meant = _by_meaning(flag, flags[command])
    owners = ", ".join(name or "the prompts" for name in flags if flag in flags[name])
    if owners:
        hint = f"; {meant}" if meant else ""
        return f"{flag} does not go with {command or 'the prompts'}; it is for {owners}{hint}"
    hint = meant or closest(flag, flags[command]) or _elsewhere(flag, flags)
    usual = f"see {f'waitline {command}'.strip()} --help"
    return f"there is no option {quoted(flag)}; {hint or usual}"


def _by_meaning(flag: str, choices: Sequence[str]) -> str:
    """Suggest the choice that means what a flag says, if there is one."""
    word = flag.lstrip("-").lower().replace("_", "-")
    meant = [x for words, flags in MEANINGS.items() if word in words.split() for x in flags.split()]
    return next((f"did you mean {each}?" for each in meant if each in choices), "")


def _elsewhere(flag: str, flags: dict[str, list[str]]) -> str:
    """Suggest another command's option of that meaning."""
    hints = ((name, _by_meaning(flag, flags[name])) for name in flags if name)
    return next((f"{hint[:-1]}, of waitline {name}?" for name, hint in hints if hint), "")


def closest(word: str, choices: Sequence[str]) -> str:
    """Suggest the choice that a misspelt or shortened word may have meant, if there is one."""
    bare = {choice.lstrip("-").lower(): choice for choice in choices}
    word = word.lstrip("-").lower()
    close = get_close_matches(word, bare, 1, ALIKE)
    close += [each for each in bare if len(word) > 2 and each.startswith(word)]
    return f"did you mean {bare[close[0]]}?" if close else ""
