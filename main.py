"""Waitline asks for n, lambda, mu and M, simulates the queue and prints theory beside it.

The assignment is in three files:

    the prompts       waitline/course/prompts.py
    the event loop    simulation/classic.py
    the formulas      analytical/erlang_c.py
"""

import gc
import sys

if __name__ == "__main__":
    if sys.version_info[:2] < (3, 9):  # noqa: UP036
        sys.exit("Waitline needs Python 3.9 or newer.")
    gc.disable()  # loading makes no garbage, and main turns this on again
    from waitline.cli.main import main

    sys.exit(main())
