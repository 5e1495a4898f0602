"""Public names."""

from generators.distributions.base import Distribution
from generators.distributions.counts import NegativeBinomial, Poisson
from generators.distributions.sizes import Discrete, Exponential, Gamma, Lognormal, Pareto, SinglePareto

__all__ = [
    "Discrete",
    "Distribution",
    "Exponential",
    "Gamma",
    "Lognormal",
    "NegativeBinomial",
    "Pareto",
    "Poisson",
    "SinglePareto",
]
