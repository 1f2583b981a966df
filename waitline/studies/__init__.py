"""Studies: each joins formulas and simulation, and returns a Result."""
