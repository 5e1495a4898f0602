# cython: wraparound=False, cdivision=True
"""The compiled side of a copula: a draw of several uniforms, and what is made of them."""

import math
from array import array
from collections.abc import Sequence
from typing import Any

from generators.distributions.samplers import Parameter, Sampler, gamma_variate, log_gamma_variate, normal_cdf
from timeline.kernel.channel import Channel
from timeline.kernel.clock import Clock
from timeline.kernel.process import Process
from timeline.kernel.stream import Stream

EDGE = 2.0**-53
HALF_TURN = math.pi
UNIFORM, EXPONENTIAL, DOUBLE_EXPONENTIAL = 0, 1, 2


def beta_fraction(a: float, b: float, x: float) -> float:
    """The continued fraction of the incomplete beta function (DLMF 8.17.22), summed from the front."""
    ahead = 1.0
    behind = value = 1 / (1 - (a + b) * x / (a + 1))
    m = 0.0
    while m < 1000:
        m += 1
        term = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        ahead = 1 + term / ahead
        behind = 1 / (1 + term * behind)
        value *= ahead * behind
        term = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        ahead = 1 + term / ahead
        behind = 1 / (1 + term * behind)
        value *= ahead * behind
        if abs(ahead * behind - 1) < 1e-14:
            break
    return value


class CopulaSampler:
    """`draw`, then read each `uniform`. They lie strictly between 0 and 1. This one is independence."""

    def __init__(self, size: int, flipped: bool = False) -> None:
        self.size = size
        self._flipped = flipped
        self._uniforms = array("d", [0.5] * size)

    def draw(self, stream: Stream) -> None:
        for at in range(self.size):
            self._uniforms[at] = stream.uniform()

    def uniform(self, at: int) -> float:
        if not 0 <= at < self.size:
            raise IndexError(f"a copula of {self.size} variables has no variable {at}")
        u = 1 - self._uniforms[at] if self._flipped else self._uniforms[at]
        return max(EDGE, min(u, 1 - EDGE))


class RedrawnCopulaSampler(CopulaSampler):
    """Stands for a sampler that is replaced as each realization starts."""

    def __init__(self, size: int) -> None:
        CopulaSampler.__init__(self, size)
        self.current = CopulaSampler(size)

    def draw(self, stream: Stream) -> None:
        self.current.draw(stream)

    def uniform(self, at: int) -> float:
        return self.current.uniform(at)


class NormalCopulaSampler(CopulaSampler):
    """`factor` is the lower triangle of a square root of the correlation matrix, row by row."""

    def __init__(self, size: int, factor: Sequence[float]) -> None:
        CopulaSampler.__init__(self, size)
        self._factor = array("d", factor)
        self._normals = array("d", [0.0] * size)

    def draw(self, stream: Stream) -> None:
        self._correlate(stream)
        for at in range(self.size):
            self._uniforms[at] = normal_cdf(self._uniforms[at])

    def _correlate(self, stream: Stream) -> None:
        place = 0
        for row in range(self.size):
            self._normals[row] = stream.normal()
            total = 0.0
            for column in range(row + 1):
                total += self._factor[place] * self._normals[column]
                place += 1
            self._uniforms[row] = total


class StudentCopulaSampler(NormalCopulaSampler):
    """`log_beta` is log B(degrees / 2, 1 / 2)."""

    def __init__(self, size: int, factor: Sequence[float], degrees: float, log_beta: float) -> None:
        NormalCopulaSampler.__init__(self, size, factor)
        self._shape = degrees / 2
        self._log_beta = log_beta

    def draw(self, stream: Stream) -> None:
        chi_squared = max(2 * gamma_variate(stream, self._shape), 1e-290)
        self._correlate(stream)
        for at in range(self.size):
            z = self._uniforms[at]
            tail = self.tail(z * z / chi_squared)
            self._uniforms[at] = tail if z < 0 else 1 - tail

    def tail(self, ratio: float) -> float:
        """P(T > t), where `ratio` is t squared over the degrees of freedom."""
        a = self._shape
        x = 1 / (1 + ratio)
        front = math.exp(-a * math.log1p(ratio) - self._log_beta) * math.sqrt(ratio * x)
        if x < (a + 1) / (a + 2.5):
            return 0.5 * front * beta_fraction(a, 0.5, x) / a
        return 0.5 - front * beta_fraction(0.5, a, ratio * x)


class ClaytonSampler(CopulaSampler):
    """Marshall and Olkin's construction: exponentials that share a gamma frailty."""

    def __init__(self, size: int, flipped: bool, theta: float) -> None:
        CopulaSampler.__init__(self, size, flipped)
        self._theta = theta

    def draw(self, stream: Stream) -> None:
        frailty = log_gamma_variate(stream, 1 / self._theta)
        for at in range(self.size):
            y = math.log(stream.exponential()) - frailty
            self._uniforms[at] = math.exp(-(y if y > 40 else math.log1p(math.exp(y))) / self._theta)


class GumbelSampler(ClaytonSampler):
    """The frailty is positive stable, by Kanter's formula."""

    def draw(self, stream: Stream) -> None:
        alpha = 1 / self._theta
        angle = HALF_TURN * stream.uniform()
        frailty = alpha * math.log(math.sin(alpha * angle)) - math.log(math.sin(angle))
        frailty += (1 - alpha) * math.log(math.sin((1 - alpha) * angle) / stream.exponential())
        for at in range(self.size):
            self._uniforms[at] = math.exp(-math.exp(alpha * math.log(stream.exponential()) - frailty))


class BlendSampler(CopulaSampler):
    """Tenenbein's pair: u, and c * u + (1 - c) * v, each put through its own cdf."""

    def __init__(self, base: int, c: float, opposed: bool) -> None:
        CopulaSampler.__init__(self, 2)
        self._base = base
        self._c = c
        self._opposed = opposed
        self._narrow = min(c, 1 - c)
        self._wide = max(c, 1 - c)

    def draw(self, stream: Stream) -> None:
        first = stream.uniform()
        blend = self._c * self._variate(first)
        blend += (1 - self._c) * self._variate(stream.uniform())
        second = self._cdf(blend)
        self._uniforms[0] = first
        self._uniforms[1] = 1 - second if self._opposed else second

    def _variate(self, u: float) -> float:
        if self._base == UNIFORM:
            return u
        if self._base == EXPONENTIAL:
            return -math.log(1 - u)
        return math.log(2 * u) if u < 0.5 else -math.log(2 * (1 - u))

    def _cdf(self, x: float) -> float:
        a = self._narrow
        b = self._wide
        if self._base == UNIFORM:
            near = max(min(x, 1 - x), 0.0)
            tail = near * near / (2 * a * b) if near < a else (near - a / 2) / b
            return tail if x < 0.5 else 1 - tail
        far = abs(x) / b
        # The difference of two exponentials, written so that it stays exact as the weights become equal.
        extra = 0.0
        if a > 0:
            extra = far if a == b else -a * math.expm1(-far * (b - a) / a) / (b - a)
        if self._base == EXPONENTIAL:
            return 1 - math.exp(-far) * (1 + extra)
        tail = 0.5 * math.exp(-far) * (1 + a * extra)
        return tail if x < 0 else 1 - tail


class SharedDraw:
    """One draw of a copula for each realization, made when it is first asked for."""

    def __init__(self, copula: CopulaSampler, stream: Stream, clock: Clock) -> None:
        self._copula = copula
        self._stream = stream
        self._clock = clock
        self._drawn = False
        self._index = 0

    def uniform(self, at: int) -> float:
        if not self._drawn or self._index != self._clock.index:
            self._copula.draw(self._stream)
            self._drawn = True
            self._index = self._clock.index
        return self._copula.uniform(at)


class MemberSampler(Sampler):
    """One variable of a shared draw."""

    def __init__(self, shared: SharedDraw, at: int, marginal: Sampler) -> None:
        self._shared = shared
        self._at = at
        self._marginal = marginal

    def draw(self, stream: Stream) -> float:
        return self._marginal.invert(self._shared.uniform(self._at))


class PeriodDraws(Process):
    """At each of `times` but the last, which is infinite: a result on each line's channel, then the contribution."""

    def __init__(
        self,
        times: list[float],
        copula: CopulaSampler,
        stream: Stream,
        lines: list[tuple[Channel, Sampler]],
        contributions: list[tuple[Channel, Parameter]],
    ) -> None:
        Process.__init__(self, lines[0][0].source, lines[0][0].clock)
        self._times = array("d", times)
        self._copula = copula
        self._stream = stream
        self._lines = lines
        self._contributions = contributions
        self._period = 0

    def start(self) -> None:
        self._period = 0
        self.clock.set(self, self._times[0])

    def ring(self) -> float:
        self._copula.draw(self._stream)
        for at in range(self._copula.size):
            channel, marginal = self._lines[at]
            self._post(channel, marginal.invert(self._copula.uniform(at)))
        if self._contributions:
            channel, planned = self._contributions[self._period]
            self._post(channel, planned.value)
        self._period += 1
        return self._times[self._period]

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._lines[0][0].code, None, None

    def _post(self, channel: Channel, amount: float) -> None:
        if amount > channel.watched_above:
            channel.publish(amount, None, None, None)
        else:
            channel.record(amount)
