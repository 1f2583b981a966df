"""What two wings or more need: numbers and units, shared options, theory, verdicts and output."""
