"""The running state of arrival processes: each knows its own next time."""

import math
from collections.abc import Callable

from generators.distributions.samplers import Sampler
from timeline.guards import non_negative
from timeline.kernel.event import Event
from timeline.kernel.process import Hazard, Process
from timeline.kernel.stream import Stream

NOT_EVER = math.inf


class Arrivals:
    """The arrivals of `process`. Times are returned, and infinity means that none is coming."""

    def __init__(self, process: Process, stream: Stream) -> None:
        self.process = process
        self.stream = stream

    def first(self) -> float:
        """Start a realization."""
        raise NotImplementedError

    def after(self, now: float) -> float:
        """There has just been an arrival."""
        raise NotImplementedError

    def on_event(self, event: Event) -> None:
        """Something that the rate depends on has happened: move the process's alarm if need be."""


class SteadyArrivals(Arrivals):
    """Poisson, at a rate that is given or, with `mixing`, drawn once a realization."""

    def __init__(self, process: Process, stream: Stream, rate: float, mixing: Sampler | None) -> None:
        Arrivals.__init__(self, process, stream)
        self._rate = rate
        self._mixing = mixing

    def first(self) -> float:
        if self._mixing is not None:
            self._rate = self._mixing.draw(self.stream)
        self._mean_wait = 1 / self._rate if self._rate > 0 else NOT_EVER
        return self.after(0.0)

    def after(self, now: float) -> float:
        return now + self._mean_wait * self.stream.exponential()


class FollowingArrivals(Arrivals):
    def __init__(self, process: Process, stream: Stream, rate_of: Callable[[float], float], initial: float) -> None:
        Arrivals.__init__(self, process, stream)
        self._rate_of = rate_of
        self._initial = initial
        self._hazard = Hazard(process.source, stream)

    def first(self) -> float:
        self._hazard.reset()
        return self._hazard.change(0.0, self._initial)

    def after(self, now: float) -> float:
        return self._hazard.after_arrival(now)

    def on_event(self, event: Event) -> None:
        given = self._rate_of(event.amount)
        rate = (
            given if type(given) in (float, int) else non_negative.check(repr(self.process.source), "its rate", given)
        )
        if rate != self._hazard.rate:
            self.process.clock.set(self.process, self._hazard.change(event.time, rate))
