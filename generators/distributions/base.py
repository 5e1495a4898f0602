"""What every distribution offers, and conditioning on a range."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

from attrs import frozen

from generators.distributions.samplers import InverseSampler, RejectionSampler, Sampler
from timeline.guards import Rule, refuse
from timeline.run.port import Port

_bound = Rule("be a number", lambda x: not math.isnan(x))


class Distribution(ABC):
    @abstractmethod
    def sampler(self) -> Sampler:
        """Its compiled side."""

    @abstractmethod
    def law(self) -> Any:
        """The same distribution in SciPy."""

    @property
    def tail_index(self) -> float:
        """Moments of this order and above are infinite."""
        return math.inf

    @property
    def uncertain(self) -> bool:
        """Whether any parameter is drawn once a realization."""
        return False

    def running(self, port: Port) -> Sampler:
        """The sampler that a component uses. Its uncertain parameters are drawn as each realization starts."""
        return self.sampler()

    def between(self, low: float, high: float = math.inf) -> "Distribution":
        """Conditional on lying from `low` to `high`."""
        low, high = _bound.check(self, "low", low), _bound.check(self, "high", high)
        if not low < high:
            refuse(self, "between", "have low below high", (low, high))
        return Between(self, low, high)


@frozen(slots=False)
class Between(Distribution):
    base: Distribution
    low: float
    high: float

    def __attrs_post_init__(self) -> None:
        if not self._beyond[0] > self._beyond[1]:
            refuse(self.base, "between", "be a range that has some probability", (self.low, self.high))

    @cached_property
    def _beyond(self) -> tuple[float, float]:
        law = self.base.law()
        return float(law.sf(math.nextafter(self.low, -math.inf))), float(law.sf(self.high))

    @property
    def tail_index(self) -> float:
        return self.base.tail_index if self.high == math.inf else math.inf

    def law(self) -> Any:
        refuse(self, "between", "be applied once", (self.low, self.high))

    def sampler(self) -> Sampler:
        above_low, above_high = self._beyond
        if above_low - above_high > 0.01:
            return RejectionSampler(self.base.sampler(), self.low, self.high)
        law = self.base.law()
        return InverseSampler(lambda u: law.isf(above_high + u * (above_low - above_high)))
