"""The terms of an arrival process, and what is known of its counts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NoReturn

from attrs import field, frozen

from generators.arrivals.levels import check_level, function, selection
from generators.arrivals.running import Arrivals, Factor, FollowingArrivals
from generators.distributions.base import Uncertain, heaviest, parameter, running_parameter
from timeline import Model, Select, codes
from timeline.errors import ModelError
from timeline.guards import label, non_negative, whole
from timeline.kernel.process import Process
from timeline.run.port import Port
from timeline.terms.calendar import Calendar, Moment

Setting = Model | Calendar | None


@frozen
class Driver:
    """A factor on a rate: `factor` of the latest selected amount (None: the amount), and `initial` until then."""

    events: Select
    factor: Callable[[float], float] | None
    initial: float


@frozen
class Intensity:
    """A realization's rate is the product of its `drivers` times the slope of `integral`, a function of time."""

    integral: Callable[[float], float]
    drivers: tuple[Driver, ...] = ()


class Frequency(ABC):
    """An arrival process.

    Its closed forms count the arrivals before `time`. Give them the `model` where it matters: for dates, for the
    calendar's months, and for the horizon over which `Exactly` counts.
    """

    @abstractmethod
    def arrivals(self, port: Port, process: Process) -> Arrivals:
        """Its running state."""

    def listens(self) -> tuple[Select, ...]:
        """The events that it depends on."""
        return ()

    def count_tail(self) -> float:
        """The tail index of the number of arrivals, which their total cannot better."""
        return math.inf

    def check_in(self, model: Model, owner: object) -> None:
        """Refuse terms that do not fit the model."""
        for events in self.listens():
            if events.codes and codes.LEVELS.issuperset(events.codes):
                check_level(model, owner, "its frequency", events)

    def expected_count(self, time: Moment = 1, model: Setting = None) -> float:
        process, elapsed = self._unwarped(time, model)
        return float(process._count_mean(elapsed))

    def count_variance(self, time: Moment = 1, model: Setting = None) -> float:
        process, elapsed = self._unwarped(time, model)
        return float(process._count_variance(elapsed))

    def count_probability(self, count: int, time: Moment = 1, model: Setting = None) -> float:
        count = whole.check(self, "count", count)
        process, elapsed = self._unwarped(time, model)
        return float(process._count_probability(count, elapsed) if elapsed else count == 0)

    def intensity(self, model: Model, source: str) -> Intensity:
        """The rate that a premium should follow, as the frequency of the component named `source`."""
        self.expected_count(0.0, model)
        return Intensity(lambda time: self.expected_count(time, model))

    def _unwarped(self, time: Moment, model: Setting) -> "tuple[Frequency, float]":
        """The process that has the closed forms, and the time on its own clock."""
        return self, self._years(time, model)

    def _years(self, time: Moment, model: Setting) -> float:
        return non_negative.check(self, "time", calendar_of(model).time(time, self, "time"))

    def _count_mean(self, time: float) -> float:
        self._unknown()

    def _count_variance(self, time: float) -> float:
        self._unknown()

    def _count_probability(self, count: int, time: float) -> float:
        self._unknown()

    def _unknown(self, when: str = "") -> NoReturn:
        raise ModelError(f"{label(self)}: its counts have no closed form{when}; simulate them with Count")


def calendar_of(model: Setting) -> Calendar:
    return model.calendar if isinstance(model, Model) else model or Calendar()


@frozen
class Follows(Frequency):
    """Poisson arrivals whose rate is a function of the amount of the latest selected event, `initial` until then.

    With no `rate`, the amount itself is the rate: a Cox process.
    """

    events: Select = field(validator=selection)
    rate: Callable[[float], float] | None = field(default=None, validator=function("the event's amount"))
    initial: Any = field(default=0.0, validator=parameter(non_negative))

    def listens(self) -> tuple[Select, ...]:
        return (self.events,)

    def arrivals(self, port: Port, process: Process) -> Arrivals:
        rate = Factor(self.rate, port.name, "its rate")
        return FollowingArrivals(process, port.stream(), rate, running_parameter(self.initial, port))

    def count_tail(self) -> float:
        return heaviest(self.initial)

    def driver(self) -> Driver:
        if isinstance(self.initial, Uncertain):
            raise ModelError("Follows: initial must be a number for its rate to be scaled or read, got a distribution")
        return Driver(self.events, self.rate, self.initial)

    def intensity(self, model: Model, source: str) -> Intensity:
        return Intensity(float, (self.driver(),))
