"""Decides what each column means, checks that by arithmetic, and asks when it cannot."""
