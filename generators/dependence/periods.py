"""The results of several lines in each period, drawn together: Tenenbein's surplus model."""

import math
from typing import Any

from attrs import field, frozen
from attrs.validators import optional

from generators.dependence.copulas import Copula
from generators.dependence.joint import a_copula, named_distributions
from generators.dependence.samplers import CopulaSampler, PeriodDraws
from generators.distributions.base import ParameterRule, running_parameter
from timeline import Component, Model, codes
from timeline.guards import finite, refuse, text
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms import calendar
from timeline.terms.declaration import Declaration, Emission
from timeline.terms.selection import tagset
from timeline.terms.window import check_window, resolve_window

CONTRIBUTION = "contribution"


class _OneOrEach(ParameterRule):
    def check(self, owner: object, term: str, value: Any) -> Any:
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
            return ParameterRule(self.rule).each.check(owner, term, value)
        return super().check(owner, term, value)


def _window(instance: object, attribute: Any, value: Any) -> None:
    object.__setattr__(instance, attribute.name, check_window(instance, value))


@frozen
class PeriodResults(Component):
    """The gain or loss of each of the `lines` in each period, tagged `line` and joined by a `copula`.

    A period's events are posted as it opens, so that reports count them in it. Periods are independent.

    lines: the distribution of each line's gain or, if negative, loss.
    contribution: a planned amount, or one for each period, posted as the line 'contribution'.
    between: the times or dates that it covers, a whole number of periods: by default, zero to the horizon.
    """

    name: str = field(validator=text)
    lines: Any = field(validator=named_distributions)
    copula: Copula | None = field(default=None, validator=optional(a_copula))
    contribution: Any = field(default=None, kw_only=True, validator=optional(_OneOrEach(finite)))
    every: calendar.Period = field(default="year", kw_only=True, validator=calendar.period)
    between: Any = field(default=None, kw_only=True, validator=_window)
    code: str = field(default="RES", kw_only=True, validator=text)
    tags: Any = field(default=None, kw_only=True, validator=tagset)

    def __attrs_post_init__(self) -> None:
        if self.copula is not None:
            self.copula.check_names(self, self._names)
        if self.code in codes.CLAIM_CODES | codes.LEVELS:
            refuse(self, "code", "be that of an amount which is neither a claim nor a level", self.code)
        if "line" in dict(self.tags):
            refuse(self, "tags", "leave out 'line', which holds the name of each of the lines", dict(self.tags))
        if self.contribution is not None and CONTRIBUTION in self._names:
            refuse(self, "lines", f"not have one named {CONTRIBUTION!r} beside that term", self._names)

    @property
    def _names(self) -> list[str]:
        return [name for name, _ in self.lines]

    def _tags(self, line: str) -> dict[str, Any]:
        return {**dict(self.tags), "line": line}

    def _times(self, model: Model) -> list[float]:
        opens, closes = resolve_window(self.between, model.calendar, self)
        first, end = self.between[0] if opens > -math.inf else 0.0, min(closes, model.horizon)
        if not 0 <= (0 if opens == -math.inf else opens) < end:
            refuse(self, "between", f"open from time zero to before the horizon, {model.horizon:g}", (opens, closes))
        grid = model.calendar.every(self.every, first, self)
        times = grid.before(end - 1e-9)
        if grid[len(times)] > end + 1e-9:
            hint = f", whose last would end at {grid[len(times)]:g}"
            refuse(self, "every", f"fit a whole number of times between {grid[0]:g} and {end:g}", self.every, hint)
        if isinstance(self.contribution, tuple) and len(self.contribution) != len(times):
            refuse(self, "contribution", f"have an amount for each of the {len(times)} periods", len(self.contribution))
        return times

    def declare_in(self, model: Model) -> Declaration:
        self._times(model)
        tails = {name: line.tail_index for name, line in self.lines}
        if self.contribution is not None:
            tails[CONTRIBUTION] = math.inf
        return Declaration(
            tuple(Emission(self.code, tags=self._tags(name), inherits=False, tail_index=tails[name]) for name in tails)
        )

    def make_process(self, port: Port) -> Process:
        times = self._times(port.model)
        copula = CopulaSampler(len(self.lines)) if self.copula is None else self.copula.running(port, self._names)
        lines = [(port.channel(self.code, self._tags(name)), line.running(port)) for name, line in self.lines]
        contributions = []
        if self.contribution is not None:
            amounts = self.contribution if isinstance(self.contribution, tuple) else [self.contribution] * len(times)
            channel = port.channel(self.code, self._tags(CONTRIBUTION))
            contributions = [(channel, running_parameter(amount, port)) for amount in amounts]
        return PeriodDraws([*times, math.inf], copula, port.stream(), lines, contributions)
