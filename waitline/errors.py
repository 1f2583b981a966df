"""A released import path. The code is in core/errors.py."""

from .core.errors import InputError

__all__ = ["InputError"]
