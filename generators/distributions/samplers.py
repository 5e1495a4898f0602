"""The compiled side of a distribution: one draw at a time, from a stream."""

import math
from array import array
from collections.abc import Callable, Sequence

from timeline.kernel.stream import Stream


class Sampler:
    def draw(self, stream: Stream) -> float:
        raise NotImplementedError


class LognormalSampler(Sampler):
    def __init__(self, mu: float, sigma: float) -> None:
        self._mu = mu
        self._sigma = sigma

    def draw(self, stream: Stream) -> float:
        return math.exp(self._mu + self._sigma * stream.normal())


class ExponentialSampler(Sampler):
    def __init__(self, mean: float) -> None:
        self._mean = mean

    def draw(self, stream: Stream) -> float:
        return self._mean * stream.exponential()


class ParetoSampler(Sampler):
    def __init__(self, shape: float, scale: float, least: float) -> None:
        self._shape = shape
        self._scale = scale
        self._least = least

    def draw(self, stream: Stream) -> float:
        return self._least + self._scale * math.expm1(stream.exponential() / self._shape)


class GammaSampler(Sampler):
    """Marsaglia and Tsang, "A Simple Method for Generating Gamma Variables"."""

    def __init__(self, shape: float, scale: float) -> None:
        self._shape = shape
        self._scale = scale
        self._d = (shape if shape >= 1 else shape + 1) - 1 / 3
        self._c = 1 / math.sqrt(9 * self._d)

    def draw(self, stream: Stream) -> float:
        while True:
            z = stream.normal()
            v = 1 + self._c * z
            v = v * v * v
            if v > 0 and -stream.exponential() < 0.5 * z * z + self._d * (1 - v + math.log(v)):
                break
        if self._shape < 1:
            v *= math.exp(-stream.exponential() / self._shape)
        return self._scale * self._d * v


class TableSampler(Sampler):
    """Inverts a table of cumulative probabilities by bisection."""

    def __init__(self, values: Sequence[float], cumulative: Sequence[float]) -> None:
        self._values = array("d", values)
        self._cumulative = array("d", cumulative)

    def draw(self, stream: Stream) -> float:
        u = stream.uniform()
        low = 0
        high = len(self._values) - 1
        while low < high:
            middle = (low + high) >> 1
            if self._cumulative[middle] < u:
                low = middle + 1
            else:
                high = middle
        return self._values[low]


class RejectionSampler(Sampler):
    """Draws until the value is in range, so the range must be likely."""

    def __init__(self, sampler: Sampler, low: float, high: float) -> None:
        self._sampler = sampler
        self._low = low
        self._high = high

    def draw(self, stream: Stream) -> float:
        while True:
            x = self._sampler.draw(stream)
            if self._low <= x <= self._high:
                return x


class InverseSampler(Sampler):
    def __init__(self, quantile: Callable[[float], float]) -> None:
        self._quantile = quantile

    def draw(self, stream: Stream) -> float:
        return float(self._quantile(stream.uniform()))
