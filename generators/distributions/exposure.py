"""Damage ratios, and their exposure curves."""

import math
from typing import Any

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from generators.distributions.base import Distribution, parameter
from generators.distributions.numerics import Array, root
from generators.distributions.samplers import DamageSampler, Sampler
from generators.distributions.sizes import proportion_and_cv
from generators.distributions.uncertainty import build
from timeline.guards import Rule, refuse

_curve = Rule("be from 0 to 60 (Swiss Re's curves are 1.5, 2, 3 and 4, and Lloyd's is 5)", lambda c: 0 <= c <= 60)


def _growth(y: float) -> float:
    return math.expm1(y) / y if y else 1.0


@frozen(repr=False)
class MBBEFD(Distribution):
    """Bernegger's distribution of a loss as a share of the maximum possible loss.

    A total loss has probability `1 / g`.
    """

    b: Any = field(validator=parameter(Rule("be from 1e-300 to 1e150", lambda b: 1e-300 <= b <= 1e150)))
    g: Any = field(validator=parameter(Rule("be 1 or more, and finite", lambda g: 1 <= g < math.inf)))

    @classmethod
    def swiss_re(cls, c: Any) -> Distribution:
        """Swiss Re's curves Y1 to Y4 are c = 1.5, 2, 3 and 4; Lloyd's curve is c = 5."""
        return build(cls, "_swiss_re", {"c": c})

    @classmethod
    def _swiss_re(cls, c: float | None = None) -> Distribution:
        c = _curve.check(cls.__name__, "c", c)
        return cls(math.exp(3.1 - 0.15 * (1 + c) * c), math.exp((0.78 + 0.12 * c) * c))

    @classmethod
    def _matching(cls, mean: float, cv: float | None = None) -> Distribution:
        mean, spread = proportion_and_cv(cls, mean, cv)

        def given(log_b: float) -> "MBBEFD":
            log_g = root(lambda log_g: _growth(log_b) / _growth(log_b + log_g) - mean, 0, 700 - max(log_b, 0))
            return cls(math.exp(log_b), math.exp(log_g))

        if math.isnan(log_b := root(lambda log_b: given(log_b).cv - spread, -600, 30)):
            refuse(cls.__name__, "cv", f"be from {given(-600).cv:.3g} to {given(30).cv:.3g} for this mean", cv)
        return given(log_b)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, 1.0

    def exposure_curve(self, share: ArrayLike) -> Any:
        """G: the part of the expected loss that lies below this share of the maximum possible loss."""
        return self.limited_mean(share) / self.mean

    def _odds(self, x: Array) -> Any:
        log_b = math.log(self.b)
        return (self.g - 1) * (np.expm1(-x * log_b) / math.expm1(-log_b) if log_b else x)

    def _cdf(self, x: Array) -> Any:
        return self._odds(x) * self._sf(x)

    def _sf(self, x: Array) -> Any:
        return 1 / (1 + self._odds(x))

    def _locate(self, below: Array, above: Array) -> Array:
        log_b, part = math.log(self.b), below / (above * (self.g - 1))
        return np.where(part >= 1, 1.0, -np.log1p(part * math.expm1(-log_b)) / log_b if log_b else part)

    def _expected(self) -> float:
        return _growth(math.log(self.b)) / _growth(math.log(self.b) + math.log(self.g))

    def _sampler(self) -> Sampler:
        return DamageSampler(math.log(self.b), self.g)
