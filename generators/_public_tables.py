"""Public names."""

from generators.tables.as_if import AsIfLosses
from generators.tables.listing import read_claims
from generators.tables.triangle import read_triangle

__all__ = ["AsIfLosses", "read_claims", "read_triangle"]
