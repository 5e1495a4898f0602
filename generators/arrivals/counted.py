"""Arrivals whose number is drawn first, and then given random times (Kreps 3.10)."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import field, frozen

from generators.arrivals.frequency import Frequency, Setting
from generators.arrivals.running import Arrivals, CountedArrivals
from generators.distributions.base import Distribution, count_distribution, heaviest
from generators.distributions.counts import NegativeBinomial, Poisson
from generators.distributions.tables import Discrete
from timeline import Model
from timeline.guards import WholeRule, fraction, is_number, refuse
from timeline.kernel.process import Process
from timeline.report import Array
from timeline.run.port import Port
from timeline.terms.calendar import Moment

MOST_TABLED = 20_000
_terms = WholeRule("be a whole number from 1 to 200", lambda count: 1 <= count <= 200)


def _table_or_count(instance: object, attribute: Any, value: Any) -> None:
    term = attribute.alias
    if hasattr(value, "items"):  # a mapping, or a pandas Series
        value = (
            Discrete(*zip(*value.items(), strict=True)) if len(value) else refuse(instance, term, "have a row", value)
        )
    elif isinstance(value, list | tuple | np.ndarray):
        probabilities = fraction.check_each(instance, term, value)
        if abs(math.fsum(probabilities) - 1) > 1e-9:
            refuse(instance, term, "add up to 1, as the probabilities of 0, 1, 2, ...", math.fsum(probabilities))
        value = Discrete(range(len(probabilities)), probabilities)
    count_distribution(instance, attribute, value)


@frozen
class AnnualCounts(Frequency):
    """Arrivals whose number is drawn for each year, and then given uniform times.

    A horizon inside a year keeps those that come before it.

    counts: the probabilities of 0, 1, 2, ..., a mapping from count to probability, any distribution of whole
        numbers, or one number for exactly so many a year.
    """

    counts: Any = field(validator=_table_or_count)

    def arrivals(self, port: Port, process: Process) -> Arrivals:
        return CountedArrivals(process, port.stream(), self.counts.running(port), 1.0)

    def count_tail(self) -> float:
        return heaviest(self.counts)

    def mixing_function(self, terms: int) -> "np.polynomial.Laguerre":
        """The function of the rate that mixes Poissons into these probabilities (Kreps, Appendix C).

        It is the first `terms` terms of a Laguerre series, which give back the probabilities of the counts below
        `terms` exactly. It may be negative in places, and then no mixed Poisson process has these counts.
        """
        # The sums alternate with huge terms, so they are done in fractions.
        table = [Fraction(each) for each in self._table(_terms.check(self, "terms", terms))]
        weights = [sum((-1) ** k * math.comb(n, k) * table[k] for k in range(n + 1)) for n in range(len(table))]
        return np.polynomial.Laguerre([float(weight) for weight in weights])

    def _table(self, length: int) -> Array:
        return np.asarray(self.counts.pmf(np.arange(length)))

    def _count_mean(self, time: float) -> float:
        return float(self.counts.mean * time)

    def _count_variance(self, time: float) -> float:
        years, part = divmod(time, 1)
        return float((years + part**2) * self.counts.variance + part * (1 - part) * self.counts.mean)

    def _count_probability(self, count: int, time: float) -> float:
        from scipy import stats

        years, part = divmod(time, 1)
        most = max(int(min(self.counts.support[1], self.counts.isf(1e-15))), count) if part else count
        if most > MOST_TABLED:
            self._unknown(f" for more than {MOST_TABLED:,} a year")
        table = self._table(most + 1)
        total = np.array([stats.binom.pmf(kept, np.arange(most + 1), part) @ table for kept in range(count + 1)])
        if not part:
            total = np.eye(1, count + 1)[0]
        for _ in range(int(years)):
            total = np.convolve(total, table[: count + 1])[: count + 1]
        return float(total[count])


@frozen
class Exactly(Frequency):
    """This `count` of arrivals before the horizon, however long it is, at uniform times."""

    count: Any = field(validator=count_distribution)

    def arrivals(self, port: Port, process: Process) -> Arrivals:
        return CountedArrivals(process, port.stream(), self.count.running(port), port.model.horizon)

    def count_tail(self) -> float:
        return heaviest(self.count)

    def _unwarped(self, time: Moment, model: Setting) -> tuple[Frequency, float]:
        return AnnualCounts(self.count), min(self._years(time, model) / self.horizon_of(model), 1.0)

    def horizon_of(self, model: Setting) -> float:
        if not isinstance(model, Model):
            refuse(self, "model", "be given, as the count is spread over its horizon", model)
        return model.horizon


def frequency(instance: object, attribute: Any, value: Any) -> None:
    """The attrs validator for an arrival process. Any other distribution of counts is a table of annual counts."""
    if isinstance(value, NegativeBinomial):
        value = Poisson(value.mixing())  # the same process, with its rate on the timeline
    elif not isinstance(value, Frequency):
        if not isinstance(value, Distribution) and not hasattr(value, "ppf") and not hasattr(value, "icdf"):
            hint = f" (did you mean Poisson({value}) or Exactly({value})?)" if is_number(value) else ""
            refuse(instance, attribute.alias, "be an arrival process, such as Poisson(6)", value, hint)
        value = AnnualCounts(count_distribution.check(instance, attribute.alias, value))
    object.__setattr__(instance, attribute.name, value)
