"""Where `Hints` has been importable from since its first release."""

from .hints import Hints

__all__ = ["Hints"]
