"""Is a gap noise or a bug? Usual ranges, verdicts and intervals."""
