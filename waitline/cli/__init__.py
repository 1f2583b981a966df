"""The command line: options, prompts and one small adapter per command."""
