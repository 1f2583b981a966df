"""Tells a program's formulas from its simulation, and finds the mistakes in each."""
