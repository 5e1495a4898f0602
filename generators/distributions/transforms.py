"""A distribution scaled, shifted, capped, or conditional on a range."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, frozen

from generators.distributions.base import Distribution, Uncertain, bounds, likely_bounds, parameter, shorten
from generators.distributions.numerics import Array, Function
from generators.distributions.samplers import AffineSampler, Parameter, RangeSampler, Sampler
from timeline.guards import Rule, finite, refuse

_bound = Rule("be a number", lambda x: not math.isnan(x))
_limit = Rule("be a number (math.inf for unlimited)", lambda x: x > -math.inf)
LIGHT = (math.inf, math.inf)


def _is_whole(value: Any) -> bool:
    return bool(value.whole if isinstance(value, Uncertain) else value.is_integer() or math.isinf(value))


def _tails_of(value: Any) -> tuple[float, float]:
    return value._tails if isinstance(value, Distribution) else LIGHT


class Linear(Distribution):
    """`factor * base + shift`, where one of the two is idle."""

    base: Distribution

    @property
    def _line(self) -> tuple[Any, Any]:
        raise NotImplementedError

    def _span(self, of_base: tuple[float, float], ends: Any) -> tuple[float, float]:
        factors, shifts = map(ends, self._line)
        corners = [factor * x if factor and x else 0.0 for factor in factors for x in of_base]
        return min(corners) + shifts[0], max(corners) + shifts[1]

    @property
    def support(self) -> tuple[float, float]:
        return self._span(self.base.support, bounds)

    def _likely_bounds(self, negligible: float) -> tuple[float, float]:
        return self._span(likely_bounds(self.base), likely_bounds)

    @property
    def whole(self) -> bool:
        return self.base.whole and all(map(_is_whole, self._line))

    @property
    def _tails(self) -> tuple[float, float]:
        factor, shift = self._line
        sides = [_tails_of(shift)]
        for one, other in ((self.base, factor), (factor, self.base)):
            low, high = bounds(other)
            sides += [_tails_of(one)] * (high > 0) + [_tails_of(one)[::-1]] * (low < 0)
        return min(side[0] for side in sides), min(side[1] for side in sides)

    @property
    def _decay(self) -> float:
        low, high = likely_bounds(self._line[0])
        return self.base._decay / high if low > 0 else super()._decay

    def _back(self, x: Any) -> Any:
        """The point of the base that parts the values which become at most x from the rest.

        It is found among floats, so that rounding does not put an atom on the wrong side.
        """
        factor, shift = self._line
        y = (x - shift) / factor
        slack = 4 * np.spacing(np.maximum(np.abs(x), abs(shift))) / abs(factor)
        short, past = y - slack, y + slack
        for _ in range(64):
            middle = short + (past - short) / 2
            if not np.any((short < middle) & (middle < past)):
                break
            beyond = (factor * middle + shift > x) == (factor > 0)
            short, past = np.where(beyond, short, middle), np.where(beyond, middle, past)
        return np.where(np.isfinite(short), short, y)

    def _sided(self, x: Array, upper: bool, logs: bool) -> Array:
        base, y = self.base, self._back(x)
        if upper == (self._line[0] > 0):
            return base._clipped(base._log_sf, 0, -math.inf)(y) if logs else base._sf_anywhere(y)
        return base._clipped(base._log_cdf, -math.inf, 0)(y) if logs else base._cdf_anywhere(y)

    def _cdf(self, x: Array) -> Array:
        return self._sided(x, upper=False, logs=False)

    def _sf(self, x: Array) -> Array:
        return self._sided(x, upper=True, logs=False)

    def _log_cdf(self, x: Array) -> Array:
        return self._sided(x, upper=False, logs=True)

    def _log_sf(self, x: Array) -> Array:
        return self._sided(x, upper=True, logs=True)

    def _locate(self, below: Array, above: Array) -> Any:
        factor, shift = self._line
        if factor < 0:  # at a step, the mirror image of the base's quantile is the wrong end
            return Distribution._locate(self, below, above)
        return factor * self.base._quantile(below, above) + shift

    def _expect(self, function: Function, low: float, high: float) -> float:
        factor, shift = self._line
        if not factor:
            return float(function(np.zeros(1))[0]) if low < 0 <= high else 0.0
        return self.base._expect(lambda x: function(factor * x + shift), *sorted(self._back(np.array([low, high]))))

    def _expected(self) -> float:
        factor, shift = self._line
        return float(factor * self.base._expected() + shift) if factor else 0.0

    def _spread(self) -> float:
        return float(self._line[0] ** 2 * self.base._spread()) if self._line[0] else 0.0

    def _sampler(self) -> Sampler:
        factor, shift = self._line
        return AffineSampler(self.base._part_sampler(), factor, shift, math.inf) if factor else Parameter(0.0)


@frozen(repr=False)
class Scaled(Linear):
    base: Distribution
    factor: Any = field(validator=parameter(finite))

    @property
    def _line(self) -> tuple[Any, Any]:
        return self.factor, 0.0

    def __repr__(self) -> str:
        return f"{self.base!r}.scaled({shorten(self.factor)})"


@frozen(repr=False)
class Shifted(Linear):
    base: Distribution
    amount: Any = field(validator=parameter(finite))

    @property
    def _line(self) -> tuple[Any, Any]:
        return 1.0, self.amount

    def __repr__(self) -> str:
        return f"{self.base!r}.shifted({shorten(self.amount)})"


@frozen(repr=False)
class Capped(Distribution):
    base: Distribution
    limit: Any = field(validator=parameter(_limit))

    @property
    def support(self) -> tuple[float, float]:
        (low, high), (least, most) = self.base.support, bounds(self.limit)
        return min(low, least), min(high, most)

    @property
    def whole(self) -> bool:
        return self.base.whole and _is_whole(self.limit)

    @property
    def _tails(self) -> tuple[float, float]:
        (lower, upper), (limit_lower, limit_upper) = self.base._tails, _tails_of(self.limit)
        return min(lower, limit_lower), upper if self.limit == math.inf else upper + limit_upper

    def _cdf(self, x: Array) -> Array:
        return self.base._cdf(x)

    def _sf(self, x: Array) -> Array:
        return self.base._sf(x)

    def _log_cdf(self, x: Array) -> Array:
        return self.base._log_cdf(x)

    def _log_sf(self, x: Array) -> Array:
        return self.base._log_sf(x)

    def _locate(self, below: Array, above: Array) -> Any:
        return np.minimum(self.base._quantile(below, above), self.limit)

    def _expect(self, function: Function, low: float, high: float) -> float:
        total = self.base._expect(function, low, min(high, self.limit)) if low < self.limit else 0.0
        at = np.array([self.limit])
        if low < self.limit <= high and (share := self.base._sf_anywhere(at)[0]):
            total += share * function(at)[0]
        return total

    def _sampler(self) -> Sampler:
        return AffineSampler(self.base._part_sampler(), 1.0, 0.0, self.limit)

    def __repr__(self) -> str:
        return f"{self.base!r}.capped({shorten(self.limit)})"


@frozen(repr=False)
class Between(Distribution):
    """Works with the logarithms of probabilities, so the range may lie further out than a float can count."""

    base: Distribution
    low: Any = field(validator=parameter(_bound))
    high: Any = field(validator=parameter(_bound))

    def __attrs_post_init__(self) -> None:
        if not bounds(self.low)[0] < bounds(self.high)[1]:
            refuse(self.base, "between", "have low below high", (self.low, self.high))
        if isinstance(self.base, Uncertain):
            rule = "be applied to the distribution that an unknown is drawn from, not to the unknown"
            refuse(self.base, "between", rule, (self.low, self.high))
        if self.uncertain or self._own_sampler is not None:
            return
        log_within, under, _ = self._shares
        if not log_within > -math.inf or (under > 0.5 and math.exp(log_within) < 1e7 * self._noise):
            rule = "be a range with some probability, and enough of it to be worked out precisely"
            refuse(self.base, "between", rule, (self.low, self.high))

    @cached_property
    def _own_sampler(self) -> Sampler | None:
        low, high = self._range
        return self.base._sampler_between(low, high) if low < high else None

    @cached_property
    def _shares(self) -> tuple[float, float, float]:
        """The log of the base's probability within the range; its probability under it, and over it."""
        under, over = self.base._either_side(self._start)[0], self.base._either_side(self.high)[1]
        if under + over < 0.99:
            return math.log1p(-under - over), under, over
        with np.errstate(all="ignore"):
            return float(self.base._log_mass(np.array([self._start]), np.array([self.high]))[0]), under, over

    @property
    def _start(self) -> float:
        return math.nextafter(self.low, -math.inf)

    @property
    def _remote(self) -> bool:
        """Whether its tails lie where the base's probabilities underflow."""
        return self._shares[0] < (-600 if self.whole else -350)

    @property
    def _range(self) -> tuple[float, float]:
        low, high = self.base.support
        return max(low, bounds(self.low)[0]), min(high, bounds(self.high)[1])

    @property
    def support(self) -> tuple[float, float]:
        low, high = self._range
        return (float(np.ceil(low)), float(np.floor(high))) if self.whole else (low, high)

    @property
    def whole(self) -> bool:
        return self.base.whole

    @property
    def _tails(self) -> tuple[float, float]:
        (lower, upper), of_low, of_high = self.base._tails, _tails_of(self.low), _tails_of(self.high)
        lower = min(lower if self.low == -math.inf else lower + of_low[0], of_high[0])
        return lower, min(upper if self.high == math.inf else upper + of_high[1], of_low[1])

    @property
    def _decay(self) -> float:
        return self.base._decay if self.support[1] == math.inf else math.inf

    def _log_cdf(self, x: Array) -> Array:
        return np.minimum(self.base._log_mass(np.array([self._start]), x) - self._shares[0], 0)

    def _log_sf(self, x: Array) -> Array:
        return np.minimum(self.base._log_mass(x, np.array([self.high])) - self._shares[0], 0)

    def _cdf(self, x: Array) -> Array:
        return np.exp(self._log_cdf(x))

    def _sf(self, x: Array) -> Array:
        return np.exp(self._log_sf(x))

    def _locate(self, below: Array, above: Array) -> Array:
        if self._remote:
            return Distribution._locate(self, below, above)
        log_within, under, over = self._shares
        within = math.exp(log_within)
        x = self.base._quantile(under + below * within, over + above * within)
        if (astray := (x < self.low) | (x > self.high)).any():  # rounding has reached an atom outside the range
            x[astray] = Distribution._locate(self, below[astray], above[astray])
        return x

    def _expect(self, function: Function, low: float, high: float) -> float:
        if self._remote:
            return Distribution._expect(self, function, low, high)
        low, high = max(low, self._start), min(high, self.high)
        return self.base._expect(function, low, high) / self._mass if low < high else 0.0

    @cached_property
    def _mass(self) -> float:
        """Summed as expectations are, so that their rounding cancels in a narrow range."""
        return self.base._expect(np.ones_like, self._start, self.high)

    @property
    def _roughness(self) -> float:
        log_within, under, over = self._shares
        nearer = 0.0 if self._remote else min(under, over) / math.exp(log_within)
        return self.base._roughness * (1 - log_within + nearer)

    def _sampler(self) -> Sampler:
        if self._own_sampler is not None:
            return self._own_sampler
        log_within, under, over = self._shares
        if self._remote or (log_within < math.log(0.01) and not self._brief):  # beyond the base's own table
            return self._inverse()
        return RangeSampler(self.base._part_sampler(), *self.support, under, math.exp(log_within), over)

    def __repr__(self) -> str:
        return f"{self.base!r}.between({shorten(self.low)}, {shorten(self.high)})"
