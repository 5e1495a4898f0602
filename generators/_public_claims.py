"""Public names."""

from generators.arrivals.frequency import Follows
from generators.claims.fixed import FixedLosses
from generators.claims.losses import Losses, RandomPayments

__all__ = ["FixedLosses", "Follows", "Losses", "RandomPayments"]
