"""A measure of how much business is at risk."""

from typing import Any

from attrs import field, frozen

from generators.arrivals.levels import annual_change
from generators.business.running import Entry, ExposureLevels
from generators.distributions.base import parameter, running_parameter
from timeline import Component, Model, codes
from timeline.guards import Rule, non_negative, refuse, text
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.calendar import MONTHS_IN, Period, period
from timeline.terms.declaration import Declaration, Emission
from timeline.terms.selection import tagset

MOST_PERIODS = 100_000
_correlation = Rule("be between -1 and 1", lambda value: -1 <= value <= 1)


def period_starts(owner: object, model: Model, every: Period, end: float) -> list[float]:
    if end / (MONTHS_IN[every] / 12 if isinstance(every, str) else every) > MOST_PERIODS:
        refuse(owner, "every", f"give at most {MOST_PERIODS:,} periods in {end:g} years", every)
    return model.calendar.every(every, 0.0, owner).before(end)


def _level_or_plan(instance: object, attribute: Any, value: Any) -> None:
    if not callable(value) or hasattr(value, "cdf"):
        parameter(non_negative)(instance, attribute, value)


@frozen
class Exposure(Component):
    """An EXP level at the start of `every` period, lognormal about its mean (Kreps 5.4).

    mean: a number or a function of time, which `growth` multiplies by `(1 + growth) ** time`.
    cv: the coefficient of variation of each level.
    persistence: the correlation between the logarithms of one level and the next.
    """

    name: str = field(validator=text)
    mean: Any = field(default=1.0, validator=_level_or_plan)
    cv: Any = field(default=0.0, kw_only=True, validator=parameter(non_negative))
    growth: Any = field(default=0.0, kw_only=True, validator=parameter(annual_change))
    persistence: Any = field(default=0.0, kw_only=True, validator=parameter(_correlation))
    every: Period = field(default="month", kw_only=True, validator=period)
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def __attrs_post_init__(self) -> None:
        if self.persistence and self.cv == 0:
            refuse(self, "persistence", "be left out, as with no cv nothing is random", self.persistence)

    def declare_in(self, model: Model) -> Declaration:
        self._entries(model)
        return Declaration((Emission(codes.EXPOSURE, tags=self.tags, inherits=False),))

    def _entries(self, model: Model) -> list[Entry]:
        def planned(time: float) -> float:
            return non_negative.check(self, f"mean({time:.7g})", self.mean(time)) if callable(self.mean) else 1.0

        return [Entry(time, planned(time)) for time in period_starts(self, model, self.every, model.horizon)]

    def make_process(self, port: Port) -> Process:
        mean = running_parameter(1.0 if callable(self.mean) else self.mean, port)
        growth, cv, persistence = (running_parameter(each, port) for each in (self.growth, self.cv, self.persistence))
        channel = port.channel(codes.EXPOSURE, self.tags)
        return ExposureLevels(port, self._entries(port.model), mean, (growth, cv, persistence), channel)
