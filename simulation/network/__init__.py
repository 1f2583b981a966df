"""Networks of components: the kernel that runs them, and the standard parts."""
