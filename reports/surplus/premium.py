"""Premium that flows continuously."""

import math
import weakref
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from attrs import field, frozen
from attrs.validators import optional

from reports.surplus.walk import STEPS_A_YEAR, Inflow
from timeline import Model, Select
from timeline.guards import Rule, finite, is_number, positive, refuse, suggest, text

_loading = Rule("be above -1, and finite", lambda loading: -1 < loading < math.inf)

# A batch builds each tally several times over, so a line's table is kept for as long as its model lives.
_tabulated: dict[tuple[int, str], tuple[Any, Any]] = {}


@frozen
class LoadedPremium:
    """Burnecki's premium function for a line: (1 + loading) × mean claim × the integral of its rate of claims.

    That rate is the realization's own for a mixed or Cox process, and one over the mean wait for a renewal process.
    `mean_claim` is by default the mean of the line's severity, before any clause changes it.
    """

    line: str = field(validator=text)
    loading: float = field(validator=_loading)
    mean_claim: float | None = field(default=None, kw_only=True, validator=optional(positive))

    def intensity(self, model: Model) -> Any:
        lines = [each.name for each in model.components if hasattr(each, "arrival_intensity")]
        if self.line not in lines:
            refuse(self, "line", "name a line of random losses", self.line, suggest(self.line, lines))
        return model[self.line].arrival_intensity(model)  # type: ignore[attr-defined]

    def per_claim(self, model: Model) -> float:
        mean = self.mean_claim
        if mean is None:
            severity = getattr(model[self.line], "severity", None)
            if severity is None or severity.uncertain or severity.tail_index <= 1:
                refuse(self, "mean_claim", f"be given, as the claims of {self.line!r} have no known mean", mean)
            mean = severity.mean
        return (1 + self.loading) * float(mean)


Flow: TypeAlias = float | Callable[[float], float] | LoadedPremium
Drive: TypeAlias = tuple[Select, Inflow, int, Callable[[float], float] | None]


def check_premium(owner: object, value: Any) -> tuple[Flow, ...]:
    flows = list(value) if isinstance(value, list | tuple) else [value]
    for flow in flows:
        if not (is_number(flow) or callable(flow) or isinstance(flow, LoadedPremium)):
            rule = "be an amount a year, a function giving the premium up to a time, or LoadedPremium(...)"
            refuse(owner, "premium", rule, flow)
    return tuple(finite.check(owner, "premium", flow) if is_number(flow) else flow for flow in flows if flow != 0)


def inflows(owner: str, model: Model, flows: Sequence[Flow]) -> tuple[Inflow | None, list[Drive]]:
    """The chain of running premiums, and the events that drive them."""
    chain: Inflow | None = None
    drives: list[Drive] = []
    for flow in flows:
        if isinstance(flow, LoadedPremium):
            counts, drivers = _rated_counts(owner, model, flow)
            chain = _inflow(flow.per_claim(model) * counts, [float(driver.initial) for driver in drivers], chain)
            drives += [(driver.events, chain, slot, driver.factor) for slot, driver in enumerate(drivers)]
        elif callable(flow):
            chain = _inflow(_tabulate(owner, flow, model.horizon), [], chain)
        else:
            chain = Inflow(flow, None, [], chain)
    return chain, drives


def _rated_counts(owner: str, model: Model, flow: LoadedPremium) -> tuple[Any, Any]:
    key = id(model), flow.line
    if key not in _tabulated:
        intensity = flow.intensity(model)
        _tabulated[key] = _tabulate(owner, intensity.integral, model.horizon), intensity.drivers
        weakref.finalize(model, _tabulated.pop, key)
    return _tabulated[key]


def _tabulate(owner: str, function: Callable[[float], float], horizon: float) -> Any:
    times = [min(step / STEPS_A_YEAR, horizon) for step in range(math.ceil(horizon * STEPS_A_YEAR) + 1)]
    received = [function(time) for time in times]
    for time, amount in zip(times, received, strict=True):
        if type(amount) is not float or not math.isfinite(amount):
            finite.check(owner, f"the premium up to time {time:g}", amount)
    table = np.array(received, dtype=float)
    if abs(table[0]) > 1e-12 * np.abs(table).max():
        refuse(owner, "a premium function", "give the total up to a time, and so 0 at time 0", received[0])
    # The last step may reach past the horizon, where the function need not be defined.
    table[-1] = table[-2] + (table[-1] - table[-2]) / ((times[-1] - times[-2]) * STEPS_A_YEAR)
    return table


def _inflow(received: Any, factors: list[float], following: Inflow | None) -> Inflow:
    if np.allclose(received, np.linspace(0, received[-1], len(received)), rtol=1e-12, atol=0):
        return Inflow(float(received[-1] * STEPS_A_YEAR / (len(received) - 1)), None, factors, following)
    return Inflow(0.0, np.append(received, received[-1]), factors, following)
