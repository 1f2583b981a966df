"""A released import path. The code is in network/parts.py."""

from .network.parts import Fifo, Packet, Router, Server, Sink, Source

__all__ = ["Fifo", "Packet", "Router", "Server", "Sink", "Source"]
