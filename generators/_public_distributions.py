"""Public names."""

from generators.dependence.copulas import Clayton, Copula, Gumbel, NormalCopula, StudentCopula, Tenenbein
from generators.dependence.joint import Joint
from generators.dependence.periods import PeriodResults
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
    "Clayton",
    "Constant",
    "Copula",
    "Discrete",
    "Distribution",
    "Empirical",
    "Exponential",
    "Gamma",
    "GeneralizedPareto",
    "Geometric",
    "Gumbel",
    "InverseGamma",
    "Joint",
    "Loglogistic",
    "Lognormal",
    "Mixture",
    "NegativeBinomial",
    "Normal",
    "NormalCopula",
    "Pareto",
    "PeriodResults",
    "Poisson",
    "SinglePareto",
    "Splice",
    "StudentCopula",
    "Tenenbein",
    "Uncertain",
    "Uniform",
    "Weibull",
]
