"""`waitline grade`: from a course site's download to a verdict for each student."""
