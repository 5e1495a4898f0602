"""Distributions of amounts and delays."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from attrs import field, frozen

from generators.distributions import samplers
from generators.distributions.base import Distribution
from timeline.guards import finite, fraction, positive, refuse


def _stats() -> Any:
    from scipy import stats

    return stats


@frozen
class Lognormal(Distribution):
    """The logarithm is normal with mean `mu` and standard deviation `sigma`."""

    mu: float = field(validator=finite)
    sigma: float = field(validator=positive)

    def sampler(self) -> samplers.Sampler:
        return samplers.LognormalSampler(self.mu, self.sigma)

    def law(self) -> Any:
        return _stats().lognorm(self.sigma, scale=math.exp(self.mu))


@frozen
class Exponential(Distribution):
    mean: float = field(validator=positive)

    def sampler(self) -> samplers.Sampler:
        return samplers.ExponentialSampler(self.mean)

    def law(self) -> Any:
        return _stats().expon(scale=self.mean)


@frozen
class Gamma(Distribution):
    """The mean is `shape * scale`."""

    shape: float = field(validator=positive)
    scale: float = field(validator=positive)

    def sampler(self) -> samplers.Sampler:
        return samplers.GammaSampler(self.shape, self.scale)

    def law(self) -> Any:
        return _stats().gamma(self.shape, scale=self.scale)


@frozen
class Pareto(Distribution):
    """Lomax's form, from zero: P(X > x) = (scale / (scale + x)) ** shape."""

    shape: float = field(validator=positive)
    scale: float = field(validator=positive)

    @property
    def tail_index(self) -> float:
        return self.shape

    def sampler(self) -> samplers.Sampler:
        return samplers.ParetoSampler(self.shape, self.scale, 0.0)

    def law(self) -> Any:
        return _stats().lomax(self.shape, scale=self.scale)


@frozen
class SinglePareto(Distribution):
    """P(X > x) = (minimum / x) ** shape."""

    shape: float = field(validator=positive)
    minimum: float = field(validator=positive)

    @property
    def tail_index(self) -> float:
        return self.shape

    def sampler(self) -> samplers.Sampler:
        return samplers.ParetoSampler(self.shape, self.minimum, self.minimum)

    def law(self) -> Any:
        return _stats().pareto(self.shape, scale=self.minimum)


@frozen
class Discrete(Distribution):
    values: Sequence[float] = field(validator=finite.each)
    probabilities: Sequence[float] = field(validator=fraction.each)

    def __attrs_post_init__(self) -> None:
        if len(self.probabilities) != len(self.values):
            refuse(self, "probabilities", f"be as many as the {len(self.values)} values", len(self.probabilities))
        if abs(math.fsum(self.probabilities) - 1) > 1e-9:
            refuse(self, "probabilities", "add up to 1", math.fsum(self.probabilities))

    def sampler(self) -> samplers.Sampler:
        return samplers.TableSampler(self.values, list(accumulate(self.probabilities)))

    def law(self) -> Any:
        return _stats().rv_discrete(values=(self.values, self.probabilities))
