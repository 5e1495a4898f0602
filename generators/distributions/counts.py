"""Distributions of counts. Each serves as a frequency too."""

import math
from typing import Any

import numpy as np
from attrs import field, frozen

from generators.arrivals.poisson import PoissonProcess
from generators.arrivals.running import Arrivals, SteadyArrivals
from generators.distributions.base import Distribution, Uncertain, bounds, heaviest, likely_bounds, parameter
from generators.distributions.numerics import Array, special, table_sampler
from generators.distributions.samplers import BinomialSampler, ExactSampler, MixedPoissonSampler, Sampler
from generators.distributions.sizes import Gamma, mean_and_cv, only_cv
from generators.distributions.uncertainty import build
from timeline.guards import Rule, fraction, non_negative, positive, refuse, whole
from timeline.kernel.process import Process
from timeline.run.port import Port


class Counts(Distribution):
    @property
    def whole(self) -> bool:
        return True


@frozen(repr=False)
class Poisson(Counts, PoissonProcess):
    """The Poisson distribution or, as a frequency, arrivals at a constant `rate` a year.

    A distribution as the rate makes it a mixed Poisson.
    """

    rate: Any = field(validator=parameter(non_negative))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        only_cv(cls, cv, mean**-0.5 if mean > 0 else math.inf)
        return cls(mean)

    def mixing(self) -> float | Distribution:
        """The annual rate, or the distribution that it is drawn from."""
        return self.rate.distribution if isinstance(self.rate, Uncertain) else self.rate

    def arrivals(self, port: Port, process: Process) -> Arrivals:
        if isinstance(self.rate, Uncertain):
            return SteadyArrivals(process, port.stream(), 0.0, self.rate.running(port))
        return SteadyArrivals(process, port.stream(), self.rate, None)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf if self.rate else 0.0

    @property
    def _tails(self) -> tuple[float, float]:
        return math.inf, heaviest(self.rate)

    def _cdf(self, x: Array) -> Any:
        return special().gammaincc(np.floor(x) + 1, self.rate)

    def _sf(self, x: Array) -> Any:
        return special().gammainc(np.floor(x) + 1, self.rate)

    def _expected(self) -> float:
        return float(self.rate)

    def _spread(self) -> float:
        return float(self.rate)

    def _skew(self) -> float:
        return 1 / math.sqrt(self.rate)

    def _sampler(self) -> Sampler:
        if self._brief or self.rate > 500:
            return MixedPoissonSampler(self.rate, 0.0, self._inverse())
        counts = np.arange(self.rate + 10 * math.sqrt(self.rate) + 20)
        probabilities = np.cumprod(np.append(math.exp(-self.rate), self.rate / counts[1:]))
        return table_sampler(counts, np.minimum(np.cumsum(probabilities), 1), 0.0, ExactSampler(self._exact))


@frozen(repr=False)
class NegativeBinomial(Counts, PoissonProcess):
    """The negative binomial distribution, by its mean and variance.

    As a frequency it is a gamma rate, drawn once a realization, which gives one year's count these moments.
    """

    _mean: Any = field(validator=parameter(positive))
    _variance: Any = field(validator=parameter(positive))

    def __attrs_post_init__(self) -> None:
        if bounds(self._variance)[1] <= bounds(self._mean)[0]:
            refuse(self, "variance", f"be above the mean, {self._mean}", self._variance, " (if equal, use Poisson)")

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        return cls(mean, (mean * cv) ** 2)

    @classmethod
    def _rate(cls, mean: float, variance: float) -> Distribution:
        if not 0 < mean < variance:
            cls(mean, variance)  # says what is wrong
        scale = variance / mean - 1
        return Gamma(mean / scale, scale)

    def mixing(self) -> Distribution:
        """The gamma distribution of the annual rate."""
        return build(NegativeBinomial, "_rate", {"mean": self._mean, "variance": self._variance})

    def arrivals(self, port: Port, process: Process) -> Arrivals:
        return SteadyArrivals(process, port.stream(), 0.0, self.mixing().running(port))

    @property
    def _tails(self) -> tuple[float, float]:
        return math.inf, heaviest(self._mean)

    def _cdf(self, x: Array) -> Any:
        return special().betainc(self._size, np.floor(x) + 1, self._mean / self._variance)

    def _sf(self, x: Array) -> Any:
        return special().betaincc(self._size, np.floor(x) + 1, self._mean / self._variance)

    @property
    def _size(self) -> float:
        return float(self._mean**2 / (self._variance - self._mean))

    def _expected(self) -> float:
        return float(self._mean)

    def _spread(self) -> float:
        return float(self._variance)

    def _skew(self) -> float:
        return float(2 * self._variance / self._mean - 1) / math.sqrt(self._variance)

    def _sampler(self) -> Sampler:
        return MixedPoissonSampler(self._mean, self._mean / self._size, self._inverse())


@frozen(repr=False)
class Binomial(Counts):
    """The binomial distribution: the successes in a number of `trials`, each with this `probability`."""

    trials: Any = field(validator=parameter(whole))
    probability: Any = field(validator=parameter(fraction))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        if (probability := 1 - mean * cv**2) <= 0:
            refuse(cls.__name__, "cv", f"be below the Poisson's, {mean**-0.5:g}", cv)
        if not math.isclose(trials := mean / probability, round(trials), rel_tol=1e-6):
            refuse(cls.__name__, "cv", "give a whole number of trials", cv, f", which gives {trials:g}")
        return cls(round(trials), mean / round(trials))

    @property
    def support(self) -> tuple[float, float]:
        (fewest, most), (least, greatest) = bounds(self.trials), bounds(self.probability)
        return float(fewest) if least == 1 else 0.0, float(most) if greatest else 0.0

    @property
    def _tails(self) -> tuple[float, float]:
        return math.inf, heaviest(self.trials)

    def _cdf(self, x: Array) -> Any:
        return special().betaincc(np.floor(x) + 1, self.trials - np.floor(x), self.probability)

    def _sf(self, x: Array) -> Any:
        return special().betainc(np.floor(x) + 1, self.trials - np.floor(x), self.probability)

    def _expected(self) -> float:
        return float(self.trials * self.probability)

    def _spread(self) -> float:
        return float(self.trials * self.probability * (1 - self.probability))

    def _skew(self) -> float:
        return float(1 - 2 * self.probability) / math.sqrt(self._spread())

    def _sampler(self) -> Sampler:
        return BinomialSampler(self.trials, self.probability, self._inverse())


@frozen(repr=False)
class Geometric(Counts):
    """The geometric distribution: the failures before the first success, from zero.

    P(N = n) = probability * (1 - probability) ** n.
    """

    probability: Any = field(validator=parameter(Rule("be above 0, and at most 1", lambda p: 0 < p <= 1)))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        only_cv(cls, cv, math.sqrt(1 + 1 / positive.check(cls.__name__, "mean", mean)))
        return cls(1 / (1 + mean))

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, 0.0 if self.probability == 1 else math.inf

    @property
    def _tails(self) -> tuple[float, float]:
        """The count is about 1 / probability, so its tail is as heavy as small probabilities are likely."""
        if not isinstance(self.probability, Uncertain) or likely_bounds(self.probability)[0] > 1e-3:
            return math.inf, math.inf
        if bounds(self.probability)[0] > 0 or (mixing := self.probability.distribution).uncertain:
            return math.inf, math.inf if bounds(self.probability)[0] > 0 else 0.0
        nearer, farther = mixing.cdf(1e-9), mixing.cdf(1e-10)
        return math.inf, round(math.log10(nearer / farther), 5) if farther else math.inf

    def _log_sf(self, x: Array) -> Any:
        return (np.floor(x) + 1) * np.log1p(-self.probability)

    def _cdf(self, x: Array) -> Any:
        return -np.expm1(self._log_sf(x))

    def _sf(self, x: Array) -> Any:
        return np.exp(self._log_sf(x))

    def _expected(self) -> float:
        return float((1 - self.probability) / self.probability)

    def _spread(self) -> float:
        return float((1 - self.probability) / self.probability**2)

    def _skew(self) -> float:
        return float(2 - self.probability) / math.sqrt(1 - self.probability)

    def _sampler(self) -> Sampler:
        return MixedPoissonSampler(self._expected(), self._expected(), self._inverse())
