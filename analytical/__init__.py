"""Queueing formulas: numbers in, measures out. Nothing here simulates or prints."""

from .network import solve_network
from .station import Theory, solve

__all__ = ["Theory", "solve", "solve_network"]
