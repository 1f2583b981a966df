"""Queue simulation. Start at classic.py, which is the whole of the course assignment's.

Nothing here knows a queueing formula, and nothing prints.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .engines import simulate
from .station import Station, Stop

if TYPE_CHECKING:
    from .network.components import Component, Input, Network, Output, Timer
    from .network.parts import Fifo, Packet, Router, Server, Sink, Source
    from .variates import draws
else:

    def __getattr__(name: str) -> object:
        """Load the rest on first use, so that a plain run starts without it."""
        for module in (".variates", ".network.components", ".network.parts"):
            if name in __all__ and hasattr(import_module(module, __name__), name):
                return getattr(import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "Component",
    "Fifo",
    "Input",
    "Network",
    "Output",
    "Packet",
    "Router",
    "Server",
    "Sink",
    "Source",
    "Station",
    "Stop",
    "Timer",
    "draws",
    "simulate",
]
