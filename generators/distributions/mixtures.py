"""Distributions made of several others."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from attrs import field, frozen
from attrs.validators import optional

from generators.distributions.base import Distribution, bounds, distribution, parameter
from generators.distributions.numerics import Array, Function, forgiving
from generators.distributions.samplers import MixtureSampler, Sampler, SpliceSampler
from timeline.guards import finite, fraction, non_negative, refuse


class Weighted(Distribution):
    @property
    def _weighted(self) -> list[tuple[Any, Distribution]]:
        """The parts that can be drawn, each after its probability."""
        raise NotImplementedError

    @property
    def support(self) -> tuple[float, float]:
        lows, highs = zip(*[part.support for _, part in self._weighted], strict=True)
        return min(lows), max(highs)

    @property
    def whole(self) -> bool:
        return all(part.whole for _, part in self._weighted)

    @property
    def _tails(self) -> tuple[float, float]:
        lower, upper = zip(*[part._tails for _, part in self._weighted], strict=True)
        return min(lower), min(upper)

    @property
    def _decay(self) -> float:
        return min(part._decay for _, part in self._weighted)

    def _cdf(self, x: Array) -> Any:
        return np.minimum(sum(weight * part._cdf_anywhere(x) for weight, part in self._weighted), 1)

    def _sf(self, x: Array) -> Any:
        return np.minimum(sum(weight * part._sf_anywhere(x) for weight, part in self._weighted), 1)

    def _log_sf(self, x: Array) -> Any:
        logs = [math.log(weight) + part._clipped(part._log_sf, 0, -math.inf)(x) for weight, part in self._weighted]
        return np.minimum(np.logaddexp.reduce(logs), 0)

    def _expect(self, function: Function, low: float, high: float) -> float:
        return math.fsum(weight * part._expect(function, low, high) for weight, part in self._weighted)

    def _expected(self) -> float:
        return math.fsum(weight * part._expected() for weight, part in self._weighted)

    def _spread(self) -> float:
        mean = self._expected()
        return math.fsum(weight * (part._spread() + (part._expected() - mean) ** 2) for weight, part in self._weighted)


@frozen(repr=False)
class Mixture(Weighted):
    """A distribution that takes each value from one of the `parts`, by `weights` that add up to 1.

    A part may be a plain number.

    If a weight is uncertain, they are all relative, and are divided by their sum in each realization.
    """

    parts: Sequence[Distribution] = field(validator=distribution.each)
    weights: Sequence[Any] = field(validator=parameter(non_negative).each)

    def __attrs_post_init__(self) -> None:
        if len(self.weights) != len(self.parts):
            refuse(self, "weights", f"be as many as the {len(self.parts)} parts", len(self.weights))
        if all(isinstance(weight, float) for weight in self.weights):
            total = math.fsum(self.weights)
            if not (total > 0 if self._brief else abs(total - 1) <= 1e-9):
                refuse(self, "weights", "add up to 1", total)

    @cached_property
    def _weighted(self) -> list[tuple[Any, Distribution]]:
        kept = [(weight, part) for weight, part in zip(self.weights, self.parts, strict=True) if weight]
        return kept if self.uncertain else [(weight / math.fsum(self.weights), part) for weight, part in kept]

    def _sampler(self) -> Sampler:
        weights, parts = zip(*self._weighted, strict=True)
        return MixtureSampler([part._part_sampler() for part in parts], list(accumulate(weights)), self._inverse())


@frozen(repr=False)
class Splice(Weighted):
    """A distribution that is `body` up to `threshold` and `tail` above it, each conditional on its own side.

    `tail_probability` is that of a value above the threshold: by default, what the body gives.
    """

    body: Distribution = field(validator=distribution)
    tail: Distribution = field(validator=distribution)
    threshold: Any = field(validator=parameter(finite))
    tail_probability: Any = field(default=None, validator=optional(parameter(fraction)))

    def __attrs_post_init__(self) -> None:
        if not self.uncertain and self.tail_probability is None and self._share == 0:
            refuse(self, "tail_probability", "be given, as the body has nothing above the threshold", None)
        self._weighted  # noqa: B018  (refuses a part with nothing on its side)

    @cached_property
    def _share(self) -> Any:
        if self.tail_probability is None:
            return 0.5 if self.uncertain else self.body.sf(self.threshold)
        return 0.5 if isinstance(self.tail_probability, Distribution) else self.tail_probability

    @cached_property
    def _weighted(self) -> list[tuple[Any, Distribution]]:
        least, most = bounds(self.threshold)
        sides = [
            (1 - self._share, self.body, -math.inf, most),
            (self._share, self.tail, math.nextafter(least, math.inf), math.inf),
        ]
        parts = [(share, part.between(low, high)) for share, part, low, high in sides if share]
        for _, part in parts:
            vars(part)["_brief"] = self._brief
        return parts

    def _locate(self, below: Array, above: Array) -> Array:
        if len(self._weighted) == 1:
            return self._weighted[0][1]._quantile(below, above)
        (rest, body), (share, tail) = self._weighted
        upper = forgiving(below, above, 1e-6)[1] < share
        x = np.empty(len(below))
        x[upper] = tail._quantile((share - above[upper]) / share, above[upper] / share)
        x[~upper] = body._quantile(below[~upper] / rest, np.maximum((above[~upper] - share) / rest, 1e-17))
        return x

    def _sampler(self) -> Sampler:
        return SpliceSampler(self._weighted[0][1]._part_sampler(), self._weighted[-1][1]._part_sampler(), self._share)
