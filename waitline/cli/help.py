"""A command's help, within 80 columns: -h is one screen, and --help has every option."""

from __future__ import annotations

import sys
from textwrap import wrap

from waitline.core.command import Command, Options, Spec
from waitline.core.outputs.tables import paragraph

from .commands import NAMES, is_here, load

WIDTH, INDENT = 80, 28  # of the screen, and of the options' meanings
LONG_LIST = 14  # more options than this are hard to search without headings
FEWEST = 3  # a class with fewer options than this is not worth a heading
OTHERS = Options.heading
SWEEPS = """A model option takes several values (-M 2 3 4) or a range (-M 1:10,
--load 0.25:0.95:0.1). Numbers may be written 1e6, 100/30 or 80%, and rates and
times with units: 20/h, 2.5min, 3min30s, every 6 min."""
ALWAYS = (
    Spec(["-h"], "", None, "show the main options and exit"),
    Spec(["--help"], "", None, "show all the options and exit"),
    Spec(["--version"], "", None, "show the version and exit"),
)


def help_text(name: str, short: bool) -> str:
    """Write the help of a command, or with no name that of the whole program."""
    commands = [] if name else [f"  {x:<9} {load(x).summary}" for x in NAMES if is_here(x)]
    listing = ["commands (each has its own -h and --help):", *commands]
    if not (name or is_here("")):
        return "\n".join(listing)
    command = load(name)
    usage = [" ".join(filter(None, ["usage: waitline", name, "[OPTIONS]", command.positionals]))]
    parts = [usage, paragraph(command.summary[0].upper() + command.summary[1:])]
    if not name:
        usage += ["       waitline [OPTIONS] n lambda mu M"]
    if commands:
        usage += ["       waitline COMMAND [OPTIONS]"]
        parts.append(listing)
    for heading, specs in (_main_options(command) if short else _groups(command)).items():
        parts.append([f"{heading}:", *(line for spec in specs for line in _entry(spec))])
    parts.append(["example:", *_example(command.example)])
    parts += [paragraph(command.remarks)] if command.remarks else []
    parts += [[SWEEPS]] if command.sweeps and not short else []
    return "\n\n".join("\n".join(part) for part in parts)


def _main_options(command: Command) -> dict[str, list[Spec]]:
    """Give the options that -h shows, each under one flag."""
    specs = {spec.flags[0]: spec for spec in command.specs().values()}
    shown = [specs[flag]._replace(flags=[flag]) for flag in command.main.split() or specs]
    return {"main options (--help lists all)": shown}


def _groups(command: Command) -> dict[str, list[Spec]]:
    """Sort a long list of options by the classes that declare them, what is required first."""
    specs = command.specs()
    if len(specs) <= LONG_LIST:
        return {"options": [*specs.values(), *ALWAYS]}
    groups: dict[str, list[Spec]] = {}
    for field, spec in specs.items():
        declarer: type[Options] = next(
            x for x in reversed(command.options.__mro__) if field in vars(x)
        )
        groups.setdefault(declarer.heading, []).append(spec)
    small = [heading for heading, group in groups.items() if len(group) < FEWEST]
    others = [spec for each in dict.fromkeys([*small, OTHERS]) for spec in groups.pop(each, [])]
    own = command.options.heading
    order = sorted(groups, key=lambda x: (not any(s.required for s in groups[x]), x != own))
    return {**{heading: groups[heading] for heading in order}, OTHERS: [*others, *ALWAYS]}


def _entry(spec: Spec) -> list[str]:
    """Write an option's flags, value and meaning."""
    text = spec.help
    if spec.default:
        text += f" (default {spec.default})".replace(".0)", ")")
    flags = f"  {', '.join(spec.flags)} {spec.value}{'...' * spec.takes_many}".rstrip()
    lines = [" " * INDENT + line for line in wrap(text, WIDTH - INDENT, break_on_hyphens=False)]
    if len(flags) + 2 > INDENT:
        return [flags, *lines]
    return [flags + lines[0][len(flags) :], *lines[1:]]


def _example(example: str) -> list[str]:
    """Indent an example, and break a long one before its last option."""
    head, _, tail = example.rpartition(" --")
    goes_on = "^" if sys.platform == "win32" else "\\"
    if len(example) <= WIDTH - 2:
        return [f"  {example}"]
    return [f"  {head} {goes_on}", f"    --{tail}"]
