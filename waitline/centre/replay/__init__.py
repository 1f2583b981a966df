"""`waitline replay`: a log's real customers on so many channels."""
