"""Distributions of sizes, counts and delays."""
