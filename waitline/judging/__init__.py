"""Is a gap noise or a bug? Usual ranges, verdicts, intervals and known mistakes."""
