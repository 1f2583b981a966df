"""Keeps the released import path waitline.studies.workers."""

import sys

from .core.parallel import workers

sys.modules[f"{__name__}.workers"] = workers
