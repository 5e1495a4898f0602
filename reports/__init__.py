"""What people look at: queries over the events, and statistics over a batch."""

import timeline as _timeline  # noqa: F401  # isort: skip  (first: it decides how the compiled modules are loaded)
from reports.queries import Count, Largest, Total

__all__ = ["Count", "Largest", "Total"]
