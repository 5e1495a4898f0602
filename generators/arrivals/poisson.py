"""The counts of a Poisson process, whose rate may be drawn once a realization (Kreps 3.4 and 3.6 to 3.9)."""

import math
from abc import abstractmethod

import numpy as np

from generators.arrivals.frequency import Driver, Frequency, Intensity
from generators.distributions.base import Distribution, heaviest
from generators.distributions.sizes import Gamma, Uniform
from generators.distributions.tables import Discrete
from timeline import Model, Select, codes


class PoissonProcess(Frequency):
    @abstractmethod
    def mixing(self) -> float | Distribution:
        """The annual rate, or the distribution that it is drawn from."""

    def count_tail(self) -> float:
        return heaviest(self.mixing())

    def intensity(self, model: Model, source: str) -> Intensity:
        rate = self.mixing()
        if not isinstance(rate, Distribution):
            return Intensity(lambda time: rate * time)
        shared_name = getattr(getattr(self, "rate", None), "name", None)
        drawn = Select(codes.PARAMETER, source=source, tags={"parameter": shared_name or "frequency.rate"})
        return Intensity(float, (Driver(drawn, None, 0.0),))

    def _count_mean(self, time: float) -> float:
        rate = self.mixing()
        return time * (rate.mean if isinstance(rate, Distribution) else rate) if time else 0.0

    def _count_variance(self, time: float) -> float:
        rate = self.mixing()
        return self._count_mean(time) + (time**2 * rate.variance if isinstance(rate, Distribution) and time else 0.0)

    def _count_probability(self, count: int, time: float) -> float:
        from scipy import stats

        rate = self.mixing()
        if not isinstance(rate, Distribution):
            return float(stats.poisson.pmf(count, rate * time))
        if rate.uncertain:
            self._unknown(" when the mixing distribution is itself uncertain")
        if isinstance(rate, Gamma):
            return float(stats.nbinom.pmf(count, rate.shape, 1 / (1 + rate.scale * time)))
        if isinstance(rate, Discrete):
            return float(np.dot(rate.probabilities, stats.poisson.pmf(count, np.multiply(rate.values, time))))
        if isinstance(rate, Uniform):
            low, high = rate.low * time, rate.high * time
            tail = stats.poisson.sf if count > high else stats.poisson.cdf  # the small one keeps its digits
            return float(abs(tail(count, low) - tail(count, high)) / (high - low))
        return _mixed_probability(rate, count, time)


def _mixed_probability(rate: Distribution, count: int, time: float) -> float:
    """Equation 3.27, as an integral over the mixing distribution's probabilities."""
    from scipy import integrate, stats

    spread = math.sqrt(count + 1)
    # The Poisson probability is a narrow peak in the rate, which the integrator must be shown.
    around = rate.cdf(np.maximum(count + spread * np.array([-8.0, -3, 0, 3, 8, 30]), 0) / time)
    value, _ = integrate.quad(
        lambda u: stats.poisson.pmf(count, time * rate.quantile(min(u, 1 - 1e-16))),
        0,
        1,
        points=sorted({float(u) for u in around if 1e-11 < u < 1 - 1e-11}) or None,
        epsabs=1e-11,
        limit=500,
    )
    return float(value)
