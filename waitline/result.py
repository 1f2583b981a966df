"""A released import path. The code is in core/result.py."""

from .core.result import Result

__all__ = ["Result"]
