"""Distributions given value by value."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from attrs import field, frozen
from attrs.validators import optional
from numpy.typing import ArrayLike

from generators.distributions.base import Distribution
from generators.distributions.numerics import Array, Function, forgiving, table_sampler
from generators.distributions.samplers import ExactSampler, Sampler
from timeline.guards import Rule, finite, fraction, non_negative, refuse


def _column(rule: Rule) -> Any:
    """`rule.each`, but quick on a long array: these rules hold for all if they hold at both ends."""

    def validate(instance: object, attribute: Any, values: Any) -> None:
        if getattr(getattr(values, "dtype", None), "kind", "O") in "iuf" and np.ndim(values) == 1 and len(values):
            column = np.asarray(values, dtype=float)
            if rule.holds(column.min()) and rule.holds(column.max()) and not np.ma.is_masked(values):
                object.__setattr__(instance, attribute.name, tuple(column.tolist()))
                return
        rule.each(instance, attribute, values)

    return validate


class Steps(NamedTuple):
    """Distinct values in order, the probability of each, and those of being at most it and above it."""

    values: Array
    probabilities: Array
    through: Array
    beyond: Array


class Table(Distribution):
    values: Sequence[float]

    def _weights(self) -> Sequence[float] | None:
        raise NotImplementedError

    def _check_lengths(self, term: str) -> None:
        if not self.values:
            refuse(self, "values", "have at least one", [])
        if (weights := self._weights()) is not None and len(weights) != len(self.values):
            refuse(self, term, f"be as many as the {len(self.values)} values", len(weights))

    @cached_property
    def _steps(self) -> Steps:
        values, places = np.unique(self.values, return_inverse=True)
        weights = np.bincount(places, self._weights()).astype(np.longdouble)  # so that long sums round once
        values, weights = values[weights > 0], weights[weights > 0]
        through = np.cumsum(weights)
        beyond = np.append(np.cumsum(weights[::-1])[-2::-1] if len(weights) > 1 else [], 0)
        return Steps(values, *[(each / through[-1]).astype(float) for each in (weights, through, beyond)])

    @property
    def support(self) -> tuple[float, float]:
        return float(self._steps.values[0]), float(self._steps.values[-1])

    @cached_property
    def whole(self) -> bool:
        return bool((self._steps.values % 1 == 0).all())

    def pmf(self, count: ArrayLike) -> Any:
        def at(x: Array) -> Array:
            places = self._places(x)
            return np.where(self._steps.values[places] == x, self._steps.probabilities[places], 0.0)

        return self._each("pmf", "count", count, at)

    def _places(self, x: Array) -> Any:
        return np.searchsorted(self._steps.values, x, side="right") - 1

    def _cdf(self, x: Array) -> Any:
        return self._steps.through[self._places(x)]

    def _sf(self, x: Array) -> Any:
        return self._steps.beyond[self._places(x)]

    def _locate(self, below: Array, above: Array) -> Array:
        values, _, through, beyond = self._steps
        below, above = forgiving(below, above, 1e-13)
        from_above = len(values) - np.searchsorted(beyond[::-1], above, side="right")
        return values[np.where(below <= above, np.searchsorted(through, below), from_above)]

    def _expect(self, function: Function, low: float, high: float) -> float:
        inside = slice(*self._places(np.array([low, high])) + 1)
        return float(function(self._steps.values[inside]) @ self._steps.probabilities[inside])

    def _sampler(self) -> Sampler:
        return table_sampler(self._steps.values, self._steps.through, 0.0, ExactSampler(self._exact))

    def _sampler_between(self, low: float, high: float) -> Sampler | None:
        values, probabilities, _, _ = self._steps
        inside = (values >= low) & (values <= high)
        return Empirical(values[inside], probabilities[inside]).sampler() if inside.any() else None  # type: ignore[arg-type]


@frozen(repr=False, cache_hash=True)
class Discrete(Table):
    """A distribution that takes each of the `values`, given in any order, with its probability."""

    values: Sequence[float] = field(validator=_column(finite))
    probabilities: Sequence[float] = field(validator=_column(fraction))

    def __attrs_post_init__(self) -> None:
        self._check_lengths("probabilities")
        if abs(math.fsum(self.probabilities) - 1) > 1e-9:
            hint = " (Empirical(values, weights) takes relative weights)"
            refuse(self, "probabilities", "add up to 1", math.fsum(self.probabilities), hint)

    def _weights(self) -> Sequence[float]:
        return self.probabilities


@frozen(repr=False, cache_hash=True)
class Empirical(Table):
    """The distribution that resamples the `values`, equally or by relative `weights`.

    It gives nothing between or beyond them.
    """

    values: Sequence[float] = field(validator=_column(finite))
    weights: Sequence[float] | None = field(default=None, validator=optional(_column(non_negative)))

    def __attrs_post_init__(self) -> None:
        self._check_lengths("weights")
        if self.weights is not None and not any(self.weights):
            refuse(self, "weights", "not all be zero", self.weights)

    def _weights(self) -> Sequence[float] | None:
        return self.weights
