"""`waitline plan`: the staff for each interval of a day, and their shifts."""
