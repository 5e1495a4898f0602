"""Public names."""

from generators.fitting.frequency import fit_mixed_poisson, fit_poisson, fit_seasons
from generators.fitting.graduation import graduate
from generators.fitting.severity import fit_exponential, fit_severity, rank_severities

__all__ = [
    "fit_exponential",
    "fit_mixed_poisson",
    "fit_poisson",
    "fit_seasons",
    "fit_severity",
    "graduate",
    "rank_severities",
]
