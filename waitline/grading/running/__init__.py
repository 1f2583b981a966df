"""Builds and runs other people's programs, within limits. It is no sandbox."""
