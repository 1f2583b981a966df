"""The course's wing: the four prompts (prompts.py), run, solve and the classic exercises."""
