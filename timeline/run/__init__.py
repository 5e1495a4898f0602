"""One realization: wiring a model to the kernel, stepping through it, and reading its history."""
