"""Indices: random, given, or compounded from a rate."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from attrs import evolve, field, frozen

from generators.arrivals.levels import selection
from generators.distributions.base import parameter, parameter_value
from generators.economy.level import Level, parameters
from generators.economy.running import IndexTicker, PathTicker, check_level
from timeline import Context, Event, Model, Phase, Scheduled, Select, codes
from timeline.guards import Rule, finite, positive, refuse, text
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.calendar import Moment, Period, moments, period
from timeline.terms.declaration import Declaration

_growth = Rule("be an annual effective rate between -1 and 1", lambda rate: -1 < rate <= 1)
_log_volatility = Rule("be between 0 and 2", lambda x: 0 <= x <= 2)


@frozen
class Index(Level):
    """A lognormal index, whose mean at time t is `initial * (1 + growth) ** t`.

    `volatility` is the standard deviation of one year's change in its logarithm. With none it is certain.
    """

    growth: Any = field(validator=parameter(_growth))
    volatility: Any = field(default=0.0, validator=parameter(_log_volatility))
    initial: Any = field(default=1.0, kw_only=True, validator=parameter(positive))
    every: Period = field(default="month", kw_only=True, validator=period)
    code: str = field(default=codes.INDEX, kw_only=True, validator=text)

    def make_process(self, port: Port) -> Process:
        ticker = IndexTicker(port, port.grid(self.every, 0.0))
        ticker.adopt(*parameters(port, self.initial, self.growth, self.volatility))
        return ticker


@frozen
class FixedPath(Level):
    """An index or other level with given values, each from its time or date until the next.

    The last holds for ever.
    """

    times: Sequence[Moment] = field(validator=moments)
    values: Sequence[float] = field(validator=finite.each)
    code: str = field(default=codes.INDEX, kw_only=True, validator=text)

    def __attrs_post_init__(self) -> None:
        if len(self.values) != len(self.times):
            refuse(self, "values", f"be as many as the {len(self.times)} times", len(self.values))
        for at, value in enumerate(self.values):
            check_level(self, f"values[{at}]", self.code, value)

    def check_against(self, model: Model) -> None:
        times = self._times(model)
        for at in range(1, len(times)):
            if times[at] <= times[at - 1]:
                refuse(self, f"times[{at}]", f"be later than the one before, {self.times[at - 1]}", self.times[at])
        if not times or times[0] > 0:
            refuse(self, "times", "begin at or before the model's start", [str(when) for when in self.times[:1]])

    def make_process(self, port: Port) -> Process:
        times = self._times(port.model)
        current = bisect_right(times, 0.0) - 1
        return PathTicker(port, times[current:], self.values[current:])

    def _times(self, model: Model) -> list[float]:
        return [model.calendar.time(when, self, f"times[{at}]") for at, when in enumerate(self.times)]


@frozen
class Compounded(Level):
    """An index that grows `at` the annual effective rate that another component posts: its name, or a Select.

    It is posted each `every`, and whenever that rate is.
    """

    at: Select = field(validator=selection)
    initial: Any = field(default=1.0, kw_only=True, validator=parameter(positive))
    every: Period = field(default="month", kw_only=True, validator=period)
    code: str = field(default=codes.INDEX, kw_only=True, validator=text)

    def declare_in(self, model: Model) -> Declaration:
        output = evolve(super().declare_in(model).outputs[0], inherits=True)
        return Declaration((output,), (self.at,), listens_term="at")

    def check_against(self, model: Model) -> None:
        super().check_against(model)
        found = [(entry.source, entry.output.code) for entry in model.catalogue.matching(self.at)]
        if len(found) > 1 or found[0][0] == self.name or self.at.above > -math.inf:
            refuse(self, "at", "select all of one other series", self.at, f" (it matches {found})")
        if found[0][1] in (codes.INDEX, codes.EXPOSURE):
            hint = f" (it posts {found[0][1]}; if its amounts are rates, give it code='INT')"
            refuse(self, "at", "be a rate, not an index or exposure", self.at, hint)

    def start(self, context: Context) -> None:
        state = context.state
        state.value, state.rate, state.since = parameter_value(self.initial, context), None, None
        context.every(self.every, phase=Phase.LEVEL, run_off=True)

    def on_event(self, context: Context, event: Event) -> None:
        check_level(self, "its rate", codes.INTEREST_RATE, event.amount)
        self._post(context, event)
        context.state.rate = event

    def on_alarm(self, context: Context, alarm: Scheduled) -> None:
        if context.state.rate is not None:
            self._post(context, context.state.rate)

    def _post(self, context: Context, cause: Event) -> None:
        state = context.state
        if state.since != context.now:
            if state.rate is not None:
                state.value *= (1 + state.rate.amount) ** (context.now - state.since)
            state.since = context.now
            context.emit(self.code, state.value, cause=cause)
