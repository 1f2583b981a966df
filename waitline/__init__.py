"""Waitline: simulates a queue and sets the result beside what queueing theory predicts."""

import os
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from typing import TYPE_CHECKING

__version__ = "1.1.0"
__all__ = [
    "InputError",
    "Result",
    "Station",
    "Workers",
    "check",
    "network",
    "plan",
    "run",
    "solve",
    "staff",
]

ROOT = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
_HOMES = {
    "InputError": ".core.errors",
    "Result": ".core.result",
    "Station": "simulation",
    "Workers": ".core.parallel.workers",
    "run": ".course.run",
    "solve": ".course.solve",
    "network": ".course.network.study",
    "check": ".grading.check.study",
    "staff": ".centre.staff.study",
    "plan": ".centre.plan.study",
}

if TYPE_CHECKING:
    from simulation import Station

    from .centre.plan.study import plan
    from .centre.staff.study import staff
    from .core.errors import InputError
    from .core.parallel.workers import Workers
    from .core.result import Result
    from .course.network.study import network
    from .course.run import run
    from .course.solve import solve
    from .grading.check.study import check
else:

    def __getattr__(name: str) -> object:
        """Load a name on first use, so that a command loads only what it needs."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)


def refuse_namesakes() -> None:
    """Stop, without running it, if a user's own file would be imported in place of ours."""
    for name in ("analytical", "simulation"):
        found = PathFinder.find_spec(name)
        ours = os.path.realpath(os.path.join(ROOT, name, "__init__.py"))
        if found and found.origin and os.path.realpath(found.origin) != ours:
            print(
                f"Error: {found.origin} hides Waitline's own {name} package; rename it, or "
                "use the waitline command or python -m waitline",
                file=sys.stderr,
            )
            raise SystemExit(2)


# __main__.py gets round them, and so does the finder of a hand-in, whose file names are dotted.
if sys.argv[:1] != ["-m"] and os.path.basename(__file__) == "__init__.py":
    refuse_namesakes()
