# cython: cdivision=True
"""The compiled side of a distribution: one draw at a time from a stream, or one quantile at a time.

A probability is passed as the pair `below`, `above`, which add up to 1. The smaller is exact, so that both tails
keep their precision.
"""

import math
from array import array
from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

from timeline.errors import ModelError
from timeline.kernel.block import Block
from timeline.kernel.channel import Posting
from timeline.kernel.directives import STAND_IN
from timeline.kernel.process import Process
from timeline.kernel.stream import Stream

if TYPE_CHECKING:
    import cython
globals()["cython"] = STAND_IN

UNBOUNDED = math.inf
LARGEST_EXPONENT = 709.782712893384
ROOT_HALF = math.sqrt(0.5)
standard_quantile = NormalDist().inv_cdf

Exact = Callable[[float, float], float]


def grown(exponent: float) -> float:
    """exp, overflowing to infinity in Python as it does in C."""
    return math.exp(exponent) if exponent < LARGEST_EXPONENT else UNBOUNDED


def grown_less_one(exponent: float) -> float:
    return math.expm1(exponent) if exponent < 0.01 else grown(exponent) - 1  # exp is the quicker


def hazard_at(below: float, above: float) -> float:
    """The quantile of the exponential distribution with mean 1."""
    return -math.log1p(-below) if below < 0.01 else -math.log(above)


def normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z * ROOT_HALF)


def normal_quantile(below: float, above: float) -> float:
    z = standard_quantile(min(below, above))
    return z if below < above else -z


def gamma_variate(stream: Stream, shape: float) -> float:
    """With scale 1. Marsaglia and Tsang, "A Simple Method for Generating Gamma Variables"."""
    d = (shape if shape >= 1 else shape + 1) - 1.0 / 3.0
    c = 1 / math.sqrt(9 * d)
    while True:
        z = stream.normal()
        v = 1 + c * z
        if v > 0:
            v = v * v * v
            u = stream.uniform()
            if u < 1 - 0.0331 * z * z * z * z or math.log(u) < 0.5 * z * z + d * (1 - v + math.log(v)):
                return d * v if shape >= 1 else d * v * math.exp(-stream.exponential() / shape)


def log_gamma_variate(stream: Stream, shape: float) -> float:
    """The logarithm of a gamma variate, which for a small shape would itself underflow."""
    x = math.log(gamma_variate(stream, shape + 1))
    return x - stream.exponential() / shape


def beta_variate(stream: Stream, a: float, b: float) -> float:
    if a < 0.05 and b < 0.05:
        x = log_gamma_variate(stream, a)
        return 1 / (1 + grown(log_gamma_variate(stream, b) - x))
    x = gamma_variate(stream, a)
    return x / (x + gamma_variate(stream, b))


def poisson_variate(stream: Stream, mean: float) -> float:
    """A large mean is brought down by the gamma time of a late arrival (Ahrens and Dieter); the rest is inverted."""
    count = 0.0
    while mean > 40:
        late = 1.0 * math.floor(mean - 3 * math.sqrt(mean))
        time = gamma_variate(stream, late)
        if time > mean:
            return count + binomial_variate(stream, late - 1, mean / time)
        count += late
        mean -= time
    u = stream.uniform()
    term = math.exp(-mean)
    more = 0.0
    while u > term > 0:
        u -= term
        more += 1
        term *= mean / more
    return count + more if term > 0 else count + poisson_variate(stream, mean)  # rounding left u a little over


def binomial_variate(stream: Stream, trials: float, probability: float) -> float:
    """Halves the trials at the beta-distributed middle one of their uniforms."""
    count = 0.0
    while trials > 16:
        rank = 1.0 * math.floor(0.5 * trials)
        middle = beta_variate(stream, rank, trials + 1 - rank)
        if middle < probability:
            count += rank
            trials -= rank
            probability = (probability - middle) / (1 - middle)
        else:
            trials = rank - 1
            probability /= middle
    while trials > 0:
        trials -= 1
        if stream.uniform() < probability:
            count += 1
    return count


class Sampler:
    def draw(self, stream: Stream) -> float:
        return self.invert(stream.uniform())

    def fill(self, stream: Stream, block: Block) -> None:
        """The next `block.count` draws."""
        for at in range(block.count):
            block.values[at] = self.draw(stream)

    def invert(self, u: float) -> float:
        """The quantile at `u`, which is strictly between 0 and 1."""
        if not 0 < u < 1:
            raise ModelError(f"Sampler: u must be strictly between 0 and 1, got {u}")
        return self.locate(u, 1 - u)

    def locate(self, below: float, above: float) -> float:
        raise NotImplementedError


class Parameter(Sampler):
    """A number that holds still for a realization: a constant, unless a `ParameterDraw` sets it."""

    def __init__(self, value: float) -> None:
        self.value = value

    def draw(self, stream: Stream) -> float:
        return self.value

    def locate(self, below: float, above: float) -> float:
        return self.value


class ParameterDraw(Process):
    """Sets a parameter as each realization starts, and posts its value."""

    def __init__(
        self, posting: Posting, sampler: Sampler, stream: Stream, checks: list[tuple[Callable[[float], bool], Any]]
    ) -> None:
        Process.__init__(self, posting.source, posting.channel.clock)
        self.parameter = Parameter(float("nan"))
        self._posting = posting
        self._sampler = sampler
        self._stream = stream
        self._checks = checks

    def start(self) -> None:
        value = self._sampler.draw(self._stream)
        for holds, complain in self._checks:
            if not holds(value):
                complain(value)
        self.parameter.value = self._posting.amount = value
        self.clock.set(self._posting, 0.0)


class DelegatingSampler(Sampler):
    """Stands for a sampler that is replaced as each realization starts, or is costly and made at its first use."""

    def __init__(self, make: Callable[[], Sampler]) -> None:
        self._make = make
        self.current: Sampler | None = None

    def _ready(self) -> Sampler:
        if self.current is None:
            self.current = self._make()
        return self.current

    def draw(self, stream: Stream) -> float:
        return self._ready().draw(stream)

    def locate(self, below: float, above: float) -> float:
        return self._ready().locate(below, above)


class ExactSampler(Sampler):
    """Asks Python for every quantile."""

    def __init__(self, exact: Exact) -> None:
        self._exact = exact

    def locate(self, below: float, above: float) -> float:
        return self._exact(below, above)


class NormalSampler(Sampler):
    def __init__(self, mean: float, sd: float) -> None:
        self._mean = mean
        self._sd = sd

    def draw(self, stream: Stream) -> float:
        return self._mean + self._sd * stream.normal()

    def locate(self, below: float, above: float) -> float:
        return self._mean + self._sd * normal_quantile(below, above)


@cython.final
@cython.cclass
class LognormalSampler(NormalSampler):
    def draw(self, stream: Stream) -> float:
        return grown(self._mean + self._sd * stream.normal())

    def fill(self, stream: Stream, block: Block) -> None:
        stream.fill_normal(block)
        for at in range(block.count):
            block.values[at] = grown(self._mean + self._sd * block.values[at])

    def locate(self, below: float, above: float) -> float:
        return grown(self._mean + self._sd * normal_quantile(below, above))


class UniformSampler(Sampler):
    def __init__(self, low: float, high: float) -> None:
        self._low = low
        self._high = high

    def locate(self, below: float, above: float) -> float:
        return min(self._low + below * (self._high - self._low), self._high)


@cython.final
@cython.cclass
class ExponentialSampler(Sampler):
    def __init__(self, mean: float) -> None:
        self._mean = mean

    def draw(self, stream: Stream) -> float:
        return self._mean * stream.exponential()

    def locate(self, below: float, above: float) -> float:
        return self._mean * hazard_at(below, above)


class WeibullSampler(Sampler):
    def __init__(self, shape: float, scale: float) -> None:
        self._shape = shape
        self._scale = scale

    def draw(self, stream: Stream) -> float:
        return self._scale * grown(math.log(stream.exponential()) / self._shape)

    def locate(self, below: float, above: float) -> float:
        return self._scale * grown(math.log(hazard_at(below, above)) / self._shape)


class ParetoSampler(Sampler):
    """`low + scale * (exp(E / shape) - 1)` for exponential E, given that it is at most `high`.

    A negative shape and scale give the generalised Pareto that has an upper end.
    """

    def __init__(self, shape: float, scale: float, low: float, high: float) -> None:
        self._per_hazard = 1 / shape
        self._scale = scale
        self._low = low
        self._high = high
        self._most = shape * math.log1p((high - low) / scale) if shape > 0 else UNBOUNDED
        self._within = -math.expm1(-self._most)
        self._beyond = math.exp(-self._most)

    def draw(self, stream: Stream) -> float:
        hazard = stream.exponential()
        if hazard > self._most:
            if self._most < 0.001:
                return self.invert(stream.uniform())
            hazard = math.fmod(hazard, self._most)  # the exponential has no memory
        return min(self._low + self._scale * grown_less_one(hazard * self._per_hazard), self._high)

    def locate(self, below: float, above: float) -> float:
        hazard = hazard_at(below * self._within, self._beyond + above * self._within)
        return min(self._low + self._scale * math.expm1(min(hazard * self._per_hazard, 709.0)), self._high)


class BurrSampler(Sampler):
    def __init__(self, shape: float, power: float, scale: float) -> None:
        self._shape = shape
        self._power = power
        self._scale = scale

    def draw(self, stream: Stream) -> float:
        return self._size(stream.exponential() / self._shape)

    def locate(self, below: float, above: float) -> float:
        return self._size(hazard_at(below, above) / self._shape)

    def _size(self, y: float) -> float:
        return self._scale * grown((y if y > 40 else math.log(math.expm1(y))) / self._power)


class DamageSampler(Sampler):
    """Bernegger's MBBEFD, from the logarithm of b, and g."""

    def __init__(self, log_b: float, g: float) -> None:
        self._log_b = log_b
        self._g = g
        self._span = math.expm1(-log_b)

    def locate(self, below: float, above: float) -> float:
        if below >= above * (self._g - 1):
            return 1.0
        part = below / (above * (self._g - 1))
        return min(-math.log1p(part * self._span) / self._log_b, 1.0) if self._log_b else part


class GammaSampler(Sampler):
    """With `reciprocal`, the scale is divided by the variate. `inverse` gives the quantiles."""

    def __init__(self, shape: float, scale: float, reciprocal: bool, inverse: Sampler) -> None:
        self._shape = shape
        self._scale = scale
        self._reciprocal = reciprocal
        self._inverse = inverse

    def draw(self, stream: Stream) -> float:
        x = gamma_variate(stream, self._shape)
        if self._reciprocal:
            return self._scale / x if x > 0 else UNBOUNDED
        return self._scale * x

    def locate(self, below: float, above: float) -> float:
        return self._inverse.locate(below, above)


class VariateSampler(Sampler):
    """The base of those that draw by a method of their own from two parameters, and leave quantiles to `inverse`."""

    def __init__(self, first: float, second: float, inverse: Sampler) -> None:
        self._first = first
        self._second = second
        self._inverse = inverse

    def locate(self, below: float, above: float) -> float:
        return self._inverse.locate(below, above)


class BetaSampler(VariateSampler):
    def draw(self, stream: Stream) -> float:
        return beta_variate(stream, self._first, self._second)


class BinomialSampler(VariateSampler):
    def draw(self, stream: Stream) -> float:
        return binomial_variate(stream, self._first, self._second)


class MixedPoissonSampler(VariateSampler):
    """The mean, then the scale of the gamma that mixes it, which is zero for a plain Poisson."""

    def draw(self, stream: Stream) -> float:
        mean = self._first
        if self._second > 0:
            mean = self._second * gamma_variate(stream, mean / self._second)
        return poisson_variate(stream, mean)


@cython.final
@cython.cclass
class TableSampler(Sampler):
    """Ascending values with their cumulative probabilities. A guide table starts each search a step or so short.

    `outside` takes over at or below the probability `start`, and above the last cumulative one.
    """

    def __init__(
        self, values: Sequence[float], cumulative: Sequence[float], guide: Sequence[int], start: float, outside: Sampler
    ) -> None:
        self._values = array("d", values)
        self._cumulative = array("d", cumulative)
        self._guide = array("q", guide)
        self._cells = len(guide) - 1.0
        self._start = start
        self._end = cumulative[len(cumulative) - 1]
        self._outside = outside

    def draw(self, stream: Stream) -> float:
        u = stream.uniform()
        return self._search(u) if self._start < u <= self._end else self._outside.locate(u, 1 - u)

    def locate(self, below: float, above: float) -> float:
        if self._start < below <= self._end and above > 1e-9:
            return self._search(below)
        return self._outside.locate(below, above)

    def _search(self, u: float) -> float:
        slot = int(u * self._cells)
        at = self._guide[slot]
        while self._cumulative[at] < u:
            at += 1
        return self._values[at]


class CurveSampler(Sampler):
    """The quantile as a polynomial of degree 7 in the log-odds, on each cell between `edges`.

    `outside` takes over beyond the edges, and in a cell whose coefficients are NaN.
    """

    def __init__(
        self,
        edges: Sequence[float],
        coefficients: Sequence[float],
        guide: Sequence[int],
        support: tuple[float, float],
        outside: Sampler,
    ) -> None:
        self._edges = array("d", edges)
        self._coefficients = array("d", coefficients)
        self._guide = array("q", guide)
        self._reach = edges[len(edges) - 1]
        self._density = (len(guide) - 1) / (2 * self._reach)
        self._low, self._high = support
        self._outside = outside

    def locate(self, below: float, above: float) -> float:
        z = math.log(below / above) if above > 0 else UNBOUNDED
        if -self._reach < z < self._reach:
            slot = int((z + self._reach) * self._density)
            cell = self._guide[slot]
            while self._edges[cell + 1] < z:
                cell += 1
            z -= 0.5 * (self._edges[cell] + self._edges[cell + 1])
            x = 0.0
            for power in range(8):
                x = x * z + self._coefficients[8 * cell + power]
            if not math.isnan(x):
                return max(self._low, min(x, self._high))
        return self._outside.locate(below, above)


class AffineSampler(Sampler):
    """`min(factor * X + shift, cap)`."""

    def __init__(self, base: Sampler, factor: float, shift: float, cap: float) -> None:
        self._base = base
        self._factor = factor
        self._shift = shift
        self._cap = cap

    def draw(self, stream: Stream) -> float:
        return min(self._factor * self._base.draw(stream) + self._shift, self._cap)

    def locate(self, below: float, above: float) -> float:
        x = self._base.locate(below, above) if self._factor > 0 else self._base.locate(above, below)
        return min(self._factor * x + self._shift, self._cap)


class RangeSampler(Sampler):
    """Conditional on a range, which has the probabilities `under` below it, `within` it and `over` above it."""

    def __init__(self, base: Sampler, low: float, high: float, under: float, within: float, over: float) -> None:
        self._base = base
        self._low = low
        self._high = high
        self._under = under
        self._within = within
        self._over = over

    def draw(self, stream: Stream) -> float:
        while self._within > 0.3:  # so likely that trying again is quicker than inverting
            x = self._base.draw(stream)
            if self._low <= x <= self._high:
                return x
        return self.invert(stream.uniform())

    def fill(self, stream: Stream, block: Block) -> None:
        """The next `block.count` draws."""
        for at in range(block.count):
            block.values[at] = self.draw(stream)

    def locate(self, below: float, above: float) -> float:
        x = self._base.locate(self._under + below * self._within, self._over + above * self._within)
        return max(self._low, min(x, self._high))


class MixtureSampler(Sampler):
    """Draws from one of the parts, by their cumulative weights. `inverse` gives the quantiles."""

    def __init__(self, parts: list[Sampler], cumulative: Sequence[float], inverse: Sampler) -> None:
        self._parts = parts
        self._cumulative = array("d", cumulative)
        self._inverse = inverse

    def draw(self, stream: Stream) -> float:
        u = stream.uniform()
        at = 0
        while at < len(self._parts) - 1 and self._cumulative[at] < u:
            at += 1
        part: Sampler = self._parts[at]
        return part.draw(stream)

    def locate(self, below: float, above: float) -> float:
        return self._inverse.locate(below, above)


class SpliceSampler(Sampler):
    """`tail` with this `probability`, else `body`, which lies wholly below it."""

    def __init__(self, body: Sampler, tail: Sampler, probability: float) -> None:
        self._body = body
        self._tail = tail
        self._probability = probability

    def draw(self, stream: Stream) -> float:
        return self._tail.draw(stream) if stream.uniform() < self._probability else self._body.draw(stream)

    def locate(self, below: float, above: float) -> float:
        tail = self._probability
        if above < tail:
            return self._tail.locate((tail - above) / tail, above / tail)
        return self._body.locate(below / (1 - tail), max((above - tail) / (1 - tail), 1e-17))
