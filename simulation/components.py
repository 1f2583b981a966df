"""A released import path. The code is in network/components.py."""

from .network.components import Component, Input, Network, Output, Timer

__all__ = ["Component", "Input", "Network", "Output", "Timer"]
