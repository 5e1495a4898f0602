"""Blocks of life policies, and their mortality."""
