"""Waitline: simulates a queue and sets the result beside what queueing theory predicts."""

from simulation import Station

from .errors import InputError
from .result import Result
from .studies.check import check
from .studies.run import run
from .studies.staff import staff
from .studies.theory import solve
from .studies.workers import Workers

__version__ = "1.0.0"
__all__ = ["InputError", "Result", "Station", "Workers", "check", "run", "solve", "staff"]
