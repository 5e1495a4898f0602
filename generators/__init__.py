"""What puts events on the timeline."""

import timeline as _timeline  # noqa: F401  # isort: skip  (first: it decides how the compiled modules are loaded)
from generators.arrivals.frequency import Follows
from generators.claims.fixed import FixedLosses
from generators.claims.losses import Losses, RandomPayments
from generators.distributions.base import Distribution
from generators.distributions.counts import NegativeBinomial, Poisson
from generators.distributions.sizes import Discrete, Exponential, Gamma, Lognormal, Pareto, SinglePareto

__all__ = [
    "Discrete",
    "Distribution",
    "Exponential",
    "FixedLosses",
    "Follows",
    "Gamma",
    "Lognormal",
    "Losses",
    "NegativeBinomial",
    "Pareto",
    "Poisson",
    "RandomPayments",
    "SinglePareto",
]
