"""What people look at: queries over the events, and statistics over a batch."""

import timeline as _timeline  # noqa: F401  # isort: skip  (first: it decides how the compiled modules are loaded)
from reports.queries import Count, Largest, Total
from reports.statistics.distributions import distribution, frequency_table, quantile_lines, risk_measures
from reports.statistics.exceedance import exceedance_curve, return_periods

__all__ = [
    "Count",
    "Largest",
    "Total",
    "distribution",
    "exceedance_curve",
    "frequency_table",
    "quantile_lines",
    "return_periods",
    "risk_measures",
]
