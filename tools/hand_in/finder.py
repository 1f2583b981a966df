"""Lets Python import from one folder: the module simulation.classic is simulation.classic.py.

The assignment allows no subfolders, so the dots in these files' names stand for them.
"""

from __future__ import annotations

import os
import sys
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location

HERE = os.path.dirname(os.path.realpath(__file__))
FILES = os.listdir(HERE)


class Finder:
    """Python asks this for each module before it looks anywhere else."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        """Give a module's file, or an empty package where other files' names go on from it."""
        if name.partition(".")[0] not in ("analytical", "simulation", "waitline"):
            return None
        for file, below in ((f"{name}.py", None), (f"{name}.__init__.py", list[str]())):
            if file in FILES:
                path = os.path.join(HERE, file)
                return spec_from_file_location(name, path, submodule_search_locations=below)
        if any(file.startswith(f"{name}.") for file in FILES):
            return ModuleSpec(name, None, is_package=True)
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)


sys.meta_path.insert(0, Finder())
