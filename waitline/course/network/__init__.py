"""`waitline network`: stations in series, with feedback, closed, or blocking."""
