"""`python3 -m waitline`."""

import os
import sys

from . import ROOT, refuse_namesakes

if __name__ == "__main__":
    # Python looks in the current folder first, where a student may have a simulation.py.
    if os.path.realpath(sys.path[0]) == os.path.realpath(".") != ROOT:
        del sys.path[0]
    refuse_namesakes()
    from .cli.main import main

    raise SystemExit(main())
