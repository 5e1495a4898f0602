"""Statistics of one report over a batch, weighted or not.

VaR at p is the least value x with F(x) >= p. TVaR at p is the mean of the worst 1 - p of the probability,
taking a part of a realization where the tail is not a whole number of them.
"""

import math
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from timeline.guards import Rule
from timeline.report import Array

probability = Rule("be at least 0 and below 1", lambda p: 0 <= p < 1)

# Ranks are compared with this much slack, in realizations, so that 1% of 100 is one of them and not 1.000...01.
RANK_SLACK = 1e-6


Groups: TypeAlias = NDArray[np.intp]


def tail_size(p: float, size: int) -> float:
    """How many of `size` realizations lie beyond the quantile at `p`."""
    return (1 - probability.check("A quantile", "its probability", p)) * size


class Sample:
    """`groups` numbers the independent replicate that each realization of a quasi-random batch belongs to."""

    def __init__(self, values: Array, weights: Array | None = None, groups: Groups | None = None) -> None:
        self.groups = groups
        self.values = np.asarray(values, dtype=float)
        self.size = len(self.values)
        self.weights = None if weights is None else weights * (self.size / weights.sum())

    @property
    def undefined(self) -> int:
        """How many values are NaN or infinite."""
        return int(np.count_nonzero(~np.isfinite(self.values)))

    @cached_property
    def mean(self) -> float:
        return float(np.average(self.values, weights=self.weights))

    @cached_property
    def sd(self) -> float:
        """With the divisor n - 1."""
        return self._root_mean_square(self.weights)

    @property
    def standard_error(self) -> float:
        """Of the mean: from the spread between groups if there are any, else between realizations."""
        if self.groups is not None:
            deviations = self.values - self.mean
            totals = np.bincount(self.groups, deviations if self.weights is None else deviations * self.weights)
            count = len(totals)
            return math.sqrt((totals**2).sum() * count / (count - 1)) / self.size if count > 1 else math.nan
        return self._root_mean_square(None if self.weights is None else self.weights**2) / math.sqrt(self.size)

    def resolves(self, p: float) -> bool:
        """Whether the tail beyond `p` holds the worst realization whole. If not, the data cannot speak of it."""
        return bool(tail_size(p, self.size) >= self._worst_first[1][0] - RANK_SLACK)

    def var(self, p: float) -> float:
        if not self.resolves(p):
            return math.nan
        values, ranks = self._worst_first
        return float(values[min(int(np.searchsorted(ranks, tail_size(p, self.size) + RANK_SLACK)), len(values) - 1)])

    def tvar(self, p: float) -> float:
        if not self.resolves(p):
            return math.nan
        threshold = self.var(p)
        excess = np.average(np.maximum(self.values - threshold, 0), weights=self.weights) * self.size
        tail = tail_size(p, self.size)
        return float(threshold + excess / (round(tail) if abs(tail - round(tail)) < RANK_SLACK else tail))

    @cached_property
    def _worst_first(self) -> tuple[Array, Array]:
        """The values in descending order, and the weight at or above each, in realizations."""
        if self.weights is None:
            return np.sort(self.values)[::-1], np.arange(1.0, self.size + 1)
        order = np.argsort(self.values)[::-1]
        order = order[self.weights[order] > 0]
        return self.values[order], np.cumsum(self.weights[order])

    def _root_mean_square(self, weights: Array | None) -> float:
        if self.size < 2:
            return math.nan
        squares = (self.values - self.mean) ** 2
        return math.sqrt((squares if weights is None else squares * weights).sum() / (self.size - 1))
