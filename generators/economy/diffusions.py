"""Levels that are moved by normal shocks."""

from collections.abc import Callable, Iterable
from typing import Any

from attrs import field, frozen
from attrs.validators import optional

from generators.distributions.base import parameter
from generators.economy.level import Level, parameters
from generators.economy.running import AutoregressiveTicker, BrownianTicker, DiffusionTicker, SquareRootTicker
from timeline import codes
from timeline.guards import (
    Rule,
    finite,
    fraction,
    instance_of,
    non_negative,
    one_of,
    positive,
    positive_whole,
    refuse,
    text,
)
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.calendar import Period, period

Coefficient = Callable[[float, float], float]

_coefficient = instance_of(Callable, "a function of the time and the value, such as lambda t, x: 0.05 * x")  # type: ignore[arg-type]
_long_run_rate = Rule("be above 0 and at most 1", lambda x: 0 < x <= 1)


def _one_or_several(each: Callable[[object, Any, Any], None]) -> Callable[[object, Any, Any], None]:
    def validate(instance: object, attribute: Any, value: Any) -> None:
        each(instance, attribute, value if isinstance(value, Iterable) else [value])

    return validate


@frozen
class BrownianMotion(Level):
    """Brownian motion, `initial + drift * t + volatility * B(t)`, exact at the times at which it is posted."""

    drift: Any = field(default=0.0, validator=parameter(finite))
    volatility: Any = field(default=1.0, validator=parameter(non_negative))
    initial: Any = field(default=0.0, kw_only=True, validator=parameter(finite))
    every: Period = field(default="month", kw_only=True, validator=period)

    def make_process(self, port: Port) -> Process:
        ticker = BrownianTicker(port, port.grid(self.every, 0.0))
        ticker.adopt(*parameters(port, self.initial, self.drift, self.volatility))
        return ticker


@frozen
class CoxIngersollRoss(Level):
    """Mean-reverting interest, drawn from its exact transition.

    The force of interest r follows dr = reversion (mean - r) dt + volatility √r dB.

    `initial` and `mean` are forces too. The amount posted is the annual effective rate, exp(r) - 1.
    """

    initial: Any = field(kw_only=True, validator=parameter(fraction))
    mean: Any = field(kw_only=True, validator=parameter(_long_run_rate))
    reversion: Any = field(kw_only=True, validator=parameter(positive))
    volatility: Any = field(kw_only=True, validator=parameter(fraction))
    every: Period = field(default="month", kw_only=True, validator=period)
    code: str = field(default=codes.INTEREST_RATE, kw_only=True, validator=text)

    def make_process(self, port: Port) -> Process:
        ticker = SquareRootTicker(port, port.grid(self.every, 0.0))
        ticker.adopt(*parameters(port, self.initial, self.mean, self.reversion, self.volatility))
        return ticker


@frozen
class Autoregressive(Level):
    """An autoregressive series of any order, which takes one step each `every`.

    X(n) = mean + Σ coefficients[k] (X(n-1-k) - mean) + volatility Z(n).

    `initial` is the value at time zero and then those before it, one for each coefficient; by default the mean.
    """

    mean: Any = field(kw_only=True, validator=parameter(finite))
    coefficients: Any = field(kw_only=True, validator=_one_or_several(parameter(finite).each))
    volatility: Any = field(kw_only=True, validator=parameter(non_negative))
    initial: Any = field(default=None, kw_only=True, validator=optional(_one_or_several(finite.each)))
    every: Period = field(default="year", kw_only=True, validator=period)

    def __attrs_post_init__(self) -> None:
        if not self.coefficients:
            refuse(self, "coefficients", "hold at least one number", self.coefficients)
        if self.initial is not None and len(self.initial) != len(self.coefficients):
            refuse(self, "initial", f"hold a value for each of the {len(self.coefficients)} coefficients", self.initial)

    def make_process(self, port: Port) -> Process:
        ticker = AutoregressiveTicker(port, port.grid(self.every, 0.0))
        mean, volatility, *coefficients = parameters(port, self.mean, self.volatility, *self.coefficients)
        ticker.adopt(self.initial, mean, coefficients, volatility)
        return ticker


@frozen
class Diffusion(Level):
    """Any diffusion, dX = drift(t, X) dt + volatility(t, X) dB, by Euler's or Milstein's scheme.

    It takes `steps` equal steps between one posting and the next.

    Milstein's scheme needs the `slope` of the volatility in X. Left out, it is found by a difference.
    """

    drift: Coefficient = field(validator=_coefficient)
    volatility: Coefficient = field(validator=_coefficient)
    initial: Any = field(kw_only=True, validator=parameter(finite))
    scheme: str = field(default="euler", kw_only=True, validator=one_of("euler", "milstein"))
    slope: Coefficient | None = field(default=None, kw_only=True, validator=optional(_coefficient))
    steps: int = field(default=1, kw_only=True, validator=positive_whole)
    every: Period = field(default="month", kw_only=True, validator=period)

    def __attrs_post_init__(self) -> None:
        if self.slope is not None and self.scheme == "euler":
            refuse(self, "scheme", "be 'milstein' for slope to be used", self.scheme)

    def make_process(self, port: Port) -> Process:
        ticker = DiffusionTicker(port, port.grid(self.every, 0.0))
        slope = (self.slope or self._difference) if self.scheme == "milstein" else None
        ticker.adopt(parameters(port, self.initial)[0], self.drift, self.volatility, slope, self.steps)
        return ticker

    def _difference(self, time: float, value: float) -> float:
        # Upwards only, since a volatility such as a square root has no value below zero.
        above = value + 1e-7 * max(abs(value), 1e-4)
        return (self.volatility(time, above) - self.volatility(time, value)) / (above - value)
