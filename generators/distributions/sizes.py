"""Distributions of amounts and delays, other than those with a power tail."""

import math
from typing import Any

import numpy as np
from attrs import field, frozen

from generators.distributions import samplers
from generators.distributions.base import Distribution, Uncertain, bounds, heaviest, likely_bounds, parameter
from generators.distributions.numerics import Array, root, special
from generators.distributions.samplers import Sampler, grown
from timeline.guards import Rule, finite, positive, refuse

_proportion = Rule("be strictly between 0 and 1", lambda x: 0 < x < 1)


def mean_and_cv(family: type, mean: float, cv: float | None) -> tuple[float, float]:
    return positive.check(family.__name__, "mean", mean), positive.check(family.__name__, "cv", cv)


def only_cv(family: type, cv: float | None, implied: float) -> None:
    """For a family whose mean settles its cv."""
    if cv is not None and not math.isclose(cv, implied, rel_tol=1e-9):
        refuse(family.__name__, "cv", f"be left out, as the mean makes it {implied:g}", cv)


def normal_scores(below: Array, above: Array) -> Array:
    z: Array = special().ndtri(np.minimum(below, above))
    return np.where(below < above, z, -z)


class ByHazard(Distribution):
    """A family written as its cumulative hazard, -log P(X > x), which is precise in both tails."""

    def _hazard(self, x: Array) -> Array:
        raise NotImplementedError

    def _at_hazard(self, hazard: Array) -> Array:
        raise NotImplementedError

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-self._hazard(x))

    def _sf(self, x: Array) -> Array:
        return np.exp(-self._hazard(x))

    def _log_sf(self, x: Array) -> Array:
        return -self._hazard(x)

    def _locate(self, below: Array, above: Array) -> Array:
        return self._at_hazard(np.where(below < above, -np.log1p(-below), -np.log(above)))


class ByScore(Distribution):
    """A family that is a rising function of a standard normal variable."""

    def _score(self, x: Array) -> Array:
        raise NotImplementedError

    def _cdf(self, x: Array) -> Any:
        return special().ndtr(self._score(x))

    def _sf(self, x: Array) -> Any:
        return special().ndtr(-self._score(x))

    def _log_cdf(self, x: Array) -> Any:
        return special().log_ndtr(self._score(x))

    def _log_sf(self, x: Array) -> Any:
        return special().log_ndtr(-self._score(x))

    def _split(self, x: float) -> tuple[float, float]:
        z = float(self._score(x)) if x > self.support[0] else -math.inf  # type: ignore[arg-type]
        return samplers.normal_cdf(z), samplers.normal_cdf(-z)


@frozen(repr=False)
class Normal(ByScore):
    """The normal distribution, by its mean and standard deviation."""

    _mean: Any = field(validator=parameter(finite))
    _sd: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        return cls(mean, mean * cv)

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @property
    def _tails(self) -> tuple[float, float]:
        lower, upper = self._mean._tails if isinstance(self._mean, Uncertain) else (math.inf, math.inf)
        return min(lower, heaviest(self._sd)), min(upper, heaviest(self._sd))

    def _score(self, x: Array) -> Any:
        return (x - self._mean) / self._sd

    def _locate(self, below: Array, above: Array) -> Any:
        return self._mean + self._sd * normal_scores(below, above)

    def _expected(self) -> float:
        return float(self._mean)

    def _spread(self) -> float:
        return float(self._sd**2)

    def _sampler(self) -> Sampler:
        return samplers.NormalSampler(self._mean, self._sd)


@frozen(repr=False)
class Lognormal(ByScore):
    """The lognormal distribution, whose logarithm has mean `mu` and standard deviation `sigma`."""

    mu: Any = field(
        validator=parameter(Rule("be the mean of the logarithm, from -700 to 700", lambda x: abs(x) <= 700))
    )
    sigma: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        variance = math.log1p(cv * cv)
        return cls(math.log(mean) - variance / 2, math.sqrt(variance))

    @property
    def _tails(self) -> tuple[float, float]:
        from_mu = self.mu.distribution._decay if isinstance(self.mu, Uncertain) else math.inf
        return math.inf, from_mu if heaviest(self.sigma) == math.inf else 0.0

    def _score(self, x: Array) -> Any:
        return (np.log(x) - self.mu) / self.sigma

    def _locate(self, below: Array, above: Array) -> Any:
        return np.exp(self.mu + self.sigma * normal_scores(below, above))

    def _moment(self, order: int) -> float:
        return grown(order * self.mu + (order * self.sigma) ** 2 / 2)

    def _expected(self) -> float:
        return self._moment(1)

    def _spread(self) -> float:
        return self._moment(2) * -math.expm1(-(self.sigma**2))

    def _skew(self) -> float:
        return (grown(self.sigma**2) + 2) * math.sqrt(math.expm1(self.sigma**2))

    def _sampler(self) -> Sampler:
        return samplers.LognormalSampler(self.mu, self.sigma)


class InProportion(Distribution):
    """A family whose tail is light, unless that of its uncertain scale is not."""

    scale: Any

    @property
    def _tails(self) -> tuple[float, float]:
        return math.inf, heaviest(self.scale)


@frozen(repr=False)
class Exponential(ByHazard):
    """The exponential distribution, by its mean and not its rate."""

    _mean: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        only_cv(cls, cv, 1.0)
        return cls(mean)

    @property
    def _tails(self) -> tuple[float, float]:
        return math.inf, heaviest(self._mean)

    @property
    def _decay(self) -> float:
        return 1 / likely_bounds(self._mean)[1]

    def _hazard(self, x: Array) -> Any:
        return x / self._mean

    def _at_hazard(self, hazard: Array) -> Any:
        return self._mean * hazard

    def _expected(self) -> float:
        return float(self._mean)

    def _spread(self) -> float:
        return float(self._mean**2)

    def _sampler(self) -> Sampler:
        return samplers.ExponentialSampler(self._mean)


@frozen(repr=False)
class Weibull(ByHazard, InProportion):
    """The Weibull distribution: P(X > x) = exp(-(x / scale) ** shape)."""

    shape: Any = field(validator=parameter(positive))
    scale: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        power = root(lambda p: math.lgamma(1 + 2 * p) - 2 * math.lgamma(1 + p) - math.log1p(cv * cv), 1e-5, 100)
        if math.isnan(power):
            refuse(cls.__name__, "cv", "be from 0.0001 to 1e20", cv)
        return cls(1 / power, mean / math.gamma(1 + power))

    def _hazard(self, x: Array) -> Any:
        return (x / self.scale) ** self.shape

    def _at_hazard(self, hazard: Array) -> Any:
        return self.scale * hazard ** (1 / self.shape)

    def _expected(self) -> float:
        return float(self.scale * grown(math.lgamma(1 + 1 / self.shape)))

    def _sampler(self) -> Sampler:
        return samplers.WeibullSampler(self.shape, self.scale)


def _gamma_quantiles(shape: float, below: Array, above: Array) -> Array:
    lower = below < above
    x = np.empty(len(below))
    x[lower], x[~lower] = special().gammaincinv(shape, below[lower]), special().gammainccinv(shape, above[~lower])
    return x


def _log_gamma_sf(shape: float, x: Array) -> Array:
    """Where the probability underflows, Legendre's continued fraction gives its logarithm."""
    logs: Array = np.log(special().gammaincc(shape, x))
    if (far := (logs < -600) & (x < math.inf)).any():
        fraction = np.zeros(np.count_nonzero(far))
        for step in range(60, 0, -1):
            fraction = step * (shape - step) / (x[far] - shape + 2 * step + 1 + fraction)
        logs[far] = shape * np.log(x[far]) - x[far] - math.lgamma(shape) - np.log(x[far] - shape + 1 + fraction)
    return logs


@frozen(repr=False)
class Gamma(InProportion):
    """The gamma distribution, with mean `shape * scale` and cv `1 / sqrt(shape)`."""

    shape: Any = field(validator=parameter(positive))
    scale: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        return cls(1 / cv**2, mean * cv**2)

    @property
    def _tails(self) -> tuple[float, float]:
        return math.inf, heaviest(self.shape, self.scale)

    @property
    def _decay(self) -> float:
        return 1 / likely_bounds(self.scale)[1]

    def _cdf(self, x: Array) -> Any:
        return special().gammainc(self.shape, x / self.scale)

    def _sf(self, x: Array) -> Any:
        return special().gammaincc(self.shape, x / self.scale)

    def _log_sf(self, x: Array) -> Array:
        return _log_gamma_sf(self.shape, x / self.scale)

    def _locate(self, below: Array, above: Array) -> Any:
        return self.scale * _gamma_quantiles(self.shape, below, above)

    def _expected(self) -> float:
        return float(self.shape * self.scale)

    def _spread(self) -> float:
        return float(self.shape * self.scale**2)

    def _skew(self) -> float:
        return 2 / math.sqrt(self.shape)

    def _sampler(self) -> Sampler:
        return samplers.GammaSampler(self.shape, self.scale, False, self._inverse())


@frozen(repr=False)
class InverseGamma(Distribution):
    """The inverse gamma distribution: `scale` divided by a gamma variable with this `shape` and scale 1.

    The mean is `scale / (shape - 1)`.
    """

    shape: Any = field(validator=parameter(positive))
    scale: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        return cls(2 + 1 / cv**2, mean * (1 + 1 / cv**2))

    @property
    def _tails(self) -> tuple[float, float]:
        return math.inf, min(max(likely_bounds(self.shape)[0], 0.0), heaviest(self.scale))

    def _cdf(self, x: Array) -> Any:
        return special().gammaincc(self.shape, self.scale / x)

    def _sf(self, x: Array) -> Any:
        return special().gammainc(self.shape, self.scale / x)

    def _log_cdf(self, x: Array) -> Array:
        return _log_gamma_sf(self.shape, self.scale / x)

    def _locate(self, below: Array, above: Array) -> Any:
        return self.scale / _gamma_quantiles(self.shape, above, below)

    def _expected(self) -> float:
        return float(self.scale / (self.shape - 1))

    def _spread(self) -> float:
        return float(self._expected() ** 2 / (self.shape - 2))

    def _sampler(self) -> Sampler:
        return samplers.GammaSampler(self.shape, self.scale, True, self._inverse())


@frozen(repr=False)
class Uniform(Distribution):
    """The uniform distribution, from `low` to `high`."""

    low: Any = field(validator=parameter(finite))
    high: Any = field(validator=parameter(finite))

    def __attrs_post_init__(self) -> None:
        if not bounds(self.low)[0] < bounds(self.high)[1]:
            refuse(self, "high", f"be above low, {self.low}", self.high)

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        return cls(mean * (1 - math.sqrt(3) * cv), mean * (1 + math.sqrt(3) * cv))

    @property
    def support(self) -> tuple[float, float]:
        return bounds(self.low)[0], bounds(self.high)[1]

    @property
    def _tails(self) -> tuple[float, float]:
        lower, upper = (end._tails if isinstance(end, Uncertain) else (math.inf,) * 2 for end in (self.low, self.high))
        return lower[0], upper[1]

    def _cdf(self, x: Array) -> Any:
        return (x - self.low) / (self.high - self.low)

    def _sf(self, x: Array) -> Any:
        return (self.high - x) / (self.high - self.low)

    def _locate(self, below: Array, above: Array) -> Any:
        width = self.high - self.low
        return np.where(below <= above, self.low + below * width, self.high - above * width)

    def _expected(self) -> float:
        return float(self.low + self.high) / 2

    def _spread(self) -> float:
        return float(self.high - self.low) ** 2 / 12

    def _sampler(self) -> Sampler:
        return samplers.UniformSampler(self.low, self.high)


def proportion_and_cv(family: type, mean: float, cv: float | None) -> tuple[float, float]:
    """For a family from 0 to 1, whose variance is below that of all or nothing."""
    mean, cv = mean_and_cv(family, _proportion.check(family.__name__, "mean", mean), cv)
    if cv >= (most := math.sqrt(1 / mean - 1)):
        refuse(family.__name__, "cv", f"be below {most:g} for a mean of {mean:g}", cv)
    return mean, cv


@frozen(repr=False)
class Beta(Distribution):
    """The beta distribution, from 0 to 1, with mean `a / (a + b)`."""

    a: Any = field(validator=parameter(positive))
    b: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = proportion_and_cv(cls, mean, cv)
        total = (1 / mean - 1) / cv**2 - 1
        return cls(mean * total, (1 - mean) * total)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, 1.0

    def _cdf(self, x: Array) -> Any:
        return special().betainc(self.a, self.b, x)

    def _sf(self, x: Array) -> Any:
        return special().betaincc(self.a, self.b, x)

    def _locate(self, below: Array, above: Array) -> Array:
        lower, far = below < above, np.minimum(below, above) < 1e-30  # where SciPy's inverses give up
        x = np.empty(len(below))
        x[lower & ~far] = special().betaincinv(self.a, self.b, below[lower & ~far])
        x[~lower & ~far] = special().betainccinv(self.a, self.b, above[~lower & ~far])
        x[far] = Distribution._locate(self, below[far], above[far])
        return x

    _depth = 60.0

    def _expected(self) -> float:
        return float(self.a / (self.a + self.b))

    def _spread(self) -> float:
        return float(self.a * self.b / (self.a + self.b) ** 2 / (self.a + self.b + 1))

    def _sampler(self) -> Sampler:
        return samplers.BetaSampler(self.a, self.b, self._inverse())
