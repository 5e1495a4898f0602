"""The running state of arrival processes: each knows its own next time."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from generators.distributions.samplers import Parameter, Sampler
from timeline.codes import CATASTROPHE
from timeline.guards import non_negative
from timeline.kernel.block import Block
from timeline.kernel.directives import STAND_IN
from timeline.kernel.event import Event
from timeline.kernel.faults import too_many_events
from timeline.kernel.process import Hazard, Process
from timeline.kernel.schedule import Alarm
from timeline.kernel.stream import Stream

if TYPE_CHECKING:
    import cython
globals()["cython"] = STAND_IN

NOT_EVER = math.inf


class Factor:
    """A user's function of an amount or, without one, the amount itself. It must be zero or more."""

    def __init__(self, function: Callable[[float], Any] | None, source: str, term: str) -> None:
        self._function = function
        self._source = source
        self._term = term

    def of(self, amount: float) -> float:
        given = amount if self._function is None else self._function(amount)
        factor = given if type(given) is float or type(given) is int else -1.0
        return factor if 0 <= factor < NOT_EVER else non_negative.check(repr(self._source), self._term, given)


class HowMany:
    """A count from a distribution or, without one, a Poisson count whose `mean` depends on an amount."""

    def __init__(self, count: Sampler | None, mean: Factor | None, source: str, most: int) -> None:
        self._count = count
        self._mean = mean
        self._source = source
        self._most = most

    def draw(self, stream: Stream, amount: float) -> float:
        count = 0.0
        if self._count is not None:
            count = self._count.draw(stream)
        elif self._mean is not None:
            left = self._mean.of(amount) - stream.exponential()
            while left > 0 and count <= self._most:
                count += 1
                left -= stream.exponential()
        if count > self._most:
            raise too_many_events(self._source, self._most)
        return count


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


@cython.final
@cython.cclass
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

    def ahead(self, times: Block, now: float, end: float) -> float:
        """`after`, many times over: fill a block with the arrivals from `now` to `end`, and return the next."""
        return self.stream.fill_poisson_times(times, now, self._mean_wait, end)


@cython.final
@cython.cclass
class FollowingArrivals(Arrivals):
    def __init__(self, process: Process, stream: Stream, rate: Factor, initial: Parameter) -> None:
        Arrivals.__init__(self, process, stream)
        self._rate = rate
        self._initial = initial
        self._hazard = Hazard(process.source, stream)

    def first(self) -> float:
        self._hazard.reset()
        return self._hazard.change(0.0, self._initial.value)

    def after(self, now: float) -> float:
        return self._hazard.after_arrival(now)

    def on_event(self, event: Event) -> None:
        rate = self._rate.of(event.amount)
        if rate != self._hazard.rate:
            self.process.clock.set(self.process, self._hazard.change(event.time, rate))


class CountingArrivals(Arrivals):
    """The rate is `rate + per_claim * n` after `n` arrivals, and never below zero."""

    def __init__(self, process: Process, stream: Stream, rate: Parameter, per_claim: Parameter) -> None:
        Arrivals.__init__(self, process, stream)
        self._rate = rate
        self._per_claim = per_claim

    def first(self) -> float:
        self._count = -1
        return self.after(0.0)

    def after(self, now: float) -> float:
        self._count += 1
        rate = self.rate_at(self._count)
        return now + self.stream.exponential() / rate if rate > 0 else NOT_EVER

    def rate_at(self, count: int) -> float:
        return self._rate.value + self._per_claim.value * count


class TabledCountingArrivals(CountingArrivals):
    """The rate is any function of the count, which is asked once for each count."""

    def __init__(self, process: Process, stream: Stream, rate_of: Callable[[int], float]) -> None:
        Arrivals.__init__(self, process, stream)
        self._rate_of = rate_of
        self._rates: list[float] = []

    def rate_at(self, count: int) -> float:
        if count == len(self._rates):
            self._rates.append(self._rate_of(count))
        return self._rates[count]


class RenewalArrivals(Arrivals):
    def __init__(self, process: Process, stream: Stream, first_wait: Sampler, wait: Sampler) -> None:
        Arrivals.__init__(self, process, stream)
        self._first_wait = first_wait
        self._wait = wait

    def first(self) -> float:
        return self._first_wait.draw(self.stream)

    def after(self, now: float) -> float:
        return now + self._wait.draw(self.stream)


class CountedArrivals(Arrivals):
    """A count for each `span`, at uniform times in it. They are drawn in order, each the least of those left."""

    def __init__(self, process: Process, stream: Stream, count: Sampler, span: float) -> None:
        Arrivals.__init__(self, process, stream)
        self._count = count
        self._span = span

    def first(self) -> float:
        self._end = self._left = 0.0
        return self.after(0.0)

    def after(self, now: float) -> float:
        while not self._left:
            if self._end >= self.process.clock.horizon:
                return NOT_EVER
            now = self._end
            self._end += self._span
            self._left = self._count.draw(self.stream)
        time = now - (self._end - now) * math.expm1(-self.stream.exponential() / self._left)
        self._left -= 1
        return time if time < self._end else math.nextafter(self._end, 0.0)


class ThinnedArrivals(Arrivals):
    """Candidates come at the rate `bound`, and each is kept with probability `rate_at(time) / bound`."""

    def __init__(
        self, process: Process, stream: Stream, rate_at: Callable[[float], Any], bound: float, checked: Any
    ) -> None:
        Arrivals.__init__(self, process, stream)
        self._rate_at = rate_at
        self._bound = bound
        self._checked = checked

    def first(self) -> float:
        return self.after(0.0)

    def after(self, now: float) -> float:
        while True:
            now += self.stream.exponential() / self._bound
            if now >= self.process.clock.horizon:
                return NOT_EVER
            given = self._rate_at(now)
            rate = given if isinstance(given, float) else -1.0
            if not 0 <= rate <= self._bound:
                rate = self._checked(now)
            if self.stream.uniform() * self._bound < rate:
                return now


class Origin(Process):
    """A process whose arrivals may have a cause."""

    def __init__(self, port: Any, frequency: Any) -> None:
        Process.__init__(self, port.name, port.clock)
        self.arrivals: Arrivals = frequency.arrivals(port, self)

    def start(self) -> None:
        self.clock.set(self, self.arrivals.first())

    def ring(self) -> float:
        self.occur(None)
        return self.arrivals.after(self.clock.now)

    def on_event(self, event: Event) -> None:
        self.arrivals.on_event(event)

    def occur(self, cause: Event | None) -> None:
        raise NotImplementedError


class Aftermath(Alarm):
    """An arrival that an event has set off, waiting for its time."""

    def __init__(self, origin: Origin, cause: Event) -> None:
        self.prepare(origin.source, origin.phase, origin.reach)
        self._origin = origin
        self._cause = cause

    def ring(self) -> float:
        self._origin.occur(self._cause)
        return NOT_EVER

    def preview(self) -> tuple[str | None, float | None, Any]:
        return self._origin.preview()[0], None, self._cause


class TriggeredArrivals(Arrivals):
    """Each event heard sets off some arrivals. Those of a catastrophe are spread over its duration."""

    def __init__(self, origin: Origin, stream: Stream, count: HowMany, delay: Sampler | None, timing: Stream) -> None:
        Arrivals.__init__(self, origin, stream)
        self._origin = origin
        self._count = count
        self._delay = delay
        self._timing = timing

    def first(self) -> float:
        return NOT_EVER

    def on_event(self, event: Event) -> None:
        clock = self._origin.clock
        if clock.now >= clock.horizon:
            return
        count = self._count.draw(self.stream, event.amount)
        duration = event.details.get("duration", 0.0) if event.kind.code == CATASTROPHE else 0.0
        while count:
            count -= 1
            if self._delay is not None:
                delay = self._delay.draw(self._timing)
            else:
                delay = duration * self._timing.uniform() if duration else 0.0
            if delay:
                clock.set(Aftermath(self._origin, event), clock.now + delay)
            else:
                self._origin.occur(event)
