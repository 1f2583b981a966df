"""Queue simulation: one station on two engines, and a kernel for networks of components.

Nothing here knows a queueing formula, and nothing prints.
"""

from .components import Component, Input, Network, Output, Timer
from .engines import simulate
from .parts import Fifo, Packet, Router, Server, Sink, Source
from .station import Station, Stop
from .streams import draws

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
