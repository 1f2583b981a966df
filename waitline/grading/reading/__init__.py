"""Reads what other programs print: lines to values, labels to measures, measures to blocks."""
