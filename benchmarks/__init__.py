"""Measurements of speed, memory and calibration. Run them with `python3 -m benchmarks.NAME`."""
