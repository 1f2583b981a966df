"""Readers of tables, logs and forecasts. Each reads, shows what it read, or refuses."""
