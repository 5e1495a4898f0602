"""Distributions of counts, which serve as frequencies too."""

from typing import Any

import numpy as np
from attrs import field, frozen

from generators.arrivals.frequency import Frequency
from generators.arrivals.running import Arrivals, SteadyArrivals
from generators.distributions.base import Distribution
from generators.distributions.samplers import GammaSampler, Sampler, TableSampler
from generators.distributions.sizes import _stats
from timeline.guards import non_negative, positive, refuse
from timeline.kernel.process import Process
from timeline.run.port import Port


class Counts(Distribution, Frequency):
    def sampler(self) -> Sampler:
        law = self.law()
        counts = np.arange(law.ppf(1e-16), law.isf(1e-16) + 1)
        return TableSampler(counts.tolist(), law.cdf(counts).tolist())


@frozen
class Poisson(Counts):
    """As a frequency, arrivals at a constant `rate` a year."""

    rate: float = field(validator=non_negative)

    def law(self) -> Any:
        return _stats().poisson(self.rate)

    def arrivals(self, port: Port, process: Process) -> Arrivals:
        return SteadyArrivals(process, port.stream(), self.rate, None)


@frozen
class NegativeBinomial(Counts):
    """As a frequency, a gamma rate drawn once a realization, which gives one year's count these moments."""

    mean: float = field(validator=positive)
    variance: float = field(validator=positive)

    def __attrs_post_init__(self) -> None:
        if self.variance <= self.mean:
            refuse(
                self,
                "variance",
                f"be above the mean, {self.mean:g}",
                self.variance,
                " (if equal, use Poisson)",
            )

    def law(self) -> Any:
        return _stats().nbinom(self.mean**2 / (self.variance - self.mean), self.mean / self.variance)

    def arrivals(self, port: Port, process: Process) -> Arrivals:
        scale = self.variance / self.mean - 1
        return SteadyArrivals(process, port.stream(), self.mean, GammaSampler(self.mean / scale, scale))
