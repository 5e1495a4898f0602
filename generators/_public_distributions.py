"""Public names."""

from generators.distributions.base import Constant, Distribution, Uncertain
from generators.distributions.counts import Binomial, Geometric, NegativeBinomial, Poisson
from generators.distributions.exposure import MBBEFD
from generators.distributions.heavy import Burr, GeneralizedPareto, Loglogistic, Pareto, SinglePareto
from generators.distributions.mixtures import Mixture, Splice
from generators.distributions.sizes import Beta, Exponential, Gamma, InverseGamma, Lognormal, Normal, Uniform, Weibull
from generators.distributions.tables import Discrete, Empirical

__all__ = [
    "MBBEFD",
    "Beta",
    "Binomial",
    "Burr",
    "Constant",
    "Discrete",
    "Distribution",
    "Empirical",
    "Exponential",
    "Gamma",
    "GeneralizedPareto",
    "Geometric",
    "InverseGamma",
    "Loglogistic",
    "Lognormal",
    "Mixture",
    "NegativeBinomial",
    "Normal",
    "Pareto",
    "Poisson",
    "SinglePareto",
    "Splice",
    "Uncertain",
    "Uniform",
    "Weibull",
]
