"""The graders' wing: `check` judges what a program printed, and `grade` a whole class."""
