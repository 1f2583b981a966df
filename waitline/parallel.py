"""Keeps the released import path waitline.parallel.workers."""

import sys

from .core.parallel import workers

sys.modules[f"{__name__}.workers"] = workers
