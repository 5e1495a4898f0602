"""Many realizations: running them, and their results."""
