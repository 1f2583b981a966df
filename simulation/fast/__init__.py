"""The `fast` engine: the recursion, its kernel and its two back ends."""
