"""The planners' wing: `staff`, `replay` and `plan`, and the reader of their tables."""
