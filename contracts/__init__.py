"""What responds to losses: treaties and their clauses."""

import timeline as _timeline  # noqa: F401  # isort: skip  (first: it decides how the compiled modules are loaded)
from contracts.excess import ExcessOfLoss

__all__ = ["ExcessOfLoss"]
