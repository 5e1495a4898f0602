"""How things are shown, in a terminal and in a notebook."""
