"""The `timeline` command: simulate, step through and replay the model in a Python file."""
