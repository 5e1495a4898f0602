"""Distributions with a power tail."""

import math
from typing import Any

import numpy as np
from attrs import field, frozen

from generators.distributions.base import Distribution, bounds, heaviest, likely_bounds, parameter
from generators.distributions.numerics import Array, root
from generators.distributions.samplers import AffineSampler, BurrSampler, ExponentialSampler, ParetoSampler, Sampler
from generators.distributions.sizes import ByHazard, mean_and_cv
from timeline.guards import finite, positive, refuse


def _least(shape: Any) -> float:
    return max(likely_bounds(shape)[0], 0.0)


class ByExcess(ByHazard):
    """P(X > x) = (1 + (x - start) / spread) ** -index. Above any point it is of the same form."""

    @property
    def _form(self) -> tuple[float, float, float]:
        """Index, spread and start."""
        raise NotImplementedError

    def _hazard(self, x: Array) -> Array:
        index, spread, start = self._form
        return index * np.log1p((x - start) / spread)

    def _at_hazard(self, hazard: Array) -> Array:
        index, spread, start = self._form
        return start + spread * np.expm1(hazard / index)

    def _expected(self) -> float:
        index, spread, start = self._form
        return start + spread / (index - 1)

    def _spread(self) -> float:
        index, spread, _ = self._form
        return (spread / (index - 1)) ** 2 * index / (index - 2)

    def _sampler(self) -> Sampler:
        return ParetoSampler(*self._form, self.support[1])

    def _sampler_between(self, low: float, high: float) -> Sampler | None:
        index, spread, start = self._form
        return ParetoSampler(index, spread + (low - start), low, high)


@frozen(repr=False)
class Pareto(ByExcess):
    """The Pareto distribution in Lomax's form, from zero: P(X > x) = (scale / (scale + x)) ** shape."""

    shape: Any = field(validator=parameter(positive))
    scale: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        if cv <= 1:
            refuse(cls.__name__, "cv", "be above 1", cv)
        shape = 2 * cv**2 / (cv**2 - 1)
        return cls(shape, mean * (shape - 1))

    @property
    def _form(self) -> tuple[float, float, float]:
        return self.shape, self.scale, 0.0

    @property
    def _tails(self) -> tuple[float, float]:
        return math.inf, min(_least(self.shape), heaviest(self.scale))


@frozen(repr=False)
class SinglePareto(ByExcess):
    """The single-parameter Pareto distribution: P(X > x) = (minimum / x) ** shape."""

    shape: Any = field(validator=parameter(positive))
    minimum: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        shape = 1 + math.sqrt(1 + 1 / cv**2)
        return cls(shape, mean * (shape - 1) / shape)

    @property
    def support(self) -> tuple[float, float]:
        return max(bounds(self.minimum)[0], 0.0), math.inf

    @property
    def _form(self) -> tuple[float, float, float]:
        return self.shape, self.minimum, self.minimum

    @property
    def _tails(self) -> tuple[float, float]:
        return math.inf, min(_least(self.shape), heaviest(self.minimum))


@frozen(repr=False)
class GeneralizedPareto(ByExcess):
    """The generalised Pareto distribution of extreme value theory.

    P(X > x) = (1 + shape * (x - threshold) / scale) ** (-1 / shape).

    A larger `shape` (ξ) is a heavier tail. Zero is the exponential, and below zero it has an upper end.
    """

    shape: Any = field(validator=parameter(finite))
    scale: Any = field(validator=parameter(positive))
    threshold: Any = field(default=0.0, validator=parameter(finite))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None, threshold: float = 0.0) -> Distribution:
        mean, cv = mean_and_cv(cls, mean, cv)
        if mean <= threshold:
            refuse(cls.__name__, "mean", f"be above the threshold, {threshold:g}", mean)
        shape = (1 - ((mean - threshold) / (mean * cv)) ** 2) / 2
        return cls(shape, (mean - threshold) * (1 - shape), threshold)

    @property
    def support(self) -> tuple[float, float]:
        (low, start), shape = bounds(self.threshold), bounds(self.shape)[1]
        return low, start - bounds(self.scale)[1] / shape if shape < 0 else math.inf

    @property
    def _form(self) -> tuple[float, float, float]:
        shape = self.shape if abs(self.shape) > 2.0**-100 else 2.0**-100  # the exponential, to the last bit
        return 1 / shape, self.scale / shape, self.threshold

    @property
    def _tails(self) -> tuple[float, float]:
        shape = likely_bounds(self.shape)[1]
        return math.inf, min(1 / shape if shape > 0 else math.inf, heaviest(self.scale, self.threshold))

    def _sampler(self) -> Sampler:
        if self.shape:
            return ByExcess._sampler(self)
        return AffineSampler(ExponentialSampler(self.scale), 1.0, self.threshold, math.inf)

    def _sampler_between(self, low: float, high: float) -> Sampler | None:
        return ByExcess._sampler_between(self, low, high) if self.shape > 0 else None


def _log_burr_moment(shape: float, power: float, order: float) -> float:
    return math.lgamma(1 + order / power) + math.lgamma(shape - order / power) - math.lgamma(shape)


class ByBurr(ByHazard):
    scale: Any

    @property
    def _exponents(self) -> tuple[Any, Any]:
        """Burr's shape and power."""
        raise NotImplementedError

    @property
    def _tails(self) -> tuple[float, float]:
        shape, power = self._exponents
        return math.inf, min(_least(shape) * _least(power), heaviest(self.scale))

    def _hazard(self, x: Array) -> Any:
        shape, power = self._exponents
        return shape * np.logaddexp(0, power * np.log(x / self.scale))

    def _at_hazard(self, hazard: Array) -> Any:
        shape, power = self._exponents
        y = hazard / shape
        return self.scale * np.exp((y + np.log(-np.expm1(-y))) / power)

    def _expected(self) -> float:
        return float(self.scale * np.exp(_log_burr_moment(*self._exponents, 1)))

    def _sampler(self) -> Sampler:
        return BurrSampler(*self._exponents, self.scale)

    @classmethod
    def _power_and_scale(cls, shape: float, mean: float, cv: float | None) -> tuple[float, float]:
        mean, spread = mean_and_cv(cls, mean, cv)

        def excess(power: float) -> float:
            return _log_burr_moment(shape, power, 2) - 2 * _log_burr_moment(shape, power, 1) - math.log1p(spread**2)

        if math.isnan(power := root(excess, 2 / shape * (1 + 1e-12), 1e5 * max(1, 1 / shape))):
            refuse(cls.__name__, "cv", "be from 0.0001 to 100,000", cv)
        return power, mean / math.exp(_log_burr_moment(shape, power, 1))


@frozen(repr=False)
class Burr(ByBurr):
    """The Burr distribution, type XII: P(X > x) = (1 + (x / scale) ** power) ** -shape.

    The tail index is `shape * power`.
    """

    shape: Any = field(validator=parameter(positive))
    power: Any = field(validator=parameter(positive))
    scale: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None, shape: float | None = None) -> Distribution:
        if shape is None:
            refuse(cls.__name__, "shape", "be given with the mean and cv, as it has three parameters", shape)
        return cls(shape, *cls._power_and_scale(positive.check(cls.__name__, "shape", shape), mean, cv))

    @property
    def _exponents(self) -> tuple[Any, Any]:
        return self.shape, self.power


@frozen(repr=False)
class Loglogistic(ByBurr):
    """The loglogistic distribution, with median `scale`: P(X > x) = 1 / (1 + (x / scale) ** shape)."""

    shape: Any = field(validator=parameter(positive))
    scale: Any = field(validator=parameter(positive))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        return cls(*cls._power_and_scale(1.0, mean, cv))

    @property
    def _exponents(self) -> tuple[Any, Any]:
        return 1.0, self.shape
