"""Copulas, and the things that they join."""
