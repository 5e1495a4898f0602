"""Public names."""

from generators.tables.as_if import AsIfLosses
from generators.tables.event_table import EventLosses, read_event_loss_table
from generators.tables.listing import read_claims
from generators.tables.portfolio import read_limit_profile, read_lives, read_mortality_table
from generators.tables.triangle import read_triangle
from generators.tables.year_table import YearLosses, read_year_loss_table

__all__ = [
    "AsIfLosses",
    "EventLosses",
    "YearLosses",
    "read_claims",
    "read_event_loss_table",
    "read_limit_profile",
    "read_lives",
    "read_mortality_table",
    "read_triangle",
    "read_year_loss_table",
]
