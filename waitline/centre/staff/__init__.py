"""`waitline staff`: the fewest channels for steady rates."""
