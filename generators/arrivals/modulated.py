"""Rates that move with time or with other events. Each wraps a frequency and multiplies its rate, so they stack."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from attrs import Factory, define, field, frozen
from attrs.validators import optional

from generators.arrivals import counted, running, warped
from generators.arrivals.counted import AnnualCounts, Exactly
from generators.arrivals.dependent import Triggered
from generators.arrivals.frequency import Driver, Follows, Frequency, Intensity, Setting, calendar_of
from generators.arrivals.levels import annual_change, function, selection
from generators.arrivals.shapes import season_weights, tabulate
from generators.distributions.base import Uncertain, bounds, parameter, running_parameter
from generators.distributions.counts import Poisson
from timeline import Model, Select
from timeline.guards import WholeRule, is_number, listed, non_negative, positive, refuse
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.calendar import Moment

_month = WholeRule("be a month's number, from 1 to 12", lambda month: 1 <= month <= 12)


@define
class Factors:
    """A stack of frequencies laid flat: the process at its core, and all that multiplies its rate."""

    core: Frequency
    weights: Sequence[float] | None = None
    uncertain_weights: Sequence[Any] = ()
    functions: list[Callable[[float], float]] = Factory(list)
    trends: list[Any] = Factory(list)
    drivers: list[Driver] = Factory(list)


def _checked_at(owner: object, term: str, given: Callable[[float], Any], time: float) -> float:
    value = given(time)
    if isinstance(value, float) and 0 <= value < math.inf:
        return float(value)
    is_scalar_array = getattr(value, "shape", None) == ()  # as SciPy's interpolators return
    return non_negative.check(owner, f"{term}({time:.7g})", value.item() if is_scalar_array else value)


class Modulated(Frequency):
    _wraps = "frequency"

    @abstractmethod
    def factors(self) -> Factors: ...

    def __attrs_post_init__(self) -> None:
        self.factors()

    def count_tail(self) -> float:
        return self.factors().core.count_tail()

    def listens(self) -> tuple[Select, ...]:
        return tuple(driver.events for driver in self.factors().drivers)

    def check_in(self, model: Model, owner: object) -> None:
        super().check_in(model, owner)
        for trend in self.factors().trends:
            if math.log1p(min(max(bounds(trend)[1], 0), 1)) * model.horizon > 230:
                refuse(owner, "its trend", "grow less than 1e100-fold by the horizon", trend)
        self._table(self.factors(), model.horizon, model)

    def arrivals(self, port: Port, process: Process) -> running.Arrivals:
        factors = self.factors()
        levels = None
        for driver in factors.drivers:
            levels = warped.Level(driver, port.name, levels)
        table = self._table(factors, port.model.horizon, port.model)
        trends = [running_parameter(trend, port) for trend in factors.trends]
        weights = [running_parameter(weight, port) for weight in factors.uncertain_weights]
        return warped.WarpedArrivals(factors.core.arrivals(port, process), table, trends, weights, levels)

    def intensity(self, model: Model, source: str) -> Intensity:
        factors = self.factors()
        inner = factors.core.intensity(model, source)
        table = self._grown_table(factors, model.horizon, model)
        return Intensity(lambda time: inner.integral(table.integral(time)), (*inner.drivers, *factors.drivers))

    def _unwarped(self, time: Moment, model: Setting) -> tuple[Frequency, float]:
        factors, years = self.factors(), self._years(time, model)
        if factors.drivers:
            self._unknown(" when the rate follows other events")
        end = factors.core.horizon_of(model) if isinstance(factors.core, Exactly) else years or 1.0
        return factors.core._unwarped(self._grown_table(factors, end, model).integral(years), model)

    def _table(self, factors: Factors, end: float, model: Setting) -> warped.RateTable:
        total = end if isinstance(factors.core, Exactly) else 0.0
        table = tabulate(self, end, calendar_of(model), factors.weights, factors.functions, bool(factors.trends), total)
        if total and not table.total:
            refuse(self, "its rate", "be above zero at some time before the horizon, for Exactly", 0)
        return table

    def _grown_table(self, factors: Factors, end: float, model: Setting) -> warped.RateTable:
        if factors.uncertain_weights or any(isinstance(trend, Uncertain) for trend in factors.trends):
            self._unknown(" with an uncertain trend or season")
        table = self._table(factors, end, model)
        table.reshape(sum(math.log1p(trend) for trend in factors.trends), None)
        return table

    def _beneath(self, inner: Frequency, unfit: tuple[type, ...] = ()) -> Factors:
        if isinstance(inner, VaryingRate) and inner.bound is not None:
            refuse(self, "frequency", "be a VaryingRate without a bound, so that it is integrated", inner)
        if isinstance(inner, Follows):
            factors = Factors(Poisson(1), drivers=[inner.driver()])
        else:
            factors = inner.factors() if isinstance(inner, Modulated) else Factors(inner)
        if isinstance(factors.core, (Triggered, *unfit)):
            refuse(self, "frequency", "have a rate to multiply, as Poisson has", factors.core)
        return factors


@frozen
class VaryingRate(Modulated):
    """Poisson arrivals at `rate(time)`.

    The rate is integrated once into a table. With a `bound` that it never exceeds, candidates are thinned
    instead, which calls the function for each.
    """

    rate: Callable[[float], float] = field()
    bound: float | None = field(default=None, kw_only=True, validator=optional(positive))

    def factors(self) -> Factors:
        if not callable(self.rate):
            refuse(self, "rate", "be a function of time", self.rate)
        return Factors(Poisson(1), functions=[self._rate_at])

    def _rate_at(self, time: float) -> float:
        rate = _checked_at(self, "rate", self.rate, time)
        if self.bound is not None and rate > self.bound:
            refuse(self, f"rate({time:.7g})", f"be at most the bound, {self.bound}", rate)
        return rate

    def check_in(self, model: Model, owner: object) -> None:
        super().check_in(model, owner)
        if self.bound is not None and self.bound * model.horizon > model.max_events:
            refuse(owner, "bound", f"give at most max_events={model.max_events:,} candidates", self.bound)

    def arrivals(self, port: Port, process: Process) -> running.Arrivals:
        if self.bound is None:
            return super().arrivals(port, process)
        return running.ThinnedArrivals(process, port.stream(), self.rate, self.bound, self._rate_at)


def _weights(instance: object, attribute: Any, values: Any) -> None:
    weights = listed(instance, attribute.alias, values)
    if all(map(is_number, weights)):
        season_weights(instance, attribute, weights)
    else:
        checked = (parameter(non_negative).check(instance, f"weights[{at}]", each) for at, each in enumerate(weights))
        object.__setattr__(instance, attribute.name, tuple(checked))


@frozen
class Seasonal(Modulated):
    """Spreads each year's arrivals over the year, and leaves their number as it is.

    weights: the relative number in each of some equal parts of the year. Twelve are January to December.
    months: instead, the months in season, as numbers from 1 to 12, each with the same weight.
    """

    frequency: Frequency = field(validator=counted.frequency)
    weights: Sequence[Any] | None = field(default=None, validator=optional(_weights))
    months: Sequence[int] | None = field(default=None, kw_only=True, validator=optional(_month.each))

    def factors(self) -> Factors:
        if (self.weights is None) == (not self.months):
            refuse(self, "one of weights and months", "be given, and not both", (self.weights, self.months))
        factors = self._beneath(self.frequency)
        if factors.weights is not None:
            refuse(self, "frequency", "not have a season already", self.frequency)
        factors.weights = self.weights or [float(month in (self.months or ())) for month in range(1, 13)]
        if any(isinstance(weight, Uncertain) for weight in factors.weights):
            factors.uncertain_weights, factors.weights = factors.weights, [1.0] * len(factors.weights)
        return factors


def _change_or_function(instance: object, attribute: Any, value: Any) -> None:
    if not callable(value) or hasattr(value, "cdf"):
        parameter(annual_change)(instance, attribute, value)


@frozen
class Trend(Modulated):
    """Multiplies the rate at time t by `(1 + by) ** t`, or by any function `by(t)`."""

    frequency: Frequency = field(validator=counted.frequency)
    by: Any = field(validator=_change_or_function)

    def factors(self) -> Factors:
        factors = self._beneath(self.frequency, (AnnualCounts,))
        if callable(self.by):
            factors.functions.append(partial(_checked_at, self, "by", self.by))
        else:
            factors.trends.append(self.by)
        return factors


@frozen
class Driven(Modulated):
    """Multiplies the rate by the latest amount of an exposure, an index or any selected event: a Cox process.

    factor: a function of that amount, to multiply by in its place.
    initial: the multiplier until the first such event.
    """

    frequency: Frequency = field(validator=counted.frequency)
    by: Select = field(validator=selection)
    factor: Callable[[float], float] | None = field(default=None, kw_only=True, validator=function("the amount"))
    initial: float = field(default=1.0, kw_only=True, validator=non_negative)

    def factors(self) -> Factors:
        factors = self._beneath(self.frequency, (AnnualCounts, Exactly))
        factors.drivers.append(Driver(self.by, self.factor, self.initial))
        return factors
