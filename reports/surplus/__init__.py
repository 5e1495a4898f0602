"""Surplus through time, and the capital that it needs."""
