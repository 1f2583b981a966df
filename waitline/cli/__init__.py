"""The front door: main, the parser, help, and the list of commands."""
