"""The compiled way to run the kernel: NumPy arrays and numba. Imported only for large jobs."""

from __future__ import annotations

from collections.abc import Iterable
from random import Random
from types import FunctionType, SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from . import day_kernel, kernel
from .backend import Backend

# The kernel allocates nothing, so it can do without reference counting (_nrt).
OPTIONS = {"_nrt": False, "error_model": "numpy"}
TWINS = {
    "heapreplace": "array_replace",
    "heappush": "array_push",
    "heappop": "array_pop",
    "bisect_right": "array_bisect",
}
register_jitable(day_kernel.leaving_order)


class Compiled(Backend):
    """Backend's operations on arrays, with the same results to the last bit."""

    block_size = 32768

    def __init__(self, cache: bool) -> None:
        """Wrap the kernel; with `cache`, numba raises if it has no folder to write to."""
        # The kernel's code is given a namespace of its own, in which heapq's and bisect's names
        # mean their array twins. Teaching numba that would change them for everyone's code.
        namespace = dict(vars(kernel))

        def compiled(name: str, cache: bool) -> Any:
            function = FunctionType(getattr(kernel, name).__code__, namespace)
            return numba.njit(cache=cache, **OPTIONS)(function)

        namespace.update({name: compiled(twin, False) for name, twin in TWINS.items()})
        names = ("serve", "table", *kernel.UNIFORMS_PER_DRAW)
        self.kernel = SimpleNamespace(**{name: compiled(name, cache) for name in names})
        days = (day_kernel.arrive_in_turn, day_kernel.serve_in_turn, day_kernel.add_up)
        self.day_kernel = SimpleNamespace(
            **{function.__name__: numba.njit(cache=cache)(function) for function in days}
        )

    def clear_cache(self) -> None:
        """Forget what is on disk, so that it is compiled and saved afresh."""
        for function in (*vars(self.kernel).values(), *vars(self.day_kernel).values()):
            function.recompile()

    def uniforms(self, stream: Random) -> Any:
        """Hand the stream's state to NumPy's Mersenne Twister, which goes on as it would."""
        *key, position = stream.getstate()[1]
        twister: Any = np.random.MT19937(0)
        twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": position}}
        return np.random.Generator(twister).random

    def block(self, values: Iterable[float]) -> Any:
        """Copy values into an array."""
        return np.array(values, dtype=float)

    def filled(self, count: int, value: float) -> Any:
        """Make an array of equal values."""
        return np.full(count, value, dtype=float)

    def join(self, first: Any, second: Any) -> Any:
        """Put two arrays end to end."""
        return np.concatenate((first, second))

    def running_sum(self, values: Any) -> Any:
        """Add up an array from left to right, in place."""
        return np.cumsum(values, out=values)

    def sort(self, keys: Any, values: Any) -> tuple[Any, Any]:
        """Order two arrays by the first."""
        order = np.argsort(keys, kind="stable")
        return keys[order], values[order]

    def heap(self, count: int, value: float) -> Any:
        """Make an array heap of equal values, laid out as the kernel describes."""
        return self.join(self.filled(count, value), [np.inf, count])

    def with_room(self, heap: Any, more: int) -> Any:
        """Grow an array heap that could not take so many more items."""
        if heap[-1] + more + 2 <= len(heap):
            return heap
        return np.concatenate((heap[:-1], self.filled(len(heap) + more, np.inf), heap[-1:]))

    def items(self, heap: Any) -> Any:
        """List what an array heap holds."""
        return heap[: int(heap[-1])].tolist()
