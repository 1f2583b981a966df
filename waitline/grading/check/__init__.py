"""`waitline check`: could these numbers come from a correct program?"""
