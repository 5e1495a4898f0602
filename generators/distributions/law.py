"""The mathematics beneath a distribution. A family writes the formulas that it has; the rest is worked out here.

These methods take flat arrays, need not check them, and run with NumPy's warnings off.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from generators.distributions import numerics
from generators.distributions.numerics import Array, Function
from generators.distributions.samplers import DelegatingSampler, ExactSampler, Sampler
from timeline.errors import ModelError

MOST_COUNTS = 1 << 20


class Law:
    """A family needs `support` and `_cdf`. With `_sf` its upper tail is precise, and with `_locate` it is quick."""

    _brief = False  # it lasts for one realization, so a table would not pay
    _depth = 300.0  # e-folds of a tail over which its quantiles can be trusted

    @property
    def support(self) -> tuple[float, float]:
        """Bounds on its values."""
        return 0.0, math.inf

    @property
    def whole(self) -> bool:
        """Whether all its values are whole numbers."""
        return False

    @cached_property
    def uncertain(self) -> bool:
        return False

    @property
    def _tails(self) -> tuple[float, float]:
        """The indices of the lower and upper tails."""
        return math.inf, math.inf

    @property
    def _decay(self) -> float:
        """The upper tail index of exp(X)."""
        return math.inf if self._tails[1] == math.inf else 0.0

    @property
    def _noise(self) -> float:
        """The absolute error of its upper-tail probabilities, where they are worked out as 1 - cdf."""
        return max([part._noise for part in self._parts()], default=0.0)

    @property
    def _roughness(self) -> float:
        """The absolute error of its probabilities, below which refining a table or an integral gains nothing."""
        return max([10 * self._noise, 1e-15, *(part._roughness for part in self._parts())])

    def _parts(self) -> Iterator["Law"]:
        return iter(())

    def _cdf(self, x: Array) -> Array:
        """Called only for x within the support."""
        raise NotImplementedError

    def _sf(self, x: Array) -> Array:
        return 1 - self._cdf(x)

    def _log_cdf(self, x: Array) -> Array:
        return np.log(self._cdf(x))

    def _log_sf(self, x: Array) -> Array:
        return np.log(self._sf(x))

    def _locate(self, below: Array, above: Array) -> Array:
        """Quantiles at probabilities strictly between 0 and 1, given both ways, of which the smaller is exact."""
        below, above = numerics.forgiving(below, above, 1e-13 if self.whole else 1e-6)
        return numerics.solve(self._cdf_anywhere, self._sf_anywhere, below, above, *self.support)

    def _expect(self, function: Function, low: float, high: float) -> float:
        """E[function(X); low < X <= high]."""
        ends = np.array([low, high])
        under, over = self._cdf_anywhere(ends), self._sf_anywhere(ends)
        if self.whole:
            counts = self._counts(under, over, low, high)
            return float(function(counts) @ np.exp(self._log_mass(counts - 1, counts)))
        accuracy = self._depth, 100 * self._roughness
        lower = numerics.integrate_tail(
            lambda p: function(self._quantile(p, 1 - p)), under[0], min(under[1], 0.5), *accuracy
        )
        upper = numerics.integrate_tail(
            lambda q: function(self._quantile(1 - q, q)), over[1], min(over[0], 0.5), *accuracy
        )
        return lower + upper

    def _moment(self, order: int) -> float:
        if order == 1:
            return self._expected()
        if order == 2:
            return self._spread() + self._expected() ** 2
        return self._expect(lambda x: x**order, -math.inf, math.inf)

    def _expected(self) -> float:
        return self._expect(lambda x: x, -math.inf, math.inf)

    def _spread(self) -> float:
        """The variance."""
        mean = self._expected()
        return self._expect(lambda x: (x - mean) ** 2, -math.inf, math.inf)

    def _skew(self) -> float:
        mean, sd = self._expected(), math.sqrt(self._spread())
        return self._expect(lambda x: ((x - mean) / sd) ** 3, -math.inf, math.inf)

    def _sampler(self) -> Sampler:
        return self._inverse()

    def _sampler_between(self, low: float, high: float) -> Sampler | None:
        """A sampler conditional on a range within the support, if the family has one of its own."""
        return None

    def _likely_bounds(self, negligible: float) -> tuple[float, float]:
        low, high = self.support
        if self.uncertain:
            return low, high
        with np.errstate(all="ignore"):
            ends = self._quantile(np.array([negligible, 1 - negligible]), np.array([1 - negligible, negligible]))
        near = 1e-6 * (ends[1] - ends[0])
        return low if ends[0] - low < near else float(ends[0]), high if high - ends[1] < near else float(ends[1])

    def _clipped(self, function: Function, before: float, after: float) -> Function:
        """Extends a function from the support to the whole line."""
        low, high = self.support

        def extended(x: Array) -> Array:
            values = np.where(x >= high, float(after), float(before))
            inside = (x >= low) & (x < high) & (x > -math.inf)
            if inside.any():
                values[inside] = function(x[inside])
            return values

        return extended

    def _cdf_anywhere(self, x: Array) -> Array:
        return self._clipped(self._cdf, 0, 1)(x)

    def _sf_anywhere(self, x: Array) -> Array:
        return self._clipped(self._sf, 1, 0)(x)

    def _either_side(self, x: float) -> tuple[float, float]:
        """P(X <= x) and P(X > x) at one point. A range with uncertain parameters asks in every realization."""
        low, high = self.support
        if x < low or x == -math.inf:
            return 0.0, 1.0
        return (1.0, 0.0) if x >= high else self._split(x)

    def _split(self, x: float) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            return float(self._cdf(np.array([x]))[0]), float(self._sf(np.array([x]))[0])

    def _log_mass(self, low: Array, high: Array) -> Array:
        """log P(low < X <= high), from whichever tail is the nearer."""
        low, high = np.broadcast_arrays(low, high)
        log_cdf, log_sf = self._clipped(self._log_cdf, -math.inf, 0), self._clipped(self._log_sf, 0, -math.inf)
        beyond = log_sf(low)
        upper = beyond < math.log(0.5)
        outer, inner = np.where(upper, beyond, log_cdf(high)), np.where(upper, log_sf(high), log_cdf(low))
        return np.where(inner < outer, outer + np.log(-np.expm1(inner - outer)), -math.inf)

    def _quantile(self, below: Array, above: Array) -> Array:
        low, high = self.support
        x = np.where(above <= 0, high, low)
        inside = (below > 0) & (above > 0)
        if inside.any():
            x[inside] = np.clip(self._locate(below[inside], above[inside]), low, high)
        return x

    def _exact(self, below: float, above: float) -> float:
        with np.errstate(all="ignore"):
            return float(self._quantile(np.array([below]), np.array([above]))[0])

    def _counts(self, under: Array, over: Array, low: float, high: float) -> Array:
        """The whole numbers that hold all but a negligible part of the probability of a range."""
        if not (under[1] > 0 and over[0] > 0):
            return np.empty(0)
        first = np.floor(low) + 1 if under[0] > 1e-20 * under[1] else self._exact(1e-20 * under[1], 1.0)
        last = np.floor(high) if over[1] > 1e-30 * over[0] else self._exact(1.0, 1e-30 * over[0])
        if not last - first < 8 * MOST_COUNTS:
            raise ModelError(
                f"{self!r}: this would be a sum over more than {8 * MOST_COUNTS:,} counts, which is too many"
            )
        return np.arange(max(first, np.floor(low) + 1), min(last, high) + 0.5)

    @cached_property
    def _kept_sampler(self) -> Sampler:
        return self._sampler()

    def _part_sampler(self) -> Sampler:
        """Its sampler within another's, without the cost of keeping one that will not be used again."""
        return self._sampler() if self._brief else self._kept_sampler

    def _inverse(self) -> Sampler:
        """A sampler that inverts a table, made at its first use, and is exact beyond the table's ends."""
        return ExactSampler(self._exact) if self._brief else DelegatingSampler(self._tabulate)

    def _tabulate(self) -> Sampler:
        exact = ExactSampler(self._exact)
        with np.errstate(all="ignore"):
            if not self.whole:
                return numerics.curve_sampler(self._quantile, self.support, self._roughness, exact)
            first, last = self._exact(1e-12, 1.0), self._exact(1.0, 1e-12)
            counts = np.arange(first - 1, min(last, first + MOST_COUNTS) + 1)
            cumulative = np.maximum.accumulate(self._cdf_anywhere(counts))
            return numerics.table_sampler(counts[1:], cumulative[1:], cumulative[0], exact)
