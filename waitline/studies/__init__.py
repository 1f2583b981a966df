"""One file for each question that a user can ask."""

import sys

from ..parallel import workers

sys.modules[f"{__name__}.workers"] = workers  # a released import path of Workers
