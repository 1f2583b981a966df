"""The plain way to hold blocks of numbers and run the kernel on them: Python lists."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import accumulate, repeat, starmap
from random import Random
from typing import Any

from . import day_kernel, kernel


class Backend:
    """The few operations on blocks that differ between lists and arrays."""

    block_size = 1024  # a timed run draws half a block in vain
    kernel: Any = kernel
    day_kernel: Any = day_kernel

    def uniforms(self, stream: Random) -> Callable[[int], list[float]]:
        """Make a function that takes so many uniforms from a stream."""
        return lambda count: list(starmap(stream.random, repeat((), count)))

    def block(self, values: Iterable[float]) -> list[float]:
        """Copy values into a block."""
        return list(values)

    def filled(self, count: int, value: float) -> list[float]:
        """Make a block of equal values."""
        return [value] * count

    def join(self, first: list[float], second: list[float]) -> list[float]:
        """Put two blocks end to end."""
        return first + second

    def running_sum(self, values: list[float]) -> list[float]:
        """Add up a block from left to right, keeping each partial sum."""
        return list(accumulate(values))

    def sort(self, keys: list[float], values: list[float]) -> tuple[list[float], list[float]]:
        """Order two blocks by the first."""
        order = sorted(range(len(keys)), key=keys.__getitem__)
        return [keys[i] for i in order], [values[i] for i in order]

    def heap(self, count: int, value: float) -> list[float]:
        """Make a heap of equal values."""
        return self.filled(count, value)

    def with_room(self, heap: list[float], more: int) -> list[float]:
        """Make sure that a heap can take more items."""
        return heap

    def items(self, heap: list[float]) -> list[float]:
        """List what a heap holds."""
        return heap


PLAIN = Backend()
