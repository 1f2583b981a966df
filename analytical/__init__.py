"""Queueing formulas: numbers in, measures out. The assignment's six are in erlang_c.py.

Nothing here simulates or prints.
"""

from typing import TYPE_CHECKING

from .station import Theory, solve

if TYPE_CHECKING:
    from .network import solve_network
else:

    def __getattr__(name: str) -> object:
        """Load the networks' formulas on first use, so that a plain run starts without them."""
        if name != "solve_network":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .network import solve_network

        return solve_network


__all__ = ["Theory", "solve", "solve_network"]
