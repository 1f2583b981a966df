"""The searches for the fewest channels."""
