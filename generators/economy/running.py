"""The running state of levels: each works out its next value when its time comes."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from generators.distributions.samplers import Parameter, gamma_variate
from timeline import codes
from timeline.guards import finite, refuse
from timeline.kernel.order import Phase, Reach
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.calendar import Grid

NO_TICK = math.inf
FLOORS = {codes.INDEX: 0.0, codes.INTEREST_RATE: -1.0}


def check_level(owner: object, term: str, code: str, value: Any) -> float:
    """An index is divided by, and a rate of interest is compounded, so each has a floor."""
    amount = finite.check(owner, term, value)
    if amount <= FLOORS.get(code, -NO_TICK):
        refuse(owner, term, f"be above {FLOORS[code]:g}, as its code is {code}", value)
    return amount


class Ticker(Process):
    """Posts a level at time zero and at each later time of its grid."""

    def __init__(self, port: Port, grid: Grid | Sequence[float] | None) -> None:
        Process.__init__(self, port.name, port.clock)
        self.prepare(port.name, Phase.LEVEL, Reach.AS_NEEDED)
        terms: Any = port.component
        self.terms = terms
        self.stream = port.stream()
        self._channel = port.channel(terms.code, terms.tags)
        self._floor = FLOORS.get(terms.code, -NO_TICK)
        self._grid = grid
        self._times = [0.0]

    def start(self) -> None:
        self.ticks = 0
        self._before = 0.0
        self.clock.set(self, 0.0)

    def ring(self) -> float:
        now = self.clock.now
        amount = self.move(now, now - self._before) if self.ticks else self.begin()
        if not self._floor < amount < NO_TICK:
            check_level(self.terms, f"its value at time {now:g}", self._channel.code, amount)
        if amount > self._channel.watched_above:
            self._channel.publish(amount, None, None, self.details())
        else:
            self._channel.record(amount)
        self._before = now
        self.ticks += 1
        return self.next_time()

    def next_time(self) -> float:
        if self.ticks == len(self._times):
            assert self._grid is not None
            self._times.append(self._grid[self.ticks])
        return self._times[self.ticks]

    def begin(self) -> float:
        """Put the state back, and give the amount at time zero."""
        raise NotImplementedError

    def move(self, now: float, step: float) -> float:
        """Move the state on by `step` years, to `now`, and give the amount."""
        raise NotImplementedError

    def details(self) -> dict[str, Any] | None:
        return None

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._channel.code, None, None


class PathTicker(Ticker):
    def __init__(self, port: Port, times: Sequence[float], values: Sequence[float]) -> None:
        Ticker.__init__(self, port, list(times) + [NO_TICK])
        self._values = list(values)

    def begin(self) -> float:
        return self._values[0]

    def move(self, now: float, step: float) -> float:
        return self._values[self.ticks]


class BrownianTicker(Ticker):
    """The trend is computed from the time, so that without volatility no rounding builds up."""

    def adopt(self, initial: Parameter, trend: Parameter, volatility: Parameter) -> None:
        self._initial = initial
        self._trend = trend
        self._volatility = volatility

    def begin(self) -> float:
        self._brownian = 0.0
        return self._initial.value

    def noise(self, step: float) -> float:
        if self._volatility.value:
            self._brownian += math.sqrt(step) * self.stream.normal()
        return self._volatility.value * self._brownian

    def move(self, now: float, step: float) -> float:
        return self._initial.value + self._trend.value * now + self.noise(step)


class IndexTicker(BrownianTicker):
    """Its trend is the yearly growth of its mean."""

    def begin(self) -> float:
        self._drift = math.log1p(self._trend.value) - self._volatility.value * self._volatility.value / 2
        return BrownianTicker.begin(self)

    def move(self, now: float, step: float) -> float:
        exponent = self._drift * now + self.noise(step)
        return self._initial.value * math.exp(exponent) if exponent < 709 else NO_TICK


class SquareRootTicker(Ticker):
    """Cox, Ingersoll and Ross's exact transition, a scaled noncentral chi-square with d degrees of freedom.

    That is a chi-square with d + 2N degrees, N being Poisson. One exponential draw says whether N is zero. If
    it is not, what is left has more than two degrees, and so splits into a shifted normal squared and a
    central part. No Poisson number is drawn, and small d is as exact as large.
    """

    def adopt(self, initial: Parameter, mean: Parameter, reversion: Parameter, volatility: Parameter) -> None:
        self._initial = initial
        self._mean = mean
        self._reversion = reversion
        self._volatility = volatility

    def begin(self) -> float:
        self._force = self._initial.value
        self._spread = self._volatility.value * self._volatility.value / (4 * self._reversion.value)
        return math.expm1(self._force)

    def move(self, now: float, step: float) -> float:
        pull = -math.expm1(-self._reversion.value * step)
        scale = self._spread * pull
        if scale < 1e-200:
            self._force += (self._mean.value - self._force) * pull
        else:
            degrees = self._mean.value / self._spread
            noncentrality = self._force * (1 - pull) / scale - 2 * self.stream.exponential()
            if noncentrality < 0:
                self._force = scale * 2 * gamma_variate(self.stream, degrees / 2)
            else:
                shifted = self.stream.normal() + math.sqrt(noncentrality)
                self._force = scale * (shifted * shifted + 2 * gamma_variate(self.stream, (degrees + 1) / 2))
        return math.expm1(self._force) if self._force < 709 else NO_TICK

    def details(self) -> dict[str, Any] | None:
        return {"force": self._force}


class AutoregressiveTicker(Ticker):
    def adopt(
        self, past: Sequence[float] | None, mean: Parameter, coefficients: list[Parameter], volatility: Parameter
    ) -> None:
        self._past = past
        self._mean = mean
        self._coefficients = coefficients
        self._volatility = volatility

    def begin(self) -> float:
        self._recent = list(self._past or [self._mean.value] * len(self._coefficients))  # the latest first
        return self._recent[0]

    def move(self, now: float, step: float) -> float:
        value = self._mean.value + self._volatility.value * self.stream.normal()
        for lag in range(len(self._recent) - 1, -1, -1):
            coefficient, earlier = self._coefficients[lag], self._recent[lag]
            value += coefficient.value * (earlier - self._mean.value)
            if lag:
                self._recent[lag] = self._recent[lag - 1]
        self._recent[0] = value
        return value


class DiffusionTicker(Ticker):
    """Euler's scheme or, given the slope of the volatility, Milstein's."""

    def adopt(
        self,
        initial: Parameter,
        drift: Callable[[float, float], float],
        volatility: Callable[[float, float], float],
        slope: Callable[[float, float], float] | None,
        steps: int,
    ) -> None:
        self._initial = initial
        self._drift = drift
        self._volatility = volatility
        self._slope = slope
        self._steps = steps

    def begin(self) -> float:
        self._value = self._initial.value
        self._brownian = 0.0
        return self._value

    def move(self, now: float, step: float) -> float:
        length = step / self._steps
        for done in range(self._steps):
            time = self._before + done * length
            shock = math.sqrt(length) * self.stream.normal()
            volatility = self._ask(self._volatility, "volatility", time)
            change = self._ask(self._drift, "drift", time) * length + volatility * shock
            if self._slope is not None:
                change += 0.5 * volatility * self._ask(self._slope, "slope", time) * (shock * shock - length)
            self._value += change
            self._brownian += shock
        return self._value

    def _ask(self, function: Callable[[float, float], float], term: str, time: float) -> float:
        answer = function(time, self._value)
        if type(answer) is float and math.isfinite(answer):
            return answer
        return finite.check(self.terms, f"{term}({time:g}, {self._value:g})", answer)

    def details(self) -> dict[str, Any] | None:
        return {"brownian": self._brownian}


class State:
    """A state of a chain. Its ways out are looked up on the first visit, so a rule may have no end of states."""

    def __init__(self, label: Any, amount: float) -> None:
        self.label = label
        self.amount = amount
        self.total = 0.0
        self.successors: list[State] | None = None
        self.cumulative: list[float] = []


class ChainTicker(Ticker):
    """A Markov chain that steps on its grid or, with none, jumps after exponential waits."""

    def __init__(self, port: Port, grid: Grid | None) -> None:
        Ticker.__init__(self, port, grid)
        self._forget()

    def _forget(self) -> None:
        self._states: dict[Any, State] = {}
        self._entrance = State(None, 0.0)
        self._link(self._entrance, self.terms.entrances())

    def _link(self, state: State, ways: list[tuple[Any, float]]) -> None:
        state.successors = []
        for label, weight in ways:
            if label not in self._states:
                self._states[label] = State(label, self.terms.amount_in(label))
            state.total += weight
            state.successors.append(self._states[label])
            state.cumulative.append(state.total)

    def _leave(self, state: State) -> float:
        assert state.successors is not None
        target = self.stream.uniform() * state.total
        low, high = 0, len(state.cumulative) - 1
        while low < high:
            middle = (low + high) >> 1
            bound = state.cumulative[middle]
            if target < bound:
                high = middle
            else:
                low = middle + 1
        self._state = state.successors[low]
        if self._state.successors is None:
            self._link(self._state, self.terms.exits(self._state.label))
        return self._state.amount

    def begin(self) -> float:
        if len(self._states) > 100_000:  # a rule that seldom returns to a state would fill the memory
            self._forget()
        return self._leave(self._entrance)

    def move(self, now: float, step: float) -> float:
        return self._leave(self._state)

    def next_time(self) -> float:
        if self._grid is not None:
            return Ticker.next_time(self)
        return self.clock.now + self.stream.exponential() / self._state.total if self._state.total else NO_TICK

    def details(self) -> dict[str, Any] | None:
        return {"state": self._state.label}
